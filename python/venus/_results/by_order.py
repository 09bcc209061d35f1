"""A plan with a row for each order."""

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._frames.columns import ArrayColumn
from .._frames.table import Columns
from .plan import Plan


def by_order(plan: Plan) -> Columns:
    rows, shop = plan._bearers, plan._case.shop
    own = plan._case.described(rows)
    start, finish = spans(plan, plan._timing("start"), plan._timing("finish"))
    return own | {
        "start": ArrayColumn(start, shop.zone),
        "finish": ArrayColumn(finish, shop.zone),
        "on_time": ArrayColumn(plan.on_time[rows]),
        "loss": ArrayColumn(plan.losses[rows]),
    }


def spans(plan: Plan, starts: Array, finishes: Array) -> tuple[Array, Array]:
    """When each order begins, and when it has finished and waited. Times are hours or dates."""
    if (routes := plan._case.terms.routes) is not None and routes.wait.any():
        waits = routes.wait[plan.sequence]
        is_dated = finishes.dtype.kind == "M"
        finishes = (
            finishes + waits.astype("m8[us]")
            if is_dated
            else (np.rint(finishes * HOUR) + waits) / HOUR
        )
    first, last = (np.empty(len(plan._bearers), it.dtype) for it in (starts, finishes))
    first[plan._orders], last[plan._orders] = starts, finishes
    np.minimum.at(first, plan._orders, starts)
    np.maximum.at(last, plan._orders, finishes)
    return first, last
