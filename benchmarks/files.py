"""Files and frames, in and out"""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import venus
from pyarrow import csv as arrow_csv

from .harness import WORKLOADS, T, agree, header, once, race, ratio, repeated, row, span, workload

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


def book(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    columns = {
        "id": np.arange(1, n + 1),
        "price": rng.integers(100, 1_000_000, n) / 100,
        "due": START + rng.integers(0, 365 * 86_400, n).astype("m8[s]"),
        "client": np.char.add("Customer ", rng.integers(0, 5000, n).astype(str)),
    }
    return pd.DataFrame(columns)


def with_polars(path: Path) -> pl.DataFrame:
    return pl.read_csv(path).with_columns(pl.col("due").str.to_datetime("%Y-%m-%d %H:%M:%S"))


def reading(path: Path) -> None:
    peers = {
        "PyArrow": partial(arrow_csv.read_csv, path),
        "Polars, with the date format": partial(with_polars, path),
        "pandas": partial(pd.read_csv, path, parse_dates=["due"]),
    }
    (ours, *others), ((orders, _), *frames) = race(
        partial(venus.parse_file, path), *peers.values(), rounds=11
    )
    agree(*(venus.solve(book, T, start=START).loss for book in (orders, *frames)))
    header("reading a CSV of 10^6 rows", "time", "over Venus")
    for name, seconds in zip(("Venus", *peers), (ours, *others), strict=True):
        row(name, span(seconds), ratio(seconds, ours))


def writing(path: Path, t: int | str) -> None:
    orders, _ = venus.parse_file(path)
    solve = partial(venus.solve, orders, t, start=START)
    table, rows = solve().to_polars(), np.random.default_rng(0).permutation(len(orders))
    csv, parquet = path.with_name("plan.csv"), path.with_name("plan.parquet")
    shuffle = partial(table.__getitem__, rows)
    tasks = {
        "write CSV": (lambda: solve().write(csv), partial(table.write_csv, csv)),
        "write Parquet": (lambda: solve().write(parquet), partial(table.write_parquet, parquet)),
        "`to_polars()`": (lambda: solve().to_polars(), shuffle),
        "`to_pandas()`": (lambda: solve().to_pandas(), shuffle),
        "`to_arrow()`": (lambda: solve().to_arrow(), shuffle),
    }
    header(f"solve 10^6 orders with t={t}, and", "Venus", "Polars", "over Venus")
    for name, entrants in tasks.items():
        (ours, theirs), _ = race(*entrants)
        row(name, span(ours), span(theirs), ratio(theirs, ours))


def small_frame() -> None:
    frame = book(1000)
    books = frame, {name: column.to_numpy() for name, column in frame.items()}
    entrants = (repeated(partial(venus.solve, it, T, start=START), 100) for it in books)
    (framed, bare), results = race(*entrants)
    agree(*(schedule.loss for schedule in results))
    header("1,000 such rows", "a dict of arrays", "a pandas frame", "over the dict")
    row("`solve`", span(bare / 100), span(framed / 100), ratio(framed, bare))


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
        book(10**6).to_csv(path := Path(folder, "orders.csv"), index=False)
        reading(path)
        writing(path, T)
        writing(path, "1min")
    small_frame()
    frames()
