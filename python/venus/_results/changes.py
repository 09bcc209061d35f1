"""How a plan differs from an earlier one."""

from typing import Any

import numpy as np

from .._base.types import Array
from .._frames.columns import ArrayColumn, Column, as_column, objects
from .._frames.scalars import python_items
from .._frames.table import Table
from .._model.earlier import Earlier, as_ids
from .plan import Plan


def changes(plan: Plan, previous: Any) -> Table:
    """Today's orders come in running sequence, and then those that were removed."""
    shop, old = plan._case.shop, Earlier(previous, plan._case)
    new, found = Earlier(plan, plan._case), list[tuple[str, int | None, int | None]]()
    places = {row: at for at, row in enumerate(old.rows.tolist())}
    for now, row in enumerate(plan.sequence.tolist()):
        before = places.get(row)
        if before is None:
            found.append(("added", None, now))
        elif old.on_time[before] != new.on_time[now]:
            found.append(("now on time" if new.on_time[now] else "now late", before, now))
        elif (
            old.machines[before] != new.machines[now]
            or abs(int(old.finish[before]) - int(new.finish[now])) > old.tolerance
        ):
            found.append(("moved", before, now))
    found += [("removed", at, None) for at in np.flatnonzero(old.rows < 0).tolist()]
    kinds, befores, nows = ([row[at] for row in found] for at in range(3))

    def items(column: Column | None, rows: list[Any]) -> list[Any]:
        assert column is not None
        own = python_items(as_ids(column))
        return [None if row is None else own[row] for row in rows]

    def times(micros: Array, rows: list[Any]) -> Column:
        return shop.column(
            np.array([None if at is None else int(micros[at]) for at in rows], "m8[us]")
        )

    def either(old_column: Column | None, new_column: Column, name: str) -> Column:
        today = items(as_ids(new_column).take(plan.sequence), nows)
        pairs = zip(items(old_column, befores), today, nows, strict=True)
        return as_column([before if at is None else now for before, now, at in pairs], name)

    numbers = plan._case.numbers
    return Table(
        {
            "id": either(old.ids, old.today_ids, "id"),
            **({} if numbers is None else {"step": either(old.find("step"), numbers, "step")}),
            "change": ArrayColumn(objects(kinds)),
            "machine_before": ArrayColumn(objects(items(old.find("machine"), befores))),
            "machine": ArrayColumn(objects(items(new.find("machine"), nows))),
            "finish_before": times(old.finish, befores),
            "finish": times(new.finish, nows),
        }
    )
