"""What ties the rows of a book to each other, as plain data. Times are microseconds."""

from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base.types import Array
from .._book.routing import Routing
from .._frames.columns import Column
from .._frames.labels import Coded
from .._options.machine import SIZE_UNIT
from .._shop.shop import Shop
from .stock import Stock

NO_TIME = np.iinfo(np.int64).min
BLANKS: dict[str, Any] = {
    "order": np.uint32(0),
    "turn": np.uint32(0),
    "wait": np.int64(0),
    "pin": np.int64(NO_TIME),
    "done": np.False_,
    "undated": np.False_,
    "cooling": np.int64(0),
    "setup": np.int64(0),
    "send_ahead": np.float64(0),
    "done_at": np.int64(NO_TIME),
    "running_on": np.int64(-1),
    "latest": np.int64(NO_TIME),
    "size": np.int64(SIZE_UNIT),
    "recipe": np.uint32(0),
    "spread": np.float64(0),
}
"""The arrays, each with what a row has that does not use it."""
LISTS = ("after", "parts", "needs")


@dataclass(frozen=True, slots=True)
class Routes:
    order: Array
    turn: Array
    wait: Array
    pin: Array
    done: Array
    undated: Array
    cooling: Array
    """A further release for each row, which plans in pickle format 3 have in place of `done_at`."""
    setup: Array
    send_ahead: Array
    done_at: Array
    running_on: Array
    latest: Array
    size: Array
    recipe: Array
    """Steps share a load only if they have the same."""
    spread: Array
    after: Coded
    parts: Coded
    needs: Coded
    stock: Stock | None
    numbers: Column | None
    uses: frozenset[str]
    """The options that were given."""
    reading: dict[str, Any]
    """Those that were not sequences, by which one more order is read."""
    routing: Routing | None

    @property
    def shows_setups(self) -> bool:
        return not self.uses.isdisjoint(("setup", "setup_needs")) or self.uses >= {
            "materials",
            "changeover",
        }

    def core(self, shop: Shop) -> Any:
        needs = [[(need.is_setter, need.members(shop)) for need in own] for own in self.needs.items]
        codes = self.needs.codes.copy()
        # A step that is running goes on at once, so it has members who are there.
        for row in np.flatnonzero(self.running_on >= 0).tolist():
            needs.append(_at_hand(needs[codes[row]], shop))
            codes[row] = len(needs) - 1
        return SimpleNamespace(
            **{name: getattr(self, name) for name in (*BLANKS, *LISTS)}
            | {
                "needs": (codes, needs),
                "stock": self.stock and (self.stock.uses, self.stock.supplies),
                "spread": self.spread if "spread" in self.uses else None,
                "shows_setups": self.shows_setups,
            }
        )

    def take(self, rows: Array) -> "Routes":
        own: dict[str, Any] = {name: getattr(self, name)[rows] for name in BLANKS}
        own |= {name: _compact(getattr(self, name).take(rows)) for name in LISTS}
        return replace(
            self,
            **own,
            stock=self.stock and self.stock._replace(uses=_compact(self.stock.uses.take(rows))),
            numbers=None if self.numbers is None else self.numbers.take(rows),
        )

    def followed_by(self, new: "Routes") -> "Routes":
        """`new` has the steps of one more order."""
        new = replace(new, order=np.full_like(new.order, self.order.max(initial=0) + 1))
        joined: dict[str, Any] = {
            **{name: np.append(getattr(self, name), getattr(new, name)) for name in BLANKS},
            **{name: getattr(self, name).followed_by(getattr(new, name)) for name in LISTS},
        }
        if self.stock:
            uses = new.stock.uses if new.stock else no_lists(len(new.order))
            joined["stock"] = self.stock._replace(uses=self.stock.uses.followed_by(uses))
        return replace(self, **joined)

    def is_blocked(self, *, ahead: bool = True) -> Array:
        """Whether each row waits for a step that is not done, unless that sends a share `ahead`."""
        firsts = np.full(int(self.order.max(initial=0)) + 1, 2**32)
        is_open = {*self.order[~self.done].tolist()}
        holds = ~self.done & ~(ahead & (self.send_ahead > 0) & (self.send_ahead < 1))
        np.minimum.at(firsts, self.order[holds], self.turn[holds])
        is_blocked = self.turn > firsts[self.order]
        for codes, lists in self.after, self.parts:
            is_blocked |= np.array([not is_open.isdisjoint(members) for members in lists], bool)[
                codes
            ]
        return np.asarray(is_blocked)


def _at_hand(needs: list[tuple[bool, list[int]]], shop: Shop) -> list[tuple[bool, list[int]]]:
    def is_there(member: int) -> bool:
        station = shop.stations[member]
        return station.ready <= 0 and not any(begin <= 0 < end for begin, end in station.down)

    found = [(is_setter, [*filter(is_there, members)]) for is_setter, members in needs]
    are_enough = all(len(members) >= found.count((kind, members)) > 0 for kind, members in found)
    return found if are_enough else needs


def no_lists(count: int) -> Coded:
    return Coded(np.zeros(count, np.uint32), [[]])


def _compact(lists: Coded) -> Coded:
    """Without the lists that no row has."""
    used, codes = np.unique(lists.codes, return_inverse=True)
    return Coded(codes.astype(np.uint32), [lists.items[at] for at in used.tolist()] or [[]])
