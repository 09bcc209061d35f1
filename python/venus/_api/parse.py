"""Reads an order book from a file."""

from typing import TYPE_CHECKING, NamedTuple

from .._base import arguments
from .._base.messages import warn
from .._base.types import Path
from .._core import InputError
from .._io import files
from .._model.options import Options, ReadingKeywords, takes
from .._model.orders import CONTEST_START, Orders

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The years 2000 to 2100 as spreadsheet serial numbers, and as YYYYMMDD.
_DATE_LIKE = ((36_526, 73_051), (20_000_101, 21_000_101))


class Problem(NamedTuple):
    """What a file holds. `t` is the hours that an order takes, or `None` if it does not say."""

    orders: Orders
    t: int | float | None


@takes(ReadingKeywords)
def parse_file(
    path: Path,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **keywords: "Unpack[ReadingKeywords]",
) -> Problem:
    """Read contest text, delimited text, a workbook (xlsx, xls, ods) or Parquet.

    The format follows from the content.

    Args:
        sheet: A name, or a position from 0. By default, the first sheet that holds orders.
        encoding: For text that is not UTF-8, UTF-16, Windows-1250 or Windows-1252.

    Raises:
        InputError: For bad content, with its line, cause and remedy.
        FileNotFoundError: If there is no such file.

    >>> orders, t = venus.parse_file("examples/venus.in")
    >>> len(orders), t
    (4, 25)
    """
    options, name = Options(keywords, parse_file), arguments.path_text(path)
    found = files.read(name, None, options.names, options.decimal, sheet, encoding)
    return orders_in(name, found, options)


def orders_in(name: str, found: files.Contest | files.Contents, options: Options) -> Problem:
    if isinstance(found, files.Contest):
        orders = Orders._of_parts(found.values, found.deadlines, start=CONTEST_START)
        try:
            return Problem(Orders._of(orders, options), arguments.hours(found.duration))
        except InputError:
            raise InputError(f"{name}: contest text has no column names; leave them out") from None
    orders = Orders._of_columns(found.columns, options, found.place)
    if len(orders) and "hours" in orders._deadlines.scale and found.place.numbers is not None:
        hours = orders._deadlines.array()
        if any(low <= hours.min() and hours.max() < high for low, high in _DATE_LIKE):
            warn(
                f"{found.place.rows([0], 1, orders._names[1])}: {hours[0]} is read as hours after "
                "the start; if it is a date stored as a number, write it like 2026-03-10"
            )
    return Problem(orders, None)
