"""What an earlier plan still holds in place."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import warn
from .._core import InputError
from .._frames import labels
from .._frames.display import counted
from . import setups
from .case import Case
from .earlier import Earlier
from .options import Options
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
    _doubt_matches(old)
    for at in np.lexsort((old.finish, old.start)).tolist():
        row, machine = int(old.rows[at]), old.machines[at]
        start, finish = int(old.start[at]), int(old.finish[at])
        if row < 0 or (finish <= 0 and start < 0):
            continue
        if start < 0 and not _goes_on(old, shop, at, f"order {ids[at]}"):
            continue
        if machine is not None:
            if start < 0 and (other := busy.setdefault(machine, at)) != at:
                raise InputError(
                    f"{old.place.rows([other, at], 2, None)}: orders {ids[other]} and {ids[at]} "
                    "are both running on one machine; correct the machine or the times of one"
                )
            turns.append(
                (row, machine, start < frozen_until, (start, finish) if start < 0 else None)
            )
    states = setups.left_by(old, options) if case.terms.changeover else {}
    return case.with_terms(replace(case.terms, previous=(turns, _touched(old)), setups=states))


def _doubt_matches(old: Earlier) -> None:
    matched, is_open = old.rows >= 0, old.finish > 0
    is_other = matched & ~old.has_same_value & ~old.has_same_deadline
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


def _goes_on(old: Earlier, shop: _core.Shop, at: int, name: str) -> bool:
    """Whether an order that is running keeps its times. It warns of any doubt."""
    case, machine, start, finish = (
        old.case,
        old.machines[at],
        int(old.start[at]),
        int(old.finish[at]),
    )
    if machine is None:
        fault = "its machine is gone"
    elif (duration := case.core.duration(int(old.rows[at]), machine)) is None:
        fault = "its machine can no longer make it"
    else:
        down = case.shop.stations[machine].down if case.shop.stations else ()
        work = shop.open_between(machine, start, finish)
        if work + old.tolerance >= duration or not any(a < finish and b > 0 for a, b in down):
            if abs(work - duration) > old.tolerance:
                warn(
                    f"{name} is running, and keeps its finish, but its duration is now "
                    f"{duration / HOUR:.6g} hours where the plan has {work / HOUR:.6g}; correct "
                    "its finish in `previous`, or remove it there to plan it again"
                )
            return True
        fault = "its machine is down"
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
