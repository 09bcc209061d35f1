"""Reads the tables of materials and of stock."""

import math
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from .._base.messages import Place, listing, warn
from .._base.types import Array
from .._book import book, derived
from .._book.orders import Orders
from .._core import InputError
from .._frames import labels
from .._frames.labels import Coded
from .._io.files import Contents, Forms
from .._options.options import Options
from .._reading import money, names, tables
from .._reading.source import Source
from .._shop.shop import Shop
from .routes import Routes
from .stock import PLENTY, Stock

_MATERIALS: Forms = [("roles", [key, "item", "quantity"]) for key in ("order", "product")]
_STOCK: Forms = [("roles", ["item", "quantity"]), ("roles", ["item", "date"])]
# With so many digits, a float still tells a quantity's last one.
_DIGITS, _DUST = 15, 0.25


class _Lines(NamedTuple):
    """Of materials."""

    keys: Source
    is_by_product: bool
    steps: Source | None
    items: Source
    quantities: Array
    table: Contents


def read(
    orders: Orders, routes: Routes, options: Options, shop: Shop, *, is_part: bool
) -> Stock | None:
    """A part of a book leaves out the lines of orders that it does not have."""
    if options.materials is None or options.stock is None:
        if options.materials is not None or options.stock is not None:
            raise InputError("`materials` and `stock` go together; give both tables")
        return None
    lines = _lines(orders, options, shop)
    lots, faults = _lots(options, shop, (lines.table.place, orders._place)), list[InputError]()
    pairs = list(_matches(lines, orders, routes, options, [] if is_part else faults))
    pairs = [(line, row) for line, row in pairs if not routes.done[row] and lines.quantities[line]]
    called, index = list(lots), names.Index(lots)
    (codes, items), _ = labels.keyed(lines.items.column)
    numbers = np.array(
        [-1 if item is None or (at := index.find(item)) is None else at for item in items]
    )[codes]
    used = np.array(sorted({line for line, _ in pairs}), np.int64)
    if len(unknown := used[numbers[used] < 0]):
        named = listing(dict.fromkeys(repr(items[code]) for code in codes[unknown]))
        cause = f"{named} is in no line of `stock`; add one, with no quantity if there is plenty"
        faults.append(lines.items.place.errors(unknown, lines.items.name, cause))
    if len(bad := np.flatnonzero(~(lines.quantities >= 0))):
        cause = "the quantity is missing or negative; write what the step uses"
        faults.append(lines.items.place.errors(bad, None, cause))
    if faults:
        raise InputError("\n".join(map(str, faults)))
    totals = [
        sum(abs(quantity) for _, quantity in lots[item] if quantity < math.inf) for item in called
    ]
    for line, _ in pairs:
        totals[numbers[line]] += lines.quantities[line]
    scales = [10.0 ** min(12, _DIGITS - 2 - math.ceil(math.log10(total + 1))) for total in totals]
    amounts = [
        math.floor(quantity * scales[at] + _DUST) if at >= 0 else 0
        for quantity, at in zip(lines.quantities.tolist(), numbers.tolist(), strict=True)
    ]
    uses = defaultdict[int, Counter[int]](Counter)
    for line, row in pairs:
        uses[row][int(numbers[line])] += amounts[line]
    lists, own = {(): 0}, np.zeros(len(orders), np.uint32)
    for row, taken in uses.items():
        own[row] = lists.setdefault(tuple(taken.items()), len(lists))  # type: ignore[arg-type]
    by_product = dict[str, list[tuple[Any, int, int]]]()
    for line, key in enumerate(labels.items(lines.keys.column) if lines.is_by_product else ()):
        step = None if lines.steps is None else labels.at(lines.steps.column, line)
        by_product.setdefault(labels.key(key), []).append((step, int(numbers[line]), amounts[line]))
    supplies = [_supplies(lots[item], scale) for item, scale in zip(called, scales, strict=True)]
    return Stock(Coded(own, list(map(list, lists))), supplies, called, scales, by_product)


