"""Whatever the user calls their orders, as named columns."""

import dataclasses
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from operator import attrgetter, itemgetter, methodcaller
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .._base.arguments import text
from .._base.messages import printable, wrong_type
from .._core import InputError
from . import export
from .columns import Column, PandasColumn, SeriesColumn, as_column

Named = list[tuple[str, Column]]

_FIELDS = {2: ("value", "deadline"), 4: ("value", "day", "month", "hour")}
_SHAPES = "(value, deadline) or (value, day, month, hour)"


def named_columns(orders: Any, hints: Iterable[object] = ()) -> Named:
    """`hints` are names that the caller uses, which an empty list of rows is taken to have."""
    columns = [(text(name), column) for name, column in _columns(orders, hints)]
    for name, column in columns[1:]:
        if len(column) != len(columns[0][1]):
            counts = (
                f'"{columns[0][0]}" has {len(columns[0][1])} items but "{name}" has {len(column)}'
            )
            raise InputError(printable(f"{counts}; give every column one item for each order"))
    return columns


def _columns(orders: Any, hints: Iterable[object]) -> Named:
    if isinstance(orders, Mapping):
        return _named(orders.items())
    if isinstance(orders, np.ndarray):
        return _of_array(orders)
    if isinstance(orders, str | bytes | os.PathLike | io.IOBase):
        raise TypeError("`orders` is an open file or bytes; read it with venus.parse_file")
    if not isinstance(orders, list | tuple):
        if nw.dependencies.is_pandas_dataframe(orders):
            return _of_pandas(orders)
        if type(orders).__name__ == "RecordBatch":
            return _named(zip(orders.schema.names, orders.columns, strict=True))
        if nw.dependencies.is_pyarrow_table(orders):
            return _named(zip(orders.column_names, orders.columns, strict=True))
        frame = nw.from_native(orders, pass_through=True)
        if isinstance(frame, nw.DataFrame):
            return [(name, SeriesColumn(frame.get_column(name))) for name in frame.columns]
        if nw.dependencies.is_dask_dataframe(orders):
            raise TypeError("`orders` is a Dask frame; compute it first, or use venus.dask")
        if isinstance(frame, nw.LazyFrame):
            return _columns(frame.collect().to_native(), hints)
        if hasattr(orders, "__arrow_c_stream__") and not hasattr(orders, "dtype"):
            return _columns(export.from_stream(orders), hints)
        if not isinstance(orders, Iterable):
            raise wrong_type("orders", "Orders, a table, or an iterable of rows", orders)
    rows = list(orders)
    if not rows:
        value, deadline, *others = [*hints] or [None, None]
        names = [value or "value", deadline or "deadline", *filter(None, others)]
        return _named((name, []) for name in dict.fromkeys(names))
    return _of_rows(rows)


def _named(columns: Iterable[tuple[object, Any]]) -> Named:
    return [(str(name), as_column(data, str(name))) for name, data in columns]


def _of_pandas(frame: Any) -> Named:
    # A named index is data, such as the ids after `set_index`.
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    named = _named((name, frame.index.get_level_values(name)) for name in levels)
    # A series for each column costs more than a small solve, and only a private method avoids it.
    try:
        arrays = list(
            zip(map(str, frame.columns.tolist()), frame._iter_column_arrays(), strict=True)
        )
    except (AttributeError, TypeError, ValueError):
        return named + _named(frame.items())
    for at, (name, data) in enumerate(arrays):
        if not PandasColumn.holds(dtype := data.dtype):
            named.append((name, as_column(frame.iloc[:, at], name)))
        else:
            named.append((name, PandasColumn(np.asarray(data) if dtype.kind in "mM" else data)))
    return named


def _of_array(array: Any) -> Named:
    if array.dtype.names:
        return _named((name, array[name]) for name in array.dtype.names)
    if array.ndim == 1 and (array.size == 0 or array.dtype.kind == "O"):
        return _columns(array.tolist(), ())
    if array.ndim != 2 or array.shape[1] not in _FIELDS:
        raise InputError(f"the array has the shape {array.shape}; each row must be {_SHAPES}")
    array = np.asarray(array) if isinstance(array, np.matrix) else array
    return _named(zip(_FIELDS[array.shape[1]], array.T, strict=True))


def _of_rows(rows: list[Any]) -> Named:
    first = rows[0]
    if isinstance(first, Mapping):
        _all_are(rows, Mapping, "a dict, as the first is")
        keys = dict.fromkeys(chain.from_iterable(rows))
        return _named((key, list(map(methodcaller("get", key), rows))) for key in keys)
    if dataclasses.is_dataclass(first) or hasattr(first, "_fields"):
        _all_are(rows, type(first), f"a {type(first).__name__}, as the first is")
        names = getattr(first, "_fields", None) or [f.name for f in dataclasses.fields(first)]
        return _named((name, list(map(attrgetter(name), rows))) for name in names)
    _all_are(rows, (tuple, list, np.ndarray), _SHAPES)
    widths = np.fromiter(map(len, rows), dtype=np.int64, count=len(rows))
    row = int(np.argmax(widths != len(first))) if len(first) in _FIELDS else 0
    if row or len(first) not in _FIELDS:
        raise InputError(f"row {row} has {widths[row]} items; all rows must be either {_SHAPES}")
    fields = enumerate(_FIELDS[len(first)])
    return _named((name, list(map(itemgetter(at), rows))) for at, name in fields)


def _all_are(rows: Sequence[Any], kind: Any, description: str) -> None:
    fits = list(map(isinstance, rows, repeat(kind)))
    if not all(fits):
        row = fits.index(False)
        raise TypeError(f"row {row} must be {description}, not {type(rows[row]).__name__}")
