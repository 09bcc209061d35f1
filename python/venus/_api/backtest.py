"""Replays a shop's history on the floor, under Venus and under rules of thumb."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import Reading, warn, wrong_type
from .._base.types import Array, Duration, OrdersLike, PerOrder
from .._book import book
from .._case.case import Case
from .._case.measures import Measures
from .._case.routes import NO_TIME
from .._core import InputError
from .._frames.columns import ArrayColumn, as_column
from .._frames.display import counted
from .._frames.table import Table, Tabular
from .._options.options import Keywords, Options, takes
from .._reading import money
from .._results.progress import Progress, Promises

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

_BUILT_IN = ("venus", "first come", "earliest deadline", "highest value")


class Backtest(Tabular):
    """What each policy would have made of one history. As a table it is its `summary`.

    >>> history = {"value": [50, 90], "deadline": [3, 3], "Received": [0, 0]}
    >>> venus.backtest(history, 2, "Received").summary()["loss"].tolist()
    [50.0, 90.0, 90.0, 50.0]
    """

    def __init__(self, _summary: Table, _orders: Table) -> None:
        self._summary, self._orders = _summary, _orders

    def summary(self) -> Table:
        """Return each policy's `loss`, `late_orders` and `worst` lateness in hours.

        For Venus, `kept` is the share of the orders that were on time, among those that their first
        plan showed so.

        >>> history = {"value": [50, 90], "deadline": [3, 3], "Received": [0, 0]}
        >>> venus.backtest(history, 2, "Received").summary().columns
        ['policy', 'loss', 'late_orders', 'worst', 'kept']
        """
        return self._summary

    def by_order(self) -> Table:
        """Return a row for each order under each policy, with its finish and its loss.

        >>> history = {"value": [50, 90], "deadline": [3, 3], "Received": [0, 0]}
        >>> venus.backtest(history, 2, "Received").by_order().columns
        ['policy', 'id', 'value', 'deadline', 'finish', 'on_time', 'loss']
        """
        return self._orders

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw each policy's losses as they mount.

        >>> history = {"value": [50, 90], "deadline": [3, 3], "Received": [0, 0]}
        >>> venus.backtest(history, 2, "Received").plot().get_ylabel()
        'Loss so far'
        """
        from ..plot._backtest import losses

        return losses(self._orders._columns(), ax)

    def _columns(self) -> Any:
        return self._summary._columns()

    def __repr__(self) -> str:
        return repr(self._summary)

    def _repr_html_(self) -> str:
        return self._summary._repr_html_()


@takes(Keywords, time_limit=1)
def backtest(
    orders: OrdersLike,
    t: Duration,
    received: PerOrder,
    *,
    actual: PerOrder = None,
    every: Duration = "1d",
    rules: Mapping[str, PerOrder] | None = None,
    **keywords: "Unpack[Keywords]",
) -> Backtest:
    """Replay history on the floor, to see what Venus would have saved.

    Venus plans at every `every` from `start`, for `time_limit` each. It knows only the orders
    received, the planned times and what has happened. The rules of `compare` play the same history.

    >>> history = {"value": [50, 90], "deadline": [3, 3], "Received": [0, 0]}
    >>> venus.backtest(history, 2, "Received").summary()["policy"].tolist()
    ['venus', 'first come', 'earliest deadline', 'highest value']

    Args:
        received: When each order became known.
        actual: The time that each step took. Without it, times are drawn by `spread`.
        rules: Your own, as a dict of name to a column of priority numbers. The lowest goes first.
    """
    options = Options({"time_limit": 1} | dict(keywords), backtest)
    settings, period = options.settings(), arguments.span(every, "every", least=1)
    if not isinstance(rules, Mapping | None):
        raise wrong_type("rules", "a dict of name to a column of priority numbers", rules)
    for name in (name for name in rules or {} if name in _BUILT_IN):
        raise InputError(f"`rules`: {name!r} is the name of a policy already; choose another")
    read = book.read(orders, options, t)
    case = Case.of(read, t, options)
    measures = Measures(read, case.shop, options)
    history = _received(measures, received), _actual(measures, actual), period
    numbers = [_priorities(measures, name, given) for name, given in (rules or {}).items()]
    with Progress("plan") as progress, Promises(case), Reading(case.orders._place):
        last_steps, policies = _core.backtest(
            case.core, history, numbers, settings.core(), progress
        )
    names = [name for name, *_ in policies if name] + list(rules or {})
    return _result(case, np.array(last_steps, np.int64), names, policies)


def _received(measures: Measures, given: PerOrder) -> Array:
    orders, shop = measures.orders, measures.shop
    source = orders._source(given, "received", shop.style())
    times = shop.moments(source, "date of receipt", NO_TIME)
    is_open = np.ones(len(orders), bool) if orders._steps is None else ~orders._steps.done
    if len(rows := np.flatnonzero((times == NO_TIME) & is_open)):
        raise source.place.errors(rows, source.name, "the order has no date of receipt; fill it in")
    if orders._steps:
        orders._steps.check_agreement("date of receipt", source.name, times)
    return times.clip(0)


def _actual(measures: Measures, given: PerOrder) -> Array:
    times = measures.spans(given, "actual", NO_TIME)[0]
    if given is not None and (count := int((times == NO_TIME).sum())):
        how = "as planned" if measures.options.spread is None else "from `spread`"
        warn(f"`actual` is missing for {counted(count, 'row')}, whose times are taken {how}")
    return times


def _priorities(measures: Measures, name: str, given: PerOrder) -> list[float]:
    orders = measures.orders
    source = orders._source(given, "received", measures.shop.style())
    numbers = money.numbers(source, "priority").all
    if len(rows := np.flatnonzero(np.isnan(numbers))):
        raise source.place.errors(
            rows, source.name, f"rule {name!r} has no number here; fill it in"
        )
    found: list[float] = numbers.tolist()
    return found


def _result(case: Case, last_steps: Array, names: list[str], policies: list[Any]) -> Backtest:
    routes = case.terms.routes
    firsts = (
        last_steps
        if routes is None
        else np.unique(routes.order, return_index=True)[1][
            np.searchsorted(np.unique(routes.order), routes.order[last_steps])
        ]
    )
    order = firsts.argsort()
    rows = last_steps[order]
    finishes, losses = (
        np.array([policy[at] for policy in policies], kind)[:, order]
        for at, kind in ((1, np.int64), (2, float))
    )
    is_dated = True if routes is None else ~routes.undated[rows]
    late = np.where(is_dated, finishes - case.shop.elapsed(case.deadlines)[rows], 0).clip(0) / HOUR
    promised = np.array(policies[0][3], bool)[order] & is_dated
    kept = (late[0, promised] == 0).mean() if promised.any() else np.nan
    policy = as_column(names, "policy")
    summary = {
        "policy": policy,
        "loss": ArrayColumn(losses.sum(axis=1)),
        "late_orders": ArrayColumn((late > 0).sum(axis=1)),
        "worst": ArrayColumn(late.max(axis=1, initial=0)),
        "kept": ArrayColumn(np.array([kept] + [np.nan] * (len(names) - 1))),
    }
    each = {
        "policy": policy.take(np.repeat(np.arange(len(names)), len(rows))),
        **case.described(np.tile(rows, len(names))),
        "finish": case.shop.column(finishes.ravel().astype("m8[us]")),
        "on_time": ArrayColumn(late.ravel() == 0),
        "loss": ArrayColumn(losses.ravel()),
    }
    return Backtest(Table(summary), Table(each))
