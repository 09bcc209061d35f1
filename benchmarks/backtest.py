"""A backtest with arriving orders, and a spread of 0.25"""

import warnings
from functools import partial

import numpy as np
import venus

from .books import SHIFT, factory
from .harness import header, once, row, span
from .searches import money, percent
from .shop_floor import Floor


def by_rule(book: dict, actual: np.ndarray) -> tuple[float, float]:
    """The loss under apparent tardiness cost, and its worst lateness in working days."""
    floor = Floor(book)
    finish = floor.play(actual, floor.by_rule())
    return floor.losses(finish).sum(), (finish - floor.deadline).max() / SHIFT


def run() -> None:
    warnings.simplefilter("ignore")
    header(
        "load",
        "Venus",
        "due-date rule",
        "apparent tardiness cost",
        "worst days late, as before",
        "dates kept",
        "time",
    )
    for load in 0.8, 1.0, 1.2:
        book = factory("penalties", 300, 1, load=load)
        actual = Floor(book).draw(0.25, 0)
        history = partial(venus.backtest, received="Material in", actual=actual.astype("m8[m]"))
        seconds, found = once(partial(history, **book, spread=0.25, time_limit=0.5))
        summary, (loss, worst) = found.summary(), by_rule(book, actual)
        ours, edd = 0, summary["policy"].tolist().index("earliest deadline")
        days = [summary["worst"][ours] / 24, summary["worst"][edd] / 24, worst * 7 / 5]
        losses = map(money, (summary["loss"][ours], summary["loss"][edd], loss))
        row(
            load,
            *losses,
            ", ".join(f"{it:.0f}" for it in days),
            percent(summary["kept"][ours]),
            span(seconds),
        )
