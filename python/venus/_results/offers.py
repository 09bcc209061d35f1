"""Extra shifts that could be bought, and the shop that has some of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import listing, warn
from .._case.case import Case
from .._core import InputError
from .._frames.columns import ArrayColumn, as_column
from .._frames.table import Columns
from .._options.calendar import Calendar
from .._shop.roster import Roster
from .._shop.shop import MOST_MACHINES, Shop, Station
from . import waits
from .plan import Plan

_MOST_OFFERS = 20_000


class Offer(NamedTuple):
    machine: int
    begin: int
    end: int
    cost: float


def on_offer(plan: Plan, hours: Any, cost: Any) -> list[Offer]:
    """Each span, for each machine and member to which it adds some hours."""
    shop = plan._case.shop
    if shop.start is None:
        raise InputError(
            "overtime needs dates and opening hours; solve with `start` and `calendar`"
        )
    count = min(shop.machine_count, MOST_MACHINES)
    prices = (
        Roster(shop).spread(cost, "cost")
        if isinstance(cost, Mapping)
        else dict.fromkeys(range(count), cost)
    )
    prices = {
        at: arguments.number(price, "cost", "money for an hour", "0 or more")
        for at, price in prices.items()
    }
    used = _used_centres(plan)
    spans, core = _spans(shop, hours, round(plan.makespan * HOUR)), shop.core()
    machines = [
        at for at in sorted(prices) if shop.calendar_of(at) and (not shop.centres or used[at])
    ]
    if len(machines) * len(spans) > _MOST_OFFERS:
        raise InputError(
            "over the limit of 20,000 shifts are on offer; "
            "give fewer `hours`, or price fewer centres"
        )
    return [
        Offer(at, begin, end, prices[at] * (end - begin) / HOUR)
        for begin, end in spans
        for at in machines
        if core.open_between(at, begin, end) < end - begin
    ]


def _used_centres(plan: Plan) -> Any:
    """For each machine, whether its centre has work. A supplier's hours are not for sale."""
    shop = plan._case.shop
    if not shop.centres:
        return None
    held, centres = waits.held(plan, np.arange(len(plan))).members, shop.centre_of()
    is_used = np.isin(centres, centres[np.append(plan._timing("machine"), held)])
    return is_used & ~np.array([station.is_unlimited for station in shop.stations])


def _spans(shop: Shop, hours: Any, end: int) -> list[tuple[int, int]]:
    """Those that begin before the plan ends."""
    if arguments.is_sequence(hours):
        return [
            (max(a, 0), b) for a, b in shop.spans(hours, "`hours`") if a < end and b > max(a, 0)
        ]
    calendar = hours if isinstance(hours, Calendar) else Calendar(hours)
    reach = end + 7 * 24 * HOUR
    closed = _core.Shop(shop.start, shop.zone, 1, calendar._core).closed_spans(
        0, 0, reach, _MOST_OFFERS
    )
    if not closed:
        raise InputError('`hours` must be spans that can be bought, such as "Sat 06:00-14:00"')
    edges = [0, *(edge for span in closed for edge in span), reach]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < min(b, end)]


def groups(plan: Plan, offers: list[Offer]) -> list[list[int]]:
    """The sets of offers to try together, the largest first. A machine comes with its people."""
    shop, crews = plan._case.shop, dict[int, set[int]]()
    held = waits.held(plan, np.arange(len(plan)))
    for machine, member in set(
        zip(plan._timing("machine")[held.places].tolist(), held.members.tolist(), strict=True)
    ):
        crews.setdefault(machine, set()).add(member)
    machines = sorted({offer.machine for offer in offers})
    centres = [centre.machines for centre in shop.centres] or [machines]
    teams = [
        machines,
        *([*own, *(member for at in own for member in crews.get(at, ()))] for own in centres),
    ]
    centre_of = shop.centre_of() if shop.centres else None
    for machine, crew in crews.items():
        by_centre = dict[int, list[int]]()
        for member in sorted(crew):
            by_centre.setdefault(int(centre_of[member]), []).append(member)  # type: ignore[index]
        turns = range(min(max(map(len, by_centre.values())), 3))
        teams += [
            [machine, *(own[(machine + turn) % len(own)] for own in by_centre.values())]
            for turn in turns
        ]
    teams += [[machine] for machine in machines]
    places = {offer[:3]: at for at, offer in enumerate(offers)}
    spans = list(dict.fromkeys(offer[1:3] for offer in offers))
    found = [
        sorted({places[key] for at in team for span in some if (key := (at, *span)) in places})
        for team in teams
        for some in [spans, *([span] for span in reversed(spans))]
    ]
    return [list(group) for group in dict.fromkeys(map(tuple, found)) if group]


def table(shop: Shop, bought: list[Offer]) -> Columns:
    times = np.array([offer[1:3] for offer in bought], "m8[us]").reshape(-1, 2)
    return {
        "machine": as_column([shop.name_of(offer.machine) for offer in bought], "machine"),
        "start": shop.column(times[:, 0]),
        "finish": shop.column(times[:, 1]),
        "cost": ArrayColumn(np.array([offer.cost for offer in bought], float)),
    }


def with_shifts(case: Case, bought: list[Offer]) -> Case:
    shop = case.shop
    stations = list(shop.stations or [Station("1")] * shop.machine_count)
    for machine in {offer.machine for offer in bought}:
        spans = [offer[1:3] for offer in bought if offer.machine == machine]
        texts = [
            "..".join(shop.moment(time).replace(tzinfo=None).isoformat() for time in span)
            for span in spans
        ]
        calendar = shop.calendar_of(machine)
        assert calendar
        hours, closed, extra = calendar._state()
        stations[machine] = stations[machine]._replace(
            calendar=Calendar._stored(hours, closed, (*extra, *texts))
        )
    return case.with_terms(case.terms, replace(shop, machines=stations))


def doubt_cover(before: Case, after: Case, end: int, machines: list[int | None]) -> None:
    """Warns of machines with added hours in which none of the people that they need is there."""
    routes, allowed = after.terms.routes, after.terms.allowed
    if not routes or not allowed or before.shop.start != after.shop.start:
        return
    old, new, lonely = before.shop.core(), after.shop.core(), list[str]()
    pairs = set(zip(allowed.codes.tolist(), routes.needs.codes.tolist(), strict=True))
    earlier = {now: then for then, now in enumerate(machines) if now is not None}
    for now, then in earlier.items():
        if new.open_between(now, 0, end) <= old.open_between(then, 0, end):
            continue
        lists = [routes.needs.items[needs] for own, needs in pairs if now in allowed.items[own]]
        members = {
            member
            for needs in lists
            for need in needs
            if not need.is_setter
            for member in need.members(after.shop)
        }
        if members and all(
            member in earlier
            and new.open_between(now, 0, end, [member])
            <= old.open_between(then, 0, end, [earlier[member]])
            for member in members
        ):
            lonely.append(repr(after.shop.name_of(now)))
    if lonely:
        warn(
            f"no crew covers the added hours of {listing(lonely)}; "
            "give the people in `needs` those hours too"
        )
