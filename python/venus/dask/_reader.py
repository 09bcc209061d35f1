"""Reads every partition as the whole frame would be read."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.dataframe.utils import meta_nonempty

from .. import _arguments, _core, _reading
from .._arguments import Options
from .._columns import ArrayColumn, as_column
from .._core import InputError
from .._inputs import named_columns
from .._messages import Place
from .._orders import Orders
from .._setup import Setup, Shop, duration_position, in_shop, prepare
from .._types import Array, Duration


@dataclass(frozen=True)
class Reader:
    options: Options
    t: Duration
    shop: Shop
    witnesses: dict[int, "pd.Series[Any]"]
    """For the columns that are read, rows that settle date order, decimal mark, zone and type."""

    def setup(self, part: pd.DataFrame, place: Place, rows: Array | None = None) -> Setup:
        """`rows` are the positions in the whole frame, which default ids come from."""
        columns = named_columns(part)
        for at, extra in self.witnesses.items():
            name = columns[at][0]
            columns[at] = name, as_column(stack([part.iloc[:, at], extra]), name)
        if self.witnesses and place.numbers is not None:
            place = replace(place, numbers=np.append(place.numbers, extra.index))
        setup = in_shop(Orders._of_columns(columns, self.options, place), self.t, self.shop)
        if self.witnesses:
            setup = setup.take(np.arange(len(part), dtype=np.uint32))
        ids = ArrayColumn(rows + 1) if rows is not None and not setup.orders._names[2] else None
        setup.orders = setup.orders._changed(place=place, ids=ids or setup.orders._ids)
        return setup


def reader_for(
    frame: dd.DataFrame, t: Duration, options: Options, *shop: Any, mark: Callable[..., Place]
) -> tuple[Reader, pd.DataFrame]:
    """A reader, and a few rows from which to learn the types of a result.

    `shop` is the arguments of `prepare` from `start` on. `mark` gives the place of such rows.
    """
    if _arguments.is_sequence(t):
        raise InputError("`t` cannot be a sequence here; give one duration, or a column's name")
    names = list(map(str, frame.columns))
    value, deadline, _ = _core.find_roles(names, options.names)
    duration = duration_position(names, t) if isinstance(t, str) else None
    read = [at for at in (value, *deadline, duration) if at is not None]
    kinds = {at: frame.dtypes.iloc[at].kind for at in read}
    text = [at for at in read if kinds[at] not in "iufmM"]
    # The error for a missing start quotes a real deadline.
    surveyed = bool(text) or (shop[0] is None and "M" in kinds.values())
    sample = _survey(frame, text) if surveyed else meta_nonempty(frame._meta).iloc[:1]
    book = Orders._of_columns(named_columns(sample), options, mark(sample, sample.index.to_numpy()))
    witnesses = {at: sample.iloc[:, at] for at in read if surveyed}
    return Reader(options, t, prepare(book, t, options, *shop).shop, witnesses), sample


def _survey(frame: dd.DataFrame, text: list[int]) -> pd.DataFrame:
    """The witnesses of the whole frame, indexed by their positions in it."""
    parts = dask.compute(*(dask.delayed(_witnesses)(part, text) for part in frame.to_delayed()))
    firsts = np.cumsum([0, *(count for _, count in parts)])
    found: pd.DataFrame = stack(
        [rows.set_axis(rows.index + at) for (rows, _), at in zip(parts, firsts, strict=False)]
    )
    return found.take(_witnesses(found, text)[0].index.to_numpy())


def _witnesses(part: pd.DataFrame, text: list[int]) -> tuple[pd.DataFrame, int]:
    columns = named_columns(part)
    first = range(min(1, len(part)))
    rows = sorted(set(first).union(*(_reading.witnesses(columns[at][1]) for at in text)))
    return part.iloc[rows].set_axis(np.array(rows, np.int64)), len(part)


def stack(parts: list[Any]) -> Any:
    """One frame or series below another. Categories are joined, and empty parts set no type."""
    return dd.methods.concat([part for part in parts if len(part)] or parts[:1])
