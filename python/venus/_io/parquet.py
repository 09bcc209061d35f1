"""Parquet, through whichever of PyArrow and Polars is installed."""

import importlib
import io
from typing import Any

from .._base.types import Library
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
            return (
                module.ParquetFile(file).read() if name == "pyarrow" else module.read_parquet(file)
            )
        except MemoryError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split())
            raise InputError(f"{path}: damaged Parquet ({cause}); export it again") from error


def dump(columns: Columns) -> bytes:
    name, module = _library()
    frame, out = as_frame(columns, name), io.BytesIO()
    if name == "pyarrow":
        module.write_table(frame, out)
    else:
        frame.write_parquet(out)
    return out.getvalue()
