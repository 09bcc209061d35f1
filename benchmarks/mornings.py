"""The planner's day with routes (factory books of 200 orders)"""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import venus

from .books import CENTRES, FACTORY_KINDS, MONDAY, SHIFT, factory
from .harness import header, once, row, span
from .searches import money, percent, solve

EIGHT, HOUR = np.timedelta64(8, "h"), np.timedelta64(1, "h")
MACHINES = [
    f"{name} {at + 1}" if count > 1 else name
    for name, count in CENTRES.items()
    for at in range(count)
]


def morning(day: int) -> np.datetime64:
    return np.busday_offset(MONDAY, day) + EIGHT


def only(book: dict, rows: np.ndarray) -> dict:
    return book | {"orders": {name: column[rows] for name, column in book["orders"].items()}}


def moved(old: venus.Schedule, new: venus.Schedule, rows: np.ndarray) -> float:
    """The share of the `rows` of both that have another machine, or another of them before."""

    def turns(plan: venus.Schedule) -> dict:
        last, found = {}, {}
        for it in rows[np.argsort(plan.start_times[rows], kind="stable")].tolist():
            found[it], last[plan.machine[it]] = (plan.machine[it], last.get(plan.machine[it])), it
        return found

    return len(turns(old).items() - turns(new).items()) / len(rows)


def next_day() -> None:
    questions = "`rush`", "`quote`", "`bottlenecks`"
    five = "five new orders fitted in", "planned again", "steps moved"
    header("kind", "loss", "a day later", *five, *questions)
    for kind in FACTORY_KINDS:
        whole = factory(kind, 205, 1)
        book = only(whole, known := whole["orders"]["id"] <= 200)
        old = solve(book)[1]
        done = old.finish_times <= morning(1)
        later = {"start": morning(1), "previous": old}
        same = solve(book | later, done=done)[1]
        later["done"] = np.append(done, [False] * (~known).sum())
        fitted, more = solve(whole | later, effort=0)[1], solve(whole | later)[1]
        lost = old.losses[np.isin(book["orders"]["id"], same.sequence_ids, invert=True)].sum()
        orders = old.by_order()
        steps = {name: it[~known][:4] for name, it in whole["orders"].items()}
        asked = (
            partial(old.rush, orders["id"][np.argsort(orders["loss"])[-20]]),
            partial(old.quote, 3000, "2026-03-13", steps=steps),
            old.bottlenecks,
        )
        losses = map(money, (old.loss, *(it.loss + lost for it in (same, fitted, more))))
        row(
            kind,
            *losses,
            percent(moved(old, more, np.flatnonzero(~done))),
            *(span(once(it)[0]) for it in asked),
        )


def days(kind: str, count: int, seed: int = 1) -> Iterator[tuple[dict, np.ndarray]]:
    """Each morning's book, and the steps that will overrun. One machine is down until noon."""
    rng, whole = np.random.default_rng(seed), factory(kind, 200, seed)
    arrives = np.busday_count(MONDAY, whole["orders"]["Material in"])
    for day in range(count):
        down = {rng.choice(MACHINES): [(morning(day), morning(day) + 4 * HOUR)]}
        own = iter(venus.Machine(down=down.get(name, ())) for name in MACHINES)
        centres = whole["centres"] | {
            name: [next(own) for _ in range(n)] for name, n in CENTRES.items()
        }
        today = whole | {"start": morning(day), "centres": centres, "known": arrives <= day + 5}
        yield today, rng.random(len(arrives)) < 0.05


def by_due_date(book: dict) -> venus.Schedule:
    """The sequence in which each free machine takes the waiting step that is due first."""
    table, left = book["orders"], np.flatnonzero(~book["done"])
    now = np.busday_count(MONDAY, book["start"].astype("M8[D]")) * SHIFT
    ready = (np.busday_count(MONDAY, table["Material in"]) * SHIFT).clip(now)
    free, sequence = {name: [now] * count for name, count in CENTRES.items()}, []
    heads = set(left[np.unique(table["id"][left], return_index=True)[1]].tolist())
    following = {a: b for a, b in pairwise(left) if table["id"][a] == table["id"][b]}
    while heads:
        start, _, first = min(
            (max(ready[it], min(free[table["Centre"][it]])), table["deadline"][it], it)
            for it in heads
        )
        machines, finish = free[table["Centre"][first]], start + table["Minutes"][first].astype(int)
        machines[machines.index(min(machines))] = finish
        sequence.append(first)
        heads.remove(first)
        if first in following:
            ready[following[first]] = finish
            heads.add(following[first])
    return venus.evaluate(**book, sequence=sequence, time_limit=0)


def simulate(kind: str, count: int, folder: Path | None, **settings: float) -> float:
    """The loss of the orders that are finished, and that the last plan has for the others.

    With a `folder`, Venus plans, by way of a workbook there. Otherwise the rule does.
    """
    loss, previous, done, minutes = 0.0, None, None, None
    for day, (book, overruns) in enumerate(days(kind, count)):
        known = np.flatnonzero(book.pop("known"))
        done = np.zeros(len(overruns), bool) if done is None else done
        minutes = book["orders"]["Minutes"].copy() if minutes is None else minutes
        today = only(book | {"orders": book["orders"] | {"Minutes": minutes}}, known) | {
            "done": done[known]
        }
        plan = venus.solve(**today, previous=previous, **settings) if folder else by_due_date(today)
        if folder:
            plan.write(previous := folder / f"{day}.xlsx")
        end = morning(day + 1)
        # A step that overruns stops its order for the day, and has a quarter of its work left.
        is_over = plan.finish_times <= end
        stopped = is_over & overruns[known]
        ids, turns = today["orders"]["id"], today["orders"]["Op"]
        for id, turn in zip(ids[stopped], turns[stopped], strict=True):
            is_over &= (ids != id) | (turns < turn)
        minutes[known[stopped]] = minutes[known[stopped]] // 4 + 1
        if not folder:
            # The rule has no memory, so it is told what is left of the steps that are running.
            running = plan.start_times < end
            running &= plan.finish_times > end
            days_left = np.busday_count(
                end.astype("M8[D]"), plan.finish_times[running].astype("M8[D]")
            )
            part = (plan.finish_times[running] - end) % np.timedelta64(1, "D")
            part = part.astype("m8[m]").astype(int)
            minutes[known[running]] = (days_left * SHIFT + part - 30 * (part > 240)).clip(1)
        done[known[is_over]] = True
        is_last = day == count - 1
        loss += plan.losses[is_last | np.isin(ids, ids[~done[known]], invert=True)].sum()
    return loss


def run() -> None:
    warnings.simplefilter("ignore")
    next_day()
    header("20 mornings", "Venus", "due-date rule")
    for kind in FACTORY_KINDS[:2]:
        with tempfile.TemporaryDirectory() as folder:
            ours = simulate(kind, 20, Path(folder), effort=0.2)
        row(kind, money(ours), money(simulate(kind, 20, None)))
