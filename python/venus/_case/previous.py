"""What an earlier plan still holds in place. Facts outrank it."""

from dataclasses import replace

import numpy as np

from .._base import arguments
from .._base.messages import warn
from .._core import InputError
from .._frames.display import counted
from .._options.options import Options
from . import checks, finishes, setups
from .case import Case
from .earlier import Earlier
from .needs import NOBODY
from .routes import NO_TIME
from .terms import Before, Turn
from .under_way import UnderWay, named


def following(case: Case, options: Options) -> tuple[Case, Earlier | None]:
    """`case`, bound by the plan in `options.previous`; and that plan."""
    frozen_until, cost = arguments.span(options.freeze, "freeze"), options.move_cost
    if cost is not None:
        cost = arguments.number(cost, "move_cost", "an amount of money", "0 or more")
    if options.previous is None:
        if frozen_until:
            raise InputError("`freeze` holds orders of an earlier plan; add `previous`")
        if cost is not None:
            raise InputError("`move_cost` is for steps of an earlier plan; add `previous`")
        return case, None
    old = Earlier(options.previous, case)
    _doubt_matches(old)
    found = bound_by(old, options, _turns(old, frozen_until, keeps_overdue=cost is not None), cost)
    if rows := found.core.out_of_turn():
        found = thawed(found, rows, "now wait for a step that comes later")
    return found, old


def bound_by(old: Earlier, options: Options, turns: list[Turn], cost: float | None = None) -> Case:
    """Today's case with `turns`, and with all that the earlier plan says about the shop's state."""
    case, routes = old.case, old.case.terms.routes
    if routes:
        is_running = np.zeros(len(case.orders), bool)
        is_running[[turn.row for turn in turns if turn.running]] = True
        routes = replace(routes, done_at=finishes.of_done_steps(old, routes))
        routes = setups.continued(old, routes)
        routes = replace(routes, stock=routes.stock and routes.stock.without(is_running))
        checks.check_open_work(case.orders, routes, is_running)
    terms = replace(
        case.terms,
        previous=(turns, _touched(old)),
        setups=setups.left_by(old, options) if case.terms.changeover else {},
        routes=routes,
        move_cost=cost,
        before=_before(old),
    )
    return case.with_terms(terms)


def thawed(case: Case, rows: list[int], reason: str) -> Case:
    assert case.terms.previous
    (turns, touched), free = case.terms.previous, set(rows)
    warn(f"`freeze` does not hold {named(case, rows)}, as they {reason}")
    turns = [turn._replace(is_held=False) if turn.row in free else turn for turn in turns]
    return case.with_terms(replace(case.terms, previous=(turns, sorted({*touched, *rows}))))


def running(old: Earlier) -> list[Turn]:
    return [turn for turn in _turns(old, 0, keeps_overdue=False) if turn.running]


def _turns(old: Earlier, frozen_until: int, *, keeps_overdue: bool) -> list[Turn]:
    case, routes, under_way = old.case, old.case.terms.routes, UnderWay(old)
    crews, priorities, turns = old.members(), old.priorities(), list[Turn]()
    thawed_rows, begun = dict[str, list[int]](), set(setups.begun(old))
    for at in np.lexsort((old.finish, old.start)).tolist():
        row, machine, start = int(old.rows[at]), old.machines[at], int(old.start[at])
        if row < 0:
            continue
        if routes and routes.running_on[row] >= 0:
            under_way.doubt_fact(at, is_frozen=0 <= start < frozen_until)
            continue
        span = under_way.span(at, crews[at]) if start < 0 < old.finish[at] else None
        if machine is None or (start < 0 and not span and not keeps_overdue):
            continue
        is_held = 0 <= start < frozen_until
        if is_held and routes and routes.pin[row] != NO_TIME:
            is_held = abs(routes.pin[row] - start) <= old.tolerance
            thawed_rows.setdefault("have another pin", []).extend([row] * (not is_held))
        if is_held and under_way.stoppages(
            at, [member for member in crews[at] if member != NOBODY]
        ):
            thawed_rows.setdefault("meet new downtime", []).append(row)
            is_held = False
        is_held = is_held or span is not None or at in begun
        turns.append(Turn(row, machine, is_held, span, crews[at], start, priorities[at]))
    under_way.report()
    for reason, rows in thawed_rows.items():
        if rows:
            warn(f"`freeze` does not hold {named(case, rows)}, as they {reason}")
    # Orders of one step have those that are held first on each machine.
    return turns if case.core.is_routed else sorted(turns, key=lambda turn: not turn.is_held)


def _before(old: Earlier) -> Before:
    count, at = len(old.case.orders), np.flatnonzero(old.rows >= 0)
    machines = np.array([-1 if machine is None else machine for machine in old.machines], np.int64)
    found = Before(*(np.zeros(count, kind) for kind in (bool, np.int64, np.int64, bool)))
    for ours, theirs in zip(found, (old.rows >= 0, machines, old.start, old.on_time), strict=True):
        ours[old.rows[at]] = theirs[at]
    return found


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


def _touched(old: Earlier) -> list[int]:
    """The rows that are new, that have another value or deadline, or that followed one now gone."""
    today, is_same = old.rows, np.zeros(len(old.case.orders), bool)
    is_same[today[old.has_same_value & old.has_same_deadline]] = True
    turns = np.lexsort(
        (old.start, np.array([-1 if machine is None else machine for machine in old.machines]))
    )
    after_gaps = today[turns[1:][(today[turns[:-1]] < 0) & (old.finish[turns[:-1]] > 0)]]
    is_same[after_gaps[after_gaps >= 0]] = False
    touched: list[int] = np.flatnonzero(~is_same).tolist()
    return touched
