"""Many books, and one book on a cluster"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import venus

from .compiled import grouped_losses
from .general import python_heap
from .harness import T, agree, header, once, race, ratio, row, span, workload

BOOKS, ORDERS = 100_000, 100


def with_venus(frame: pd.DataFrame) -> np.ndarray:
    return venus.solve_groups(frame, T, by="book").summary()["loss"]


def with_pandas(frame: pd.DataFrame) -> pd.Series:
    return frame.groupby("book").apply(lambda book: python_heap(book["value"], book["deadline"])[0])


def with_numba(frame: pd.DataFrame) -> np.ndarray:
    keys, values, deadlines = (frame[name].to_numpy() for name in ("book", "value", "deadline"))
    return grouped_losses(np.lexsort((-values, keys)), keys, values, deadlines // T, ORDERS)


def groups() -> None:
    header("100,000 books of 100", "Venus", "pandas and heapq", "lexsort and Numba")
    rng, n = np.random.default_rng(0), BOOKS * ORDERS
    frame = pd.DataFrame(
        {
            "book": np.arange(n) // ORDERS,
            "value": rng.integers(1, 10_001, n),
            "deadline": rng.integers(0, ORDERS * T // 2, n),
        }
    )
    for name, books in (
        ("rows by book", frame),
        ("rows shuffled", frame.sample(frac=1, random_state=0)),
    ):
        (ours, jit), losses = race(partial(with_venus, books), partial(with_numba, books), rounds=3)
        slow, more = once(partial(with_pandas, books))
        agree(*(int(each.sum()) for each in (*losses, more)))
        row(name, span(ours), *(f"{span(s)} ({ratio(s, ours)})" for s in (slow, jit)))


def peak_megabytes() -> int:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024


def cluster(folder: Path) -> None:
    import dask.dataframe as dd
    from distributed import Client

    for part in range(100):
        values, deadlines = workload("few slots", 10**6, seed=part)
        pd.DataFrame({"value": values, "deadline": deadlines}).to_parquet(
            folder / f"{part:03}.parquet"
        )
    options = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "1GB"}
    with Client(host="127.0.0.1", dashboard_address=None, **options) as client:
        result = venus.dask.solve(dd.read_parquet(folder), T)
        seconds, loss = once(result["value"].where(~result["on_time"], 0).sum().compute)
        peak = max(client.run(peak_megabytes).values())
    agree(loss, venus.solve(pd.read_parquet(folder), T).loss)
    header("Dask, two workers of 1 GB", "label every row and add up the loss", "peak per worker")
    row("10^8 orders from Parquet", span(seconds), f"{peak} MB")


def run() -> None:
    groups()
    with tempfile.TemporaryDirectory() as folder:
        cluster(Path(folder))
