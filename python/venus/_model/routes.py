"""What ties the rows of a book to each other, as plain data. Times are microseconds."""

from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base import arguments
from .._base.types import Array
from .._frames import labels
from .._frames.columns import Column, positions
from .._frames.labels import Coded
from .._reading import names, spans
from .._reading.source import Source, Style
from .options import PER_ORDER, PER_STEP, Options
from .orders import Orders
from .roster import Roster
from .routing import Routing
from .shop import FAR, Shop

NO_PIN = np.iinfo(np.int64).min
ARRAYS = ("order", "turn", "wait", "pin", "done", "undated", "cooling")


@dataclass(frozen=True, slots=True)
class Routes:
    order: Array
    turn: Array
    wait: Array
    pin: Array
    done: Array
    undated: Array
    cooling: Array
    """When the wait after a step that is done lets each row begin."""
    after: Coded
    needs: Coded | None
    """The numbers of the centres."""
    numbers: Column | None
    reading: dict[str, Any]
    """The options that were not sequences, by which one more order is read."""
    routing: Routing | None

    @classmethod
    def read(cls, orders: Orders, t: Any, options: Options, shop: Shop) -> "Routes":
        steps, style = orders._steps, shop.style(options.is_quiet)
        assert steps is not None
        pin, needs = np.full(len(orders), NO_PIN), None
        if options.pin is not None:
            pin = shop.moments(orders._source(options.pin, "pin", style), "pin", NO_PIN)
        if options.needs is not None:
            needs = _needs(orders._source(options.needs, "needs", style), shop)
        given = {name: getattr(options, name) for name in (*PER_ORDER, *PER_STEP)} | {"t": t}
        return cls(
            steps.order,
            steps.turn,
            _wait(orders, options.wait, shop, style),
            pin,
            steps.done,
            steps.lacking("deadline"),
            np.zeros(len(orders), np.int64),
            steps.after,
            needs,
            steps.shown_numbers(),
            {name: it for name, it in given.items() if _is_plain(it)},
            steps.routing,
        )

    def core(self, shop: Shop) -> Any:
        codes, lists = self.needs or (np.zeros(len(self.order), np.uint32), [[]])
        members = [[shop.centres[at].machines for at in centres] for centres in lists]
        arrays = {name: getattr(self, name) for name in ARRAYS}
        return SimpleNamespace(**arrays, after=self.after, needs=(codes, members))

    def take(self, rows: Array) -> "Routes":
        return replace(
            self,
            **{name: getattr(self, name)[rows] for name in ARRAYS},
            after=self.after.take(rows),
            needs=self.needs and self.needs.take(rows),
            numbers=None if self.numbers is None else self.numbers.take(rows),
        )

    def followed_by(self, new: "Routes") -> "Routes":
        """`new` has the steps of one more order."""
        new = replace(new, order=np.full_like(new.order, self.order.max(initial=0) + 1))
        ours, theirs = (it.needs or Coded(np.zeros_like(it.order), [[]]) for it in (self, new))
        arrays: dict[str, Any] = {
            name: np.append(getattr(self, name), getattr(new, name)) for name in ARRAYS
        }
        return replace(
            self, **arrays, after=self.after.followed_by(new.after), needs=ours.followed_by(theirs)
        )

    def member_places(self) -> Array:
        """Where each row's members begin in a list of all, and where the last end."""
        codes, lists = self.needs or (np.zeros_like(self.order), [[]])
        return np.append(0, np.array(list(map(len, lists)), np.int64)[codes].cumsum())

    def is_blocked(self) -> Array:
        """Whether each row still waits for a step that is not done."""
        firsts = np.full(int(self.order.max(initial=0)) + 1, 2**32)
        np.minimum.at(firsts, self.order[~self.done], self.turn[~self.done])
        is_open = {*np.flatnonzero(firsts < 2**32).tolist()}
        has_parts = np.array([not is_open.isdisjoint(parts) for parts in self.after.items], bool)
        return np.asarray((self.turn > firsts[self.order]) | has_parts[self.after.codes])


def _is_plain(given: Any) -> bool:
    if isinstance(given, dict):
        return all(map(_is_plain, given.values()))
    return given is not None and not arguments.is_sequence(given)


def _wait(orders: Orders, given: Any, shop: Shop, style: Style) -> Array:
    waits, is_one = np.zeros(len(orders), np.int64), not arguments.is_sequence(given)
    if isinstance(given, str):
        is_one = given not in orders._headers() and arguments.is_duration(given)
    if is_one:
        return waits if given is None else waits + arguments.span(given, "wait")
    rows, source = orders._source(given, "wait", style).filled()
    if len(rows):
        lengths = spans.read(source, spans.unit_of(source), has_short_days=False)
        waits[rows] = shop.elapsed(lengths.times)
    for row in np.flatnonzero((waits[rows] < 0) | (waits[rows] >= FAR // 4))[:1]:
        raise source.error(row, "a wait must be 0 or more, and under 30,000 years; correct it")
    return waits


def centres_of(source: Source, shop: Shop) -> Array:
    """The number of each row's centre."""
    codes, items, firsts = labels.distinct(source.column)
    index = names.Index(it.name for it in shop.centres)
    if None in items:
        raise source.error(firsts[items.index(None)], "the work centre is missing; fill it in")
    found = [_centre(index, it, source, row, shop) for it, row in zip(items, firsts, strict=True)]
    return positions(np.array(found))[codes]


def _centre(index: names.Index, name: Any, source: Source, row: int, shop: Shop) -> int:
    if (found := index.find(name)) is None:
        known = ", ".join(repr(it.name) for it in shop.centres[:20] if it.name is not None)
        raise source.error(
            row, f"there is no centre {name!r}; add it to `centres`, or give one of {known}"
        )
    return found


def _needs(source: Source, shop: Shop) -> Coded:
    codes, items, firsts = labels.distinct(source.column)
    index, roster = names.Index(it.name for it in shop.centres), Roster(shop)
    lists = list[list[int]]()

    def is_centre(name: str) -> bool:
        return roster.centre(name) is not None

    for item, row in zip(items, firsts, strict=True):
        listed = [] if item is None else names.listed(item, is_centre)
        lists.append([_centre(index, name, source, row, shop) for name in listed])
        if len(set(lists[-1])) < len(listed):
            raise source.error(
                row, f"{item!r} names a centre twice; a step holds one member of each"
            )
    return Coded(codes, lists)
