"""Solve one order book, or score a plan for it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._base import arguments
from .._base.messages import Reading, warn
from .._base.types import Array, Duration, OrdersLike, PerOrder
from .._core import InputError
from .._frames import labels
from .._frames.columns import as_column, plain_numbers
from .._frames.display import counted
from .._model import book
from .._model.case import Case
from .._model.options import Keywords, Options, Settings, SolveKeywords, takes
from .._model.orders import Orders
from .._model.previous import following
from .._model.roster import Roster
from .._results.progress import IMMEDIATE, Progress, Promises, search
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
        return Schedule(case, case.core.solve(IMMEDIATE, None), _USUAL)
    options = Options(keywords, solve) if keywords else _NO_OPTIONS
    settings = options.settings() if keywords else _USUAL
    case = Case.of(book.read(orders, options, t), t, options)
    if "previous" in keywords or "freeze" in keywords:
        case = following(case, options)
    return Schedule(case, search(case, settings), settings)


@takes(Keywords)
def evaluate(
    orders: OrdersLike,
    t: Duration,
    sequence: Iterable[int],
    *,
    machine: PerOrder = None,
    **keywords: "Unpack[Keywords]",
) -> Schedule:
    """Run the orders in a sequence of your own: row positions from 0, each once.

    `machine` has each order's machine, in input order. Without it, each order in turn goes to the
    one that would finish it first. The book is also solved, for `time_limit` or one second,
    whichever is less, so `lower_bound` tells how far the plan is from the best.

    >>> schedule = venus.evaluate([(90, 236), (50, 32), (20, 75), (70, 33)], 25, [0, 1, 2, 3])
    >>> schedule.loss, schedule.lower_bound, schedule.status
    (120, 50, 'feasible')
    """
    options = Options(keywords, evaluate)
    settings, orders = options.settings(), book.read(orders, options, t)
    case, limit = Case.of(orders, t, options), settings.time_limit
    rows, machines = _rows(sequence), None if machine is None else _machines(case, machine)
    brief = settings._replace(time_limit=1 if limit is None else min(limit, 1)).core()
    with Progress() as progress, Promises(case), Reading(orders._place):
        found = case.core.appraise(rows, machines, brief, progress)
    must = False if case.terms.must is None else case.terms.must & case.core.bearers()
    if late := int((must & ~found.on_time()).sum()):
        warn(f"this plan is late with {counted(late, '`must` order')}; its bound ignores `must`")
    return Schedule(case, found, settings, solved=False)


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
