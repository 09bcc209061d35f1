"""How long the orders take, from any of the forms that `t` takes."""

import contextlib
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import Reading
from .._base.types import Array, Duration
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import ArrayColumn
from .._reading import money, spans
from .._reading.source import Source, Style
from .._reading.times import has_units
from . import roles
from .orders import Orders
from .roster import Roster
from .shop import FAR, Shop

Durations: TypeAlias = int | _core.Times | list[Array]
"""Microseconds for all; one for each order; or for each machine, with -1 for "not here"."""


class Found(NamedTuple):
    durations: Durations
    name: str | None = None
    unit: str | None = None
    """That of the column's plain numbers."""
    is_assumed: bool = False


def read(orders: Orders, t: Duration, shop: Shop, *, is_quiet: bool = False) -> Found:
    if type(t) is int and 0 < t < 2**30:
        return Found(t * HOUR)
    reader = _Reader(orders, shop, shop.style(is_quiet))
    return Found(reader.per_machine(t)) if isinstance(t, Mapping) else reader.shared(t)


def one(t: Duration, shop: Shop, *, is_quiet: bool = False) -> int:
    if isinstance(t, str) and shop.has_short_days and not is_quiet:
        spans.doubt_days("`t`", t)
    return arguments.duration(t)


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
    style: Style

    def shared(self, t: Duration) -> Found:
        if factors := self._factors(t, "t"):
            return self._product(factors)
        return Found(one(t, self.shop, is_quiet=self.style.is_quiet))

    def per_machine(self, t: Mapping[Any, Any]) -> list[Array]:
        roster, lists = Roster(self.shop), dict[int, Array]()
        for machine, given in t.items():
            if (at := roster.find(machine)) is None:
                raise InputError(f"`t`: {roster.unknown(machine)}, or add it to `machines`")
            if at in lists:
                raise InputError(f"`t` gives machine {machine!r} twice; remove one")
            lists[at] = times = np.full(len(self.orders), -1, np.int64)
            if not (factors := self._factors(given, option := f"t[{machine!r}]")):
                times[:] = -1 if labels.is_missing(given) else arguments.span(given, option)
                continue
            rows = np.arange(len(times))
            for source in factors:
                rows = np.intersect1d(rows, labels.filled(source.column)[0], assume_unique=True)
            if len(rows):
                found = self._product([source.rows(rows) for source in factors])
                assert isinstance(found.durations, _core.Times)
                times[rows] = micros = self.shop.elapsed(found.durations)
                if len(bad := rows[(micros < 0) | (micros >= FAR)]):
                    cause = "a duration must be 0 or more; leave it empty to rule the machine out"
                    raise self.orders._place.error(bad[0], found.name, cause)
        return [lists.get(at, np.empty(0, np.int64)) for at in range(max(lists, default=0) + 1)]

    def _factors(self, t: Duration, option: str) -> list[Source]:
        if isinstance(t, str):
            named = self.orders._named()
            found = positions([name for name, _ in named], t)
            return [Source(*named[at], self.orders._place, self.style) for at in found]
        return [self.orders._source(t, option, self.style)] if arguments.is_sequence(t) else []

    def _product(self, factors: list[Source]) -> Found:
        """The factor that has a unit, or else the last, is the duration. The others are counts."""

        def rank(at: int) -> tuple[bool, bool, int]:
            column = factors[at].column
            return len(column) > 0 and has_units(column), spans.unit_of(factors[at]) is not None, at

        own = factors[max(range(len(factors)), key=rank) if len(factors) > 1 else 0]
        times, unit, is_assumed = spans.read(
            own, spans.unit_of(own), has_short_days=self.shop.has_short_days
        )
        name = " * ".join(str(source.name) for source in factors)
        if counts := [source for source in factors if source is not own]:
            hours = times.array() * money.product(counts).array().astype(float)
            with Reading(own.place, name):
                times = convert.durations(ArrayColumn(hours), None)[0]
        return Found(times, name, unit, is_assumed)
