"""Which rows of a book are one order, in which turn they come, and which are done."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.messages import Place, warn
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, positions
from .._frames.display import label
from .._frames.labels import Coded
from .._reading import names
from .._reading.source import Source

MOST_STEPS = 2_000_000
_CHOICE = re.compile(r"primary|alternat|preferred|is.?default|\balt\b", re.I)
Keys = Sequence[tuple[str, Column]]


class Steps:
    """It is filled in as the book is read, and serves while the options are."""

    order: Array
    """A number for each row's order."""
    turn: Array
    done: Array
    after: Coded
    """The numbers of the orders that each row's order comes after."""
    parts: Coded
    """The same for each row by itself."""
    is_unstarted: Array | None = None
    """Whether each row's status says that it has not begun."""
    numbers: Column | None = None
    """The steps' numbers, as they were written."""
    book_rows: Array | None = None
    """With a routing, each row's row in the book."""
    routing: Any = None

    def __init__(self, ids: Source, keys: Keys, place: Place, *, is_by_id: bool) -> None:
        """Without `is_by_id`, each row is an order. Orders with different `keys` are apart."""
        check_size(count := len(ids.column))
        self.ids, self.order = ids.column, np.arange(count, dtype=np.uint32)
        self.keys, self.groups = keys, np.zeros(count, np.uint32)
        for _, column in keys:
            self.groups = labels.combined(self.groups, labels.keyed(column)[0].codes)[0]
        if is_by_id:
            (codes, items), firsts = labels.keyed(ids.column)
            if None in items:
                cause = "the id is missing; write each order's id on all of its rows"
                raise ids.error(firsts[items.index(None)], cause)
            names.doubt_twins(ids, items, firsts, "orders")
            self.order = labels.combined(self.groups, codes)[0]
        self.turn, self.done = np.zeros(count, np.uint32), np.zeros(count, bool)
        self.after = self.parts = Coded(self.turn, [[]])
        self.empty = dict[str, tuple[Array, Source]]()
        """For the value and the deadline, the rows of orders that have none, and its column."""
        self.place = replace(place, step_of=self.name)

    def name(self, row: int) -> str:
        parts = zip(("order", "step"), (self.ids, self.numbers), strict=True)
        cells = [(noun, labels.at(column, row)) for noun, column in parts if column is not None]
        return ", ".join(
            f"{noun} {label(cell)}" for noun, cell in cells if not labels.is_missing(cell)
        )

    def of_orders(self, source: Source, role: str | None = None) -> Source:
        """The column with each order's first cell in its empty ones. An order that has none of a
        `role` gets a stand-in, until `settle` has found out whether it may do without."""
        filled, rows = labels.filled(source.column)[0], np.arange(len(self.order))
        if len(filled) in (0, len(rows)):
            return source
        firsts = np.full(len(rows), -1)
        firsts[self.order[filled[::-1]]] = filled[::-1]
        found = firsts[self.order]
        found[filled] = filled
        if role and (found < 0).any():
            self.empty[role] = (found < 0) | self.lacking(role), source
        return source.rows(np.where(found < 0, filled[0] if role else rows, found))

    def lacking(self, role: str) -> Array:
        return self.empty[role][0] if role in self.empty else np.zeros(len(self.order), bool)

    def of_rows(self, source: Source) -> Source:
        """The column without the cells of rows that are done, which may be empty or out of date."""
        if self.done.all() or not self.done.any():
            return source
        return source.rows(np.where(self.done, self.done.argmin(), np.arange(len(self.done))))

    def check_agreement(self, role: str, column: str | None, *parts: Array) -> None:
        """`parts` have what was read for each row."""
        firsts = np.zeros(len(self.order), np.int64)
        firsts[self.order[::-1]] = np.arange(len(self.order))[::-1]
        for part in parts:
            if len(rows := np.flatnonzero(part != part[firsts[self.order]])):
                where = self.place.rows([int(firsts[self.order[rows[0]]]), int(rows[0])], 2, column)
                raise InputError(
                    f"{where}: these rows of one order disagree on its {role}; write it alike on "
                    "each, or on the first alone"
                )

    def repeat(self, rows: Array, place: Place) -> None:
        """Makes a row for each of `rows`."""
        self.book_rows, self.ids = rows, labels.repeated(self.ids, rows)
        self.order, self.groups, self.done = self.order[rows], self.groups[rows], self.done[rows]
        self.turn, self.after = positions(np.arange(len(rows))), self.after.take(rows)
        self.parts = self.parts.take(rows)
        self.keys = [(name, labels.repeated(column, rows)) for name, column in self.keys]
        self.empty = {
            role: (cells[rows], source.rows(rows)) for role, (cells, source) in self.empty.items()
        }
        joined = {
            name: replace(source, step_of=self.name)
            for name, source in (place.joined or {}).items()
        }
        self.place = replace(place, step_of=self.name, joined=joined)

    def read_turns(self, source: Source) -> None:
        self.numbers = source.column.as_ids()
        codes, items, firsts = labels.distinct(source.column)
        turns = [None if item is None else names.turn(item) for item in items]
        for item, turn, row in zip(items, turns, firsts, strict=True):
            if turn is None:
                fault = "the step is missing" if item is None else f"{item!r} is no step"
                raise source.error(row, f"{fault}; number each order's steps, such as 10, 20, 30")
        self.turn = positions(np.unique(np.array(turns, object), return_inverse=True)[1])[codes]

    def doubt_alternatives(self, columns: Keys, at: Any) -> None:
        """Warns where rows with one number look like one step on either of two machines."""
        codes, firsts = labels.combined(self.order, self.turn)
        if len(firsts) == len(codes):
            return
        for name in (name for name, _ in columns if name != at and _CHOICE.search(name)):
            rows = np.flatnonzero(codes == np.bincount(codes).argmax())[:2].tolist()
            return warn(
                f"{self.place.rows(rows, 2, None)}: rows with one step number all run, side by "
                f'side; if "{name}" marks them as alternatives, keep one, and list its machines '
                "in `allowed`"
            )

    def orders_named(self, source: Source) -> Coded:
        (codes, items, _), (ids, _) = labels.distinct(source.column), labels.keyed(self.ids)
        index, orders = names.Index(ids.items), dict[tuple[int, int | None], set[int]]()
        for row in np.unique(self.order, return_index=True)[1].tolist():
            own = orders.setdefault((int(self.groups[row]), int(ids.codes[row])), set())
            own.add(int(self.order[row]))
        (codes_of_rows, firsts), lists = labels.combined(self.groups, codes), dict[Any, int]()
        numbers = []
        for row in firsts.tolist():
            parts, item = set[int](), items[codes[row]]
            for id in [] if item is None else names.listed(item, _knows(index)):
                if not (found := orders.get((int(self.groups[row]), index.find(id)))):
                    cause = f"there is no order {id!r}; add it, or leave it out if it is finished"
                    raise source.error(row, cause)
                parts |= found
            numbers.append(lists.setdefault(tuple(sorted(parts)), len(lists)))
        return Coded(np.array(numbers, np.uint32)[codes_of_rows], list(map(list, lists)))

    def settle(self) -> None:
        """Only a part of another order, or one that is done, may lack a value or a deadline."""
        has_work = np.bincount(self.order, ~self.done, len(self.order)) > 0
        has_work[[part for parts in self.after.items + self.parts.items for part in parts]] = False
        for role, (is_empty, source) in self.empty.items():
            if len(rows := np.flatnonzero(is_empty & has_work[self.order])):
                remedy = ", or pass `default_deadline`" * (role == "deadline")
                cause = f"the order's {role} is missing; write it on one of its rows{remedy}"
                raise self.place.error(rows[0], source.name, cause)

    def shown_numbers(self) -> Column | None:
        """A routing with no numbers has its steps counted."""
        if self.numbers is not None or self.book_rows is None:
            return self.numbers
        firsts = np.searchsorted(self.book_rows, self.book_rows)
        return ArrayColumn(np.arange(len(firsts)) - firsts + 1)


def _knows(index: names.Index) -> Callable[[str], bool]:
    return lambda text: labels.key(text) in index.places


def check_size(count: int) -> None:
    if count > MOST_STEPS:
        raise InputError(
            f"the book has {count:,} steps, over the limit of {MOST_STEPS:,}; leave out the orders "
            "that are due last, or split it"
        )