def _column(table: Contents, role: str, at: int | None, shop: Shop) -> Source:
    if at is None:
        known = listing(f'"{name}"' for name, _ in table.columns)
        cause = f'no column looks like the {role}; call it "{role}"; the columns are {known}'
        raise InputError(table.place.within(cause))
    return Source(*table.columns[at], table.place, shop.style()._replace(units={}))


def _lines(orders: Orders, options: Options, shop: Shop) -> _Lines:
    on, parts = options.columns("routing_on"), options.columns("id")
    forms: Forms = [*_MATERIALS, *[("names", title) for title in (on, parts) if title]]
    table = tables.read(options.materials, "materials", forms, shop.decimal, shop.encoding)
    if (table.place.file, table.place.sheet) == (orders._place.file, orders._place.sheet):
        others = tables.sheets(table, forms, shop.decimal)
        table = next((other for other in others if other.place.sheet != table.place.sheet), table)
    columns, called = table.columns, [names.folded(name) for name, _ in table.columns]
    has_all = [
        bool(title) and set(map(names.folded, title)) <= set(called) for title in (parts, on)
    ]
    first = tables.find(columns, "order", orders._names[2], "id")
    is_by_product = first is None and not has_all[0] and has_all[1]
    key = on if is_by_product else parts if has_all[0] else []
    taken: list[int | None] = [called.index(names.folded(name)) for name in key] or [first]
    keys = _column(table, "id", taken[0], shop)
    keys.column = derived.joined_key(columns, key, "materials") if key else keys.column
    found = dict[str, int | None]()
    for role, usual in ("step", options.step), ("quantity", None), ("item", None), ("issued", None):
        found[role] = tables.find(columns, role, role, usual, taken=[*taken, *found.values()])
    items, needed = (_column(table, role, found[role], shop) for role in ("item", "quantity"))
    quantities = money.numbers(needed, "quantity").all
    if found["issued"] is not None:
        issued = _column(table, "issued", found["issued"], shop)
        if (is_issued := names.flags(issued)).any():
            issued.warn(
                int(is_issued.argmax()), "lines such as this are issued already, and take no stock"
            )
        quantities = np.where(is_issued, 0, quantities)
    steps = None if found["step"] is None else _column(table, "step", found["step"], shop)
    return _Lines(keys, is_by_product, steps, items, quantities, table)


def _matches(
    lines: _Lines, orders: Orders, routes: Routes, options: Options, faults: list[InputError]
) -> Iterator[tuple[int, int]]:
    """Each line, with each row that takes it."""
    assert orders._steps
    own = book.products(orders, options).column if lines.is_by_product else orders._ids
    (codes, keys), _ = labels.keyed(own)
    turns = [None] * len(codes) if routes.numbers is None else labels.items(routes.numbers)
    # For each key its orders, and for each of those the first row with each number.
    steps = [dict[int, dict[Any, int]]() for _ in keys]
    for row in np.lexsort((routes.done, routes.turn)).tolist():
        rows = steps[codes[row]].setdefault(int(routes.order[row]), {None: row})
        rows.setdefault(1 if turns[row] is None else names.turn(turns[row]), row)
    index, unknown = names.Index(keys), dict[str, list[int]]()
    asked = (
        [None] * len(lines.quantities) if lines.steps is None else labels.items(lines.steps.column)
    )
    is_in_group = _groups_agree(lines.table, orders)
    for line, (key, step) in enumerate(zip(labels.items(lines.keys.column), asked, strict=True)):
        at, turn = index.find(key), None if labels.is_missing(step) else names.turn(step) or 0
        if at is None and not lines.is_by_product:
            unknown.setdefault("order", []).append(line)
        for rows in () if at is None else steps[at].values():
            if not is_in_group(line, rows[None]):
                continue
            # ERPs write 0 for a material that no operation claims.
            is_first = turn == 0 and names.turn(step) == 0
            if (row := rows.get(turn, rows[None] if is_first else None)) is None:
                unknown.setdefault("step", []).append(line)
            else:
                yield line, row
    for noun, found in unknown.items():
        column = lines.steps if noun == "step" and lines.steps else lines.keys
        named = listing(dict.fromkeys(repr(labels.at(column.column, line)) for line in found[:200]))
        cause = f"the book has no such {noun} as {named}; correct it, or remove the line"
        faults.append(column.place.errors(dict.fromkeys(found), column.name, cause))


