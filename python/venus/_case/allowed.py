"""The machines that can make each row."""

from typing import Any

import numpy as np

from .._book.orders import Orders
from .._frames import labels
from .._frames.labels import Coded
from .._options.options import Options
from .._reading import names
from .._reading.source import Source
from .._shop.centres import alternatives
from .._shop.roster import Roster
from .._shop.shop import Centre, Shop
from .needs import unknown_centre


def read(source: Source, shop: Shop) -> Coded:
    """An empty list stands for any machine."""
    (codes, items, firsts), roster = labels.distinct(source.column), Roster(shop)
    return Coded(
        codes,
        [_machines(item, roster, source, row) for item, row in zip(items, firsts, strict=True)],
    )


def within_centres(orders: Orders, options: Options, shop: Shop, needs: Coded) -> Coded:
    """Those of each row's centre that `allowed` leaves."""
    style, centres, listed = shop.style(options.is_quiet), np.zeros(len(orders), np.uint32), [[0]]
    if options.at is not None:
        centres, listed = _centres(orders._source(options.at, "at", style), shop)
    for row in labels.combined(centres, needs.codes)[1]:
        for need in (
            need for need in needs.items[needs.codes[row]] if need.centre in listed[centres[row]]
        ):
            option = "setup_needs" if need.is_setter else "needs"
            cause = "the step needs its own centre; name only the others that it holds"
            raise orders._source(getattr(options, option), option, style).error(row, cause)
    own = [
        Centre(
            shop.centres[some[0]].name,
            [machine for at in some for machine in shop.centres[at].machines],
        )
        for some in listed
    ]
    if options.allowed is None:
        return Coded(centres, [centre.machines for centre in own])
    source, roster = orders._source(options.allowed, "allowed", style), Roster(shop)
    cells, items, _ = labels.distinct(source.column)
    codes, firsts = labels.combined(centres, cells)
    lists = [_machines(items[cells[row]], roster, source, row, own[centres[row]]) for row in firsts]
    return Coded(codes, lists)


def _centres(source: Source, shop: Shop) -> Coded:
    """The numbers of each row's centres. Most have one."""
    codes, items, firsts = labels.distinct(source.column)
    index, lists = names.Index(centre.name for centre in shop.centres), list[list[int]]()
    if None in items:
        raise source.error(firsts[items.index(None)], "the work centre is missing; fill it in")
    for item, row in zip(items, firsts, strict=True):
        found = [
            index.find(choice)
            for choice in (alternatives(item) if index.find(item) is None else [item])
        ]
        if None in found or not found:
            raise source.error(row, unknown_centre(item, shop))
        lists.append(sorted({at for at in found if at is not None}))
    return Coded(codes, lists)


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
