"""A column to be read, with all the evidence of how."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from .._base import arguments
from .._base.messages import Place, Reading, warn
from .._base.types import Array
from .._core import InputError, RowError
from .._frames import labels
from .._frames.columns import Column, as_column
from .content import Content

_Read = TypeVar("_Read")


class Habits(NamedTuple):
    """What a book has settled. It decides where another column reads two ways."""

    dayfirst: bool | None = None
    decimal: str | None = None
    format: str | None = None
    """That of its deadlines, as `deadline_format` names it."""


class Style(NamedTuple):
    """`dayfirst` and `decimal` are the user's own, and so bind every column."""

    dayfirst: bool | None = None
    decimal: str | None = None
    habits: Habits = Habits()
    is_quiet: bool = False
    units: Mapping[str, str] = {}
    """The option, by the names that the columns have."""


@dataclass(slots=True)
class Source:
    name: str | None
    column: Column
    place: Place
    style: Style
    is_named: bool = True
    """Whether `name` is the user's header, and not an option's name."""
    beside: Sequence[tuple[str, Column]] = ()
    """The table's other columns."""
    _content: Content | None = field(default=None, init=False)

    @classmethod
    def single(cls, item: Any, where: str, style: Style) -> "Source":
        column = as_column([arguments.unwrapped(item)], "item")
        return cls(None, column, Place(where, unit=""), style, is_named=False)

    @property
    def content(self) -> Content:
        if self._content is None:
            self._content = Content(self.column)
        return self._content

    @property
    def header(self) -> str:
        return (self.is_named and self.name) or ""

    @property
    def unit(self) -> str:
        """What the option `units` says, or else a row of units under the header."""
        return self.style.units.get(self.header) or self.column.unit

    def rows(self, rows: Array) -> "Source":
        beside = [(name, labels.some(column, rows)) for name, column in self.beside]
        column = labels.some(self.column, rows)
        return replace(self, column=column, place=self.place.of(rows), beside=beside)

    def filled(self) -> tuple[Array, "Source"]:
        """The rows whose cells are not empty, and those."""
        rows = labels.filled(self.column)[0]
        return rows, self if len(rows) == len(self.column) else self.rows(rows)

    def read(self, how: Callable[[bool | None, str | None], _Read], noun: str = "") -> _Read:
        """`how(dayfirst, decimal)`. The column's own evidence goes before the book's habits."""
        dayfirst, decimal, habits, *_ = self.style
        with Reading(self.place, self.name, noun):
            try:
                return how(dayfirst, decimal)
            except RowError as error:
                mark = decimal or self.column.decimal or habits.decimal
                usual = habits.dayfirst if dayfirst is None else dayfirst, mark
                if usual == (dayfirst, decimal) or not re.search(
                    "`(dayfirst|decimal)", error.args[2]
                ):
                    raise
                return how(*usual)

    def warn(self, row: int, doubt: str) -> None:
        if not self.style.is_quiet:
            warn(f"{self.place.rows([row], 1, self.name)}: {doubt}")

    def error(self, row: int, cause: str) -> InputError:
        return self.place.error(row, self.name, cause)
