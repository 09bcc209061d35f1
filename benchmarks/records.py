"""Plans that beat a published value, checked without Venus"""

from pathlib import Path

import numpy as np

from .harness import header, row
from .job_shops import references, tardiness
from .large_shops import scaling
from .searches import money

PLANS = Path(__file__).with_name("plans")


def loss(book: dict, machines: np.ndarray, starts: np.ndarray) -> int:
    """`starts` has a line for each job, with the hour at which each of its steps starts."""

    def by_job(column: str | np.ndarray) -> np.ndarray:
        cells = book["orders"][column] if isinstance(column, str) else column
        return np.reshape(cells, starts.shape)

    finishes = starts + by_job(book["t"])
    if starts.min() < 0 or (starts[:, 1:] < finishes[:, :-1]).any():
        raise SystemExit("a step starts before it is ready")
    for machine in np.unique(machines):
        own = by_job(machines) == machine
        if (np.sort(starts[own])[1:] < np.sort(finishes[own])[:-1]).any():
            raise SystemExit(f"two steps overlap on {machine}")
    lateness = (finishes - by_job("deadline")).clip(0)
    return int((lateness * by_job(book["penalty"]))[:, -1].sum())


def run(folder: Path, _every: int = 1) -> None:
    header("instance", "our plan", "best known")
    for case in references(folder / "scaling/instances.csv"):
        if (path := PLANS / f"{case['name']}.txt").exists():
            book = scaling(case)
            ours = loss(book, book["orders"]["At"], np.loadtxt(path, int))
            row(path.stem, money(ours), money(int(case["best"])))
    for case in references(folder / "job-shop/tardiness.csv"):
        if (path := PLANS / f"{case['instance']}-{case['factor']}.txt").exists():
            book = tardiness(folder / f"job-shop/{case['instance']}.txt", case["factor"])
            ours = loss(book, book["at"], np.loadtxt(path, int))
            row(path.stem, money(ours), money(int(case["best_known"])))
