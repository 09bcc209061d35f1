"""What steps use up and when it arrives, as plain data. Each item has a whole unit of its own."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._base.messages import listing
from .._base.types import Array
from .._core import InputError
from .._frames.labels import Coded

PLENTY = 2**61
"""The stock of an item of which there is as much as is needed."""


class Stock(NamedTuple):
    uses: Coded
    """For each row, pairs of an item's number and a quantity."""
    supplies: list[list[tuple[int, int]]]
    """For each item, rising times after the start, and all that has come by each."""
    items: list[Any]
    scales: list[float]
    """How many of its units make 1."""
    by_product: dict[str, list[tuple[Any, int, int]]]
    """The step, the item and the quantity of each line, if the materials are listed by product."""

    def without(self, is_taken: Array) -> "Stock":
        """Some rows have taken their materials already."""
        codes = np.where(is_taken, len(self.uses.items), self.uses.codes).astype(np.uint32)
        return self._replace(uses=Coded(codes, [*self.uses.items, []]))

    def check(self, is_open: Array, groups: Array) -> None:
        """There has to be enough in the end for the rows that are open, in each group of them."""
        needed = Counter[tuple[int, int]]()
        for group, code in zip(
            groups[is_open].tolist(), self.uses.codes[is_open].tolist(), strict=True
        ):
            for item, quantity in self.uses.items[code]:
                needed[group, item] += quantity
        short = {
            item: need for (_, item), need in needed.items() if need > self.supplies[item][-1][1]
        }
        if short:
            texts = (
                f"{self.items[item]!r} ({need / self.scales[item]:,.10g} needed, "
                f"{self.supplies[item][-1][1] / self.scales[item]:,.10g} in all)"
                for item, need in short.items()
            )
            raise InputError(
                f"`stock`: there will never be enough of {listing(texts)}; add an arrival, or a "
                "line with a date and no quantity"
            )
