"""Columns as values, deadlines and durations."""

import numpy as np

from .. import _core
from .._base import zones
from .._base.arguments import HOUR, MICROS, tick_length
from .._base.types import Array
from .columns import Column, as_cells, native, plain_numbers


def values(column: Column, decimal: str | None) -> _core.Values:
    source = column.source()
    if isinstance(source, np.ndarray) and (numbers := plain_numbers(widened(source))) is not None:
        return _core.Values.from_numbers(numbers)
    return _core.Values.from_cells(_cells(source), decimal)


def deadlines(
    column: Column, dayfirst: bool | None, decimal: str | None, unit: int = HOUR
) -> _core.Times:
    """`unit` is the microseconds that a plain 1 stands for."""
    source, zone = column.source(), column.zone
    if isinstance(source, np.ndarray):
        if source.dtype.kind in "mM":
            return _of_ticks(source, zone)
        if (numbers := _hours(source, unit)) is not None:
            return _core.Times.from_hours(numbers)
        zone = zones.shared_by(source.tolist())
    return _core.Times.deadlines(_cells(source), dayfirst, decimal, zone, unit)


def deadline_parts(parts: list[Column | None]) -> _core.Times:
    day, month, hour, year = (None if part is None else _cells(part.source()) for part in parts)
    assert day is not None
    assert month is not None
    return _core.Times.from_parts(day, month, hour, year)


def durations(
    column: Column, decimal: str | None, unit: int = HOUR
) -> tuple[_core.Times, int | None]:
    """The durations, and the first row that was rounded to a microsecond."""
    source = column.source()
    if isinstance(source, np.ndarray):
        if source.dtype.kind == "m":
            times = _of_ticks(source, None)
            if tick_length(source.dtype).denominator == 1:
                return times, None
            rounded = np.flatnonzero(source != source.astype("m8[us]"))
            return times, int(rounded[0]) if rounded.size else None
        if (numbers := _hours(source, unit)) is not None:
            inexact = _core.Times.first_rounded(numbers) if numbers.dtype.kind == "f" else None
            return _core.Times.from_hours(numbers), inexact
    return _core.Times.durations(_cells(source), decimal, unit)


def witnesses(column: Column) -> list[int]:
    """The rows that settle how the whole column is read."""
    source = column.source()
    return (
        as_cells(source, strict=False) if isinstance(source, np.ndarray) else source
    ).witnesses()


def cells(column: Column) -> _core.Cells:
    source = column.source()
    return as_cells(source, column.zone, strict=True) if isinstance(source, np.ndarray) else source


def widened(data: Array) -> Array:
    """A narrow float counts as the decimal that it prints as."""
    is_narrow = data.dtype.kind == "f" and data.itemsize < 8
    return _core.widen(native(data, np.float32)) if is_narrow else data


def _hours(source: Array, unit: int) -> Array | None:
    numbers = plain_numbers(widened(source))
    if numbers is None or unit == HOUR:
        return numbers
    with np.errstate(over="ignore"):
        return numbers * float(unit) / HOUR


def _cells(source: Array | _core.Cells) -> _core.Cells:
    return as_cells(source, strict=True) if isinstance(source, np.ndarray) else source


def _of_ticks(data: Array, zone: str | None) -> _core.Times:
    dated = data.dtype.kind == "M"
    if dated and np.datetime_data(data.dtype)[0] not in MICROS:
        data = data.astype("M8[D]")
    ticks = native(data).view(np.int64)
    unit = tick_length(data.dtype).as_integer_ratio()
    return _core.Times.from_ticks(ticks, unit, "dates" if dated else "hours", zone)
