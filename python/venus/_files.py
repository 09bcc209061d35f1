"""Reads an order book from a file."""

from typing import Any, NamedTuple

import numpy as np

from . import _arguments, _core, _parquet
from ._arguments import Options, text
from ._columns import FileColumn
from ._core import InputError
from ._inputs import Named, named_columns
from ._messages import Place, warn, wrong_type
from ._orders import CONTEST_START, Orders
from ._types import Path

# The years 2000 to 2100 as spreadsheet serial numbers, and as YYYYMMDD.
_DATE_LIKE = ((36_526, 73_051), (20_000_101, 21_000_101))


class Problem(NamedTuple):
    """What a file holds. `t` is the hours that an order takes, or `None` if it does not say."""

    orders: Orders
    t: int | float | None


def parse_file(
    path: Path,
    *,
    value: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """Read contest text, delimited text, a workbook (xlsx, xls, ods) or Parquet.

    The format follows from the content.

    Args:
        value, deadline, id: Column names. The usual English and Romanian ones are recognised.
        sheet: A name, or a position from 0. By default, the first sheet that holds orders.
        dayfirst, decimal: For columns that do not settle their own date order or decimal mark.
        encoding: For text that is not UTF-8, UTF-16, Windows-1250 or Windows-1252.

    Raises:
        InputError: For bad content, with its line, cause and remedy.
        FileNotFoundError: If there is no such file.

    >>> orders, t = venus.parse_file("examples/venus.in")
    >>> len(orders), t
    (4, 25)
    """
    options = Options(value, deadline, id, dayfirst, decimal)
    return orders_in(read(_arguments.path_text(path), None, options, sheet, encoding), options)


class Contents(NamedTuple):
    """A table whose columns have no roles yet."""

    columns: Named
    place: Place


def read(
    path: str, content: bytes | None, options: Options, sheet: Any, encoding: Any
) -> Problem | Contents:
    """Read `path`, or `content` under that name."""
    if isinstance(sheet, bool) or not isinstance(sheet, str | int | np.integer | None):
        raise wrong_type("sheet", "a name or a position from 0", sheet)
    if not isinstance(encoding, str | None):
        raise wrong_type("encoding", 'a name such as "cp1250"', encoding)
    if not isinstance(sheet, str | None):
        sheet = max(-1, min(int(sheet), 2**62))
    found = _core.read_file(path, content, options.names, text(sheet), text(encoding))
    if not found:
        return Contents(named_columns(_parquet.load(path, content)), Place(path))
    if "duration" in found:
        orders = Orders._of_parts(found["values"], found["deadlines"], start=CONTEST_START)
        try:
            return Problem(Orders._of(orders, options), _arguments.hours(found["duration"]))
        except InputError:
            raise InputError(f"{path}: contest text has no column names; leave them out") from None
    for note in found["notes"]:
        warn(f"{path}: {note}")
    columns = [FileColumn(cells, options.decimal) for cells in found["columns"]]
    place = Place(path, found["sheet"], found["lines"], "row" if found["sheet"] else "line")
    return Contents(list(zip(found["names"], columns, strict=True)), place)


def orders_in(found: Problem | Contents, options: Options) -> Problem:
    if isinstance(found, Problem):
        return found
    orders = Orders._of_columns(found.columns, options, found.place)
    if len(orders) and "hours" in orders._deadlines.scale and found.place.numbers is not None:
        hours = orders._deadlines.array()
        if any(low <= hours.min() and hours.max() < high for low, high in _DATE_LIKE):
            warn(
                f"{found.place.rows([0], 1, orders._names[1])}: {hours[0]} is read as hours after "
                "the start; if it is a date stored as a number, write it like 2026-03-10"
            )
    return Problem(orders, None)
