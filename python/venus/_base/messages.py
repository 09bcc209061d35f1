"""Errors and warnings that point at the user's data and code."""

import importlib
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from types import ModuleType, TracebackType
from typing import Any, NamedTuple

from .._core import InputError, RowError
from .types import Array

MOST_NAMED = 20
"""The rows or items that one message lists."""
_INSTALL = {
    "dask": '"dask[dataframe,distributed]"',
}


class Mention(NamedTuple):
    """What the words for a place stand for. Rows are numbered as the user knows them."""

    file: str | None
    sheet: str | None
    column: str | None
    rows: list[int]


MENTIONS = ContextVar[dict[str, Mention] | None]("mentions", default=None)
"""While a book is checked, every place that a message may have named."""


@dataclass(frozen=True)
class Place:
    """Where a table came from, to name its rows as the user knows them."""

    file: str | None = None
    sheet: str | None = None
    numbers: Array | None = None
    """What to call each row, if not its position."""
    unit: str = "row"
    """It is empty where `file` names one argument."""
    group_of: Callable[[int], object] | None = None
    step_of: Callable[[int], str] | None = None
    """Names a row's order and step."""
    joined: "Mapping[str, Place] | None" = None
    """The places of the columns that came from another table."""
    is_1904: bool = False
    """Whether its workbook counts days from 1904."""
    encoding: str | None = None
    """The one that the user named for it."""

    def rows(self, rows: list[int], count: int, column: str | None) -> str:
        if not self.unit:
            return self.file or ""
        if self.joined and column and column in self.joined:
            return self.joined[column].rows(rows, count, column)
        names = [str(row if self.numbers is None else self.numbers[row]) for row in rows]
        more = f" and {count - len(rows)} more" if count > len(rows) else ""
        more += f" ({'; '.join(map(self.step_of, rows))})" if self.step_of else ""
        parts = [
            self.sheet and f'sheet "{self.sheet}"',
            self.group_of and f"group {self.group_of(rows[0])!r}",
            f"{self.unit}{'s' if count > 1 else ''} {', '.join(names)}{more}",
            column and f'column "{column}"',
        ]
        text = self.within(", ".join(part for part in parts if isinstance(part, str)))
        if (mentions := MENTIONS.get()) is not None:
            mentions[text] = Mention(self.file, self.sheet, column, list(map(int, names)))
        return text

    def of(self, rows: Array) -> "Place":
        """The place of a table that has only `rows` of this one."""
        group_of, step_of, joined = self.group_of, self.step_of, self.joined
        return replace(
            self,
            numbers=rows if self.numbers is None else self.numbers[rows],
            group_of=group_of and (lambda row: group_of(int(rows[row]))),
            step_of=step_of and (lambda row: step_of(int(rows[row]))),
            joined=joined and {name: place.of(rows) for name, place in joined.items()},
        )

    def error(self, row: int, column: str | None, cause: str) -> InputError:
        return InputError(f"{self.rows([row], 1, column)}: {cause}")

    def errors(self, rows: Iterable[int], column: str | None, cause: str) -> InputError:
        found = list(dict.fromkeys(map(int, rows)))
        return InputError(f"{self.rows(found[:MOST_NAMED], len(found), column)}: {cause}")

    def within(self, message: str) -> str:
        return printable(f"{self.file}: {message}" if self.file else message)


class InfeasibleError(InputError):
    """The `must` orders cannot all be on time. `orders` are the ids of a small set that conflicts.

    >>> try:
    ...     venus.solve([(5, 3), (6, 3), (7, 9)], t=2, must=[True, True, True])
    ... except venus.InfeasibleError as error:
    ...     print(error.orders)
    [1, 2]
    """

    def __init__(self, message: str, orders: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.orders = list(orders)


class Reading:
    """A context that turns the core's row errors into errors that name the place."""

    __slots__ = ("column", "noun", "place")

    def __init__(self, place: Place | str, column: str | None = None, noun: str = "") -> None:
        """A `place` that is text stands for a single argument. `noun` says what is being read, if
        it is read as a value or a deadline but is neither."""
        self.place, self.column, self.noun = place, column, noun

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None:
            return
        if isinstance(error, RowError):
            rows, count, cause = error.args
            place = self.place
            if self.noun:
                cause = re.sub(r"\b(the|a|first) (value|deadline)\b", rf"\1 {self.noun}", cause)
            where = place if isinstance(place, str) else place.rows(rows, count, self.column)
            raise InputError(f"{where}: {cause}") from None
        if isinstance(error, InputError) and self.noun and str(error).startswith("it "):
            where = self.place if isinstance(self.place, str) else f"`{self.noun}`"
            raise InputError(f"{where}: {error}") from None
        if isinstance(error, TypeError) and self.column:
            raise TypeError(printable(f'column "{self.column}": {error}')) from None


def printable(text: str) -> str:
    """One line that cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def listing(texts: Iterable[str], joint: str = ", ") -> str:
    found = list(texts)
    more = len(found) - MOST_NAMED
    return joint.join(found[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def wrong_type(name: str, expected: str, given: object) -> TypeError:
    return TypeError(f"`{name}` must be {expected}, not {type(given).__name__}")


def warn(message: str) -> None:
    """Warn, and blame the first caller outside the package."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("venus."):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message), stacklevel=level)


def optional(module: str, purpose: str) -> Any:
    """Import an optional package, or say how to install it."""
    package = module.partition(".")[0]
    try:
        found: ModuleType = importlib.import_module(module)
    except ImportError as error:
        command = f"pip install {_INSTALL.get(package, package)}"
        raise ImportError(f"{purpose} needs {package}; install it with: {command}") from error
    return found


def check_thread_cap() -> None:
    cap = os.environ.get("VENUS_NUM_THREADS", "").strip()
    if cap and not (cap.isdecimal() and int(cap) > 0):
        warn(f"VENUS_NUM_THREADS is {cap!r}, and is ignored; set it to a whole number above 0")
