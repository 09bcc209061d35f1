"""Pickles.

A pickle names only `load`, and holds only built-in types, NumPy arrays and the user's own series.
So the classes can change freely, as long as `load` reads every format that was ever released.
"""

import copyreg
import dataclasses
import pickle
import sys
from functools import partial
from types import ModuleType
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from . import _core
from ._api.answers import Overtime, Quote, Rush, WhatIf
from ._api.backtest import Backtest
from ._api.groups import Groups, Keys
from ._api.parse import Problem
from ._api.schedule import Schedule
from ._base.messages import InfeasibleError, Place
from ._base.storage import stored_form
from ._book.fields import Fields
from ._book.orders import Order, Orders
from ._book.routing import Routing
from ._case.case import Case
from ._case.needs import Need
from ._case.routes import BLANKS, Routes
from ._case.stock import Stock
from ._case.terms import CHARGES, NONE, Before, Terms, Turn
from ._core import InputError
from ._frames.columns import (
    ArrayColumn,
    Column,
    CountColumn,
    FileColumn,
    SeriesColumn,
    TextColumn,
    native,
)
from ._frames.inputs import Named
from ._frames.labels import Coded
from ._frames.table import Table
from ._io.files import Contents
from ._migrations import upgraded
from ._options.calendar import Calendar
from ._options.machine import Machine
from ._options.options import Settings
from ._reading.money import Penalties
from ._reading.source import Habits
from ._shop import changeovers
from ._shop.changeovers import Changeovers, Setup
from ._shop.shop import Centre, Shop, Station

FORMAT = 4
State = dict[str, Any]


def reduce(item: Any) -> Any:
    kind = next(kind for kind, (cls, _, _) in _KINDS.items() if isinstance(item, cls))
    return load, (FORMAT, kind, _KINDS[kind][1](item))


def load(format: int, kind: str, state: State) -> Any:
    if format > FORMAT:
        raise InputError(f"this {kind} was stored by a later version of Venus; upgrade to open it")
    return _KINDS[kind][2](upgraded(format, kind, state))


def _dump_column(column: Column) -> tuple[Any, ...]:
    if isinstance(column, CountColumn):
        return "count", len(column)
    if isinstance(column, SeriesColumn):
        return "series", column.series.to_native()
    if isinstance(column, TextColumn):
        text = column.text.texts().tolist(), column.text.kinds()
        return (
            ("file", text, column.decimal, column.unit)
            if isinstance(column, FileColumn)
            else ("text", text)
        )
    return "array", column.array(), column.zone


def _load_column(kind: str, data: Any, detail: Any = None, unit: str = "") -> Column:
    if kind == "count":
        return CountColumn(data)
    if kind == "series":
        return SeriesColumn(nw.from_native(data, series_only=True))
    if kind == "array":
        return ArrayColumn(data, detail)
    cells = _core.Cells.from_state(*data)
    return FileColumn(cells, detail, unit) if kind == "file" else TextColumn(cells)


def _dump_columns(columns: Any) -> list[Any]:
    return [(name, _dump_column(column)) for name, column in columns]


def _load_columns(state: list[Any]) -> Named:
    return [(name, _load_column(*column)) for name, column in state]


def _dump_times(times: _core.Times) -> tuple[Any, ...]:
    return times.keys(), times.scale, times.zone


def _load_times(keys: Any, scale: str, zone: str | None) -> _core.Times:
    return _core.Times.from_keys(native(keys), scale, zone)


def _dump_values(values: _core.Values) -> tuple[Any, int | None]:
    return values.units() or (values.array(), None)


def _load_values(numbers: Any, scale: int | None) -> _core.Values:
    if scale is None:
        return _core.Values.from_numbers(native(numbers))
    return _core.Values.from_units(numbers.tolist(), scale)


def _dump_place(place: Place) -> tuple[Any, ...]:
    return place.file, place.sheet, place.numbers, place.unit


