"""A column of deadlines or releases, read by the evidence of its name and its numbers."""

import datetime as dt
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.messages import Place, Reading, warn
from .._base.types import Array
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import ArrayColumn, Column, TextColumn, as_column, plain_numbers
from .._frames.inputs import Named
from . import headers
from .options import Options


def _is_day(digits: Array) -> Array:
    month, day = digits // 100 % 100, digits % 100
    return np.asarray((digits % 1 == 0) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31))


def _days_among(digits: Array, fits: Array) -> Array:
    return fits & _is_day(digits) if fits.any() else fits


_LEAST_DISGUISED = 36_526
# Numbers that stand for dates of this century. Six digits are too often something else to be read.
_DISGUISES: dict[str, Callable[[Array], Array]] = {
    "excel": lambda x: (x >= _LEAST_DISGUISED) & (x < 73_051),
    "%Y%m%d": lambda x: _days_among(x, (x >= 19_900_101) & (x < 21_000_101)),
    "epoch": lambda x: (x >= 946_684_800) & (x < 4_102_444_800),
    "epoch_ms": lambda x: (x >= 946_684_800_000) & (x < 4_102_444_800_000),
    "%y%m%d": lambda x: _days_among(x, (x >= 150_101) & (x < 400_101)),
}
_EPOCHS = {"excel": (24 * HOUR, -25_569), "epoch": (10**6, 0), "epoch_ms": (1000, 0)}
_YEAR = 8766


class Reader:
    """`noun` is "deadline" or "release". `remarks` collects what was read into the column."""

    def __init__(self, name: str, place: Place, options: Options, noun: str = "deadline") -> None:
        self.name, self.place, self.options, self.noun = name, place, options, noun
        self.format: str | None = options.deadline_format if noun == "deadline" else None
        self.remarks: list[str] = []

    def read(self, column: Column, others: Named) -> _core.Times:
        default, whole, rows = self.options.default_deadline, column, None
        if default is not None and self.noun == "deadline":
            rows, column = labels.filled(column)
            self.place = self.place.of(rows)
        try:
            with Reading(self.place, self.name, self.noun):
                times = self._times(column, whole.unit)
        except InputError as error:
            if self.noun == "deadline" and "the time is missing" in str(error):
                raise InputError(f"{error}, or pass `default_deadline`") from None
            raise
        if len(times) and "hours" not in times.scale:
            self._doubt_dates(times, column)
            times = self._joined(
                times,
                [
                    (n, c if rows is None else labels.some(c, rows))
                    for n, c in others
                    if self._times_it(n)
                ],
            )
        return times if rows is None else self._with_default(times, rows, len(whole), default)

    def _warn(self, row: int, doubt: str) -> None:
        if not self.options.is_quiet:
            warn(f"{self.place.rows([row], 1, self.name)}: {doubt}")

    def _times(self, column: Column, below: str) -> _core.Times:
        options = self.options
        if self.format not in (None, "hours"):
            return self._in_format(column, str(self.format))
        unit = None if self.format else headers.unit(self.name, below, of_duration=False)
        micros = (unit and unit.micros) or HOUR
        times = convert.deadlines(column, options.dayfirst, options.decimal, micros)
        if self.format or "hours" not in times.scale or not len(times):
            return times
        says_date = headers.says(self.name, headers.DATE)
        if not (unit or says_date or times.range()[1] >= _LEAST_DISGUISED) or has_units(column):
            return times
        if unit and unit.micros:
            self.remarks += [f"in {unit.name}"] * (micros != HOUR)
            return times
        disguise = _disguise(times)
        if disguise not in (None, "%y%m%d") and says_date:
            self.format = disguise
            return self._in_format(column, str(disguise))
        read = f"{times.take(np.zeros(1, np.uint32)).array()[0]} is read as hours after the start"
        hours = 'pass `deadline_format="hours"` if so' if self.noun == "deadline" else "check that"
        if unit:
            self._warn(
                0, f"{read}, as a {unit.name} has no fixed length or start; {hours}, or give dates"
            )
        elif disguise:
            other = f'`deadline_format="{disguise}"`' if self.noun == "deadline" else "2026-03-10"
            self._warn(0, f"{read}; {hours}, or {other} if it is a date stored as a number")
        elif says_date and _looks_dotted(times):
            self._warn(0, f"{read}; {hours}, or add the year if it is a day and a month")
        return times

    def _in_format(self, column: Column, format: str) -> _core.Times:
        source = column.source()
        if isinstance(source, np.ndarray) and source.dtype.kind == "M":
            return convert.deadlines(column, None, None)
        self.remarks.append(f"as {format}")
        if format not in _EPOCHS:
            if "%" not in format:
                raise InputError(
                    f'`deadline_format` is {format!r}; give "hours", "excel", "epoch", "epoch_ms" '
                    'or a pattern such as "%y-%m-%d"'
                )
            return convert.deadlines(TextColumn(convert.cells(column).to_iso(format)), None, None)
        numbers = plain_numbers(source) if isinstance(source, np.ndarray) else None
        times = convert.deadlines(column, self.options.dayfirst, self.options.decimal)
        if "hours" not in times.scale:
            return times
        (unit, shift), numbers = _EPOCHS[format], times.array() if numbers is None else numbers
        micros = np.clip((numbers + float(shift)) * unit, -(2.0**62), 2.0**62)
        # A serial number holds a time of day to about a millisecond.
        ticks = (micros.round(-3) if format == "excel" else micros.round()).astype(np.int64)
        return _core.Times.from_ticks(ticks, (1, 1), "dates", None if format == "excel" else "UTC")

    def _doubt_dates(self, times: _core.Times, column: Column) -> None:
        first, last = times.range()
        if first < 24 and (first < -69 * _YEAR or last > 20 * _YEAR):
            row = int(np.argmin(times.keys()))
            day = np.datetime64(int(times.keys()[row]), "us").astype("M8[D]")
            remedy = "empty the cell" + " and pass `default_deadline`" * (self.noun == "deadline")
            self._warn(row, f"{day} is read as a date long past; if it stands for none, {remedy}")
        source = column.source() if self.place.sheet or isinstance(column, ArrayColumn) else None
        if (
            self.format
            or source is None
            or (isinstance(source, np.ndarray) and source.dtype != "O")
        ):
            return
        kinds = convert.cells(column).kinds()
        if "d" in kinds and "t" in kinds:
            text = str(labels.items(labels.some(column, np.array([kinds.index("t")])))[0])
            if not text[:4].isdigit():
                self._warn(
                    kinds.index("t"),
                    f"{text!r} is text among date cells, which suggests that a spreadsheet swapped "
                    "day and month in those; check them, or import the dates again as text",
                )

    def _times_it(self, other: str) -> bool:
        """Whether `other` names the time of day for this column's dates."""
        own = [word for word in headers.words(self.name) if word not in headers.DATE]
        rest = [word for word in headers.words(other) if word not in headers.TIME]
        return headers.says(other, headers.TIME) and bool(own) and rest == own

    def _joined(self, dates: _core.Times, clocks: Named) -> _core.Times:
        for name, column in clocks[:1]:
            joined = None if dates.zone else dates.with_times_of_day(convert.cells(column))
            if joined is not None:
                self.remarks.append(f'with "{name}"')
                return joined
            if not (dates.keys() % (24 * HOUR)).any():
                self._warn(0, f'"{name}" is not used, as it holds more than times such as 17:00')
        return dates

    def _with_default(self, times: _core.Times, rows: Array, count: int, given: Any) -> _core.Times:
        if len(rows) == count:
            return times
        with Reading("`default_deadline`"):
            default = convert.deadlines(as_column([given], "item"), self.options.dayfirst, None)
            if not len(rows):
                return default.take(np.zeros(count, np.uint32))
            if ("hours" in times.scale) != ("hours" in default.scale):
                kind = "a number of hours" if "hours" in times.scale else "a date"
                raise InputError(f"`default_deadline` is {given}; give {kind}, as the others are")
            if "hours" in times.scale:
                hours = np.full(
                    count, default.array()[0], np.result_type(times.array(), default.array())
                )
                hours[rows] = times.array()
                return _core.Times.from_hours(hours)
        with Reading("`default_deadline`", noun="deadline"):
            keys = np.full(count, _core.Shop(0, times.zone, 1, None).align(default, None).keys()[0])
        keys[rows] = times.keys()
        return _core.Times.from_keys(keys, times.scale, times.zone)


