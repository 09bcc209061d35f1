"""Equal durations against general tools (half late; 20 s cap)"""

import heapq
from functools import partial

import numpy as np

from .harness import T, agree, header, isolated, once, race, ratio, row, span, with_venus, workload

CAP = 20
Answer = tuple[int | None, list[int]]


def python_heap(values: np.ndarray, deadlines: np.ndarray) -> Answer:
    worth, due = values.tolist(), deadlines.tolist()
    order = sorted(range(len(due)), key=due.__getitem__)
    kept: list[tuple[int, int]] = []
    late = []
    for at in order:
        if (len(kept) + 1) * T <= due[at]:
            heapq.heappush(kept, (worth[at], at))
        else:
            late.append(heapq.heappushpop(kept, (worth[at], at))[1])
    return sum(worth[at] for at in late), sorted((at for _, at in kept), key=due.__getitem__) + late


def min_cost_flow(values: np.ndarray, deadlines: np.ndarray) -> Answer:
    """Each order flows from its limit down a chain of slots, or pays its value to skip them."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    n, limits = len(values), np.minimum(deadlines // T, len(values))
    slots, sink, flow = np.arange(1, limits.max() + 1), limits.max() + 1, SimpleMinCostFlow()
    add, ones = flow.add_arcs_with_capacity_and_unit_cost, np.ones_like(slots)
    skips = add(limits, np.full(n, sink), np.ones(n, int), values)
    add(slots, sink * ones, ones, 0 * ones)
    add(slots[1:], slots[:-1], n * ones[1:], 0 * ones[1:])
    flow.set_nodes_supplies(np.arange(sink + 1), np.append(np.bincount(limits), -n))
    flow.solve()
    return flow.optimal_cost(), np.lexsort((deadlines, flow.flows(skips))).tolist()


def assignment(values: np.ndarray, deadlines: np.ndarray) -> Answer:
    from scipy.optimize import linear_sum_assignment

    cost = (T * np.arange(1, len(values) + 1)[:, None] > deadlines) * values
    slots, rows = linear_sum_assignment(cost)
    return int(cost[slots, rows].sum()), rows.tolist()


def job_shop(values: np.ndarray, deadlines: np.ndarray) -> Answer:
    from pyjobshop import Model, SolveStatus

    model = Model()
    machine = model.add_machine()
    for value, deadline in zip(values.tolist(), deadlines.tolist(), strict=True):
        model.add_mode(model.add_task(model.add_job(weight=value, due_date=deadline)), machine, T)
    model.set_objective(weight_tardy_jobs=1)
    result = model.solve(time_limit=CAP, display=False)
    sequence = np.argsort([task.start for task in result.best.tasks]).tolist()
    return round(result.objective) if result.status == SolveStatus.OPTIMAL else None, sequence


PEERS = {
    "Python heapq": (python_heap, [10**3, 10**6]),
    "OR-Tools min-cost flow": (min_cost_flow, [10**3, 10**5]),
    "SciPy assignment": (assignment, [10**3, 3000]),
    "PyJobShop": (job_shop, [15, 100]),
}


def timed(name: str, n: int) -> tuple[float, Answer]:
    peer = PEERS[name][0]
    peer(*workload("half late", 6))
    return once(partial(peer, *workload("half late", n)))


def run() -> None:
    header("peer", "orders", "peer's time", "Venus", "ratio")
    for name, (_, sizes) in PEERS.items():
        for n in sizes:
            (ours,), ((loss, _),) = race(partial(with_venus, *workload("half late", n)))
            seconds, (theirs, _) = isolated(timed, name, n, cap=CAP + 20) or (CAP, (None, []))
            if theirs is None:
                row(name, f"{n:,}", f"no proof in {CAP} s", span(ours), "")
            else:
                agree(loss, theirs)
                row(name, f"{n:,}", span(seconds), span(ours), ratio(seconds, ours))
