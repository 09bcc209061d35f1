"""A table with the steps of each product, and its join to a book."""

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import Column, FileColumn
from .._frames.inputs import Named
from .._options.options import PER_STEP, Options
from .._reading import names, tables
from .._reading.source import Source, Style
from . import derived
from .steps import check_size


class Routing(NamedTuple):
    columns: Named
    on: int
    """The position of the column of products."""
    place: Place = Place("`routing`")

    @classmethod
    def read(cls, options: Options, encoding: str | None) -> "Routing":
        if not (on := options.columns("routing_on")):
            raise InputError("`routing` needs the column that joins it to the orders: `routing_on`")
        own = [option for option in (options.step, options.at) if isinstance(option, str)]
        forms: Any = [("names", [*on, *map(arguments.text, own)])]
        columns, place, _ = tables.read(
            options.routing, "routing", forms, options.decimal, encoding
        )
        try:
            found = [
                _core.find_column([name for name, _ in columns], title, "routing_on")
                for title in on
            ]
        except InputError as error:
            raise InputError(place.within(str(error))) from None
        key = (
            "/".join(columns[at][0] for at in found),
            derived.joined_key(columns, on, "routing_on"),
        )
        columns = [key, *(column for at, column in enumerate(columns) if at not in found)]
        return cls([(name, _settled(column.owned())) for name, column in columns], 0, place)

    def rows_for(self, products: Source) -> tuple[Array, Array]:
        """For each step of each product, the product's row and the routing's."""
        listed = Source(*self.columns[self.on], self.place, Style())
        (codes, known), firsts = labels.keyed(listed.column)
        if None in known:
            cause = "the product is missing; write it on each row of the routing"
            raise listed.error(firsts[known.index(None)], cause)
        names.doubt_twins(listed, known, firsts, "products")
        (asked, items), firsts = labels.keyed(products.column)
        index = names.Index(known)
        found = [None if item is None else index.find(item) for item in items]
        if None in found:
            item = items[at := found.index(None)]
            fault = "the product is missing" if item is None else f"product {item!r} has no routing"
            raise products.error(firsts[at], f"{fault}; correct it, or add its steps to `routing`")
        own, sizes = np.array(found, np.int64)[asked], np.bincount(codes, minlength=len(known))
        check_size(int(sizes[own].sum()))
        rows = np.repeat(np.arange(len(own)), sizes[own])
        turns = np.arange(len(rows)) - np.searchsorted(rows, rows)
        places = (sizes.cumsum() - sizes)[own][rows] + turns
        return rows, np.argsort(codes, kind="stable")[places]

    def others(self, rows: Array, headers: list[str], options: Options, t: Any) -> Named:
        """Its other columns at `rows`, named apart from the book's `headers`."""
        asked = [
            option
            for option in (t, *(getattr(options, option) for option in PER_STEP))
            if isinstance(option, str)
        ]
        columns = [column for at, column in enumerate(self.columns) if at != self.on]
        for name in (name for name, _ in columns if name in headers and name in asked):
            raise InputError(f'both the orders and `routing` have a column "{name}"; rename one')
        return [
            (f"{name} (routing)" if name in headers else name, labels.repeated(column, rows))
            for name, column in columns
        ]


def _settled(column: Column) -> Column:
    """Numbers whose decimal mark the whole table has settled, and not only the rows used."""
    if isinstance(column, FileColumn) and column.decimal is None:
        return FileColumn(column.text, column.text.mark(), column.unit)
    return column
