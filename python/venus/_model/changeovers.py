"""The time to switch between families, from any of the forms that `changeover` takes."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from .. import _core
from .._base import arguments
from .._base.messages import Place, Reading
from .._core import InputError
from .._frames import convert, labels
from .._frames.inputs import Named, named_columns
from .._io import files
from .shop import FAR, Shop

MOST_PAIRS = 25_000_000


class Changeovers(NamedTuple):
    """Microseconds. Families are keys, as `labels.key` gives them."""

    usual: int | None
    to: dict[str, int]
    pairs: dict[tuple[str | None, str], int]

    @classmethod
    def read(cls, given: Any, shop: Shop) -> "Changeovers":
        if isinstance(given, Mapping):
            return _of_dict(given)
        if isinstance(given, os.PathLike) or (isinstance(given, str) and _names_file(given)):
            found = files.read_table(arguments.path_text(given), shop.decimal)
            return _of_table(found.columns, found.place, shop)
        if hasattr(given, "columns") and not arguments.is_number(given):
            return _of_table(_labelled(given), Place("`changeover`"), shop)
        if arguments.is_sequence(given):
            return _of_rows(list(given))
        return cls(arguments.span(given, "changeover"), {}, {})

    def core(self, families: list[str], shop: Shop) -> Any:
        """The table for the orders' `families`, which are numbered in that order."""
        initial = [station.family for station in shop.stations]
        names = dict.fromkeys([*families, *(family for family in initial if family is not None)])
        codes: dict[str | None, Any] = {None: None} | {name: at for at, name in enumerate(names)}
        for after in families:
            if self.usual is None and after not in self.to:
                missing = (a for a in names if a != after and (a, after) not in self.pairs)
                if (before := next(missing, None)) is not None:
                    raise InputError(
                        f"`changeover` has no time from {before!r} to {after!r}; add that pair"
                    )
        known = ((a, b, time) for (a, b), time in self.pairs.items() if a in codes and b in codes)
        return (
            [self.to.get(name, self.usual or 0) for name in names],
            {(codes[before], codes[after]): time for before, after, time in known},
            [codes[family] for family in initial],
        )


def _names_file(text: str) -> bool:
    try:
        _core.duration(arguments.text(text))
    except InputError:
        return os.path.splitext(text)[1][1:].isalpha() or os.path.exists(text)
    return False


def _of_dict(given: Mapping[Any, Any]) -> Changeovers:
    table, times = Changeovers(None, {}, {}), dict[Any, int]()
    for key, time in given.items():
        if type(time) not in (int, float) or time not in times:
            micros = arguments.span(time, f"changeover[{key!r}]")
            times.update({time: micros} if type(time) in (int, float) else {})
        else:
            micros = times[time]
        if not isinstance(key, tuple):
            table.to[labels.key(key)] = micros
        elif len(key) == 2:
            table.pairs[None if key[0] is None else labels.key(key[0]), labels.key(key[1])] = micros
        else:
            raise InputError(f"`changeover` has the key {key!r}; give a family, or (before, after)")
    return table


def _of_rows(rows: list[Any]) -> Changeovers:
    """A matrix, whose families are 0, 1, 2 and so on."""
    for at, row in enumerate(rows):
        if not arguments.is_sequence(row) or len(row) != len(rows):
            raise InputError(
                f"`changeover` has {len(rows)} rows, but row {at} does not have {len(rows)} times; "
                "give a square table"
            )
    return _of_dict({(a, b): time for a, row in enumerate(rows) for b, time in enumerate(row)})


def _labelled(frame: Any) -> Named:
    """A frame's columns, after one that has the family before."""
    columns = named_columns(frame)
    if hasattr(frame, "index") and len(columns) == len(frame.columns):
        names, first = {labels.key(name) for name, _ in columns}, columns[:1]
        is_square = len(columns) == len(frame) or not any(len(it) for _, it in first)
        if is_square or set(map(labels.key, frame.index)) <= names:
            return named_columns({"": frame.index}) + columns
    return columns


def _of_table(columns: Named, place: Place, shop: Shop) -> Changeovers:
    """The first column has the family before, unless the table is square without it."""
    if len(columns) * len(columns[0][1] if columns else ()) > MOST_PAIRS:
        raise InputError(place.within("the table is over the limit of 25 million pairs"))
    befores = labels.items(columns[0][1]) if columns else []
    afters = [labels.key(name) for name, _ in columns]
    if len(befores) == len(columns) and set(afters[1:]).isdisjoint(map(labels.key, befores)):
        befores = afters
    else:
        columns, afters = columns[1:], afters[1:]
    befores = [None if labels.is_missing(it) else labels.key(it) for it in befores]
    for names, kind in (befores, "row"), (afters, "column"):
        if len(set(names)) < len(names):
            twice = next(name for at, name in enumerate(names) if name in names[:at])
            raise InputError(place.within(f"two {kind}s are for {twice!r}; remove one"))
    table = Changeovers(None, {}, {})
    for after, (name, column) in zip(afters, columns, strict=True):
        rows, cells = labels.filled(column)
        with Reading(place.of(rows), name):
            times = shop.elapsed(convert.durations(cells, shop.decimal)[0]).tolist()
        for row, time in zip(rows.tolist(), times, strict=True):
            if not 0 <= time < FAR // 4:
                raise place.error(row, name, "a changeover must be 0 or more, and finite")
            table.pairs[befores[row], after] = time
    return table
