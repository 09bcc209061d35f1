"""Unequal durations on the literature's instances"""

import statistics
import warnings
from functools import partial

import numpy as np
import venus

from .compiled import plain_table
from .harness import agree, header, isolated, once, race, ratio, row, span, with_peak_memory

CLASSES = [(0.1, 0.3), (0.1, 0.9), (0.3, 0.7), (0.5, 0.9)]
SEEDS, CAP = range(3), 20
Instance = tuple[np.ndarray, np.ndarray, np.ndarray]


def instance(n: int, spread: tuple[float, float], seed: int, correlated: bool = False) -> Instance:
    rng = np.random.default_rng(seed)
    durations = rng.integers(1, 101, n)
    values = durations + 20 if correlated else rng.integers(1, 101, n)
    low, high = (int(share * durations.sum()) for share in spread)
    return values, durations, rng.integers(low, high + 1, n)


def with_venus(book: Instance, limit: float = 60) -> venus.Schedule:
    values, durations, deadlines = book
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return venus.solve({"value": values, "deadline": deadlines}, durations, time_limit=limit)


def against_table(title: str, n: int, correlated: bool) -> None:
    header(title, "proven", "Venus", "plain table", "table over Venus, worst seed")
    for spread in CLASSES:
        runs = []
        for seed in SEEDS:
            book = instance(n, spread, seed, correlated)
            (ours,), (schedule,) = race(partial(with_venus, book), rounds=3)
            table, loss = min(
                once(partial(plain_table, *book)) for _ in range(5 if correlated else 1)
            )
            agree(schedule.loss, loss)
            runs.append((ours, table, schedule.status == "optimal"))
        ours, table, proven = zip(*runs, strict=True)
        worst = min(b / a for a, b in zip(ours, table, strict=True))
        medians = (span(statistics.median(seconds)) for seconds in (ours, table))
        row(spread, f"{sum(proven)} of {len(runs)}", *medians, ratio(worst, 1))


def million(spread: tuple[float, float], seed: int) -> tuple[float, int, float]:
    book = instance(10**6, spread, seed)
    peak, (seconds, found) = with_peak_memory(partial(once, partial(with_venus, book)))
    return seconds, peak, (found.loss - found.lower_bound) / found.loss


def highs(book: Instance) -> int | None:
    """The compact model: one capacity constraint for each deadline."""
    from scipy.optimize import LinearConstraint, milp

    values, durations, deadlines = book
    due = np.unique(deadlines)
    capacity = LinearConstraint((deadlines <= due[:, None]) * durations, ub=due)
    options = {"time_limit": CAP, "mip_rel_gap": 0}
    found = milp(-values, constraints=capacity, integrality=1, bounds=(0, 1), options=options)
    return int(values.sum()) + round(found.fun) if found.status == 0 else None


def cp_sat(book: Instance) -> int | None:
    from ortools.sat.python import cp_model

    order = np.argsort(book[2])
    values, durations, deadlines = (column[order].tolist() for column in book)
    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    kept = [model.new_bool_var("") for _ in values]
    for count, deadline in enumerate(deadlines, 1):
        model.add(total(kept[:count], durations[:count]) <= deadline)
    model.maximize(total(kept, values))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = CAP
    proven = solver.solve(model) == cp_model.OPTIMAL
    return sum(values) - round(solver.objective_value) if proven else None


def run() -> None:
    against_table("50,000 orders", 50_000, correlated=False)
    against_table("5,000 strongly correlated", 5000, correlated=True)

    header("10^6 orders, worst of 5 seeds", "proven", "time", "memory", "gap")
    for spread in *CLASSES, (0, 0.5):
        seconds, peaks, gaps = zip(*(isolated(million, spread, s) for s in range(5)), strict=True)
        memory = f"{max(peaks) / 2**20:.0f} MB"
        row(spread, f"{gaps.count(0)} of 5", span(max(seconds)), memory, f"{max(gaps):.2g}")

    header("1,000 orders", "Venus", "HiGHS", "CP-SAT")
    for spread in CLASSES:
        book, cells = instance(1000, spread, 0), []
        (ours,), (schedule,) = race(partial(with_venus, book))
        for peer in (highs, cp_sat):
            seconds, loss = isolated(once, partial(peer, book), cap=2 * CAP) or (CAP, None)
            agree(schedule.loss, schedule.loss if loss is None else loss)
            proof = f"{span(seconds)} ({ratio(seconds, ours)})"
            cells.append(f"no proof in {CAP} s" if loss is None else proof)
        row(spread, span(ours), *cells)
