"""The result of a solve, and the questions that it answers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Reading, warn
from .._base.types import Amount, Array, Duration, Path
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, CodedColumn, ValuesColumn, objects, positions
from .._frames.scalars import python_item, python_items
from .._frames.table import Columns, Table
from .._io import writing
from .._model import durations, new_order
from .._model.options import PER_ORDER
from .._model.orders import Orders
from .._model.terms import Terms
from .._results import queues
from .._results.by_order import by_order
from .._results.changes import changes
from .._results.plan import Plan
from .._results.progress import Progress, search

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Quote(NamedTuple):
    """What one more order would do."""

    on_time: bool
    extra_loss: Amount
    """How much the least loss would grow."""
    displaces: Any
    """The id of the order that it would make late, or `None`."""


class Rush(NamedTuple):
    """What it costs to have one order on time."""

    possible: bool
    extra_loss: Amount | None
    displaces: list[Any]
    """The ids of the orders that become late, from the most valuable down."""
    schedule: "Schedule | None"


class Schedule(Plan):
    """A plan for all the orders, and what it loses. `solve` and `evaluate` return one.

    Arrays are read-only. All but the two sequences are in input order. As a table it has one row
    for each order in running sequence, with the input's other columns after ours.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> schedule
    Schedule: loss 50, earned 180 (78.3%), late 1 of 4, status optimal
    id  value  deadline  machine  start  finish  on_time
     4     70        33        0      0      25  True
     3     20        75        0     25      50  True
     1     90       236        0     50      75  True
     2     50        32        0     75     100  False
    >>> schedule.on_time.tolist()
    [True, False, True, True]
    """

    def write(self, path: Path) -> None:
        """Write a `.out` (contest format), `.csv`, `.json`, `.xlsx`, `.parquet` or `.html` file.

        The file appears whole or not at all.

        >>> venus.solve([(90, 236), (50, 20)], t=25).write("venus.out")
        >>> print(open("venus.out").read(), end="")
        50
        1 2
        """
        path = arguments.path_text(path)
        format = writing.format_of(path, ("out", "html"))
        if format == "out":
            writing.write_contest(path, self._core)
        elif format == "html":
            from ..plot._page import page

            writing.write_bytes(path, page(self).encode(errors="replace"))
        else:
            names = ("loss", "earned", "status", "lower_bound")
            writing.write(path, self._columns(), {name: getattr(self, name) for name in names})

    def changes(self, previous: Any) -> Table:
        """List the orders that differ from an earlier `Schedule`, or from a file that one wrote.

        >>> before = venus.solve([(90, 236), (50, 32)], t=25)
        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).changes(before)
        id  change    machine_before  machine  finish_before  finish
         3  added                     0                           25
         2  now late  0               0                   25      75
        """
        return changes(self, previous)

    def by_order(self) -> Table:
        """Return a row for each order, with its first start and the time at which it is finished.

        >>> steps = {"id": ["A", "A"], "value": [9, 9], "deadline": [4, 4], "Op": [10, 20]}
        >>> venus.solve(steps, t=[2, 3], step="Op", at=["Saw", "Drill"]).by_order()
        id  value  deadline  start  finish  on_time  loss
        A       9         4      0       5  False       9
        """
        return Table(by_order(self))

    def waits(self, id: Any) -> Table:
        """Tell where one order's time went: the hours that each step `waited` once it was ready,
        and the order that it queued `behind`.

        >>> steps = {"id": ["A", "B", "B"], "value": [9, 5, 5], "deadline": [2, 9, 9]}
        >>> routes = {"step": [1, 1, 2], "at": ["Saw", "Saw", "Drill"]}
        >>> venus.solve(steps, t=2, **routes).waits("B")
        step  machine  ready  start  waited  behind
           1  Saw          0      2       2  A
           2  Drill        4      4       0
        """
        return Table(queues.waits(self, int(self._rows([id])[0])))

    def bottlenecks(self) -> Table:
        """Tell how `busy` each centre is up to the last deadline, the hours of its `queue`, and the
        `saving` from one more machine there. Each saving takes a search, which may end `proven`.

        >>> steps = {"id": ["A", "B", "B"], "value": [9, 5, 5], "deadline": [2, 4, 4]}
        >>> routes = {"step": [1, 1, 2], "at": ["Saw", "Saw", "Drill"]}
        >>> venus.solve(steps, t=2, **routes).bottlenecks()
        centre  machines  busy  queue  saving  proven
        Saw            1     1      2       5  True
        Drill          1     0      0       0  True
        """
        return Table(queues.bottlenecks(self, self._core))

    def explain(self, ids: Iterable[Any] | None = None) -> Table:
        """Tell, for each order in input order or for `ids`, how near it is to changing sides.

        Above its `break_even` value an order is on time, and below it late. `rival` is the id of
        the order that it would trade places with, or `None`. Unless durations are equal, each order
        takes a search, and `proven` says whether that ended in a proof.

        >>> venus.solve([(90, 236), (50, 32), (20, 10), (70, 33)], t=25).explain()
        id  value  on_time  break_even  rival
         1     90  True              0
         2     50  False            70  4
         3     20  False           inf
         4     70  True             50  2
        """
        case, orders = self._case, self._case.orders
        if case.terms.penalty is not None and case.terms.penalty.charges.any():
            raise InputError(
                "with penalties an order has no break-even value; ask what `rush` would cost"
            )
        rows = None if ids is None else self._rows(ids if arguments.is_sequence(ids) else [ids])
        rows = self._bearers if rows is None and case.core.is_routed else rows
        table: Columns = {
            "id": orders._ids,
            "value": ValuesColumn(orders._values),
            "on_time": ArrayColumn(self.on_time),
        }
        if case.core.slot is not None:
            break_even, codes, found = self._optimum.explain()
            rivals = objects([None, *python_items(orders._ids.take(found))])
            table |= {"break_even": ArrayColumn(break_even), "rival": CodedColumn(rivals, codes)}
        if rows is not None:
            table = {name: column.take(rows) for name, column in table.items()}
        if case.core.slot is None:
            asked = positions(np.arange(len(self)) if rows is None else rows)
            with Progress("order") as progress:
                answers = self._optimum.explain_by_search(asked, self._settings.core(), progress)
            table["break_even"] = ArrayColumn(np.array([it[0] for it in answers], float))
            table["rival"] = ArrayColumn(objects([self._id(it[1]) for it in answers]))
            table["proven"] = ArrayColumn(np.array([it[2] for it in answers], bool))
        return Table(table)

    def rush(self, id: Any) -> Rush:
        """Tell what it costs to have one order on time, who becomes late, and the plan for that.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).rush(2)[:3]
        (True, 20, [3])
        """
        case, row = self._case, int(self._rows([id])[0])
        if self.on_time[row]:
            return Rush(True, self.loss - self.loss, [], self)
        with Progress() as progress:
            found, proven = self._core.rush(row, self._settings.core(), progress)
        _say_if_unproven(proven)
        if found is None:
            return Rush(False, None, [], None)
        must = np.arange(len(case.orders)) == row
        must |= (
            False if (routes := case.terms.routes) is None else routes.order == routes.order[row]
        )
        must |= False if case.terms.must is None else case.terms.must
        after = Schedule(case.with_terms(replace(case.terms, must=must)), found[2], self._settings)
        return Rush(True, found[0], list(map(self._id, found[1])), after)

    def quote(self, value: Any, deadline: Any, t: Duration = None, **order: Any) -> Quote:
        """Tell what one more order would do. It loses any tie with the orders already there.

        Give its duration as `t` unless all are equal, and any of its `release`, `allowed`,
        `penalty` and `family`. With routes, give its rows as `steps`, or its `product` in the
        routing. If several orders become late, `displaces` names the most valuable.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).quote(100, 30)
        Quote(on_time=True, extra_loss=70, displaces=3)
        """
        worth, due = self._case.new_order(value, deadline)
        if (after := self._with_order(worth, due, t, order)) is None:
            on_time, extra_loss, row = self._optimum.quote(worth, due)
        else:
            with Progress() as progress:
                found, proven = after.quote(self._optimum, self._settings.core(), progress)
            _say_if_unproven(proven)
            on_time, extra_loss, row = found
        return Quote(on_time, extra_loss, self._id(row))

    def earliest_promise(self, t: Duration = None, **order: Any) -> Any:
        """Return the earliest deadline that one more order can be given at no loss.

        It is a `datetime` if there is a start, and else hours. The arguments are those of `quote`.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).earliest_promise()
        50.0
        """
        shop, elapsed = self._case.shop, None
        if (after := self._with_order(*_core.plain_order(0, 0), t, order)) is None:
            elapsed = self._optimum.earliest_promise()
        else:
            with Progress() as progress:
                found = after.earliest_promise(self._optimum, self._settings.core(), progress)
            _say_if_unproven(found[1])
            elapsed = found[0]
        if elapsed is None:
            raise InputError("the new order cannot be made in 70,000 years; check its `t`")
        return python_item(ArrayColumn(shop.core().stamp(elapsed), shop.zone), 0)

    def plot(
        self,
        *,
        ax: "Axes | None" = None,
        window: tuple[Any, Any] | None = None,
        by: str | None = None,
        colour: str = "lateness",
        elapsed: bool = False,
    ) -> "Axes":
        """Draw the Gantt chart, as `venus.plot.gantt` does.

        >>> ax = venus.solve([(90, 236), (50, 32), (70, 33)], t=25).plot()
        """
        from ..plot import gantt

        return gantt(self, ax=ax, window=window, by=by, colour=colour, elapsed=elapsed)

    def _with_order(
        self, worth: _core.Values, due: _core.Times, t: Duration, order: Mapping[str, Any]
    ) -> _core.Case | None:
        """The case with one more order, unless that takes a slot like all the others."""
        case, slot = self._case, self._case.core.slot
        if t is None and slot is not None and not order and not case.shop.has_named_centres:
            return None
        if case.terms.routes:
            count, times, new = new_order.read(case, t, order)
        elif found := self._one_step(t, order):
            count, (times, new) = 1, found
        else:
            return None
        terms = case.terms.followed_by(new, (len(case.orders), count), case.shop)
        with Reading("the new order"):
            try:
                return case.core.with_order(worth, due, count, times, terms.core(case.shop))
            except _core.Apart:
                raise InputError(
                    "the hours of the new order's machines and `needs` never meet; change one"
                ) from None

    def _one_step(
        self, t: Duration, order: Mapping[str, Any]
    ) -> tuple[durations.Durations, Terms] | None:
        case, slot = self._case, self._case.core.slot
        if not order.keys().isdisjoint(("steps", "product")):
            raise InputError("`steps` and `product` are for a book with routes; give `t`")
        if unknown := order.keys() - (set(PER_ORDER) - {"must"}):
            raise TypeError(f"the new order has no {min(unknown)!r}; see help(schedule.quote)")
        time: durations.Durations
        if isinstance(t, Mapping):
            time = durations.read(Orders([0], [0]), t, case.shop)[0]
        elif t is not None:
            time = durations.one(t, case.shop)
        elif isinstance(case.durations, int) or slot is not None:
            time = slot or case.durations
        else:
            raise InputError("durations are unequal, so say how long the new order takes: `t=2`")
        if slot is not None and time == slot and all(it is None for it in order.values()):
            return None
        return time, Terms.of_one(order, case.shop)

    def _id(self, row: int | None) -> Any:
        return None if row is None else python_item(self._case.orders._ids, row)

    def _rows(self, ids: Iterable[Any]) -> Array:
        rows, bearers = dict[str, list[int]](), self._bearers
        for row, id in zip(
            bearers.tolist(), python_items(self._case.orders._ids.take(bearers)), strict=True
        ):
            rows.setdefault(labels.key(id), []).append(row)
        found = [(id, rows.get(labels.key(id), [])) for id in ids]
        for id, own in found:
            if len(own) != 1:
                count, left = len(own) or "no", " with work left" * self._case.core.is_routed
                raise InputError(
                    f"{count} orders{left} have the id {id!r}; give an id that names one"
                )
        return np.array([own[0] for _, own in found], np.int64)

    @cached_property
    def _optimum(self) -> _core.Schedule:
        """The schedule that analysis starts from."""
        if self._solved:
            return self._core
        best = search(self._case, self._settings)
        if self._case.core.slot is None and self._core.loss <= best.loss:
            return self._core
        if not best.same_selection(self._core):
            raise InputError(
                "this question is about the on-time orders that solve chooses, and this sequence "
                "has others; ask it of the schedule from venus.solve"
            )
        return best


def _say_if_unproven(proven: bool) -> None:
    if not proven:
        warn("this answer is not proven: it rests on a search that ended without a proof")
