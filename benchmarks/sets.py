"""Published instances in their original formats, as arguments for `venus.solve`."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

# Too large to matter, which makes the loss a weighted tardiness.
HUGE = 10**12


class Instance(NamedTuple):
    name: str
    book: dict
    loss: float
    """The reference value, as a loss."""
    is_optimal: bool
    scale: float
    """What the literature takes percentages of: the tardiness, or the revenue."""


def tardiness(t: np.ndarray, weight: np.ndarray, deadline: np.ndarray, machines: int = 1) -> dict:
    orders = {"value": np.full(len(t), HUGE), "deadline": deadline}
    return {"orders": orders, "t": t, "penalty": weight, "machines": machines}


def numbers(text: str) -> np.ndarray:
    return np.array(text.split(), dtype=np.int64)


def or_library(folder: Path, name: str) -> dict:
    """`wt40_001`, or `wt40-2m-1` for that instance on two machines."""
    size, machines, number = re.fullmatch(r"wt(\d+)(?:_|-(\d+)m-)(\d+)", name).groups("1")
    text = (folder / "or-library" / f"wt{size}.txt").read_text()
    t, weight, deadline = numbers(text).reshape(-1, 3, int(size))[int(number) - 1]
    return tardiness(t, weight, deadline // int(machines), int(machines))


def geiger(folder: Path, name: str) -> dict:
    return tardiness(*numbers((folder / "geiger" / f"{name}.txt").read_text())[1:].reshape(3, -1))


def cicirello(folder: Path, name: str) -> dict:
    text = (folder / "cicirello" / f"{name}.instance").read_text()
    labels = "Process Times:|Weights:|Duedates:|Setup Times:|End Problem Specification"
    t, weight, deadline, setups = map(numbers, re.split(labels, text)[1:5])
    pairs = {(None if a < 0 else a, b): time for a, b, time in setups.reshape(-1, 3).tolist()}
    return tardiness(t, weight, deadline) | {"family": np.arange(len(t)), "changeover": pairs}


def cesaret(folder: Path, name: str) -> dict:
    lines = (folder / "cesaret" / f"{name}.txt").read_text().split()
    rows = np.array([line.strip(",").split(",") for line in lines], dtype=float)[:, 1:-1]
    release, t, deadline, _, value, penalty = rows[:6]
    size = len(t)
    befores = zip([None, *range(size)], rows[6:].tolist(), strict=False)
    return {
        "orders": {"value": value, "deadline": deadline},
        "t": t,
        "release": release,
        "penalty": penalty,
        "family": np.arange(size),
        "changeover": {(a, b): row[b] for a, row in befores for b in range(size) if a != b},
    }


READERS = {
    "or-library": or_library,
    "pessoa": or_library,
    "geiger": geiger,
    "cicirello": cicirello,
    "cesaret": cesaret,
}


def instances(folder: Path, kind: str) -> Iterator[Instance]:
    """Those that `folder/kind/reference.csv` lists, by `instance`, `value` and `status`."""
    with open(folder / kind / "reference.csv") as file:
        references = list(csv.DictReader(file))
    for row in references:
        book, value = READERS[kind](folder, row["instance"]), float(row["value"])
        loss = book["orders"]["value"].sum() - value if kind == "cesaret" else value
        yield Instance(row["instance"], book, loss, row["status"] == "optimal", value)
