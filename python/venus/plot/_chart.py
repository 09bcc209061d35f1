"""The layout of a Gantt chart, which Matplotlib and Plotly both draw."""

from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._core import InputError
from .._frames.display import counted, label, texts
from .._results.plan import Plan
from . import _style
from ._timeline import LOST, Timeline, deadlines, drawable, fates

MOST_ROWS = 60
_MOST_ASKED_ROWS, _MOST_LANES, _BINS, _THICKNESS = 500, 24, 200, 0.7
_FULL = 0.86


class Bars(NamedTuple):
    """Rectangles, in hours across and in lanes down."""

    begin: Array
    end: Array
    low: Array
    high: Array
    fate: Array
    orders: Array
    """How many orders each stands for."""


class Chart:
    """A row for each order if they are few, and else a lane for each machine."""

    def __init__(
        self, schedule: Plan, window: Any, most_rows: int = MOST_ROWS, by: str | None = None
    ) -> None:
        _style.check(schedule)
        if by not in (None, "order", "machine"):
            raise InputError(f'`by` is {by!r}; a chart has a row for each "order" or "machine"')
        self.schedule, shop = schedule, schedule._case.shop
        # All in running sequence.
        self.starts, self.finishes = (
            drawable(schedule._timing(f"{end} hours")) for end in ("start", "finish")
        )
        self.fate = fates(schedule)[schedule.sequence]
        self.due = deadlines(schedule)[schedule.sequence]
        self.machines = schedule._timing("machine")
        release = schedule._case.terms.release
        self.releases = None if release is None else release[schedule.sequence] / HOUR

        most_rows = {None: most_rows, "order": _MOST_ASKED_ROWS, "machine": -1}[by]
        whole = window is None and len(schedule) <= most_rows
        if window is None:
            self.line = Timeline(shop, 0, self._reach(with_deadlines=whole))
        else:
            self.line = Timeline.of_window(shop, window)
        inside = (self.starts < self.line.end) & (self.finishes > self.line.begin)
        self.places = np.flatnonzero(inside | whole)
        self.by_order = len(self.places) <= most_rows
        if by == "order" and not self.by_order:
            raise InputError(f"a chart has {most_rows} rows at most; choose fewer with `window`")
        self._zoomed = window is not None
        self._used = max(
            int(self.machines.max(initial=0)) + 1, min(len(shop.stations), _MOST_LANES)
        )
        self._is_staggered = any(it.calendar or it.ready > 0 or it.down for it in shop.stations)
        self._per_lane = -(-self._used // _MOST_LANES)

    def _reach(self, *, with_deadlines: bool) -> float:
        """Where to end, so that late work and far deadlines do not squeeze the on-time work."""
        if not len(self.finishes):
            return 24
        last = self.finishes[-1]
        matters = max(self.finishes[self.fate != LOST].max(initial=0), self.finishes[:5][-1])
        if last > 2.5 * matters:
            return float(1.5 * matters)
        near = self.due[self.due <= 3 * matters] if with_deadlines else self.due[:0]
        return float(1.02 * near.max(initial=last))

    @property
    def lane_title(self) -> str:
        if not self.by_order:
            return "Machine"
        return "Order · machine" if self._used > 1 else "Order"

    def lanes(self) -> list[str]:
        if self.by_order:
            machines = map(self.machine_name, self.machines[self.places].tolist())
            named = zip(self.ids(self.places), machines, strict=True)
            return [f"{id} · {machine}" if self._used > 1 else id for id, machine in named]
        firsts = range(0, self._used, self._per_lane)
        if self._per_lane == 1:
            return list(map(self.machine_name, firsts))
        return [f"{first:,}–{min(first + self._per_lane, self._used) - 1:,}" for first in firsts]

    def ids(self, places: Array) -> list[str]:
        return texts(self.schedule._case.orders._ids.take(self.schedule.sequence[places]))

    def machine_name(self, machine: int) -> str:
        names = self.schedule._case.shop.machine_names
        return label(names[machine]) if names else str(machine)

    def time_label(self) -> str:
        text, beyond = self.line.label("Time"), np.count_nonzero(self.finishes > self.line.end)
        if self._zoomed or not beyond:
            return text
        last = self.line.text(self.finishes[-1])
        return f"{text}\nWork on {counted(int(beyond), 'late order')} goes on until {last}"

    def can_part(self, per_lane: int) -> bool:
        """Whether each order can have a bar of its own."""
        busiest = np.bincount(self.machines[self.places] // self._per_lane).max(initial=0)
        return self.by_order or (self._per_lane == 1 and busiest <= per_lane)

    def single_bars(self, places: Array) -> Bars:
        lane = np.arange(len(places)) if self.by_order else self.machines[places]
        sides = lane - _THICKNESS / 2, lane + _THICKNESS / 2
        ends = self.starts[places], self.finishes[places]
        return Bars(*ends, *sides, self.fate[places], np.ones(len(places), np.int64))

    def merged_bars(self) -> Bars:
        """A stack for each short stretch of a lane, as high as the value made there in an hour."""
        line, places = self.line, self.places
        starts, finishes = self.starts[places], self.finishes[places]
        stretch = ((starts - line.begin) / (line.end - line.begin) * _BINS).clip(0, _BINS - 1)
        cell = self.machines[places] // self._per_lane * _BINS + stretch.astype(np.int64)
        cells, part = _BINS * _MOST_LANES, 3 * cell + 2 - self.fate[places]
        values = self.schedule._case.orders.values[self.schedule.sequence[places]].astype(float)
        count = np.bincount(part, minlength=3 * cells).reshape(-1, 3)
        scaled = values / (values.max(initial=0) or 1)
        worth = np.bincount(part, scaled, minlength=3 * cells).reshape(-1, 3)
        begin, end = np.full(cells, np.inf), np.full(cells, -np.inf)
        np.minimum.at(begin, cell, starts)
        np.maximum.at(end, cell, finishes)

        span = np.maximum(end - begin, (line.end - line.begin) / _BINS)
        rate = worth.sum(axis=1) / span
        # A few peaks must not flatten the rest, and work of no value still shows.
        top = np.quantile(rate[rate > 0], 0.98) if rate.any() else 1
        total = _FULL * (0.08 + 0.92 * np.minimum(rate / top, 1))
        heights = total[:, None] * count / np.maximum(count.sum(axis=1), 1)[:, None]
        low = (np.arange(cells) // _BINS + _FULL / 2)[:, None] - heights.cumsum(axis=1)
        parts = begin[:, None], end[:, None], low, low + heights, np.array([2, 1, 0]), count
        return Bars(*(part[count > 0] for part in np.broadcast_arrays(*parts)))

    def changeovers(self, places: Array, bars: Bars) -> Bars:
        """The changeovers before the single `bars` of `places`."""
        order = np.argsort(self.machines, kind="stable")
        free = np.zeros(len(order))
        follows = self.machines[order][1:] == self.machines[order][:-1]
        free[order[1:]] = np.where(follows, self.finishes[order][:-1], 0)
        if stations := self.line.shop.stations:
            free = np.maximum(free, np.array([it.ready / HOUR for it in stations])[self.machines])
        free = free if self.releases is None else np.maximum(free, self.releases)
        thin = {"low": bars.low + _THICKNESS / 4, "high": bars.high - _THICKNESS / 4}
        bars = bars._replace(begin=free[places], end=bars.begin, **thin)
        return Bars(*(part[self.schedule._timing("changeover")[places] > 0] for part in bars))

    def closed(self) -> Array:
        """Rows of begin, end, low and high, where machines do not work."""
        lanes = len(self.lanes())
        if not self._is_staggered:
            bands = [(0, -0.6, max(lanes, 1) - 0.4)]
        else:
            own = self.machines[self.places].tolist() if self.by_order else range(lanes)
            bands = [(machine, at - 0.5, at + 0.5) for at, machine in enumerate(own)]
            bands *= self.by_order or self._per_lane == 1
        spans = {machine: self.line.closed(machine) for machine in {band[0] for band in bands}}
        rows = [(*span, low, high) for machine, low, high in bands for span in spans[machine]]
        return np.array(rows).reshape(-1, 4)

    def height(self) -> float:
        """In inches."""
        lanes = len(self.lanes())
        each = (0.3 if lanes <= 15 else 0.16) if self.by_order else (0.7 if lanes <= 6 else 0.3)
        return max(2.4, 1.5 + each * lanes)
