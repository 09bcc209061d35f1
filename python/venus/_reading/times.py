"""Points in time, read by the evidence of their name and their numbers."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.messages import Reading
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column
from . import disguises, headers
from .content import Content
from .source import Source

_YEAR, _DAYS_TO_1904 = 8766, 1462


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
            self._doubt_dates(times)
            times = self._joined(times)
        return times if rows is None else self._with_default(times, rows, count, default)

    def _warn(self, row: int, doubt: str) -> None:
        self.is_doubted = True
        self.source.warn(row, doubt)

    def _plain(self, unit: int = HOUR) -> _core.Times:
        content = self.source.content
        return self.source.read(lambda day, mark: content.times(day, mark, unit), self.noun)

    def _times(self) -> _core.Times:
        source, usual = self.source, self.source.style.habits.format
        if self.format not in (None, "hours"):
            return self._in_format(str(self.format))
        if usual and "%" in usual:
            with contextlib.suppress(InputError):
                return self._in_format(usual)
        unit = None if self.format else headers.unit(source.header, source.unit, "time")
        micros = (unit and unit.micros) or HOUR
        times = self._plain(micros)
        if "hours" in (self.format, usual) or "hours" not in times.scale or not len(times):
            return times
        says_date = headers.says(source.header, "date")
        is_open = unit or says_date or times.range()[1] >= disguises.LEAST_DISGUISED
        if not is_open or source.content.has_units():
            return times
        if unit and unit.micros:
            self.remarks += [f"in {unit.name}"] * (micros != HOUR)
            return times
        disguise = disguises.find(times, usual)
        if disguise and (disguise == usual or (says_date and disguise not in disguises.DOUBTFUL)):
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
        elif says_date and disguises.looks_dotted(times):
            self._warn(0, f"{read}; {hours}, or add the year if it is a day and a month")
        return times

    def _in_format(self, format: str) -> _core.Times:
        content = self.source.content
        if content.kind == "M":
            return self._plain()
        reading = Reading(self.source.place, self.source.name, self.noun)
        if "%" in format:
            with reading:
                times = _core.Times.deadlines(content.cells.to_iso(format), None, None, None, HOUR)
        elif format not in disguises.NAMED:
            raise InputError(
                f'`deadline_format` is {format!r}; give "hours", "excel", "epoch", "epoch_ms", '
                '"day_of_year" or a pattern such as "%y-%m-%d"'
            )
        elif "hours" in (times := self._plain()).scale:
            numbers = times.array() if content.numbers is None else content.numbers
            if format == "excel" and self.source.place.is_1904:
                numbers = numbers + _DAYS_TO_1904
            with reading:
                times = disguises.as_dates(numbers, format)
        self.format = format
        self.remarks.append(f"as {format}")
        return times

    def _doubt_dates(self, times: _core.Times) -> None:
        first, last = times.range()
        if first < 24 and (first < -69 * _YEAR or last > 20 * _YEAR):
            row = int(np.argmin(times.keys()))
            day = np.datetime64(int(times.keys()[row]), "us").astype("M8[D]")
            remedy = "empty the cell" + " and pass `default_deadline`" * (self.noun == "deadline")
            self._warn(row, f"{day} is read as a date long past; if it stands for none, {remedy}")
        column, content = self.source.column, self.source.content
        may_mix = (self.source.place.sheet or isinstance(column, ArrayColumn)) and not self.format
        kinds = content.cells.kinds() if may_mix and content.kind in "tO" else ""
        if "d" in kinds and "t" in kinds:
            text = str(labels.at(column, kinds.index("t")))
            if not text[:4].isdigit():
                self._warn(
                    kinds.index("t"),
                    f"{text!r} is text among date cells, which suggests that a spreadsheet swapped "
                    "day and month in those; check them, or import the dates again as text",
                )

    def _joined(self, dates: _core.Times) -> _core.Times:
        for name, column in clocks(self.source.header, self.source.beside)[:1]:
            joined = None if dates.zone else dates.with_times_of_day(Content(column).cells)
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
    timed = (column for column in columns if column[0] != name and headers.says(column[0], "time"))
    return [column for column in timed if own and headers.words_beside(column[0], "time") == own]
