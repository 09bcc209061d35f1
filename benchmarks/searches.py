"""What the suites for real shops share."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import venus

from .harness import isolated, once
from .models import Found


def solve(book: dict, **settings: Any) -> tuple[float, venus.Schedule]:
    """The seconds and the plan."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return once(partial(venus.solve, **book, **settings))


def ask(
    peer: Callable[[dict, float], Found], book: dict, seconds: float, ours: venus.Schedule
) -> tuple[float, Found]:
    """The seconds and the result. It fails if a bound of one solver exceeds a loss of the other."""
    asked = isolated(once, partial(peer, book, seconds), cap=1.5 * seconds + 20)
    taken, found = asked or (seconds, Found(math.inf))
    if found.loss < ours.lower_bound - 1e-6 or ours.loss < found.bound - 1e-3:
        raise SystemExit(f"{peer.__name__} has {found}, against {ours.loss}, {ours.lower_bound}")
    return taken, found


def money(loss: float) -> str:
    return "no plan" if loss == math.inf else f"{loss:,.{int(loss < 200 and loss % 1 > 0)}f}"


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
