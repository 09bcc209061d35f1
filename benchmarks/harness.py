"""Timing, workloads and tables."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import venus

T = 25
YEAR = 8784
WORKLOADS = ("few slots", "half late", "float values")


def workload(name: str, n: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    values = rng.uniform(1, 10_000, n) if name == "float values" else rng.integers(1, 10_001, n)
    return values, rng.integers(0, YEAR if name == "few slots" else n * T // 2, n)


def with_venus(values: np.ndarray, deadlines: np.ndarray, **options: Any) -> tuple[Any, np.ndarray]:
    """From NumPy columns to the loss and the sequence."""
    schedule = venus.solve({"value": values, "deadline": deadlines}, options.pop("t", T), **options)
    return schedule.loss, schedule.sequence


def race(*entrants: Callable[[], Any], rounds: int = 7) -> tuple[list[float], list[Any]]:
    """Median seconds and a result for each. They take turns, so that noise falls on all alike."""
    results = [entrant() for entrant in entrants]
    seconds: list[list[float]] = [[] for _ in entrants]
    for _ in range(rounds):
        for entrant, times in zip(entrants, seconds, strict=True):
            times.append(once(entrant)[0])
    return [statistics.median(times) for times in seconds], results


def once(entrant: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = entrant()
    return time.perf_counter() - began, result


def repeated(entrant: Callable[[], Any], count: int) -> Callable[[], Any]:
    def many() -> Any:
        for _ in range(count - 1):
            entrant()
        return entrant()

    return many


def agree(*losses: float) -> None:
    slack = 0 if all(isinstance(loss, int | np.integer) for loss in losses) else 1e-9 * max(losses)
    if max(losses) - min(losses) > slack:
        raise SystemExit(f"the solvers disagree: {losses}")


def isolated(function: Callable[..., Any], *arguments: Any, cap: float | None = None) -> Any:
    """The result from a fresh process, or `None` if it takes over `cap` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(function, arguments).get(cap)
        except multiprocessing.TimeoutError:
            return None


def with_peak_memory(entrant: Callable[[], Any]) -> tuple[int, Any]:
    """The most bytes that `entrant` added to the process. Needs Linux."""

    def kilobytes(field: str) -> int:
        return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])

    Path("/proc/self/clear_refs").write_text("5")
    before = kilobytes("VmRSS")
    result = entrant()
    return 1024 * (kilobytes("VmHWM") - before), result


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def span(seconds: float) -> str:
    unit, size = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * size:.3g}'):g} {unit}"


def ratio(a: float, b: float) -> str:
    return f"{a / b:,.0f}×" if a / b >= 100 else f"{a / b:#.3g}×"
