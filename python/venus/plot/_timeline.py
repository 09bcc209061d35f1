"""The stretch of time that a chart shows. Charts count in hours after the start."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments, zones
from .._base.arguments import HOUR
from .._base.messages import Reading, wrong_type
from .._base.types import Array
from .._core import InputError
from .._reading.source import Source
from .._results.plan import Plan
from .._shop.shop import Shop

LOST, PARTLY_LOST, KEPT = range(3)
# Short of where the core's times or an axis would overflow.
_FURTHEST = 1e28
# The years 200 to 9800, in hours since 1970. Date axes need room for ticks on either side.
_DATES = (-1770 * 8766, 7830 * 8766)
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc)


@dataclass(frozen=True)
class Timeline:
    shop: Shop
    begin: float
    end: float

    @classmethod
    def of_window(cls, shop: Shop, window: Any) -> "Timeline":
        if not arguments.is_sequence(window) or len(ends := list(window)) != 2:
            raise wrong_type("window", "a pair (from, to) of dates or of hours", window)
        with Reading("`window`", noun="time"):
            begin, end = (
                float(
                    _hours(shop.times(Source.single(time, "`window`", shop.style()), "time"), shop)[
                        0
                    ]
                )
                for time in ends
            )
        if not begin < end:
            raise InputError(f"`window` runs from {ends[0]} to {ends[1]}; put the earlier first")
        return cls(shop, begin, end)

    @classmethod
    def of_deadlines(cls, schedule: Plan) -> "Timeline":
        """From the start to the last deadline, without outliers that would squeeze the rest."""
        due, shop = deadlines(schedule)[dated_orders(schedule)], schedule._case.shop
        if not len(due):
            return cls(shop, 0, 24)
        low, high = np.quantile(due, 0.1, method="higher"), np.quantile(due, 0.9, method="lower")
        low, high = min(low, 0), max(high, 0)
        reach = 4 * (high - low) or np.inf
        near = due[(low - reach <= due) & (due <= high + reach)]
        begin, end = float(near.min(initial=0)), float(near.max(initial=0))
        margin = 0.03 * (end - begin) or 1
        return cls(shop, begin - margin * (begin < 0), end + margin)

    def __getstate__(self) -> dict[str, Any]:
        """A figure may be pickled, and the core's shop cannot be."""
        return {name: value for name, value in vars(self).items() if name != "_shop"}

    @cached_property
    def _shop(self) -> _core.Shop:
        return self.shop.core()

    @cached_property
    def zone(self) -> dt.tzinfo:
        """Naive times are drawn as if they were in UTC."""
        return zones.tzinfo(self.shop.zone) or dt.timezone.utc

    @property
    def dated(self) -> bool:
        return self.has_date(self.begin) and self.has_date(self.end)

    def has_date(self, hours: float) -> bool:
        start = self.shop.start
        return start is not None and _DATES[0] < start / HOUR + hours < _DATES[1]

    def date(self, hours: float) -> dt.datetime:
        since_epoch = dt.timedelta(microseconds=(self.shop.start or 0) + round(hours * HOUR))
        return (_EPOCH + since_epoch).astimezone(self.zone)

    def midnights(self, begin: float, end: float) -> list[float]:
        """Those between two times."""
        first, found = self.date(begin), list[float]()
        for day in range(1, int((end - begin) / 24) + 3):
            night = dt.datetime.combine(first.date() + dt.timedelta(day), dt.time(), self.zone)
            found.append(begin + (night.timestamp() - first.timestamp()) / 3600)
        return [time for time in found if time < end - 1e-6]

    def text(self, hours: float) -> str:
        if self.has_date(hours):
            return f"{self.date(hours + 1e-6):%Y-%m-%d %H:%M}"
        return f"hour {hours:,.10g}"

    def label(self, noun: str) -> str:
        if not self.dated:
            return f"{noun} (hours after the start)"
        return f"{noun} ({self.shop.zone})" if self.shop.zone else noun

    def grid(self, due: Array) -> tuple[Array, list[int]]:
        """Times to sample a curve at, in hours and microseconds. Few deadlines are hit exactly."""
        micros = set(map(round, (np.linspace(self.begin, self.end, 1000) * HOUR).tolist()))
        if len(due) <= 1000:
            shown = due[(self.begin <= due) & (due <= self.end)]
            micros.update(map(round, (shown * HOUR).tolist()))
        times = sorted(micros)
        return np.array(times, dtype=float) / HOUR, times

    def closed(self, machine: int = 0) -> Array:
        """The spans in which a machine is closed, unless they are too many to tell apart."""
        begin, end = round(self.begin * HOUR), round(self.end * HOUR)
        spans = self._shop.closed_spans(machine, begin, end, 150)
        if spans is None and self.shop.stations:
            own = self.shop.stations[machine]
            spans = [(a, b) for a, b in [(0, own.ready), *own.down[:1000]] if a < b]
        return np.array([[time / HOUR for time in span] for span in spans or []]).reshape(-1, 2)


def fates(schedule: Plan) -> Array:
    """`KEPT`, `PARTLY_LOST` or `LOST`, in input order."""
    if not schedule._case.terms.has_charges:
        return np.where(schedule.on_time, KEPT, LOST)
    losses = schedule.losses
    if routes := schedule._case.terms.routes:
        losses = np.bincount(routes.order, losses)[routes.order]
    is_partial = losses < schedule._case.orders.values.astype(float)
    return np.where(schedule.on_time, KEPT, np.where(is_partial, PARTLY_LOST, LOST))


def dated_orders(schedule: Plan) -> Any:
    """Picks a row of each order that has a deadline."""
    if (routes := schedule._case.terms.routes) is None:
        return slice(None)
    return schedule._last_steps[~routes.undated[schedule._last_steps]]


def deadlines(schedule: Plan) -> Array:
    """In input order."""
    return _hours(schedule._case.deadlines, schedule._case.shop)


def _hours(times: _core.Times, shop: Shop) -> Array:
    data = times.array()
    hours = (data.view(np.int64) - (shop.start or 0)) / HOUR if data.dtype.kind == "M" else data
    return drawable(hours)


def drawable(hours: Array) -> Array:
    return np.asarray(hours.astype(float).clip(-_FURTHEST, _FURTHEST))
