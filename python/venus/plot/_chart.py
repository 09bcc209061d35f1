"""The layout of a Gantt chart, which Matplotlib and Plotly both draw."""

import heapq
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base import arguments
from .._base.arguments import HOUR
from .._base.types import Array
from .._core import InputError
from .._frames.display import counted, label, texts
from .._results import by_order, waits
from .._results.plan import Plan
from .._shop.roster import Roster
from . import _style
from ._fold import Fold
from ._timeline import LOST, Timeline, deadlines, drawable, fates

MOST_ROWS = 60
_MOST_ASKED_ROWS, _BINS, _THICKNESS = 500, 200, 0.7
# Machines get a lane each up to the first of these, or the second in a shop with centres.
_MOST_LANES = 24, 200
_FULL = 0.86


class Bars(NamedTuple):
    """Rectangles, in hours across and in lanes down."""

    begin: Array
    end: Array
    low: Array
    high: Array
    fate: Array
    orders: Array
    """How many rows each stands for."""
    places: Array
    """The place of each in the sequence, if it stands for one."""

    def where(self, chosen: Any) -> "Bars":
        return Bars(*(part[chosen] for part in self))


class Load(NamedTuple):
    places: list[int]
    name: str


class Chart:
    """A row for each order if they are few and have one step, and else a lane for each machine."""

    def __init__(
        self,
        schedule: Plan,
        window: Any,
        most_rows: int = MOST_ROWS,
        by: str | None = None,
        *,
        elapsed: bool = False,
        centres: Any = None,
    ) -> None:
        _style.check(schedule)
        if by not in (None, "order", "machine"):
            raise InputError(f'`by` is {by!r}; a chart has a row for each "order" or "machine"')
        self.schedule, case = schedule, schedule._case
        self._picked = None if centres is None else _lanes_of(schedule, centres)
        """The machines that have lanes, if only some do."""
        by = by or (None if centres is None else "machine")
        # All in running sequence.
        self.starts, self.finishes = (
            drawable(schedule._timing(f"{end} hours")) for end in ("start", "finish")
        )
        self.fate, self.machines = fates(schedule)[schedule.sequence], schedule._timing("machine")
        self.due, routes = deadlines(schedule)[schedule.sequence], case.terms.routes
        if routes:
            self.due[routes.undated[schedule.sequence]] = np.nan
        self.releases = (
            None if case.terms.release is None else case.terms.release[schedule.sequence] / HOUR
        )
        self.has_steps = schedule._core.orders() < len(schedule)

        most_rows = {
            None: -1 if self.has_steps else most_rows,
            "order": _MOST_ASKED_ROWS,
            "machine": -1,
        }[by]
        whole = window is None and schedule._core.orders() <= most_rows
        if window is None:
            self.line = Timeline(case.shop, 0, self._reach(with_deadlines=whole))
        else:
            self.line = (
                window if isinstance(window, Timeline) else Timeline.of_window(case.shop, window)
            )
        self.fold = Fold(self.line, elapsed=elapsed)
        inside = (self.starts < self.line.end) & (self.finishes > self.line.begin)
        self.places = np.flatnonzero(inside | whole | isinstance(window, Timeline))
        if self._picked is not None:
            held = waits.held(schedule, self.places)
            used = held.places[np.isin(held.members, self._picked)]
            self.places = np.union1d(
                self.places[np.isin(self.machines[self.places], self._picked)], used
            )
        self.rows = self.places
        """With a row for each order, a place of each."""
        if self.has_steps and most_rows > 0:
            self.places = np.flatnonzero(np.isin(schedule._orders, schedule._orders[self.places]))
            by_start = self.places[self.starts[self.places].argsort(kind="stable")]
            self.rows = by_start[
                np.sort(np.unique(schedule._orders[by_start], return_index=True)[1])
            ]
        self.by_order = len(self.rows) <= most_rows
        if by == "order" and not self.by_order:
            raise InputError(f"a chart has {most_rows} rows at most; choose fewer with `window`")
        self._zoomed = window is not None
        self._is_staggered = any(
            station.calendar or station.ready > 0 or station.down for station in case.shop.stations
        )
        most = _MOST_LANES[bool(case.shop.centres)]
        self._used = max(int(self.machines.max(initial=0)) + 1, min(len(case.shop.stations), most))
        self._per_lane = -(-self._used // most) if self._picked is None else 1
        self._lane_machines = range(self._used) if self._picked is None else self._picked.tolist()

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
        return "Order · machine" if self._used > 1 and not self.has_steps else "Order"

    def lanes(self) -> list[str]:
        if self.by_order:
            machines = map(self.machine_name, self.machines[self.rows].tolist())
            named = zip(self.ids(self.rows), machines, strict=True)
            return [
                id if self.lane_title == "Order" else f"{id} · {machine}" for id, machine in named
            ]
        firsts = range(0, self._used, self._per_lane)
        if self._per_lane == 1:
            return list(map(self.machine_name, self._lane_machines))
        return [f"{first:,}–{min(first + self._per_lane, self._used) - 1:,}" for first in firsts]

    def centres(self) -> list[tuple[str, float, float]]:
        """The name of each, and the edges of its lanes."""
        centres = [] if self.by_order else self.schedule._case.shop.centres
        if self._picked is not None:
            own = (
                (centre, np.flatnonzero(np.isin(self._picked, centre.machines)))
                for centre in centres
            )
            return [
                (label(centre.name), at[0] - 0.5, at[-1] + 0.5) for centre, at in own if len(at)
            ]
        edges = [
            (
                centre,
                centre.machines[0] / self._per_lane,
                (centre.machines[-1] + 1) / self._per_lane,
            )
            for centre in centres
        ]
        return [
            (label(centre.name), low - 0.5, high - 0.5)
            for centre, low, high in edges
            if low < self._used
        ]

    def ids(self, places: Array) -> list[str]:
        return texts(self.schedule._case.orders._ids.take(self.schedule.sequence[places]))

    def names(self, places: Array) -> list[str]:
        """What to write on each bar."""
        if not self.by_order:
            loads, ids = self.loads, self.ids(places)
            return [
                loads[at].name if at in loads else id
                for at, id in zip(places.tolist(), ids, strict=True)
            ]
        return list(map(self.machine_name, self.machines[places].tolist()))

    @cached_property
    def loads(self) -> dict[int, "Load"]:
        """Each oven's load, by the place of the step that stands for it."""
        plan, shop, routes = (
            self.schedule,
            self.schedule._case.shop,
            self.schedule._case.terms.routes,
        )
        if routes is None or not shop.has_special_machines or self.by_order:
            return {}
        numbers, found = plan._details.load[plan.sequence], dict[tuple[int, int], list[int]]()
        for at in np.flatnonzero(numbers).tolist():
            found.setdefault((self.machines[at], numbers[at]), []).append(at)
        loads = dict[int, Load]()
        for (machine, _), own in found.items():
            full = routes.size[plan.sequence[own]].sum() / (shop.stations[machine].capacity or 1)
            name = f"{', '.join(self.ids(np.array(own)))} ({full:.0%} full)"
            loads[min(own, key=self.fate.__getitem__)] = Load(own, name)
        return loads

    @cached_property
    def _names(self) -> list[str]:
        shop = self.schedule._case.shop
        names = [label(name) for name in shop.machine_names or []]
        for centre in (centre for centre in shop.centres if centre.name is not None):
            for at in (
                at for at in centre.machines if not names[at].startswith(label(centre.name))
            ):
                names[at] = f"{label(centre.name)} · {names[at]}"
        return names

    def machine_name(self, machine: int) -> str:
        return self._names[machine] if self._names else str(machine)

    def time_label(self) -> str:
        text, beyond = self.line.label("Time"), np.flatnonzero(self.finishes > self.line.end)
        text += f", in opening hours ({self.line.date(self.line.begin).year})" if self.fold else ""
        if self._zoomed or not len(beyond):
            return text
        count = len(np.unique(self.schedule._orders[beyond])) if self.has_steps else len(beyond)
        end = self.line.text(self.finishes[-1])
        return f"{text}\nWork on {counted(count, 'late order')} goes on until {end}"

    def can_part(self, per_lane: int) -> bool:
        """Whether each row can have a bar of its own."""
        busiest = np.bincount(self.machines[self.places] // self._per_lane).max(initial=0)
        return (
            self.by_order
            or self._picked is not None
            or (self._per_lane == 1 and busiest <= per_lane)
        )

    def single_bars(self, places: Array) -> Bars:
        """A step also has a bar in the lane of each member that it holds."""
        is_setter = np.zeros(len(places), bool)
        if self.by_order:
            orders = self.schedule._orders
            sorter = orders[self.rows].argsort()
            lane = sorter[np.searchsorted(orders[self.rows], orders[places], sorter=sorter)]
        else:
            others = [at for first, load in self.loads.items() for at in load.places if at != first]
            places = places[~np.isin(places, others)]
            held = waits.held(self.schedule, places)
            is_setter = np.append(np.zeros(len(places), bool), held.is_setter)
            places, lane = (
                np.append(places, held.places),
                np.append(self.machines[places], held.members),
            )
            if self._picked is not None:
                places, is_setter, lane = (
                    values[np.isin(lane, self._picked)] for values in (places, is_setter, lane)
                )
                lane = np.searchsorted(self._picked, lane)
        ends = self.starts[places], self.finishes[places]
        if is_setter.any():
            details, rows = self.schedule._details, self.schedule.sequence[places]
            setups = details.begin[rows] / HOUR, details.set_up[rows] / HOUR
            ends = np.where(is_setter, setups[0], ends[0]), np.where(is_setter, setups[1], ends[1])
        level, levels = _stacked(lane, *ends) if self.schedule._case.core.is_routed else (0, 1)
        low = lane + _THICKNESS * (level / levels - 0.5)
        return Bars(
            *ends, low, low + _THICKNESS / levels, self.fate[places], np.ones_like(places), places
        )

    def lives(self) -> Bars:
        """For each order with a row, the time from when it is first ready until it is finished."""
        plan = self.schedule
        ready, orders = waits.of(plan).ready[plan.sequence] / HOUR, plan._orders[self.rows]
        begin, end = by_order.firsts(plan, ready)[orders], drawable(plan._ends[0][orders])
        lane = np.arange(len(self.rows))
        return Bars(
            begin,
            end,
            lane - 0.07,
            lane + 0.07,
            self.fate[self.rows],
            np.ones_like(lane),
            self.rows,
        )

    def merged_bars(self) -> Bars:
        """A stack for each short stretch of a lane, as high as the value made there in an hour."""
        line, places = self.line, self.places
        starts, finishes = self.starts[places], self.finishes[places]
        stretch = ((starts - line.begin) / (line.end - line.begin) * _BINS).clip(0, _BINS - 1)
        cell = self.machines[places] // self._per_lane * _BINS + stretch.astype(np.int64)
        cells, part = _BINS * len(self.lanes()), 3 * cell + 2 - self.fate[places]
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
        parts = begin[:, None], end[:, None], low, low + heights, np.array([2, 1, 0]), count, 0
        return Bars(*(part[count > 0] for part in np.broadcast_arrays(*parts)))

    @property
    def setup_name(self) -> str:
        return "Set-up" if self.schedule._case.uses("setup") else "Changeover"

    def setups(self, bars: Bars) -> Bars:
        """The set-ups and changeovers before single `bars`. A setter's bar is one already."""
        schedule = self.schedule
        if schedule._case.terms.changeover is None and not schedule._case.uses("setup"):
            return bars.where(slice(0))
        free = waits.begins(schedule)[schedule.sequence] / HOUR
        bars = bars.where(free[bars.places] < bars.begin - 1e-9)
        margin = (bars.high - bars.low) / 4
        return bars._replace(
            begin=free[bars.places], end=bars.begin, low=bars.low + margin, high=bars.high - margin
        )

    def through_the_fold(self, bars: Bars) -> Bars:
        """A mark where single `bars` have work in hours that are folded away."""
        shop, spans, found = self.line.shop, self.fold.closed, list[tuple[int, float]]()
        usual, core = shop.usual_calendar(), shop.core()
        differs = [
            not station.pauses or shop.calendar_of(at) != usual
            for at, station in enumerate(shop.stations)
        ]
        for at in (
            np.flatnonzero(np.array(differs)[self.machines[bars.places]]) if any(differs) else ()
        ):
            machine, begin, end = int(self.machines[bars.places[at]]), bars.begin[at], bars.end[at]
            for low, high in spans[(spans[:, 0] < end) & (spans[:, 1] > begin)].tolist():
                times = round(max(low, begin) * HOUR), round(min(high, end) * HOUR)
                if not shop.stations[machine].pauses or core.open_between(machine, *times):
                    found.append((int(at), low))
        marks = np.array([time for _, time in found])
        return bars.where(np.array([at for at, _ in found], np.int64))._replace(
            begin=marks, end=marks
        )

    def closed(self) -> Array:
        """Rows of begin, end, low and high, where machines do not work."""
        lanes = len(self.lanes())
        if not self._is_staggered:
            bands = [(0, -0.6, max(lanes, 1) - 0.4)]
        elif self.by_order and self.has_steps:
            bands = []
        else:
            own = (
                self.machines[self.places].tolist()
                if self.by_order
                else self._lane_machines[:lanes]
            )
            bands = [(machine, at - 0.5, at + 0.5) for at, machine in enumerate(own)]
            bands *= self.by_order or self._per_lane == 1
        spans = {machine: self.line.closed(machine) for machine in {band[0] for band in bands}}
        rows = [(*span, low, high) for machine, low, high in bands for span in spans[machine]]
        closed = np.array(rows).reshape(-1, 4)
        widths = np.diff(self.fold.share(closed[:, :2]))[:, 0]
        return closed.compress(widths > 1e-4 * bool(self.fold), axis=0)

    def height(self) -> float:
        """In inches."""
        lanes = len(self.lanes())
        each = (0.3 if lanes <= 15 else 0.16) if self.by_order else (0.7 if lanes <= 6 else 0.3)
        return max(
            2.4, 1.5 + (each * lanes if self.by_order else min(each * lanes, 9 + lanes / 40))
        )


def _lanes_of(schedule: Plan, centres: Any) -> Array:
    roster, found = Roster(schedule._case.shop), list[int]()
    for name in centres if arguments.is_sequence(centres) else [centres]:
        if not (machines := roster.members(name)):
            raise InputError(f"`centres`: {roster.unknown(name)}")
        found += machines
    if not found:
        raise InputError("`centres` is empty; name those to draw")
    return np.unique(found)


def _stacked(lanes: Array, starts: Array, finishes: Array) -> tuple[Array, Array]:
    """Bars that overlap in a lane share its height: each one's level, and its lane's levels."""
    level, ends = np.zeros(len(lanes), np.int64), dict[int, list[tuple[float, int]]]()
    for at in starts.argsort(kind="stable").tolist():
        free = ends.setdefault(lanes[at], [])
        own = heapq.heappop(free)[1] if free and free[0][0] <= starts[at] + 1e-9 else len(free)
        heapq.heappush(free, (finishes[at], own))
        level[at] = own
    return level, np.array([len(ends[lane]) for lane in lanes.tolist()], np.int64)
