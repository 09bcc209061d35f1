"""Pickles.

A pickle names only `load`, and holds only built-in types, NumPy arrays and the user's own series.
So the classes can change freely, as long as `load` reads every format that was ever released.
"""

import dataclasses
from typing import Any

import narwhals.stable.v2 as nw

from . import _core
from ._calendar import Calendar
from ._columns import (
    ArrayColumn,
    Column,
    CountColumn,
    FileColumn,
    SeriesColumn,
    TextColumn,
    native,
)
from ._core import InputError
from ._groups import Groups, Keys
from ._inputs import Named
from ._messages import Place
from ._orders import Orders
from ._schedule import Schedule
from ._setup import Setup, Shop
from ._table import Table

FORMAT = 1
State = dict[str, Any]


def reduce(item: Any) -> Any:
    kind = next(kind for kind, (cls, _, _) in _KINDS.items() if isinstance(item, cls))
    return load, (FORMAT, kind, _KINDS[kind][1](item))


def load(format: int, kind: str, state: State) -> Any:
    if format > FORMAT:
        raise InputError(f"this {kind} was stored by a later version of Venus; upgrade to open it")
    return _KINDS[kind][2](state)


def _dump_column(column: Column) -> tuple[Any, ...]:
    if isinstance(column, CountColumn):
        return "count", len(column)
    if isinstance(column, SeriesColumn):
        return "series", column.series.to_native()
    if isinstance(column, TextColumn):
        text = column.text.texts().tolist(), column.text.kinds()
        return ("file", text, column.decimal) if isinstance(column, FileColumn) else ("text", text)
    return "array", column.array(), column.zone


def _load_column(kind: str, data: Any, detail: Any = None) -> Column:
    if kind == "count":
        return CountColumn(data)
    if kind == "series":
        return SeriesColumn(nw.from_native(data, series_only=True))
    if kind == "array":
        return ArrayColumn(data, detail)
    cells = _core.Cells.from_state(*data)
    return FileColumn(cells, detail) if kind == "file" else TextColumn(cells)


def _dump_columns(columns: Any) -> list[Any]:
    return [(name, _dump_column(column)) for name, column in columns]


def _load_columns(state: list[Any]) -> Named:
    return [(name, _load_column(*column)) for name, column in state]


def _dump_times(times: _core.Times) -> tuple[Any, ...]:
    return times.keys(), times.scale, times.zone


def _load_times(keys: Any, scale: str, zone: str | None) -> _core.Times:
    return _core.Times.from_keys(native(keys), scale, zone)


def _dump_orders(orders: Orders) -> State:
    place = orders._place
    return {
        "values": orders._values.units() or (orders._values.array(), None),
        "deadlines": _dump_times(orders._deadlines),
        "ids": _dump_column(orders._ids),
        "others": _dump_columns(orders._others),
        "names": orders._names,
        "start": orders._start,
        "place": (place.file, place.sheet, place.numbers, place.unit),
    }


def _load_orders(state: State) -> Orders:
    numbers, scale = state["values"]
    if scale is None:
        values = _core.Values.from_numbers(native(numbers))
    else:
        values = _core.Values.from_units(numbers.tolist(), scale)
    return Orders._of_parts(
        values,
        _load_times(*state["deadlines"]),
        ids=_load_column(*state["ids"]),
        others=_load_columns(state["others"]),
        names=state["names"],
        start=state["start"],
        place=Place(*state["place"]),
    )


def _dump_setup(setup: Setup) -> State:
    shop = {field.name: getattr(setup.shop, field.name) for field in dataclasses.fields(Shop)}
    calendar, t = setup.shop.calendar, setup.durations
    return {
        "orders": _dump_orders(setup.orders),
        "aligned": setup.deadlines is not setup.orders._deadlines and _dump_times(setup.deadlines),
        "durations": t if isinstance(t, int) else _dump_times(t),
        "shop": shop | {"calendar": calendar and (calendar._hours, calendar._closed)},
    }


def _load_setup(state: State) -> Setup:
    orders, t, shop = _load_orders(state["orders"]), state["durations"], state["shop"]
    return Setup(
        orders,
        _load_times(*state["aligned"]) if state["aligned"] else orders._deadlines,
        t if isinstance(t, int) else _load_times(*t),
        Shop(**shop | {"calendar": shop["calendar"] and Calendar(*shop["calendar"])}),
    )


def _dump_schedule(schedule: Schedule) -> State:
    return _dump_setup(schedule._setup) | {
        "sequence": schedule.sequence,
        "bound": schedule._core.exact_bound,
        "time_limit": schedule._time_limit,
        "solved": schedule._solved,
    }


def _load_schedule(state: State) -> Schedule:
    setup = _load_setup(state)
    found = setup.problem.run(native(state["sequence"]), state["bound"])
    return Schedule(setup, found, state["time_limit"], solved=state["solved"])


def _dump_groups(groups: Groups) -> State:
    return _dump_setup(groups._setup) | {
        "keys": _dump_columns(groups._keys.columns),
        "as_tuples": groups._keys.as_tuples,
        "sequence": groups._grouping.sequence(groups._core),
        "bounds": groups._core.exact_bounds(),
        "time_limit": groups._time_limit,
    }


def _load_groups(state: State) -> Groups:
    setup, keys = _load_setup(state), Keys(_load_columns(state["keys"]), state["as_tuples"])
    grouping = keys.grouping()
    found = grouping.restore(setup.problem, native(state["sequence"]), state["bounds"])
    return Groups(setup, keys, (grouping, found), state["time_limit"])


_KINDS: dict[str, tuple[type, Any, Any]] = {
    "Orders": (Orders, _dump_orders, _load_orders),
    "Schedule": (Schedule, _dump_schedule, _load_schedule),
    "Groups": (Groups, _dump_groups, _load_groups),
    "Table": (
        Table,
        lambda table: {"columns": _dump_columns(table._columns().items())},
        lambda state: Table(dict(_load_columns(state["columns"]))),
    ),
}
