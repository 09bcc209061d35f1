"""Columns from any source, behind one small interface."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Set
from functools import cached_property
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .. import _core
from .._base import zones
from .._base.messages import wrong_type
from .._base.types import Array, Library
from .._core import InputError
from . import export

_PLAIN = (np.dtype(np.int64), np.dtype(np.float64))


class Column(ABC):
    zone: str | None = None
    """The zone of a column of instants, whose `array` is in UTC."""
    unit = ""
    """What a row of units under a file's header says."""
    decimal: str | None = None
    """The decimal mark, where that is settled for more cells than these."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def array(self) -> Array: ...

    @abstractmethod
    def take(self, rows: Array) -> "Column": ...

    def owned(self) -> "Column":
        """The column, safe from later changes to the caller's data."""
        return self

    def as_ids(self) -> "Column":
        """Like `owned`, but `007` stays as it was typed."""
        return self.owned()

    def source(self) -> Array | _core.Cells:
        """The form to read values or times from."""
        return self.array()

    def native(self, library: Library) -> Any:
        return export.series(self.array(), self.zone, library)

    def field(self) -> "_core._Field":
        """The form to make text from."""
        return as_field(self.array(), self.zone, strict=False)


class ArrayColumn(Column):
    def __init__(self, data: Array, zone: str | None = None) -> None:
        self.data, self.zone = data, zone

    def __len__(self) -> int:
        return len(self.data)

    def array(self) -> Array:
        return self.data

    def take(self, rows: Array) -> Column:
        return ArrayColumn(taken(self.data, rows), self.zone)

    def owned(self) -> Column:
        data = self.data
        is_swapped = data.dtype.kind in "iufmMU" and not data.dtype.isnative
        return ArrayColumn(native(data) if is_swapped else taken(data), self.zone)


class SeriesColumn(Column):
    """A column of a data frame. It keeps its type on the way back to its own library."""

    def __init__(self, series: nw.Series[Any]) -> None:
        self.series = series
        if isinstance(series.dtype, nw.Datetime):
            # Narwhals gives a fixed offset by its label.
            own = getattr(getattr(series.to_native(), "dtype", None), "tz", None)
            self.zone = zones.name_of(own or series.dtype.time_zone)

    def __len__(self) -> int:
        return len(self.series)

    def array(self) -> Array:
        series, dtype = self.series, self.series.dtype
        if dtype == nw.Date:
            return series.cast(nw.Datetime("ms")).to_numpy()
        if dtype == nw.Datetime and self.zone and series.implementation.is_pandas_like():
            return export.instants(series.to_native())
        if dtype.is_float() or dtype in (nw.Datetime, nw.Duration):
            return series.to_numpy()
        if dtype in (nw.Int128, nw.UInt128) or not (dtype.is_integer() or dtype == nw.Boolean):
            return objects(series.to_list())
        return objects(series.to_list()) if series.null_count() else series.to_numpy()

    def source(self) -> Array | _core.Cells:
        return self._source

    @cached_property
    def _source(self) -> Array | _core.Cells:
        if self.series.dtype == nw.Decimal:
            # Text is far quicker than a Python object for each amount.
            texts = self.series.cast(nw.String).fill_null("").to_list()
            return _core.Cells.from_state(texts, "n" * len(texts))
        return self.array()

    def take(self, rows: Array) -> Column:
        return SeriesColumn(self.series[rows.astype(np.int64)])

    def owned(self) -> Column:
        series = self.series
        if series.implementation.is_pandas_like():
            return SeriesColumn(nw.from_native(series.to_native().copy(), series_only=True))
        # Polars and Arrow never change a column, but one of these may be a view of a NumPy array.
        if series.dtype.is_numeric() or series.dtype.is_temporal():
            return self.take(np.arange(len(series)))
        return SeriesColumn(series)

    def native(self, library: Library) -> Any:
        converted = export.convert(self.series, library)
        return super().native(library) if converted is None else converted


