"""What each order asks for, beyond its value, deadline and duration."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, Reading, wrong_type
from .._base.types import Array
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import Column, as_column, plain_numbers, positions
from .changeovers import Changeovers
from .deadlines import Reader
from .options import PER_ORDER, Options
from .orders import Orders
from .shop import FAR, Roster, Shop, single

_YES = {"true", "1", "yes", "y", "da", "x"}
_NO = {"false", "0", "no", "n", "nu"}
WHOLE, MONEY, PERCENT = range(3)


class Coded(NamedTuple):
    """For each row, the number of its item."""

    codes: Array
    items: list[Any]


class Penalties(NamedTuple):
    charges: Array
    amounts: _core.Values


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

    @classmethod
    def read(cls, orders: Orders, options: Options, shop: Shop) -> "Terms":
        found: dict[str, Any] = {}
        for option in PER_ORDER:
            given = getattr(options, option)
            if (
                option == "penalty"
                and given is not None
                and is_one_penalty(orders._headers(), given)
            ):
                one = read_term(option, single(given), Place("`penalty`", unit=""), None, shop)
                found[option] = _take(one, np.zeros(len(orders), np.uint32))
            elif given is not None:
                name, column = per_order(orders, given, option)
                found[option] = read_term(option, column, orders._place, name, shop)
        if options.changeover is not None:
            if options.family is None:
                raise InputError("`changeover` needs each order's family; add `family`")
            found["changeover"] = Changeovers.read(options.changeover, shop)
        if "penalty_per" in options.given:
            found["penalty_per"] = arguments.span(options.penalty_per, "penalty_per", least=1)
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
            (family.codes, table.core(family.items, shop)) if family and table else None,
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
            if old is None and (new is None or option == "family"):
                continue
            place = Place(f"`{option}`", unit="")
            if old is None:
                old = read_term(option, single(None), place, None, shop)
                old = _take(old, np.zeros(count, np.uint32))
            if option != "family" or self.changeover:
                new = read_term(option, single(new), place, None, shop)
            joined[option] = _append(old, new) if new is not None else None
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


def per_order(orders: Orders, given: Any, option: str) -> tuple[str, Column]:
    """The column that `given` names, or that it is."""
    if isinstance(given, str):
        return orders._column(arguments.text(given), option)
    if not arguments.is_sequence(given):
        raise wrong_type(
            option, "a column's name, or a sequence with an item for each order", given
        )
    column = as_column(given, option)
    if len(column) != len(orders):
        raise InputError(
            f"`{option}` has {len(column)} items for {len(orders)} orders; give one each"
        )
    return option, column


def is_one_penalty(names: list[str], given: Any) -> bool:
    if isinstance(given, str):
        return given not in names and bool(re.fullmatch(r"\W*[\d.,\s]+(%|[^\d]{0,3})\s*", given))
    return not arguments.is_sequence(given)


def read_term(option: str, column: Column, place: Place, name: str | None, shop: Shop) -> Any:
    return _READERS[option](column, place, name, shop)


def _release(column: Column, place: Place, name: str | None, shop: Shop) -> Array:
    rows, cells = labels.filled(column)
    times, cells.unit = np.zeros(len(column), np.int64), column.unit
    if len(rows):
        options = Options({"dayfirst": shop.dayfirst, "decimal": shop.decimal})
        options.is_quiet = name in (None, "release")
        read = Reader(name or "", place.of(rows), options, "release").read(cells, [])
        with Reading(place.of(rows), name, "release"):
            times[rows] = shop.elapsed(shop.aligned(read))
    if len(far := np.flatnonzero(times >= FAR)):
        raise place.error(far[0], name, "the release is over 146,000 years away; check its unit")
    return times


def _must(column: Column, place: Place, name: str | None, shop: Shop) -> Array:
    source = column.source()
    if isinstance(source, np.ndarray) and source.dtype == bool:
        return source.copy()
    codes, items, firsts = labels.distinct(column)
    words = ["no" if it is None else labels.key(it).lower().removesuffix(".0") for it in items]
    for word, item, row in zip(words, items, firsts, strict=True):
        if word not in _YES | _NO:
            raise place.error(row, name, f"{item!r} is neither yes nor no; write one of those")
    return np.array([word in _YES for word in words], bool)[codes]


def _allowed(column: Column, place: Place, name: str | None, shop: Shop) -> Coded:
    codes, items, firsts = labels.distinct(column)
    roster, sets = Roster(shop), list[list[int]]()
    for item, row in zip(items, firsts, strict=True):
        if item is None or isinstance(item, tuple | frozenset):
            names = list(item or ())
        elif isinstance(item, str) and roster.find(item) is None:
            names = [part.strip() for part in re.split("[,;|]", item) if part.strip()]
        else:
            names = [item]
        if not names and item is not None:
            cause = "no machine can make this order; name one, or leave the cell empty for any"
            raise place.error(row, name, cause)
        found = [roster.find(machine) for machine in names]
        if None in found:
            raise place.error(row, name, roster.unknown(names[found.index(None)]))
        sets.append(sorted({at for at in found if at is not None}))
    return Coded(codes, sets)


def _penalty(column: Column, place: Place, name: str | None, shop: Shop) -> Penalties:
    source = column.source()
    if not isinstance(source, np.ndarray) and "p" in (kinds := source.kinds()):
        # A workbook holds 2% as 0.02.
        typed = zip(source.texts().tolist(), kinds, strict=True)
        cells = [
            f"{Decimal(it):%}" if kind == "p" else Decimal(it) if kind == "n" else it
            for it, kind in typed
        ]
        return _penalty(as_column(cells, "penalty"), place, name, replace(shop, decimal="."))
    numbers = plain_numbers(source) if isinstance(source, np.ndarray) else None
    if numbers is not None:
        blank = numbers != numbers
        with Reading(place, name, "penalty"):
            amounts = _core.Values.from_numbers(np.where(blank, 0, numbers))
        return Penalties(np.where(blank, WHOLE, MONEY).astype(np.uint8), amounts)
    codes, items, firsts = labels.distinct(column)
    shares = [isinstance(item, str) and item.rstrip().endswith("%") for item in items]
    charges = [
        WHOLE if it is None else MONEY + share for it, share in zip(items, shares, strict=True)
    ]
    bare = [it.rstrip(" %") if share else it or 0 for it, share in zip(items, shares, strict=True)]
    with Reading(place.of(firsts), name, "penalty"):
        amounts = convert.values(as_column(bare, "penalty"), shop.decimal)
    return Penalties(np.array(charges, np.uint8)[codes], amounts.take(codes))


def _family(column: Column, place: Place, name: str | None, shop: Shop) -> Coded:
    codes, items, firsts = labels.distinct(column)
    if None in items:
        row = firsts[items.index(None)]
        raise place.error(row, name, "the family is missing; fill it in")
    numbers = dict[str, int]()
    merged = [numbers.setdefault(labels.key(item), len(numbers)) for item in items]
    return Coded(np.array(merged, np.uint32)[codes], list(numbers))


_READERS: dict[str, Callable[[Column, Place, str | None, Shop], Any]] = {
    "release": _release,
    "must": _must,
    "allowed": _allowed,
    "penalty": _penalty,
    "family": _family,
}
