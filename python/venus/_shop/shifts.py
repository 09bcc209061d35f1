"""Shifts, holidays and downtime as tables give them: in columns, or on sheets of their own."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, warn
from .._core import InputError
from .._frames import labels
from .._frames.columns import Column
from .._io.files import Contents, Forms
from .._options.calendar import Calendar
from .._reading import names, tables
from .._reading.source import Source
from .._reading.times import Reader
from .shop import Shop

_FORMS: Forms = [("roles", ["from", "to"]), ("roles", ["holiday"]), ("roles", ["date"])]
_DAY = 24 * arguments.HOUR


def is_calendar(text: str) -> bool:
    try:
        _core.Calendar(arguments.text(text), ())
    except InputError:
        return False
    return True


def texts(column: Column) -> list[str]:
    """Times as they would be typed, whatever type the column has."""
    cells = column.source()
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "mM":
        own: Any = _core.to_cells(column.field()) if cells.dtype.kind == "M" else column.field()
        return [text or "" for text in own.texts().tolist()]
    return ["" if labels.is_missing(cell) else labels.key(cell) for cell in labels.items(column)]


def spans_in(cell: Any) -> list[tuple[Any, Any]]:
    """Those of a cell such as `2026-03-24 08:00..2026-03-27; 2026-04-02`."""
    text = "" if cell is None else arguments.text(labels.key(cell))
    if not text or _core.yes_or_no(text) is False:
        return []
    spans = [re.split(r"\.\.|\s(?:to|[-–])\s", span) for span in re.split(r"[;\n]", text) if span]
    if any(
        len(span) > 2 or (len(span) == 1 and not re.search(r"\d[-./]\d", span[0])) for span in spans
    ):
        raise InputError(f"{text!r} is no span; write it like 2026-03-24 08:00..2026-03-27 12:00")
    return [(span[0].strip(), span[-1].strip()) for span in spans]


def _shift(days: Any, begin: str, end: str) -> str:
    clocks = (re.sub(r"(?<=\d:\d\d):00$", "", time.rpartition(" ")[2]) for time in (begin, end))
    if re.search("[ap]m", begin + end, re.I):
        times = (_core.time_of_day(time) or 0 for time in (begin, end))
        clocks = (f"{time // arguments.HOUR:02}:{time // 60_000_000 % 60:02}" for time in times)
    return f"{days} {'-'.join(clocks)}"


class Sheets:
    """What the other sheets of a workbook of centres say."""

    def __init__(self, centres: Contents, book: Place, shop: Shop) -> None:
        self.shop, self.holidays = shop, list[str]()
        self.shifts, self.down = dict[str, list[str]](), dict[str, list[tuple[Any, Any]]]()
        self.has_warned = False
        self.known = {
            names.folded(cell) for _, cells in centres.columns for cell in labels.items(cells)
        }
        for sheet in tables.sheets(centres, _FORMS, shop.decimal):
            own = sheet.place.file, sheet.place.sheet
            if own not in ((centres.place.file, centres.place.sheet), (book.file, book.sheet)):
                self._read(sheet)

    def _read(self, sheet: Contents) -> None:
        found = dict[str, Source]()
        for role in (
            "days",
            "from",
            "to",
            "working",
            "holiday",
            "date",
            "calendar",
            "member",
            "centre",
        ):
            taken = [
                at
                for at, column in enumerate(sheet.columns)
                if column[0] in (s.name for s in found.values())
            ]
            if (at := tables.find(sheet.columns, role, taken=taken)) is not None:
                found[role] = Source(*sheet.columns[at], sheet.place, self.shop.style())
        who = found.get("member") or found.get("centre")
        if "from" in found and "to" in found and not names.dated(found["from"]).any():
            self._read_shifts(found, found.get("calendar") or who)
        elif (
            "from" in found
            and "to" in found
            and who
            and self._is_about(sheet, "down|maint|cal|stop|outage|absen|unavail")
        ):
            self._read_downtime(who, found["from"], found["to"])
        elif "holiday" in found or (
            "date" in found and self._is_about(sheet, "holiday|closed|feiertag")
        ):
            self._read_holidays(found.get("holiday") or found["date"], found.get("working"))

    @staticmethod
    def _is_about(sheet: Contents, words: str) -> bool:
        said = " ".join([str(sheet.place.sheet), *(name for name, _ in sheet.columns)])
        return bool(re.search(f"{words}|reason", said, re.I))

    def _read_shifts(self, found: dict[str, Source], key: Source | None) -> None:
        if key is None or "days" not in found:
            return
        cells = (
            texts(source.column) for source in (key, found["days"], found["from"], found["to"])
        )
        for row, (name, *shift) in enumerate(zip(*cells, strict=True)):
            if not is_calendar(hours := _shift(*shift)):
                raise found["days"].error(
                    row, f"{hours!r} is no shift; write it like Mon-Fri 06:00-14:00"
                )
            self.shifts.setdefault(names.folded(name), []).append(hours)

    def _read_downtime(self, who: Source, begins: Source, ends: Source) -> None:
        is_day = [
            ":" not in text or first == text
            for first, text in zip(texts(begins.column), texts(ends.column), strict=True)
        ]
        firsts, lasts = (
            self.shop.elapsed(self.shop.times(times, "time")) for times in (begins, ends)
        )
        for row, name in enumerate(texts(who.column)):
            if names.folded(name) not in self.known:
                raise who.error(row, f"there is no machine {name!r}; correct it, or remove the row")
            span = firsts[row], lasts[row] + _DAY * is_day[row]
            own = self.down.setdefault(names.folded(name), [])
            own.append((np.timedelta64(span[0], "us"), np.timedelta64(span[1], "us")))

    def _read_holidays(self, days: Source, working: Source | None) -> None:
        rows, filled = days.filled()
        is_open = names.flags(working)[rows] if working else np.zeros(len(rows), bool)
        for row in np.flatnonzero(is_open)[:1]:
            filled.warn(
                row, "an extra working day is not used; give its hours as a Calendar's `extra`"
            )
        dates = Reader(filled, "holiday").read()
        if "hours" in dates.scale:
            raise filled.error(0, "this is no date; write it like 2026-04-03")
        self.holidays += map(str, dates.array()[~is_open].astype("M8[D]"))

    def hours(self, own: dict[str, Any]) -> Calendar | str | None:
        """Those of a row of centres."""
        if "from" in own or "to" in own:
            if not own.keys() >= {"from", "to"}:
                raise InputError("a shift needs its start and its end; fill in both")
            if "days" not in own and not self.has_warned:
                warn('the shifts in `centres` are taken for Mon-Fri; add a column "Days" if not')
                self.has_warned = True
            return _shift(own.get("days", "Mon-Fri"), own["from"], own["to"])
        keys = (names.folded(own[role]) for role in ("calendar", "member", "centre") if role in own)
        listed = next((self.shifts[key] for key in keys if key in self.shifts), None)
        if listed is None and "days" in own and re.match(r"\d", str(own.get("calendar"))):
            return f"{own['days']} {own['calendar']}"
        return own.get("calendar") if listed is None else "; ".join(listed)

    def downtimes(self, *called: Any) -> list[tuple[Any, Any]]:
        keys = dict.fromkeys(names.folded(name) for name in called if name is not None)
        return [span for key in keys for span in self.down.get(key, ())]

    def with_holidays(self, shop: Shop) -> Shop:
        if not self.holidays:
            return shop
        if shop.calendar is None:
            return replace(shop, closed=(*shop.closed, *self.holidays))
        hours, closed, extra = shop.calendar._state()
        return replace(shop, calendar=Calendar._stored(hours, (*closed, *self.holidays), extra))
