"""From whatever was given as `orders` to a book with a row for each step."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place
from .._core import InputError
from .._frames import labels
from .._frames.columns import CountColumn
from .._frames.inputs import Named, named_columns
from .._io import files
from .._options.options import Options
from .._reading import names
from .._reading.source import Source, Style
from . import derived, layouts
from .fields import CONTEST_START, NOWHERE, Fields
from .orders import Orders
from .roles import Roles
from .routing import Routing
from .steps import Keys, Steps


def read(given: Any, options: Options, t: Any = None) -> Orders:
    """`given` is in any form that `solve` takes."""
    if isinstance(given, Orders) and not options.given:
        return given
    if isinstance(found := contents(given, options, t), Orders):
        return of_orders(found, options, t)
    return of_columns(found.columns, options, t, found.place)


def contents(
    given: Any, options: Options, t: Any, by: Sequence[str] = ()
) -> Orders | files.Contents:
    """A file's or a frame's columns, unless they have their roles already."""
    if isinstance(given, Orders | files.Contents):
        return given
    if isinstance(given, tuple) and given and isinstance(given[0], Orders):
        raise TypeError("`orders` is a pair; unpack it: orders, t = venus.parse_file(path)")
    if not isinstance(given, str | os.PathLike):
        return files.Contents(named_columns(given, chain(options.hints(t), by)), NOWHERE)
    found = in_file(name := arguments.path_text(given), None, options)
    return of_contest(name, found, options) if isinstance(found, files.Contest) else found


def in_file(
    name: str, content: bytes | None, options: Options, sheet: Any = None, encoding: Any = None
) -> files.Contest | files.Contents:
    has_steps = isinstance(options.step, str) and options.routing is None
    wanted: Any = options.wanted()
    wanted = (wanted, arguments.text(options.step)) if has_steps else wanted
    return files.read(name, content, wanted, options.decimal, sheet, encoding)


def of_contest(name: str, found: files.Contest, options: Options) -> Orders:
    ids = CountColumn(len(found.values))
    orders = Orders._of(Fields(found.values, found.deadlines, ids, [], start=CONTEST_START))
    try:
        return orders._read_already(options)
    except InputError:
        raise InputError(f"{name}: contest text has no column names; leave them out") from None


def of_columns(
    columns: Named, options: Options, t: Any, place: Place = NOWHERE, keys: Keys = ()
) -> Orders:
    """Rows with different `keys` are never one order."""
    if not options.is_routed:
        return Orders._of_columns(columns, options, place)
    columns, place = layouts.unfolded(derived.with_derived(columns, options, place), options, place)
    roles = Roles.find(columns, options, place)
    at = ids_among(columns, options) if roles.id is None else roles.id
    if at is not None and options.step is not None and options.routing is None:
        if options.names[2] is None:
            at = layouts.order_column(columns, at, options.step, place)
        columns = list(columns)
        columns[at] = columns[at][0], layouts.filled_down(columns, at, roles)
    if at is not None and at != roles.id:
        options.names = (*options.names[:2], columns[at][0])
    name, ids = (None, CountColumn(len(columns[0][1]))) if at is None else columns[at]
    steps = _steps(Source(name, ids, place, Style()), keys, options)
    return _with_steps(Orders._of_columns(columns, options, steps.place, steps), steps, options, t)


def of_orders(orders: Orders, options: Options, t: Any, keys: Keys = ()) -> Orders:
    orders = orders._read_already(options)
    if not options.is_routed:
        return orders
    if orders._names[2] is None and (at := ids_among(orders._others, options)) is not None:
        (name, ids), others = orders._others[at], orders._others[:at] + orders._others[at + 1 :]
        orders = orders._changed(ids=ids.as_ids(), others=others, names=(*orders._names[:2], name))
    steps = _steps(Source(orders._names[2], orders._ids, orders._place, Style()), keys, options)
    return _with_steps(orders, steps, options, t)


def as_steps(orders: Orders) -> Orders:
    """Each row is an order of one step."""
    ids = Source(orders._names[2], orders._ids, orders._place, Style())
    return orders._changed(steps=Steps(ids, (), orders._place, is_by_id=False))


def ids_among(columns: Named, options: Options) -> int | None:
    """A column such as `Work order`, where the options call for ids."""
    links = options.step, options.after, options.parts, options.routing, options.materials
    if all(link is None for link in links):
        return None
    found = [at for at, (name, _) in enumerate(columns) if _core.names_orders(name)]
    named = [link for link in links if isinstance(link, str)]
    found = [at for at in found if columns[at][0] not in named]
    if len(found) != 1 and options.step is not None and options.routing is None:
        listed = " or ".join(f'"{columns[at][0]}"' for at in found)
        raise InputError(
            "`step` needs to know which rows are one order; name the column of the orders' "
            f"numbers with `id`{f', such as {listed}' * bool(found)}"
        )
    return found[0] if len(found) == 1 else None


def _steps(ids: Source, keys: Keys, options: Options) -> Steps:
    if options.routing is None and options.materials is None and options.routing_on is not None:
        raise InputError("`routing_on` joins a table of steps to the orders; add `routing`")
    is_by_id = options.step is not None or options.routing is not None
    steps = Steps(ids, keys, ids.place, is_by_id=is_by_id)
    if options.routing is not None and steps.order.max(initial=0) + 1 < len(steps.order):
        rows = np.flatnonzero(steps.order == np.bincount(steps.order).argmax())[:2].tolist()
        where = steps.place.rows(rows, 2, ids.name)
        raise InputError(f"{where}: with `routing`, each row is an order; give each its own id")
    return steps


def _with_steps(orders: Orders, steps: Steps, options: Options, t: Any) -> Orders:
    style = Style(options.dayfirst, options.decimal, orders._habits, options.is_quiet)
    if options.routing is not None:
        orders = _joined(orders._changed(place=steps.place), steps, options, t)
    orders = orders._changed(place=steps.place, steps=steps)
    if options.step is not None:
        steps.read_turns(orders._source(options.step, "step", style))
        if not options.is_quiet:
            steps.doubt_alternatives(orders._others, options.at)
    if options.after is not None:
        source = orders._source(options.after, "after", style)
        steps.after = steps.orders_named(source)
        steps.check_agreement("`after`", source.name, steps.after.codes)
    if options.parts is not None:
        steps.parts = steps.orders_named(orders._source(options.parts, "parts", style))
    if options.done is not None:
        source = orders._source(options.done, "done", style)
        steps.done, steps.is_unstarted = names.finished(source), names.unstarted(source)
    steps.settle()
    steps.check_agreement("value", orders._names[0], orders._values.array())
    steps.check_agreement("deadline", orders._names[1], orders._deadlines.keys())
    if (is_free := steps.lacking("value")).any():
        factors = _core.Values.from_numbers((~is_free).astype(np.int64))
        orders = orders._changed(values=orders._values.times(factors))
    return orders


def products(orders: Orders, options: Options) -> Source:
    """Each row's key in a table that is joined by `routing_on`."""
    parts = options.columns("routing_on")
    name = orders._column(parts[0], "routing_on")[0]
    return Source(
        name, derived.joined_key(orders._named(), parts, "routing_on"), orders._place, Style()
    )


def _joined(orders: Orders, steps: Steps, options: Options, t: Any) -> Orders:
    steps.routing = routing = Routing.read(options, orders._place.encoding)
    rows, own = routing.rows_for(products(orders, options))
    added = routing.others(own, orders._headers(), options, t)
    place = routing.place.of(own)
    steps.repeat(rows, replace(orders._place.of(rows), joined={name: place for name, _ in added}))
    others = [(name, labels.repeated(column, rows)) for name, column in orders._others]
    return orders._changed(others=[])._take(rows.astype(np.uint32))._changed(others=others + added)
