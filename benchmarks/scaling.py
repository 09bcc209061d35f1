"""Time and peak memory per order, beyond the caller's arrays"""

from functools import partial

from .harness import WORKLOADS, header, isolated, race, row, with_peak_memory, with_venus, workload


def measure(name: str, n: int) -> str:
    entrant = partial(with_venus, *workload(name, n))
    peak = with_peak_memory(entrant)[0]
    (seconds,), _ = race(lambda: entrant()[0], rounds=5)
    return f"{seconds / n * 1e9:.1f} ns, {peak / n:.0f} B"


def run() -> None:
    header("workload", "10^6", "10^7", "10^8")
    for name in WORKLOADS:
        row(name, *(isolated(measure, name, 10**power) for power in (6, 7, 8)))
