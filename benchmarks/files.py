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
DURATIONS = T, "1min"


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


def shapes(n: int) -> dict[str, pd.DataFrame]:
    plain, rng = book(n), np.random.default_rng(1)
    hours = pd.DataFrame({"value": rng.integers(1, 10_001, n), "due": rng.integers(0, 8784, n)})
    return {
        "id, price, timestamp, client": plain,
        "value and hours alone": hours,
        "text ids and dates": plain.assign(id="WO-" + plain.id.astype(str), due=plain.due.dt.date),
        "quoted clients": plain.assign(client=plain.client + ", Ltd"),
        "12 columns": plain.assign(**{f"x{at}": rng.integers(0, 1000, n) for at in range(8)}),
    }


def with_polars(path: Path, due: str | None) -> pl.DataFrame:
    """Told the format of the dates, which is its quickest way to them."""
    frame = pl.read_csv(path)
    return frame.with_columns(pl.col("due").str.to_datetime(due)) if due else frame


def by_shape(path: Path) -> None:
    writes = (f"solve with t={t} and write: {it}" for t in DURATIONS for it in ("Venus", "Polars"))
    header("CSV of 10^6 rows", "read: Venus", "PyArrow", "Polars", *writes)
    for name, frame in shapes(10**6).items():
        frame.to_csv(path, index=False)
        due = {"M": "%Y-%m-%d %H:%M:%S", "O": "%Y-%m-%d"}.get(frame.due.dtype.kind)
        readers = venus.parse_file, arrow_csv.read_csv, partial(with_polars, due=due)
        (ours, *others), ((orders, _), *frames) = race(
            *(partial(it, path) for it in readers), rounds=21
        )
        agree(*(venus.solve(book, T, start=START).loss for book in (orders, *frames)))
        cells, plan = [span(ours), *(ratio(it, ours) for it in others)], path.with_name("plan.csv")
        for t in DURATIONS:
            solve = partial(venus.solve, orders, t, start=START)
            polars = partial(solve().to_polars().write_csv, plan)
            (ours, theirs), _ = race(lambda solve=solve, plan=plan: solve().write(plan), polars)
            cells += span(ours), ratio(theirs, ours)
        row(name, *cells)


def handing_over(path: Path, t: int | str) -> None:
    orders, _ = venus.parse_file(path)
    solve = partial(venus.solve, orders, t, start=START)
    table, rows = solve().to_polars(), np.random.default_rng(0).permutation(len(orders))
    parquet, shuffle = path.with_name("plan.parquet"), partial(table.__getitem__, rows)
    tasks = {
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
        by_shape(path := Path(folder, "orders.csv"))
        book(10**6).to_csv(path, index=False)
        for t in DURATIONS:
            handing_over(path, t)
    small_frame()
    frames()
