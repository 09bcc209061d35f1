"""Routes: factory books"""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import venus

from . import routed_models
from .books import CENTRES, FACTORY_KINDS, factory
from .harness import header, isolated, row, span, with_peak_memory
from .searches import money, percent, solve

BRIEF = 3
# The peers' seconds, for each number of orders.
CAPS = {50: 60, 200: 20}
PEERS = {"CP-SAT": routed_models.cp_sat, "PyJobShop": routed_models.job_shop}


def run() -> None:
    warnings.simplefilter("ignore")
    against_peers()
    large()
    shapes()


def by_due_date(book: dict) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = venus.compare(**book, time_limit=0)
    return table["loss"][list(table["policy"]).index("earliest deadline")]


def scored(book: dict, starts: list[int] | None) -> float:
    if starts is None:
        return math.inf
    return venus.evaluate(**book, sequence=np.argsort(starts, kind="stable"), time_limit=0).loss


def against_peers() -> None:
    header("kind", "orders", f"Venus, {BRIEF} s", "due-date rule", *PEERS, "by default", "its gap")
    for orders, cap in CAPS.items():
        for kind in FACTORY_KINDS:
            book = factory(kind, orders, 1)
            brief, (seconds, usual) = solve(book, time_limit=BRIEF, effort=None)[1], solve(book)
            losses = [
                scored(book, isolated(peer, book, cap, cap=2 * cap + 20)) for peer in PEERS.values()
            ]
            if min(losses) < usual.lower_bound:
                raise SystemExit(f"a peer loses {min(losses)}, under the bound {usual.lower_bound}")
            figures = map(money, (brief.loss, by_due_date(book), *losses))
            row(
                kind,
                orders,
                *figures,
                f"{money(usual.loss)} in {span(seconds)}",
                percent(usual.gap),
            )


def measured(kind: str, orders: int, size: int, limit: float) -> tuple[str, ...]:
    book = factory(kind, orders, 1, size)
    peak, (seconds, plan) = with_peak_memory(lambda: solve(book, time_limit=limit))
    losses = map(money, (plan.loss, by_due_date(book)))
    return *losses, percent(plan.gap), span(seconds), f"{peak / 1e6:.0f} MB"


def large() -> None:
    header("kind", "orders", "machines", "Venus", "due-date rule", "gap", "time", "memory")
    for kind, orders, size, limit in (
        ("routes", 2000, 10, 30),
        ("penalties", 2000, 10, 30),
        ("routes", 20_000, 1, 60),
    ):
        row(kind, f"{orders:,}", 16 * size, *isolated(measured, kind, orders, size, limit))


def odd_books() -> Iterator[tuple[str, dict]]:
    """Each has about 1,100 steps, and a penalty."""
    rng, plain = np.random.default_rng(1), factory("penalties", 200, 1)
    table = plain["orders"]
    count, names = len(table["id"]), np.array(list(CENTRES))

    def of(**columns: np.ndarray) -> dict:
        return plain | {"orders": table | columns}

    yield "as drawn", plain
    yield "a flow shop", of(Centre=names[table["Op"] // 10 - 1], Minutes=table["Minutes"] // 2)
    held_up = np.where(table["Centre"] == "Paint", 3, 1) * table["Minutes"]
    yield "one centre holds all up", of(Minutes=held_up)
    parts = [[id - 1] if id % 20 != 1 else None for id in table["id"].tolist()]
    yield "assemblies 20 deep", plain | {"after": parts}
    firsts = np.arange(count) // 100 * 100
    long = {name: table[name][firsts] for name in ("value", "deadline")}
    yield "routes of 100 steps", of(id=firsts, Op=np.arange(count), **long) | {"release": None}
    minutes = np.exp(rng.uniform(0, np.log(3 * 5 * 480), count)).astype(int)
    yield "a minute to three weeks", of(Minutes=minutes.astype("m8[m]"))
    hours = (
        f"Mon-Fri 0{6 + at % 4}:{at // 4 * 10:02}-{14 + at % 4}:{at // 4 * 10:02}"
        for at in range(16)
    )
    centres = {
        name: [venus.Machine(calendar=next(hours)) for _ in range(n)] for name, n in CENTRES.items()
    }
    yield "a calendar for each machine", plain | {"centres": centres}
    yield "an hour's wait after each step", plain | {"wait": 1}


def shapes() -> None:
    header("penalties, 200 orders", f"Venus, {BRIEF} s", "due-date rule", "gap")
    for name, book in odd_books():
        plan = solve(book, time_limit=BRIEF, effort=None)[1]
        row(name, money(plan.loss), money(by_due_date(book)), percent(plan.gap))
