"""Units that are more than a length of time: `pcs/h`, `min/100` and working days."""

import re
from functools import lru_cache
from typing import NamedTuple

from .._base.arguments import HOUR, text
from . import headers

_WORD, _COUNT = r"([^\W\d_]+)\.?", r"(\d[\d,]*)?"
_RATIO = re.compile(
    rf"{_WORD}[\s_]*(?:/|(?<=[\s_])per[\s_])[\s_]*{_COUNT}\s*(?:{_WORD})?\W*$", re.I
)
_WORKING_DAYS = re.compile(r"\b(work(ing)?|business)[\s_]*days?\b|arbeitstag|werktag", re.I)


class Rate(NamedTuple):
    name: str
    hours: float = 1
    """What a 1 stands for."""
    is_inverse: bool = False
    """Whether the number counts pieces in that time."""
    is_working_days: bool = False


def _hours(word: str | None) -> float | None:
    unit = headers.unit("", word, "duration") if word else None
    return unit.micros / HOUR if unit and unit.micros else None


@lru_cache(4096)
def special(said: str) -> Rate | None:
    """The unit in a header or a cell, unless it has none or a plain length of time."""
    said = text(said)[-200:]
    if _WORKING_DAYS.search(said) or headers.fits(said, "workdays"):
        return Rate("working days", is_working_days=True)
    if not (ratio := _RATIO.search(said)):
        return None
    above, count, below = ratio[1], int((ratio[2] or "1").replace(",", "")[:12]), ratio[3]
    name = ratio[0].rstrip(" )]")
    if (hours := _hours(below)) and headers.fits(above, "pieces") and count:
        return Rate(name, hours * count, is_inverse=True)
    if (hours := _hours(above)) and count > 1 and (not below or headers.fits(below, "pieces")):
        return Rate(name, hours / count)
    return None


def named(said: str) -> Rate | None:
    """Any unit of time that stands by itself, as in the option `units`."""
    if found := special(said):
        return found
    words = [word for word, _ in headers.words(text(said), "time")]
    rest = (word == "per" or headers.fits(word, "pieces") for word in words[1:])
    hours = _hours(words[0]) if words and all(rest) and not re.search(r"\d", said) else None
    return Rate(said.strip(), hours) if hours else None
