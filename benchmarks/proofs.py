"""Time to a proof, with `effort=None`"""

import statistics
from collections.abc import Iterator
from pathlib import Path

from . import models, sets
from .books import KINDS, book
from .harness import header, row, span
from .searches import ask, percent, solve

CAP = 15
PEERS = {"CP-SAT": models.cp_sat, "HiGHS": models.highs, "DIDPPy": models.didp}
RANDOM = [
    *((kind, 20, 2, 10, 3) for kind in KINDS),
    *((kind, 40, 2, 10, 10) for kind in KINDS),
    *((kind, 100, 1, 10, 10) for kind in ("windows", "penalties")),
    ("windows", 1000, 1, 60, 5),
    *((kind, 100, 4, 30, 6) for kind in KINDS[:3]),
]
PUBLISHED = [
    ("or-library", "wt40", 5),
    ("or-library", "wt100", 60),
    ("pessoa", "wt40", 15),
    ("cesaret", "Tao9", 15),
]


def classes(folder: Path | None, every: int) -> Iterator[tuple[str, list[dict], float]]:
    for kind, orders, machines, limit, seeds in RANDOM:
        books = [book(kind, orders, machines, seed + 1) for seed in range(seeds)]
        yield f"{kind}, {orders:,} on {machines}", books, limit
    for kind, mark, limit in PUBLISHED if folder else ():
        books = [case.book for case in sets.instances(folder, kind) if mark in case.name]
        yield f"{kind}, {mark}", books[::every], limit


def can_model(name: str, given: dict) -> bool:
    if any(before is None for before, _ in given.get("changeover", ())):
        return False
    is_tardiness = given.get("machines") == 1 and "penalty" in given and "release" not in given
    return {"CP-SAT": True, "HiGHS": "changeover" not in given, "DIDPPy": is_tardiness}[name]


def run(folder: Path | None = None, every: int = 1) -> None:
    peers = (f"{name}, first book, up to {CAP} s" for name in PEERS)
    header("books", "limit", "proven", "median", "worst gap", "Venus, first book", *peers)
    for title, books, limit in classes(folder, every):
        runs = [solve(given, time_limit=limit, effort=None) for given in books]
        proven = [plan.status == "optimal" for _, plan in runs]
        cells = [span(runs[0][0]) if proven[0] else "no proof"]
        for name, peer in PEERS.items():
            if can_model(name, books[0]):
                seconds, found = ask(peer, books[0], min(limit, CAP), runs[0][1])
                cells.append(span(seconds) if found.is_proven else "no proof")
            else:
                cells.append("")
        median = span(statistics.median(seconds for seconds, _ in runs))
        worst = percent(max(plan.gap for _, plan in runs))
        row(title, span(limit), f"{sum(proven)} of {len(runs)}", median, worst, *cells)
