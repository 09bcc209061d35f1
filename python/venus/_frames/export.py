"""Columns and tables in the data frame libraries' own types."""

from typing import Any

import narwhals.stable.v2 as nw

from .._base import zones
from .._base.messages import optional
from .._base.types import Array, Library


def library(name: Library) -> Any:
    return optional(name, f"a {name} table")


def frame(columns: dict[str, Any], name: Library) -> Any:
    module = library(name)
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
        column = module.Series(data)
        return column.dt.tz_localize("UTC").dt.tz_convert(zones.tzinfo(zone)) if zone else column
    make = module.array if name == "pyarrow" else module.Series
    if data.dtype.kind == "O":
        return _typed(make, data.tolist())
    if data.dtype.kind in "mM" and not data.dtype.str.endswith(("ms]", "us]", "ns]")):
        data = data.astype(f"{data.dtype.kind}8[us]")
    # Both libraries would share memory with an array that we hand out elsewhere.
    column = make(data.copy())
    if not zone:
        return column
    if name == "pyarrow":
        return column.cast(module.timestamp(column.type.unit, zone))
    try:
        return column.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
    except module.exceptions.ComputeError:
        # Polars has no zone for an offset such as +05:30. The instants stay the same.
        return column.dt.replace_time_zone("UTC")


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
    try:
        if name == "pandas":
            return column.to_pandas()
        return column.to_polars() if name == "polars" else column.to_arrow()
    except (ImportError, TypeError, ValueError, OverflowError):
        return None


def chunked(array: Any) -> Any:
    """An Arrow array in the form that Narwhals takes."""
    return library("pyarrow").chunked_array([array])
