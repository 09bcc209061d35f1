"""Time zones, between Python's objects and the names that the core knows."""

import datetime as dt
import re
import zoneinfo
from itertools import repeat
from typing import Any

_OFFSET = re.compile(r"(?:UTC)?([+-])(\d\d):?(\d\d)(?::(\d\d))?")


def name_of(zone: dt.tzinfo | str | None) -> str | None:
    """A name such as `Europe/Bucharest` or `+02:00`, for any library's zone that has one."""
    if zone is None:
        return None
    if isinstance(zone, dt.timezone):
        # Its label, such as "EET", may also be the name of a zone whose clocks change.
        zone = dt.timezone(zone.utcoffset(None))
        return None if "." in str(zone) else str(zone).removeprefix("UTC") or "UTC"
    text = str(zone)
    # dateutil shows a path to the zone's file, and its own forms of UTC and of offsets.
    if match := re.search(r"(?:zoneinfo/|dateutil/(?!/)|tzfile\('(?!/))([\w+/-]+)", text):
        return match[1]
    if text == "tzutc()":
        return "UTC"
    if match := re.fullmatch(r"tzoffset\(.*, (-?\d+)\)|pytz\.FixedOffset\((-?\d+)\)", text):
        seconds = int(match[1]) if match[1] else 60 * int(match[2])
        text = str(dt.timezone(dt.timedelta(seconds=seconds)))
    if _OFFSET.fullmatch(text):
        return text.removeprefix("UTC")
    return text if isinstance(zone, str) or hasattr(zone, "key") or hasattr(zone, "zone") else None


def shared_by(items: list[Any]) -> str | None:
    """The named zone of all the datetimes among `items`, if they have one."""
    if not items or getattr(items[0], "tzinfo", None) is None:
        return None
    zones = list(map(getattr, items, repeat("tzinfo"), repeat(None)))
    names = set(map(name_of, dict(zip(map(id, zones), zones, strict=True)).values()))
    return names.pop() if len(names) == 1 else None


def tzinfo(name: str | None) -> dt.tzinfo | None:
    if name is None:
        return None
    if match := _OFFSET.fullmatch(name):
        hours, minutes, seconds = (int(part or 0) for part in match.groups()[1:])
        offset = dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)
        return dt.timezone(-offset if match[1] == "-" else offset)
    return dt.timezone.utc if name == "UTC" else zoneinfo.ZoneInfo(name)
