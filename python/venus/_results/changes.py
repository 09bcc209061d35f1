"""How a plan differs from an earlier one."""

from typing import Any, NamedTuple

import numpy as np

from .._base import arguments
from .._base.types import Array
from .._case.earlier import Earlier, as_ids
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, as_column, objects
from .._frames.scalars import python_items
from .._frames.table import Columns
from .plan import Plan


class _Change(NamedTuple):
    kind: str
    before: int | None
    """Its row in the earlier plan's table, and in today's."""
    now: int | None


def changes(plan: Plan, previous: Any, by: str | None, within: Any) -> Columns:
    """Today's rows come in running sequence, and then those that were removed."""
    if by not in (None, "step", "order"):
        raise InputError(f'`by` is {by!r}; changes are listed by "step" or by "order"')
    old, new = Earlier(previous, plan._case), Earlier(plan, plan._case)
    least = max(arguments.span(within, "within"), old.tolerance + 1)
    pairs, ends = _by_order(plan, old, new) if by == "order" else _by_step(old, new)
    found = list[_Change]()
    for before, now in pairs:
        if before is None or now is None:
            found.append(_Change("added" if before is None else "removed", before, now))
        elif old.on_time[before] != new.on_time[now]:
            found.append(_Change("now on time" if new.on_time[now] else "now late", before, now))
        elif abs(int(ends[0][before]) - int(ends[1][now])) >= least or (
            by != "order" and old.machines[before] != new.machines[now]
        ):
            found.append(_Change("moved", before, now))
    table = _table(plan, old, new, found, ends)
    unwanted = ("step", "machine_before", "machine") if by == "order" else ()
    return {name: column for name, column in table.items() if name not in unwanted}


_Pairs = tuple[list[tuple[int | None, int | None]], tuple[Array, Array]]


def _by_step(old: Earlier, new: Earlier) -> _Pairs:
    places = {row: at for at, row in enumerate(old.rows.tolist())}
    pairs: list[Any] = [(places.get(row), now) for now, row in enumerate(new.rows.tolist())]
    pairs += [(at, None) for at in np.flatnonzero(old.rows < 0).tolist()]
    return pairs, (old.finish, new.finish)


def _by_order(plan: Plan, old: Earlier, new: Earlier) -> _Pairs:
    """Each order is its row that ends last, with its wait."""
    routes, lasts, ends = plan._case.terms.routes, list[dict[Any, int]](), list[Array]()
    orders = np.arange(len(plan._case.orders)) if routes is None else routes.order
    for table in old, new:
        rows, ids = (
            np.maximum(table.rows, table.done_rows),
            [*map(labels.key, labels.items(table.ids))],
        )
        ends.append(table.finish + (0 if routes is None else np.append(routes.wait, 0)[rows]))
        known = {
            id: int(orders[row]) for id, row in zip(ids, rows.tolist(), strict=True) if row >= 0
        }
        lasts.append(
            {known.get(ids[at], ids[at]): at for at in ends[-1].argsort(kind="stable").tolist()}
        )
    today = sorted(lasts[1].items(), key=lambda last: last[1])
    pairs: list[Any] = [(lasts[0].pop(order, None), now) for order, now in today]
    return pairs + [(at, None) for at in sorted(lasts[0].values())], (ends[0], ends[1])


def _table(
    plan: Plan, old: Earlier, new: Earlier, found: list[_Change], ends: tuple[Array, Array]
) -> Columns:
    kinds, befores, nows = ([change[at] for change in found] for at in range(3))

    def items(column: Column | None, rows: list[Any]) -> list[Any]:
        assert column is not None
        own = python_items(as_ids(column))
        return [None if row is None else own[row] for row in rows]

    def times(micros: Array, rows: list[Any]) -> Column:
        spans = [None if at is None else int(micros[at]) for at in rows]
        return plan._case.shop.column(np.array(spans, "m8[us]"))

    def either(old_column: Column | None, new_column: Column, name: str) -> Column:
        today = items(as_ids(new_column).take(plan.sequence), nows)
        pairs = zip(items(old_column, befores), today, nows, strict=True)
        return as_column([before if at is None else now for before, now, at in pairs], name)

    numbers = plan._case.numbers
    return {
        "id": either(old.ids, old.today_ids, "id"),
        **({} if numbers is None else {"step": either(old.find("step"), numbers, "step")}),
        "change": ArrayColumn(objects(kinds)),
        "machine_before": ArrayColumn(objects(items(old.find("machine"), befores))),
        "machine": ArrayColumn(objects(items(new.find("machine"), nows))),
        "finish_before": times(ends[0], befores),
        "finish": times(ends[1], nows),
    }
