"""A table that is not the book: a file, a frame or one of our own results."""

import os
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from .._base import arguments
from .._base.messages import Place, wrong_type
from .._core import InputError
from .._frames.inputs import Named, named_columns
from .._frames.table import Tabular
from .._io import files
from .._io.files import Contents, Forms
from . import headers, names

_MOST_SHEETS = 50


def is_table(given: Any) -> bool:
    return isinstance(given, Tabular | Contents | os.PathLike) or hasattr(given, "columns")


def read(
    given: Any, option: str, forms: Forms, decimal: str | None, encoding: str | None = None
) -> Contents:
    """In a file, the header is the first row that has one of the `forms`, on any visible sheet."""
    if isinstance(given, Contents):
        return given
    if isinstance(given, Tabular):
        return Contents(list(given._columns().items()), Place(f"`{option}`"))
    if not isinstance(given, str | os.PathLike):
        if not (is_table(given) or isinstance(given, Iterable)):
            raise wrong_type(option, "a table or a file", given)
        return Contents(named_columns(given), Place(f"`{option}`"))
    path = arguments.path_text(given)
    found = files.read(path, None, forms, decimal, None, _unless_unicode(path, encoding))
    if isinstance(found, files.Contest):
        raise InputError(f"{path}: this is contest text; give a table with a row of column names")
    return found


def _unless_unicode(path: str, encoding: str | None) -> str | None:
    """The book's encoding need not be that of a table which was made elsewhere."""
    if encoding is None or not os.path.isfile(path):
        return encoding
    with open(path, "rb") as file:
        content = file.read()
    try:
        is_text = b"\0" not in content and bool(content.decode())
    except UnicodeDecodeError:
        return None if content.startswith((b"PK", b"\xd0\xcf", b"PAR1", b"\xff\xfe")) else encoding
    return None if is_text else encoding


def sheets(first: Contents, forms: Forms, decimal: str | None) -> Iterator[Contents]:
    """Each sheet that has one of the `forms`, in the workbook that `first` came from."""
    for number in range(_MOST_SHEETS if first.place.sheet and first.place.file else 0):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = files.read(str(first.place.file), None, forms, decimal, number, None)
        except InputError as error:
            if "there is no sheet" in str(error):
                return
            continue
        if isinstance(found, Contents) and len(found.columns[0][1]):
            yield found


def find(columns: Named, role: str, *called: Any, taken: Iterable[int | None] = ()) -> int | None:
    """The first free column that has one of the names `called`, or else that fits the role."""
    free = {at: name for at, (name, _) in enumerate(columns) if at not in taken}
    keys = [names.folded(name) for name in called if isinstance(name, str)]
    named = (at for key in keys for at, name in free.items() if names.folded(name) == key)
    return next(chain(named, (at for at, name in free.items() if headers.fits(name, role))), None)
