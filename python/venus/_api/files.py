"""Writes a plan in any format."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core import VERSION, InputError
from .._io import writing
from .._results.handover import Handover
from .._results.plan import Plan
from .._results.reasons import Reasons

_MOST_LISTED, _MOST_SHEETS = 50_000, 250


def write(plan: Plan, path: str, days: Any, columns: Any, money: Any) -> None:
    format = writing.format_of(path, ("out", "html"))
    if format == "out":
        if days is not None or columns is not None or money is not True:
            raise InputError(
                f"{path}: the contest's format has the whole plan; choose another, or no options"
            )
        writing.write_contest(path, plan._core)
        return
    handover = Handover(plan, days, columns, money)
    if format == "html":
        from ..plot._page import page

        writing.write_bytes(path, page(handover).encode(errors="replace"))
        return
    names = ("loss", "earned", "status", "lower_bound") if money else ("status",)
    facts = {name: getattr(plan, name) for name in names}
    if format == "parquet":
        shop = plan._case.shop
        facts |= {
            "start": "" if shop.start is None else shop.moment(0).isoformat(),
            "version": VERSION,
        }
    is_for_floor = bool(plan._case.shop.centres) or handover.extract or handover.is_picked
    has_lists = format == "xlsx" and is_for_floor and len(handover.places) <= _MOST_LISTED
    writing.write(path, handover.table(), facts, list(_sheets(handover)) if has_lists else ())


def _sheets(handover: Handover) -> Iterator[writing.Sheet]:
    plan, lists = handover.plan, handover.lists()
    for title, note, _, columns in lists if len(lists) <= _MOST_SHEETS else ():
        yield title, f"{title}: {note}", columns
    if plan._case.uses("materials"):
        late = np.flatnonzero(~plan.on_time[plan._last_steps])
        if items := Reasons(plan).purchases(late, money=handover.money):
            yield "To buy sooner", "Items that make orders late", list(items.items())
