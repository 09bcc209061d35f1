"""How long the orders take, from any of the forms that `t` takes."""

import contextlib
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Reading, warn
from .._base.types import Array, Duration
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import Column, as_column
from .orders import Orders
from .shop import FAR, Roster, Shop

Durations: TypeAlias = int | _core.Times | list[Array]
"""Microseconds for all; one for each order; or for each machine, with -1 for "not here"."""


def read(orders: Orders, t: Duration, shop: Shop) -> tuple[Durations, str | None]:
    """The durations, and the name of their column if they have one."""
    if type(t) is int and 0 < t < 2**30:
        return t * arguments.HOUR, None
    if isinstance(t, Mapping):
        return _per_machine(orders, t, shop), None
    found = _column(orders, t)
    if found is None:
        return arguments.duration(t), None
    return _times(orders, *found, shop, np.arange(0)), found[0]


def take(durations: Durations, rows: Array) -> Durations:
    if isinstance(durations, list):
        return [times[rows] if len(times) else times for times in durations]
    return durations if isinstance(durations, int) else durations.take(rows)


def _times(orders: Orders, name: str, column: Column, shop: Shop, rows: Array) -> _core.Times:
    """`rows` are those that `column` has, if it does not have all."""
    place = orders._place.of(rows) if len(rows) else orders._place
    with Reading(place, name):
        durations, rounded = convert.durations(column, shop.decimal)
    if rounded is not None:
        where = place.rows([rounded], 1, name)
        warn(f"{where}: durations such as this one are rounded to a whole microsecond")
    return durations


def _per_machine(orders: Orders, t: Mapping[Any, Any], shop: Shop) -> list[Array]:
    roster, lists = Roster(shop), dict[int, Array]()
    for machine, given in t.items():
        if (at := roster.find(machine)) is None:
            raise InputError(f"`t`: {roster.unknown(machine)}, or add it to `machines`")
        if at in lists:
            raise InputError(f"`t` gives machine {machine!r} twice; remove one")
        lists[at] = times = np.full(len(orders), -1, np.int64)
        if given is None:
            continue
        if (found := _column(orders, given, f"t[{machine!r}]")) is None:
            times[:] = arguments.span(given, f"t[{machine!r}]")
            continue
        rows, cells = labels.filled(found[1])
        if len(rows):
            times[rows] = micros = shop.elapsed(_times(orders, found[0], cells, shop, rows))
            if len(bad := rows[(micros < 0) | (micros >= FAR)]):
                cause = "a duration must be 0 or more; leave it empty to rule the machine out"
                raise orders._place.error(bad[0], found[0], cause)
    return [lists.get(at, np.empty(0, np.int64)) for at in range(max(lists, default=0) + 1)]


def _column(orders: Orders, t: Duration, option: str = "t") -> tuple[str, Column] | None:
    if arguments.is_sequence(t):
        column = as_column(t, option)
        if len(column) != len(orders):
            raise InputError(
                f"`{option}` has {len(column)} durations for {len(orders)} orders; give one each"
            )
        return option, column
    if not isinstance(t, str):
        return None
    named = orders._named()
    at = position([name for name, _ in named], t)
    return None if at is None else named[at]


def position(names: list[str], t: str) -> int | None:
    """The column that `t` names, or `None` if it is a duration."""
    t = arguments.text(t)
    if t not in names:
        with contextlib.suppress(InputError):
            _core.duration(t)
            return None
    try:
        return _core.find_column(names, t, "t")
    except InputError as error:
        raise InputError(f'{error}; or give a duration, such as `t="90min"`') from None