def _groups_agree(table: Contents, orders: Orders) -> Any:
    """Whether a line may be for a row, as far as it has the columns by which books are grouped."""
    assert orders._steps
    own = dict(table.columns)
    pairs = [
        [list(map(labels.key, labels.items(cells))) for cells in (own[name], column)]
        for name, column in orders._steps.keys
        if name in own
    ]
    return lambda line, row: all(ours[line] == theirs[row] for ours, theirs in pairs)


def _lots(
    options: Options, shop: Shop, others: tuple[Place, ...]
) -> dict[str, list[tuple[int, float]]]:
    """Each item's times and quantities. A workbook may have stock and arrivals on two sheets."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*put the right one first")
        first = tables.read(options.stock, "stock", _STOCK, shop.decimal, shop.encoding)
    taken = [(place.file, place.sheet) for place in others if place.sheet]
    sheets = [
        sheet
        for sheet in tables.sheets(first, _STOCK, shop.decimal)
        if (sheet.place.file, sheet.place.sheet) not in taken
    ]
    sheets = [sheet for sheet in sheets if not _is_demand(sheet)] or sheets
    if not sheets and (first.place.file, first.place.sheet) in taken:
        raise InputError(
            first.place.within("`stock` finds no table of its own; add one of item and quantity")
        )
    lots = dict[str, list[tuple[int, float]]]()
    for table in sheets or [first]:
        item, quantity, date = (
            tables.find(table.columns, role, role) for role in ("item", "quantity", "date")
        )
        items, times = (
            _column(table, "item", item, shop),
            np.zeros(len(table.columns[0][1]), np.int64),
        )
        if date is not None:
            times = shop.moments(_column(table, "date", date, shop), "date").clip(0)
        amounts = money.numbers(_column(table, "quantity", quantity, shop), "quantity").all
        for row, name in enumerate(labels.items(items.column)):
            if labels.is_missing(name):
                raise items.error(row, "the item is missing; write it on each row")
            amount = math.inf if np.isnan(amounts[row]) else float(amounts[row])
            lots.setdefault(labels.key(name), []).append((int(times[row]), amount))
    if len(sheets) > 1 and not options.is_quiet:
        named = listing(f'"{sheet.place.sheet}"' for sheet in sheets)
        warn(first.place.within(f"the stock on the sheets {named} is added up"))
    owed = [
        item
        for item, own in lots.items()
        if sum(quantity for time, quantity in own if not time) < 0
    ]
    if owed and not options.is_quiet:
        named = listing(map(repr, owed))
        warn(
            f"`stock`: the stock on hand of {named} is negative; "
            "later arrivals make that good first"
        )
    return lots


def _is_demand(sheet: Contents) -> bool:
    """A sheet of what jobs need has items and quantities too."""
    quantity = tables.find(sheet.columns, "quantity")
    name = "" if quantity is None else sheet.columns[quantity][0]
    has_need = bool(re.search("requir|need|demand", name, re.I))
    return has_need or tables.find(sheet.columns, "step") is not None


def _supplies(lots: list[tuple[int, float]], scale: float) -> list[tuple[int, int]]:
    """What can be taken by each time without ever falling below zero."""
    added = Counter[int]({0: 0})
    for time, quantity in lots:
        added[time] += PLENTY if quantity == math.inf else math.ceil(quantity * scale - _DUST)
    times = sorted(added)
    totals = list(accumulate(added[time] for time in times))
    kept = reversed(list(accumulate(reversed(totals), min)))
    return [(time, min(max(total, 0), PLENTY)) for time, total in zip(times, kept, strict=True)]