class PandasColumn(SeriesColumn):
    """A pandas column of a common type. Narwhals costs more than a small solve, so it waits."""

    def __init__(self, data: Any) -> None:
        self.data = data

    @staticmethod
    def holds(dtype: Any) -> bool:
        is_numpy = isinstance(dtype, np.dtype)
        return dtype.kind in "iufbmM" if is_numpy else dtype.name in ("str", "string")

    @cached_property
    def series(self) -> nw.Series[Any]:  # type: ignore[override]
        return nw.from_native(self.native("pandas"), series_only=True)  # type: ignore[no-any-return]

    def __len__(self) -> int:
        return len(self.data)

    def array(self) -> Array:
        return self.data if isinstance(self.data, np.ndarray) else super().array()

    def source(self) -> Array:
        return self.array()

    def take(self, rows: Array) -> Column:
        return PandasColumn(taken(self.data, rows))

    def owned(self) -> Column:
        return PandasColumn(taken(self.data))

    def native(self, library: Library) -> Any:
        if library != "pandas":
            return super().native(library)
        return export.library(library).Series(self.data, copy=False)


class TextColumn(Column):
    """Cells of a file, as text."""

    def __init__(self, text: _core.Cells) -> None:
        self.text = text

    def __len__(self) -> int:
        return len(self.text)

    def array(self) -> Array:
        return self.text.texts()

    def take(self, rows: Array) -> Column:
        return TextColumn(self.text.take(positions(rows)))

    def source(self) -> _core.Cells:
        return self.text

    def field(self) -> _core.Cells:
        return self.text

    def native(self, library: Library) -> Any:
        column = export.texts(self.text.packed, library)
        return super().native(library) if column is None else column


class FileColumn(TextColumn):
    """Cells of a file, which come out as numbers or dates if all of them are."""

    def __init__(self, text: _core.Cells, decimal: str | None, unit: str = "") -> None:
        self.text, self.decimal, self.unit = text, decimal, unit

    @cached_property
    def typed(self) -> Column:
        data = self.text.infer(self.decimal)
        return TextColumn(self.text) if data is None else ArrayColumn(data)

    def array(self) -> Array:
        return self.typed.array()

    def take(self, rows: Array) -> Column:
        return self.typed.take(rows)

    def native(self, library: Library) -> Any:
        return self.typed.native(library)

    def as_ids(self) -> Column:
        numbers = self.text.identifiers()
        return TextColumn(self.text) if numbers is None else ArrayColumn(numbers)


class ValuesColumn(Column):
    def __init__(self, values: _core.Values) -> None:
        self.values = values

    def __len__(self) -> int:
        return len(self.values)

    def array(self) -> Array:
        return self.values.array()

    def take(self, rows: Array) -> Column:
        return ValuesColumn(self.values.take(positions(rows)))

    def field(self) -> _core.Values:
        return self.values


class TimesColumn(Column):
    def __init__(self, times: _core.Times) -> None:
        self.times, self.zone = times, times.zone

    def __len__(self) -> int:
        return len(self.times)

    def array(self) -> Array:
        return self.times.array()

    def take(self, rows: Array) -> Column:
        return TimesColumn(self.times.take(positions(rows)))


class CountColumn(Column):
    """The default ids, 1 to N."""

    def __init__(self, count: int) -> None:
        self.count = count

    def __len__(self) -> int:
        return self.count

    def array(self) -> Array:
        return np.arange(1, self.count + 1, dtype=np.int64)

    def take(self, rows: Array) -> Column:
        return ArrayColumn(rows.astype(np.int64) + 1)


class CodedColumn(Column):
    """A few distinct items, and for each row the position of its own."""

    def __init__(self, items: Array, codes: Array) -> None:
        self.items, self.codes = items, codes

    def __len__(self) -> int:
        return len(self.codes)

    def array(self) -> Array:
        return self.items.take(self.codes)

    def take(self, rows: Array) -> Column:
        return CodedColumn(self.items, self.codes[rows])

    def native(self, library: Library) -> Any:
        return export.take(export.series(self.items, None, library), self.codes, library)

    def field(self) -> tuple[_core.Cells, Array]:
        return as_cells(self.items, strict=False), native(self.codes, np.int64)


