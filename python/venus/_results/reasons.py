"""Why orders are late, and what would help most."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._frames.columns import ArrayColumn, as_column
from .._frames.display import label, texts
from .._frames.table import Columns
from . import by_order, waits
from .plan import Plan

KINDS = ("Overdue at the start", "Closed", "Queues", "Material", "Work")


class Delay(NamedTuple):
    """What one step waited for. Times are microseconds."""

    length: int
    row: int
    item: int | None
    """`None` for a queue."""


class Reason(NamedTuple):
    hours: list[float]
    """For each of the `KINDS`."""
    delays: list[Delay]
    """The longest first."""


class Reasons:
    """Follows each order back from its last step, through the steps that each was ready after."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.waits, self.shop = plan, waits.of(plan), plan._case.shop.core()
        self.begins, self.finishes = waits.begins(plan), waits.micros(plan, "finish")
        self.dues = plan._case.shop.elapsed(plan._case.deadlines)
        routes, self.lasts = plan._case.terms.routes, np.zeros(len(plan._last_steps), np.int64)
        ends = (self.finishes + (0 if routes is None else routes.wait))[plan.sequence]
        places = ends.argsort(kind="stable")
        self.lasts[plan._orders[places]] = plan.sequence[places]
        self._found = dict[int, Reason]()

    def of(self, order: int) -> Reason:
        if order not in self._found:
            self._found[order] = self._trace(order)
        return self._found[order]

    def _trace(self, order: int) -> Reason:
        plan, own, row = self.plan, self.waits, int(self.lasts[order])
        until, times, delays = int(plan._ends[1][order]), Counter[str](), list[Delay]()
        times[KINDS[0]] = max(0, -int(self.dues[row]))
        while row >= 0:
            machine, ready = int(plan.machine[row]), min(max(int(own.ready[row]), 0), until)
            supplied = min(max(ready, int(own.item_time[row])), until)
            begin = min(max(supplied, int(self.begins[row])), until)
            end = min(max(begin, int(self.finishes[row])), until)
            stations = plan._case.shop.stations
            runs_on = bool(stations) and not stations[machine].pauses
            queue = self.shop.open_between(machine, supplied, begin)
            work = end - begin if runs_on else self.shop.open_between(machine, begin, end)
            times.update(
                {"Material": supplied - ready, "Queues": queue, "Work": work + until - end}
            )
            times["Closed"] += end - supplied - queue - work
            delays += [Delay(supplied - ready, row, int(own.item[row])), Delay(queue, row, None)]
            until, row = ready, int(own.after[row])
        # What is left is the time until its release.
        times["Material"] += until
        delays = sorted(
            (delay for delay in delays if delay.length > 0), key=lambda delay: -delay.length
        )
        return Reason([times[kind] / HOUR for kind in KINDS], delays)

    def cause(self, delay: Delay) -> str:
        """The item and its arrival, or else the machine and the order ahead."""
        case = self.plan._case
        if delay.item is not None:
            assert case.terms.routes
            assert case.terms.routes.stock
            when = texts(case.shop.column(self.waits.item_time[[delay.row]].astype("m8[us]")))[0]
            when = when if case.shop.start is not None else f"at hour {when}"
            return f"{label(case.terms.routes.stock.items[delay.item])}, which arrives {when}"
        name = label(case.shop.name_of(int(self.plan.machine[delay.row])))
        ahead = self.waits.behind[[delay.row]]
        return (
            name
            if ahead[0] < 0
            else f"{name}, behind {texts(case.orders._ids.take(ahead), None)[0]}"
        )

    def stakes(self, orders: Array) -> list[tuple[str, float, int]]:
        """Each queue and each item, with its share of these orders' losses and their count.

        A loss that an order would have with the shop to itself does not count.
        """
        plan, money, counts = self.plan, dict[str, float](), Counter[str]()
        shop, routes = plan._case.shop, plan._case.terms.routes
        centres = shop.centre_of() if shop.has_named_centres else None
        losses = plan.losses[plan._last_steps].astype(float)
        avoidable = losses - by_order.unavoidable(plan).astype(float)
        for order in orders[(avoidable[orders] > 0) | (losses[orders] == 0)].tolist():
            delays, shares = self.of(order).delays, Counter[str]()
            for length, row, item in delays:
                if item is not None and routes and routes.stock:
                    shares[f"an earlier delivery of {label(routes.stock.items[item])}"] += length
                else:
                    at = (
                        ""
                        if centres is None
                        else f" at {label(shop.centres[centres[plan.machine[row]]].name)}"
                    )
                    shares[f"more machine time{at}"] += length
            counts.update(shares.keys())
            for name, length in shares.items():
                part = float(avoidable[order]) * length / shares.total()
                money[name] = money.get(name, 0) + part
        ranked = sorted(money, key=lambda name: (-money[name], -counts[name]))
        return [(name, money[name], counts[name]) for name in ranked]

    def purchases(self, orders: Array, *, money: bool) -> Columns | None:
        """For a buyer: the items that these late orders wait for, and when each is needed."""
        plan, found = self.plan, dict[int, dict[int, tuple[int, int]]]()
        if not (stock := plan._case.terms.routes and plan._case.terms.routes.stock):
            return None
        for order in orders.tolist():
            for length, row, item in self.of(order).delays:
                if item is not None:
                    arrival = int(self.waits.item_time[row])
                    sooner = min(length, round(-plan._slack[order] * HOUR))
                    found.setdefault(item, {})[order] = arrival - sooner, arrival
        lost = {item: plan.losses[plan._last_steps[list(own)]].sum() for item, own in found.items()}
        items = sorted(
            found, key=lambda item: -lost[item] if money else min(found[item].values())[0]
        )
        times = np.array([min(found[item].values()) for item in items], "m8[us]").reshape(-1, 2)
        columns: dict[str, Any] = {
            "Item": as_column([stock.items[item] for item in items], "item"),
            "Late orders": ArrayColumn(np.array([len(found[item]) for item in items])),
            **(
                {"At stake": ArrayColumn(np.array([lost[item] for item in items]).round(2))}
                if money
                else {}
            ),
            "Needed by": plan._case.shop.column(times[:, 0].astype("m8[m]").astype("m8[us]")),
            "Arrives": plan._case.shop.column(times[:, 1]),
        }
        return columns if items else None
