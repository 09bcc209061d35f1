"""A time axis without the hours in which the shop is usually closed."""

from collections import Counter
from itertools import groupby
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.types import Array
from .._options.calendar import ALWAYS
from ._timeline import Timeline

# Beyond so many, a night is too thin to see.
_MOST_SPANS = 3000
# Closed time keeps this share of its width, so that the axis can be read backwards.
_SLIVER = 1e-5


class Fold:
    """Maps hours after the start to widths, and back. With no `closed` spans they are the same."""

    def __init__(self, line: Timeline, *, elapsed: bool = False) -> None:
        self.line, self.closed = line, np.empty((0, 2))
        if line.dated and not elapsed:
            self.closed = _closed(line)
        edges = self.closed.ravel()
        lost = np.repeat(np.cumsum(np.diff(self.closed).ravel()) * (1 - _SLIVER), 2)
        self._hours = np.concatenate([[-1e9], edges, [1e9]])
        self._widths = self._hours - np.concatenate([[0, 0], lost])

    def __bool__(self) -> bool:
        return len(self.closed) > 0

    def width(self, hours: Any) -> Any:
        return np.interp(hours, self._hours, self._widths) if self else hours

    def hours(self, widths: Any) -> Any:
        return np.interp(widths, self._widths, self._hours) if self else widths

    def share(self, hours: Any) -> Any:
        """From 0 at the left edge to 1 at the right."""
        left, right = self.width(self.line.begin), self.width(self.line.end)
        return (self.width(np.clip(hours, self.line.begin, self.line.end)) - left) / (right - left)

    def days(self) -> list[float]:
        """When work begins on each day that has some."""
        line = self.line
        edges = np.concatenate([[line.begin], self.closed.ravel(), [line.end]]).reshape(-1, 2)
        opens = [(a, b) for a, b in edges.tolist() if b - a > 1e-6]
        times = [time for a, b in opens for time in (a, *line.midnights(a, b))]
        return [next(own) for _, own in groupby(times, lambda time: line.date(time + 1e-6).date())]


def spaced(fold: Fold, days: Array, least: float) -> Array:
    """Days, weeks or fewer, at least a width apart."""
    if len(days) > 1 and np.median(np.diff(fold.width(days))) < least:
        weeks = np.array([fold.line.date(day + 1e-6).isocalendar()[1] for day in days])
        days = days[np.append(True, weeks[1:] != weeks[:-1])]
    kept, last = [], -np.inf
    for day, width in zip(days.tolist(), fold.width(days).tolist(), strict=True):
        if width - last >= least:
            kept.append(day)
            last = width
    return np.array(kept)


def whole_hours(
    fold: Fold, days: list[float], span: tuple[float, float], least: float
) -> list[float]:
    """Those in open time that are at least a width from each other and from the `days`."""
    if least > 3:
        return []
    first = fold.line.date(span[0])
    past = first.minute / 60 + first.second / 3600
    hours = span[0] - past + np.arange(int(span[1] - span[0]) + 2)
    hours = hours[(hours >= span[0]) & (hours <= span[1])]
    hours = hours[fold.width(hours + 0.01) - fold.width(hours) > 0.005]
    marks, kept, last = np.array([-np.inf, *fold.width(np.array(days)), np.inf]), [], -np.inf
    for hour, width in zip(hours.tolist(), fold.width(hours).tolist(), strict=True):
        after = np.searchsorted(marks, width)
        if min(width - max(last, marks[after - 1]), marks[after] - width) >= least:
            kept.append(hour)
            last = width
    return kept


def _closed(line: Timeline) -> Array:
    """Outside the shop's usual hours. Downtime stays in view."""
    shop, ends = line.shop, (round(line.begin * HOUR), round(line.end * HOUR))
    calendars = Counter(shop.calendar_of(at) for at in range(len(shop.stations) or 1))
    # Hours that a quarter of the machines keep are usual, as a night shift's may be.
    usual = [
        calendar
        for calendar, count in calendars.items()
        if calendar and 4 * count > calendars.total()
    ]
    resting = [calendar for calendar in usual if calendar._core != ALWAYS._core]
    usual = resting or [shop.usual_calendar()]  # type: ignore[list-item]
    if None in usual:
        return np.empty((0, 2))
    cores = (_core.Shop(shop.start, shop.zone, 1, calendar._core) for calendar in usual)
    each = [core.closed_spans(0, *ends, _MOST_SPANS) or [] for core in cores]
    edges = sorted(edge for spans in each for a, b in spans for edge in ((a, 1), (b, -1)))
    counts = np.cumsum([change for _, change in edges])
    spans = [(edges[at][0], edges[at + 1][0]) for at in np.flatnonzero(counts == len(each))]
    closed: Array = np.array(spans, float).reshape(-1, 2) / HOUR
    is_all = np.diff(closed).sum() >= 0.9999 * (line.end - line.begin)
    return closed[:0] if is_all else closed
