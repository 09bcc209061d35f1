"""Published job shops, with `effort=None`"""

import csv
import statistics
from collections import defaultdict
from pathlib import Path

import numpy as np

from .harness import header, row, span
from .searches import percent, solve
from .sets import HUGE

SECONDS = {"tardiness": 20, "job-shop": 20, "flexible": 10}
OPTIONS = {"deadline_format": "hours", "effort": None}


def lines(path: Path) -> list[list[int]]:
    """Those after the first."""
    return [list(map(int, line.split())) for line in path.read_text().strip().splitlines()[1:]]


def for_finish(jobs: list[int]) -> dict:
    orders = {"id": jobs, "value": np.ones(len(jobs), int), "deadline": np.full(len(jobs), 10**9)}
    return {"orders": orders, "step": np.arange(len(jobs)), "then": "finish"}


def job_shop(path: Path) -> dict:
    pairs = (zip(line[::2], line[1::2], strict=True) for line in lines(path))
    jobs, at, t = np.array(
        [(job, *it) for job, own in enumerate(pairs) for it in own if it[0] >= 0]
    ).T
    return for_finish(jobs) | {"at": at, "t": t}


def tardiness(path: Path, factor: str) -> dict:
    """The first fifth of the jobs weigh 4, the last fifth 1, and the others 2."""
    book = job_shop(path)
    jobs = book["orders"]["id"]
    deadlines = np.bincount(jobs, book["t"]).astype(int) * round(10 * float(factor)) // 10
    fifths = 5 * jobs // len(deadlines)
    orders = {"id": jobs, "value": np.full(len(jobs), HUGE), "deadline": deadlines[jobs]}
    return book | {"orders": orders, "penalty": np.array([4, 2, 2, 2, 1])[fifths], "then": None}


def flexible(path: Path) -> dict:
    machines = int(path.read_text().split()[1])
    jobs, times = [], []
    for job, numbers in enumerate(map(iter, lines(path))):
        for _ in range(next(numbers)):
            jobs.append(job)
            times.append({next(numbers) - 1: next(numbers) for _ in range(next(numbers))})
    t = {machine: [own.get(machine) for own in times] for machine in range(machines)}
    return for_finish(jobs) | {"machines": machines, "t": t}


def references(path: Path) -> list[dict]:
    with open(path) as file:
        return list(csv.DictReader(file))


def late_jobs(folder: Path, every: int) -> None:
    header(
        "Lawrence, weighted tardiness",
        "instances",
        "as good",
        "mean excess",
        "proven",
        "bound over best known",
    )
    results = defaultdict(list)
    for case in references(folder / "tardiness.csv")[::every]:
        book, best = (
            tardiness(folder / f"{case['instance']}.txt", case["factor"]),
            int(case["best_known"]),
        )
        plan = solve(book | OPTIONS, time_limit=SECONDS["tardiness"])[1]
        if plan.lower_bound > best or plan.loss < int(case["lower_bound"]):
            raise SystemExit(f"{case}: the loss is {plan.loss}, and the bound {plan.lower_bound}")
        excess, bound = (plan.loss - best) / max(best, 1), plan.lower_bound / best if best else 1
        for name in f"{book['orders']['id'].max() + 1} jobs", "all":
            results[name].append((excess <= 0, excess, plan.status == "optimal", bound))
    for name, runs in sorted(results.items()):
        met, excesses, proven, bounds = zip(*runs, strict=True)
        row(
            name,
            len(runs),
            sum(met),
            percent(statistics.mean(excesses)),
            sum(proven),
            percent(statistics.mean(bounds)),
        )


def last_finish(folder: Path) -> None:
    header('`then="finish"`', "time each", "instances", "as good", "mean excess", "worst")
    for kind, reader in ("job-shop", job_shop), ("flexible", flexible):
        excesses = {}
        for case in references(folder / kind / "makespan.csv"):
            book = reader(folder / kind / f"{case['instance']}.txt")
            plan = solve(book | OPTIONS, time_limit=SECONDS[kind])[1]
            if plan.makespan < int(case["lower_bound"]):
                raise SystemExit(f"{case}: the plan ends at {plan.makespan}")
            excesses[case["instance"]] = plan.makespan / int(case["best_known"]) - 1
        worst, shares = max(excesses, key=excesses.get), excesses.values()
        figures = len(shares), sum(it <= 0 for it in shares), percent(statistics.mean(shares))
        row(kind, span(SECONDS[kind]), *figures, f"{percent(excesses[worst])}, {worst}")


def run(folder: Path, every: int = 1) -> None:
    late_jobs(folder / "job-shop", every)
    last_finish(folder)
