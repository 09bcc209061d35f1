"""Results with named columns."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.storage import stored_form
from .._base.types import Array, Library
from . import display, export
from .columns import Column, read_only

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    import pyarrow as pa

Columns = dict[str, Column]


class Tabular(ABC):
    """Anything that converts to a data frame."""

    _has_fresh_columns = False
    """Whether each call of `_columns` makes new arrays."""

    @abstractmethod
    def _columns(self) -> Columns: ...

    def _frame(self, library: Library) -> Any:
        return as_frame(self._columns(), library, is_fresh=self._has_fresh_columns)

    def __reduce__(self) -> Any:
        return stored_form(self)

    def __arrow_c_stream__(self, requested_schema: object = None) -> Any:
        """Lets DuckDB, Polars and others read the rows directly. It needs PyArrow or Polars."""
        return self._frame(export.arrow_library()).__arrow_c_stream__(requested_schema)

    def to_pandas(self) -> "pd.DataFrame":
        """Return the rows as a pandas frame.

        >>> venus.Orders([90, 50], [236, 32]).to_pandas()
           id  value  deadline
        0   1     90       236
        1   2     50        32
        """
        frame: pd.DataFrame = self._frame("pandas")
        return frame

    def to_polars(self) -> "pl.DataFrame":
        """Return the rows as a Polars frame.

        >>> venus.Orders([90, 50], [236, 32]).to_polars().rows()
        [(1, 90, 236), (2, 50, 32)]
        """
        frame: pl.DataFrame = self._frame("polars")
        return frame

    def to_arrow(self) -> "pa.Table":
        """Return the rows as a PyArrow table.

        >>> venus.Orders([90, 50], [236, 32]).to_arrow().column_names
        ['id', 'value', 'deadline']
        """
        return self._frame("pyarrow")


class Table(Tabular):
    """The result of an analysis. `table["name"]` is a read-only NumPy array.

    >>> table = venus.compare([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> table.columns, len(table)
    (['policy', 'loss'], 4)
    >>> table["loss"].tolist()
    [50, 120, 70, 140]
    """

    def __init__(self, _columns: Columns) -> None:
        self._named = _columns
        self._arrays: dict[str, Array] = {}

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._named)

    def __getitem__(self, name: str) -> Array:
        if name not in self._named:
            raise KeyError(f"there is no column {name!r}; the columns are {self.columns}")
        if name not in self._arrays:
            self._arrays[name] = read_only(self._named[name].array())
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._named

    def __iter__(self) -> Any:
        return iter(self._named)

    def __len__(self) -> int:
        return len(next(iter(self._named.values())))

    def _columns(self) -> Columns:
        return self._named

    def __repr__(self) -> str:
        return preview(self._named).text()

    def _repr_html_(self) -> str:
        return preview(self._named).html()


def as_frame(columns: Columns, library: Library, *, is_fresh: bool = False) -> Any:
    natives = {name: column.native(library) for name, column in columns.items()}
    return export.frame(natives, library, is_fresh=is_fresh)


def joined(ours: Columns, theirs: Iterable[tuple[str, Column]]) -> Columns:
    """Both sets of columns. A name of theirs that is taken gets `_input` added."""
    columns, theirs = dict(ours), list(theirs)
    reserved = {name for name, _ in theirs}
    latest = dict[str, str]()
    for given, column in theirs:
        name = latest.get(given, given)
        while name in columns or (name != given and name in reserved):
            name += "_input"
        columns[name], latest[given] = column, name
    return columns


def preview(columns: Columns, *, whole: bool = False) -> display.Preview:
    count = len(next(iter(columns.values())))

    def part(first: int, end: int) -> Columns:
        return {name: column.take(np.arange(first, end)) for name, column in columns.items()}

    return display.Preview(count, part, whole=whole)
