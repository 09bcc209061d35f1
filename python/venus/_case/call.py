"""What a solve was given, so that it can be asked again with other options."""

import copy
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base import arguments
from .._book import book
from .._book.orders import Orders
from .._core import InputError
from .._frames.table import Tabular
from .._io.files import Contents
from .._options.options import Options, ReadingKeywords, defined_in
from .._shop.shop import Shop
from .case import Case
from .earlier import Earlier
from .previous import following

_TABLES = ("centres", "routing", "materials", "stock", "changeover")
_READING = frozenset(defined_in(ReadingKeywords)) - {"units", "dayfirst", "decimal"}


class Call(NamedTuple):
    orders: Orders | Contents
    t: Any
    given: dict[str, Any]
    stamps: dict[str, tuple[int, int]]
    """When each option's file was last changed, and its size."""

    def changed(self, changes: Mapping[str, Any]) -> "Call":
        """Each of the `changes` replaces an option whole."""
        own = {name: value for name, value in changes.items() if name not in ("orders", "t")}
        for option, stamp in self.stamps.items():
            if option not in own and _stamp(self.given[option]) != stamp:
                raise InputError(
                    f"{self.given[option]} has changed since this plan was made; solve again, or "
                    f"pass `{option}` to ask about the new file"
                )
        orders, given = changes.get("orders", self.orders), self.given
        if isinstance(orders, Orders) and orders is self.orders:
            if not _READING.isdisjoint(own):
                orders = Contents(orders._named(), orders._place)
                given = given | dict(
                    zip(("value", "deadline", "id"), self.orders._names, strict=True)
                )
            given = given | {"deadline_format": None, "default_deadline": None}
        return Call(orders, changes.get("t", self.t), given | own, {})


def resolved(orders: Any, t: Any, options: Options) -> tuple[Case, Call]:
    """The case of a solve, and a copy of its arguments that later changes to them do not reach."""
    found = book.contents(orders, options, t)
    t, given = _copied(t), {name: _copied(value) for name, value in options.given.items()}
    read = book.read(found, options, t)
    case, old = Case.of(read, t, options), None
    if not options.given.keys().isdisjoint(("previous", "freeze", "move_cost")):
        case, old = following(case, options)
    if options.is_routed and isinstance(found, Contents):
        found = found._replace(columns=[(name, column.owned()) for name, column in found.columns])
    if old is not None:
        given["previous"] = _kept(options.previous, old)
    given |= fixed_start(options, case.shop)
    stamps = {
        table: stamp for table in _TABLES if table in given and (stamp := _stamp(given[table]))
    }
    return case, Call(found if options.is_routed else read, t, given, stamps)


def fixed_start(options: Options, shop: Shop) -> dict[str, str]:
    """The option that stands for "now", as it was when the shop was read."""
    if not (isinstance(options.start, str) and options.start.strip().lower() in ("now", "today")):
        return {}
    return {"start": str(arguments.start_text(shop.moment(0)))}


def _kept(previous: Any, old: Earlier) -> Any:
    """A file may be written over, and a plan must not keep all those before it alive."""
    if not isinstance(previous, Tabular):
        return old.contents._replace(
            columns=[(name, column.owned()) for name, column in old.columns]
        )
    own = object.__new__(type(previous))
    vars(own).update(vars(previous), _call=None)
    return own


def _copied(given: Any) -> Any:
    if type(given) is dict:
        return {key: _copied(value) for key, value in given.items()}
    is_open = isinstance(given, list | np.ndarray) or hasattr(given, "iloc")
    return copy.copy(given) if is_open else given


def _stamp(given: Any) -> tuple[int, int] | None:
    if not isinstance(given, str | os.PathLike) or not os.path.isfile(
        path := arguments.path_text(given)
    ):
        return None
    found = os.stat(path)
    return found.st_mtime_ns, found.st_size
