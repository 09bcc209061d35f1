"""Writes result tables."""

import os
from typing import Any

from .. import _core
from .._core import InputError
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


def write(path: str, columns: Columns, summary: dict[str, Any]) -> None:
    format = format_of(path)
    with pipes.destination(path) as target:
        if format == "parquet":
            parquet.write(target, columns)
            return
        facts: list[tuple[str, _core._Field]] = [
            (name, _core.Cells.from_objects([fact], False)) for name, fact in summary.items()
        ]
        _core.write_table(target, format, facts, [(name, c.field()) for name, c in columns.items()])


def write_contest(path: str, schedule: _core.Schedule) -> None:
    with pipes.destination(path) as target:
        schedule.write_contest(target)


def write_bytes(path: str, content: bytes) -> None:
    with pipes.destination(path) as target:
        _core.write_bytes(target, content)
