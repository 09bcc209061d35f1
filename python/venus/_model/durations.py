"""How long the orders take, from any of the forms that `t` takes."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import Place, Reading, warn
from .._base.types import Array, Duration
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import ArrayColumn, Column, as_column
from . import headers, roles
from .deadlines import has_units
from .orders import Orders
from .shop import FAR, Roster, Shop

Durations: TypeAlias = int | _core.Times | list[Array]
"""Microseconds for all; one for each order; or for each machine, with -1 for "not here"."""

_DAYS = re.compile(r"[1-9]\d*(\.\d+)?\s*(d|days?|zi|zile|w|wks?|weeks?)\b|\.\d+\s*d", re.I)


class Found(NamedTuple):
    durations: Durations
    name: str | None = None
    unit: str | None = None
    """That of the column's plain numbers."""
    is_assumed: bool = False


def read(orders: Orders, t: Duration, shop: Shop, *, is_quiet: bool = False) -> Found:
    if type(t) is int and 0 < t < 2**30:
        return Found(t * HOUR)
    reader = _Reader(orders, shop, is_quiet)
    return Found(reader.per_machine(t)) if isinstance(t, Mapping) else reader.shared(t)


def take(durations: Durations, rows: Array) -> Durations:
    if isinstance(durations, list):
        return [times[rows] if len(times) else times for times in durations]
    return durations if isinstance(durations, int) else durations.take(rows)


def positions(names: list[str], t: str) -> list[int]:
    """The column that `t` names, or those of its product. It is empty for a duration."""
    t = arguments.text(t)
    if t not in names:
        with contextlib.suppress(InputError):
            _core.duration(t)
            return []
    try:
        return roles.factors(names, t, "t") or [_core.find_column(names, t, "t")]
    except InputError as error:
        raise InputError(f'{error}; or give a duration, such as `t="90min"`') from None


class _Reader(NamedTuple):
    orders: Orders
    shop: Shop
    is_quiet: bool

    def shared(self, t: Duration) -> Found:
        if columns := self._columns(t, "t"):
            return self._product(columns, self.orders._place, isinstance(t, str))
        if isinstance(t, str):
            self._doubt_days("`t`", t)
        return Found(arguments.duration(t))

    def per_machine(self, t: Mapping[Any, Any]) -> list[Array]:
        roster, lists, place = Roster(self.shop), dict[int, Array](), self.orders._place
        for machine, given in t.items():
            if (at := roster.find(machine)) is None:
                raise InputError(f"`t`: {roster.unknown(machine)}, or add it to `machines`")
            if at in lists:
                raise InputError(f"`t` gives machine {machine!r} twice; remove one")
            lists[at] = times = np.full(len(self.orders), -1, np.int64)
            if not (columns := self._columns(given, option := f"t[{machine!r}]")):
                times[:] = -1 if labels.is_missing(given) else arguments.span(given, option)
                continue
            rows = np.arange(len(times))
            for _, column in columns:
                rows = np.intersect1d(rows, labels.filled(column)[0], assume_unique=True)
            if len(rows):
                some = [(name, labels.some(column, rows)) for name, column in columns]
                found = self._product(some, place.of(rows), isinstance(given, str))
                assert isinstance(found.durations, _core.Times)
                times[rows] = micros = self.shop.elapsed(found.durations)
                if len(bad := rows[(micros < 0) | (micros >= FAR)]):
                    cause = "a duration must be 0 or more; leave it empty to rule the machine out"
                    raise place.error(bad[0], found.name, cause)
        return [lists.get(at, np.empty(0, np.int64)) for at in range(max(lists, default=0) + 1)]

    def _columns(self, t: Duration, option: str) -> list[tuple[str, Column]]:
        if isinstance(t, str):
            named = self.orders._named()
            return [named[at] for at in positions([name for name, _ in named], t)]
        if not arguments.is_sequence(t):
            return []
        column, count = as_column(t, option), len(self.orders)
        if len(column) != count:
            raise InputError(
                f"`{option}` has {len(column)} durations for {count} orders; give one each"
            )
        return [(option, column)]

    def _product(self, columns: list[tuple[str, Column]], place: Place, is_named: bool) -> Found:
        """The factor that has a unit, or else the last, is the duration. The others are counts."""
        units = [
            headers.unit(n, c.unit, of_duration=True) if is_named else None for n, c in columns
        ]
        is_span = [len(column) > 0 and has_units(column) for _, column in columns]
        at = max(range(len(columns)), key=lambda at: (is_span[at], units[at] is not None, at))
        (name, column), unit = columns[at], units[at]
        with Reading(place, name):
            times, rounded = convert.durations(
                column, self.shop.decimal, (unit and unit.micros) or HOUR
            )
        if len(columns) > 1:
            others = [other for other in range(len(columns)) if other != at]
            counts = roles.values(columns, others, place, self.shop.decimal).array().astype(float)
            name = " * ".join(name for name, _ in columns)
            with Reading(place, name):
                times = convert.durations(ArrayColumn(times.array() * counts), None)[0]
        if rounded is not None:
            where = place.rows([rounded], 1, name)
            warn(f"{where}: durations such as this one are rounded to a whole microsecond")
        if is_span[at]:
            if self._has_short_days():
                texts = (item for item in labels.distinct(column)[1] if isinstance(item, str))
                self._doubt_days(f'column "{name}"', next(filter(_DAYS.search, texts), ""))
            return Found(times, name)
        if unit and not unit.micros and not self.is_quiet:
            warn(
                f'column "{name}" is read as hours, since "{unit.name}" has no fixed length; '
                "convert it, and rename it to end with (hours)"
            )
        self._doubt_days(f'column "{name}"', f"1 {unit.name}" if unit else "")
        return Found(
            times, name, unit.name if unit and unit.micros else "hours", is_named and not unit
        )

    def _has_short_days(self) -> bool:
        calendars = [self.shop.calendar, *(station.calendar for station in self.shop.stations)]
        return any(it and "00:00-24:00" not in it._hours for it in calendars)

    def _doubt_days(self, where: str, text: str) -> None:
        if _DAYS.search(text) and self._has_short_days() and not self.is_quiet:
            warn(
                f"{where}: a day counts as 24 working hours, which is more than one day of the "
                "calendar; give the duration in hours"
            )
