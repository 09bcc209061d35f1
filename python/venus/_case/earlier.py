"""An earlier plan's table, read for today's book."""

import contextlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import product, takewhile
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, wrong_type
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, FileColumn, as_column
from .._frames.table import Tabular
from .._io.files import Contents, Forms
from .._reading import money, names, tables
from .._reading.source import Habits, Source, Style
from .._shop.roster import Roster
from .case import Case
from .needs import NOBODY
from .twins import Features, Twins

_NEEDED = ["id", "value", "deadline", "machine", "start", "finish", "on_time"]
_OWN = {
    *_NEEDED,
    *("step", "centre", "using", "release", "changeover", "loss"),
    *("setup_start", "setup_using", "load", "priority"),
}
EXTRACT = "extract"
"""The last column of a file that has only some of a plan."""
_MILLISECOND, _MINUTE = 1000, 60_000_000


class Figures(NamedTuple):
    """Times are microseconds after today's start."""

    value: Array
    deadline: Array
    start: Array
    finish: Array


class Earlier:
    rows: Array
    """Today's row for each of its rows, or -1 if that is gone or done."""
    done_rows: Array
    """The same for those that are done."""
    ids: Column
    """What the orders were matched by, and the same in today's book."""
    today_ids: Column
    machines: list[int | None]
    """`None` for one that is gone."""

    def __init__(self, given: Any, case: Case, option: str = "previous") -> None:
        if not (isinstance(given, str | Mapping) or tables.is_table(given)):
            raise wrong_type(option, "a Schedule, or a file that one wrote", given)
        self.case = case
        self.columns, self.place, _ = self.contents = _contents(given, option)
        self.origin: Case | None = (
            getattr(given, "_case", None) if hasattr(given, "sequence") else None
        )
        """The case of a `Schedule`, and its row for each row of the table."""
        self.origin_rows: Array | None = given.sequence if self.origin else None
        if not self.columns:
            self.columns = [(name, ArrayColumn(np.empty(0))) for name in (*_NEEDED, "step")]
        needed = _NEEDED + ["step"] * (case.numbers is not None)
        for name in (name for name in needed if self.find(name) is None):
            cause = f'there is no column "{name}"; give a plan that Venus made or wrote'
            raise InputError(self.place.within(cause))
        self.value, self.deadline, self.start, self.finish = self._figures()
        self.on_time = names.flags(self.source("on_time", Style()))
        codes, items, _ = labels.distinct(self.source("machine", Style()).column)
        found = list(map(Roster(case.shop).strictly, items))
        self.machines = [found[at] for at in codes]
        # A workbook holds times to the millisecond, and may save them as text to the minute.
        offset = (case.shop.start or 0) % _MINUTE
        is_cut = not isinstance(given, Tabular) and not ((self.finish + offset) % _MINUTE).any()
        self.tolerance = _MINUTE if is_cut else _MILLISECOND
        self._match()

    def find(self, name: str, first: int = 0) -> Column | None:
        """The column of that name, from the `first` on."""
        own = [name for name, _ in self.columns[first:]]
        if name in own:
            return self.columns[first + own.index(name)][1]
        with contextlib.suppress(InputError):
            return self.columns[first + _core.find_column(own, name, "previous")][1]
        return None

    def own(self, name: str) -> Column | None:
        """One of the columns that Venus puts before the book's."""
        return dict(takewhile(lambda column: column[0] in _OWN, self.columns)).get(name)

    def times(self, name: str) -> Array | None:
        """Microseconds after today's start."""
        if self.own(name) is None:
            return None
        rows, source = self.source(name, self.style).filled()
        found, shop = self.start.copy(), self.case.shop
        found[rows] = shop.elapsed(shop.times(source, "time")) if len(rows) else []
        return found

    def priorities(self) -> list[float | None]:
        if self.own("priority") is None or not self.case.uses("spread"):
            return [None] * len(self.rows)
        style = self.style._replace(habits=Habits(decimal="."))
        numbers = money.numbers(self.source("priority", style), "priority").all
        return [None if np.isnan(number) else number for number in numbers.tolist()]

    def users(self, name: str) -> Column | None:
        """One of the columns that came along from the earlier book."""
        found = self.find(f"{name}_input")
        return self.find(name, len(_NEEDED)) if found is None else found

    def source(self, name: str, style: Style) -> Source:
        column = self.find(name)
        assert column is not None
        return Source(name, column, self.place, style._replace(is_quiet=True), is_named=False)

    def _read(self, dayfirst: bool | None, decimal: str | None) -> Figures:
        # A plan with a start has dates, which a spreadsheet may have left as serial numbers.
        shop = self.case.shop
        self.style = Style(
            dayfirst, decimal, Habits(format=None if shop.start is None else "excel")
        )
        times = (
            shop.times(self.source(title, self.style), "time") for title in ("start", "finish")
        )
        value = money.amounts(self.source("value", self.style)).array().astype(float)
        # A part of another order may have no deadline.
        (rows, due), deadline = (
            self.source("deadline", self.style).filled(),
            np.zeros(len(value), np.int64),
        )
        if len(rows):
            deadline[rows] = shop.elapsed(shop.times(_within_range(due), "time"))
        return Figures(value, deadline, *map(shop.elapsed, times))

    def members(self) -> list[list[int]]:
        """One for each need that the row has today, or `NOBODY` where none that it held will do."""
        routes, shop = self.case.terms.routes, self.case.shop
        if routes is None or not shop.centres:
            return [[]] * len(self.rows)
        held = self._named("using"), self._named("setup_using")
        crews = list[list[int]]()
        for at, row in enumerate(self.rows.tolist()):
            needs = routes.needs.items[routes.needs.codes[row]] if row >= 0 else []
            free, crew = [list(held_part[at]) for held_part in held], [NOBODY] * len(needs)
            for place, need in sorted(
                enumerate(needs), key=lambda member: member[1].member is None
            ):
                for member in [item for item in free[need.is_setter] if item in need.members(shop)][
                    :1
                ]:
                    crew[place] = member
                    free[need.is_setter].remove(member)
            crews.append(crew)
        return crews

    def misfits(self) -> list[tuple[str, int]]:
        """The columns and rows that name a member who meets none of the row's needs."""
        crews = self.members()
        return [
            (name, at)
            for name in ("using", "setup_using")
            if self.own(name) is not None and self.case.shop.centres
            for at, named in enumerate(self._named(name))
            if self.rows[at] >= 0 and not set(named) <= set(crews[at])
        ]

    def _named(self, name: str) -> list[list[int | None]]:
        if (column := self.find(name)) is None:
            return [[]] * len(self.rows)
        (codes, items, _), find = labels.distinct(column), Roster(self.case.shop).strictly
        lists = [
            []
            if item is None
            else [*map(find, names.listed(item, lambda name: find(name) is not None))]
            for item in items
        ]
        return [lists[at] for at in codes.tolist()]

    def _figures(self) -> Figures:
        """Where a spreadsheet has left two readings open, the one that agrees with the book."""
        shop = self.case.shop
        try:
            return self._read(None, None)
        except InputError as error:
            doubt = error
        usual = shop.habits.dayfirst if shop.dayfirst is None else shop.dayfirst
        today = self.case.orders.values.astype(float), shop.elapsed(self.case.deadlines)
        readings = []
        for how in product((True, False), ".,"):
            with contextlib.suppress(InputError):
                found = self._read(*how)
                agreement = sum(
                    int(np.isin(a, b).sum()) for a, b in zip(found, today, strict=False)
                )
                readings.append(
                    (
                        (agreement, how[0] == usual, how[1] == (shop.habits.decimal or ".")),
                        how,
                        found,
                    )
                )
        readings.sort(key=lambda reading: reading[0], reverse=True)
        if not readings or any(
            entry[0] == readings[0][0] and (entry[2].start != readings[0][2].start).any()
            for entry in readings
        ):
            raise doubt
        return self._read(*readings[0][1])

    def _match(self) -> None:
        self.ids, self.today_ids = self._keys()
        has_steps = self.case.numbers is not None
        old, new = (
            _places(ids, place, may_repeat=has_steps)
            for ids, place in ((self.ids, self.place), (self.today_ids, self.case.orders._place))
        )
        firsts = list(old.values())
        self.rows = np.array([new.pop(key, -1) for key in old], np.int64)
        values, dues = (
            self.case.orders.values.astype(float),
            self.case.shop.elapsed(self.case.deadlines),
        )

        def agrees(at: Any, row: Any) -> tuple[Any, Any]:
            return (
                np.isclose(self.value[at], values[row], rtol=1e-12, atol=0),
                np.isclose(self.deadline[at], dues[row], 0, self.tolerance),
            )

        # A spreadsheet may have respelled an id. The order's figures have to bear that out.
        index, keys, rest = names.Index(new), list(old), list(new.values())
        for at in np.flatnonzero(self.rows < 0).tolist() if rest else []:
            place = index.find(keys[at])
            if place is not None and rest[place] >= 0 and any(agrees(firsts[at], rest[place])):
                self.rows[at], rest[place] = rest[place], -1
        if has_steps:
            self.rows = self._steps(dict(zip(keys, self.rows.tolist(), strict=True)))
        routes = self.case.terms.routes
        is_done = (self.rows >= 0) & (np.append(routes.done, False)[self.rows] if routes else False)
        self.done_rows, self.rows = (
            np.where(is_done, self.rows, -1),
            np.where(is_done, -1, self.rows),
        )
        kept = np.flatnonzero(self.rows >= 0)
        self.has_same_value, self.has_same_deadline = np.zeros((2, len(self.rows)), bool)
        self.has_same_value[kept], self.has_same_deadline[kept] = agrees(kept, self.rows[kept])

    def _steps(self, orders: dict[str, int]) -> Array:
        """`orders` has a row of today's for each earlier id."""
        case, ids, free = self.case, _keys(self.today_ids), dict[Any, list[int]]()
        assert case.numbers is not None
        for row, step in enumerate(zip(ids, _turns(case.numbers), strict=True)):
            free.setdefault(step, []).append(row)
        rows, earlier = np.full(len(self.start), -1), dict[Any, list[int]]()
        steps = zip(_keys(self.ids), _turns(self.source("step", Style()).column), strict=True)
        for at, (id, turn) in enumerate(steps):
            if orders[id] >= 0 and (key := (ids[orders[id]], turn)) in free:
                earlier.setdefault(key, []).append(at)
        twins = None
        for key, places in earlier.items():
            if len(places) == len(free[key]) == 1:
                rows[places[0]] = free[key][0]
                continue
            twins = twins or Twins(case, self._features(), self.origin_rows)
            for at, row in twins.matched(places, free[key]):
                rows[at] = row
        return rows

    def _features(self) -> Features:
        """What tells apart the steps that have one number."""
        along = ((self.users(name), column) for name, column in self.case.orders._others)
        pairs = [(_keys(as_ids(old)), _keys(as_ids(new))) for old, new in along if old is not None]
        return Features(self.machines, self.start, self.finish, self.tolerance, pairs)

    def _keys(self) -> tuple[Column, Column]:
        """A book with no id may still number its orders, in a column that plans carry along."""
        orders, ids = self.case.orders, self.source("id", Style()).column
        self.is_by_row = False
        if (name := orders._names[2] or "") or self.case.numbers is not None:
            along = None if name in ("id", "") else self.users(name)
            return ids if along is None else along, orders._ids
        for name, column in orders._others:
            own = _keys(column) if _core.names_orders(name) else []
            if own and len(set(own) - {""}) == len(own):
                along = self.users(name)
                if along is not None and len(set(_keys(along))) == len(along):
                    return along, column
                if along is None and not _is_count(_keys(ids)):
                    return ids, column
        self.is_by_row = True
        return ids, orders._ids


