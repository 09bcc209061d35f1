"""Many independent order books in one table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from . import _arguments, _core, _writing
from ._arguments import Options
from ._calendar import Calendar
from ._columns import ArrayColumn, CodedColumn, Column, FileColumn, objects, plain_numbers
from ._core import InputError
from ._inputs import Named, named_columns
from ._messages import Place, Reading, wrong_type
from ._orders import NOWHERE, Orders
from ._progress import Progress, warn_unproven
from ._scalars import python_items
from ._schedule import Schedule
from ._setup import Setup, prepare
from ._table import Columns, Table, Tabular, joined
from ._types import Array, DueTime, Duration, Machines, OrdersLike, Path, Start


class Keys:
    """The key columns. With `as_tuples`, even a single key is a tuple, as in pandas."""

    def __init__(self, columns: Named, as_tuples: bool) -> None:
        self.columns, self.as_tuples = columns, as_tuples

    @classmethod
    def find(cls, columns: Named, by: str | Sequence[str]) -> "Keys":
        names = [name for name, _ in columns]
        found = dict(
            columns[_core.find_column(names, _arguments.text(name), "by")] for name in key_names(by)
        )
        # As ids, "007" and "7" stay apart.
        typed = [(n, c.as_ids() if isinstance(c, FileColumn) else c) for n, c in found.items()]
        return cls(typed, not isinstance(by, str))

    def grouping(self) -> _core.Grouping:
        first, *more = (_hashable(column) for _, column in self.columns)
        return _core.Grouping(first, more)

    def of_rows(self, rows: Array) -> list[Any]:
        parts = [map(_or_none, python_items(column.take(rows))) for _, column in self.columns]
        return list(zip(*parts, strict=True) if self.as_tuples else parts[0])

    def marking(self, place: Place) -> Place:
        """`place`, made to name the group of a bad row."""
        return replace(place, group_of=lambda row: self.of_rows(np.array([row]))[0])


def key_names(by: str | Sequence[str]) -> list[str]:
    names = list(by) if _arguments.is_sequence(by) else [by]
    if not names:
        raise InputError("`by` is empty; name at least one column to group by")
    for name in names:
        if not isinstance(name, str):
            raise wrong_type("by", "the name of a column, or a list of names", name)
    return names  # type: ignore[return-value]


def _hashable(column: Column) -> Array | _core.Cells:
    source = column.source()
    if not isinstance(source, np.ndarray):
        return source
    if source.dtype.kind in "mM":
        return np.ascontiguousarray(source).view(np.int64)
    numbers = plain_numbers(source)
    if numbers is None:
        return ArrayColumn(source).cells()
    if numbers.dtype.kind == "f":
        # One zero and one NaN.
        numbers = np.where(np.isnan(numbers), np.nan, numbers + 0.0)
    return numbers.view(np.int64)


def _or_none(key: Any) -> Any:
    """Every kind of missing key, empty text included, is `None`."""
    if isinstance(key, Decimal):
        return None if key.is_nan() else key
    return None if type(key).__name__ == "NAType" or key != key or key == "" else key


class Groups(Tabular, Mapping[Any, Schedule]):
    """A mapping of key to `Schedule`, in order of first appearance. A missing key is `None`.

    A schedule is made when it is asked for. Its positions count within its group, while default
    ids count through the whole input. As a table, it has every order, group by group in running
    sequence.

    >>> orders = {"shop": ["A", "B", "A"], "value": [90, 50, 70], "deadline": [30, 30, 30]}
    >>> groups = venus.solve_groups(orders, t=25, by="shop")
    >>> list(groups), groups["A"].sequence_ids.tolist()
    (['A', 'B'], [1, 3])
    """

    def __init__(
        self,
        _setup: Setup,
        _keys: Keys,
        _solved: tuple[_core.Grouping, _core.Groups],
        _limit: float | None,
    ) -> None:
        self._setup, self._keys, self._time_limit = _setup, _keys, _limit
        self._grouping, self._core = _solved
        self._first_rows = self._grouping.first_rows()

    def summary(self) -> Table:
        """Return one row for each group.

        >>> orders = {"shop": ["A", "B", "A"], "value": [90, 50, 70], "deadline": [30, 30, 30]}
        >>> venus.solve_groups(orders, t=25, by="shop").summary()
        shop  orders  late_orders  loss  earned  status
        A          2            1    70      90  optimal
        B          1            0     0      50  optimal
        """
        *figures, optimal = self._core.summary()
        names = ("orders", "late_orders", "loss", "earned")
        ours: Columns = dict(zip(names, map(ArrayColumn, figures), strict=True))
        ours["status"] = CodedColumn(objects(["feasible", "optimal"]), optimal.view(np.uint8))
        keys = [(name, column.take(self._first_rows)) for name, column in self._keys.columns]
        columns = list(joined(ours, keys).items())
        return Table(dict(columns[len(ours) :] + columns[: len(ours)]))

    def write(self, path: Path) -> None:
        """Write every order to a `.csv`, `.json`, `.xlsx` or `.parquet` file.

        >>> orders = {"shop": ["A", "B"], "value": [90, 50], "deadline": [30, 30]}
        >>> venus.solve_groups(orders, t=25, by="shop").write("plans.csv")
        """
        _writing.write(_arguments.path_text(path), self._columns(), {})

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        keys = self._keys.of_rows(self._first_rows)
        numbers = dict(zip(keys, range(len(keys)), strict=True))
        if len(numbers) < len(keys):
            raise InputError("`by`: keys of different types are equal in Python; use one type")
        return numbers

    def __getitem__(self, key: Any) -> Schedule:
        group = self._numbers[
            tuple(map(_or_none, key)) if isinstance(key, tuple) else _or_none(key)
        ]
        setup = self._setup.take(self._grouping.rows(group))
        return Schedule(setup, self._core.schedule(group), self._time_limit)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._first_rows)

    def _columns(self) -> Columns:
        core, rows = self._core, self._grouping.sequence(self._core)
        none = (
            self._setup.problem.times(np.empty(0, np.int64), 0, (0, 0), True) if not self else rows
        )
        times = [none if (t := core.times(finish)) is None else t for finish in (False, True)]
        return self._setup.table(rows, core.machines(), times, core.on_time())

    def __repr__(self) -> str:
        return f"Groups ({len(self):,})\n{self.summary()!r}"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def solve_groups(
    orders: OrdersLike,
    t: Duration,
    by: str | Sequence[str],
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
) -> Groups:
    """Solve an independent book for each key, across the cores.

    `by` is the name of a column, or a list of names, which makes the keys tuples. Each group gets
    its own `machines` and `time_limit`. The other arguments are those of `solve`.

    >>> orders = {"shop": ["A", "B", "A"], "value": [90, 50, 70], "deadline": [30, 30, 30]}
    >>> venus.solve_groups(orders, t=25, by="shop")["A"].loss
    70
    """
    limit = _arguments.time_limit(time_limit)
    options = Options(value, deadline, id, dayfirst, decimal)
    if isinstance(orders, Orders):
        book = Orders._of(orders, options)
        keys = Keys.find(book._named(), by)
        book = book._changed(place=keys.marking(book._place))
    else:
        hints = [*options.names, t if isinstance(t, str) else None, *key_names(by)]
        book, keys = read_groups(named_columns(orders, hints), by, options)
    return solved(prepare(book, t, options, start, due_time, machines, calendar), keys, limit)


def read_groups(
    columns: Named, by: str | Sequence[str], options: Options, place: Place = NOWHERE
) -> tuple[Orders, Keys]:
    """Read orders so that an error names the group of its row."""
    book = Orders._of_columns(columns, options, Keys.find(columns, by).marking(place))
    # The book's own copies serve as keys, unless it has turned a column into something else.
    own = dict(book._others)
    keys = Keys.find([(name, own.get(name, column)) for name, column in columns], by)
    keys.columns = [(name, c if name in own else c.owned()) for name, c in keys.columns]
    return book, keys


def solved(setup: Setup, keys: Keys, limit: float | None) -> Groups:
    grouping = keys.grouping()
    with Progress("group") as progress, Reading(setup.orders._place):
        found = grouping.solve(setup.problem, limit, progress)
    warn_unproven(found.shortfalls(), "group")
    setup.orders = setup.orders._changed(place=NOWHERE)
    return Groups(setup, keys, (grouping, found), limit)
