"""What is handed to the floor: part of a plan, and a list for each centre and each person."""

from itertools import compress, islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import wrong_type
from .._base.types import Array
from .._case.earlier import EXTRACT
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, CodedColumn, Column, objects
from .._frames.display import counted, label, span
from .._frames.table import Columns, joined
from .._options.calendar import ALWAYS
from . import risk, waits
from .plan import Plan

RULE = "A free machine takes the ready step with the lowest priority number."
_TITLES = {
    "on_time": "On time",
    "id": "Order",
    "setup_start": "Set-up from",
    "setup_using": "Setter",
}
_TIMES = ("start", "finish", "setup_start")


class WorkList(NamedTuple):
    title: str
    note: str
    places: Array
    columns: list[tuple[str, Column]]


class Handover:
    def __init__(
        self, plan: Plan, days: Any = None, columns: Any = None, money: Any = True
    ) -> None:
        if not isinstance(money, bool | np.bool_):
            raise wrong_type("money", "True or False", money)
        self.plan, self.money, self.days = plan, bool(money), days
        self.end = None if days is None else _end_of(plan, arguments.whole(days, "days"))
        """The microseconds after the start before which the work begins."""
        whole, others = plan._columns(), [name for name, _ in plan._case.orders._others]
        names = list(whole)
        self.ours = names[: len(names) - len(others)]
        self.ours = [column for column in self.ours if money or column not in ("value", "loss")]
        theirs = names[len(names) - len(others) :]
        self.theirs = (
            theirs * bool(money)
            if columns is None
            else _picked(plan, columns, dict(zip(others, theirs, strict=True)))
        )
        self.is_picked = columns is not None
        self.columns = {name: whole[name] for name in self.ours + self.theirs}
        self._places = None
        if self.end is not None:
            self._places = np.flatnonzero(waits.begins(plan)[plan.sequence] < self.end)

    @property
    def places(self) -> Array:
        return np.arange(len(self.plan)) if self._places is None else self._places

    @property
    def extract(self) -> str | None:
        """What marks a file that is not the whole plan."""
        parts = [counted(self.days or 0, "day")] * (self.end is not None) + ["no money"] * (
            not self.money
        )
        return f"extract of a plan: {', '.join(parts)}" if parts else None

    def table(self) -> Columns:
        if self.extract is None:
            return self.columns
        own = [(name, column.take(self.places)) for name, column in self.columns.items()]
        mark = CodedColumn(objects([self.extract]), np.zeros(len(self.places), np.int64))
        found = joined({EXTRACT: mark}, own)
        del found[EXTRACT]
        return found | {EXTRACT: mark}

    def rounded(self) -> Columns:
        """Our figures, and fractions that never end, to what a reader has use for."""
        plan, found = self.plan, dict(self.columns)
        for name, column in found.items():
            data, is_ours = column.array(), name in self.ours
            if name == "changeover" and is_ours:
                found[name] = _spans(data)
            elif name == "loss" and is_ours:
                found[name] = ArrayColumn(data.round(2) if plan.loss >= 1 else data)
            elif name in _TIMES and data.dtype.kind == "M":
                found[name] = self.to_the_minute(column)
            elif name != "id" and data.dtype.kind == "f":
                with np.errstate(all="ignore"):
                    is_endless = (
                        (np.abs(data) >= 0.01) & (np.abs(data) < 1e9) & (data.round(6) != data)
                    )
                    found[name] = ArrayColumn(np.where(is_endless, data.round(3), data))
        return found

    def to_the_minute(self, times: Column) -> Column:
        """Or to the second, in a shop of short steps."""
        if (data := times.array()).dtype.kind != "M":
            return ArrayColumn(data.round(3))
        lengths = self.plan._timing("finish hours") - self.plan._timing("start hours")
        tick = 60_000_000 if len(lengths) and np.median(lengths) > 0.1 else 1_000_000
        micros = (data.astype("M8[us]").view(np.int64) + tick // 2) // tick * tick
        return ArrayColumn(micros.view("M8[us]"), times.zone)

    def title(self, name: str) -> str:
        """Our columns get titles, and the user's keep their names."""
        return _TITLES.get(name, name.capitalize()) if name in self.ours else name

    def lists(self) -> list[WorkList]:
        """One for each centre, or each machine where there are none, and one for each member."""
        plan, shop, places = self.plan, self.plan._case.shop, self.places
        columns, held = self.rounded() | self._for_operators(), waits.held(plan, places)
        machines, starts = plan._timing("machine"), plan._timing("start hours")
        is_ranked = plan._case.uses("spread")
        keys = (plan.priority[plan.sequence],) if is_ranked else (starts, machines)
        owners = shop.centre_of()[machines] if shop.has_named_centres else machines
        found = list[WorkList]()
        for owner, own in _split(owners[places], places):
            name = shop.centres[owner].name if shop.has_named_centres else shop.name_of(owner)
            title = label(name, None) if shop.centres else f"Machine {label(name, None)}"
            is_shared = shop.has_named_centres and len(shop.centres[owner].machines) > 1
            own = own[np.lexsort([key[own] for key in keys])]
            found.append(self._list(title, own, columns, with_machine=is_shared))
        for member, own in _split(held.members, held.places):
            own = own[
                (keys[0] if is_ranked else waits.begins(plan)[plan.sequence])[own].argsort(
                    kind="stable"
                )
            ]
            found.append(
                self._list(label(shop.name_of(member), None), own, columns, with_machine=True)
            )
        return found

    def _list(self, title: str, places: Array, columns: Columns, *, with_machine: bool) -> WorkList:
        plan = self.plan
        first = [
            "priority",
            *["machine"] * with_machine,
            "id",
            "step",
            "~Here",
            "setup_start",
            "start",
            "finish",
        ]
        then = [
            "~Set-up",
            "~Run",
            "changeover",
            "load",
            "using",
            "setup_using",
            "release",
            "deadline",
            "on_time",
            "~Chance",
            "~From",
            "~To",
        ]
        ours = [
            title
            for title in first + then
            if title in self.ours or (title[0] == "~" and title in columns)
        ]
        theirs = [
            column for column in self.theirs if self.is_picked or column not in plan._case.repeated
        ]
        shown = [
            (self.title(name).removeprefix("~" * (name in ours)), columns[name].take(places))
            for name in ours + theirs
        ]
        is_kept = [
            name not in _OPTIONAL or len(labels.filled(column)[0]) > 0
            for name, (_, column) in zip(ours + theirs, shown, strict=True)
        ]
        note = counted(len(places), "step" if plan._core.orders() < len(plan) else "order")
        note += f". {RULE}" * plan._case.uses("spread")
        return WorkList(title, note, places, list(compress(shown, is_kept)))

    def _for_operators(self) -> Columns:
        """How long each step takes, where its job comes from and goes, and whether it is there."""
        plan, case, routes = self.plan, self.plan._case, self.plan._case.terms.routes
        rows, machines = plan.sequence.tolist(), plan._timing("machine").tolist()
        work = np.array(
            [case.core.duration(*pair) or 0 for pair in zip(rows, machines, strict=True)], float
        )
        found = {"~Run": _spans(work / HOUR)}
        if routes is None:
            return found
        if case.uses("spread"):
            chances = risk.by_order(plan)["chance"].array()[plan._orders]
            found["~Chance"] = ArrayColumn(objects([f"{chance:.0%}" for chance in chances]))
        if case.uses("setup"):
            found["~Set-up"] = _spans(np.where(routes.running_on < 0, routes.setup, 0)[rows] / HOUR)
        if plan._core.orders() == len(plan) and not any(routes.after.items + routes.parts.items):
            return found
        own, starts = waits.of(plan), waits.micros(plan, "start")
        is_running = (routes.running_on >= 0) | (starts < 0)
        is_here = ~routes.is_blocked(ahead=False) & (np.maximum(own.ready, own.item_time) <= 0)
        here = np.where(is_running, "running", np.where(is_here, "yes", "no"))[rows]
        before, after = self._neighbours()
        return found | {"~Here": ArrayColumn(here.astype(object)), "~From": before, "~To": after}

    def _neighbours(self) -> tuple[Column, Column]:
        """The machines of the steps before and after. A part goes on to the step that needs it."""
        plan, shop, routes = self.plan, self.plan._case.shop, self.plan._case.terms.routes
        assert routes
        rows, machines = plan.sequence, plan._timing("machine")
        places = np.lexsort((plan._timing("start hours"), routes.turn[rows], plan._orders))
        is_same = plan._orders[places[1:]] == plan._orders[places[:-1]]
        before, after = np.full((2, len(rows)), -1)
        before[places[1:][is_same]] = machines[places[:-1][is_same]]
        after[places[:-1][is_same]] = machines[places[1:][is_same]]
        goal = np.full(int(routes.order.max()) + 1, -1)
        for codes, lists in routes.after, routes.parts:
            for at in places[::-1][
                np.array(list(map(bool, lists)))[codes[rows[places[::-1]]]]
            ].tolist():
                goal[lists[codes[rows[at]]]] = machines[at]
        after = np.where(after < 0, goal[routes.order[rows]], after)
        names = objects([None, *map(shop.name_of, range(int(machines.max(initial=0)) + 1))])
        return CodedColumn(names, before + 1), CodedColumn(names, after + 1)


_OPTIONAL = ("changeover", "load", "using", "setup_using", "~Set-up", "~From", "~To")
"""A list leaves these out if they are empty."""


def _spans(hours: Array) -> Column:
    return ArrayColumn(objects([span(length) if length else "" for length in hours.tolist()]))


def _split(owners: Array, places: Array) -> list[tuple[int, Array]]:
    order = owners.argsort(kind="stable")
    parts = filter(len, np.split(order, np.flatnonzero(np.diff(owners[order])) + 1))
    return [(int(owners[own[0]]), places[own]) for own in parts]


def _picked(plan: Plan, columns: Any, shown_as: dict[str, str]) -> list[str]:
    """The input's columns, under their names in the plan's table."""
    names = list(columns) if arguments.is_sequence(columns) else [columns]
    if not all(isinstance(name, str) for name in names):
        raise wrong_type("columns", "a list of the input's column names", columns)
    orders = plan._case.orders
    known = orders._headers() + [
        title for title in plan._case.repeated if title not in orders._headers()
    ]
    found = (known[_core.find_column(known, arguments.text(name), "columns")] for name in names)
    return [shown_as[name] for name in dict.fromkeys(found) if name in shown_as]


def _end_of(plan: Plan, days: int) -> int:
    """The day of the start is the first, unless the shop has closed by then."""
    shop = plan._case.shop
    if days < 1:
        raise InputError(f"`days` is {days}; give 1 or more")
    days, day = min(days, 100_000), 24 * HOUR
    if shop.start is None:
        return days * day
    calendar = shop.usual_calendar() or ALWAYS
    core = _core.Shop(shop.start, shop.zone, 1, calendar._core)
    nights = _core.Shop(shop.start, shop.zone, 1, ALWAYS._core).working_days(
        0, (7 * days + 400) * day
    )
    edges = [0, *(night for night in nights if night > 0)]
    ends = (end for begin, end in pairwise(edges) if core.open_between(0, begin, end))
    return next(islice(ends, days - 1, None), edges[-1])
