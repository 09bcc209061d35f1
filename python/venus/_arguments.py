"""Checks single arguments, and puts them in the forms that the core takes."""

import datetime as dt
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np

from . import _core, _reading, _zones
from ._core import InputError
from ._messages import wrong_type
from ._types import DueTime, Machines, Path, Start

HOUR = 3_600_000_000
_MICROSECOND = dt.timedelta(microseconds=1)
# Beyond any valid duration, yet small enough for the core to take and refuse.
_FOREVER = 2**100
# A speed rounded down still gives the exact time. The exponents keep 1e99999999 cheap.
_DIGITS = Context(prec=19, rounding=ROUND_DOWN, Emin=-399, Emax=399, traps=[])
_Text = TypeVar("_Text")


class Options:
    """The arguments that say how to read a table."""

    __slots__ = ("dayfirst", "decimal", "names")

    def __init__(
        self,
        value: str | None = None,
        deadline: str | None = None,
        id: str | None = None,
        dayfirst: bool | None = None,
        decimal: str | None = None,
    ) -> None:
        self.names, self.dayfirst, self.decimal = (value, deadline, id), dayfirst, decimal
        if not (value is deadline is id is decimal is None and dayfirst is None):
            self._check()

    def _check(self) -> None:
        for option, name in zip(("value", "deadline", "id"), self.names, strict=True):
            if not isinstance(name, str | None):
                raise wrong_type(option, "the name of a column", name)
        self.names = (text(self.names[0]), text(self.names[1]), text(self.names[2]))
        if not isinstance(self.dayfirst, bool | np.bool_ | None):
            raise wrong_type("dayfirst", "True, False or None", self.dayfirst)
        if not isinstance(self.decimal, str | None):
            raise wrong_type("decimal", '"." or ","', self.decimal)
        if self.decimal not in (None, ".", ","):
            raise InputError(
                f'{self.decimal!r} is not a decimal mark; pass `decimal="."` or `decimal=","`'
            )


def text(given: _Text) -> _Text:
    """Text that Rust can take. A lone surrogate, as from a badly decoded byte, is spelled out."""
    if isinstance(given, str) and not given.isascii():
        return cast("_Text", given.encode(errors="backslashreplace").decode())
    return given


def is_number(item: object) -> bool:
    return isinstance(item, numbers.Real | Decimal) and not isinstance(item, bool | np.timedelta64)


def as_decimal(number: Any) -> Decimal:
    """A number of any type and size, as it prints, in a form that is cheap to use and to show."""
    if isinstance(number, numbers.Rational):
        return _DIGITS.divide(int(number.numerator), int(number.denominator))
    prints_well = isinstance(number, Decimal | np.floating)
    return _DIGITS.create_decimal(str(number if prints_well else float(number)))


def is_sequence(item: object) -> bool:
    unordered = isinstance(item, str | bytes | Mapping | Set)
    return isinstance(item, Iterable) and not unordered and getattr(item, "ndim", 1) > 0


def unwrapped(item: Any) -> Any:
    """The content of an Arrow scalar or an array of no dimensions."""
    if isinstance(item, np.ndarray) and item.ndim == 0:
        return item[()]
    return item.as_py() if hasattr(item, "as_py") else item


def duration(t: Any) -> int:
    """One duration, in microseconds."""
    t = unwrapped(t)
    if t is None:
        raise InputError("the orders do not say how long one takes; pass the hours, as in `t=2`")
    if isinstance(t, str):
        try:
            return _core.duration(text(t))
        except InputError as error:
            raise InputError(f"`t`: {error}") from None
    if isinstance(t, dt.timedelta):
        return int(t // _MICROSECOND)
    if isinstance(t, np.timedelta64) and not np.isnat(t):
        micros = int(t.astype(np.int64)) * _reading.tick_length(t.dtype)
    elif is_number(t) and (number := as_decimal(t)).is_finite():
        micros = Fraction(number) * HOUR
    elif is_number(t) or isinstance(t, np.timedelta64):
        raise InputError(f"`t` is {t}; it must be a finite number of hours above 0")
    else:
        raise wrong_type("t", "hours, a timedelta, text, a column name or a sequence", t)
    return max(-_FOREVER, min(round(micros), _FOREVER))


def hours(micros: int) -> int | float:
    return micros // HOUR if micros % HOUR == 0 else micros / HOUR


def start_text(start: Start, option: str = "start") -> str | None:
    start = unwrapped(start)
    if start is None or isinstance(start, str):
        return text(start)
    if isinstance(start, np.datetime64):
        return str(start.astype("M8[us]"))
    if not isinstance(start, dt.date):
        raise wrong_type(option, 'a date, a datetime, ISO text or "now"', start)
    zone = _zones.name_of(getattr(start, "tzinfo", None))
    return start.isoformat() + (f"[{zone}]" if zone else "")


def due_time(time: DueTime) -> int | None:
    """Microseconds after midnight."""
    if time is None:
        return None
    if not isinstance(time, str | dt.time | dt.timedelta):
        raise wrong_type("due_time", 'a time of day, such as "17:00"', time)
    if isinstance(time, dt.timedelta):
        micros: int | None = time // _MICROSECOND
    else:
        micros = _core.time_of_day(text(str(time)))
    if micros is None or not 0 <= micros <= 24 * HOUR:
        raise InputError(f'"{time}" is not a time of day; write it like `due_time="17:00"`')
    return micros


def machines(given: Machines) -> tuple[int | list[str], list[Any] | None]:
    """A count or the speeds as exact text, and the names if there are any."""
    if isinstance(given, numbers.Integral) and is_number(given):
        if int(given) < 1:
            raise InputError(f"`machines` is {as_decimal(given)}; there must be at least one")
        return min(int(given), 2**63), None
    if not (isinstance(given, Mapping) or is_sequence(given)):
        raise wrong_type("machines", "a count, a list of speeds or a dict of speeds", given)
    names = list(given) if isinstance(given, Mapping) else None
    speeds = list(given.values() if isinstance(given, Mapping) else given)  # type: ignore[arg-type]
    for speed in speeds:
        if not is_number(speed):
            raise TypeError(f"`machines`: a speed must be a number, not {type(speed).__name__}")
    return [str(as_decimal(speed)) for speed in speeds], names


def time_limit(seconds: float | None) -> float | None:
    if seconds is None:
        return None
    if not is_number(seconds):
        raise wrong_type("time_limit", "a number of seconds or None", seconds)
    number = as_decimal(seconds)
    if number.is_nan() or number < 0:
        raise InputError(f"`time_limit` is {number}; give zero seconds or more, or None")
    return min(float(number), 1e18)


def path_text(path: Path) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise wrong_type("path", "text or a Path", path)
    name = os.path.expanduser(os.fsdecode(path))
    if "\0" in name:
        raise InputError(f"the path {name!r} holds a null character; remove it")
    return name
