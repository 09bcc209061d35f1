"""What becomes of a plan on the floor, where no step takes its planned time."""

from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.types import Array
from .._case import step_options
from .._case.measures import Measures
from .._core import InputError
from .._frames.columns import ArrayColumn, Column
from .._frames.table import Columns
from .._options.options import Options
from .plan import Plan
from .progress import Progress

_MOST_RUNS = 10_000_000


def _trial(plan: Plan, spread: Any, runs: Any, seed: Any) -> tuple[list[float], int, int]:
    case = plan._case
    if spread is not None:
        spreads = step_options.spreads(Measures(case.orders, case.shop, Options()), spread)
    elif case.terms.routes and case.uses("spread"):
        spreads = case.terms.routes.spread
    else:
        raise InputError(
            "this plan was made without `spread`; say how far times vary: `spread=0.25`"
        )
    if not 0 < arguments.whole(runs, "runs") <= _MOST_RUNS:
        raise InputError(f"`runs` is {runs}; give from 1 to ten million")
    return spreads.tolist(), int(runs), arguments.whole(seed, "seed") % 2**64


def _in_turn(plan_rows: Array, last_steps: Array) -> Array:
    """Where each of `plan_rows` stands among the `last_steps`, which come in the core's order."""
    order = last_steps.argsort()
    return np.asarray(order[np.searchsorted(last_steps, plan_rows, sorter=order)])


def _times(plan: Plan, micros: Array) -> Column:
    return plan._case.shop.column(micros.astype("m8[us]"))


def by_order(plan: Plan, spread: Any = None, runs: Any = 1000, seed: Any = 0) -> Columns:
    trial = _trial(plan, spread, runs, seed)
    with Progress() as progress:
        last_steps, *found = _core.risks(plan._core, *trial, progress)
    chance, half, most, loss = (part[_in_turn(plan._last_steps, last_steps)] for part in found)
    return plan._case.described(plan._last_steps) | {
        "chance": ArrayColumn(chance),
        "finish_50": _times(plan, half),
        "finish_90": _times(plan, most),
        "expected_loss": ArrayColumn(loss),
    }


def runs_of(plan: Plan, spread: Any, runs: Any, seed: Any) -> tuple[Array, Array]:
    """For each run and each order, the finish in microseconds and the loss."""
    trial, rows = _trial(plan, spread, runs, seed), plan._last_steps
    with Progress() as progress:
        last_steps, *found = _core.draws(plan._core, *trial, progress)
    finishes, losses = (
        values.reshape(trial[1], len(rows))[:, _in_turn(rows, last_steps)] for values in found
    )
    return finishes, losses


def by_run(plan: Plan, spread: Any, runs: Any, seed: Any) -> Columns:
    finishes, losses = runs_of(plan, spread, runs, seed)
    return {
        "run": ArrayColumn(np.repeat(np.arange(len(losses)), len(plan._last_steps))),
        "id": plan._case.orders._ids.take(np.tile(plan._last_steps, len(losses))),
        "finish": _times(plan, finishes.ravel()),
        "loss": ArrayColumn(losses.ravel()),
    }


def chance(plan: Plan, row: int, by: int | None) -> float | None:
    """That the order of a row is on time, or is finished `by` some time."""
    if not plan._case.uses("spread"):
        return None
    is_own = plan._last_steps == row
    if by is None:
        return float(by_order(plan)["chance"].array()[is_own][0])
    return float((runs_of(plan, None, 1000, 0)[0][:, is_own] <= by).mean())