def _dump_orders(orders: Orders) -> State:
    return {
        "values": _dump_values(orders._values),
        "deadlines": _dump_times(orders._deadlines),
        "ids": _dump_column(orders._ids),
        "others": _dump_columns(orders._others),
        "names": orders._names,
        "start": orders._start,
        "remarks": orders._remarks,
        "habits": tuple(orders._habits),
        "place": _dump_place(orders._place),
        "units": dict(orders._fields.units),
    }


def _load_orders(state: State) -> Orders:
    parts = Fields(
        _load_values(*state["values"]),
        _load_times(*state["deadlines"]),
        ids=_load_column(*state["ids"]),
        others=_load_columns(state["others"]),
        names=state["names"],
        start=state["start"],
        remarks=state.get("remarks", ()),
        habits=Habits(*state.get("habits", ())),
        place=Place(*state["place"]),
        units=state.get("units", {}),
    )
    return Orders._of(parts)


def _dump_calendar(calendar: Calendar | None) -> Any:
    return calendar and calendar._state()


def _load_calendar(state: Any) -> Calendar | None:
    return Calendar._stored(*state) if state else None


def _dump_shop(shop: Shop) -> State:
    state = {field.name: getattr(shop, field.name) for field in dataclasses.fields(Shop)}
    stations = [
        (station.speed, _dump_calendar(station.calendar), *station[2:]) for station in shop.stations
    ]
    return state | {
        "calendar": _dump_calendar(shop.calendar),
        "machines": stations or shop.machines,
        "habits": tuple(shop.habits),
        "centres": [*map(tuple, shop.centres)],
    }


def _load_shop(state: State) -> Shop:
    machines = state["machines"]
    if not isinstance(machines, int):
        machines = [Station(speed, _load_calendar(own), *rest) for speed, own, *rest in machines]
    own: State = {"calendar": _load_calendar(state["calendar"]), "machines": machines}
    own["habits"] = Habits(*state.get("habits", ()))
    own["centres"] = tuple(Centre(*centre) for centre in state.get("centres", ()))
    return Shop(**state | own)


def _load_coded(state: Any) -> Any:
    return state and Coded(native(state[0]), state[1])


def _dump_routes(routes: Routes) -> State:
    numbers, routing, stock = routes.numbers, routes.routing, routes.stock
    # An array that no row uses is left out.
    arrays = {
        name: it for name, blank in BLANKS.items() if ((it := getattr(routes, name)) != blank).any()
    }
    return arrays | {
        "order": routes.order,
        "after": tuple(routes.after),
        "parts": tuple(routes.parts),
        "needs": (routes.needs.codes, [[*map(tuple, own)] for own in routes.needs.items]),
        "stock": stock and (tuple(stock.uses), *stock[1:]),
        "numbers": None if numbers is None else _dump_column(numbers),
        "uses": sorted(routes.uses),
        "reading": routes.reading,
        "routing": routing and (_dump_columns(routing.columns), routing.on),
    }


def _load_routes(state: State) -> Routes:
    numbers, routing, stock, (codes, needs) = (
        state[key] for key in ("numbers", "routing", "stock", "needs")
    )
    return Routes(
        **{
            name: native(state[name]) if name in state else np.full(len(codes), blank)
            for name, blank in BLANKS.items()
        },
        after=_load_coded(state["after"]),
        parts=_load_coded(state["parts"]),
        needs=Coded(native(codes), [[Need(*need) for need in own] for own in needs]),
        stock=stock and Stock(_load_coded(stock[0]), *stock[1:]),
        numbers=numbers and _load_column(*numbers),
        uses=frozenset(state["uses"]),
        reading=state["reading"],
        routing=routing and Routing(_load_columns(routing[0]), routing[1]),
    )


