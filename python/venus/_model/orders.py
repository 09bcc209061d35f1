"""An order book."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from .. import _core
from .._base import arguments
from .._base.messages import Place, Reading, wrong_type
from .._base.types import Amount, Array
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import (
    Column,
    CountColumn,
    FileColumn,
    TimesColumn,
    ValuesColumn,
    as_column,
)
from .._frames.inputs import Named, named_columns
from .._frames.scalars import python_items
from .._frames.table import Columns, Table, Tabular, joined, preview
from .._reading import money, times
from .._reading.source import Habits, Source, Style, day_order, decimal_mark
from . import roles
from .options import Options
from .steps import Keys, Steps

CONTEST_START = "2020-01-01"
NOWHERE = Place()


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

    _values: _core.Values
    _deadlines: _core.Times
    _ids: Column
    _others: Named
    _names: tuple[str, str, str | None]
    """What the input called the value, the deadline and the id."""
    _start: str | None
    _place: Place
    _remarks: tuple[str, ...] = ()
    """How the deadlines were read."""
    _habits = Habits()
    _is_doubted = False
    """Whether the deadlines have had a warning."""
    _steps: Steps | None = None
    _plain_shop: tuple[Any, _core.Shop] | None = None

    def __init__(self, values: Any, deadlines: Any, ids: Any = None) -> None:
        columns = {"value": values, "deadline": deadlines} | ({} if ids is None else {"id": ids})
        self._read(named_columns(columns), Options(), NOWHERE)

    @classmethod
    def _of_columns(
        cls, columns: Named, options: Options, place: Place = NOWHERE, steps: Steps | None = None
    ) -> "Orders":
        orders = cls.__new__(cls)
        orders._read(columns, options, place, steps)
        return orders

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

    @classmethod
    def _of_parts(cls, values: _core.Values, deadlines: _core.Times, **fields: Any) -> "Orders":
        orders = cls.__new__(cls)
        vars(orders).update(
            _values=values,
            _deadlines=deadlines,
            _ids=fields.get("ids", CountColumn(len(values))),
            _others=fields.get("others", []),
            _names=fields.get("names", ("value", "deadline", None)),
            _remarks=fields.get("remarks", ()),
            _habits=fields.get("habits", Habits()),
            _start=fields.get("start"),
            _place=fields.get("place", NOWHERE),
            _steps=fields.get("steps"),
            _is_doubted=fields.get("is_doubted", False),
        )
        return orders

    def _read(
        self, columns: Named, options: Options, place: Place, steps: Steps | None = None
    ) -> None:
        def source_at(at: int, role: str | None, beside: Keys = ()) -> Source:
            source = Source(*columns[at], place, style, beside=beside)
            return steps.of_orders(source, role) if steps else source

        names = [name for name, _ in columns]
        if columns and len(columns[0][1]) > 1_000_000:
            _core.ensure_memory(32 * len(columns[0][1]))
        found = roles.Roles.find(columns, options, place)
        (value, parts, id, *_), factors = found, roles.factors(names, options.names[0], "value")
        deadline = parts[0] or 0
        style = Style(options.dayfirst, options.decimal, is_quiet=options.is_quiet)
        self._values = money.product([source_at(at, "value") for at in factors or [value]])
        beside = times.clocks(names[deadline], columns) if len(columns) > 2 else []
        role = "deadline" if options.default_deadline is None else None
        source = source_at(deadline, role, beside)
        reader = times.Reader(source, "deadline", options.deadline_format)
        if len(parts) == 1:
            try:
                self._deadlines = reader.read(options.default_deadline)
            except InputError as error:
                remedy = ", or pass `default_deadline`" * ("the time is missing" in str(error))
                raise InputError(f"{error}{remedy}") from None
        else:
            with Reading(place):
                split = [None if at is None else source_at(at, role).column for at in parts]
                self._deadlines = convert.deadline_parts(split)
        if names != ["value", "deadline"] and not options.is_quiet:
            roles.doubt(columns, found, options, place, "hours" not in self._deadlines.scale)
        dayfirst = day_order(source.column) if options.dayfirst is None else options.dayfirst
        decimal = options.decimal or decimal_mark(columns[value][1])
        self._habits = Habits(dayfirst, decimal, reader.format)
        self._remarks, self._is_doubted = tuple(reader.remarks), reader.is_doubted
        ids = CountColumn(len(self._values)) if id is None else columns[id][1].owned()
        self._ids = ids.as_ids() if isinstance(ids, FileColumn) else ids
        used = {None if factors else value, id, *parts}
        self._others = [(n, c.owned()) for at, (n, c) in enumerate(columns) if at not in used]
        worth = " * ".join(names[at] for at in factors) if factors else names[value]
        self._names = (worth, names[deadline], None if id is None else names[id])
        self._start = CONTEST_START if len(parts) > 1 and parts[3] is None else None
        self._place = place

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
        if self._steps and option in ("must", "penalty", "after"):
            return self._steps.of_orders(source)
        return source if option == "wait" else self._to_plan(source)

    def _sequence(self, given: Any, option: str) -> Column:
        column, rows = as_column(given, option), self._steps.book_rows if self._steps else None
        if rows is not None and len(rows) and len(column) == rows[-1] + 1:
            return labels.some(column, rows)
        if len(column) != len(self):
            noun = "durations" if option.startswith("t") else "items"
            each = "rows" if self._steps else "orders"
            raise InputError(
                f"`{option}` has {len(column)} {noun} for {len(self)} {each}; give one each"
            )
        return column

    def _to_plan(self, source: Source) -> Source:
        return self._steps.of_rows(source) if self._steps else source

    def _changed(self, **fields: Any) -> "Orders":
        own = {name: getattr(self, f"_{name}") for name in _FIELDS}
        return self._of_parts(**own | fields)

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


_FIELDS: tuple[str, ...] = (
    "values",
    "deadlines",
    "ids",
    "others",
    "names",
    "start",
    "place",
    "remarks",
    "habits",
)
_FIELDS += ("steps", "is_doubted")
