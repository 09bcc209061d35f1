"""What an earlier plan still holds in place."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import warn
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.display import counted
from . import setups
from .case import Case
from .earlier import Earlier
from .options import Options
from .routes import NO_PIN, Routes
from .terms import Turn


def following(case: Case, options: Options) -> Case:
    """`case`, bound by the plan in `options.previous`."""
    frozen_until = arguments.span(options.freeze, "freeze")
    if options.previous is None:
        if frozen_until:
            raise InputError("`freeze` holds orders of an earlier plan; add `previous`")
        return case
    old, shop, turns = Earlier(options.previous, case), case.shop.core(), list[Turn]()
    ids, busy = list(map(labels.key, labels.items(old.ids))), dict[int, int]()
    routes, crews = case.terms.routes, old.members()
    is_blocked = routes.is_blocked() if routes else np.zeros(len(case.orders), bool)
    _doubt_matches(old)
    for at in np.lexsort((old.finish, old.start)).tolist():
        row, machine = int(old.rows[at]), old.machines[at]
        start, finish = int(old.start[at]), int(old.finish[at])
        if row < 0 or (finish <= 0 and start < 0):
            continue
        crew = crews[at] if routes and _is_crew(crews[at], case, row) else []
        if start < 0 and not _goes_on(old, shop, at, crew, is_blocked=is_blocked[row]):
            continue
        if machine is None:
            continue
        for held in [machine, *crew] * (start < 0):
            is_shared = case.shop.stations and case.shop.stations[held].is_unlimited
            if not is_shared and (other := busy.setdefault(held, at)) != at:
                raise InputError(
                    f"{old.place.rows([other, at], 2, None)}: orders {ids[other]} and {ids[at]} "
                    "are both running on one machine; correct the machine or the times of one"
                )
        is_held = start < (0 if routes and routes.pin[row] != NO_PIN else frozen_until)
        turns.append((row, machine, is_held, (start, finish) if start < 0 else None, crew))
    states = setups.left_by(old, options) if case.terms.changeover else {}
    routes = routes and replace(routes, cooling=_cooling(old, routes))
    terms = replace(case.terms, previous=(turns, _touched(old)), setups=states, routes=routes)
    return case.with_terms(terms)


def _is_crew(members: list[int], case: Case, row: int) -> bool:
    """Whether they are one of each centre that the row needs today."""
    needs = case.terms.routes and case.terms.routes.needs
    centres = [case.shop.centres[it] for it in needs.items[needs.codes[row]]] if needs else []
    return len(centres) == len(members) and all(
        it in own.machines for it, own in zip(members, centres, strict=False)
    )


def _cooling(old: Earlier, routes: Routes) -> Array:
    """A step that is done still has its wait, from when it was due to finish or else from now."""
    at = np.flatnonzero(old.done_rows >= 0)
    rows, cooling = old.done_rows[at], np.zeros_like(routes.cooling)
    ends = old.finish[at].clip(max=0) + routes.wait[rows]
    for row, end in zip(rows[ends > 0].tolist(), ends[ends > 0].tolist(), strict=True):
        order = routes.order[row]
        is_next = (routes.order == order) & (routes.turn > routes.turn[row])
        is_next |= np.array([order in parts for parts in routes.after.items])[routes.after.codes]
        cooling[is_next] = cooling[is_next].clip(min=end)
    return cooling


def _doubt_matches(old: Earlier) -> None:
    matched, is_open = (old.rows >= 0) | (old.done_rows >= 0), old.finish > 0
    is_other = (old.rows >= 0) & ~old.has_same_value & ~old.has_same_deadline
    if old.is_by_row and 2 * is_other.sum() > matched.sum():
        warn(
            "the book has no ids, so its orders match those of `previous` by row number, and most "
            "of them differ; name the column of ids with `id`"
        )
    elif 2 * (count := int(matched.sum())) < min(is_open.sum(), len(old.case.orders)):
        warn(
            f"only {count:,} of the {counted(len(matched), 'order')} in `previous` match one in "
            "the book, so the others count as new; check that `id` names the same column in both"
        )


def _goes_on(old: Earlier, shop: _core.Shop, at: int, crew: list[int], *, is_blocked: bool) -> bool:
    """Whether a row that is running keeps its times. It warns of any doubt."""
    case, machine, row = old.case, old.machines[at], int(old.rows[at])
    start, finish, name = (
        int(old.start[at]),
        int(old.finish[at]),
        f"order {labels.key(labels.at(old.ids, at))}",
    )
    name += "" if case.numbers is None else f", step {labels.key(labels.at(case.numbers, row))}"
    needs = case.terms.routes and case.terms.routes.needs
    if machine is None:
        fault = "its machine is gone"
    elif (duration := case.core.duration(row, machine)) is None:
        fault = "its machine can no longer make it"
    elif is_blocked:
        fault = "a step before it is not done"
    elif needs and len(crew) < len(needs.items[needs.codes[row]]):
        fault = "it no longer has the members that it needs"
    else:
        team = [machine, *crew]
        down = (
            [span for it in team for span in case.shop.stations[it].down]
            if case.shop.stations
            else []
        )
        work = shop.open_between(machine, start, finish, crew)
        if work + old.tolerance >= duration or not any(a < finish and b > 0 for a, b in down):
            if abs(work - duration) > old.tolerance:
                warn(
                    f"{name} is running, and keeps its finish, but its duration is now "
                    f"{duration / HOUR:.6g} hours where the plan has {work / HOUR:.6g}; correct "
                    "its finish in `previous`, or remove it there to plan it again"
                )
            return True
        fault = "its machine is down" + ", or a member is away" * bool(crew)
    warn(f"{name} was running, but {fault}; it is planned again in full")
    return False


def _touched(old: Earlier) -> list[int]:
    """The rows that are new, that have another value or deadline, or that followed one now gone."""
    today, is_same = old.rows, np.zeros(len(old.case.orders), bool)
    is_same[today[old.has_same_value & old.has_same_deadline]] = True
    turns = np.lexsort((old.start, np.array([-1 if it is None else it for it in old.machines])))
    after_gaps = today[turns[1:][(today[turns[:-1]] < 0) & (old.finish[turns[:-1]] > 0)]]
    is_same[after_gaps[after_gaps >= 0]] = False
    touched: list[int] = np.flatnonzero(~is_same).tolist()
    return touched
