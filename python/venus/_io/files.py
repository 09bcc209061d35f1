"""Reads a file into columns."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import text
from .._base.messages import Place, warn, wrong_type
from .._core import InputError
from .._frames.columns import FileColumn
from .._frames.inputs import Named, named_columns
from . import parquet, pipes


class Contest(NamedTuple):
    values: _core.Values
    deadlines: _core.Times
    duration: int


class Contents(NamedTuple):
    """A table whose columns have no roles yet."""

    columns: Named
    place: Place
    titles: Sequence[str] = ()
    """The texts above a file's header."""


Forms = list[tuple[Literal["names", "topics", "roles"], list[str]]]
"""What a header may have: each of some names, or a name for each of some topics or roles."""


def read(
    path: str, content: bytes | None, names: Any, decimal: str | None, sheet: Any, encoding: Any
) -> Contest | Contents:
    """Read `path`, or `content` under that name. `names` are the columns that the user chose, or
    the `Forms` of a table that holds no orders."""
    if isinstance(sheet, bool) or not isinstance(sheet, str | int | np.integer | None):
        raise wrong_type("sheet", "a name or a position from 0", sheet)
    if not isinstance(encoding, str | None):
        raise wrong_type("encoding", 'a name such as "cp1250"', encoding)
    if not isinstance(sheet, str | None):
        sheet = max(-1, min(int(sheet), 2**62))
    if content is None and pipes.is_stream(path):
        content = pipes.read(path)
    found = _core.read_file(path, content, names, text(sheet), text(encoding))
    if "foreign" in found:
        found = _core.read_file(
            path, _recoded(path, str(encoding), *found["foreign"]), names, None, "utf-8"
        )
    if not found:
        return Contents(named_columns(parquet.load(path, content)), Place(path))
    if "duration" in found:
        return Contest(found["values"], found["deadlines"], found["duration"])
    for note in found["notes"]:
        warn(f"{path}: {note}")
    units = found["units"] or [""] * len(found["columns"])
    columns = [
        FileColumn(column, decimal, unit)
        for column, unit in zip(found["columns"], units, strict=True)
    ]
    place = Place(
        path,
        found["sheet"],
        found["lines"],
        found["noun"],
        is_1904=found["is_1904"],
        encoding=encoding,
    )
    return Contents(list(zip(found["names"], columns, strict=True)), place, found["titles"])


def _recoded(path: str, encoding: str, content: bytes, unknown: str) -> bytes:
    """The file in UTF-8, from an encoding that Python knows and the core does not."""
    try:
        return content.decode(encoding).encode(errors="replace")
    except UnicodeDecodeError as error:
        line = len(content[: error.start + 1].splitlines())
        raise InputError(
            f"{path}: line {line} is not valid {encoding}; save the file again as UTF-8, or name "
            "its `encoding`"
        ) from None
    except (LookupError, ValueError):
        raise InputError(unknown) from None
