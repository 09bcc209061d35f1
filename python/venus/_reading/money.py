"""Amounts, and charges that may be a share of one."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base.messages import Reading
from .._base.types import Array
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, as_column
from . import headers
from .source import Source

WHOLE, MONEY, PERCENT = range(3)


class Penalties(NamedTuple):
    charges: Array
    amounts: _core.Values


def amounts(source: Source, noun: str = "") -> _core.Values:
    return source.read(lambda _, decimal: source.content.values(decimal), noun)


def product(factors: list[Source]) -> _core.Values:
    found = amounts(factors[0])
    for source in factors[1:]:
        with Reading(source.place, source.name):
            found = found.times(amounts(source))
    return found


def penalties(source: Source) -> Penalties:
    """Plain numbers are money, unless the header says that they are percentages."""
    said = f"{source.header} {source.column.unit}"
    plain = PERCENT if "%" in said or headers.says(said, "percent") else MONEY
    if (numbers := source.content.numbers) is not None:
        blank = numbers != numbers
        found = amounts(replace(source, column=ArrayColumn(np.where(blank, 0, numbers))), "penalty")
        return Penalties(np.where(blank, WHOLE, plain).astype(np.uint8), found)
    codes, items, firsts = labels.distinct(_typed(source))
    parts = [_charge(item, plain) for item in items]
    bare = as_column([amount for _, amount in parts], "penalty")
    found = amounts(replace(source, column=bare, place=source.place.of(firsts)), "penalty")
    return Penalties(np.array([charge for charge, _ in parts], np.uint8)[codes], found.take(codes))


def _typed(source: Source) -> Column:
    """A workbook's numbers as numbers, which need no decimal mark. It holds 2% as 0.02."""
    cells = source.content.data
    if source.content.kind != "t" or not {"p", "n"} & set(kinds := cells.kinds()):
        return source.column
    items = [
        (Decimal(text).scaleb(2),)
        if kind == "p"
        else Decimal(text)
        if kind == "n" and text
        else text
        for text, kind in zip(cells.texts().tolist(), kinds, strict=True)
    ]
    return as_column(items, "penalty")


def _charge(item: Any, plain: int) -> tuple[int, Any]:
    if isinstance(item, tuple) and len(item) == 1:
        return PERCENT, item[0]
    if isinstance(item, str) and "%" in item:
        return PERCENT, item.strip().removesuffix("%").removeprefix("%")
    return (WHOLE, 0) if item is None else (plain, item)
