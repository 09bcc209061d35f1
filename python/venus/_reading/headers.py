"""What a column's name says about its cells. The core holds the words."""

from functools import lru_cache
from typing import Literal, NamedTuple

from .. import _core

Topic = Literal[
    "date",
    "time",
    "quantity",
    "count",
    "unit",
    "price",
    "total",
    "paid",
    "currency",
    "percent",
    "from",
    "to",
    "machine",
    "job",
]


class Unit(NamedTuple):
    name: str
    micros: int | None
    """`None` for a unit that has no fixed length."""


@lru_cache(4096)
def words(name: str, topic: Topic) -> tuple[tuple[str, bool], ...]:
    """Each word, and whether it speaks of `topic`."""
    return tuple(_core.header_words(name, topic))


@lru_cache(4096)
def says(name: str, topic: Topic) -> bool:
    return any(speaks for _, speaks in words(name, topic))


@lru_cache(4096)
def fits(name: str, role: str) -> bool:
    """Whether all of the name's words suit the role."""
    return _core.header_fits(name, role)


def words_beside(name: str, topic: Topic) -> list[str]:
    return [word for word, speaks in words(name, topic) if not speaks]


@lru_cache(4096)
def unit(name: str, below: str, kind: Literal["time", "duration", "rate", "title"]) -> Unit | None:
    """The unit of time in a name, or in the row of units `below` it."""
    found = _core.header_unit(name, below, kind)
    return found and Unit(*found)
