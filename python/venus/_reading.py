"""Columns as values, deadlines and durations."""

from fractions import Fraction

import numpy as np

from . import _core, _zones
from ._columns import Column, as_cells, native, plain_numbers
from ._core import InputError
from ._types import Array

_SECONDS = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60, "s": 1}
_FRACTIONS = ("ms", "us", "ns", "ps", "fs", "as")
_MICROS = {unit: Fraction(seconds * 10**6) for unit, seconds in _SECONDS.items()} | {
    unit: Fraction(1000, 1000**at) for at, unit in enumerate(_FRACTIONS)
}


def values(column: Column, decimal: str | None) -> _core.Values:
    source = column.source()
    if isinstance(source, np.ndarray) and (numbers := plain_numbers(source)) is not None:
        return _core.Values.from_numbers(numbers)
    return _core.Values.from_cells(_cells(source), decimal)


def deadlines(column: Column, dayfirst: bool | None, decimal: str | None) -> _core.Times:
    source, zone = column.source(), column.zone
    if isinstance(source, np.ndarray):
        if source.dtype.kind in "mM":
            return _of_ticks(source, zone)
        if (numbers := plain_numbers(source)) is not None:
            return _core.Times.from_hours(numbers)
        zone = _zones.shared_by(source.tolist())
    return _core.Times.deadlines(_cells(source), dayfirst, decimal, zone)


def deadline_parts(parts: list[Column | None]) -> _core.Times:
    day, month, hour, year = (None if part is None else _cells(part.source()) for part in parts)
    assert day is not None
    assert month is not None
    return _core.Times.from_parts(day, month, hour, year)


def durations(column: Column, decimal: str | None) -> tuple[_core.Times, int | None]:
    """The durations, and the first row that was rounded to a microsecond."""
    source = column.source()
    if isinstance(source, np.ndarray):
        if source.dtype.kind == "m":
            times = _of_ticks(source, None)
            if tick_length(source.dtype).denominator == 1:
                return times, None
            rounded = np.flatnonzero(source != source.astype("m8[us]"))
            return times, int(rounded[0]) if rounded.size else None
        if (numbers := plain_numbers(source)) is not None:
            inexact = _core.Times.first_rounded(numbers) if numbers.dtype.kind == "f" else None
            return _core.Times.from_hours(numbers), inexact
    return _core.Times.durations(_cells(source), decimal)


def witnesses(column: Column) -> list[int]:
    """The rows that settle how the whole column is read."""
    return _cells(column.source()).witnesses()


def _cells(source: Array | _core.Cells) -> _core.Cells:
    return as_cells(source, strict=True) if isinstance(source, np.ndarray) else source


def tick_length(dtype: np.dtype[np.timedelta64] | np.dtype[np.datetime64]) -> Fraction:
    """The unit of a NumPy time type, in microseconds."""
    unit, count = np.datetime_data(dtype)
    if unit not in _MICROS:
        raise InputError(f"a {dtype} has no fixed length; give the time in days or a smaller unit")
    return _MICROS[unit] * count


def _of_ticks(data: Array, zone: str | None) -> _core.Times:
    dated = data.dtype.kind == "M"
    if dated and np.datetime_data(data.dtype)[0] not in _MICROS:
        data = data.astype("M8[D]")
    ticks = native(data).view(np.int64)
    unit = tick_length(data.dtype).as_integer_ratio()
    return _core.Times.from_ticks(ticks, unit, "dates" if dated else "hours", zone)
