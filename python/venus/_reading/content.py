"""A column as the core takes it: numbers, ticks or cells."""

import datetime as dt
import re
from typing import Any

import numpy as np

from .. import _core
from .._base import zones
from .._base.arguments import HOUR, MICROS, tick_length
from .._base.types import Array
from .._frames.columns import Column, as_cells, native, plain_numbers

_OPEN_DATE = re.compile(r"\D{0,12}\d\d?[/-]\d\d?[/-]")
_FIRST = np.zeros(1, np.uint32)


class Content:
    """However many questions are put to it, the column is converted once."""

    __slots__ = ("_cells", "data", "kind", "numbers", "zone")

    def __init__(self, column: Column) -> None:
        source = column.source()
        self.data: Any = source
        self.zone, self.kind = column.zone, "t"
        """The kind is NumPy's letter for the type, or `t` for the cells of a table."""
        self.numbers: Array | None = None
        self._cells: _core.Cells | None = None
        if isinstance(source, np.ndarray):
            self.kind, self.numbers = source.dtype.kind, plain_numbers(_widened(source))
        else:
            self._cells = source

    @property
    def cells(self) -> _core.Cells:
        """It fails on an item of a type that no reader takes, so ask within a `Reading`."""
        if self._cells is None:
            self._cells = as_cells(self.data, self.zone, strict=True)
        return self._cells

    def values(self, decimal: str | None) -> _core.Values:
        if self.numbers is not None:
            return _core.Values.from_numbers(self.numbers)
        return _core.Values.from_cells(self.cells, decimal)

    def times(self, dayfirst: bool | None, decimal: str | None, unit: int = HOUR) -> _core.Times:
        """`unit` is the microseconds that a plain 1 stands for."""
        if self.numbers is not None:
            return _core.Times.from_hours(_in_hours(self.numbers, unit))
        if self.kind in "mM":
            return _of_ticks(self.data, self.zone)
        zone = zones.shared_by(self.data.tolist()) if self.kind == "O" else self.zone
        return _core.Times.deadlines(self.cells, dayfirst, decimal, zone, unit)

    def durations(self, decimal: str | None, unit: int = HOUR) -> tuple[_core.Times, int | None]:
        """The durations, and the first row that was rounded to a microsecond."""
        if self.numbers is not None:
            hours = _in_hours(self.numbers, unit)
            inexact = _core.Times.first_rounded(hours) if hours.dtype.kind == "f" else None
            return _core.Times.from_hours(hours), inexact
        if self.kind != "m":
            return _core.Times.durations(self.cells, decimal, unit)
        times = _of_ticks(self.data, None)
        if tick_length(self.data.dtype).denominator == 1:
            return times, None
        rounded = np.flatnonzero(self.data != self.data.astype("m8[us]"))
        return times, int(rounded[0]) if rounded.size else None

    def has_units(self) -> bool:
        """Whether the cells are spans, or text such as `90min`, going by the first."""
        if self.numbers is not None or not len(self.data):
            return False
        if self.kind == "t" and self.data.take(_FIRST).kinds() in "sc":
            return True
        first = self._first()
        if isinstance(first, str):
            return first.rstrip()[-1:].isalpha() or ":" in first
        return isinstance(first, dt.timedelta | dt.time | np.timedelta64)

    def day_order(self) -> bool | None:
        """Whether the day comes first, if the dates are like 3/10/2026 and a row settles it."""
        is_open = isinstance(first := self._first(), str) and _OPEN_DATE.match(first)
        return self.cells.day_order() if is_open else None

    def decimal_mark(self) -> str | None:
        """The one that the first rows use, if they are text."""
        if not (isinstance(first := self._first(), str) and first):
            return None
        head = self.data.take(np.arange(min(len(self.data), 1000), dtype=np.uint32))
        cells: _core.Cells = head if self.kind == "t" else as_cells(head, strict=True)
        return cells.mark()

    def witnesses(self) -> list[int]:
        """The rows that settle how the whole column is read."""
        return (self.cells if self.kind == "t" else as_cells(self.data, strict=False)).witnesses()

    def _first(self) -> Any:
        if self.numbers is not None or not len(self.data):
            return None
        return self.data.take(_FIRST).texts()[0] if self.kind == "t" else self.data[0]


def _widened(data: Array) -> Array:
    """A narrow float counts as the decimal that it prints as."""
    is_narrow = data.dtype.kind == "f" and data.itemsize < 8
    return _core.widen(native(data, np.float32)) if is_narrow else data


def _in_hours(numbers: Array, unit: int) -> Array:
    if unit == HOUR:
        return numbers
    with np.errstate(over="ignore"):
        return numbers * float(unit) / HOUR


def _of_ticks(data: Array, zone: str | None) -> _core.Times:
    dated = data.dtype.kind == "M"
    if dated and np.datetime_data(data.dtype)[0] not in MICROS:
        data = data.astype("M8[D]")
    ticks = native(data).view(np.int64)
    unit = tick_length(data.dtype).as_integer_ratio()
    return _core.Times.from_ticks(ticks, unit, "dates" if dated else "hours", zone)
