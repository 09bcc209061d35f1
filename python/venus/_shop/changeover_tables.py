"""Changeovers in a table: a list of from, to and time, or a matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base import arguments
from .._base.messages import Place, warn
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import Column, as_column
from .._frames.inputs import Named
from .._io.files import Contents
from .._reading import headers, names, spans
from .._reading.content import Content
from .._reading.source import Source
from .changeovers import ANY, NO_FAMILY, Table
from .shop import FAR, Shop

MOST_PAIRS = 25_000_000
_DASHES = {"-", "--", "---", "–", "—", "x", "/", "\\", "n/a", "na", "#n/a"}
# A matrix may have bands, numbers or codes before the column of its families.
_MOST_LEADING = 3


def check_size(pairs: int, place: Place) -> None:
    if pairs > MOST_PAIRS:
        raise InputError(place.within("the table is over the limit of 25 million pairs"))


class Reader:
    def __init__(self, families: list[str], shop: Shop) -> None:
        self.index, self.shop, self.style = names.Index([*families, ANY]), shop, shop.style()

    def read(self, contents: Contents) -> dict[Any, Table]:
        """By machine, where a list names any. `None` stands for the others."""
        columns, place, titles = contents
        if not columns:
            raise InputError(place.within("the table is empty; give the times between families"))
        check_size(len(columns[0][1]) * (len(columns) - 1), place)
        marks = (Content(column).decimal_mark() for _, column in columns[:1:-1][:50])
        mark = next(filter(None, marks), None)
        habits = self.style.habits
        self.style = self.style._replace(habits=habits._replace(decimal=mark or habits.decimal))
        units = (headers.unit(title, "", "title") for title in reversed(titles))
        unit = next(filter(None, units), None)
        before, after = (
            self._side(columns, *titles) for titles in (("from", "to"), ("to", "from"))
        )
        if before is not None and after is not None:
            return self._list(columns, (before, after), place, unit)
        if len(columns) == 3 and self._is_first_row([name for name, _ in columns]):
            whole = [
                (f"column {at + 1}", as_column([name, *labels.items(column)], name))
                for at, (name, column) in enumerate(columns)
            ]
            numbers = place.numbers
            numbers = None if numbers is None else np.append(numbers[:1] - 1, numbers)
            return self._list(whole, (0, 1), replace(place, numbers=numbers), unit)
        return {None: self._grid(columns, place, unit)}

    def _is_family(self, label: Any) -> bool:
        return self.index.find(label) is not None

    def _side(self, columns: Named, own: headers.Topic, other: headers.Topic) -> int | None:
        """The column of a list that has the family before, or the one after."""
        for at, (name, _) in enumerate(columns[:20]):
            if (
                headers.says(name, own)
                and not headers.says(name, other)
                and not self._is_family(name)
            ):
                return at
        return None

    def _is_first_row(self, header: list[str]) -> bool:
        """Whether a list has no header that we know, so that its first pair was taken for one."""
        try:
            arguments.duration(header[2])
        except InputError:
            return False
        return (
            self._is_family(header[0])
            and self._is_family(header[1])
            and not self._is_family(header[2])
        )

    def _times(self, source: Source, unit: headers.Unit | None) -> tuple[Array, Array]:
        """The rows that have a time, and those times."""
        cells = source.column.source()
        rows, source = source.filled()
        if not isinstance(cells, np.ndarray) or cells.dtype.kind in "OU":
            items = labels.items(source.column)
            kept = np.flatnonzero([str(item).strip().lower() not in _DASHES for item in items])
            rows, source = rows[kept], source.rows(kept)
        times = self.shop.elapsed(spans.read(source, unit, has_short_days=False).times)
        if len(bad := np.flatnonzero((times < 0) | (times >= FAR // 4))):
            raise source.error(bad[0], "a changeover must be 0 or more, and finite")
        return rows, times

    def _list(
        self, columns: Named, sides: tuple[int, int], place: Place, unit: headers.Unit | None
    ) -> dict[Any, Table]:
        rest = [
            Source(*column, place, self.style)
            for at, column in enumerate(columns)
            if at not in sides
        ]
        timed = [
            column
            for column in rest
            if spans.unit_of(column) or headers.says(column.header, "time")
        ]
        timed = timed or [column for column in rest if not headers.says(column.header, "machine")]
        if len(timed) != 1:
            raise InputError(
                place.within('no single column has the times; keep one, with a name like "Minutes"')
            )
        lines = [
            column
            for column in rest
            if column is not timed[0] and headers.says(column.header, "machine")
        ]
        befores, afters = (_labels(columns[at][1]) for at in sides)
        machines = _labels(lines[0].column) if lines else [ANY] * len(befores)
        found: dict[Any, dict[tuple[str, str], int]] = {None: {}}
        rows, times = self._times(timed[0], spans.unit_of(timed[0]) or unit)
        for row, time in zip(rows.tolist(), times.tolist(), strict=True):
            pairs = found.setdefault(None if machines[row] in (ANY, "") else machines[row], {})
            if not afters[row]:
                raise place.error(
                    row, columns[sides[1]][0], "the family is missing; name it, or put *"
                )
            if pairs.setdefault((befores[row], afters[row]), time) != time:
                cause = f"{befores[row]!r} to {afters[row]!r} has another time above; remove one"
                raise timed[0].error(row, cause)
        return {key: Table.of(found[None] | pairs) for key, pairs in found.items() if pairs}

    def _grid(self, columns: Named, place: Place, unit: headers.Unit | None) -> Table:
        """One of the first columns has the family before, unless the table is square without it."""
        across = names.Index(name for name, _ in columns[1:])
        leading = [_labels(column) for _, column in columns[:_MOST_LEADING]]

        def matches(at: int) -> int:
            is_times = at > 0 and any(self._is_family(name) for name, _ in columns[1 : at + 1])
            return (
                0 if is_times else sum(across.find(cell) is not None for cell in set(leading[at]))
            )

        lead = max(range(len(leading)), key=matches)
        if len(leading[0]) == len(columns) and not matches(lead):
            return self.matrix([labels.key(name) for name, _ in columns], columns, place, unit)
        corner = [name for name, _ in columns[: lead + 1]] + [
            column for own in leading[:lead] for column in own
        ]
        unit = next(filter(None, (headers.unit(title, "", "title") for title in corner)), unit)
        _doubt_direction(" ".join(corner), place)
        down = names.Index(leading[lead])
        # A column of remarks or totals is no family, here or in the book.
        used = [
            column
            for column in columns[lead + 1 :]
            if self._is_family(column[0])
            or down.find(column[0]) is not None
            or _has_numbers(column[1])
        ]
        return self.matrix(leading[lead], used, place, unit)

    def matrix(
        self, befores: list[str], columns: Named, place: Place, unit: headers.Unit | None
    ) -> Table:
        afters = [labels.key(name) for name, _ in columns]
        for own, kind in (befores, "row"), (afters, "column"):
            if len(set(own)) < len(own):
                twice = next(name for at, name in enumerate(own) if name in own[:at])
                raise InputError(place.within(f"two {kind}s are for {twice!r}; remove one"))
        places = {label: at for at, label in enumerate(dict.fromkeys([*befores, *afters]))}
        most, end = len(befores) * len(afters), 0
        before, after, times = (np.empty(most, kind) for kind in (np.int32, np.int32, np.int64))
        for label, column in zip(afters, columns, strict=True):
            rows, found = self._times(Source(*column, place, self.style), unit)
            part = slice(end, end := end + len(rows))
            before[part], after[part], times[part] = rows, places[label], found
        return Table(list(places), before[:end], after[:end], times[:end])


def _labels(column: Column) -> list[str]:
    return [
        NO_FAMILY if labels.is_missing(cell) else labels.key(cell) for cell in labels.items(column)
    ]


def _has_numbers(column: Column) -> bool:
    return all(str(cell)[:1].isdigit() for cell in labels.items(labels.filled(column)[1]))


def _doubt_direction(corner: str, place: Place) -> None:
    sides = zip(headers.words(corner, "from"), headers.words(corner, "to"), strict=True)
    if next((is_to for (_, is_from), (_, is_to) in sides if is_from or is_to), False):
        warn(
            place.within(
                f'"{corner.strip()[:40]}" suggests a row for each family after, but each row is '
                "read as the family before; transpose the table, or list from, to and time"
            )
        )
