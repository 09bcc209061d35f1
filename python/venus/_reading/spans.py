"""Lengths of time."""

import re
from typing import NamedTuple

from .. import _core
from .._base.arguments import HOUR
from .._base.messages import warn
from .._frames import labels
from . import headers
from .source import Source

_DAYS = re.compile(r"[1-9]\d*(\.\d+)?\s*(d|days?|zi|zile|w|wks?|weeks?)\b|\.\d+\s*d", re.I)


class Spans(NamedTuple):
    times: _core.Times
    unit: str | None
    """That of the column's plain numbers, if it has any."""
    is_assumed: bool = False


def unit_of(source: Source) -> headers.Unit | None:
    return headers.unit(source.header, source.unit, "duration") if source.is_named else None


def read(source: Source, unit: headers.Unit | None, *, has_short_days: bool) -> Spans:
    """Plain numbers are in `unit`, or else hours. The shop may be open for less than whole days."""
    column, micros = source.column, (unit and unit.micros) or HOUR
    times, rounded = source.read(lambda _, decimal: source.content.durations(decimal, micros))
    if rounded is not None:
        source.warn(rounded, "durations such as this one are rounded to a whole microsecond")
    where, is_wary = f'column "{source.name}"', has_short_days and not source.style.is_quiet
    if source.content.has_units():
        if is_wary:
            texts = (item for item in labels.distinct(column)[1] if isinstance(item, str))
            doubt_days(where, next(filter(_DAYS.search, texts), ""))
        return Spans(times, None)
    if unit and not unit.micros and not source.style.is_quiet:
        warn(
            f'{where} is read as hours, since "{unit.name}" has no fixed length; '
            "convert it, and rename it to end with (hours)"
        )
    if unit and is_wary:
        doubt_days(where, f"1 {unit.name}")
    return Spans(
        times, unit.name if unit and unit.micros else "hours", source.is_named and not unit
    )


def doubt_days(where: str, text: str) -> None:
    if _DAYS.search(text):
        warn(
            f"{where}: a day counts as 24 working hours, which is more than one day of the "
            "calendar; give the duration in hours"
        )
