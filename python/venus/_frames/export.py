"""Columns and tables in the data frame libraries' own types."""

import importlib.util
from collections.abc import Callable
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .._base import zones
from .._base.messages import optional
from .._base.types import Array, Library


def library(name: Library) -> Any:
    return optional(name, f"a {name} table")


def frame(columns: dict[str, Any], name: Library, *, is_fresh: bool) -> Any:
    """Only pandas lets its user change a column, so only it gets a copy of those that we keep."""
    module = library(name)
    if name == "pandas":
        return module.DataFrame(columns, copy=not is_fresh)
    return module.table(columns) if name == "pyarrow" else module.DataFrame(columns)


def series(data: Array, zone: str | None, name: Library) -> Any:
    module = library(name)
    if name == "pandas":
        if data.dtype.kind == "O":
            # Whole numbers with gaps would become floats, and lose digits.
            whole = module.api.types.infer_dtype(data) == "integer" and module.isna(data).any()
            return (
                module.Series(module.array(data)) if whole else module.Series(data).infer_objects()
            )
        column = module.Series(data, copy=False)
        return column.dt.tz_localize("UTC").dt.tz_convert(zones.tzinfo(zone)) if zone else column
    make = module.array if name == "pyarrow" else module.Series
    if data.dtype.kind == "O":
        return _typed(make, data.tolist())
    if data.dtype.kind in "mM" and not data.dtype.str.endswith(("ms]", "us]", "ns]")):
        data = data.astype(f"{data.dtype.kind}8[us]")
    data = np.ascontiguousarray(data)
    is_dated = data.dtype.kind == "M" and data.dtype.isnative
    if is_dated and data.view(np.int64).min(initial=0) > np.iinfo(np.int64).min:
        # Both libraries are slow to look for missing dates, and there are none.
        kind = module.timestamp if name == "pyarrow" else module.Datetime
        column = make(data.view(np.int64)).cast(kind(np.datetime_data(data.dtype)[0]))
    else:
        column = make(data)
    if not zone:
        return column
    if name == "pyarrow":
        return column.cast(module.timestamp(column.type.unit, zone))
    try:
        return column.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
    except module.exceptions.ComputeError:
        # Polars has no zone for an offset such as +05:30. The instants stay the same.
        return column.dt.replace_time_zone("UTC")


def texts(pack: Callable[[], list[Array] | None], name: Library) -> Any:
    """A column of text by way of Arrow, with no Python object for each cell, or `None`."""
    if not importlib.util.find_spec("pyarrow") or not (packed := pack()) or not packed[1].size:
        return None
    pa, (offsets, data) = library("pyarrow"), packed
    filled = offsets[1:] > offsets[:-1]
    valid = None if filled.all() else pa.py_buffer(np.packbits(filled, bitorder="little"))
    column = pa.StringArray.from_buffers(
        len(filled), pa.py_buffer(offsets), pa.py_buffer(data), valid
    )
    if name == "pyarrow":
        return column
    return column.to_pandas() if name == "pandas" else library(name).from_arrow(column)


def take(column: Any, rows: Array, name: Library) -> Any:
    if name == "pandas":
        return library(name).Series(column.array.take(rows), dtype=column.dtype)
    return column.take(rows) if name == "pyarrow" else column.gather(rows)


def _typed(make: Any, items: list[Any]) -> Any:
    """A typed column. Items of mixed types, which these libraries refuse, become text."""
    try:
        return make(items)
    except (TypeError, ValueError, OverflowError):
        return make([None if item is None else str(item) for item in items])


def convert(column: nw.Series[Any], name: Library) -> Any:
    """The series in another library, or `None` if the two cannot agree on it."""
    if str(column.implementation) == name:
        native = column.to_native()
        return native.reset_index(drop=True) if name == "pandas" else native
    if name == "polars" and isinstance(column.dtype, nw.Datetime) and column.dtype.time_zone:
        # Polars refuses some offsets, which `series` knows how to handle.
        return None
    try:
        if name == "pandas":
            return column.to_pandas()
        return column.to_polars() if name == "polars" else column.to_arrow()
    except (ImportError, TypeError, ValueError, OverflowError):
        return None


def instants(column: Any) -> Array:
    """A zoned pandas column in UTC, whether NumPy or Arrow holds it."""
    if hasattr(column.dtype, "pyarrow_dtype"):
        found: Array = library("pyarrow").array(column).to_numpy(zero_copy_only=False)
    else:
        found = column.dt.tz_convert(None).to_numpy()
    return found


def in_plain_types(data: Any) -> Any:
    """Arrow cannot take rows from its view types, and other libraries lack its intervals."""
    own = getattr(getattr(data, "dtype", None), "pyarrow_dtype", None)
    name = str(getattr(data, "type", "") if hasattr(data, "to_pylist") else own)
    if "_view" not in name and name != "month_day_nano_interval":
        return data
    pa = library("pyarrow")
    if own is not None:
        pd = library("pandas")
        return pd.Series(pd.arrays.ArrowExtensionArray(in_plain_types(pa.array(data))))
    if name == "month_day_nano_interval":
        spans = data.to_pylist()
        if any(span and span.months for span in spans):
            return data
        micros = [span and span.days * 86_400_000_000 + span.nanoseconds // 1000 for span in spans]
        return pa.chunked_array([micros], pa.duration("us"))

    def plain(kind: Any) -> Any:
        if pa.types.is_dictionary(kind):
            return pa.dictionary(kind.index_type, plain(kind.value_type), kind.ordered)
        if pa.types.is_struct(kind):
            return pa.struct([field.with_type(plain(field.type)) for field in kind])
        if hasattr(kind, "value_type"):
            return pa.large_list(plain(kind.value_type))
        return {"string_view": pa.large_string(), "binary_view": pa.large_binary()}.get(
            str(kind), kind
        )

    return data.cast(plain(data.type))


def arrow_library() -> Library:
    """PyArrow, unless only Polars is installed."""
    has_arrow, has_polars = (importlib.util.find_spec(name) for name in ("pyarrow", "polars"))
    return "polars" if has_polars and not has_arrow else "pyarrow"


def from_stream(source: Any) -> Any:
    """A table from anything that has the Arrow stream interface."""
    module = library(name := arrow_library())
    return module.table(source) if name == "pyarrow" else module.DataFrame(source)


def chunked(array: Any) -> Any:
    """An Arrow array in the form that Narwhals takes."""
    return library("pyarrow").chunked_array([array])
