"""The result of a solve."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from . import _arguments, _core, _writing
from ._columns import ArrayColumn, CodedColumn, ValuesColumn, objects, read_only
from ._core import InputError
from ._display import Preview, amount
from ._progress import search
from ._scalars import python_item, python_items
from ._setup import Setup
from ._table import Columns, Table, Tabular
from ._types import Amount, Array, Duration, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Quote(NamedTuple):
    """What one more order would do."""

    on_time: bool
    extra_loss: Amount
    """How much the least loss would grow."""
    displaces: Any
    """The id of the order that it would make late, or `None`."""


class Schedule(Tabular):
    """A sequence of all the orders, and what it loses. `solve` and `evaluate` return one.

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
        self, _setup: Setup, _found: _core.Schedule, _limit: float | None, *, solved: bool = True
    ) -> None:
        self._setup, self._core, self._time_limit, self._solved = _setup, _found, _limit, solved

    @property
    def loss(self) -> Amount:
        """The value of the late orders: an exact `int` if all values are whole."""
        return self._core.loss

    @property
    def earned(self) -> Amount:
        """The value of the on-time orders."""
        return self._core.earned()

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`"optimal"` if it is proven that no schedule loses less."""
        return "optimal" if self._core.is_optimal else "feasible"

    @property
    def lower_bound(self) -> Amount:
        """No schedule loses less. It equals `loss` when the status is optimal."""
        return self._core.lower_bound

    @property
    def sequence(self) -> Array:
        """Row positions from 0, in running sequence, as for `frame.iloc[...]`."""
        return self._core.sequence()

    @property
    def sequence_ids(self) -> Array:
        """The ids in running sequence."""
        return self._kept("ids", lambda: self._setup.orders._ids.take(self.sequence).array())

    @property
    def on_time(self) -> Array:
        """Whether each order is finished by its deadline."""
        return self._kept("on_time", self._core.on_time)

    @property
    def machine(self) -> Array:
        """The machine of each order, counted from 0."""
        return self._kept("machine", lambda: self._by_row(self._machines(0, len(self))))

    @property
    def start_times(self) -> Array:
        """When each order starts: `datetime64` (UTC if zoned) if there is a start, else hours."""
        return self._kept("start", lambda: self._by_row(self._times(0, len(self), finish=False)))

    @property
    def finish_times(self) -> Array:
        """When each order is finished, in the form of `start_times`."""
        return self._kept("finish", lambda: self._by_row(self._times(0, len(self), finish=True)))

    def write(self, path: Path) -> None:
        """Write a `.out` (contest format), `.csv`, `.json`, `.xlsx` or `.parquet` file.

        The file appears whole or not at all.

        >>> venus.solve([(90, 236), (50, 20)], t=25).write("venus.out")
        >>> print(open("venus.out").read(), end="")
        50
        1 2
        """
        path = _arguments.path_text(path)
        if _writing.format_of(path, contest=True) == "out":
            self._core.write_contest(path)
        else:
            names = ("loss", "earned", "status", "lower_bound")
            _writing.write(path, self._columns(), {name: getattr(self, name) for name in names})

    def explain(self) -> Table:
        """Tell, for each order in input order, how near it is to changing sides.

        Above its `break_even` value an order is on time, and below it late. `rival` is the id of
        the order that it would trade places with, or `None`. It needs equal durations.

        >>> venus.solve([(90, 236), (50, 32), (20, 10), (70, 33)], t=25).explain()
        id  value  on_time  break_even  rival
         1     90  True              0
         2     50  False            70  4
         3     20  False           inf
         4     70  True             50  2
        """
        orders = self._setup.orders
        break_even, codes, rows = self._optimum.explain()
        rivals = objects([None, *python_items(orders._ids.take(rows))])
        return Table(
            {
                "id": orders._ids,
                "value": ValuesColumn(orders._values),
                "on_time": ArrayColumn(self.on_time),
                "break_even": ArrayColumn(break_even),
                "rival": CodedColumn(rivals, codes),
            }
        )

    def quote(self, value: Any, deadline: Any, t: Duration = None) -> Quote:
        """Tell what one more order would do. It loses any tie with the orders already there.

        With equal durations the answer is immediate. With unequal ones, give the new order's
        duration as `t`: the book is solved again, and if several orders become late, `displaces`
        names the most valuable.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).quote(100, 30)
        Quote(on_time=True, extra_loss=70, displaces=3)
        """
        setup = self._setup
        worth, due = setup.new_order(value, deadline)
        equal = setup.problem.equal_duration
        duration = equal if t is None else _arguments.duration(t)
        if duration is None:
            raise InputError("durations are unequal, so say how long the new order takes: `t=2`")
        if duration == equal:
            on_time, extra_loss, row = self._optimum.quote(worth, due)
        else:
            before = self._optimum
            after = search(setup.problem.with_order(worth, due, duration), self._time_limit)
            on_time, extra_loss, row = before.quote_by_solving(after)
        return Quote(
            on_time, extra_loss, None if row is None else python_item(setup.orders._ids, row)
        )

    def earliest_promise(self) -> Any:
        """Return the earliest deadline that one more order can be given at no loss.

        It is a `datetime` if there is a start, and else hours. It needs equal durations.

        >>> venus.solve([(90, 236), (50, 32), (70, 33)], t=25).earliest_promise()
        50.0
        """
        promise = ArrayColumn(self._optimum.earliest_promise(), self._setup.shop.zone)
        return python_item(promise, 0)

    def plot(self, *, ax: "Axes | None" = None, window: tuple[Any, Any] | None = None) -> "Axes":
        """Draw the Gantt chart, as `venus.plot.gantt` does.

        >>> ax = venus.solve([(90, 236), (50, 32), (70, 33)], t=25).plot()
        """
        from .plot import gantt

        return gantt(self, ax=ax, window=window)

    @cached_property
    def _optimum(self) -> _core.Schedule:
        """The schedule that analysis starts from."""
        if self._solved:
            return self._core
        best = search(self._setup.problem, self._time_limit)
        unequal = self._setup.problem.equal_duration is None
        if unequal and self._core.loss <= best.loss:
            return self._core
        if not best.same_selection(self._core):
            raise InputError(
                "this question is about the on-time orders that solve chooses, and this sequence "
                "has others; ask it of the schedule from venus.solve"
            )
        return best

    def _kept(self, name: str, compute: Any) -> Array:
        arrays: dict[str, Array] = vars(self).setdefault("_arrays", {})
        if name not in arrays:
            arrays[name] = read_only(compute())
        return arrays[name]

    def _by_row(self, in_sequence: Array) -> Array:
        by_row = np.empty_like(in_sequence)
        by_row[self.sequence] = in_sequence
        return by_row

    def _machines(self, first: int, end: int) -> Array:
        return self._setup.problem.machines(self.sequence, 0, (first, end))

    def _times(self, first: int, end: int, *, finish: bool) -> Array:
        return self._setup.problem.times(self.sequence, 0, (first, end), finish)

    def _part(self, first: int, end: int, *, timed: bool = True) -> Columns:
        rows = self.sequence[first:end]
        times = [self._times(first, end, finish=f) for f in (False, True) if timed]
        return self._setup.table(rows, self._machines(first, end), times, self.on_time[rows])

    def _columns(self) -> Columns:
        return self._part(0, len(self))

    def __len__(self) -> int:
        return len(self._setup.orders)

    def _facts(self) -> list[tuple[str, str]]:
        loss, earned = self.loss, self.earned
        share = f" ({earned / (earned + loss):.1%})" if earned or loss else ""
        bound = "" if self._core.is_optimal else f" (bound {amount(self.lower_bound)})"
        return [
            ("Loss", amount(loss)),
            ("Earned", amount(earned) + share),
            ("Late", f"{self._core.late_orders():,} of {len(self):,}"),
            ("Status", self.status + bound),
        ]

    def _preview(self) -> Preview:
        try:
            return Preview(len(self), self._part)
        except InputError:
            # The times cannot be represented; the rest still can.
            return Preview(len(self), lambda first, end: self._part(first, end, timed=False))

    def __repr__(self) -> str:
        facts = ", ".join(f"{name.lower()} {fact}" for name, fact in self._facts())
        return f"Schedule: {facts}\n{self._preview().text()}"

    def _repr_html_(self) -> str:
        return self._preview().html(self._facts())
