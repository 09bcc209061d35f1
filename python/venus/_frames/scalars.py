"""Items of columns as plain Python objects."""

import datetime as dt
from typing import Any

import numpy as np

from .._base import zones
from .columns import Column, CountColumn


def python_items(column: Column) -> list[Any]:
    """Times become `datetime`, in their zone, unless their year is beyond it."""
    data = column.array()
    if data.dtype.kind not in "mM":
        items: list[Any] = data.tolist()
        return items
    zone = zones.tzinfo(column.zone)
    micros = data.astype(f"{data.dtype.kind}8[us]")
    return [_time(item, raw, zone) for item, raw in zip(micros.tolist(), micros, strict=True)]


def python_item(column: Column, row: int) -> Any:
    if isinstance(column, CountColumn):
        return row + 1
    return python_items(column.take(np.array([row])))[0]


def _time(item: Any, raw: object, zone: dt.tzinfo | None) -> Any:
    if isinstance(item, int):
        return raw
    if zone is None or item is None:
        return item
    try:
        return item.replace(tzinfo=dt.timezone.utc).astimezone(zone)
    except OverflowError:
        return raw
