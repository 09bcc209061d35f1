"""A table with a row for each work centre, or for each machine."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .._base import arguments
from .._base.messages import Place, warn
from .._core import InputError
from .._frames import labels
from .._frames.inputs import Named
from .._io.files import Forms
from .._reading import headers, money, names, tables
from .._reading.source import Source
from .machine import Machine
from .options import Options
from .shop import MOST_MACHINES, Shop

_FORMS: Forms = [("topics", ["centre", "capacity"]), ("topics", ["centre", "member"])]
_FIELDS = ("speed", "calendar", "ready", "family")
_NO_LIMIT = {"inf", "infinite", "infinity", "unlimited", "no limit", "∞"}


class Unlimited(NamedTuple):
    machine: Machine


def is_table(given: Any) -> bool:
    """A dict is one if it has a column of names."""
    if not isinstance(given, Mapping):
        return isinstance(given, str) or tables.is_table(given) or arguments.is_sequence(given)
    lists = [it for it in given.values() if arguments.is_sequence(it) and hasattr(it, "__len__")]
    return len(lists) == len(given) and any(isinstance(next(iter(it), 0), str) for it in lists)


def read(given: Any, options: Options, shop: Shop) -> dict[Any, Any]:
    """The same as the dict that `centres` takes."""
    columns, place, _ = tables.read(given, "centres", _FORMS, shop.decimal)
    sources = {
        role: Source(*columns[at], place, shop.style())
        for role, at in _roles(columns, options.at, place).items()
    }
    cells = {role: _cells(source, role) for role, source in sources.items()}
    found = dict[Any, list[tuple[Any, Any]]]()
    for row, centre in enumerate(cells["centre"]):
        own = {role: it[row] for role, it in cells.items() if it[row] is not None}
        if centre is None:
            raise sources["centre"].error(row, "the centre is missing; write it on each row")
        try:
            machine = Machine(**{it: own[it] for it in _FIELDS if it in own})
        except (InputError, TypeError) as error:
            raise place.error(row, sources["calendar"].name, str(error)) from None
        count = _count(own.get("count", 1), sources.get("count"), row)
        members, name = found.setdefault(centre, []), own.get("member")
        if count is None:
            members.append((name, Unlimited(machine)))
        elif name is None or count == 1:
            members += [(name, machine)] * count
        else:
            members += [(f"{name} {at + 1}", machine) for at in range(count)]
    return {centre: _machines(centre, members, place) for centre, members in found.items()}


def _roles(columns: Named, at: Any, place: Place) -> dict[str, int]:
    if not columns:
        raise InputError(place.within("the table has no columns; give one of centres"))
    called = [name for name, _ in columns]
    is_centre = [isinstance(at, str) and names.folded(it) == names.folded(at) for it in called]
    is_centre = is_centre if any(is_centre) else [headers.says(it, "centre") for it in called]
    roles = {"centre": is_centre.index(True) if any(is_centre) else 0}
    tests: dict[str, Callable[[str], bool]] = {
        "speed": lambda it: headers.says(it, "speed"),
        "calendar": lambda it: headers.says(it, "hours"),
        "count": lambda it: (
            headers.says(it, "capacity")
            or headers.says(it, "quantity")
            or names.folded(it) == "number"
        ),
        "ready": lambda it: headers.says(it, "ready"),
        "family": lambda it: names.folded(it) == "family",
        "member": lambda it: headers.says(it, "member") or names.folded(it) in ("name", "resource"),
    }
    for role, test in tests.items():
        fitting = [at for at, it in enumerate(called) if at not in roles.values() and test(it)]
        roles |= {role: fitting[0]} if fitting else {}
    unused = [it for at, it in enumerate(called) if at not in roles.values()]
    if unused and not roles.keys() & {"count", "member"}:
        cause = f'each row counts as one machine, and "{unused[0]}" is not used'
        warn(place.within(f'{cause}; if it counts machines, call it "Machines"'))
    return roles


def _cells(source: Source, role: str) -> list[Any]:
    """`None` stands for an empty one."""
    cells = [None if labels.is_missing(it) else it for it in labels.items(source.column)]
    if role == "speed":
        rows, filled = source.filled()
        speeds = money.amounts(filled, "speed").array().tolist() if len(rows) else []
        for row, speed in zip(rows.tolist(), speeds, strict=True):
            cells[row] = speed
    return [it.strip() if isinstance(it, str) else it for it in cells]


def _count(cell: Any, source: Source | None, row: int) -> int | None:
    """`None` for no limit."""
    if str(cell).lower() in _NO_LIMIT:
        return None
    count = names.turn(cell) if labels.key(cell)[0].isdigit() else None
    if source and (count is None or count % 1 or not 0 < count <= MOST_MACHINES):
        raise source.error(row, f"{cell!r} is no count of machines; write 1 or more, or unlimited")
    return int(count or 1)


def _machines(centre: Any, members: list[tuple[Any, Any]], place: Place) -> Any:
    if any(isinstance(it, Unlimited) for _, it in members):
        if len(members) > 1:
            raise InputError(place.within(f"centre {centre!r} has no limit; give it one row"))
        return members[0][1]
    if all(name is None for name, _ in members):
        return [machine for _, machine in members]
    named = {
        f"{centre} {at}" if name is None else name: it for at, (name, it) in enumerate(members, 1)
    }
    if len(named) < len(members):
        raise InputError(place.within(f"centre {centre!r} has one machine twice; rename one"))
    return named