def has_units(column: Column) -> bool:
    """Whether the cells are spans, or text such as `90min`, going by the first."""
    source = column.source()
    if isinstance(source, np.ndarray):
        first = source[0]
    else:
        cell = source.take(np.zeros(1, np.uint32))
        first = dt.timedelta() if cell.kinds() in "sc" else cell.texts()[0]
    is_span = isinstance(first, dt.timedelta | dt.time | np.timedelta64)
    return is_span or (isinstance(first, str) and (first.rstrip()[-1:].isalpha() or ":" in first))


def _sample(times: _core.Times) -> Array:
    return times.take(np.arange(0, len(times), len(times) // 500 + 1, dtype=np.uint32)).array()


def _disguise(times: _core.Times) -> str | None:
    """The format in which most of the numbers are dates."""
    if times.range()[1] < _LEAST_DISGUISED:
        return None
    numbers = _sample(times).astype(float)
    # A round number, such as 10**9 or 2**31, is a way to say "never".
    is_round = np.isin(
        numbers, [10.0**9, 10.0**12, 2.0**16, 2.0**30, 2.0**31, 2.0**31 - 1, 2.0**40]
    )
    for format, fits in _DISGUISES.items():
        count = np.count_nonzero(fits(numbers) & ~is_round)
        if count >= 0.75 * len(numbers) or count == len(numbers) - 1 > 1:
            return format
    return None


def _looks_dotted(times: _core.Times) -> bool:
    """Whether every number could be a day and a month, as 04.03 is."""
    if times.scale == "whole hours" or times.range()[1] >= 32:
        return False
    hundredths = (_sample(times) * 100).round(6)
    whole, rest = hundredths // 100, hundredths % 100
    return bool((_is_day(100 * rest + whole) | _is_day(hundredths)).all())
