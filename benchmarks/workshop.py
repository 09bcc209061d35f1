"""Workshop books: minutes, dates, shifts and colours"""

import os
import subprocess
import sys
from pathlib import Path

from . import models
from .books import WORKSHOP_KINDS, workshop
from .harness import header, isolated, row, span, with_peak_memory
from .searches import ask, money, percent, solve

SIZES = ((60, 3), (150, 3), (1000, 8))
BRIEF, LONG, CAP = 3, 30, 10
EARLIER = (
    "from benchmarks.books import workshop; from benchmarks.searches import solve;"
    "print(solve(workshop{}, time_limit={}, effort=None)[1].loss)"
)


def run(baseline: Path | None) -> None:
    against_peers(baseline)
    proofs()
    large()


def against_peers(baseline: Path | None) -> None:
    peers = f"baseline, {BRIEF} s", f"CP-SAT, {CAP} s", f"PyVRP, {CAP} s"
    header("kind", "orders", f"Venus, {BRIEF} s", *peers, f"Venus, {LONG} s", "its gap")
    for kind in WORKSHOP_KINDS:
        for orders, machines in SIZES:
            drawn = kind, orders, machines, 1
            book = workshop(*drawn)
            brief, long = (solve(book, time_limit=it, effort=None)[1] for it in (BRIEF, LONG))
            plain, losses = models.in_working_minutes(book), [earlier(baseline, drawn)]
            losses.append(money(ask(models.cp_sat, plain, CAP, long)[1].loss))
            # It has no penalties.
            losses.append(
                "" if "penalty" in book else money(isolated(models.vehicles, plain, CAP).loss)
            )
            row(
                kind, f"{orders:,}", money(brief.loss), *losses, money(long.loss), percent(long.gap)
            )


def earlier(baseline: Path | None, drawn: tuple[str, int, int, int]) -> str:
    """The loss of the release that is installed in that folder."""
    if baseline is None:
        return ""
    command = [sys.executable, "-c", EARLIER.format(drawn, BRIEF)]
    return money(
        float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(baseline)}))
    )


def proofs() -> None:
    header("30 orders on 2 machines", "proven in 10 s", "slowest proof")
    for kind in WORKSHOP_KINDS:
        runs = [
            solve(workshop(kind, 30, 2, seed), time_limit=10, effort=None) for seed in range(1, 7)
        ]
        times = [seconds for seconds, schedule in runs if schedule.status == "optimal"]
        row(kind, f"{len(times)} of {len(runs)}", span(max(times, default=0)))


def large() -> None:
    header("10,000 orders on 20 machines", "time", "memory", "gap")
    for kind in WORKSHOP_KINDS:
        row(kind, *isolated(by_itself, kind))


def by_itself(kind: str) -> tuple[str, str, str]:
    book = workshop(kind, 10_000, 20, 1)
    peak, (seconds, schedule) = with_peak_memory(lambda: solve(book, time_limit=120))
    return span(seconds), f"{peak / 1e6:.0f} MB", percent(schedule.gap)
