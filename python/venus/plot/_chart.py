"""The layout of a Gantt chart, which Matplotlib and Plotly both draw."""

from typing import Any, NamedTuple

import numpy as np

from .._display import counted, label, texts
from .._schedule import Schedule
from .._types import Array
from . import _style
from ._timeline import Timeline, deadlines, drawable

MOST_ROWS = 60
_MOST_LANES, _BINS, _THICKNESS = 24, 200, 0.7


class Bars(NamedTuple):
    """Rectangles, in hours across and in lanes down."""

    begin: Array
    end: Array
    low: Array
    high: Array
    on_time: Array
    orders: Array
    """How many orders each stands for."""


class Chart:
    """A row for each order if they are few, and else a lane for each machine."""

    def __init__(self, schedule: Schedule, window: Any, most_rows: int = MOST_ROWS) -> None:
        _style.check(schedule)
        self.schedule, shop = schedule, schedule._setup.shop
        # All in running sequence.
        self.starts, self.finishes = map(drawable, schedule._setup.problem.hours(schedule.sequence))
        self.on_time = schedule.on_time[schedule.sequence]
        self.due = deadlines(schedule)[schedule.sequence]
        self.machines = schedule._machines(0, len(schedule))

        whole = window is None and len(schedule) <= most_rows
        if window is None:
            self.line = Timeline(shop, 0, self._reach(with_deadlines=whole))
        else:
            self.line = Timeline.of_window(shop, window)
        inside = (self.starts < self.line.end) & (self.finishes > self.line.begin)
        self.places = np.flatnonzero(inside | whole)
        self.by_order = len(self.places) <= most_rows
        self._zoomed = window is not None
        self._used = int(self.machines.max(initial=0)) + 1
        self._per_lane = -(-self._used // _MOST_LANES)

    def _reach(self, *, with_deadlines: bool) -> float:
        """Where to end, so that late work and far deadlines do not squeeze the on-time work."""
        if not len(self.finishes):
            return 24
        last = self.finishes[-1]
        matters = max(self.finishes[self.on_time].max(initial=0), self.finishes[:5][-1])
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
        return texts(self.schedule._setup.orders._ids.take(self.schedule.sequence[places]))

    def machine_name(self, machine: int) -> str:
        names = self.schedule._setup.shop.machine_names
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
        return Bars(*ends, *sides, self.on_time[places], np.ones(len(places), np.int64))

    def merged_bars(self) -> Bars:
        """A bar for the on-time orders, and one for the late, in each short stretch of a lane."""
        line, places = self.line, self.places
        starts, finishes = self.starts[places], self.finishes[places]
        stretch = ((starts - line.begin) / (line.end - line.begin) * _BINS).clip(0, _BINS - 1)
        lane = self.machines[places] // self._per_lane
        cell = 2 * (lane * _BINS + stretch.astype(np.int64)) + self.on_time[places]
        cells = np.arange(2 * _BINS * _MOST_LANES)
        count = np.bincount(cell, minlength=len(cells))
        begin, end = np.full(len(cells), np.inf), np.full(len(cells), -np.inf)
        np.minimum.at(begin, cell, starts)
        np.maximum.at(end, cell, finishes)

        # Where the two sides take turns within a stretch, they share the height of the lane.
        other, on_time = cells ^ 1, cells % 2 == 1
        mixed = (begin < end[other]) & (begin[other] < end)
        height = _THICKNESS * np.where(mixed, count / np.maximum(count + count[other], 1), 1)
        low = cells // (2 * _BINS) + np.where(on_time, _THICKNESS / 2 - height, -_THICKNESS / 2)
        begin = np.where(mixed, np.minimum(begin, begin[other]), begin)
        end = np.where(mixed, np.maximum(end, end[other]), end)
        return Bars(*(part[count > 0] for part in (begin, end, low, low + height, on_time, count)))

    def height(self) -> float:
        """In inches."""
        lanes = len(self.lanes())
        each = (0.3 if lanes <= 15 else 0.16) if self.by_order else (0.5 if lanes <= 8 else 0.25)
        return max(2.4, 1.5 + each * lanes)
