"""Faults that show only once a book's options are taken together."""

import numpy as np

from .. import _core
from .._base.messages import InfeasibleError, warn
from .._base.types import Array
from .._book.orders import Orders
from .._core import InputError
from .._frames.scalars import python_items
from .._options.machine import SIZE_UNIT
from .._shop.shop import Shop
from .routes import NO_TIME, Routes
from .terms import Terms


def check_running(
    orders: Orders, routes: Routes, shop: Shop, core: _core.Case, *, is_quiet: bool
) -> None:
    assert orders._steps
    place, rows = orders._place, np.flatnonzero(routes.running_on >= 0).tolist()
    if bad := [row for row in rows if core.duration(row, routes.running_on[row]) is None]:
        cause = "the step is running on a machine that cannot make it; correct `running_on`"
        raise place.errors(bad, None, cause)
    together = dict[tuple[int, int], list[int]]()
    for row in rows:
        together.setdefault((orders._steps.groups[row], routes.running_on[row]), []).append(row)
    for (_, machine), own in together.items():
        station, name = shop.stations[machine] if shop.stations else None, shop.name_of(machine)
        if station and station.capacity and routes.size[own].sum() > station.capacity:
            cause = f"these steps are running in {name!r}, which has too little room for them"
            raise place.errors(own, None, f"{cause}; correct `running_on` or `size`")
        if own[1:] and not (station and (station.capacity or station.is_unlimited)):
            raise place.errors(
                own, None, f"these steps are all running on {name!r}; correct `running_on`"
            )
    early = "while an earlier one is not done, and both are planned; mark that one as done if it is"
    doubts = {
        early: routes.is_blocked(),
        "so its pin is set aside": (routes.pin != NO_TIME) & (routes.pin > 0),
    }
    for doubt, is_doubted in doubts.items() if rows and not is_quiet else ():
        if found := [row for row in rows if is_doubted[row]]:
            warn(str(place.errors(found, None, f"the step is running, {doubt}")))


def check_sizes(orders: Orders, terms: Terms, shop: Shop) -> None:
    assert terms.routes
    rooms = [station.capacity or np.inf for station in shop.stations]
    if not rooms or min(rooms) == np.inf:
        return
    codes, lists = terms.allowed or (np.zeros(len(orders), np.uint32), [[]])
    largest = np.array([max([rooms[at] for at in own] or rooms) for own in lists])[codes]
    is_large = (terms.routes.size > largest) & ~terms.routes.done & (terms.routes.running_on < 0)
    if len(rows := np.flatnonzero(is_large)):
        size, room = terms.routes.size[rows[0]] / SIZE_UNIT, largest[rows[0]] / SIZE_UNIT
        cause = f"the step is too large for every oven (size {size:g}, capacity {room:g})"
        raise orders._place.errors(rows, None, f"{cause}; split its lot, or correct `size`")


def check_open_work(orders: Orders, routes: Routes, running: Array) -> None:
    """`running` marks the rows that an earlier plan has under way."""
    is_open = ~routes.done & (routes.running_on < 0) & ~running
    if len(rows := np.flatnonzero(is_open & (routes.pin != NO_TIME) & (routes.pin < 0))):
        cause = (
            "the pin lies before the start; if the step has begun, give its machine as "
            "`running_on`, and else move the pin"
        )
        raise InfeasibleError(
            str(orders._place.errors(rows, None, cause)),
            dict.fromkeys(python_items(orders._ids.take(rows))),
        )
    if routes.stock:
        groups = orders._steps.groups if orders._steps else np.zeros(len(orders), np.uint32)
        routes.stock.check(is_open, groups)


def apart(orders: Orders, shop: Shop, terms: Terms, row: int) -> InputError:
    assert terms.allowed
    assert terms.routes
    needs = terms.routes.needs.items[terms.routes.needs.codes[row]]
    teams = [terms.allowed.items[terms.allowed.codes[row]], *(need.members(shop) for need in needs)]
    listed = " and ".join(
        " or ".join(repr(shop.name_of(member)) for member in team[:5]) for team in teams
    )
    cause = f"the hours of {listed} never meet; give them some hours in common, or change `needs`"
    return orders._place.error(row, None, cause)
