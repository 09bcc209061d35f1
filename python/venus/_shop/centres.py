"""Work centres: from the option `centres`, or from the names that the rows use."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._base import arguments
from .._base.messages import wrong_type
from .._book.orders import Orders
from .._core import InputError
from .._frames import labels
from .._options.machine import Adjustments, Machine
from .._options.options import Options
from .._reading import names
from . import centre_tables
from .shop import MOST_MACHINES, Centre, Shop, Station

MOST_CENTRES = 10_000


def read(shop: Shop, orders: Orders, options: Options) -> Shop:
    """The shop with its centres' machines. Without `at`, they come after those it has."""
    if options.at is None and options.needs is None and options.setup_needs is None:
        if options.centres is not None:
            raise InputError("`centres` needs each row's work centre; name that column with `at`")
        return shop
    if options.at is not None and shop.machines != 1:
        raise InputError("with `at`, each centre has its own machines; give those as `centres`")
    given = options.centres
    if given is None:
        given = dict.fromkeys(_named(orders, options, shop), 1)
    elif centre_tables.is_table(given):
        given, shop = centre_tables.read(given, options, shop, orders._place)
    elif not isinstance(given, Mapping):
        raise wrong_type("centres", "a dict of name to machines, a table or a file", given)
    if len(given) > MOST_CENTRES:
        raise InputError(
            f"there are {len(given):,} work centres, over the limit of {MOST_CENTRES:,}; "
            "check that `at` names the column of centres"
        )
    if len({labels.key(name) for name in given}) < len(given):
        raise InputError("`centres` has one name twice; remove one")
    members = dict[Any, list[tuple[Any, Station]]]()
    if options.at is None:
        stations = _stations(shop, "`machines`")
        members[None] = [(shop.name_of(at), station) for at, station in enumerate(stations)]
    count = sum(map(len, members.values()))
    for name, machines in given.items():
        members[name] = _members(shop, name, machines)
        if (count := count + len(members[name])) > MOST_MACHINES:
            raise _too_many("`centres`")
    return _adjusted(_joined(shop, members), options.machines)


def _named(orders: Orders, options: Options, shop: Shop) -> list[Any]:
    """In order of appearance. Names that differ only in case or spaces are one."""
    found = dict[str, Any]()

    def is_known(name: str) -> bool:
        return names.folded(name) in found

    for option in "at", "needs", "setup_needs":
        if (given := getattr(options, option)) is None:
            continue
        source = orders._source(given, option, shop.style(options.is_quiet))
        _, items, firsts = labels.distinct(source.column)
        alone = {names.folded(item) for item in items}
        for at in (at for at in firsts.argsort() if items[at] is not None):
            listed = [items[at]] if option == "at" else names.listed(items[at], is_known)
            if option == "at" and len(parts := alternatives(items[at])) > 1:
                is_list = all(names.folded(part) in alone for part in parts)
                listed, reading = (parts, "either of these") if is_list else (listed, "one more")
                if any(names.folded(part) in alone for part in parts):
                    doubt = f"{items[at]!r} is taken for {reading} of the centres"
                    source.warn(firsts[at], f"{doubt}; list them in `centres` to be sure")
            for name in listed:
                shown = name.strip() if isinstance(name, str) else name
                found.setdefault(names.folded(name), shown)
    return list(found.values()) or ["none"]


def alternatives(cell: Any) -> list[Any]:
    """The centres that a cell under `at` may list."""
    if isinstance(cell, tuple):
        return list(cell)
    return [part.strip() for part in re.split("[,;|]", cell)] if isinstance(cell, str) else [cell]


def _too_many(option: str) -> InputError:
    return InputError(
        f"{option} has over the limit of {MOST_MACHINES:,} machines; give math.inf to a centre "
        "that has no limit"
    )


def _stations(shop: Shop, option: str) -> list[Station]:
    if shop.machine_count > MOST_MACHINES:
        raise _too_many(option)
    return shop.stations or [Station("1")] * shop.machine_count


def _members(shop: Shop, centre: Any, given: Any) -> list[tuple[Any, Station]]:
    where = f"`centres`[{centre!r}]"
    if arguments.is_number(given) and given == math.inf:
        given = centre_tables.Unlimited(Machine())
    if isinstance(given, centre_tables.Unlimited):
        [(_, station)] = _members(shop, centre, [given.machine])
        station = station._replace(capacity=None)
        return [(centre, station._replace(is_unlimited=True))]
    if arguments.is_number(given):
        if not 0 < given <= MOST_MACHINES or given % 1:
            raise InputError(
                f"{where} is {arguments.as_decimal(given)}; give a count from 1 to "
                f"{MOST_MACHINES:,}, math.inf for no limit, or a list of speeds"
            )
        given = int(given)
    try:
        own = shop.with_machines([given] if isinstance(given, Machine) else given)
    except (InputError, TypeError) as error:
        cause = re.sub("^`machines`:? ?", "", str(error))
        raise type(error)(f"{where}{':' * (cause[:4] != 'must')} {cause}") from None
    if not (stations := _stations(own, where)):
        raise InputError(f"{where} has no machines; give it one, or leave it out")
    numbered = [f"{centre} {at + 1}" for at in range(len(stations))] if stations[1:] else [centre]
    return list(zip(own.machine_names or numbered, stations, strict=True))


def _joined(shop: Shop, members: dict[Any, list[tuple[Any, Station]]]) -> Shop:
    """A name that several centres use gets its centre's in front."""
    uses = Counter(labels.key(name) for own in members.values() for name, _ in own)
    called, stations, centres = list[Any](), list[Station](), list[Centre]()
    for centre, own in members.items():
        centres.append(Centre(centre, list(range(len(stations), len(stations) + len(own)))))
        for name, station in own:
            is_shared = uses[labels.key(name)] > 1 and centre not in (None, name)
            called.append(f"{centre} {name}" if is_shared else name)
            stations.append(station)
    for name in (name for name, count in Counter(map(labels.key, called)).items() if count > 1):
        raise InputError(f"`centres` has two machines called {name!r}; rename one")
    return replace(shop, machines=stations, machine_names=called, centres=tuple(centres))


def _adjusted(shop: Shop, given: Any) -> Shop:
    stations, index = list(shop.stations), names.Index(shop.machine_names or [])
    for name, fields in given.items() if isinstance(given, Adjustments) else ():
        if (at := index.find(name)) is None:
            raise InputError(f"there is no machine {name!r}; give one like {shop.name_of(0)!r}")
        own = shop.with_machines({name: Machine(**fields)}).stations[0]
        stations[at] = stations[at]._replace(**{field: getattr(own, field) for field in fields})
    return replace(shop, machines=stations)
