"""The floor: mean losses when times vary"""

import warnings
from functools import partial

import numpy as np
import venus

from .books import factory, workshop
from .harness import header, once, ratio, row, span
from .searches import money, solve
from .shop_floor import Floor

BOOKS = [(kind, load) for kind in ("routes", "penalties", "changeovers") for load in (1.2, 0.9)]


def run() -> None:
    warnings.simplefilter("ignore")
    against_the_rule()
    other_spreads()
    one_step()
    mornings()
    large()


def against_the_rule() -> None:
    header("kind", "load", "for paper, 3 s", "the rule", "Venus, 10 s", "its `expected_loss`")
    for kind, load in BOOKS:
        floor = Floor(book := factory(kind, 200, 1, load=load))
        paper, ours = solve(book, time_limit=3)[1], solve(book, spread=0.25, time_limit=10)[1]
        ranks = floor.by_plan(paper), floor.by_rule(), floor.by_plan(ours)
        row(
            kind, load, *(money(floor.mean_loss(rank)) for rank in ranks), money(ours.expected_loss)
        )


def padded(book: dict) -> list[venus.Schedule]:
    """The plans for times that are 10, 20 and 30% longer."""
    times = book["orders"].get("Minutes", book["t"])
    return [solve(book | {"t": times * pad}, time_limit=3)[1] for pad in (1.1, 1.2, 1.3)]


class SkewedDown(Floor):
    def draw(self, spread: float, seed: int) -> np.ndarray:
        """With the same mean and spread, but a long tail of short times."""
        return np.maximum(1, 2 * self.minutes - super().draw(spread, seed))


def other_spreads() -> None:
    header("routes, load 1.2: stated spread", "true spread", "the rule", "padded", "Venus, 10 s")
    floor = Floor(book := factory("routes", 200, 1))
    plans = {it: solve(book, spread=it, time_limit=10)[1] for it in (0.1, 0.25, 0.5)}
    longer = padded(book)
    for stated, true in (0.1, 0.1), (0.5, 0.5), (0.25, 0.125), (0.25, 0.5):
        rule, ours = (
            floor.mean_loss(it, true) for it in (floor.by_rule(), floor.by_plan(plans[stated]))
        )
        best = min(floor.mean_loss(floor.by_plan(it), true) for it in longer)
        row(stated, true, money(rule), money(best), money(ours))
    other = SkewedDown(book)
    rule, ours = (other.mean_loss(it) for it in (other.by_rule(), other.by_plan(plans[0.25])))
    row(0.25, "0.25, skewed the other way", money(rule), "", money(ours))


def one_step() -> None:
    header("workshop, 150 on 3", "for paper, 3 s", "due-date rule", "padded", "Venus, 10 s")
    for kind in "penalties", "changeovers", "both":
        book = workshop(kind, 150, 3, 1)
        by_date = np.argsort(book["orders"]["deadline"], kind="stable")
        plans = [solve(book, time_limit=3)[1], by_date, *padded(book)]
        risks = (venus.evaluate(**book, sequence=it).risk(0.25) for it in plans)
        paper, rule, *others = (risk["expected_loss"].sum() for risk in risks)
        ours = solve(book, spread=0.25, time_limit=10)[1].expected_loss
        row(kind, *map(money, (paper, rule, min(others), ours)))


def mornings() -> None:
    header("kind", "load", "a new plan each morning in 1 s, over the rule")
    for kind, load in BOOKS[:4]:
        floor = Floor(factory(kind, 200, 1, load=load))
        ours = floor.mornings(partial(venus.solve, spread=0.25, time_limit=1))
        row(kind, load, ratio(ours, floor.mean_loss(floor.by_rule(), runs=1)))


def large() -> None:
    header("routes", "the rule", "Venus, 60 s", "`risk()`")
    floor = Floor(book := factory("routes", 2000, 1, 10))
    plan = solve(book, spread=0.25, time_limit=60)[1]
    losses = (floor.mean_loss(it, runs=5) for it in (floor.by_rule(), floor.by_plan(plan)))
    row("2,000 orders", *map(money, losses), span(once(plan.risk)[0]))
