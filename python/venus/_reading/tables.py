"""A table that is not the book: a file, a frame or one of our own results."""

import os
from typing import Any

from .._base import arguments
from .._base.messages import Place
from .._core import InputError
from .._frames.inputs import named_columns
from .._frames.table import Tabular
from .._io import files
from .._io.files import Contents, Forms


def is_table(given: Any) -> bool:
    return isinstance(given, Tabular | os.PathLike) or hasattr(given, "columns")


def read(given: Any, option: str, forms: Forms, decimal: str | None) -> Contents:
    """In a file, the header is the first row that has one of the `forms`, on any visible sheet."""
    if isinstance(given, Tabular):
        return Contents(list(given._columns().items()), Place(f"`{option}`"))
    if not isinstance(given, str | os.PathLike):
        return Contents(named_columns(given), Place(f"`{option}`"))
    path = arguments.path_text(given)
    found = files.read(path, None, forms, decimal, None, None)
    if isinstance(found, files.Contest):
        raise InputError(f"{path}: this is contest text; give a table with a row of column names")
    return found
