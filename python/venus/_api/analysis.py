"""What-if questions that take more than one schedule."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.types import Duration, OrdersLike
from .._book import book
from .._book.orders import Orders
from .._case.case import Case
from .._case.terms import NONE
from .._core import InputError
from .._frames.columns import as_column
from .._frames.table import Table
from .._options.options import Keywords, Options, Settings, SweepKeywords, takes
from .._results.plan import Plan
from .._results.progress import Progress, search, warn_unproven
from .._shop.shop import Shop

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A sweep's cases are made and solved this many at a time.
_ABSENT = (np.nan,) * 3
_BATCH = 4096


@takes(Keywords)
def compare(
    orders: OrdersLike, t: Duration, *, details: bool = False, **keywords: "Unpack[Keywords]"
) -> Table:
    """Set the least loss beside the losses of three rules of thumb.

    A rule runs every order in its turn, even one that is already late, and pays no heed to `must`.
    With routes, it is played at every queue. If the search ends without a proof, its row is
    "best found", and a `lower_bound` is added. `details` adds the `late_orders`, and the `worst`
    lateness in hours.

    >>> venus.compare([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    policy             loss
    optimal              50
    first come          120
    earliest deadline    70
    highest value       140
    """
    options = Options(keywords, compare)
    settings, case = options.settings(), Case.of(book.read(orders, options, t), t, options)
    return with_rules(case, search(case, settings), details=details)


def with_rules(case: Case, best: _core.Schedule, *, details: bool = False) -> Table:
    names, plans = zip(
        ("optimal" if best.is_optimal else "best found", best), *case.core.compare(), strict=True
    )
    columns = {"policy": names, "loss": [plan.loss for plan in plans]}
    if not best.is_optimal:
        columns["lower_bound"] = [best.lower_bound] * len(plans)
    if details:
        columns["late_orders"] = [plan.late_orders() for plan in plans]
        columns["worst"] = [Plan(case, plan, Settings())._worst for plan in plans]
    return Table({name: as_column(items, name) for name, items in columns.items()})


@takes(SweepKeywords)
def sweep(
    orders: OrdersLike, t: Any, machines: Any = 1, **keywords: "Unpack[SweepKeywords]"
) -> Table:
    """Find the least loss for each combination of `t` and `machines`.

    Each is one setting as `solve` takes it, or a list of them. So `machines=[1, 2]` tries two
    counts, and `machines=[[1, 2]]` one shop with two speeds. In the result, `t` is in hours (NaN
    for unequal durations) and `machines` is a count. `time_limit` applies to each combination.
    Unless all are proven, `status` and `lower_bound` are added. A combination in which the `must`
    orders do not fit is "infeasible", and has no figures.

    >>> venus.sweep([(90, 236), (50, 32), (20, 75), (70, 33)], t=[25, 40], machines=[1, 2])
     t  machines  loss  late_orders
    25         1    50            1
    25         2     0            0
    40         1   120            2
    40         2   120            2
    """
    options = Options(keywords, sweep)
    settings, orders = options.settings(), book.read(orders, options, t)
    times, shops = _settings(t, "t"), _settings(machines, "machines")
    cases = _cases(orders, options, times, shops)
    labels, tallies, total = list[Any](), list[Any](), len(times) * len(shops)
    with Progress("setting") as progress:

        def report(done: int, _: int, __: Any) -> None:
            progress(len(tallies) + done, total, None)

        while batch := list(islice(cases, _BATCH)):
            labels += [label for label, _ in batch]
            tallies += _core.sweep([case for _, case in batch], settings.core(), report)
            report(0, 0, None)
    warn_unproven((tally[3] for tally in tallies if tally), "setting")
    rows = [(*label, *(tally or _ABSENT)[:3]) for label, tally in zip(labels, tallies, strict=True)]
    *known, bounds = zip(*rows, strict=True)
    columns = dict(zip(("t", "machines", "loss", "late_orders"), known, strict=True))
    if settings.then:
        figures = zip(*(tally[4] if tally else _ABSENT for tally in tallies), strict=True)
        columns |= zip(("lateness", "changeover_time", "makespan"), figures, strict=True)
    statuses = [
        ("feasible" if tally[3] else "optimal") if tally else "infeasible" for tally in tallies
    ]
    if set(statuses) != {"optimal"}:
        columns |= {"status": tuple(statuses), "lower_bound": bounds}
    return Table({name: as_column(items, name) for name, items in columns.items()})


def _cases(
    orders: Orders, options: Options, times: list[Any], machines: list[Any]
) -> Iterator[tuple[tuple[float, int], _core.Case]]:
    """Each combination's hours and count of machines, and its case."""
    base = Shop.of(options, orders)
    shops = [(shop, shop.core()) for shop in map(base.with_machines, machines)]
    for time in times:
        case = None
        for shop, core in shops:
            # Terms, and durations for each machine, have to be read for each shop.
            is_plain = case is not None and case.terms is NONE and not shop.has_special_machines
            if case is None or not is_plain or isinstance(case.durations, list):
                case = Case.of(orders, time, options, shop)
                options = options if case.timing else options.quiet()
            else:
                case = Case(orders, case.deadlines, case.durations, shop, NONE, core)
            micros = case.durations if isinstance(case.durations, int) else case.core.slot
            yield (
                (np.nan if micros is None else micros / arguments.HOUR, case.shop.machine_count),
                case.core,
            )


def _settings(given: Any, option: str) -> list[Any]:
    settings = list(given) if arguments.is_sequence(given) else [given]
    if not settings:
        raise InputError(f"`{option}` is empty; give at least one setting to try")
    return settings
