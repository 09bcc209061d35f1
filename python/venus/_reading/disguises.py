"""Dates that are stored as numbers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.types import Array

LEAST_DISGUISED = 15_001
# These are too often something else to be read unasked.
DOUBTFUL = ("%y%m%d", "day_of_year")
# The microseconds in a unit, and the units from 1970 to the origin.
_EPOCHS = {"excel": (24 * HOUR, -25_569), "epoch": (10**6, 0), "epoch_ms": (1000, 0)}
NAMED = (*_EPOCHS, "day_of_year")
# A round number is a way to say "never".
_ROUND = (10.0**9, 10.0**12, 2.0**16, 2.0**30, 2.0**31, 2.0**31 - 1, 2.0**40)


def _is_day(digits: Array) -> Array:
    month, day = digits // 100 % 100, digits % 100
    return np.asarray((digits % 1 == 0) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31))


def _years(numbers: Array) -> Array:
    """The years of dates such as 2026061, 126061 and 26061, which end with the day of the year."""
    years = numbers // 1000
    return np.where(years > 1000, years, np.where(years > 68, 1900, 2000) + years)


def _is_ordinal(numbers: Array) -> Array:
    day, year = numbers % 1000, _years(numbers)
    return np.asarray(
        (numbers % 1 == 0) & (day >= 1) & (day <= 366) & (year >= 2015) & (year < 2045)
    )


class _Disguise(NamedTuple):
    span: tuple[float, float]
    """The numbers that stand for dates of this century lie within it."""
    fits: Callable[[Array], Array] = np.isfinite
    allows_strays: bool = True


_DISGUISES = {
    "excel": _Disguise((36_526, 73_051)),
    "%Y%m%d": _Disguise((19_900_101, 21_000_101), _is_day),
    "epoch": _Disguise((946_684_800, 4_102_444_800)),
    "epoch_ms": _Disguise((946_684_800_000, 4_102_444_800_000)),
    "%y%m%d": _Disguise((150_101, 400_101), _is_day),
    # A third of all numbers in its range end with a day.
    "day_of_year": _Disguise((LEAST_DISGUISED, 2_045_000), _is_ordinal, allows_strays=False),
}


def _sample(times: _core.Times) -> Array:
    return times.take(np.arange(0, len(times), len(times) // 500 + 1, dtype=np.uint32)).array()


def find(times: _core.Times, usual: str | None) -> str | None:
    """The format in which most of the numbers are dates. The `usual` one is tried first."""
    if times.range()[1] < LEAST_DISGUISED:
        return None
    numbers = np.sort(_sample(times).astype(float))
    size = len(numbers)
    for format, (span, fits, allows_strays) in sorted(
        _DISGUISES.items(), key=lambda entry: entry[0] != usual
    ):
        enough = min(0.75 * size, size - 1 if size > 2 else size) if allows_strays else size
        within = numbers[slice(*numbers.searchsorted(span))]
        if len(within) >= enough and (fits(within) & ~np.isin(within, _ROUND)).sum() >= enough:
            return format
    return None


def looks_dotted(times: _core.Times) -> bool:
    """Whether every number could be a day and a month, as 04.03 is."""
    if times.scale == "whole hours" or times.range()[1] >= 32:
        return False
    hundredths = (_sample(times) * 100).round(6)
    whole, rest = hundredths // 100, hundredths % 100
    return bool((_is_day(100 * rest + whole) | _is_day(hundredths)).all())


def as_dates(numbers: Array, format: str) -> _core.Times:
    """`format` is one of the `NAMED`."""
    if format == "day_of_year":
        day = numbers % 1000
        for row in np.flatnonzero((day < 1) | (day > 366) | (numbers < 0) | (numbers > 1e7))[:1]:
            cause = f"{numbers[row]} is no year and day; write it like 2026061 or 126061"
            raise _core.RowError([int(row)], 1, cause)
        years = (_years(numbers).astype(np.int64) - 1970).astype("M8[Y]")
        numbers, unit = years.astype("M8[D]").astype(np.int64) + day - 1, 24 * HOUR
    else:
        numbers, unit = numbers + float(_EPOCHS[format][1]), _EPOCHS[format][0]
    micros = np.clip(numbers * float(unit), -(2.0**62), 2.0**62)
    # A serial number holds a time of day to about a millisecond.
    ticks = (micros.round(-3) if format == "excel" else micros.round()).astype(np.int64)
    return _core.Times.from_ticks(ticks, (1, 1), "dates", "UTC" if "epoch" in format else None)
