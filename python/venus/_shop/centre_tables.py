"""A table with a row for each work centre, or for each machine."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, warn
from .._core import InputError
from .._frames import labels
from .._io.files import Contents, Forms
from .._options.calendar import Calendar
from .._options.machine import Machine
from .._options.options import Options
from .._reading import headers, money, names, tables
from .._reading.source import Source
from . import shifts
from .shop import MOST_MACHINES, Shop

_FORMS: Forms = [
    ("roles", ["centre", role])
    for role in ("count", "member", "speed", "calendar", "load", "ready", "from")
]
_ROLES = (
    *("count", "load", "speed", "calendar", "days", "ready", "from", "to", "family"),
    *("pauses", "finite", "down", "status", "member"),
)
_DOUBTS = {
    "speed": "speed|efficien",
    "count": "capacit",
    "calendar": "calendar",
    "down": r"\bdown|holiday",
}


class Unlimited(NamedTuple):
    machine: Machine


def is_table(given: Any) -> bool:
    """A dict is one if it has a column of names."""
    if not isinstance(given, Mapping):
        return isinstance(given, str) or tables.is_table(given) or arguments.is_sequence(given)
    lists = [
        value
        for value in given.values()
        if arguments.is_sequence(value) and hasattr(value, "__len__")
    ]
    return len(lists) == len(given) and any(
        isinstance(next(iter(members), 0), str) for members in lists
    )


def read(given: Any, options: Options, shop: Shop, book: Place) -> tuple[dict[Any, Any], Shop]:
    """The same as the dict that `centres` takes, and the shop with the workbook's holidays."""
    table = _table(given, options, shop, book)
    sources = {
        role: Source(*table.columns[at], table.place, shop.style()._replace(units={}))
        for role, at in _roles(table, options.at).items()
    }
    cells = {role: _cells(source, role, shop) for role, source in sources.items()}
    counts = _counts(sources, cells)
    side = shifts.Sheets(table, book, shop)
    found = dict[Any, list[tuple[Any, Any]]]()
    for row, (centre, count) in enumerate(zip(cells["centre"], counts, strict=True)):
        own = {role: column[row] for role, column in cells.items() if column[row] is not None}
        if centre is None:
            raise sources["centre"].error(row, "the centre is missing; write it on each row")
        members, name = found.setdefault(centre, []), own.get("member")
        if _is_stopped(own):
            role = "status" if "status" in own and "down" not in own else "down"
            sources[role].warn(row, f"{name or centre!r} is down, so it gets no work")
            continue
        machine = _machine(own, side, sources, row)
        if count is None:
            members.append((name, Unlimited(machine)))
        elif name is None or count == 1:
            members += [(name, machine)] * count
        else:
            members += [(f"{name} {at + 1}", machine) for at in range(count)]
    centres = {
        centre: _machines(centre, members, table.place)
        for centre, members in found.items()
        if members
    }
    return centres, side.with_holidays(shop)


def _table(given: Any, options: Options, shop: Shop, book: Place) -> Contents:
    """Where the file has the orders too, another of its tables."""
    at = [("names", [arguments.text(options.at)])] if isinstance(options.at, str) else []
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        table = tables.read(given, "centres", _FORMS, shop.decimal, shop.encoding)
    if not _has_orders(table, options):
        for doubt in doubts:
            warn(str(doubt.message))
        return table
    for other in tables.sheets(table, [*_FORMS, *at], shop.decimal):  # type: ignore[list-item]
        if not _has_orders(other, options):
            return other
    raise InputError(
        table.place.within(
            "`centres` finds only the orders here; add a table with columns such as Centre and "
            "Machines"
        )
    )


def _has_orders(table: Contents, options: Options) -> bool:
    called = [name for name, _ in table.columns]
    is_due = any(re.search("deadline|due", name, re.I) for name in called)
    own = options.step, options.names[1]
    return is_due or any(isinstance(name, str) and name in called for name in own)


def _roles(table: Contents, at: Any) -> dict[str, int]:
    columns, place, _ = table
    if not columns:
        raise InputError(place.within("the table has no columns; give one of centres"))
    roles = {"centre": tables.find(columns, "centre", at) or 0}
    called = [name for name, _ in columns]
    # A rate or a share is no count, whatever its header.
    has_unit = any(headers.fits(name, "capacity") and headers.says(name, "unit") for name in called)
    vague = [at for at, name in enumerate(called) if headers.fits(name, "capacity")]
    hours = [at for at, (_, column) in enumerate(columns) if _is_numbers(column)]
    for role in _ROLES:
        taken = [*roles.values(), *(hours if role == "calendar" else ())]
        usual = {"count": ("Number", "#"), "member": ("Machine",)}.get(role, ())
        found = tables.find(columns, role, taken=taken + vague) if role == "count" else None
        if found is None:
            taken += vague if has_unit else []
            found = tables.find(columns, role, *usual, taken=taken)
        if found is None and role == "calendar":
            found = _with_hours(table, taken)
        roles |= {} if found is None else {role: found}
    unused = [name for at, name in enumerate(called) if at not in roles.values()]
    doubted = [
        (name, role)
        for name in unused
        for role, words in _DOUBTS.items()
        if role not in roles and re.search(words, name.replace("_", " "), re.I)
    ]
    for name, role in doubted[:3]:
        called_so = {"count": "Machines"}.get(role, role.title())
        warn(place.within(f'"{name}" is not used; if it is the {role}, call it "{called_so}"'))
    if unused and not doubted and not roles.keys() & {"count", "member"}:
        cause = f'each row counts as one machine, and "{unused[0]}" is not used'
        warn(place.within(f'{cause}; if it counts machines, call it "Machines"'))
    return roles


