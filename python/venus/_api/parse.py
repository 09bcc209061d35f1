"""Reads an order book from a file."""

from typing import IO, TYPE_CHECKING, Any, NamedTuple

from .._base import arguments
from .._base.types import Path
from .._book import book
from .._book.orders import Orders
from .._io import files
from .._options.options import Options, ReadingKeywords, takes

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Problem(NamedTuple):
    """What a file holds. `t` is the hours that an order takes, or `None` if it does not say."""

    orders: Orders
    t: int | float | None


@takes(ReadingKeywords)
def parse_file(
    path: Path | IO[Any],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **keywords: "Unpack[ReadingKeywords]",
) -> Problem:
    """Read contest text, delimited text, a workbook (xlsx, xls, ods), JSON or Parquet.

    `path` may also be an open file. The content tells the format; gzip and zip are unpacked.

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
    options, content = Options(keywords, parse_file), None
    if hasattr(path, "read"):
        name, content = str(getattr(path, "name", "the file")), path.read()
        if isinstance(content, str):
            content, encoding = content.encode(errors="replace"), "utf-8"
    else:
        name = arguments.path_text(path)
    found = book.in_file(name, content, options, sheet, encoding)
    if isinstance(found, files.Contest):
        return Problem(book.of_contest(name, found, options), arguments.hours(found.duration))
    return Problem(Orders._of_columns(found.columns, options, found.place), None)