def as_column(data: Any, name: str) -> Column:
    """A view of one column of the caller's data."""
    if isinstance(data, np.ndarray):
        if data.ndim != 1:
            raise InputError(f"`{name}` has the shape {data.shape}; give one item for each order")
        if isinstance(data, np.ma.MaskedArray):
            return as_column(data.tolist(), name) if data.mask.any() else ArrayColumn(data.data)
        return ArrayColumn(np.asarray(data))
    if not isinstance(data, list | tuple):
        if nw.dependencies.is_pandas_series(data) and PandasColumn.holds(data.dtype):
            return PandasColumn(data.values)
        series = nw.from_native(export.in_plain_types(data), series_only=True, pass_through=True)
        if isinstance(series, nw.Series):
            return SeriesColumn(series)
        if hasattr(data, "to_pylist"):
            return as_column(export.chunked(data), name)
        if hasattr(data, "to_series"):
            return as_column(data.to_series(), name)
        if isinstance(data, str | bytes | Mapping | Set) or not isinstance(data, Iterable):
            raise wrong_type(name, "a sequence with one item for each order", data)
    items = list(data)
    numbers = _core.numbers(items)
    return ArrayColumn(objects(items) if numbers is None else numbers)


def emptied(column: Column, is_empty: Array) -> Column:
    """A column of times or numbers, with some cells left empty."""
    data = column.array()
    nothing = np.datetime64("NaT", "us") if data.dtype.kind == "M" else np.nan
    return ArrayColumn(np.where(is_empty, nothing, data), column.zone)


def objects(items: list[Any]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items))


def positions(rows: Array) -> Array:
    return np.ascontiguousarray(rows, dtype=np.uint32)


def taken(data: Any, rows: Array | None = None) -> Any:
    """The items at `rows`, or a copy of all. The core moves many words faster than NumPy does."""
    is_long = isinstance(data, np.ndarray) and len(data if rows is None else rows) > 1 << 17
    if not (is_long and data.dtype.kind in "iufmM" and data.itemsize == 8):
        return data.copy() if rows is None else data.take(rows)
    words = native(data.view(np.int64))
    return _core.gather(words, None if rows is None else positions(rows)).view(data.dtype)


def plain_numbers(data: Array) -> Array | None:
    """The array as the core takes it, if it holds numbers that fit `int64` or `float64`."""
    if data.dtype in _PLAIN and data.flags.c_contiguous and data.flags.aligned:
        return data
    kind = data.dtype.kind
    if kind == "O":
        return _core.numbers(data.tolist())
    if kind not in "iuf" or (kind == "u" and data.itemsize == 8 and data.max(initial=0) >= 2**63):
        return None
    with np.errstate(over="ignore"):
        return native(data, np.float64 if kind == "f" else np.int64)


def native(data: Array, dtype: Any = None) -> Array:
    """The array as Rust can read it: contiguous, aligned, and in this machine's byte order."""
    return np.require(data, dtype or data.dtype.newbyteorder("="), ["C", "A"])


def as_field(data: Array, zone: str | None, *, strict: bool) -> "_core._Field":
    kind = data.dtype.kind
    if kind == "M":
        return native(data, "M8[us]").view(np.int64), zone
    if kind == "b" and not strict:
        return native(data)
    if kind != "O" and (numbers := plain_numbers(data)) is not None:
        return numbers
    items = (data.astype("m8[us]") if kind == "m" else data).tolist()
    return _core.Cells.from_objects(items, strict)


def as_cells(data: Array, zone: str | None = None, *, strict: bool) -> _core.Cells:
    field = as_field(data, zone, strict=strict)
    return field if isinstance(field, _core.Cells) else _core.to_cells(field)


def read_only(data: Array) -> Array:
    view = data.view()
    view.flags.writeable = False
    return view
