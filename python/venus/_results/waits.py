"""What each step waited for."""

from typing import NamedTuple

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._case import needs
from .._core import InputError
from .._frames.columns import ArrayColumn, CodedColumn, Column, as_column, objects
from .._frames.scalars import python_items
from .._frames.table import Columns
from .plan import Plan


class Waits(NamedTuple):
    """In input order. Times are microseconds after the start, and -1 stands for none."""

    ready: Array
    behind: Array
    """The row that it queued behind, that its machine was kept for, or that ended a part of it."""
    item: Array
    item_time: Array
    closed: Array
    after: Array
    """The row, of its order or of a part, that it was ready after."""
    supplies: list[Array]
    """For each item that is taken: the row, the item, and when that was there."""


def of(plan: Plan) -> Waits:
    if "_waits" not in vars(plan):
        fields, supplies = plan._core.waits()
        vars(plan)["_waits"] = Waits._make([*fields, supplies])
    found: Waits = vars(plan)["_waits"]
    return found


def micros(plan: Plan, end: str) -> Array:
    """Each row's "start" or "finish"."""
    hours = np.nan_to_num(plan._by_row(plan._timing(f"{end} hours")))
    return np.asarray(np.rint(hours * HOUR).clip(-(2**62), 2**62).astype(np.int64))


def waited(plan: Plan) -> Array:
    """For each place in the sequence, the hours from when its row was ready to its start."""
    ready = of(plan).ready[plan.sequence]
    return np.asarray((np.rint(plan._timing("start hours") * HOUR) - ready).clip(0) / HOUR)


class Holds(NamedTuple):
    places: Array
    members: Array
    is_setter: Array


def held(plan: Plan, places: Array) -> Holds:
    """Each of `places` once for each member that it holds."""
    if (routes := plan._case.terms.routes) is None or not any(routes.needs.items):
        return Holds(places[:0], places[:0], np.zeros(0, bool))
    offsets, rows = needs.places(routes.needs), plan.sequence[places]
    counts = np.diff(offsets)[rows]
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    at = np.repeat(offsets[rows], counts) + within
    members = plan._details.members[at]
    found = np.repeat(places, counts), members, needs.are_setters(routes.needs)[at]
    return Holds(*(part[members != needs.NOBODY] for part in found))


def table(plan: Plan, last_step: int | None) -> Columns:
    """Of one order, or of all."""
    case, own, shop = plan._case, of(plan), plan._case.shop
    places = np.lexsort((plan._timing("start hours"), plan._orders))
    if last_step is not None:
        places = places[plan._last_steps[plan._orders[places]] == last_step]
    rows, machines = plan.sequence[places], plan._timing("machine")[places]
    ahead, names = own.behind[rows], shop.machine_names
    ids = objects(python_items(case.orders._ids.take(ahead.clip(0))))
    found: Columns = {
        **({"id": case.orders._ids.take(rows)} if last_step is None else {}),
        "step": _steps(plan, rows),
        "machine": as_column([names[at] for at in machines.tolist()], "machine")
        if names
        else ArrayColumn(machines),
        "ready": shop.column(own.ready[rows].astype("m8[us]")),
        "start": ArrayColumn(plan.start_times[rows], shop.zone),
        "waited": ArrayColumn(waited(plan)[places]),
        "behind": ArrayColumn(np.where(ahead < 0, None, ids)),  # type: ignore[call-overload]
    }
    if case.terms.routes and (stock := case.terms.routes.stock):
        found["item"] = CodedColumn(objects([None, *stock.items]), own.item[rows] + 1)
    return found | ({"closed": ArrayColumn(own.closed[rows] / HOUR)} if last_step is None else {})


def _steps(plan: Plan, rows: Array) -> Column:
    numbers = plan._case.numbers
    return ArrayColumn(np.ones(len(rows), int)) if numbers is None else numbers.take(rows)


def begins(plan: Plan) -> Array:
    """When each row's set-up or changeover begins."""
    if len(plan._details.begin):
        return plan._details.begin
    own, start = of(plan), micros(plan, "start")
    if plan._case.terms.changeover is None:
        return start
    free = np.maximum(own.ready, np.append(micros(plan, "finish"), 0)[own.behind])
    if stations := plan._case.shop.stations:
        free = np.maximum(free, np.array([station.ready for station in stations])[plan.machine])
    return np.where(plan._by_row(plan._timing("changeover")) > 0, free, start)


def materials(plan: Plan) -> Columns:
    case, own = plan._case, of(plan)
    if not (stock := case.terms.routes and case.terms.routes.stock):
        raise InputError("this plan has no materials; solve it with `materials` and `stock`")
    rows, items, times = own.supplies
    lists = [dict(uses) for uses in stock.uses.items]
    taken = zip(stock.uses.codes[rows].tolist(), items.tolist(), strict=True)
    return {
        "id": case.orders._ids.take(rows),
        "step": _steps(plan, rows),
        "item": CodedColumn(objects(stock.items), items),
        "quantity": ArrayColumn(
            np.array([lists[code][item] / stock.scales[item] for code, item in taken], float)
        ),
        "taken": case.shop.column(begins(plan)[rows].astype("m8[us]")),
        "waited": ArrayColumn((times - own.ready[rows]).clip(0) / HOUR),
    }