def _dump_terms(terms: Terms) -> State | None:
    if terms is NONE:
        return None
    state = {
        name: tuple(value) if isinstance(value, tuple) else value
        for name, value in terms.state().items()
    }
    for name in CHARGES:
        state[name] = state[name] and (state[name][0], _dump_values(state[name][1]))
    table: Any = terms.changeover
    previous: Any = terms.previous
    return state | {
        "changeover": table and ([*map(tuple, table.tables)], table.table_of),
        "setups": {machine: tuple(setup) for machine, setup in terms.setups.items()},
        "routes": terms.routes and _dump_routes(terms.routes),
        "previous": previous and ([*map(tuple, previous[0])], previous[1]),
    }


def _load_terms(state: State | None) -> Terms:
    if state is None:
        return NONE
    own: State = {
        name: native(state[name]) for name in ("release", "must") if state[name] is not None
    }
    for name in "allowed", "family":
        own[name] = _load_coded(state[name])
    for name in filter(state.get, CHARGES):
        own[name] = Penalties(native(state[name][0]), _load_values(*state[name][1]))
    if changeover := state["changeover"]:
        tables = [changeovers.Table(table[0], *map(native, table[1:])) for table in changeover[0]]
        own["changeover"] = Changeovers(tables, changeover[1])
    own["setups"] = {machine: Setup(*setup) for machine, setup in state.get("setups", {}).items()}
    own["routes"] = state.get("routes") and _load_routes(state["routes"])
    own["before"] = state.get("before") and Before(*map(native, state["before"]))
    if previous := state["previous"]:
        own["previous"] = [Turn(*turn) for turn in previous[0]], previous[1]
    return Terms(**state | own)


def _dump_case(case: Case) -> State:
    t = case.durations
    return {
        "orders": _dump_orders(case.orders),
        "aligned": case.deadlines is not case.orders._deadlines and _dump_times(case.deadlines),
        "durations": _dump_times(t) if isinstance(t, _core.Times) else t,
        "shop": _dump_shop(case.shop),
        "terms": _dump_terms(case.terms),
        "timing": case.timing,
        "repeated": case.repeated,
    }


def _load_case(state: State) -> Case:
    orders, t = _load_orders(state["orders"]), state["durations"]
    if not isinstance(t, int):
        t = list(map(native, t)) if isinstance(t, list) else _load_times(*t)
    deadlines = _load_times(*state["aligned"]) if state["aligned"] else orders._deadlines
    case = Case(orders, deadlines, t, _load_shop(state["shop"]), _load_terms(state["terms"]))
    case.timing, case.repeated = state.get("timing", ""), state.get("repeated", ())
    return case


def _placements(table: Any) -> Any:
    return None if table is None else native(table)


def _dump_schedule(schedule: Schedule) -> State:
    return _dump_case(schedule._case) | {
        "sequence": schedule.sequence,
        "placements": schedule._core.placements(),
        "details": schedule._core.details(),
        "call": _dump_call(schedule),
        "bound": schedule._core.exact_bound,
        "trace": schedule._core.trace(),
        "settings": tuple(schedule._settings),
        "solved": schedule._solved,
    }


def _load_schedule(state: State) -> Schedule:
    case, plan = _load_case(state), (native(state["sequence"]), _placements(state["placements"]))
    found = case.core.restore(*plan, state["details"], state["bound"], state["trace"])
    call = state.get("call") and partial(_load_call, case.orders, state["call"])
    return Schedule(case, found, Settings(*state["settings"]), solved=state["solved"], call=call)


def _dump_table(given: Any) -> Any:
    return (
        ("~table", _dump_columns(given.columns), _dump_place(given.place))
        if isinstance(given, Contents)
        else given
    )


def _load_table(state: Any) -> Any:
    is_ours = (
        isinstance(state, tuple)
        and len(state) == 3
        and isinstance(state[0], str)
        and state[0] == "~table"
    )
    return Contents(_load_columns(state[1]), Place(*state[2])) if is_ours else state


