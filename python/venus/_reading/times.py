"""Points in time, read by the evidence of their name and their numbers."""

import contextlib
import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.messages import Reading
from .._base.types import Array
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import ArrayColumn, Column, TextColumn, plain_numbers
from . import headers
from .source import Source


def _is_day(digits: Array) -> Array:
    month, day = digits // 100 % 100, digits % 100
    return np.asarray((digits % 1 == 0) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31))


def _days_among(digits: Array, fits: Array) -> Array:
    return fits & _is_day(digits) if fits.any() else fits


def _years(numbers: Array) -> Array:
    """The years of dates such as 2026061, 126061 and 26061, which end with the day of the year."""
    years = numbers // 1000
    return np.where(years > 1000, years, np.where(years > 68, 1900, 2000) + years)


def _is_ordinal(numbers: Array) -> Array:
    day, year = numbers % 1000, _years(numbers)
    return np.asarray(
        (numbers % 1 == 0) & (day >= 1) & (day <= 366) & (year >= 2015) & (year < 2045)
    )


LEAST_DISGUISED = 15_001
# Numbers that stand for dates of this century.
_DISGUISES: dict[str, Callable[[Array], Array]] = {
    "excel": lambda x: (x >= 36_526) & (x < 73_051),
    "%Y%m%d": lambda x: _days_among(x, (x >= 19_900_101) & (x < 21_000_101)),
    "epoch": lambda x: (x >= 946_684_800) & (x < 4_102_444_800),
    "epoch_ms": lambda x: (x >= 946_684_800_000) & (x < 4_102_444_800_000),
    "%y%m%d": lambda x: _days_among(x, (x >= 150_101) & (x < 400_101)),
    "day_of_year": _is_ordinal,
}
# These are too often something else to be read unasked.
_DOUBTFUL = ("%y%m%d", "day_of_year")
_EPOCHS = {"excel": (24 * HOUR, -25_569), "epoch": (10**6, 0), "epoch_ms": (1000, 0)}
_YEAR = 8766


