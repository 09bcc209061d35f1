"""Parquet, through whichever of PyArrow and Polars is installed."""

import importlib
import io
import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .. import _core
from .._base.types import Array, Library
from .._core import InputError
from .._frames.table import Columns, as_frame


def _library() -> tuple[Library, Any]:
    try:
        return "pyarrow", importlib.import_module("pyarrow.parquet")
    except ImportError:
        try:
            return "polars", importlib.import_module("polars")
        except ImportError:
            raise ImportError(
                "Parquet needs pyarrow or polars; install one, such as with: pip install pyarrow"
            ) from None


def load(path: str, content: bytes | None) -> Any:
    name, module = _library()
    # An open file, so that the library takes the path neither as a pattern nor as a URL.
    with open(path, "rb") if content is None else io.BytesIO(content) as file:
        try:
            return _by_arrow(module, file) if name == "pyarrow" else _by_polars(module, file)
        except MemoryError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split())
            raise InputError(f"{path}: damaged Parquet ({cause}); export it again") from error


def _by_arrow(module: Any, file: Any) -> Any:
    # In nanoseconds, which is the default, an INT96 date after 2262 wraps round.
    source = module.ParquetFile(file, coerce_int96_timestamp_unit="us")
    _ensure_room(source.metadata.num_rows, source.metadata.num_columns)
    table = source.read()
    for name, ids in _range_indexes((table.schema.metadata or {}).get(b"pandas"), table.num_rows):
        table = table if name in table.column_names else table.add_column(0, name, [ids])
    return table


def _by_polars(module: Any, file: Any) -> Any:
    content = file.read()
    source = module.scan_parquet(content)
    _ensure_room(source.select(module.len()).collect().item(), len(source.collect_schema()))
    frame = source.collect()
    stored: Any = getattr(module, "read_parquet_metadata", lambda _: {})(io.BytesIO(content))
    for name, ids in _range_indexes(stored.get("pandas"), len(frame)):
        frame = frame if name in frame.columns else frame.insert_column(0, module.Series(name, ids))
    return frame


def _ensure_room(rows: int, columns: int) -> None:
    """A few bytes of Parquet can stand for millions of rows."""
    _core.ensure_memory(rows * (16 * columns + 32))


def _range_indexes(description: str | bytes | None, rows: int) -> Iterator[tuple[str, Array]]:
    """pandas stores an index of evenly spaced numbers as a description, and not as a column."""
    for index in json.loads(description or "{}").get("index_columns", []):
        if isinstance(index, dict) and index["name"] is not None:
            ids = range(index["start"], index["stop"], index["step"])
            if len(ids) == rows:
                yield str(index["name"]), np.arange(ids.start, ids.stop, ids.step)


class _Sink(io.RawIOBase):
    """A file for a library to write to."""

    def __init__(self, put: Callable[[bytes], None]) -> None:
        self._put = put

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._put(piece := bytes(data))
        return len(piece)


def write(path: str, columns: Columns, facts: dict[str, Any]) -> None:
    name, module = _library()
    frame = as_frame(columns, name)
    metadata = {f"venus.{key}": str(fact) for key, fact in facts.items()}
    if name == "polars":
        _core.write_pieces(path, lambda put: frame.write_parquet(_Sink(put), metadata=metadata))
        return
    frame = frame.replace_schema_metadata(metadata or None)
    # Trying a dictionary on numbers and times doubles the time, and saves nothing.
    texts = [
        field.name
        for field in frame.schema
        if field.name == "machine" or "string" in str(field.type)
    ]
    # Statistics let a reader skip rows, which works for the columns that the rows are sorted by.
    options = {"use_dictionary": texts, "write_statistics": ["start", "finish"]}
    _core.write_pieces(path, lambda put: module.write_table(frame, _Sink(put), **options))
