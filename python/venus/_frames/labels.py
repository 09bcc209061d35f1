"""Columns of few distinct items, and columns with empty cells."""

import math
import numbers
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .columns import (
    ArrayColumn,
    Column,
    FileColumn,
    PandasColumn,
    SeriesColumn,
    TextColumn,
    positions,
)


class Coded(NamedTuple):
    """For each row, the number of its item."""

    codes: Array
    items: list[Any]

    def take(self, rows: Array) -> "Coded":
        return Coded(self.codes[rows], self.items)

    def followed_by(self, other: "Coded") -> "Coded":
        items = self.items + [item for item in other.items if item not in self.items]
        codes = np.array([items.index(item) for item in other.items], np.uint32)[other.codes]
        return Coded(positions(np.append(self.codes, codes)), items)


def is_missing(item: Any) -> bool:
    if isinstance(item, str):
        return not item.strip()
    if isinstance(item, Decimal):
        return item.is_nan()
    is_absent = item is None or type(item).__name__ in ("NAType", "NaTType")
    return is_absent or (isinstance(item, float | np.generic) and bool(item != item))


def key(item: Any) -> str:
    """What makes two labels one, whatever file they came through: 1, 1.0 and "1" are the same."""
    is_number = isinstance(item, numbers.Real) and not isinstance(item, bool | np.timedelta64)
    is_whole = is_number and item not in (math.inf, -math.inf) and item % 1 == 0
    return str(int(item)) if is_whole else str(item).strip()


def items(column: Column) -> list[Any]:
    """A file's cells as they were typed, or any other column's items."""
    source = column.source()
    found: list[Any] = (source if isinstance(source, np.ndarray) else source.texts()).tolist()
    return found


def distinct(column: Column) -> tuple[Array, list[Any], Array]:
    """For each row the number of its item; the items; and the first row that has each.

    An empty cell is `None`, and a list becomes a tuple.
    """
    source = column.source()
    if isinstance(source, np.ndarray) and source.dtype.kind in "biufU":
        uniques, firsts, codes = np.unique(source, return_index=True, return_inverse=True)
        found = uniques.tolist()
    else:
        cells, seen = items(column), dict[Any, int]()
        try:
            codes = np.array([seen.setdefault(cell, len(seen)) for cell in cells], np.int64)
        except TypeError:
            seen.clear()
            codes = np.array([seen.setdefault(_frozen(c), len(seen)) for c in cells], np.int64)
        found, firsts = list(seen), np.unique(codes, return_index=True)[1]
    return positions(codes), [None if is_missing(item) else item for item in found], firsts


def keyed(column: Column) -> tuple[Coded, Array]:
    """Each row's `key`, which is `None` for an empty cell, and the first row that has each."""
    codes, found, firsts = distinct(column)
    places = dict[str | None, int]()
    merged = [places.setdefault(None if item is None else key(item), len(places)) for item in found]
    if len(places) == len(found):
        return Coded(codes, list(places)), firsts
    codes = np.array(merged, np.uint32)[codes]
    return Coded(codes, list(places)), np.unique(codes, return_index=True)[1]


def combined(first: Array, second: Array) -> tuple[Array, Array]:
    """A code for each pair of codes, and the first row that has each."""
    pairs = first.astype(np.int64) << 32 | second
    _, firsts, codes = np.unique(pairs, return_index=True, return_inverse=True)
    return positions(codes), firsts


def _frozen(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        item = item.tolist()
    if isinstance(item, list | tuple | set):
        return tuple(map(_frozen, item))
    try:
        hash(item)
    except TypeError:
        return repr(item)
    return item


def filled(column: Column) -> tuple[Array, Column]:
    """The rows whose cells are not empty, and those cells."""
    source = column.source()
    if not isinstance(source, np.ndarray):
        rows = np.flatnonzero(~source.blanks())
        return rows, TextColumn(source.take(positions(rows)))
    if source.dtype.kind in "OU":
        blank = np.fromiter(map(is_missing, source.tolist()), bool, len(source))
    else:
        blank = source != source
    rows = np.flatnonzero(~blank)
    return rows, ArrayColumn(source[rows], column.zone) if blank.any() else column


def some(column: Column, rows: Array) -> Column:
    """Like `take`, but a file's cells stay as they were typed."""
    part = (TextColumn(column.text) if isinstance(column, TextColumn) else column).take(rows)
    part.unit, part.decimal = column.unit, column.decimal
    return part


def repeated(column: Column, rows: Array) -> Column:
    """Like `some`, for a column that is also to be shown."""
    if isinstance(column, FileColumn):
        return FileColumn(column.text.take(positions(rows)), column.decimal, column.unit)
    return some(column, rows)


def at(column: Column, row: int) -> Any:
    return items(some(column, np.array([row])))[0]


def last(column: Column) -> Any:
    if isinstance(column, PandasColumn):
        return column.data[-1]
    if isinstance(column, SeriesColumn):
        return column.series[len(column) - 1]
    return at(column, len(column) - 1)
