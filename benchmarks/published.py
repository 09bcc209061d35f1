"""Published instances, with `effort=None`"""

import statistics
from collections import defaultdict
from pathlib import Path

from . import sets
from .harness import header, row, span
from .searches import percent, solve

SECONDS = {"or-library": 1, "pessoa": 2, "geiger": 30, "cicirello": 10, "cesaret": 5}
# Cesaret's penalties are rounded.
TOLERANCE = 0.01


def run(folder: Path, every: int = 1) -> None:
    header("set", "reference", "time each", "instances", "as good", "mean excess", "proven")
    for kind, limit in SECONDS.items():
        results = defaultdict(list)
        for case in list(sets.instances(folder, kind))[::every]:
            _, plan = solve(case.book, time_limit=limit, effort=None)
            if plan.lower_bound > case.loss + TOLERANCE:
                raise SystemExit(f"{case.name}: the bound {plan.lower_bound} exceeds {case.loss}")
            excess = plan.loss - case.loss
            excess = 0 if abs(excess) <= TOLERANCE else excess
            share = excess / case.scale if case.scale else float(excess > 0)
            results[case.is_optimal].append((excess <= TOLERANCE, share, plan.status == "optimal"))
        for is_optimal, runs in sorted(results.items(), reverse=True):
            met, shares, proven = zip(*runs, strict=True)
            reference, mean = "optimal" if is_optimal else "heuristic", statistics.mean(shares)
            row(kind, reference, span(limit), len(runs), sum(met), percent(mean), sum(proven))