def _is_numbers(column: Any) -> bool:
    items = [item for item in labels.distinct(column)[1] if item is not None]
    return bool(items) and all(re.fullmatch(r"[\d.,]+", str(item)) for item in items)


def _with_hours(table: Contents, taken: list[int]) -> int | None:
    """A column whose cells are calendars, whatever it is called."""
    for at, (_, column) in enumerate(table.columns):
        items = [str(item) for item in labels.distinct(column)[1] if item is not None]
        if at not in taken and items and all(map(shifts.is_calendar, items[:20])):
            return at
    return None


def _cells(source: Source, role: str, shop: Shop) -> list[Any]:
    """`None` stands for an empty one."""
    (rows, filled), cells = source.filled(), [None] * len(source.column)
    if not len(rows):
        return cells
    if role in ("speed", "load"):
        numbers, is_bare = money.numbers(filled, "speed" if role == "speed" else "load size")
        if "efficien" in source.header.lower() and numbers.max() > 5:
            numbers = np.where(is_bare, numbers / 100, numbers)
        found = numbers.tolist()
    elif role in ("pauses", "finite"):
        found = names.flags(filled).tolist()
    elif role == "ready":
        found = [np.timedelta64(time, "us") for time in shop.moments(filled, "time").tolist()]
    elif role in ("from", "to"):
        found = shifts.texts(filled.column)
    else:
        found = [
            cell.strip() if isinstance(cell, str) else cell for cell in labels.items(filled.column)
        ]
    for row, cell in zip(rows.tolist(), found, strict=True):
        cells[row] = cell
    return cells


def _counts(sources: dict[str, Source], cells: dict[str, list[Any]]) -> list[int | None]:
    """`None` for no limit. They are added up before any machine is made."""
    counts, blanks = list[int | None](), [None] * len(cells["centre"])
    pairs = zip(cells.get("count", blanks), cells.get("finite", blanks), strict=True)
    for row, (cell, is_finite) in enumerate(pairs):
        if is_finite is False or str(cell).lower() in money.NO_LIMIT:
            counts.append(None)
            continue
        count = 1 if cell is None else names.turn(cell) if labels.key(cell)[0].isdigit() else None
        if count is None or count % 1 or not 0 < count <= MOST_MACHINES:
            cause = f"{cell!r} is no count of machines; write 1 or more, or unlimited"
            raise sources["count"].error(row, cause)
        counts.append(int(count))
    if sum(filter(None, counts)) > MOST_MACHINES:
        raise InputError(
            sources["centre"].place.within(
                f"`centres` has over the limit of {MOST_MACHINES:,} machines; write unlimited for "
                "a centre that has no limit"
            )
        )
    return counts


def _is_stopped(own: dict[str, Any]) -> bool:
    status, down = (arguments.text(labels.key(own.get(role, ""))) for role in ("status", "down"))
    return headers.fits(status, "down") or bool(down and _core.yes_or_no(down))


def _machine(
    own: dict[str, Any], side: shifts.Sheets, sources: dict[str, Source], row: int
) -> Machine:
    fields = {name: own[name] for name in ("speed", "ready", "family", "pauses") if name in own}
    role = "load"
    try:
        machine = Machine(**fields, capacity=own.get("load"))
        role = "from" if "from" in own else "calendar"
        calendar: Calendar | str | None = side.hours(own)
        machine = replace(machine, calendar=calendar)
        role = "down"
        down = shifts.spans_in(own.get("down")) + side.downtimes(own["centre"], own.get("member"))
        return replace(machine, down=down)
    except (InputError, TypeError) as error:
        raise sources.get(role, sources["centre"]).error(row, str(error)) from None


def _machines(centre: Any, members: list[tuple[Any, Any]], place: Place) -> Any:
    if any(isinstance(member, Unlimited) for _, member in members):
        if len(members) > 1:
            raise InputError(place.within(f"centre {centre!r} has no limit; give it one row"))
        return members[0][1]
    if all(name is None for name, _ in members):
        return [machine for _, machine in members]
    named = {
        f"{centre} {at}" if name is None else name: cell
        for at, (name, cell) in enumerate(members, 1)
    }
    if len(named) < len(members):
        raise InputError(place.within(f"centre {centre!r} has one machine twice; rename one"))
    return named
