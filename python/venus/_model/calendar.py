"""Opening hours."""

import datetime as dt
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import is_sequence, text, unwrapped
from .._base.messages import wrong_type
from .._base.storage import stored_form


class Calendar:
    """When the shop works. Work pauses at closing time and resumes at opening time.

    `hours` are local wall time in the deadlines' zone. A shift may cross midnight.
    Each of `closed` is a date, or a range that includes both ends: a pair, a `date_range`,
    or text such as `"2026-12-24..2026-12-31"`. A closed day is closed from 00:00 to 24:00.

    >>> shop = venus.Calendar("Mon-Fri 08:00-12:00,13:00-17:00", closed=["2026-03-03"])
    >>> schedule = venus.solve([(90, "2026-03-05")], t=10, start="2026-03-02", calendar=shop)
    >>> print(schedule.finish_times[0])
    2026-03-04T10:00:00.000000
    """

    def __init__(self, hours: str, closed: Iterable[Any] | None = ()) -> None:
        if not isinstance(hours, str):
            raise wrong_type("calendar", 'a Calendar, or text such as "Mon-Fri 08:00-16:00"', hours)
        if isinstance(closed, str | dt.date | np.datetime64):
            closed = [closed]
        if not isinstance(closed, Iterable | None):
            raise wrong_type("closed", "an iterable of dates", closed)
        self._hours = text(hours)
        self._closed = tuple(chain(*map(_closures, () if closed is None else closed)))
        self._core = _core.Calendar(self._hours, self._closed)

    def __repr__(self) -> str:
        closed = f", closed={list(self._closed)!r}" if self._closed else ""
        return f"Calendar({self._hours!r}{closed})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calendar) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> Any:
        return stored_form(self)


def _closures(item: Any) -> list[str]:
    if isinstance(item, tuple | list) and len(item) == 2:
        return [f"{_day(item[0])}..{_day(item[1])}"]
    return list(map(_day, item)) if is_sequence(item) else [_day(item)]


def _day(item: Any) -> str:
    item = unwrapped(item)
    if isinstance(item, np.datetime64):
        return str(item.astype("M8[s]")).removesuffix("T00:00:00")
    if isinstance(item, dt.datetime):
        return item.replace(tzinfo=None).isoformat().removesuffix("T00:00:00")
    if not isinstance(item, str | dt.date):
        raise wrong_type("closed", "made of dates and (first, last) pairs", item)
    return text(str(item))
