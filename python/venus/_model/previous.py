"""An earlier plan, and what it still holds in place."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, Reading, warn, wrong_type
from .._base.types import Array
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import Column
from .._frames.inputs import named_columns
from .._frames.table import Columns, Tabular
from .._io import files
from .case import Case
from .shop import Roster, Shop
from .terms import Turn, read_term

_NEEDED = ("id", "value", "deadline", "machine", "start", "finish", "on_time")
TOLERANCE = 1000
"""A workbook holds times to the millisecond."""


class Earlier(NamedTuple):
    """A plan's table, read for today's shop. Times are microseconds after today's start."""

    columns: Columns
    places: dict[str, int]
    """The row of each id's key."""
    machines: list[int | None]
    """`None` for one that is gone."""
    start: Array
    finish: Array
    on_time: Array
    place: Place

    @classmethod
    def read(cls, source: Any, shop: Shop) -> "Earlier":
        columns, place = _table(source)
        if missing := [name for name in _NEEDED if name not in columns]:
            cause = f'there is no column "{missing[0]}"; give a plan that Venus made or wrote'
            raise InputError(place.within(cause))
        roster = Roster(shop)
        codes, names, _ = labels.distinct(columns["machine"])
        found = [roster.find(name) for name in names]
        start, finish = (elapsed(columns[end], place, end, shop) for end in ("start", "finish"))
        on_time = read_term("must", columns["on_time"], place, "on_time", shop)
        places = places_of(columns["id"], place)
        return cls(columns, places, [found[at] for at in codes], start, finish, on_time, place)


def _table(source: Any) -> tuple[Columns, Place]:
    place = Place("`previous`")
    if isinstance(source, Tabular):
        return source._columns(), place
    if isinstance(source, str | os.PathLike):
        named, place = files.read_table(arguments.path_text(source), ".")
    elif hasattr(source, "columns"):
        named = named_columns(source)
    else:
        raise wrong_type("previous", "a Schedule, or a file that one wrote", source)
    return dict(reversed(named)), place


def elapsed(column: Column, place: Place, name: str, shop: Shop) -> Array:
    with Reading(place, name, "previous"):
        micros: Array = shop.elapsed(replace(shop, decimal=".").times(column))
    return micros


def places_of(ids: Column, place: Place) -> dict[str, int]:
    keys = [labels.key(id) for id in labels.items(ids)]
    places = {key: row for row, key in enumerate(keys)}
    if len(places) < len(keys):
        row = next(row for row, key in enumerate(keys) if places[key] != row)
        where = place.rows([row, places[keys[row]]], 2, None)
        raise InputError(f"{where}: the id {keys[row]!r} repeats; plans match by id, so change one")
    return places


def following(case: Case, source: Any, freeze: Any) -> Case:
    """`case`, bound by the plan `source`."""
    frozen_until = arguments.span(freeze, "freeze")
    if source is None:
        if frozen_until:
            raise InputError("`freeze` holds orders of an earlier plan; add `previous`")
        return case
    old, shop = Earlier.read(source, case.shop), case.shop.core()
    rows = places_of(case.orders._ids, case.orders._place)
    ids, turns = list(old.places), list[Turn]()
    for at in np.lexsort((old.finish, old.start)).tolist():
        row, machine = rows.get(ids[at]), old.machines[at]
        start, finish = int(old.start[at]), int(old.finish[at])
        if row is None or (finish <= 0 and start < 0):
            continue
        fault = start < 0 and _fault(case, shop, (row, machine), start, finish)
        if fault:
            warn(f"order {ids[at]} was running, but {fault}; it is planned again in full")
        elif machine is not None:
            running = (start, finish) if start < 0 else None
            turns.append((row, machine, start < frozen_until, running))
    return case.with_terms(replace(case.terms, previous=(turns, _touched(case, old, rows))))


def _fault(
    case: Case, shop: _core.Shop, turn: tuple[int, int | None], start: int, finish: int
) -> str | None:
    """Why an order that is running cannot go on."""
    row, machine = turn
    if machine is None:
        return "its machine is gone"
    if (duration := case.core.duration(row, machine)) is None:
        return "its machine can no longer make it"
    down = case.shop.stations[machine].down if case.shop.stations else ()
    is_hit = any(begin < finish and end > 0 for begin, end in down)
    is_short = is_hit and shop.open_between(machine, start, finish) + TOLERANCE < duration
    return "its machine is down" if is_short else None


def _touched(case: Case, old: Earlier, rows: dict[str, int]) -> list[int]:
    """The rows that are new, that have another value or deadline, or that followed one now gone."""
    today = np.array([rows.get(key, -1) for key in old.places], np.int64)
    kept, due = today >= 0, elapsed(old.columns["deadline"], old.place, "deadline", case.shop)
    with Reading(old.place, "value"):
        values = convert.values(old.columns["value"], ".").array().astype(float)
    is_same = np.zeros(len(rows), bool)
    is_same[today[kept]] = np.isclose(
        values[kept], case.orders.values.astype(float)[today[kept]], rtol=1e-12, atol=0
    ) & np.isclose(due[kept], case.shop.elapsed(case.deadlines)[today[kept]], 0, TOLERANCE)
    turns = np.lexsort((old.start, np.array([-1 if it is None else it for it in old.machines])))
    after_gaps = today[turns[1:][~kept[turns[:-1]] & (old.finish[turns[:-1]] > 0)]]
    is_same[after_gaps[after_gaps >= 0]] = False
    touched: list[int] = np.flatnonzero(~is_same).tolist()
    return touched
