"""Writes result tables."""

import os
from collections.abc import Iterable
from typing import Any

from .. import _core
from .._core import InputError
from .._frames.columns import Column
from .._frames.table import Columns
from . import parquet, pipes

_TABLES = ("csv", "json", "xlsx", "parquet")


def is_table(path: str) -> bool:
    return path.lower().endswith(tuple(f".{name}" for name in (*_TABLES, "html")))


def format_of(path: str, others: tuple[str, ...] = ()) -> str:
    formats = (*others[:1], *_TABLES, *others[1:])
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in formats:
        endings = ", ".join(f".{name}" for name in formats)
        raise InputError(f"{path}: the name does not tell the format; end it with one of {endings}")
    return suffix


Sheet = tuple[str, str, list[tuple[str, Column]]]
"""Its name, its heading and its columns."""


def write(
    path: str, columns: Columns, summary: dict[str, Any], lists: Iterable[Sheet] = ()
) -> None:
    """Only a workbook has room for the `lists`."""
    format = format_of(path)
    with pipes.destination(path) as target:
        if format == "parquet":
            parquet.write(target, columns, summary)
            return
        facts: list[tuple[str, _core._Field]] = [
            (name, _core.Cells.from_objects([fact], False)) for name, fact in summary.items()
        ]
        sheets = [(name, heading, _fields(own)) for name, heading, own in lists]
        _core.write_table(target, format, facts, _fields(columns.items()), sheets)


def _fields(columns: Iterable[tuple[str, Column]]) -> "list[tuple[str, _core._Field]]":
    return [(name, column.field()) for name, column in columns]


def write_contest(path: str, schedule: _core.Schedule) -> None:
    with pipes.destination(path) as target:
        schedule.write_contest(target)


def write_bytes(path: str, content: bytes) -> None:
    with pipes.destination(path) as target:
        _core.write_bytes(target, content)