def _dump_call(schedule: Schedule) -> bytes | None:
    """A pickle within the pickle. Only `what_if` opens it, and needs its libraries."""
    if schedule._call is None:
        return None
    if isinstance(schedule._call, partial):
        return bytes(schedule._call.args[1])
    orders, t, given, stamps = schedule._call
    own = None if orders is schedule._case.orders else _dump_table(orders)
    try:
        return pickle.dumps(
            (own, t, {name: _dump_table(value) for name, value in given.items()}, stamps)
        )
    except (pickle.PicklingError, TypeError, AttributeError):
        return None


def _load_call(orders: Orders, state: bytes) -> tuple[Any, ...]:
    own, t, given, stamps = pickle.loads(state)
    return (
        orders if own is None else _load_table(own),
        t,
        {name: _load_table(value) for name, value in given.items()},
        stamps,
    )


def _dump_groups(groups: Groups) -> State:
    return _dump_case(groups._case) | {
        "keys": _dump_columns(groups._keys.columns),
        "as_tuples": groups._keys.as_tuples,
        "sequence": groups._grouping.sequence(groups._core),
        "placements": groups._core.placements(),
        "details": groups._core.details(),
        "bounds": groups._core.exact_bounds(),
        "settings": tuple(groups._settings),
    }


def _load_groups(state: State) -> Groups:
    case, keys = _load_case(state), Keys(_load_columns(state["keys"]), state["as_tuples"])
    grouping, placements = keys.grouping(), list(map(_placements, state["placements"]))
    found = grouping.restore(
        case.core, native(state["sequence"]), state["bounds"], placements, state["details"]
    )
    return Groups(case, keys, (grouping, found), Settings(*state["settings"]))


def _record(cls: Any, *extras: str) -> tuple[type, Any, Any]:
    """`extras` are the attributes that it has beside its fields."""

    def load(state: State) -> Any:
        record = cls(*(state[name] for name in cls._fields))
        for name in state.keys() & extras:
            setattr(record, f"_{name}" if name == "earliest" else name, state[name])
        return record

    return (
        cls,
        lambda record: {name: getattr(record, name) for name in (*cls._fields, *extras)},
        load,
    )


_KINDS: dict[str, tuple[type, Any, Any]] = {
    "Orders": (Orders, _dump_orders, _load_orders),
    "Schedule": (Schedule, _dump_schedule, _load_schedule),
    "Groups": (Groups, _dump_groups, _load_groups),
    "Table": (
        Table,
        lambda table: {"columns": _dump_columns(table._columns().items())},
        lambda state: Table(dict(_load_columns(state["columns"]))),
    ),
    "Calendar": (
        Calendar,
        lambda calendar: {
            "hours": calendar._hours,
            "closed": calendar._closed,
            "extra": calendar._extra,
            "is_text": calendar._is_text,
        },
        lambda state: Calendar._stored(**state),
    ),
    "Machine": (Machine, lambda machine: dict(vars(machine)), lambda state: Machine(**state)),
    "InfeasibleError": (
        InfeasibleError,
        lambda error: {"message": str(error), "orders": error.orders},
        lambda state: InfeasibleError(**state),
    ),
    "Backtest": (Backtest, lambda frozen: dict(vars(frozen)), lambda state: Backtest(**state)),
    "Quote": _record(Quote, "chance"),
    "Rush": _record(Rush, "chance", "reason", "earliest"),
    **{cls.__name__: _record(cls) for cls in (Order, Problem, WhatIf, Overtime)},
}

for _cls, _, _ in _KINDS.values():
    stored_form.register(_cls, reduce)
    copyreg.pickle(_cls, reduce)

# Beside format 1, these classes were stored under the names of their modules at the time.
for _name, _cls in (
    ("_calendar", Calendar),
    ("_orders", Order),
    ("_files", Problem),
    ("_schedule", Quote),
):
    sys.modules[f"venus.{_name}"] = _module = ModuleType(f"venus.{_name}")
    setattr(_module, _cls.__name__, _cls)
