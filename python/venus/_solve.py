"""Solve one order book, or score a sequence of it."""

from collections.abc import Iterable

import numpy as np

from . import _arguments
from ._arguments import Options
from ._calendar import Calendar
from ._columns import as_column, plain_numbers
from ._core import InputError
from ._orders import Orders
from ._progress import Progress, search
from ._schedule import Schedule
from ._setup import prepare, prepare_plain
from ._types import DueTime, Duration, Machines, OrdersLike, Start


def solve(
    orders: OrdersLike,
    t: Duration,
    *,
    value: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    start: Start = None,
    due_time: DueTime = None,
    machines: Machines = 1,
    calendar: Calendar | str | None = None,
    time_limit: float | None = 60,
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> Schedule:
    """Find the sequence that loses the least value to missed deadlines.

    Args:
        orders: `Orders`; an iterable of `(value, deadline)` pairs, contest rows, dicts, named
            tuples or dataclasses; a dict of columns; an n×2 array; or a pandas, Polars or
            PyArrow table. A deadline is a number of hours after the start, or a date.
        t: The time that an order takes: hours, a timedelta, or text such as `"90min"`.
            A column name or a sequence gives each order its own.
        value, deadline, id: Column names. The usual English and Romanian ones are recognised.
        start: When work begins: a date, a datetime, ISO text or `"now"`.
        due_time: The time of day for deadlines at 00:00, such as `"17:00"` or `"24:00"`.
        machines: A count, a sequence of speeds, or a dict of name to speed.
        calendar: A `Calendar`, or its text, such as `"Mon-Fri 08:00-16:00"`.
        time_limit: Seconds, or `None`. Only unequal durations need it.
        dayfirst, decimal: For text that does not settle its own date order or decimal mark.

    Raises:
        InputError: For bad input, with its place, cause and remedy.

    >>> orders = {"price": [90, 50, 70], "due": ["2026-03-03", "2026-03-02", "2026-03-02"]}
    >>> schedule = venus.solve(orders, t="5h", start="2026-03-02 08:00", due_time="17:00")
    >>> schedule.loss, schedule.sequence_ids.tolist()
    (50, [3, 1, 2])
    """
    if (
        type(orders) is Orders
        and type(t) is type(machines) is type(time_limit) is int
        and 0 < t < 2**30
        and (machines, time_limit) == (1, 60)
        and value is deadline is id is decimal is None
        and start is None
        and due_time is None
        and calendar is None
        and dayfirst is None
    ):
        setup = prepare_plain(orders, t)
        return Schedule(setup, setup.problem.solve(None, None), time_limit)
    limit = _arguments.time_limit(time_limit)
    options = Options(value, deadline, id, dayfirst, decimal)
    book = Orders._of(orders, options, t)
    setup = prepare(book, t, options, start, due_time, machines, calendar)
    return Schedule(setup, search(setup.problem, limit), limit)


def evaluate(
    orders: OrdersLike,
    t: Duration,
    sequence: Iterable[int],
    *,
    value: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    start: Start = None,
    due_time: DueTime = None,
    machines: Machines = 1,
    calendar: Calendar | str | None = None,
    time_limit: float | None = 60,
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> Schedule:
    """Run the orders in a sequence of your own: row positions from 0, each once.

    Each order in turn gets the slot that finishes next. The other arguments are those of `solve`.
    The book is also solved, so `lower_bound` tells how far the sequence is from the best. With
    unequal durations, that search gets `time_limit` or one second, whichever is less.

    >>> schedule = venus.evaluate([(90, 236), (50, 32), (20, 75), (70, 33)], 25, [0, 1, 2, 3])
    >>> schedule.loss, schedule.lower_bound, schedule.status
    (120, 50, 'feasible')
    """
    limit = _arguments.time_limit(time_limit)
    options = Options(value, deadline, id, dayfirst, decimal)
    book = Orders._of(orders, options, t)
    setup = prepare(book, t, options, start, due_time, machines, calendar)
    given = as_column(sequence, "sequence").array()
    rows = plain_numbers(given) if len(given) else np.empty(0, np.int64)
    if rows is None and all(type(row) is int for row in given.tolist()):
        largest = _arguments.as_decimal(max(given.tolist(), key=abs))
        raise InputError(f"the sequence holds {largest}, which is not a row; count from 0")
    if rows is None or rows.dtype.kind != "i":
        raise TypeError("`sequence` must hold row positions: whole numbers that count from 0")
    with Progress() as progress:
        best = setup.problem.solve(1 if limit is None else min(limit, 1), progress)
    return Schedule(setup, setup.problem.run(rows, best.exact_bound), limit, solved=False)
