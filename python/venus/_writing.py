"""Writes result tables."""

import os
from typing import Any

from . import _core, _parquet
from ._core import InputError
from ._table import Columns

_TABLES = ("csv", "json", "xlsx", "parquet")


def is_table(path: str) -> bool:
    return path.lower().endswith(tuple(f".{name}" for name in _TABLES))


def format_of(path: str, *, contest: bool) -> str:
    formats = ("out", *_TABLES) if contest else _TABLES
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in formats:
        endings = ", ".join(f".{name}" for name in formats)
        raise InputError(f"{path}: the name does not tell the format; end it with one of {endings}")
    return suffix


def write(path: str, columns: Columns, summary: dict[str, Any]) -> None:
    format = format_of(path, contest=False)
    if format == "parquet":
        _core.write_bytes(path, _parquet.dump(columns))
        return
    facts = [(name, _core.Cells.from_objects([fact], False)) for name, fact in summary.items()]
    _core.write_table(path, format, facts, [(name, c.cells()) for name, c in columns.items()])
