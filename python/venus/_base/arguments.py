"""Checks single arguments, and puts them in the forms that the core takes."""

import datetime as dt
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np

from .. import _core
from .._core import InputError
from . import zones
from .messages import wrong_type
from .types import DueTime, Path, Start

HOUR = 3_600_000_000
_MICROSECOND = dt.timedelta(microseconds=1)
# Beyond any valid duration, yet small enough for the core to take and refuse.
_FOREVER = 2**100
# A speed rounded down still gives the exact time. The exponents keep 1e99999999 cheap.
_DIGITS = Context(prec=19, rounding=ROUND_DOWN, Emin=-399, Emax=399, traps=[])
_Text = TypeVar("_Text")
_SECONDS = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60, "s": 1}
_FRACTIONS = ("ms", "us", "ns", "ps", "fs", "as")
MICROS = {unit: Fraction(seconds * 10**6) for unit, seconds in _SECONDS.items()} | {
    unit: Fraction(1000, 1000**at) for at, unit in enumerate(_FRACTIONS)
}


def text(given: _Text) -> _Text:
    """Text that Rust can take. A lone surrogate, as from a badly decoded byte, is spelled out."""
    if isinstance(given, str) and not given.isascii():
        return cast("_Text", given.encode(errors="backslashreplace").decode())
    return given


def is_number(item: object) -> bool:
    return isinstance(item, numbers.Real | Decimal) and not isinstance(item, bool | np.timedelta64)


def as_decimal(number: Any) -> Decimal:
    """A number of any type and size, as it prints, in a form that is cheap to use and to show."""
    if isinstance(number, int) and number.bit_length() > 2000:
        # Dividing it would take time that grows with the square of its digits.
        return Decimal("9e399" if number > 0 else "-9e399")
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


def tick_length(dtype: np.dtype[np.timedelta64] | np.dtype[np.datetime64]) -> Fraction:
    """The unit of a NumPy time type, in microseconds."""
    unit, count = np.datetime_data(dtype)
    if unit not in MICROS:
        raise InputError(f"a {dtype} has no fixed length; give the time in days or a smaller unit")
    return MICROS[unit] * count


def duration(t: Any, option: str = "t") -> int:
    """One duration, in microseconds."""
    t = unwrapped(t)
    if t is None:
        raise InputError("the orders do not say how long one takes; pass the hours, as in `t=2`")
    if isinstance(t, str):
        try:
            return _core.duration(text(t))
        except InputError as error:
            raise InputError(f"`{option}`: {error}") from None
    if isinstance(t, dt.timedelta):
        return int(t // _MICROSECOND)
    if isinstance(t, np.timedelta64) and not np.isnat(t):
        micros = int(t.astype(np.int64)) * tick_length(t.dtype)
    elif is_number(t) and (number := as_decimal(t)).is_finite():
        micros = Fraction(number) * HOUR
    elif is_number(t) or isinstance(t, np.timedelta64):
        shown = as_decimal(t) if is_number(t) else t
        raise InputError(f"`{option}` is {shown}; it must be a finite number of hours")
    else:
        kinds = "text, a column name or a sequence" if option == "t" else "or text"
        raise wrong_type(option, f"hours, a timedelta, {kinds}", t)
    return max(-_FOREVER, min(round(micros), _FOREVER))


def is_duration(given: str) -> bool:
    try:
        _core.duration(text(given))
    except InputError:
        return False
    return True


def span(given: Any, option: str, least: int = 0) -> int:
    """A duration of `least` microseconds or more, for an option other than `t`."""
    if given is None or not least <= (micros := duration(given, option)) < 2**60:
        floor = "above 0" if least else "of 0 or more"
        shown = as_decimal(given) if is_number(given) else given
        raise InputError(f"`{option}` is {shown}; give a duration {floor}, under 30,000 years")
    return micros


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
    zone = zones.name_of(getattr(start, "tzinfo", None))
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


def number(given: Any, option: str, kind: str, remedy: str) -> float:
    """A number that is zero or more."""
    if not is_number(given):
        raise wrong_type(option, kind, given)
    exact = as_decimal(given)
    if exact.is_nan() or exact < 0:
        raise InputError(f"`{option}` is {exact}; give {remedy}")
    return min(float(exact), 1e18)


def whole(given: Any, option: str) -> int:
    if isinstance(given, bool | np.timedelta64) or not isinstance(given, int | np.integer):
        raise wrong_type(option, "a whole number", given)
    return int(given)


def path_text(path: Path) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise wrong_type("path", "text or a Path", path)
    name = os.path.expanduser(os.fsdecode(path))
    if "\0" in name:
        raise InputError(f"the path {name!r} holds a null character; remove it")
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        raise InputError(f"the path {name!r} has an invalid character; remove it") from None
    return name
