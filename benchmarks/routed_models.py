"""Factory books as models for general tools. Each returns the starts, if it has a plan.

They count in working minutes. A penalty is a straight line in those, and each step has room for a
changeover. Venus then scores the sequence by the true rules, which can only shorten it.
"""

from typing import NamedTuple

import numpy as np

from .books import MONDAY, SHIFT


class Order(NamedTuple):
    rows: list[int]
    value: int
    release: int
    deadline: int


def orders_of(book: dict) -> tuple[list[Order], list[int], list[list[str]]]:
    """The orders, and each step's minutes and centres."""
    table, orders = book["orders"], []
    for rows in np.split(np.arange(len(table["id"])), np.flatnonzero(np.diff(table["id"])) + 1):
        release, due = (
            int(np.busday_count(MONDAY, table[it][rows[0]])) for it in ("Material in", "deadline")
        )
        orders.append(
            Order(rows.tolist(), int(table["value"][rows[0]]), release * SHIFT, (due + 1) * SHIFT)
        )
    crews = table["Crew"] if "needs" in book else [""] * len(table["id"])
    centres = [[str(it) for it in pair if it] for pair in zip(table["Centre"], crews, strict=True)]
    return orders, (table["Minutes"].astype(int) + 20 * ("changeover" in book)).tolist(), centres


def cp_sat(book: dict, seconds: float) -> list[int] | None:
    """A cumulative resource for each centre. An order that loses its whole value is optional."""
    from ortools.sat.python import cp_model

    model, (orders, minutes, centres) = cp_model.CpModel(), orders_of(book)
    end, losses, starts, is_made = 2 * sum(minutes), [], [], []
    spans = {name: [] for name in book["centres"]}
    for order in orders:
        made, ready = True if "penalty" in book else model.new_bool_var(""), order.release
        for row in order.rows:
            starts.append(start := model.new_int_var(order.release, end, ""))
            is_made.append(made)
            model.add(start >= ready)
            ready = start + minutes[row]
            for centre in centres[row]:
                spans[centre].append(
                    model.new_optional_fixed_size_interval_var(start, minutes[row], made, "")
                )
        if "penalty" in book:
            model.add((late := model.new_int_var(0, 2 * end, "")) >= ready - order.deadline)
            losses.append(order.value * late)
        else:
            model.add(ready <= order.deadline).only_enforce_if(made)
            losses.append(order.value * (1 - made))
    for centre, own in spans.items():
        model.add_cumulative(own, [1] * len(own), book["centres"][centre])
    model.minimize(sum(losses))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [
        solver.value(start) + 2 * end * (not solver.value(made))
        for start, made in zip(starts, is_made, strict=True)
    ]


def job_shop(book: dict, seconds: float) -> list[int] | None:
    """A renewable resource for each centre, and weights on tardiness or on late jobs."""
    from pyjobshop import Model

    model, (orders, minutes, centres) = Model(), orders_of(book)
    resources = {name: model.add_renewable(count) for name, count in book["centres"].items()}
    for order in orders:
        job, last = (
            model.add_job(order.value, release_date=order.release, due_date=order.deadline),
            None,
        )
        for row in order.rows:
            task = model.add_task(job)
            model.add_mode(
                task, [resources[it] for it in centres[row]], minutes[row], [1] * len(centres[row])
            )
            if last is not None:
                model.add_end_before_start(last, task)
            last = task
    model.set_objective(
        **{"weight_total_tardiness" if "penalty" in book else "weight_tardy_jobs": 1}
    )
    result = model.solve(time_limit=seconds, display=False, num_workers=8)
    return [task.start for task in result.best.tasks] or None
