"""A plan that Venus wrote and a planner may have edited, as turns for `evaluate`."""

from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .._frames import labels
from .._options.options import Options
from .._shop.roster import Roster
from . import needs, previous
from .case import Case
from .earlier import Earlier


class Edited(NamedTuple):
    case: Case
    """With the work that is under way, and the state in which the machines begin."""
    sequence: Array
    choices: list[list[int] | None]
    """In input order: the machines, the members and the loads."""
    priority: list[float] | None
    old: Earlier


def read(given: Any, case: Case, options: Options) -> Edited:
    old, routes = Earlier(given, case, "sequence"), case.terms.routes
    places = _checked_places(old)
    places = places[
        np.lexsort((places, old.finish[places] > old.start[places], _turns(old, places)))
    ]
    rows, count = old.rows[places], len(case.orders)
    machines, loads, numbers = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count)
    machines[rows] = [old.machines[at] for at in places.tolist()]
    # Steps that start together in an oven are one load.
    loads[rows] = np.unique(
        np.column_stack([machines[rows], old.start[places]]), axis=0, return_inverse=True
    )[1].ravel()
    priorities, members = old.priorities(), None
    if routes and any(routes.needs.items):
        offsets, crews = needs.places(routes.needs), old.members()
        members = [needs.NOBODY] * int(offsets[-1])
        for at, row in zip(places.tolist(), rows.tolist(), strict=True):
            members[offsets[row] : offsets[row + 1]] = crews[at]
    has_priorities = len(places) > 0 and None not in priorities
    numbers[rows] = [priorities[at] or 0 for at in places.tolist()]
    if _is_continued(old):
        case = previous.bound_by(old, options, previous.running(old))
    choices = [
        machines.tolist(),
        members,
        loads.tolist() if case.shop.has_special_machines else None,
    ]
    return Edited(case, rows, choices, numbers.tolist() if has_priorities else None, old)


def _is_continued(old: Earlier) -> bool:
    """Whether the plan itself followed an earlier one."""
    if old.origin:
        return old.origin.terms.previous is not None or bool((old.start < 0).any())
    begins = old.times("setup_start")
    return bool(((old.start if begins is None else begins) < 0).any())


def _checked_places(old: Earlier) -> Array:
    case, routes = old.case, old.case.terms.routes
    if len(strays := np.flatnonzero((old.rows < 0) & (old.done_rows < 0))):
        raise old.place.errors(strays, None, "the book has no such row; remove it from the plan")
    is_missing = np.ones(len(case.orders), bool) if routes is None else ~routes.done
    places = np.flatnonzero(old.rows >= 0)
    is_missing[old.rows[places]] = False
    if is_missing.any():
        cause = "the plan has no row for this; add one, or pass the plan to solve as `previous`"
        raise case.orders._place.errors(np.flatnonzero(is_missing), None, cause)
    if lost := [at for at in places.tolist() if old.machines[at] is None]:
        name = labels.at(old.source("machine", old.style).column, lost[0])
        raise old.place.errors(lost, "machine", Roster(case.shop).unknown(name))
    for name, at in old.misfits()[:1]:
        cause = (
            "this names someone whom the step does not need; give a member of each of its `needs`"
        )
        raise old.place.error(at, name, cause)
    return places


def _turns(old: Earlier, places: Array) -> Array:
    """People and stock go to steps as their set-ups begin. Once a start has been edited, so that
    those times no longer agree with it, only the starts count."""
    starts, begins = old.start[places], old.times("setup_start")
    if begins is None:
        return starts
    machines, begins = np.array([old.machines[at] for at in places.tolist()]), begins[places]
    by_start, by_begin = (
        np.lexsort((*keys, machines)) for keys in ((begins, starts), (starts, begins))
    )
    is_unedited = (begins <= starts).all() and (starts <= old.finish[places]).all()
    return begins if is_unedited and (by_start == by_begin).all() else starts
