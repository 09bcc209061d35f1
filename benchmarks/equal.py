"""Equal durations against the compiled peers"""

from functools import partial

import numpy as np
import venus

from .compiled import cpp_heap, floor, numba_union_find
from .harness import (
    WORKLOADS,
    T,
    agree,
    header,
    race,
    ratio,
    repeated,
    row,
    span,
    with_venus,
    workload,
)


def run() -> None:
    header("workload", "Venus", "C++ heap", "Numba", "over the faster", "read and write once")
    for name in WORKLOADS:
        values, deadlines = workload(name, 10**7)
        (ours, cpp, jit, least), results = race(
            partial(with_venus, values, deadlines),
            partial(cpp_heap, values, deadlines, T),
            partial(numba_union_find, values, deadlines, T),
            lambda: floor(values, deadlines, np.empty(len(values), np.int64)),  # noqa: B023
            rounds=5,
        )
        agree(*(loss for loss, _ in results[:3]))
        row(
            f"10^7, {name}",
            span(ours),
            span(cpp),
            span(jit),
            ratio(min(cpp, jit), ours),
            span(least),
        )

    small()


def small() -> None:
    for name in WORKLOADS[:2]:
        values, deadlines = workload(name, 1000)
        entrants = (
            partial(from_orders, venus.Orders(values, deadlines)),
            partial(cpp_heap, values, deadlines, T),
            partial(numba_union_find, values, deadlines, T),
        )
        seconds, results = race(*(repeated(entrant, 100) for entrant in entrants), rounds=201)
        agree(*(loss for loss, _ in results))
        ours, cpp, jit = (total / 100 for total in seconds)
        row(
            f"1000 from `Orders`, {name}",
            span(ours),
            span(cpp),
            span(jit),
            ratio(min(cpp, jit), ours),
            "",
        )


def from_orders(orders: venus.Orders) -> tuple[float, np.ndarray]:
    schedule = venus.solve(orders, T)
    return schedule.loss, schedule.sequence
