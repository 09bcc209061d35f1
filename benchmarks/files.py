"""Reading files and frames"""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import venus

from .harness import WORKLOADS, T, agree, header, once, race, ratio, row, span, workload

MONTHS = (
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie "
    "decembrie"
)
START = np.datetime64("2026-01-01", "us")


def write_contest(path: Path, n: int) -> None:
    rng = np.random.default_rng(0)
    names = rng.choice(MONTHS.split(), n)
    parts = rng.integers(1, 10_001, n), rng.integers(1, 29, n), names, rng.integers(0, 24, n)
    path.write_text(f"{n} {T}\n" + "".join(map("{} {} {} {}\n".format, *parts)))


def contest(folder: Path) -> None:
    path = folder / "venus.in"
    write_contest(path, 10**6)
    (seconds,), _ = race(partial(venus.parse_file, path))
    header("contest text", "figure")
    row("parse 10^6 orders", f"{path.stat().st_size / seconds / 1e6:.0f} MB/s")

    root = Path(__file__).parent.parent
    subprocess.run(
        ["cargo", "build", "-q", "--release", "--bin", "venus-contest"], cwd=root, check=True
    )
    write_contest(path, 1000)
    # A process started from here would count our memory as its own; GNU time is small.
    command = ["/usr/bin/time", "-f", "%M", root / "target/release/venus-contest"]
    judge = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
    seconds, done = min((once(judge) for _ in range(5)), key=lambda run: run[0])
    agree(
        int((folder / "venus.out").read_text().split()[0]),
        venus.solve(*venus.parse_file(path)).loss,
    )
    row(
        "`venus-contest`, N = 1000, whole process",
        f"{span(seconds)}, {int(done.stderr) / 1024:.1f} MB",
    )


def table(folder: Path) -> None:
    rng, n, path = np.random.default_rng(0), 10**6, folder / "orders.csv"
    columns = {
        "id": np.arange(1, n + 1),
        "value": rng.integers(100, 1_000_000, n) / 100,
        "deadline": START + rng.integers(0, 365 * 86_400, n).astype("m8[s]"),
        "customer": np.char.add("Customer ", rng.integers(0, 5000, n).astype(str)),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    (ours, pandas, polars), ((orders, _), *frames) = race(
        partial(venus.parse_file, path),
        partial(pd.read_csv, path, parse_dates=["deadline"]),
        partial(pl.read_csv, path, try_parse_dates=True),
        rounds=11,
    )
    agree(*(venus.solve(book, T, start=START).loss for book in (orders, *frames)))
    header("CSV of 10^6 rows", "time", "over Venus")
    for name, seconds in (("Venus", ours), ("pandas", pandas), ("Polars", polars)):
        row(name, span(seconds), ratio(seconds, ours))


def frames() -> None:
    header("10^7 rows, dated", "bare arrays", "pandas", "Polars", "PyArrow")
    for name in WORKLOADS[:2]:
        values, hours = workload(name, 10**7)
        arrays = {"value": values, "deadline": START + hours.astype("m8[h]")}
        books = arrays, pd.DataFrame(arrays), pl.DataFrame(arrays), pa.table(arrays)
        (bare, *others), results = race(*(partial(venus.solve, b, T, start=START) for b in books))
        agree(*(schedule.loss for schedule in results))
        row(name, span(bare), *(ratio(seconds, bare) for seconds in others))


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        contest(Path(folder))
        table(Path(folder))
    frames()
