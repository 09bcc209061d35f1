"""An order book."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from .. import _core
from .._base import arguments
from .._base.messages import Place, wrong_type
from .._base.types import Amount, Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import Column, TimesColumn, ValuesColumn, as_column
from .._frames.inputs import Named, named_columns
from .._frames.scalars import python_items
from .._frames.table import Columns, Table, Tabular, joined, preview
from .._options.options import Options
from .._reading import times
from .._reading.source import Source, Style
from . import fields
from .fields import NOWHERE, Fields
from .steps import Steps

_OF_ORDERS = ("must", "penalty", "after", "fee", "cap", "latest", "received")


class Order(NamedTuple):
    """One order. Its deadline is a number of hours or a `datetime`."""

    id: Any
    value: Amount
    deadline: Any


class Orders(Tabular):
    """An immutable set of orders that owns its data.

    `deadlines` are hours after the start, or dates. `ids` default to 1..N.

    >>> orders = venus.Orders([90, 50], [236, 32], ids=["coat", "hat"])
    >>> len(orders), list(orders)[1]
    (2, Order(id='hat', value=50, deadline=32))
    """

    _plain_shop: tuple[Any, _core.Shop] | None = None

    def __init__(self, values: Any, deadlines: Any, ids: Any = None) -> None:
        columns = {"value": values, "deadline": deadlines} | ({} if ids is None else {"id": ids})
        self._hold(fields.read(named_columns(columns), Options()))

    def _hold(self, own: Fields) -> None:
        self._fields = own
        self._values, self._deadlines, self._ids = own.values, own.deadlines, own.ids
        self._others, self._names, self._start = own.others, own.names, own.start
        self._place, self._remarks, self._habits = own.place, own.remarks, own.habits
        self._steps, self._is_doubted = own.steps, own.is_doubted

    @classmethod
    def _of(cls, own: Fields) -> "Orders":
        orders = cls.__new__(cls)
        orders._hold(own)
        return orders

    @classmethod
    def _of_columns(
        cls, columns: Named, options: Options, place: Place = NOWHERE, steps: Steps | None = None
    ) -> "Orders":
        return cls._of(fields.read(columns, options, place, steps))

    def _read_already(self, options: Options) -> "Orders":
        """These orders, unless the options ask for another reading."""
        for option in ("deadline_format", "default_deadline") if options.given else ():
            if getattr(options, option) is not None:
                raise InputError(f"these Orders are read already; pass `{option}` to parse_file")
        if options.names != (None, None, None):
            for option, given, used in zip(
                ("value", "deadline", "id"), options.names, self._names, strict=True
            ):
                if given not in (None, used) and given and self._column(given, option)[0] != used:
                    raise InputError(
                        f"these Orders already have their {option}; choose `{option}` in parse_file"
                    )
        return self

    def _named(self) -> Named:
        """Every column, under the name that it had in the input."""
        roles = (ValuesColumn(self._values), TimesColumn(self._deadlines), self._ids)
        named = zip(self._names, roles, strict=True)
        return [(name, column) for name, column in named if name is not None] + self._others

    def _headers(self) -> list[str]:
        return [name for name in self._names if name is not None] + [n for n, _ in self._others]

    def _column(self, name: str, option: str) -> tuple[str, Column]:
        named = self._named()
        return named[_core.find_column([name for name, _ in named], name, option)]

    def _source(self, given: Any, option: str, style: Style) -> Source:
        """The column that `given` names, or that it is."""
        if isinstance(given, str):
            name, column = self._column(arguments.text(given), option)
            source = Source(
                name, column, self._place, style, beside=times.clocks(name, self._others)
            )
        elif arguments.is_sequence(given):
            source = Source(
                option, self._sequence(given, option), self._place, style, is_named=False
            )
        else:
            kinds = "a column's name, or a sequence with an item for each order"
            raise wrong_type(option, kinds, given)
        return self._for(option, source)

    def _for(self, option: str, source: Source) -> Source:
        """The cells that count for an option: the order's, each row's, or those of rows to plan."""
        if self._steps and option in _OF_ORDERS:
            return self._steps.of_orders(source)
        is_of_plan = option not in ("wait", "done")
        return self._steps.of_rows(source) if self._steps and is_of_plan else source

    def _sequence(self, given: Any, option: str) -> Column:
        column, rows = as_column(given, option), self._steps.book_rows if self._steps else None
        if rows is not None and len(rows) and len(column) == rows[-1] + 1:
            return labels.some(column, rows)
        if len(column) != len(self):
            noun = "durations" if option[:2] in ("t", "t[") else "items"
            each = "rows" if self._steps else "orders"
            raise InputError(
                f"`{option}` has {len(column)} {noun} for {len(self)} {each}; give one each"
            )
        return column

    def _changed(self, **changes: Any) -> "Orders":
        return self._of(self._fields._replace(**changes))

    def _take(self, rows: Array) -> "Orders":
        return self._changed(
            values=self._values.take(rows),
            deadlines=self._deadlines.take(rows),
            ids=self._ids.take(rows),
            others=[(name, column.take(rows)) for name, column in self._others],
            place=NOWHERE,
            steps=None,
        )

    def _sources(self) -> list[str]:
        """Which columns were used, where they are not called by their roles."""
        remarks = ("", "".join(f" {remark}" for remark in self._remarks), "")
        used = zip(("value", "deadline", "id"), self._names, remarks, strict=True)
        return [
            f'{role} "{name}"{how}' for role, name, how in used if name not in (role, None) or how
        ]

    @property
    def values(self) -> Array:
        """The values, as a read-only array."""
        return self._table["value"]

    @property
    def deadlines(self) -> Array:
        """The deadlines, as a read-only array of hours or of `datetime64` (in UTC if zoned)."""
        return self._table["deadline"]

    @property
    def ids(self) -> Array:
        """The ids, as a read-only array."""
        return self._table["id"]

    @cached_property
    def _table(self) -> Table:
        return Table(self._columns())

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Order]:
        columns = list(self._columns().values())[:3]
        return map(Order, *map(python_items, columns))

    def _columns(self) -> Columns:
        value, deadline = ValuesColumn(self._values), TimesColumn(self._deadlines)
        return joined({"id": self._ids, "value": value, "deadline": deadline}, self._others)

    def __repr__(self) -> str:
        return f"Orders ({len(self):,})\n{preview(self._columns()).text()}"

    def _repr_html_(self) -> str:
        return preview(self._columns()).html([("Orders", f"{len(self):,}")], self._sources())
