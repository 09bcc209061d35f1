"""How a plan differs from an earlier one."""

from typing import Any

import numpy as np

from .._base.types import Array
from .._frames.columns import ArrayColumn, Column, FileColumn, as_column, objects
from .._frames.scalars import python_items
from .._frames.table import Table
from .._model.previous import TOLERANCE, Earlier
from .plan import Plan


def changes(plan: Plan, previous: Any) -> Table:
    """Today's orders come in running sequence, and then those that were removed."""
    shop = plan._case.shop
    old, new = Earlier.read(previous, shop), Earlier.read(plan, shop)
    found: list[tuple[str, int | None, int | None]] = []
    for key, now in new.places.items():
        before = old.places.get(key)
        if before is None:
            found.append(("added", None, now))
        elif old.on_time[before] != new.on_time[now]:
            found.append(("now on time" if new.on_time[now] else "now late", before, now))
        elif (
            old.machines[before] != new.machines[now]
            or abs(int(old.finish[before]) - int(new.finish[now])) > TOLERANCE
        ):
            found.append(("moved", before, now))
    found += [("removed", at, None) for key, at in old.places.items() if key not in new.places]
    kinds, befores, nows = ([row[at] for row in found] for at in range(3))

    def items(side: Earlier, name: str, rows: list[Any]) -> list[Any]:
        column = side.columns[name]
        own = python_items(column.as_ids() if isinstance(column, FileColumn) else column)
        return [None if row is None else own[row] for row in rows]

    def times(micros: Array, rows: list[Any]) -> Column:
        spans = np.array([None if row is None else int(micros[row]) for row in rows], "m8[us]")
        if shop.start is None:
            return ArrayColumn(spans / np.timedelta64(1, "h"))
        return ArrayColumn(np.datetime64(shop.start, "us") + spans, shop.zone)

    pairs = zip(items(old, "id", befores), items(new, "id", nows), nows, strict=True)
    return Table(
        {
            "id": as_column([before if at is None else now for before, now, at in pairs], "id"),
            "change": ArrayColumn(objects(kinds)),
            "machine_before": ArrayColumn(objects(items(old, "machine", befores))),
            "machine": ArrayColumn(objects(items(new, "machine", nows))),
            "finish_before": times(old.finish, befores),
            "finish": times(new.finish, nows),
        }
    )
