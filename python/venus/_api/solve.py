"""Solve one order book, or score a plan for it."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import InfeasibleError, Reading, warn
from .._base.types import Array, Duration, OrdersLike, PerOrder
from .._book.orders import Orders
from .._case import edited
from .._case.call import resolved
from .._case.case import Case
from .._case.previous import thawed
from .._core import InputError
from .._frames import labels
from .._frames.columns import as_column, plain_numbers
from .._frames.display import counted
from .._options.options import Keywords, Options, Settings, SolveKeywords, takes
from .._reading import tables
from .._results.progress import IMMEDIATE, Progress, Promises, search, warn_of_limits
from .._shop.roster import Roster
from .schedule import Schedule

if TYPE_CHECKING:
    from typing_extensions import Unpack

_USUAL, _NO_OPTIONS = Settings(), Options()


@takes(SolveKeywords)
def solve(orders: OrdersLike, t: Duration, **keywords: "Unpack[SolveKeywords]") -> Schedule:
    """Find the plan that loses the least money to lateness.

    >>> orders = {"price": [90, 50, 70], "due": ["2026-03-03", "2026-03-02", "2026-03-02"]}
    >>> schedule = venus.solve(orders, t="5h", start="2026-03-02 08:00", due_time="17:00")
    >>> schedule.loss, schedule.sequence_ids.tolist()
    (50, [3, 1, 2])

    Args:
        orders: A file's path; a data frame; a dict of columns; `Orders`; an n×2 array; or an
            iterable of `(value, deadline)` pairs, contest rows, dicts, named tuples or dataclasses.
            A deadline is a number of hours after the start, or a date.
        t: The time that an order takes: hours, a timedelta, or text such as `"90min"`. A column
            name or a sequence gives each order its own, and a dict of those each machine.

    Each term of an order is a column's name, or a sequence in input order. `machines` may hold a
    `Machine` wherever it holds a speed. With `step`, the book has a row for each step of an order.

    Raises:
        InputError: For bad input, with its place, cause and remedy.
        InfeasibleError: If the `must` orders cannot all be on time.
    """
    if not keywords and type(orders) is Orders and type(t) is int and 0 < t < 2**30:
        case = Case.plain(orders, t)
        return Schedule(case, case.core.solve(IMMEDIATE, None), _USUAL, call=(orders, t, {}, {}))
    options = Options(keywords, solve) if keywords else _NO_OPTIONS
    settings = options.settings() if keywords else _USUAL
    case, call = resolved(orders, t, options)
    try:
        found = search(case, settings)
    except InfeasibleError:
        if not (rows := _frozen_among_pins(case)):
            raise
        # A pin is a fact, and outranks what `freeze` holds.
        with contextlib.suppress(InfeasibleError):
            search(case.with_terms(replace(case.terms, must=None)), settings._replace(effort=0))
            rows = []
        if not rows:
            raise
        case = thawed(case, rows, "stand in the way of a pin")
        found = search(case, settings)
    return Schedule(case, found, settings, call=call)


def _frozen_among_pins(case: Case) -> list[int]:
    if not (case.terms.previous and case.uses("pin")):
        return []
    return [turn.row for turn in case.terms.previous[0] if turn.is_held and not turn.running]


@takes(Keywords)
def evaluate(
    orders: OrdersLike,
    t: Duration,
    sequence: Any,
    *,
    machine: PerOrder = None,
    **keywords: "Unpack[Keywords]",
) -> Schedule:
    """Run the orders in a sequence of your own: row positions from 0, each once.

    `sequence` may also be a `Schedule`, or a table or file that Venus wrote and a planner edited.
    Its machines and members are kept, turns follow its `start` column, and the times are worked out
    afresh.

    `machine` has each order's machine, in input order. Without it, each order in turn goes to the
    one that would finish it first. The book is also solved, for `time_limit` or one second,
    whichever is less, so `lower_bound` tells how far the plan is from the best.

    >>> schedule = venus.evaluate([(90, 236), (50, 32), (20, 75), (70, 33)], 25, [0, 1, 2, 3])
    >>> schedule.loss, schedule.lower_bound, schedule.status
    (120, 50, 'feasible')
    """
    options = Options(keywords, evaluate)
    settings, (case, call) = options.settings(), resolved(orders, t, options)
    limit, plan = settings.time_limit, None
    if isinstance(sequence, str | Mapping) or tables.is_table(sequence):
        plan = edited.read(sequence, case, options)
        case, rows, choices = plan.case, plan.sequence, plan.choices
    else:
        rows, choices = _rows(sequence), [None, None, None]
    if machine is not None:
        choices[0] = _machines(case, machine).tolist()
    brief = settings._replace(time_limit=1 if limit is None else min(limit, 1)).core()
    with Progress() as progress, Promises(case), Reading(case.orders._place):
        found = case.core.appraise(rows, choices, None, brief, progress)
    if plan and plan.priority:
        found = _with_priorities(plan, found)
    must = False if case.terms.must is None else case.terms.must & case.core.last_steps()
    if late := int((must & ~found.on_time()).sum()):
        warn(f"this plan is late with {counted(late, '`must` order')}; its bound ignores `must`")
    warn_of_limits(case, found)
    return Schedule(case, found, settings, solved=False, call=call)


def _with_priorities(plan: edited.Edited, found: _core.Schedule) -> _core.Schedule:
    """A plan that was not edited keeps its priorities. In any other they follow the starts."""
    old, starts = plan.old, np.zeros(len(plan.case.orders))
    starts[found.sequence()] = found.timing("start hours", 0, len(plan.sequence)) * arguments.HOUR
    if (np.abs(starts[old.rows] - old.start)[old.rows >= 0] > old.tolerance).any():
        return found
    details = (*found.details()[:2], plan.priority)
    return plan.case.core.restore(
        found.sequence(), found.placements(), details, found.exact_bound, []
    )


def _rows(sequence: Iterable[int]) -> Array:
    given = as_column(sequence, "sequence").array()
    rows = plain_numbers(given) if len(given) else np.empty(0, np.int64)
    if rows is None and all(type(row) is int for row in given.tolist()):
        largest = arguments.as_decimal(max(given.tolist(), key=abs))
        raise InputError(f"the sequence holds {largest}, which is not a row; count from 0")
    if rows is None or rows.dtype.kind != "i":
        raise TypeError("`sequence` must hold row positions: whole numbers that count from 0")
    return rows


def _machines(case: Case, given: PerOrder) -> Array:
    source, roster = case.orders._source(given, "machine", case.shop.style()), Roster(case.shop)
    codes, items, firsts = labels.distinct(source.column)
    found = [roster.find(item) for item in items]
    if None in found:
        at = found.index(None)
        raise source.error(firsts[at], roster.unknown(items[at]))
    return np.array(found, np.uint32)[codes]
