"""What each order asks for, beyond its value, deadline and duration."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import positions
from .._reading import headers, money, names
from .._reading.money import Penalties
from .._reading.source import Source
from . import changeover_forms
from .changeovers import Changeovers, Setup
from .options import PER_ORDER, Options
from .orders import Orders
from .roster import Roster
from .shop import FAR, Shop


class Coded(NamedTuple):
    """For each row, the number of its item."""

    codes: Array
    items: list[Any]


Turn = tuple[int, int, bool, tuple[int, int] | None]
"""A row, its machine, whether it is held there, and its start and finish if it is running."""


@dataclass(frozen=True, slots=True)
class Terms:
    """Times are microseconds, and count from the start."""

    release: Array | None = None
    must: Array | None = None
    allowed: Coded | None = None
    penalty: Penalties | None = None
    family: Coded | None = None
    penalty_per: int = arguments.HOUR
    changeover: Changeovers | None = None
    previous: tuple[list[Turn], list[int]] | None = None
    """The earlier plan's turns, and the rows where the book has changed since."""
    setups: dict[int, Setup] = field(default_factory=dict)
    """What the earlier plan has left each machine set up for."""
    has_one_penalty: bool = False

    @classmethod
    def read(cls, orders: Orders, options: Options, shop: Shop) -> "Terms":
        found, sources = dict[str, Any](), dict[str, Source]()
        style = shop.style(options.is_quiet)
        for option in PER_ORDER:
            if (given := getattr(options, option)) is None:
                continue
            if option == "penalty" and is_one_penalty(orders._headers(), given):
                found[option] = _for_all(_one(option, given, shop), len(orders))
                found["has_one_penalty"] = True
            else:
                sources[option] = orders._source(given, option, style)
                found[option] = _READERS[option](sources[option], shop)
        if options.changeover is not None:
            if options.family is None:
                raise InputError("`changeover` needs each order's family; add `family`")
            table = changeover_forms.read(options.changeover, found["family"].items, shop)
            found |= {
                "changeover": table,
                "family": _merged(found["family"], table, sources["family"]),
            }
        if "penalty_per" in options.given or "penalty" in sources:
            found["penalty_per"] = _penalty_per(options, sources.get("penalty"))
        return cls(**found) if found else NONE

    def core(self, shop: Shop) -> _core.Terms | None:
        if self is NONE:
            return None
        family, table = self.family, self.changeover
        return _core.Terms(
            self.release,
            self.must,
            self.allowed,
            self.penalty and (*self.penalty, self.penalty_per),
            (family.codes, table.core(family.items, shop, self.setups))
            if family and table
            else None,
            self.previous,
        )

    def take(self, rows: Array) -> "Terms":
        if self is NONE:
            return self
        return replace(self, **{name: _take(getattr(self, name), rows) for name in PER_ORDER})

    def with_order(self, count: int, given: Mapping[str, Any], shop: Shop) -> "Terms":
        """The terms of `count` orders and one more, which has those `given`."""
        if self.changeover and given.get("family") is None:
            raise InputError("there are changeovers, so say the new order's family: `family`")
        joined: dict[str, Any] = {}
        for option in PER_ORDER:
            old, new = getattr(self, option), given.get(option)
            if option == "family" and not self.changeover:
                joined[option] = None
            elif option == "penalty" and new is None and self.has_one_penalty and count:
                joined[option] = _append(old, _for_all(old, 1))
            elif old is not None or new is not None:
                old = _for_all(_one(option, None, shop), count) if old is None else old
                if option == "family" and (at := names.Index(old.items).find(new)) is not None:
                    is_own = self.changeover and self.changeover.tells_apart(new, old.items[at])
                    new = new if is_own else old.items[at]
                joined[option] = _append(old, _one(option, new, shop))
        return replace(self, **joined) if joined else self

    def state(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


NONE = Terms()


def _take(term: Any, rows: Array) -> Any:
    if isinstance(term, Penalties):
        return Penalties(term.charges[rows], term.amounts.take(positions(rows)))
    if isinstance(term, Coded):
        return Coded(term.codes[rows], term.items)
    return None if term is None else term[rows]


def _append(term: Any, one: Any) -> Any:
    if isinstance(term, Penalties):
        amounts = term.amounts.with_first_of(one.amounts)
        return Penalties(np.append(term.charges, one.charges), amounts)
    if isinstance(term, Coded):
        items = term.items if one.items[0] in term.items else term.items + one.items
        return Coded(positions(np.append(term.codes, items.index(one.items[0]))), items)
    return np.append(term, one)


def is_one_penalty(names: list[str], given: Any) -> bool:
    if isinstance(given, str):
        return given not in names and bool(re.fullmatch(r"\W*[\d.,\s]+(%|[^\d]{0,3})\s*", given))
    return not arguments.is_sequence(given)


def _one(option: str, given: Any, shop: Shop) -> Any:
    """The term of a single order."""
    return _READERS[option](Source.single(given, f"`{option}`", shop.style()), shop)


def _for_all(term: Any, count: int) -> Any:
    return _take(term, np.zeros(count, np.uint32))


def _release(source: Source, shop: Shop) -> Array:
    (rows, filled), times = source.filled(), np.zeros(len(source.column), np.int64)
    if len(rows):
        times[rows] = shop.elapsed(shop.times(filled, "release"))
    if len(far := np.flatnonzero(times >= FAR)):
        raise source.error(far[0], "the release is over 146,000 years away; check its unit")
    return times


def _allowed(source: Source, shop: Shop) -> Coded:
    codes, items, firsts = labels.distinct(source.column)
    roster, sets = Roster(shop), list[list[int]]()
    for item, row in zip(items, firsts, strict=True):
        listed = [] if item is None else names.listed(item, roster.knows)
        if not listed and item is not None:
            cause = "no machine can make this order; name one, or leave the cell empty for any"
            raise source.error(row, cause)
        found = [roster.find(machine) for machine in listed]
        if None in found:
            raise source.error(row, roster.unknown(listed[found.index(None)]))
        sets.append(sorted({at for at in found if at is not None}))
    return Coded(codes, sets)


def _penalty_per(options: Options, source: Source | None) -> int:
    """The option, or else what the penalties' header says."""
    unit = source and headers.unit(source.header, source.column.unit, "rate")
    if "penalty_per" in options.given:
        per = arguments.span(options.penalty_per, "penalty_per", least=1)
        if source and unit and unit.micros not in (None, per):
            source.warn(0, f"the header speaks of {unit.name}, but `penalty_per` counts; check it")
        return per
    if source and unit and not unit.micros:
        cause = f'"{unit.name}" has no fixed length, so the penalty is taken for each hour'
        source.warn(0, f"{cause}; pass `penalty_per`")
    return (unit and unit.micros) or arguments.HOUR


def _family(source: Source, shop: Shop) -> Coded:
    codes, items, firsts = labels.distinct(source.column)
    if None in items:
        raise source.error(firsts[items.index(None)], "the family is missing; fill it in")
    numbers = dict[str, int]()
    merged = [numbers.setdefault(labels.key(item), len(numbers)) for item in items]
    return Coded(np.array(merged, np.uint32)[codes], list(numbers))


def _merged(family: Coded, table: Changeovers, source: Source) -> Coded:
    """Labels that differ only in case or spaces are one family, unless the table has both."""
    firsts, kept, numbers = dict[str, int](), list[str](), list[int]()
    for label in family.items:
        at = firsts.setdefault(names.folded(label), len(kept))
        if at == len(kept) or table.tells_apart(label, kept[at]):
            at = len(kept)
            kept.append(label)
        elif len(kept) == len(numbers):
            source.warn(
                int(np.argmax(family.codes == len(numbers))),
                f"{label!r} and {kept[at]!r} differ only in case or spaces, and are taken for one "
                "family; write them alike, or give them other names",
            )
        numbers.append(at)
    return Coded(np.array(numbers, np.uint32)[family.codes], kept)


_READERS: dict[str, Callable[[Source, Shop], Any]] = {
    "release": _release,
    "must": lambda source, _: names.flags(source),
    "allowed": _allowed,
    "penalty": lambda source, _: money.penalties(source),
    "family": _family,
}