def _contents(given: Any, option: str) -> Contents:
    forms: Forms = [("names", _NEEDED), ("names", ["id", "machine", "start", EXTRACT])]
    if isinstance(given, str | os.PathLike) and _is_empty_json(arguments.path_text(given)):
        return Contents([], Place(str(given)))
    found = tables.read(given, option, forms, None)
    names = [name for name, _ in found.columns]
    if EXTRACT in names and "extract of a plan" in str(
        labels.items(found.columns[names.index(EXTRACT)][1])[:1]
    ):
        cause = "this was written with `days` or `money=False`, so it is not the whole plan"
        raise InputError(found.place.within(f"{cause}; write the plan again without them"))
    return found


def _is_empty_json(path: str) -> bool:
    """Such a plan has no rows to name its columns."""
    if not (path.lower().endswith(".json") and os.path.isfile(path)):
        return False
    with open(path, "rb") as file, contextlib.suppress(ValueError):
        found = json.loads(file.read(10_000))
        return isinstance(found, dict) and "status" in found and [] in found.values()
    return False


def _within_range(deadlines: Source) -> Source:
    """The end of 9999-12-31 is written with a year that no date may have."""
    if deadlines.content.kind != "t":
        return deadlines
    cells = labels.items(deadlines.column)
    is_beyond = [bool(re.match(r"\+?0?10000-01-01|2958466", cell)) for cell in cells]
    if not any(is_beyond):
        return deadlines
    pairs = zip(cells, is_beyond, strict=True)
    texts = [
        re.sub(r"^\+?0?10000-01-01.00:00(:00)?|^2958466.*", "9999-12-31 23:59:59.999999", time)
        if far
        else time
        for time, far in pairs
    ]
    return replace(deadlines, column=as_column(texts, "deadline"))


def as_ids(column: Column) -> Column:
    return column.as_ids() if isinstance(column, FileColumn) else column


def _keys(ids: Column) -> list[str]:
    (codes, keys), _ = labels.keyed(ids)
    return [keys[code] or "" for code in codes.tolist()]


def _is_count(keys: list[str]) -> bool:
    return set(keys) == {str(at + 1) for at in range(len(keys))}


def _turns(numbers: Column) -> list[Any]:
    codes, items, _ = labels.distinct(numbers)
    turns = list(map(names.turn, items))
    return [turns[at] for at in codes.tolist()]


def _places(ids: Column, place: Place, *, may_repeat: bool) -> dict[str, int]:
    keys = _keys(ids)
    places = {key: row for row, key in enumerate(keys)}
    if len(places) < len(keys) and not may_repeat:
        row = next(row for row, key in enumerate(keys) if places[key] != row)
        where = place.rows([row, places[keys[row]]], 2, None)
        raise InputError(f"{where}: the id {keys[row]!r} repeats; plans match by id, so change one")
    return places
