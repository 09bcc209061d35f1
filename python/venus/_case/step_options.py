"""Reads the options that each step has."""

from typing import Any

import numpy as np

from .._base import arguments
from .._base.types import Array
from .._book.orders import Orders
from .._frames import labels
from .._options.machine import MOST_ROOM, SIZE_UNIT
from .._options.options import PER_ORDER, PER_STEP, Options
from .._reading import names
from .._shop.roster import Roster
from .._shop.shop import Shop
from . import contracts, needs
from .measures import Measures
from .routes import BLANKS, NO_TIME, Routes, no_lists

MOST_SPREAD = 10
_LEAST_PERCENTAGE = 2
"""A plain spread from here up may be meant as a percentage."""


def read(orders: Orders, t: Any, options: Options, shop: Shop) -> tuple[Routes, list[str]]:
    """The routes but for their recipes and stock, and how their times were read."""
    steps, measures, sources = orders._steps, Measures(orders, shop, options), list[str]()
    assert steps is not None
    arrays = {name: np.full(len(orders), blank) for name, blank in BLANKS.items()}
    arrays |= {"order": steps.order, "turn": steps.turn, "done": steps.done}
    arrays["undated"] = steps.lacking("deadline")
    for option in "setup", "wait":
        arrays[option], shown = measures.spans(getattr(options, option), option)
        sources += [f'{option} "{shown}"'] * bool(shown)
    for option, (field, reader) in _READERS.items():
        if (given := getattr(options, option)) is not None:
            arrays[field] = reader(measures, given)
    given = {name: getattr(options, name) for name in (*PER_ORDER, *PER_STEP)} | {"t": t}
    routes = Routes(
        **arrays,
        after=steps.after,
        parts=steps.parts,
        needs=needs.read(orders, options, shop) or no_lists(len(orders)),
        stock=None,
        numbers=steps.shown_numbers(),
        uses=frozenset(name for name, value in options.given.items() if value is not None),
        reading={name: value for name, value in given.items() if _is_plain(value)},
        routing=steps.routing,
    )
    return routes, sources


def _is_plain(given: Any) -> bool:
    if isinstance(given, dict):
        return all(map(_is_plain, given.values()))
    return given is not None and not arguments.is_sequence(given)


def _pins(measures: Measures, given: Any) -> Array:
    source = measures.orders._source(given, "pin", measures.shop.style(measures.options.is_quiet))
    return measures.shop.moments(source, "pin", NO_TIME)


def _finishes(measures: Measures, given: Any) -> Array:
    orders, shop = measures.orders, measures.shop
    source = orders._source(given, "done", shop.style(measures.options.is_quiet))
    rows, times = np.flatnonzero(names.dated(source)), np.full(len(orders), NO_TIME)
    if len(rows):
        times[rows] = shop.moments(source.rows(rows), "done")
    for row in np.flatnonzero(times > 0)[:1]:
        source.warn(row, "the step is taken as done, though it finished after `start`; check both")
    return times


def _shares(measures: Measures, given: Any) -> Array:
    shares = np.nan_to_num(measures.numbers(given, "send_ahead").all)
    if (is_bad := (shares < 0) | (shares > 1)).any():
        cause = "a share of the lot lies between 0 and 1; write it like 0.25 or 25%"
        raise measures.error(is_bad, given, "send_ahead", cause)
    return shares


def _sizes(measures: Measures, given: Any) -> Array:
    sizes = np.nan_to_num(measures.numbers(given, "size").all, nan=1)
    if (is_bad := (sizes < 0) | (sizes > MOST_ROOM)).any():
        raise measures.error(is_bad, given, "size", "a size is from 0 to a billion; correct it")
    # Rounded down, so that three thirds fit.
    return np.asarray(np.floor(sizes * SIZE_UNIT + 0.2).astype(np.int64))


def spreads(measures: Measures, given: Any) -> Array:
    found, is_bare = measures.numbers(given, "spread")
    if (is_bad := is_bare & (found >= _LEAST_PERCENTAGE)).any():
        first = found[is_bad.argmax()]
        cause = f'a bare {first:g} may mean {first:g}%; write {first / 100:g} or "{first:g}%"'
        raise measures.error(is_bad, given, "spread", cause)
    if (is_bad := (found < 0) | (found > MOST_SPREAD)).any():
        cause = "a spread cannot be negative, or over 1,000%; write it like 0.25 or 25%"
        raise measures.error(is_bad, given, "spread", cause)
    return np.nan_to_num(found)


def _running(measures: Measures, given: Any) -> Array:
    orders, shop, at = measures.orders, measures.shop, measures.options.at
    assert orders._steps
    source, roster = orders._source(given, "running_on", shop.style()), Roster(shop)
    centres = None if at is None else orders._source(at, "at", shop.style()).column
    machines, (rows, filled) = np.full(len(orders), -1), source.filled()
    for row, name in zip(rows.tolist(), labels.items(filled.column), strict=True):
        if orders._steps.done[row]:
            continue
        within = (
            None if centres is None else f"{labels.key(labels.at(centres, row))} {labels.key(name)}"
        )
        own = within and roster.strictly(within)
        if len(found := roster.members(name) if own is None else [own]) != 1:
            fault = f"{name!r} has several machines; name one" if found else roster.unknown(name)
            raise source.error(row, fault)
        machines[row] = found[0]
    return machines


_READERS = {
    "pin": ("pin", _pins),
    "done": ("done_at", _finishes),
    "send_ahead": ("send_ahead", _shares),
    "size": ("size", _sizes),
    "spread": ("spread", spreads),
    "running_on": ("running_on", _running),
    "latest": ("latest", contracts.latest),
}
