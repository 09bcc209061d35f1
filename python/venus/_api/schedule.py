"""The result of a solve, and the questions that it answers."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.types import Array, Duration, Path
from .._case import new_order
from .._case.call import Call
from .._case.case import Case
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, CodedColumn, ValuesColumn, objects, positions
from .._frames.scalars import python_item, python_items
from .._frames.table import Columns, Table
from .._options.options import Settings
from .._results import questions, queues, risk, waits
from .._results.by_order import by_order
from .._results.changes import changes
from .._results.plan import Plan
from .._results.progress import Progress, say_if_unproven, search
from . import files
from .answers import Overtime, Quote, Rush, WhatIf

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    def __init__(
        self,
        _case: Case,
        _found: _core.Schedule,
        _settings: Settings,
        *,
        solved: bool = True,
        call: Any = None,
    ) -> None:
        self._case, self._core, self._settings, self._solved = _case, _found, _settings, solved
        self._call = call
        """The fields of a `Call`, or what makes them once they are needed."""

    def write(
        self,
        path: Path,
        *,
        days: int | None = None,
        columns: Iterable[str] | None = None,
        money: bool = True,
    ) -> None:
        """Write a `.out` (contest format), `.csv`, `.json`, `.xlsx`, `.parquet` or `.html` file.

        The file appears whole or not at all. `days` keeps the work that starts within so many
        working days, and `columns` picks the input's own columns. `money=False` leaves out values
        and losses, and any of the input's columns that `columns` does not name.

        >>> venus.solve([(90, 236), (50, 20)], t=25).write("venus.out")
        >>> print(open("venus.out").read(), end="")
        50
        1 2
        """
        files.write(self, arguments.path_text(path), days, columns, money)

    def changes(self, previous: Any, *, by: str | None = None, within: Duration = 0) -> Table:
        """List the orders that differ from an earlier `Schedule`, or from a file that one wrote.

        `by="order"` gives a row for each order. `within` leaves out finishes that moved by less.

        >>> before = venus.solve([(90, 236), (50, 32)], t=25)
        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).changes(before)
        id  change    machine_before  machine  finish_before  finish
         3  added                     0                           25
         2  now late  0               0                   25      75
        """
        return Table(changes(self, previous, by, within))

    def by_order(self, details: bool = False) -> Table:
        """Return a row for each order, with its first start and the time at which it is finished.

        `details` adds its hours of `slack`, its `unavoidable` loss, and the input's columns that
        belong to the order.

        >>> steps = {"id": ["A", "A"], "value": [9, 9], "deadline": [4, 4], "Op": [10, 20]}
        >>> venus.solve(steps, t=[2, 3], step="Op", at=["Saw", "Drill"]).by_order()
        id  value  deadline  start  finish  on_time  loss
        A       9         4      0       5  False       9
        """
        return Table(by_order(self, details=details))

    def waits(self, id: Any = None) -> Table:
        """Tell where one order's time went: the hours that each step `waited` once it was ready,
        and the order that it queued `behind`. Without an id it has every order, and the hours of
        each wait that were `closed`.

        >>> steps = {"id": ["A", "B", "B"], "value": [9, 5, 5], "deadline": [2, 9, 9]}
        >>> routes = {"step": [1, 1, 2], "at": ["Saw", "Saw", "Drill"]}
        >>> venus.solve(steps, t=2, **routes).waits("B")
        step  machine  ready  start  waited  behind
           1  Saw          0      2       2  A
           2  Drill        4      4       0
        """
        return Table(waits.table(self, None if id is None else int(self._rows([id])[0])))

    def load(self) -> Table:
        """Tell the hours for which each centre is `open` and `busy` on each day.

        >>> venus.solve([(9, 30), (5, 30)], t=15).load()
        centre    day  open  busy
        machines    0    24    24
        machines    1    24     6
        """
        return Table(queues.by_day(self))

    def materials(self) -> Table:
        """Tell when each step takes each item, and the hours that it `waited` for that.

        >>> uses = {"id": [1], "item": ["steel"], "quantity": [2]}
        >>> stock = {"item": ["steel"], "quantity": [5], "date": [3]}
        >>> venus.solve([(9, 8)], t=2, materials=uses, stock=stock).materials()
        id  step  item   quantity  taken  waited
         1     1  steel         2      3       3
        """
        return Table(waits.materials(self))

    def risk(self, spread: Any = None, runs: int = 1000, seed: int = 0) -> Table:
        """Tell each order's `chance` of being on time when work times vary by `spread`.

        It also has the finishes that half and nine tenths of the runs keep, and the expected loss.
        `spread` is the plan's own by default. Orders that are still to come play no part.

        >>> chance = venus.solve([(100, 10)], t=10).risk("25%", runs=20_000)["chance"]
        >>> round(float(chance[0]), 2)
        0.55
        """
        return Table(risk.by_order(self, spread, runs, seed))

    def draws(self, spread: Any = None, runs: int = 1000, seed: int = 0) -> Table:
        """Return the runs behind `risk`, with each order's finish and loss in each.

        >>> draws = venus.solve([(100, 10), (50, 30)], t=10).draws(0.25, runs=3)
        >>> draws.columns, len(draws)
        (['run', 'id', 'finish', 'loss'], 6)
        """
        return Table(risk.by_run(self, spread, runs, seed))

    def what_if(self, **options: Any) -> WhatIf:
        """Tell what other options of `solve` would save. Each replaces the old option whole.

        `orders` asks about another book, and `t` about other times.

        >>> venus.solve([(90, 30), (50, 30)], t=25).what_if(machines=2)[:2]
        (50, True)
        """
        if self._call is None:
            raise InputError(
                "this plan does not know the arguments that it came from; ask `what_if` of one "
                "that venus.solve returns"
            )
        call = Call(*(self._call() if callable(self._call) else self._call)).changed(options)
        saving, proven, case, found, call = questions.what_if(
            self, call, is_other_book="orders" in options
        )
        return WhatIf(saving, proven, Schedule(case, found, self._settings, call=call))

    def overtime(self, hours: Any, cost: Any, *, time_limit: float | None = 3) -> Overtime:
        """Tell which extra shifts pay.

        `hours` is a calendar of the spans on offer, or a list of pairs of times. `cost` is money
        for an hour: one for all, or a dict by centre. A span is bought whole, for one machine or
        member.

        >>> shop = {"start": "2026-03-06 08:00", "calendar": "Mon-Fri 08:00-16:00"}
        >>> plan = venus.solve([(900, "2026-03-09 08:00")], t=12, **shop)
        >>> plan.overtime("Sat 08:00-12:00", cost=50)[1:3]
        (200.0, 900)
        """
        shifts, cost, saving, case, found = questions.overtime(self, hours, cost, time_limit)
        plan = self if found is self._core else Schedule(case, found, self._settings)
        return Overtime(Table(shifts), cost, saving, plan)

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
        if case.terms.has_contract or (case.terms.penalty and case.terms.penalty.charges.any()):
            raise InputError(
                "with penalties an order has no break-even value; ask what `rush` would cost"
            )
        rows = None if ids is None else self._rows(ids if arguments.is_sequence(ids) else [ids])
        rows = self._last_steps if rows is None and case.core.is_routed else rows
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
            table["break_even"] = ArrayColumn(np.array([answer[0] for answer in answers], float))
            table["rival"] = ArrayColumn(objects([self._id(answer[1]) for answer in answers]))
            table["proven"] = ArrayColumn(np.array([answer[2] for answer in answers], bool))
        return Table(table)

    def rush(self, id: Any, by: Any = None) -> Rush:
        """Tell what it costs to have one order on time, who becomes late, and the plan for that.

        With `by`, the order is to be finished by that time.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).rush(2)[:3]
        (True, 20, [3])
        """
        case, row, settings = self._case, int(self._rows([id])[0]), self._settings.core()
        due = None if by is None else int(case.shop.elapsed(case.new_order(0, by)[1])[0])
        finish = self._ends[1][self._last_steps == row][0]
        if self.on_time[row] if due is None else finish <= due:
            rush = Rush(True, self.loss - self.loss, [], self)
        else:
            with Progress() as progress:
                found, proven = self._core.rush(row, due, settings, progress)
            say_if_unproven(proven)
            rush = Rush(False, None, [], None)
            if found is not None:
                after = Schedule(
                    case if due is not None else case.promising(row), found[2], self._settings
                )
                rush = Rush(True, found[0], list(map(self._id, found[1])), after)
        rush._earliest = partial(questions.soonest_finish, self, row)
        if rush.schedule is None:
            rush.reason = questions.obstacle(self, row, due, rush.earliest)
        else:
            rush.chance = risk.chance(rush.schedule, row, due)
        return rush

    def quote(self, value: Any, deadline: Any, t: Duration = None, **order: Any) -> Quote:
        """Tell what one more order would do. It loses any tie with the orders already there.

        Give its duration as `t` unless all are equal, and any of its `release`, `allowed`,
        `penalty` and `family`. With routes, give its rows as `steps`, or its `product` in the
        routing. If several orders become late, `displaces` names the most valuable.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).quote(100, 30)
        Quote(on_time=True, extra_loss=70, displaces=3)
        """
        worth, due = self._case.new_order(value, deadline)
        chance = None
        if (after := new_order.added(self._case, worth, due, t, order)) is None:
            on_time, extra_loss, row = self._optimum.quote(worth, due)
        else:
            with Progress() as progress:
                found, chance, proven = after.quote(self._optimum, self._settings.core(), progress)
            say_if_unproven(proven)
            on_time, extra_loss, row = found
        quote = Quote(on_time, extra_loss, self._id(row))
        quote.chance = chance
        return quote

    def earliest_promise(self, t: Duration = None, *, chance: Any = None, **order: Any) -> Any:
        """Return the earliest deadline that one more order can be given at no loss.

        It is a `datetime` if there is a start, and else hours. The arguments are those of `quote`.
        With `spread`, `chance=0.9` gives the first date that is kept nine times in ten.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).earliest_promise()
        50.0
        """
        case, elapsed = self._case, None
        if chance is not None and "chance" in case.orders._headers():
            order, chance = order | {"chance": chance}, None
        if chance is not None:
            if not 0 < arguments.number(chance, "chance", "a number", "a share such as 0.9") < 1:
                raise InputError(f"`chance` is {chance}; give a share between 0 and 1, such as 0.9")
            if not case.uses("spread"):
                raise InputError("`chance` needs to know how far times vary; solve with `spread`")
        if (after := new_order.added(case, _core.plain_order(0, 0)[0], None, t, order)) is None:
            elapsed = self._optimum.earliest_promise()
        else:
            with Progress() as progress:
                settings = self._settings.core()
                elapsed, proven = after.earliest_promise(self._optimum, chance, settings, progress)
            say_if_unproven(proven)
        if elapsed is None:
            raise InputError("the new order cannot be made in 70,000 years; check its `t`")
        return case.shop.moment(elapsed)

    def plot(
        self,
        *,
        ax: "Axes | None" = None,
        window: tuple[Any, Any] | None = None,
        by: str | None = None,
        colour: str = "lateness",
        elapsed: bool = False,
        centres: Iterable[Any] | None = None,
    ) -> "Axes":
        """Draw the Gantt chart, as `venus.plot.gantt` does.

        >>> ax = venus.solve([(90, 236), (50, 32), (70, 33)], t=25).plot()
        """
        from ..plot import gantt

        return gantt(
            self, ax=ax, window=window, by=by, colour=colour, elapsed=elapsed, centres=centres
        )

    def _id(self, row: int | None) -> Any:
        return None if row is None else python_item(self._case.orders._ids, row)

    def _rows(self, ids: Iterable[Any]) -> Array:
        rows, last_steps = dict[str, list[int]](), self._last_steps
        for row, id in zip(
            last_steps.tolist(), python_items(self._case.orders._ids.take(last_steps)), strict=True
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
