"""Real shops: default arguments, large books and uneven ones"""

import datetime as dt
import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np
import venus

from .books import KINDS, book
from .harness import header, isolated, race, ratio, row, span, with_peak_memory, workload
from .searches import money, percent, solve

SEEDS = range(1, 4)


def by_default() -> None:
    header("4 machines, default arguments", "orders", "longest time", "mean gap", "worst gap")
    for kind in KINDS:
        for orders in (100, 1000):
            runs = [solve(book(kind, orders, 4, seed)) for seed in SEEDS]
            gaps = [plan.gap for _, plan in runs]
            longest = span(max(seconds for seconds, _ in runs))
            row(kind, f"{orders:,}", longest, percent(statistics.mean(gaps)), percent(max(gaps)))


def measured(kind: str, orders: int, limit: float) -> tuple[float, int, float]:
    peak, (seconds, plan) = with_peak_memory(
        partial(solve, book(kind, orders, 8, 1), time_limit=limit)
    )
    return seconds, peak, plan.gap


def large() -> None:
    header("8 machines", "orders", "time limit", "time", "memory", "gap")
    runs = [("machines", 10**5, 5), *((kind, 10**5, 30) for kind in KINDS[1:])]
    for kind, orders, limit in (*runs, ("machines", 10**6, 30), ("windows", 10**6, 30)):
        seconds, peak, gap = isolated(measured, kind, orders, limit)
        row(kind, f"{orders:,}", span(limit), span(seconds), f"{peak / 2**20:.0f} MB", percent(gap))


def seeds() -> None:
    header("machines, 10^5 on 8, default arguments", "longest time", "least gap", "worst gap")
    runs = [solve(book("machines", 10**5, 8, seed)) for seed in range(1, 11)]
    gaps = [plan.gap for _, plan in runs]
    row("10 seeds", span(max(it for it, _ in runs)), percent(min(gaps)), percent(max(gaps)))


def uneven_books(orders: int = 1000) -> Iterator[tuple[str, dict]]:
    rng, plain = np.random.default_rng(1), book("windows", orders, 4, 1)
    value, deadline = plain["orders"].values()

    def of(t: np.ndarray, release: np.ndarray, deadline: np.ndarray, value: np.ndarray) -> dict:
        orders = {"value": value, "deadline": deadline}
        return {"orders": orders, "t": t, "release": release, "machines": 4}

    times = plain["t"], plain["release"], deadline
    yield "as drawn, in hours", plain
    yield "the same numbers as minutes", of(*(it.astype("m8[m]") for it in times), value)
    micros = (it * 3_600_000_000 + rng.integers(-(10**9), 10**9, orders) for it in times)
    yield "to the microsecond, over a year", of(*(it.astype("m8[us]") for it in micros), value)
    minutes = np.exp(rng.uniform(0, np.log(3 * 7 * 24 * 60), orders)).astype(int)
    release = rng.integers(0, minutes.sum() * 6 // 40, orders)
    spread = minutes, release, release + minutes + rng.integers(0, 24_000, orders)
    yield "one minute to three weeks", of(*(it.astype("m8[m]") for it in spread), value)
    yield "values proportional to durations", of(*times, 10 * plain["t"])
    many = book("windows", 5 * orders, 4, 1)
    weeks = many["release"] // 15_000 * 15_000
    shared = of(many["t"], weeks, weeks + 15_000, many["orders"]["value"])
    yield "5,000 orders in three shared windows", shared
    yield "50 machines", book("windows", orders, 50, 1)
    yield "one machine of four 20 times as fast", plain | {"machines": [4, 0.2, 0.2, 0.2]}


def uneven() -> None:
    header('"windows", 1,000 orders, default arguments', "time", "loss", "gap")
    for name, given in uneven_books():
        seconds, plan = solve(given)
        row(name, span(seconds), money(plan.loss), percent(plan.gap))


def equal_durations() -> None:
    header("10^6 equal durations on 4 machines", "time over a plain solve")
    values, deadlines = workload("half late", 10**6)
    plain = {"orders": {"value": values, "deadline": deadlines // 4}, "t": 25, "machines": 4}
    start, hours = dt.datetime(2026, 3, 2), ("Mon-Fri 08:00-16:00", "Mon-Sat 06:00-22:00")
    shops = {
        "`must`": {"must": (np.arange(10**6) % 100 == 0) & (deadlines > 4000)},
        "`ready`": {"machines": [venus.Machine(ready=10 * at) for at in range(4)]},
        "`down`": {"machines": [venus.Machine(down=[(at, 100 * at + 50)]) for at in range(4)]},
        "calendars": {"machines": [venus.Machine(calendar=it) for it in 2 * hours], "start": start},
    }

    def planned(changes: dict) -> np.ndarray:
        return venus.solve(**plain | changes).sequence

    (base, *others), _ = race(*(partial(planned, it) for it in ({}, *shops.values())))
    for name, seconds in zip(shops, others, strict=True):
        row(name, ratio(seconds, base))


def run() -> None:
    equal_durations()
    by_default()
    uneven()
    large()
    seeds()
