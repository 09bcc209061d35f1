"""The people and tools that each step holds."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .._book.orders import Orders
from .._frames import labels
from .._frames.labels import Coded
from .._options.options import Options
from .._reading import names
from .._reading.source import Source
from .._shop.shop import Shop

NOBODY = 2**32 - 1
"""The setter of a step that has nothing to set up."""


class Need(NamedTuple):
    centre: int
    member: int | None = None
    """The one that it has to be."""
    is_setter: bool = False

    def members(self, shop: Shop) -> list[int]:
        return shop.centres[self.centre].machines if self.member is None else [self.member]


def read(orders: Orders, options: Options, shop: Shop) -> Coded | None:
    """Each row's needs, with the setters last."""
    found = None
    for option in "needs", "setup_needs":
        if (given := getattr(options, option)) is None:
            continue
        source = orders._source(given, option, shop.style(options.is_quiet))
        own = _listed(source, shop, is_setter=option == "setup_needs")
        if found is not None:
            codes, firsts = labels.combined(found.codes, own.codes)
            pairs = zip(found.codes[firsts].tolist(), own.codes[firsts].tolist(), strict=True)
            own = Coded(codes, [found.items[a] + own.items[b] for a, b in pairs])
        for code, needs in enumerate(own.items):
            if fault := _fault(needs, shop):
                raise source.place.errors(np.flatnonzero(own.codes == code), source.name, fault)
        found = own
    return found


def _listed(source: Source, shop: Shop, *, is_setter: bool) -> Coded:
    codes, items, firsts = labels.distinct(source.column)
    centres, members = (
        names.Index(centre.name for centre in shop.centres),
        names.Index(shop.machine_names or []),
    )
    centre_of, lists = shop.centre_of(), list[list[Need]]()

    def find(name: Any) -> Need | None:
        if (centre := centres.find(name)) is not None:
            return Need(centre, None, is_setter)
        member = members.find(name)
        is_named = member is not None and shop.centres[centre_of[member]].name is not None
        return Need(int(centre_of[member]), member, is_setter) if is_named else None

    for item, row in zip(items, firsts, strict=True):
        lists.append([])
        for name in [] if item is None else names.listed(item, lambda name: find(name) is not None):
            if (need := find(name)) is None:
                raise source.error(row, unknown_centre(name, shop))
            lists[-1].append(need)
    return Coded(codes, lists)


def unknown_centre(name: Any, shop: Shop) -> str:
    known = ", ".join(repr(centre.name) for centre in shop.centres[:20] if centre.name is not None)
    return f"there is no centre {name!r}; add it to `centres`, or give one of {known}"


def _fault(needs: list[Need], shop: Shop) -> str | None:
    for member, count in Counter(need.member for need in needs).items():
        if member is not None and count > 1:
            return f"the step needs {shop.name_of(member)!r} twice; name each member once"
    for at, count in Counter(need.centre for need in needs).items():
        name, members = shop.centres[at]
        if count > len(members):
            return (
                f"the step names centre {name!r} {'twice' if count == 2 else f'{count} times'}, "
                f"but it has only {len(members)}; add a member, or name it less often"
            )
        if not all(shop.stations[member].is_ordinary for member in members):
            return f"{name!r} is an oven or does not pause, so it cannot be held; put it under `at`"
    return None


def places(needs: Coded) -> Array:
    """Where each row's members begin in a list of all, and where the last end."""
    return np.append(0, np.array(list(map(len, needs.items)), np.int64)[needs.codes].cumsum())


def are_setters(needs: Coded) -> Array:
    """For each place in that list."""
    counts = np.array([sum(not need.is_setter for need in item) for item in needs.items], np.int64)
    offsets = places(needs)
    rows = np.repeat(np.arange(len(needs.codes)), np.diff(offsets))
    return np.asarray(np.arange(offsets[-1]) - offsets[rows] >= counts[needs.codes[rows]])
