"""The table of a plan, with a row for each step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.types import Array
from .._case import needs
from .._case.case import Case
from .._frames.columns import ArrayColumn, CodedColumn, Column, objects, positions
from .._frames.table import Columns, joined


class Details(NamedTuple):
    """What a routed plan says beside its machines and times, in input order."""

    members: Array
    """One for each need of each row."""
    begin: Array
    """When the set-up begins and ends, in microseconds after the start."""
    set_up: Array
    load: Array
    priority: Array | None

    @classmethod
    def of(cls, found: _core.Schedule) -> "Details":
        return cls(found.members(), *found.phases(), found.priority())


def table(
    case: Case,
    rows: Array,
    result: Callable[[str], Array],
    details: Callable[[], Details] | None = None,
    *,
    timed: bool = True,
) -> Columns:
    """The columns for `rows`. `result` gives those that come from the plan."""
    orders, shop, terms, rows = case.orders, case.shop, case.terms, positions(rows)
    own, names, machine = case.described(rows, timed=timed), shop.machine_names, result("machine")
    linked = (
        _linked(case, rows, details(), machine, timed=timed) if terms.routes and details else {}
    )
    ours: Columns = {
        "id": own.pop("id"),
        **({} if case.numbers is None else {"step": case.numbers.take(rows)}),
        **own,
        **({"centre": centres(case, machine)} if shop.has_named_centres else {}),
        "machine": CodedColumn(objects(names), machine) if names else ArrayColumn(machine),
        **({"using": linked.pop("using")} if "using" in linked else {}),
        **{end: ArrayColumn(result(end), shop.zone) for end in ("start", "finish") if timed},
        "on_time": ArrayColumn(result("on_time")),
    }
    if terms.release is not None:
        release = _core.Times.from_keys(terms.release[rows], "hours", None)
        ours["release"] = case.shown(release, "release", timed=timed)
    if terms.changeover is not None:
        ours["changeover"] = ArrayColumn(result("changeover"))
    if terms.has_charges:
        ours["loss"] = ArrayColumn(result("loss"))
    return joined(ours | linked, ((name, column.take(rows)) for name, column in orders._others))


def centres(case: Case, machines: Array) -> Column:
    names = objects([centre.name for centre in case.shop.centres])
    return CodedColumn(names, case.shop.centre_of()[machines])


def _linked(case: Case, rows: Array, details: Details, machines: Array, *, timed: bool) -> Columns:
    """Each comes only with the option that needs it."""
    assert case.terms.routes
    found = Columns()
    if case.uses("needs"):
        found["using"] = _using(case, rows, details.members, of_setters=False)
    if case.terms.routes.shows_setups and timed:
        found["setup_start"] = case.shop.column(details.begin[rows].astype("m8[us]"))
    if case.uses("setup_needs"):
        found["setup_using"] = _using(case, rows, details.members, of_setters=True)
    if any(station.capacity for station in case.shop.stations):
        loads = details.load[rows].tolist() if len(machines) else []
        found["load"] = ArrayColumn(np.array([load or np.nan for load in loads], float))
    if case.uses("spread"):
        numbers = details.priority
        found["priority"] = ArrayColumn(
            ranks(details.begin)[rows] if numbers is None else numbers[rows]
        )
    return found


def ranks(times: Array) -> Array:
    return np.asarray(times.argsort(kind="stable").argsort() + 1.0)


def _using(case: Case, rows: Array, members: Array, *, of_setters: bool) -> Column:
    assert case.terms.routes
    own, crews = case.terms.routes.needs, dict[tuple[int, ...], int]()
    if len(rows) and len(members):
        members = np.where(needs.are_setters(own) == of_setters, members, needs.NOBODY)
    places, held = needs.places(own).tolist(), members.tolist()
    teams = (tuple(held[places[row] : places[row + 1]]) for row in rows.tolist())
    codes = np.array([crews.setdefault(crew, len(crews)) for crew in teams], np.int64)
    names = [
        ", ".join(str(case.shop.name_of(member)) for member in crew if member != needs.NOBODY)
        for crew in crews
    ]
    return CodedColumn(objects(names or [""]), codes)
