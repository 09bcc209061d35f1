"""What-if questions that take more than one schedule."""

from typing import Any

import numpy as np

from . import _arguments, _core
from ._arguments import Options
from ._calendar import Calendar
from ._columns import as_column
from ._core import InputError
from ._orders import Orders
from ._progress import Progress, search, warn_unproven
from ._setup import Setup, prepare, with_durations
from ._table import Table
from ._types import DueTime, Duration, Machines, OrdersLike, Start


def compare(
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
) -> Table:
    """Set the least loss beside the losses of three rules of thumb.

    A rule runs every order in its turn, even one that is already late. The arguments are those of
    `solve`.

    >>> venus.compare([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    policy             loss
    optimal              50
    first come          120
    earliest deadline    70
    highest value       140
    """
    limit = _arguments.time_limit(time_limit)
    options = Options(value, deadline, id, dayfirst, decimal)
    book = Orders._of(orders, options, t)
    problem = prepare(book, t, options, start, due_time, machines, calendar).problem
    return _table(
        ("policy", "loss"), [("optimal", search(problem, limit).loss), *problem.compare()]
    )


def sweep(
    orders: OrdersLike,
    t: Any,
    machines: Any = 1,
    *,
    value: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    start: Start = None,
    due_time: DueTime = None,
    calendar: Calendar | str | None = None,
    time_limit: float | None = 60,
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> Table:
    """Find the least loss for each combination of `t` and `machines`.

    Each is one setting as `solve` takes it, or a list of them. So `machines=[1, 2]` tries two
    counts, and `machines=[[1, 2]]` one shop with two speeds. In the result, `t` is in hours (NaN
    for unequal durations) and `machines` is a count. `time_limit` applies to each combination.

    >>> venus.sweep([(90, 236), (50, 32), (20, 75), (70, 33)], t=[25, 40], machines=[1, 2])
     t  machines  loss  late_orders
    25         1    50            1
    25         2     0            0
    40         1   120            2
    40         2   120            2
    """
    limit = _arguments.time_limit(time_limit)
    options = Options(value, deadline, id, dayfirst, decimal)
    times, shops = _settings(t, "t"), _settings(machines, "machines")
    base = prepare(Orders._of(orders, options, t), 1, options, start, due_time, 1, calendar)
    setups = []
    for time in times:
        durations = with_durations(base.orders, base.deadlines, time, base.shop).durations
        setups += [
            Setup(base.orders, base.deadlines, durations, base.shop.with_machines(shop))
            for shop in shops
        ]
    with Progress("setting") as progress:
        tallies = _core.sweep([setup.problem for setup in setups], limit, progress)
    warn_unproven([shortfall for _, _, shortfall in tallies if shortfall], "setting")
    rows = [
        (_hours(setup), setup.shop.machine_count, loss, late)
        for setup, (loss, late, _) in zip(setups, tallies, strict=True)
    ]
    return _table(("t", "machines", "loss", "late_orders"), rows)


def _settings(given: Any, option: str) -> list[Any]:
    settings = list(given) if _arguments.is_sequence(given) else [given]
    if not settings:
        raise InputError(f"`{option}` is empty; give at least one setting to try")
    return settings


def _hours(setup: Setup) -> float:
    micros = setup.problem.equal_duration
    return np.nan if micros is None else micros / _arguments.HOUR


def _table(names: tuple[str, ...], rows: list[Any]) -> Table:
    columns = zip(names, zip(*rows, strict=True), strict=True)
    return Table({name: as_column(items, name) for name, items in columns})
