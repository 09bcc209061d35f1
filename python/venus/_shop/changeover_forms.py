"""Reads each form that `changeover` takes."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.messages import Place
from .._core import InputError
from .._frames import labels
from .._frames.columns import as_column
from .._frames.inputs import named_columns
from .._io.files import Contents, Forms
from .._reading import headers, names, tables
from .changeover_tables import Reader, check_size
from .changeovers import ANY, NO_FAMILY, Changeovers, Table
from .roster import Roster
from .shop import Shop

_PLACE = Place("`changeover`")


def read(given: Any, families: list[str], shop: Shop) -> Changeovers:
    """`families` are the orders', by which a table's header and a dict's keys are told."""
    roster = Roster(shop)
    if _is_by_machine(given, families, roster):
        own = {machine: _tables(table, families, shop)[None] for machine, table in given.items()}
    else:
        own = _tables(given, families, shop)
    found, places = [own.pop(None, Table.of({(ANY, ANY): 0}))], dict[int, int]()
    for at, table in roster.spread(own, "changeover").items():
        # Machines are alike only if they share one table.
        places[at] = next((n for n, other in enumerate(found) if _same(other, table)), len(found))
        found += [table] * (places[at] == len(found))
    return Changeovers(found, [places.get(at, 0) for at in range(max(places, default=-1) + 1)])


def _same(a: Table, b: Table) -> bool:
    return a is b or (a.labels == b.labels and all(map(np.array_equal, a[1:], b[1:])))


def _is_by_machine(given: Any, families: list[str], roster: Roster) -> bool:
    """A dict's keys are families, unless none is, or they have whole tables."""
    if not isinstance(given, Mapping) or not given or any(isinstance(key, tuple) for key in given):
        return False
    if not any(map(roster.knows, given)):
        return False
    index = names.Index(families)
    is_deep = any(
        isinstance(value, Mapping) or arguments.is_sequence(value) or _is_table(value)
        for value in given.values()
    )
    if all(index.find(key) is None for key in given):
        return bool(roster.names) or is_deep or len(families) > 1
    return is_deep and all(map(roster.knows, given))


def _is_table(given: Any) -> bool:
    if not isinstance(given, str):
        return tables.is_table(given)
    is_file = os.path.splitext(given)[1][1:].isalpha() or os.path.exists(given)
    return is_file and not arguments.is_duration(given)


def _tables(given: Any, families: list[str], shop: Shop) -> dict[Any, Table]:
    """By machine, where a list names any. `None` stands for the others."""
    reader = Reader(families, shop)
    if isinstance(given, Mapping):
        if not all(map(arguments.is_sequence, given.values())) or not given:
            return {None: _of_dict(given)}
        return reader.read(Contents(named_columns(given), _PLACE))
    if _is_table(given):
        own = list({names.folded(name): arguments.text(name) for name in families}.values())
        forms: Forms = [("topics", ["from", "to"]), ("names", own)]
        contents = tables.read(given, "changeover", forms, shop.decimal, shop.encoding)
        return reader.read(_with_index(given, contents))
    if arguments.is_sequence(given):
        return _of_rows(given if isinstance(given, np.ndarray) else list(given), reader)
    return {None: Table.of({(ANY, ANY): arguments.span(given, "changeover")})}


def _of_dict(given: Mapping[Any, Any]) -> Table:
    pairs, known = dict[tuple[str, str], int](), dict[Any, int]()
    flat = {key: time for key, time in given.items() if not isinstance(time, Mapping)}
    for before, row in given.items():
        flat |= {(before, b): time for b, time in row.items()} if isinstance(row, Mapping) else {}
    for key, time in flat.items():
        if type(time) not in (int, float, str) or (micros := known.get(time)) is None:
            micros = arguments.span(time, f"changeover[{key!r}]")
            known.update({time: micros} if type(time) in (int, float, str) else {})
        if isinstance(key, tuple) and len(key) != 2:
            raise InputError(f"`changeover` has the key {key!r}; give a family, or (before, after)")
        before, after = key if isinstance(key, tuple) else (ANY, key)
        pairs[NO_FAMILY if before is None else labels.key(before), labels.key(after)] = micros
    return Table.of(pairs)


def _of_rows(rows: Any, reader: Reader) -> dict[Any, Table]:
    """Triples of before, after and time; or a matrix, whose families are 0, 1, 2 and so on."""
    check_size(len(rows) ** 2 if len(rows) and np.size(rows[0]) > 3 else 0, _PLACE)
    widths = [len(row) if arguments.is_sequence(row) else -1 for row in rows]
    if set(widths) == {3} and (len(rows) != 3 or any(_is_label(row[1]) for row in rows)):
        sides = zip(("from", "to", "time"), zip(*rows, strict=True), strict=True)
        return reader.read(Contents(named_columns(dict(sides)), _PLACE))
    for at in (at for at, width in enumerate(widths) if width != len(rows)):
        raise InputError(
            f"`changeover` has {len(rows)} rows, but row {at} does not have {len(rows)} times; "
            "give a square table"
        )
    columns = enumerate(rows.T if isinstance(rows, np.ndarray) else zip(*rows, strict=True))
    named = [(str(at), as_column(times, "changeover")) for at, times in columns]
    return {None: reader.matrix([name for name, _ in named], named, _PLACE, None)}


def _is_label(item: Any) -> bool:
    try:
        arguments.duration(item)
    except InputError:
        return True
    return False


def _with_index(frame: Any, contents: Contents) -> Contents:
    """A pandas frame's columns, after its index if that has the family before."""
    columns = contents.columns
    if not hasattr(frame, "columns") or not hasattr(frame, "index"):
        return contents
    if len(columns) == len(frame.columns) and not any(headers.says(n, "from") for n, _ in columns):
        own = {labels.key(name) for name, _ in columns}
        if len(columns) == len(frame) or set(map(labels.key, frame.index)) <= own:
            columns = named_columns({"": frame.index}) + columns
    return contents._replace(columns=columns)
