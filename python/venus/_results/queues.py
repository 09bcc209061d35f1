"""How busy each centre is, and where one more machine would help."""

import math

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.types import Array
from .._core import InputError
from .._frames.columns import ArrayColumn, Column, as_column
from .._frames.table import Columns
from .._options.calendar import ALWAYS
from .._shop.shop import MOST_MACHINES, Centre
from .plan import Plan
from .progress import Progress
from .waits import waited

_DAY, _MOST_CELLS = 24 * HOUR, 50_000_000


def centres_of(plan: Plan) -> list[Centre]:
    """A shop with no centres is one, of the machines that matter."""
    shop, used = plan._case.shop, int(plan._timing("machine").max(initial=0)) + 1
    count = shop.machine_count if shop.machine_count <= MOST_MACHINES else used
    return list(shop.centres) or [Centre(None, list(range(count)))]


def load(plan: Plan, times: list[int]) -> tuple[Array, Array]:
    """For each centre and each span between the `times`, the hours that are busy and open."""
    centres = centres_of(plan)
    count = sum(len(centre.machines) for centre in centres)
    busy, open = (table.reshape(count, -1) for table in plan._core.usage(count, times))
    busy, open = (
        np.array([hours[centre.machines].sum(axis=0) for centre in centres])
        for hours in (busy, open)
    )
    return busy, np.where([[is_unlimited(plan, centre)] for centre in centres], np.nan, open)


def is_unlimited(plan: Plan, centre: Centre) -> bool:
    stations = plan._case.shop.stations
    return bool(stations) and stations[centre.machines[0]].is_unlimited


def last_deadline(plan: Plan) -> int:
    """In microseconds after the start."""
    case, rows = plan._case, plan._last_steps
    rows = rows[~case.terms.routes.undated[rows]] if case.terms.routes else rows
    return int(case.shop.elapsed(case.deadlines)[rows].max(initial=0))


def queue_hours(plan: Plan) -> Array:
    """For each centre, the hours waited by the steps that are made there or that need it."""
    shop, routes, hours = plan._case.shop, plan._case.terms.routes, waited(plan)
    if not shop.centres:
        return np.array([hours.sum()])
    made_at = shop.centre_of()[plan._timing("machine")]
    queues = np.bincount(made_at, hours, len(shop.centres)).astype(float)
    if routes:
        codes, lists = routes.needs
        totals = np.bincount(codes[plan.sequence], hours, len(lists))
        for needs, total in zip(lists, totals, strict=True):
            queues[[need.centre for need in needs]] += total
    return queues


def bottlenecks(plan: Plan, best: _core.Schedule) -> Columns:
    """`best` is the plan that the searches start from."""
    centres, queues = centres_of(plan), queue_hours(plan)
    busy, open = (hours[:, 0] for hours in load(plan, [0, last_deadline(plan)]))
    shop, nothing = plan._case.shop, plan.loss - plan.loss
    is_open = (best.loss > 0 or plan._case.uses("spread")) and shop.machine_count < MOST_MACHINES
    is_used = load(plan, [0, 2**62])[0][:, 0] + queues > 0
    can_help = [is_open and not is_unlimited(plan, centre) for centre in centres]
    tried = [at for at in (-queues).argsort(kind="stable").tolist() if is_used[at] and can_help[at]]
    with Progress("centre") as progress:
        machines = [centres[at].machines for at in tried]
        answers = _core.savings(best, machines, plan._settings.core(), progress) if tried else []
    found = dict.fromkeys(range(len(centres)), (nothing, True))
    found.update(zip(tried, answers, strict=True))
    savings, proven = zip(*found.values(), strict=True)
    names = ["machines" if centre.name is None else centre.name for centre in centres]
    counts = [
        math.inf if is_unlimited(plan, centre) else len(centre.machines) for centre in centres
    ]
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


def by_day(plan: Plan) -> Columns:
    """The first day counts from the start. Without dates, days count from 0."""
    shop, centres, end = plan._case.shop, centres_of(plan), max(round(plan.makespan * HOUR), 1)
    if end // _DAY * sum(len(centre.machines) for centre in centres) > _MOST_CELLS:
        raise InputError("the plan is too long to list by day; check the unit of `t`")
    if shop.start is None:
        edges = list(range(0, end + _DAY, _DAY))
        days: Array = np.arange(len(edges) - 1)
    else:
        nights = _core.Shop(shop.start, shop.zone, 1, ALWAYS._core).working_days(0, end + _DAY)
        edges = [0, *(night for night in nights if night > 0)]
        edges = edges[: int(np.searchsorted(edges, end)) + 1]
        days = np.datetime64(shop.moment(0).date()) + np.arange(len(edges) - 1)
    busy, open = load(plan, edges)
    names = ["machines" if centre.name is None else centre.name for centre in centres]
    return {
        "centre": as_column(names, "centre").take(np.repeat(np.arange(len(centres)), len(days))),
        "day": ArrayColumn(np.tile(days, len(centres))),
        "open": ArrayColumn(np.nan_to_num(open, nan=np.inf).ravel()),
        "busy": ArrayColumn(busy.ravel()),
    }