class Reader:
    """`format` is the one that the user gave for this column, and then the one that was used.
    `remarks` collects what was read into the column."""

    def __init__(self, source: Source, noun: str, format: str | None = None) -> None:
        self.source, self.noun, self.format = source, noun, format
        self.remarks: list[str] = []
        self.is_doubted = False

    def read(self, default: Any = None) -> _core.Times:
        """Empty cells take the `default`, if there is one."""
        count, rows = len(self.source.column), None
        if default is not None:
            rows, self.source = self.source.filled()
        times = self._times()
        if len(times) and "hours" not in times.scale:
            self._doubt_dates(times, self.source.column)
            times = self._joined(times)
        return times if rows is None else self._with_default(times, rows, count, default)

    def _warn(self, row: int, doubt: str) -> None:
        self.is_doubted = True
        self.source.warn(row, doubt)

    def _plain(self, unit: int = HOUR) -> _core.Times:
        column = self.source.column
        return self.source.read(
            lambda day, mark: convert.deadlines(column, day, mark, unit), self.noun
        )

    def _times(self) -> _core.Times:
        source, usual = self.source, self.source.style.habits.format
        if self.format not in (None, "hours"):
            return self._in_format(str(self.format))
        if usual and "%" in usual:
            with contextlib.suppress(InputError):
                return self._in_format(usual)
        unit = None if self.format else headers.unit(source.header, source.column.unit, "time")
        micros = (unit and unit.micros) or HOUR
        times = self._plain(micros)
        if "hours" in (self.format, usual) or "hours" not in times.scale or not len(times):
            return times
        says_date = headers.says(source.header, "date")
        if not (unit or says_date or times.range()[1] >= LEAST_DISGUISED) or has_units(
            source.column
        ):
            return times
        if unit and unit.micros:
            self.remarks += [f"in {unit.name}"] * (micros != HOUR)
            return times
        disguise = _disguise(times, usual)
        if disguise and (disguise == usual or (says_date and disguise not in _DOUBTFUL)):
            return self._in_format(disguise)
        is_deadline = self.noun == "deadline" and source.name is not None
        read = f"{times.take(np.zeros(1, np.uint32)).array()[0]} is read as hours after the start"
        hours = 'pass `deadline_format="hours"` if so' if is_deadline else "check that"
        if unit:
            self._warn(
                0, f"{read}, as a {unit.name} has no fixed length or start; {hours}, or give dates"
            )
        elif disguise and (disguise != "day_of_year" or says_date or len(times) > 2):
            other = f'`deadline_format="{disguise}"`' if is_deadline else "write it like 2026-03-10"
            self._warn(0, f"{read}; {hours}, or {other} if it is a date stored as a number")
        elif says_date and _looks_dotted(times):
            self._warn(0, f"{read}; {hours}, or add the year if it is a day and a month")
        return times

    def _in_format(self, format: str) -> _core.Times:
        source = self.source.column.source()
        if isinstance(source, np.ndarray) and source.dtype.kind == "M":
            return self._plain()
        if "%" in format:
            with Reading(self.source.place, self.source.name, self.noun):
                iso = TextColumn(convert.cells(self.source.column).to_iso(format))
                times = convert.deadlines(iso, None, None)
        elif format not in _DISGUISES:
            raise InputError(
                f'`deadline_format` is {format!r}; give "hours", "excel", "epoch", "epoch_ms", '
                '"day_of_year" or a pattern such as "%y-%m-%d"'
            )
        elif "hours" in (times := self._plain()).scale:
            numbers = plain_numbers(source) if isinstance(source, np.ndarray) else None
            times = self._of_numbers(times.array() if numbers is None else numbers, format)
        self.format = format
        self.remarks.append(f"as {format}")
        return times

    def _of_numbers(self, numbers: Array, format: str) -> _core.Times:
        if format == "day_of_year":
            day = numbers % 1000
            if len(
                bad := np.flatnonzero((day < 1) | (day > 366) | (numbers < 0) | (numbers > 1e7))
            ):
                cause = f"{numbers[bad[0]]} is no year and day; write it like 2026061 or 126061"
                raise self.source.error(bad[0], cause)
            years = (_years(numbers).astype(np.int64) - 1970).astype("M8[Y]")
            numbers, unit = years.astype("M8[D]").astype(np.int64) + day - 1, 24 * HOUR
        else:
            numbers, unit = numbers + float(_EPOCHS[format][1]), _EPOCHS[format][0]
        micros = np.clip(numbers * float(unit), -(2.0**62), 2.0**62)
        # A serial number holds a time of day to about a millisecond.
        ticks = (micros.round(-3) if format == "excel" else micros.round()).astype(np.int64)
        with Reading(self.source.place, self.source.name, self.noun):
            return _core.Times.from_ticks(
                ticks, (1, 1), "dates", "UTC" if "epoch" in format else None
            )

    def _doubt_dates(self, times: _core.Times, column: Column) -> None:
        first, last = times.range()
        if first < 24 and (first < -69 * _YEAR or last > 20 * _YEAR):
            row = int(np.argmin(times.keys()))
            day = np.datetime64(int(times.keys()[row]), "us").astype("M8[D]")
            remedy = "empty the cell" + " and pass `default_deadline`" * (self.noun == "deadline")
            self._warn(row, f"{day} is read as a date long past; if it stands for none, {remedy}")
        source = (
            column.source() if self.source.place.sheet or isinstance(column, ArrayColumn) else None
        )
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

    def _joined(self, dates: _core.Times) -> _core.Times:
        for name, column in clocks(self.source.header, self.source.beside)[:1]:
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
        style = self.source.style._replace(decimal=None, is_quiet=True)
        one = Source.single(given, "`default_deadline`", style)
        with Reading("`default_deadline`"):
            default = Reader(one, "deadline").read()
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


def clocks(name: str, columns: Sequence[tuple[str, Column]]) -> list[tuple[str, Column]]:
    """The columns that have the time of day for the dates under `name`."""
    own = headers.words_beside(name, "date")
    timed = (it for it in columns if it[0] != name and headers.says(it[0], "time"))
    return [it for it in timed if own and headers.words_beside(it[0], "time") == own]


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


def _disguise(times: _core.Times, usual: str | None) -> str | None:
    """The format in which most of the numbers are dates. The `usual` one is tried first."""
    if times.range()[1] < LEAST_DISGUISED:
        return None
    numbers = _sample(times).astype(float)
    # A round number, such as 10**9 or 2**31, is a way to say "never".
    is_round = np.isin(
        numbers, [10.0**9, 10.0**12, 2.0**16, 2.0**30, 2.0**31, 2.0**31 - 1, 2.0**40]
    )
    for format, fits in sorted(_DISGUISES.items(), key=lambda it: it[0] != usual):
        count = np.count_nonzero(fits(numbers) & ~is_round)
        if format == "day_of_year" and count < len(numbers):
            # A third of all numbers in its range end with a day.
            continue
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
