"""Where orders wait, and where one more machine would help."""

import math
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.types import Array
from .._frames.columns import ArrayColumn, Column, as_column, objects
from .._frames.labels import Coded
from .._frames.scalars import python_items
from .._frames.table import Columns
from .._model.case import Case
from .._model.shop import MOST_MACHINES, Centre, Station
from .plan import Plan
from .progress import Progress


def ready(plan: Plan) -> Array:
    """For each place in the sequence, the microseconds after which its row was ready."""
    return plan._kept("ready", lambda: plan._core.waits()[0])


def held(plan: Plan, places: Array) -> tuple[Array, Array]:
    """Each of `places` once for each member that it holds, and those members."""
    if (routes := plan._case.terms.routes) is None or routes.needs is None:
        return places[:0], places[:0]
    offsets, rows = routes.member_places(), plan.sequence[places]
    counts = np.diff(offsets)[rows]
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    members = plan._core.members()[np.repeat(offsets[rows], counts) + within]
    return np.repeat(places, counts), members


def waited(plan: Plan) -> Array:
    """For each place in the sequence, the hours from when its row was ready to its start."""
    return np.asarray((np.rint(plan._timing("start hours") * HOUR) - ready(plan)).clip(0) / HOUR)


def waits(plan: Plan, bearer: int) -> Columns:
    case, behind = plan._case, plan._core.waits()[1]
    places = np.flatnonzero(plan._bearers[plan._orders] == bearer)
    places = places[plan._timing("start hours")[places].argsort(kind="stable")]
    rows, ahead, shop = plan.sequence[places], behind[places], case.shop
    ids = python_items(case.orders._ids.take(ahead.clip(0)))
    ids = [None if row < 0 else it for row, it in zip(ahead, ids, strict=True)]
    numbers = case.numbers
    return {
        "step": ArrayColumn(np.ones(len(rows), int)) if numbers is None else numbers.take(rows),
        "machine": as_column([shop.name_of(it) for it in plan.machine[rows].tolist()], "machine"),
        "ready": shop.column(ready(plan)[places].astype("m8[us]")),
        "start": ArrayColumn(plan.start_times[rows], shop.zone),
        "waited": ArrayColumn(waited(plan)[places]),
        "behind": ArrayColumn(objects(ids)),
    }


def centres_of(plan: Plan) -> list[Centre]:
    """A shop with no centres is one, of the machines that matter."""
    shop, used = plan._case.shop, int(plan._timing("machine").max(initial=0)) + 1
    count = shop.machine_count if shop.machine_count <= MOST_MACHINES else used
    return list(shop.centres) or [Centre(None, list(range(count)))]


def load(plan: Plan, times: list[int]) -> tuple[Array, Array]:
    """For each centre and each span between the `times`, the hours that are busy and open."""
    centres = centres_of(plan)
    count = sum(len(centre.machines) for centre in centres)
    busy, open = (it.reshape(count, -1) for it in plan._core.usage(count, times))
    busy, open = (
        np.array([it[centre.machines].sum(axis=0) for centre in centres]) for it in (busy, open)
    )
    return busy, np.where([[is_unlimited(plan, it)] for it in centres], np.nan, open)


def is_unlimited(plan: Plan, centre: Centre) -> bool:
    stations = plan._case.shop.stations
    return bool(stations) and stations[centre.machines[0]].is_unlimited


def last_deadline(plan: Plan) -> int:
    """In microseconds after the start."""
    case, rows = plan._case, plan._bearers
    rows = rows[~case.terms.routes.undated[rows]] if case.terms.routes else rows
    return int(case.shop.elapsed(case.deadlines)[rows].max(initial=0))


def queue_hours(plan: Plan) -> Array:
    """For each centre, the hours waited by the steps that are made there or that need it."""
    shop, routes, hours = plan._case.shop, plan._case.terms.routes, waited(plan)
    if not shop.centres:
        return np.array([hours.sum()])
    made_at = shop.centre_of()[plan._timing("machine")]
    queues = np.bincount(made_at, hours, len(shop.centres)).astype(float)
    if routes and routes.needs:
        codes, lists = routes.needs
        totals = np.bincount(codes[plan.sequence], hours, len(lists))
        for centres, total in zip(lists, totals, strict=True):
            queues[centres] += total
    return queues


def bottlenecks(plan: Plan, best: _core.Schedule) -> Columns:
    """`best` is the plan that the searches start from."""
    centres, queues = centres_of(plan), queue_hours(plan)
    busy, open = (it[:, 0] for it in load(plan, [0, last_deadline(plan)]))
    shop, nothing = plan._case.shop, plan.loss - plan.loss
    is_open = best.loss > 0 and shop.machine_count < MOST_MACHINES
    is_used = load(plan, [0, 2**62])[0][:, 0] + queues > 0
    can_help = [is_open and not is_unlimited(plan, it) for it in centres]
    tried = np.flatnonzero(is_used & can_help).tolist()
    cases = [_with_one_more(plan._case, centres[at]).core for at in tried]
    with Progress("centre") as progress:
        answers = _core.savings(best, cases, plan._settings.core(), progress)
    found = dict.fromkeys(range(len(centres)), (nothing, True))
    found.update(zip(tried, answers, strict=True))
    savings, proven = zip(*found.values(), strict=True)
    names = ["machines" if it.name is None else it.name for it in centres]
    counts = [math.inf if is_unlimited(plan, it) else len(it.machines) for it in centres]
    table: dict[str, Column] = {
        "centre": as_column(names, "centre"),
        "machines": as_column(counts if shop.centres else [shop.machine_count], "machines"),
        "busy": ArrayColumn(busy / np.where(open > 0, open, np.nan)),
        "queue": ArrayColumn(queues),
        "saving": as_column(savings, "saving"),
        "proven": ArrayColumn(np.array(proven)),
    }
    order = sorted(range(len(centres)), key=lambda at: (-savings[at], -queues[at]))
    return {name: column.take(np.array(order)) for name, column in table.items()}


def _with_one_more(case: Case, centre: Centre) -> Case:
    """The new machine is like the centre's first, but free from the start and never down."""
    shop, terms, times = case.shop, case.terms, case.durations
    like, new = centre.machines[0], shop.machine_count
    shop = replace(
        shop,
        machines=[*shop.stations, Station(*shop.stations[like][:2])] if shop.stations else new + 1,
        machine_names=shop.machine_names and [*shop.machine_names, None],
        centres=tuple(
            it._replace(machines=[*it.machines, new]) if it == centre else it for it in shop.centres
        ),
    )
    if terms.allowed:
        sets = [[*it, new] if like in it else it for it in terms.allowed.items]
        terms = replace(terms, allowed=Coded(terms.allowed.codes, sets))
    if (table := terms.changeover) and table.table_of:
        table_of = table.table_of + [0] * (new - len(table.table_of))
        terms = replace(terms, changeover=table._replace(table_of=[*table_of, table_of[like]]))
    if isinstance(times, list):
        times = times + [np.empty(0, np.int64)] * (new - len(times))
        times = [*times, times[like]]
    return Case(case.orders, case.deadlines, times, shop, terms)
