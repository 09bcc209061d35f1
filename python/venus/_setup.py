"""From the arguments of `solve` to a problem for the core."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _arguments, _core, _reading
from ._arguments import HOUR, Options
from ._calendar import Calendar
from ._columns import (
    ArrayColumn,
    CodedColumn,
    Column,
    TimesColumn,
    ValuesColumn,
    as_column,
    objects,
)
from ._core import InputError
from ._messages import Reading, warn
from ._orders import Orders
from ._table import Columns, joined
from ._types import Array, DueTime, Duration, Machines, Start


@dataclass(slots=True)
class Shop:
    """The settings of a solve, as plain data."""

    start: int | None
    zone: str | None
    machines: int | list[str]
    machine_names: list[Any] | None
    calendar: Calendar | None
    due_time: int | None
    dayfirst: bool | None
    decimal: str | None

    def core(self) -> _core.Shop:
        calendar = self.calendar._core if self.calendar else None
        return _core.Shop(self.start, self.zone, self.machines, calendar)

    @property
    def machine_count(self) -> int:
        return self.machines if isinstance(self.machines, int) else len(self.machines)

    def time(self, given: Any, due_time: int | None = None) -> _core.Times:
        """One number of hours, or one date in the shop's zone."""
        time = _reading.deadlines(_single(given), self.dayfirst, self.decimal)
        return time if "hours" in time.scale else self.core().align(time, due_time)

    def with_machines(self, machines: Machines) -> "Shop":
        speeds, names = _arguments.machines(machines)
        return replace(self, machines=speeds, machine_names=names)


class Setup:
    """Orders, their durations and a shop. `deadlines` are the orders', as the shop reads them."""

    __slots__ = ("deadlines", "durations", "orders", "problem", "shop")

    def __init__(
        self,
        orders: Orders,
        deadlines: _core.Times,
        durations: int | _core.Times,
        shop: Shop,
        core: _core.Shop | None = None,
    ) -> None:
        self.orders, self.deadlines, self.durations, self.shop = orders, deadlines, durations, shop
        self.problem = _core.Problem(orders._values, deadlines, durations, core or shop.core())

    def take(self, rows: Array) -> "Setup":
        each = self.durations if isinstance(self.durations, int) else self.durations.take(rows)
        return Setup(self.orders._take(rows), self.deadlines.take(rows), each, self.shop)

    def new_order(self, value: Any, deadline: Any) -> tuple[_core.Values, _core.Times]:
        """One more order, read as the others were."""
        plain = type(value) in (int, float) and type(deadline) in (int, float)
        if plain and 0 <= value < 2**53 and abs(deadline) < 2**53:
            # Reading costs more than the quote itself, so plain numbers take a short cut.
            return _core.plain_order(value, deadline)
        with Reading("`value`"):
            worth = _reading.values(_single(value), self.shop.decimal)
        with Reading("`deadline`"):
            return worth, self.shop.time(deadline, self.shop.due_time)

    def table(self, rows: Array, machine: Array, times: list[Array], on_time: Array) -> Columns:
        """The result's columns for `rows`. `times` are their starts and finishes, or empty."""
        orders, shop = self.orders, self.shop
        rows = rows.astype(np.uint32)
        deadlines = self.deadlines.take(rows)
        if times:
            with Reading("a deadline cannot be shown as a date"):
                deadlines = shop.core().dated(deadlines)
        names = shop.machine_names
        ours: dict[str, Column] = {
            "id": orders._ids.take(rows),
            "value": ValuesColumn(orders._values.take(rows)),
            "deadline": TimesColumn(deadlines),
            "machine": CodedColumn(objects(names), machine) if names else ArrayColumn(machine),
            **{
                n: ArrayColumn(t, shop.zone)
                for n, t in zip(("start", "finish"), times, strict=False)
            },
            "on_time": ArrayColumn(on_time),
        }
        return joined(ours, ((name, column.take(rows)) for name, column in orders._others))


def _single(item: Any) -> Column:
    return as_column([_arguments.unwrapped(item)], "item")


def prepare_plain(orders: Orders, hours: int) -> Setup:
    """`prepare` with no options. The shop is kept, as a tiny solve costs less than making it."""
    if orders._plain_shop is None:
        shop = prepare(orders, hours, Options()).shop
        orders._plain_shop = shop, shop.core()
    return Setup(orders, orders._deadlines, hours * HOUR, *orders._plain_shop)


def prepare(
    orders: Orders,
    t: Duration,
    options: Options,
    start: Start = None,
    due_time: DueTime = None,
    machines: Machines = 1,
    calendar: Calendar | str | None = None,
) -> Setup:
    """Check the arguments against each other."""
    text = orders._start if start is None else _arguments.start_text(start)
    begin, zone = _core.origin(text, orders._deadlines, options.dayfirst)
    speeds, names = _arguments.machines(machines)
    if not (calendar is None or isinstance(calendar, Calendar)):
        calendar = Calendar(calendar)
    due = _arguments.due_time(due_time)
    shop = Shop(begin, zone, speeds, names, calendar, due, options.dayfirst, options.decimal)
    return in_shop(orders, t, shop)


def in_shop(orders: Orders, t: Duration, shop: Shop) -> Setup:
    deadlines = orders._deadlines
    if shop.due_time is not None and "hours" in deadlines.scale and len(orders):
        raise InputError("`due_time` applies to dates, and these deadlines are hours; leave it out")
    if shop.zone is not None or shop.due_time is not None:
        with Reading(orders._place, orders._names[1]):
            deadlines = shop.core().align(deadlines, shop.due_time)
    return with_durations(orders, deadlines, t, shop)


def with_durations(orders: Orders, deadlines: _core.Times, t: Duration, shop: Shop) -> Setup:
    if type(t) is int and 0 < t < 2**30:
        return Setup(orders, deadlines, t * HOUR, shop)
    found = _duration_column(orders, t)
    if found is None:
        return Setup(orders, deadlines, _arguments.duration(t), shop)
    name, column = found
    if len(column) != len(orders):
        raise InputError(f"`t` has {len(column)} durations for {len(orders)} orders; give one each")
    with Reading(orders._place, name):
        durations, rounded = _reading.durations(column, shop.decimal)
        setup = Setup(orders, deadlines, durations, shop)
    if rounded is not None:
        where = orders._place.rows([rounded], 1, name)
        warn(f"{where}: durations such as this one are rounded to a whole microsecond")
    return setup


def _duration_column(orders: Orders, t: Duration) -> tuple[str, Column] | None:
    if _arguments.is_sequence(t):
        return "t", as_column(t, "t")
    if not isinstance(t, str):
        return None
    named = orders._named()
    at = duration_position([name for name, _ in named], t)
    return None if at is None else named[at]


def duration_position(names: list[str], t: str) -> int | None:
    """The column that `t` names, or `None` if it is a duration."""
    t = _arguments.text(t)
    if t not in names:
        with contextlib.suppress(InputError):
            _core.duration(t)
            return None
    try:
        return _core.find_column(names, t, "t")
    except InputError as error:
        raise InputError(f'{error}; or give a duration, such as `t="90min"`') from None
