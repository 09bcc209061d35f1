"""The planner's day"""

import warnings
from functools import partial

import numpy as np
import venus

from .books import KINDS, book
from .harness import header, once, ratio, row, span
from .searches import percent, solve


def with_changes(given: dict, count: int) -> dict:
    """The book with some orders drawn again, under new ids."""
    size = len(given["t"])
    rows = np.random.default_rng(0).choice(size, count, replace=False)
    orders = {name: column.copy() for name, column in given["orders"].items()}
    orders["id"] = np.arange(1, size + 1)
    orders["id"][rows] += size
    orders["value"][rows] = np.roll(orders["value"], 1)[rows]
    durations = given["t"].copy()
    room = orders["deadline"] - given.get("release", 0)
    durations[rows] = np.minimum(np.roll(durations, 1), room)[rows]
    return given | {"orders": orders, "t": durations}


def without_last(given: dict) -> dict:
    cut = {name: it[:-1] for name, it in given.items() if isinstance(it, np.ndarray)}
    return given | cut | {"orders": {name: it[:-1] for name, it in given["orders"].items()}}


def replanning() -> None:
    header(
        "1,000 orders on 4 machines",
        "unchanged: orders that differ",
        "one new: on another machine, or newly late or on time",
        "2% changed: cold solve",
        "re-plan in a tenth of that: loss over it",
    )
    for kind in KINDS:
        given = book(kind, 1000, 4, 1)
        fewer = without_last(given)
        _, old = solve(fewer)
        same = len(solve(fewer, previous=old)[1].changes(old))
        _, new = solve(given, previous=old)
        moved = ((new.machine[:-1] != old.machine) | (new.on_time[:-1] != old.on_time)).sum()
        changed = with_changes(given, 20)
        seconds, cold = solve(changed)
        _, warm = solve(changed, previous=new, time_limit=seconds / 10)
        row(kind, same, moved, span(seconds), percent(warm.loss / cold.loss - 1))


def questions() -> None:
    header("200 orders on 4 machines, worst of 3", "`rush`", "`quote`", "`earliest_promise`")
    for kind in KINDS:
        given = book(kind, 200, 4, 1)
        plan = venus.solve(**given)
        late, own = (
            np.flatnonzero(~plan.on_time)[:3] + 1,
            {"family": 0} if "family" in given else {},
        )
        asked = (
            [partial(plan.rush, id) for id in late.tolist()],
            [partial(plan.quote, 500, deadline, 50, **own) for deadline in (300, 800, 1300)],
            [partial(plan.earliest_promise, t, **own) for t in (10, 50, 100)],
        )
        row(kind, *(span(max(once(question)[0] for question in alike)) for alike in asked))
    given = book("machines", 1000, 1, 1)
    solving, plan = solve(given)
    seconds, _ = once(plan.explain)
    header("1,000 unequal orders on one machine", "time", "in solves")
    row("`explain`", span(seconds), ratio(seconds, solving))


def run() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        replanning()
        questions()
