"""Set-ups, overlap, ovens and stock"""

import itertools
import warnings

import numpy as np

from .books import MONDAY, SHIFT, WORKS, works
from .harness import header, isolated, row, span, with_peak_memory
from .routed_models import orders_of
from .routes import by_due_date, scored
from .searches import money, percent, solve


def cp_sat(book: dict, seconds: float) -> list[int] | None:
    """In working minutes, with linear penalties. Steps in an oven start together or apart."""
    from ortools.sat.python import cp_model

    model, (orders, minutes, centres), table = cp_model.CpModel(), orders_of(book), book["orders"]
    setups, end = table["Setup"].astype(int).tolist(), 3 * sum(minutes)
    is_oven = (table["Centre"] == "Paint") & ("size" in book)
    begins = [model.new_int_var(it.release, end, "") for it in orders for _ in it.rows]
    finishes = [
        begin + setup + work for begin, setup, work in zip(begins, setups, minutes, strict=True)
    ]
    spans, losses = {name: [] for name in book["centres"]}, []
    for at, begin in enumerate(begins):
        spans[centres[at][0]].append(
            model.new_fixed_size_interval_var(begin, setups[at] + minutes[at], "")
        )
        if table["Setter"][at]:
            spans["Setter"].append(model.new_fixed_size_interval_var(begin, setups[at], ""))
    for order in orders:
        for a, b in itertools.pairwise(order.rows):
            if "Ahead" in table and table["Ahead"][a] > 0 and not is_oven[a] and not is_oven[b]:
                model.add(begins[b] >= finishes[a] - minutes[a] * 3 // 4)
                model.add(finishes[b] - minutes[b] // 4 >= finishes[a])
            else:
                model.add(begins[b] >= finishes[a])
        model.add(
            (late := model.new_int_var(0, end, "")) >= finishes[order.rows[-1]] - order.deadline
        )
        losses.append(order.value * late)
    for centre, own in spans.items():
        is_loaded = centre == "Paint" and "size" in book
        sizes = table["Trays"][is_oven].tolist() if is_loaded else [1] * len(own)
        model.add_cumulative(own, sizes, 10 if is_loaded else book["centres"][centre])
    for a, b in itertools.combinations(np.flatnonzero(is_oven).tolist(), 2):
        ways = [finishes[a] <= begins[b], finishes[b] <= begins[a]]
        ways += [begins[a] == begins[b]] * int(table["Recipe"][a] == table["Recipe"][b])
        chosen = [model.new_bool_var("") for _ in ways]
        model.add_exactly_one(chosen)
        for way, is_chosen in zip(ways, chosen, strict=True):
            model.add(way).only_enforce_if(is_chosen)
    for item in np.unique(book["stock"]["item"]) if "stock" in book else ():
        lots, uses = (book[name]["item"] == item for name in ("stock", "materials"))
        times = (np.busday_count(MONDAY, book["stock"]["date"][lots]) * SHIFT).tolist()
        times += [begins[orders[at].rows[0]] for at in np.flatnonzero(uses)]
        changes = np.append(book["stock"]["quantity"][lots], -book["materials"]["quantity"][uses])
        model.add_reservoir_constraint(times, changes.astype(int).tolist(), 0, 10**6)
    model.minimize(sum(losses))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return list(map(solver.value, begins)) if is_found else None


def measured(kind: str) -> tuple[str, ...]:
    book = works(kind, 2000, 1, 10)
    peak, (seconds, plan) = with_peak_memory(lambda: solve(book, time_limit=30))
    return money(plan.loss), money(by_due_date(book)), span(seconds), f"{peak / 1e6:.0f} MB"


def run() -> None:
    warnings.simplefilter("ignore")
    header("kind", "orders", "Venus, 3 s", "its gap", "CP-SAT, 30 s", "due-date rule")
    for orders, kind in itertools.product((50, 200), WORKS):
        book = works(kind, orders, 1)
        ours, theirs = solve(book, time_limit=3, effort=None)[1], isolated(cp_sat, book, 30, cap=80)
        row(
            kind,
            orders,
            money(ours.loss),
            percent(ours.gap),
            money(scored(book, theirs)),
            money(by_due_date(book)),
        )
    header("2,000 orders", "Venus", "due-date rule", "time", "memory")
    row("stock", *isolated(measured, "stock"))
