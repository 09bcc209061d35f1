"""Many independent order books in one table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, Reading, wrong_type
from .._base.types import Array, Duration, OrdersLike, Path
from .._book import book, derived, layouts
from .._book.fields import NOWHERE
from .._book.orders import Orders
from .._case import needs
from .._case.case import Case
from .._core import InputError
from .._frames.columns import (
    ArrayColumn,
    CodedColumn,
    Column,
    FileColumn,
    as_cells,
    objects,
    plain_numbers,
)
from .._frames.inputs import Named
from .._frames.scalars import python_items
from .._frames.table import Columns, Table, Tabular, joined
from .._io import writing
from .._io.files import Contents
from .._options.options import Keywords, Options, Settings, takes
from .._results import rows
from .._results.progress import Progress, Promises, warn_unproven
from .schedule import Schedule

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Keys:
    """The key columns. With `as_tuples`, even a single key is a tuple, as in pandas."""

    def __init__(self, columns: Named, as_tuples: bool) -> None:
        self.columns, self.as_tuples = columns, as_tuples

    @classmethod
    def find(cls, columns: Named, by: str | Sequence[str]) -> "Keys":
        names = [name for name, _ in columns]
        found = dict(
            columns[_core.find_column(names, arguments.text(name), "by")] for name in key_names(by)
        )
        # As ids, "007" and "7" stay apart.
        typed = [(n, c.as_ids() if isinstance(c, FileColumn) else c) for n, c in found.items()]
        return cls(typed, not isinstance(by, str))

    def grouping(self) -> _core.Grouping:
        first, *more = (_hashable(column) for _, column in self.columns)
        return _core.Grouping(first, more)

    def of_rows(self, own: Array) -> list[Any]:
        parts = [map(_or_none, python_items(column.take(own))) for _, column in self.columns]
        return list(zip(*parts, strict=True) if self.as_tuples else parts[0])

    def repeated(self, orders: Orders) -> "Keys":
        """With a routing, a key for each step."""
        if not orders._steps or (own := orders._steps.book_rows) is None:
            return self
        return Keys([(name, column.take(own)) for name, column in self.columns], self.as_tuples)

    def marking(self, place: Place) -> Place:
        """`place`, made to name the group of a bad row."""
        return replace(place, group_of=lambda row: self.of_rows(np.array([row]))[0])


def key_names(by: str | Sequence[str]) -> list[str]:
    names = list(by) if arguments.is_sequence(by) else [by]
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
        return as_cells(source, strict=False)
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

    _has_fresh_columns = True

    def __init__(
        self,
        _case: Case,
        _keys: Keys,
        _solved: tuple[_core.Grouping, _core.Groups],
        _settings: Settings,
    ) -> None:
        self._case, self._keys, self._settings = _case, _keys, _settings
        self._grouping, self._core = _solved
        self._first_rows = self._grouping.first_rows()

    def summary(self) -> Table:
        """Return one row for each group. Unless all are proven, it also has `lower_bound`.

        >>> orders = {"shop": ["A", "B", "A"], "value": [90, 50, 70], "deadline": [30, 30, 30]}
        >>> venus.solve_groups(orders, t=25, by="shop").summary()
        shop  orders  late_orders  loss  earned  status
        A          2            1    70      90  optimal
        B          1            0     0      50  optimal
        """
        *figures, optimal, bounds = self._core.summary()
        names = ("orders", "late_orders", "loss", "earned")
        ours: Columns = dict(zip(names, map(ArrayColumn, figures), strict=True))
        ours["status"] = CodedColumn(objects(["feasible", "optimal"]), optimal.view(np.uint8))
        if not optimal.all():
            ours["lower_bound"] = ArrayColumn(bounds)
        keys = [(name, column.take(self._first_rows)) for name, column in self._keys.columns]
        columns = list(joined(ours, keys).items())
        return Table(dict(columns[len(ours) :] + columns[: len(ours)]))

    def write(self, path: Path) -> None:
        """Write every order to a `.csv`, `.json`, `.xlsx` or `.parquet` file.

        >>> orders = {"shop": ["A", "B"], "value": [90, 50], "deadline": [30, 30]}
        >>> venus.solve_groups(orders, t=25, by="shop").write("plans.csv")
        """
        writing.write(arguments.path_text(path), self._columns(), {})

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
        case = self._case.take(self._grouping.rows(group))
        return Schedule(case, self._core.schedule(group), self._settings)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._first_rows)

    def _columns(self) -> Columns:
        core, empty = self._core, np.empty(0, np.int64)

        def result(name: str) -> Array:
            if name in ("on_time", "loss"):
                return core.on_time() if name == "on_time" else core.losses()
            found = core.timing(name)
            return self._case.core.slots(empty, 0, name) if found is None else found

        return rows.table(self._case, self._grouping.sequence(core), result, self._details)

    def _details(self) -> rows.Details:
        """Those of each row of the whole table."""
        assert self._case.terms.routes
        offsets, count = needs.places(self._case.terms.routes.needs), len(self._case.orders)
        members, times = (
            np.full(offsets[-1], needs.NOBODY, np.uint32),
            np.zeros((3, count), np.int64),
        )
        priority = np.zeros(count)
        for group, (crews, phases, numbers) in enumerate(self._core.details()):
            own = self._grouping.rows(group)
            if crews:
                members[
                    np.concatenate([np.arange(offsets[group], offsets[group + 1]) for group in own])
                ] = crews
            if phases:
                times[:, own] = np.array(phases, object).clip(-(2**62), 2**62).T[[0, 1, 3]]
            priority[own] = rows.ranks(times[0, own]) if numbers is None else numbers
        return rows.Details(members, times[0], times[1], times[2], priority)

    def __repr__(self) -> str:
        return f"Groups ({len(self):,})\n{self.summary()!r}"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


@takes(Keywords)
def solve_groups(
    orders: OrdersLike, t: Duration, by: str | Sequence[str], **keywords: "Unpack[Keywords]"
) -> Groups:
    """Solve an independent book for each key, across the cores.

    `by` is the name of a column, or a list of names, which makes the keys tuples. Each group gets
    its own `machines` and `time_limit`.

    >>> orders = {"shop": ["A", "B", "A"], "value": [90, 50, 70], "deadline": [30, 30, 30]}
    >>> venus.solve_groups(orders, t=25, by="shop")["A"].loss
    70
    """
    options = Options(keywords, solve_groups)
    settings = options.settings()
    found = book.contents(orders, options, t, key_names(by))
    if isinstance(found, Orders):
        keys = Keys.find(found._named(), by)
        found = found._changed(place=keys.marking(found._place))
        found = book.of_orders(found, options, t, keys.columns)
    else:
        found, keys = read(found, by, options, t)
    return solved(Case.of(found, t, options), keys.repeated(found), settings)


def read(
    contents: Contents, by: str | Sequence[str], options: Options, t: Duration
) -> tuple[Orders, Keys]:
    """Read orders so that an error names the group of its row."""
    columns, place = layouts.unfolded(
        derived.with_derived(contents.columns, options, contents.place), options, contents.place
    )
    given = Keys.find(columns, by)
    orders = book.of_columns(columns, options, t, given.marking(place), given.columns)
    # The book's own copies serve as keys, unless it has turned a column into something else.
    own = dict(orders._others) if options.routing is None else {}
    keys = Keys.find([(name, own.get(name, column)) for name, column in columns], by)
    keys.columns = [(name, c if name in own else c.owned()) for name, c in keys.columns]
    return orders, keys


def solved(case: Case, keys: Keys, settings: Settings) -> Groups:
    grouping = keys.grouping()
    with Progress("group") as progress, Promises(case), Reading(case.orders._place):
        found = grouping.solve(case.core, settings.core(), progress)
    warn_unproven(found.shortfalls(), "group")
    case.orders = case.orders._changed(place=NOWHERE, steps=None)
    return Groups(case, keys, (grouping, found), settings)
