"""Opening hours."""

import copy
import datetime as dt
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import is_sequence, text, unwrapped
from .._base.messages import warn, wrong_type
from .._base.storage import stored_form
from .._core import InputError

_YEARS = range(2000, 2100)


class Calendar:
    """When the shop works. Work pauses at closing time and resumes at opening time.

    `hours` are local wall time in the deadlines' zone. A shift may cross midnight.
    Each of `closed` is a date, or a range that includes both ends: a pair, a `date_range`,
    or text such as `"2026-12-24..2026-12-31"`. A closed day is closed from 00:00 to 24:00.
    `closed` may also be a calendar of the package `holidays`, or of pandas.
    Each of `extra` is a pair of times between which the shop is open once, such as one Saturday.

    >>> shop = venus.Calendar("Mon-Fri 08:00-12:00,13:00-17:00", closed=["2026-03-03"])
    >>> schedule = venus.solve([(90, "2026-03-05")], t=10, start="2026-03-02", calendar=shop)
    >>> print(schedule.finish_times[0])
    2026-03-04T10:00:00.000000
    """

    _is_text = False
    """Whether it stands for a machine's hours alone."""

    def __init__(
        self, hours: str, closed: Iterable[Any] | None = (), extra: Iterable[Any] | None = ()
    ) -> None:
        if not isinstance(hours, str):
            raise wrong_type("calendar", 'a Calendar, or text such as "Mon-Fri 08:00-16:00"', hours)
        if isinstance(closed, str | dt.date | np.datetime64):
            closed = [closed]
        if not isinstance(days := _listed(closed), Iterable | None):
            raise wrong_type("closed", "an iterable of dates", closed)
        closures = tuple(chain(*map(_closures, () if days is None else days)))
        self._set(text(hours), closures, _spans(extra))
        self._names_closed = bool(self._closed) or isinstance(closed, list)
        for shift in dict.fromkeys(self._core.doubts):
            warn(
                f'calendar: "{shift}" is taken to end in the afternoon; write hours like '
                "09:00-17:00, or 09:00-05:00 for a shift that ends the next morning"
            )

    def _set(self, hours: str, closed: tuple[str, ...], extra: tuple[str, ...]) -> None:
        self._hours, self._closed, self._extra, self._names_closed = hours, closed, extra, True
        self._core, self._hash = _core.Calendar(hours, closed, extra), hash(self._state())

    def _state(self) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        return self._hours, self._closed, self._extra

    @classmethod
    def _stored(
        cls, hours: str, closed: Iterable[str], extra: Iterable[str] = (), is_text: bool = False
    ) -> "Calendar":
        """One that has been read before, and so gives no warning."""
        calendar = cls.__new__(cls)
        calendar._set(hours, tuple(closed), tuple(extra))
        calendar._is_text = is_text
        return calendar

    def __repr__(self) -> str:
        lists = zip(("closed", "extra"), self._state()[1:], strict=True)
        shown = "".join(f", {name}={list(items)!r}" for name, items in lists if items)
        return f"Calendar({self._hours!r}{shown})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calendar) and self._state() == other._state()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> Any:
        return stored_form(self)


class ClosedDays(tuple[str, ...]):
    """Those of a shop that has no hours of its own, as the command's flags give them."""

    __slots__ = ()


def _listed(closed: Any) -> Any:
    """The days of a holiday calendar, which may work out a year only when it is asked about it."""
    if getattr(closed, "expand", False) is True and hasattr(closed, "years"):
        closed = copy.deepcopy(closed)
        for year in _YEARS:
            closed.get(dt.date(year, 1, 1))
        return sorted(closed)
    days = getattr(closed, "holidays", closed)
    return days(f"{_YEARS[0]}-01-01", f"{_YEARS[-1]}-12-31") if callable(days) else days


def _closures(item: Any) -> list[str]:
    if isinstance(item, tuple | list) and len(item) == 2:
        return [f"{_day(item[0])}..{_day(item[1])}"]
    return list(map(_day, item)) if is_sequence(item) else [_day(item)]


def _spans(extra: Any) -> tuple[str, ...]:
    if not (extra is None or isinstance(extra, str) or is_sequence(extra)):
        raise wrong_type("extra", "a list of (from, to) pairs", extra)
    spans = []
    for span in [] if extra is None else [extra] if isinstance(extra, str) else extra:
        ends = list(span) if is_sequence(span) else [span]
        if len(ends) != 2 and not (isinstance(span, str) and (".." in span or ":" not in span)):
            raise InputError(f"`extra` holds {span!r}; give a list of (from, to) pairs of times")
        spans.append("..".join(map(_moment, ends)))
    return tuple(spans)


def _moment(item: Any) -> str:
    """A time at midnight stays a time, since a bare date counts in full."""
    item = unwrapped(item)
    if isinstance(item, dt.datetime):
        return item.replace(tzinfo=None).isoformat()
    if not isinstance(item, str | dt.date | np.datetime64):
        raise wrong_type("extra", "made of (from, to) pairs of times", item)
    return text(str(item))


def _day(item: Any) -> str:
    item = unwrapped(item)
    if isinstance(item, np.datetime64):
        return str(item.astype("M8[s]")).removesuffix("T00:00:00")
    if isinstance(item, dt.datetime):
        return item.replace(tzinfo=None).isoformat().removesuffix("T00:00:00")
    if not isinstance(item, str | dt.date):
        raise wrong_type("closed", "made of dates and (first, last) pairs", item)
    return text(str(item))


ALWAYS = Calendar("Daily 00:00-24:00")
