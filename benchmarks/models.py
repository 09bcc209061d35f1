"""The random books as models for general tools. Each returns a loss and a bound."""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .books import SHIFT


class Found(NamedTuple):
    loss: float
    bound: float = 0

    @property
    def is_proven(self) -> bool:
        return self.loss - self.bound < 1 - 1e-6


class Order(NamedTuple):
    value: int
    duration: int
    release: int
    deadline: int
    penalty: int
    family: int
    latest: int
    """The last finish that keeps some value."""


def orders_of(book: dict) -> list[Order]:
    value, deadline = book["orders"]["value"], book["orders"]["deadline"]
    release, penalty, family = (book.get(it, 0 * value) for it in ("release", "penalty", "family"))
    latest = deadline + np.where(penalty > 0, value // np.maximum(penalty, 1), 0)
    switch = max(book.get("changeover", {0: 0}).values())
    end = release.max() + (book["t"] + switch).sum() // book["machines"] + book["t"].max() + switch
    columns = value, book["t"], release, deadline, penalty, family, np.minimum(latest, end)
    return [Order(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def in_working_minutes(book: dict) -> dict:
    """A workshop book in the whole numbers that the models take."""
    value, monday = book["orders"]["value"].astype(int), np.datetime64(book["start"][:10])
    due, minutes = book["orders"]["deadline"], book["t"].astype(int)
    plain = {
        "orders": {"value": value, "deadline": (np.busday_count(monday, due) + 1) * SHIFT},
        "t": minutes,
        "machines": book["machines"],
        "release": np.busday_count(monday, book["release"]) * SHIFT,
    }
    if "family" in book:
        plain |= {
            "family": book["family"],
            "changeover": dict.fromkeys(permutations(range(12), 2), 45),
        }
    if "penalty" in book:
        # Lateness is elapsed time, so each half of a shift has the closed minutes before it.
        halves = np.arange(8 * minutes.sum() // book["machines"] // SHIFT + 40)
        days = (np.busday_offset(monday, halves // 2) - monday).astype(int)
        closed = days * 1440 + halves % 2 * 30 - halves // 2 * SHIFT
        unit = 50 * 1440
        plain["orders"] = {
            "value": value * unit,
            "deadline": (due - monday).astype(int) * 1440 + 540,
        }
        plain |= {"penalty": value, "unit": unit, "closed": (SHIFT // 2, closed.tolist())}
    return plain


def cp_sat(book: dict, seconds: float) -> Found:
    """Optional intervals on one cumulative resource, or on routes where there are changeovers."""
    from ortools.sat.python import cp_model

    model, losses = cp_model.CpModel(), []
    orders = [it for it in orders_of(book) if it.release + it.duration <= it.latest]
    losses.append(int(book["orders"]["value"].sum()) - sum(order.value for order in orders))
    starts = [model.new_int_var(o.release, o.latest - o.duration, "") for o in orders]
    made = [model.new_bool_var("") for _ in orders]
    for order, start, is_made in zip(orders, starts, made, strict=True):
        finish, most = start + order.duration, order.latest
        if "closed" in book:
            stretch, closed = book["closed"]
            place, before = (model.new_int_var(0, it, "") for it in (len(closed) - 1, closed[-1]))
            model.add_division_equality(place, finish - 1, stretch)
            model.add_element(place, closed, before)
            finish, most = finish + before, most + closed[-1]
        late = model.new_int_var(0, max(most - order.deadline, 0), "")
        model.add(late >= finish - order.deadline).only_enforce_if(is_made)
        losses.append(order.value * (1 - is_made) + order.penalty * late)
    interval = model.new_optional_fixed_size_interval_var
    spans = [interval(s, o.duration, m, "") for o, s, m in zip(orders, starts, made, strict=True)]
    if book["machines"] == 1:
        model.add_no_overlap(spans)
    else:
        model.add_cumulative(spans, [1] * len(spans), book["machines"])
    if "changeover" in book:
        firsts = [model.new_bool_var("") for _ in orders]
        model.add(sum(firsts) <= book["machines"])
        arcs = []
        for b, after in enumerate(orders):
            arcs += [(0, b + 1, firsts[b]), (b + 1, 0, model.new_bool_var(""))]
            arcs.append((b + 1, b + 1, ~made[b]))
            for a, before in enumerate(orders):
                switch = book["changeover"].get((before.family, after.family), 0)
                if a != b and before.release + before.duration + after.duration <= after.latest:
                    arcs.append((a + 1, b + 1, follows := model.new_bool_var("")))
                    for free in (starts[a] + before.duration, after.release):
                        model.add(starts[b] >= free + switch).only_enforce_if(follows)
        model.add_multiple_circuit(arcs)
    model.minimize(sum(losses))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Found(math.inf)
    unit = book.get("unit", 1)
    return Found(round(solver.objective_value) / unit, solver.best_objective_bound / unit)


def job_shop(book: dict, seconds: float) -> Found:
    """The weighted number of late jobs."""
    from pyjobshop import Model

    model = Model()
    machines = [model.add_machine() for _ in range(book["machines"])]
    for order in orders_of(book):
        job = model.add_job(order.value, release_date=order.release, due_date=order.deadline)
        task = model.add_task(job)
        for machine in machines:
            model.add_mode(task, machine, order.duration)
    model.set_objective(weight_tardy_jobs=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=8)
    return Found(result.objective, result.lower_bound if result.objective < math.inf else 0)


def vehicles(book: dict, seconds: float) -> Found:
    """Prizes and time windows. A changeover is a journey, which need not wait for a release."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model, orders = pyvrp.Model(), orders_of(book)
    places = [model.add_location(0, 0) for _ in range(max(it.family for it in orders) + 2)]
    for (a, before), (b, after) in permutations(enumerate(places), 2):
        model.add_edge(before, after, 0, book.get("changeover", {}).get((a, b), 0))
    model.add_depot(places[-1])
    model.add_vehicle_type(book["machines"])
    hopeless = [it for it in orders if it.release + it.duration > it.deadline]
    for order in (it for it in orders if it not in hopeless):
        place = places[order.family]
        window = {"tw_early": order.release, "tw_late": order.deadline - order.duration}
        model.add_client(
            place, service_duration=order.duration, prize=order.value, required=False, **window
        )
    result = model.solve(MaxRuntime(seconds), display=False)
    return Found(
        result.cost() + sum(it.value for it in hopeless) if result.is_feasible() else math.inf
    )


def highs(book: dict, seconds: float) -> Found:
    """The time-indexed program, as a flow of machines through the hours."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import coo_array

    orders = orders_of(book)
    end = max(order.latest for order in orders)
    arcs = [(hour, hour + 1, -1, 0) for hour in range(end)]
    for at, order in enumerate(orders):
        for finish in range(order.release + order.duration, order.latest + 1):
            cost = order.penalty * max(finish - order.deadline, 0)
            arcs.append((finish - order.duration, finish, at, cost))
    tails, heads, made, costs = np.array(arcs).T
    values = np.array([order.value for order in orders])
    count, real = len(arcs), np.flatnonzero(made >= 0)
    # A last variable for each order says that it is lost.
    rows = np.r_[tails, heads, end + 1 + made[real], end + 1 + np.arange(len(orders))]
    columns = np.r_[np.arange(count), np.arange(count), real, count + np.arange(len(orders))]
    entries = np.r_[np.ones(count), -np.ones(count), np.ones(len(real) + len(orders))]
    sides = np.r_[book["machines"], np.zeros(end - 1), -book["machines"], np.ones(len(orders))]
    found = milp(
        np.r_[costs, np.minimum(values, 10**7)],
        constraints=LinearConstraint(coo_array((entries, (rows, columns))), sides, sides),
        integrality=1,
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return Found(math.inf) if found.x is None else Found(round(found.fun), found.mip_dual_bound)


def didp(book: dict, seconds: float) -> Found:
    """Weighted tardiness on one machine: sets of finished orders, with Emmons' first rule."""
    import didppy as dp

    orders, model = orders_of(book), dp.Model()
    kind = model.add_object_type(len(orders))
    done = model.add_set_var(kind, target=[])
    durations = model.add_int_table([order.duration for order in orders])
    model.add_base_case([done.len() == len(orders)])
    rank = [(o.duration, -o.penalty, o.deadline, at) for at, o in enumerate(orders)]
    for at, order in enumerate(orders):
        own = rank[at]
        earlier = [it[3] for it in rank if it < own and it[1] <= own[1] and it[2] <= own[2]]
        late = dp.max(0, durations[done] + order.duration - order.deadline)
        ready = model.create_set_const(kind, earlier).issubset(done)
        model.add_transition(
            dp.Transition(
                name=str(at),
                cost=order.penalty * late + dp.IntExpr.state_cost(),
                effects=[(done, done.add(at))],
                preconditions=[~done.contains(at), ready],
            )
        )
    model.add_dual_bound(0)
    found = dp.CABS(model, time_limit=seconds, quiet=True, threads=2).search()
    return Found(found.cost, found.cost if found.is_optimal else 0)
