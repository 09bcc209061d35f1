"""Calm plans, overtime and contracts, on 200 orders with penalties"""

import warnings
from functools import partial

import numpy as np

from .books import factory
from .harness import header, once, ratio, row, span
from .searches import money, percent, solve


def run() -> None:
    warnings.simplefilter("ignore")
    book = factory("penalties", 200, 1)
    plan = solve(book)[1]
    minutes = book["orders"]["Minutes"].copy()
    grown = np.random.default_rng(0).choice(len(minutes), 20, replace=False)
    minutes[grown] = minutes[grown] * 3 // 2
    news = book | {
        "orders": book["orders"] | {"Minutes": minutes},
        "previous": plan,
        "time_limit": 3,
    }
    free = solve(news, move_cost=0, effort=None)[1]
    header("`move_cost`, after 20 steps grow by half", "steps moved", "loss, over that with 0")
    row(0, percent(free.moved / len(free)), ratio(1, 1))
    for parts in 50_000, 5000, 500:
        calm = solve(news, move_cost=plan.loss / parts, effort=None)[1]
        row(f"the loss / {parts:,}", percent(calm.moved / len(calm)), ratio(calm.loss, free.loss))

    header("overtime at 15 an hour", "shifts", "cost", "saving", "time")
    saturdays = [
        (f"{day} 08:00", f"{day} 16:00") for day in np.datetime64("2026-03-07") + 7 * np.arange(6)
    ]
    seconds, found = once(partial(plan.overtime, saturdays, 15, time_limit=10))
    row("six Saturdays", len(found.shifts), money(found.cost), money(found.saving), span(seconds))

    header("load 0.9", "loss", "worst days late")
    for name, latest in ("no `latest`", None), ('`latest="10d"`', "10d"):
        own = solve(factory("routes", 200, 1, load=0.9), latest=latest, time_limit=5)[1]
        row(name, money(own.loss), f"{-own.by_order(details=True)['slack'].min() / 24:.0f}")
