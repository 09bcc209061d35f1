"""How promptly a search stops, and what it holds"""

import os
import signal
import threading
import time
from contextlib import suppress
from functools import partial

import numpy as np

from .harness import header, isolated, once, row, span, with_peak_memory
from .unequal import Instance, with_venus


def hard(n: int, unit: str) -> Instance:
    """Values nearly proportional to durations, which have few or many ticks."""
    rng = np.random.default_rng(0)
    ticks = rng.integers(1, {"m": 1000, "us": 10**10}[unit], n)
    due = rng.integers(0, ticks.sum() // 2, n)
    return ticks + ticks.max() // 10, ticks.astype(f"m8[{unit}]"), due.astype(f"m8[{unit}]")


def interrupted(book: Instance, after: float) -> float:
    """How long the solve goes on after Ctrl-C."""
    # A job in the background inherits an order to ignore the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    began = time.perf_counter()
    timer.start()
    with suppress(KeyboardInterrupt):
        with_venus(book)
        timer.cancel()
    return time.perf_counter() - began - after


def measure(n: int, unit: str) -> list[str]:
    book = hard(n, unit)
    peak, (seconds, _) = with_peak_memory(partial(once, partial(with_venus, book, 15)))
    overruns = [once(partial(with_venus, book, limit))[0] - limit for limit in (0, 0.3, 1, 3)]
    delays = [interrupted(book, after) for after in (0.02, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1.2, 3)]
    return [span(max(seconds - 15, *overruns)), span(max(delays)), f"{peak / 2**20:.0f} MB"]


def run() -> None:
    header("hard book, worst case", "past `time_limit`", "after Ctrl-C", "memory")
    for n, unit in ((20_000, "us"), (10**6, "us"), (10**6, "m")):
        name = {"m": "minutes", "us": "microseconds"}[unit]
        row(f"{n:,} orders, in {name}", *isolated(measure, n, unit))
