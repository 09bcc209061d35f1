"""A plan with a row for each order."""

import numpy as np

from .._base.types import Array
from .._case.case import Case
from .._frames import labels
from .._frames.columns import ArrayColumn
from .._frames.inputs import Named
from .._frames.table import Columns, joined
from .plan import Plan


def by_order(plan: Plan, *, details: bool = False) -> Columns:
    case, rows, (hours, micros) = plan._case, plan._last_steps, plan._ends
    shop = case.shop
    ours = case.described(rows) | {
        "start": ArrayColumn(firsts(plan, plan._timing("start")), shop.zone),
        "finish": ArrayColumn(hours)
        if shop.start is None
        else shop.column(micros.astype("m8[us]")),
        "on_time": ArrayColumn(plan.on_time[rows]),
        "loss": ArrayColumn(plan.losses[rows]),
    }
    if not details:
        return ours
    ours |= {"slack": ArrayColumn(plan._slack), "unavoidable": ArrayColumn(unavoidable(plan))}
    return joined(ours, _own_columns(case, rows))


def unavoidable(plan: Plan) -> Array:
    """What each order loses with the shop to itself."""
    return plan._kept("unavoidable", lambda: plan._case.core.unavoidable()[plan._last_steps])


def firsts(plan: Plan, times: Array) -> Array:
    """For each order, the least of the `times`, which are in running sequence."""
    found = np.empty(len(plan._last_steps), times.dtype)
    found[plan._orders] = times
    np.minimum.at(found, plan._orders, times)
    return found


def _own_columns(case: Case, last_steps: Array) -> Named:
    """The input's columns on which the rows of every order agree, or which they leave empty."""
    routes, found = case.terms.routes, Named()
    order = np.arange(len(case.orders)) if routes is None else routes.order
    for name, column in case.orders._others:
        codes, filled, rows = (
            labels.distinct(column)[0],
            labels.filled(column)[0],
            np.arange(len(order)),
        )
        chosen = np.zeros(int(order.max(initial=0)) + 1, np.int64)
        chosen[order] = rows
        chosen[order[filled[::-1]]] = filled[::-1]
        is_of_steps = case.numbers is not None and routes and name in _step_columns(routes.reading)
        if not is_of_steps and (codes[filled] == codes[chosen[order[filled]]]).all():
            found.append((name, column.take(chosen[order[last_steps]])))
    return found


def _step_columns(reading: dict[str, object]) -> list[object]:
    """These are about one step, even where an order fills them in only once."""
    options = "t setup wait needs setup_needs send_ahead parts running_on done pin at step size"
    return [reading.get(option) for option in options.split()]
