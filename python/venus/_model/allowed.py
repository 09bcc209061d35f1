"""The machines that can make each row."""

from typing import Any

import numpy as np

from .._frames import labels
from .._frames.labels import Coded
from .._reading import names
from .._reading.source import Source
from .options import Options
from .orders import Orders
from .roster import Roster
from .routes import centres_of
from .shop import Centre, Shop


def read(source: Source, shop: Shop) -> Coded:
    """An empty list stands for any machine."""
    (codes, items, firsts), roster = labels.distinct(source.column), Roster(shop)
    return Coded(
        codes, [_machines(it, roster, source, row) for it, row in zip(items, firsts, strict=True)]
    )


def within_centres(orders: Orders, options: Options, shop: Shop, needs: Coded | None) -> Coded:
    """Those of each row's centre that `allowed` leaves."""
    style, centres = shop.style(options.is_quiet), np.zeros(len(orders), np.uint32)
    if options.at is not None:
        centres = centres_of(orders._source(options.at, "at", style), shop)
    for row in labels.combined(centres, needs.codes)[1] if needs else []:
        if needs and centres[row] in needs.items[needs.codes[row]]:
            cause = "the step needs its own centre; name only the others that it holds"
            raise orders._source(options.needs, "needs", style).error(row, cause)
    if options.allowed is None:
        return Coded(centres, [centre.machines for centre in shop.centres])
    source, roster = orders._source(options.allowed, "allowed", style), Roster(shop)
    cells, items, _ = labels.distinct(source.column)
    codes, firsts = labels.combined(centres, cells)
    own = [(items[cells[row]], roster, source, row, shop.centres[centres[row]]) for row in firsts]
    return Coded(codes, [_machines(*it) for it in own])


def _machines(
    item: Any, roster: Roster, source: Source, row: int, centre: Centre | None = None
) -> list[int]:
    def find(name: Any) -> list[int]:
        own = roster.strictly(f"{centre.name} {labels.key(name)}") if centre else None
        return roster.members(name) if own is None else [own]

    if item is None:
        return centre.machines if centre else []
    if not (listed := names.listed(item, roster.knows)):
        cause = "no machine can make this order; name one, or leave the cell empty for any"
        raise source.error(row, cause)
    found = list(map(find, listed))
    if [] in found:
        raise source.error(row, roster.unknown(listed[found.index([])]))
    machines = {machine for some in found for machine in some}
    if centre and not (machines := machines & set(centre.machines)):
        where = "`machines`" if centre.name is None else f"its centre {centre.name!r}"
        raise source.error(
            row, f"{item!r} is not in {where}; name a machine there, or leave the cell empty"
        )
    return sorted(machines)
