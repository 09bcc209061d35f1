"""What an earlier plan has left each machine set up for."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.messages import warn
from .._frames import labels
from .._options.options import Options
from .._reading import names, spans
from .._shop.changeovers import Setup
from .._shop.roster import Roster
from .case import Case
from .earlier import Earlier
from .needs import NOBODY
from .routes import NO_TIME, Routes
from .under_way import UnderWay


def left_by(old: Earlier, options: Options) -> dict[int, Setup]:
    """A machine's own `family` stands, unless a changeover is under way to another."""
    case, shop, table = old.case, old.case.shop, old.case.terms.changeover
    assert table is not None
    source = old.origin
    families, changeovers = _families(old, options, source), _changeovers(old)
    begins = old.times("setup_start")
    last, following = dict[Any, int](), dict[Any, int]()
    for at in np.lexsort((old.finish, old.start)).tolist():
        if old.start[at] < 0:
            last[old.machines[at]] = at
        else:
            following.setdefault(old.machines[at], at)
    # Downtime that is new has not helped a changeover on.
    stations = [station._replace(down=(), pauses=True) for station in shop.stations]
    hours, found = (
        replace(shop, machines=stations or shop.machines).core(),
        _first_setups(source, case),
    )
    unlimited = {at for at, station in enumerate(stations) if station.is_unlimited}
    for machine in (last.keys() | following.keys()) - {None, *unlimited}:
        given = stations[machine].family if stations else None
        before, after = last.get(machine), following.get(machine)
        if after is not None and (target := families[after]) is not None:
            whole = changeovers[after]
            left = min(whole, hours.open_between(machine, 0, int(old.start[after])))
            if begins is not None and whole > 0:
                left = max(0, whole - hours.open_between(machine, min(int(begins[after]), 0), 0))
            is_idle = before is None or old.finish[before] <= 0
            is_under_way = is_idle and left + old.tolerance < whole
            is_set = given is not None and names.folded(given) == names.folded(target)
            # Before its first order, a file tells only how long the machine needs for that one.
            is_unknown = before is None and source is None and given is None and whole >= 0
            if (is_under_way and not is_set) or is_unknown:
                found[machine] = Setup(target, left if left or not is_under_way else None)
                continue
        if before is None or given is not None:
            continue
        family = families[before]
        if family is not None and table.knows(family):
            found[machine] = Setup(family)
        elif old.finish[before] <= 0 or old.rows[before] < 0:
            name = shop.name_of(machine)
            cause = (
                "`previous` does not say what"
                if family is None
                else f"`changeover` lacks {family!r}, which"
            )
            warn(
                f"{cause} machine {name!r} is set up for, so its first order has no changeover; "
                "give the machine a `family`"
            )
    return {
        at: setup for at, setup in found.items() if setup.left is None or table.knows(setup.family)
    }


def begun(old: Earlier) -> list[int]:
    """The rows of the earlier plan whose own set-up is under way, on a machine that is not down."""
    case, begins = old.case, old.times("setup_start")
    routes = case.terms.routes
    if begins is None or routes is None or case.uses("running_on"):
        return []
    under_way = UnderWay(old)
    is_open = ~under_way.is_blocked & ~under_way.is_unstarted & (routes.setup > 0)

    def goes_on(at: int) -> bool:
        row, machine = old.rows[at], old.machines[at]
        if machine is None or not is_open[row] or case.core.duration(row, machine) is None:
            return False
        is_pinned = (
            routes.pin[row] != NO_TIME and abs(routes.pin[row] - old.start[at]) > old.tolerance
        )
        return not is_pinned and not under_way.stoppages(at, [])

    return list(
        filter(goes_on, np.flatnonzero((begins < 0) & (old.start >= 0) & (old.rows >= 0)).tolist())
    )


def continued(old: Earlier, routes: Routes) -> Routes:
    """A set-up that is under way takes only what is left of it."""
    if not (places := begun(old)):
        return routes
    # A set-up pauses even where the work does not.
    stations = [station._replace(pauses=True) for station in old.case.shop.stations]
    shop = replace(old.case.shop, machines=stations or old.case.shop.machines).core()
    setup, crews = routes.setup.copy(), old.members()
    for at in places:
        team = [member for member in crews[at] if member != NOBODY]
        left = shop.open_between(old.machines[at] or 0, 0, int(old.start[at]), team)
        setup[old.rows[at]] = min(setup[old.rows[at]], left)
    return replace(routes, setup=setup)


def _families(old: Earlier, options: Options, source: Case | None) -> list[str | None]:
    """From the plan itself, or else from the orders that are still in the book."""
    today = old.case.terms.family
    if source and source.terms.family:
        codes, items = source.terms.family
        return [items[code] for code in codes[old.origin_rows].tolist()]
    if isinstance(options.family, str) and (column := old.users(options.family)) is not None:
        return [
            None if labels.is_missing(cell) else labels.key(cell) for cell in labels.items(column)
        ]
    assert today is not None
    return [None if row < 0 else today.items[today.codes[row]] for row in old.rows.tolist()]


def _changeovers(old: Earlier) -> list[int]:
    """Each is -1 if the plan had none."""
    times = np.full(len(old.rows), -1)
    if old.find("changeover") is not None:
        rows, source = old.source("changeover", old.style).filled()
        source.style = source.style._replace(habits=source.style.habits._replace(decimal="."))
        times[rows] = old.case.shop.elapsed(spans.read(source, None, has_short_days=False).times)
    found: list[int] = times.tolist()
    return found


def _first_setups(source: Case | None, case: Case) -> dict[int, Setup]:
    """Those that a `Schedule` began with, for today's machines that have no `family`."""
    if source is None:
        return {}
    own = {
        at: Setup(station.family)
        for at, station in enumerate(source.shop.stations)
        if station.family
    }
    roster, called, stations = Roster(case.shop), source.shop.machine_names, case.shop.stations
    moved = {
        roster.strictly(called[at] if called else at): setup
        for at, setup in (own | source.terms.setups).items()
    }
    return {
        at: setup
        for at, setup in moved.items()
        if at is not None and not (stations and stations[at].family)
    }
