"""The time to switch between families, as plain data. Times are microseconds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.labels import Coded
from .._reading import names
from .shop import Shop

ANY = "*"
NO_FAMILY = ""
# Beside the numbers of the families.
_NONE, _WILD, _UNUSED = -1, -2, -3


class Setup(NamedTuple):
    """What a machine is set up for."""

    family: str
    left: int | None = None
    """If all that is known is the time that it still needs for that family: that time."""


class Table(NamedTuple):
    """Pairs of places in `labels`, each with a time. No pair comes twice."""

    labels: list[str]
    before: Array
    after: Array
    times: Array

    @classmethod
    def of(cls, pairs: Mapping[tuple[str, str], int]) -> "Table":
        places = dict[str, int]()
        codes = [places.setdefault(label, len(places)) for pair in pairs for label in pair]
        before, after = np.array(codes, np.int32).reshape(-1, 2).T.copy()
        return cls(list(places), before, after, np.array(list(pairs.values()), np.int64))

    def core(self, families: list[str], is_made: Array, setups: list[Setup], where: str) -> Any:
        """The first of the `families` are the orders', of which this table's machines may make
        those that `is_made` marks. `setups` are numbered after the families."""
        (before, after, times), size = self._numbered(families), len(families)
        to, leaving = np.full(size, -1, np.int64), np.full(size, -1, np.int64)
        for end, other, side in (before, after, to), (after, before, leaving):
            wild = np.flatnonzero((end == _WILD) & (other >= 0))
            side[other[wild]] = times[wild]
        usual = times[(before == _WILD) & (after == _WILD)].max(initial=-1)
        if not (is_used := (before >= _NONE) & (after >= 0)).all():
            before, after, times = before[is_used], after[is_used], times[is_used]
        # Later pairs replace earlier ones.
        rows = [_row(at, np.maximum(to, leaving[at]), at) for at in np.flatnonzero(leaving >= 0)]
        if usual < 0:
            is_left = np.append(is_made, np.ones(size - len(is_made), bool))
            lacking = is_made & (to[: len(is_made)] < 0), is_left & (leaving < 0)
            _check_whole(families, lacking, before, after, where)
        to = np.where(to < 0, max(usual, 0), to)
        before, after, times = _joined([*rows, (before, after, times)])
        rows, worst = [], to.copy()
        if setups:
            np.maximum.at(worst, after, times)
        for at, (family, left) in enumerate(setups, size):
            own, row = families.index(family), worst.copy()
            row[own] = left or 0
            rows.append(_row(at, row, row == to))
        return [*to.tolist(), *[0] * len(setups)], *_joined([(before, after, times), *rows])

    def tells_apart(self, a: str, b: str) -> bool:
        """Whether it takes time to switch between two labels."""
        if a == b or a not in self.labels or b not in self.labels:
            return False
        ends = [self.labels.index(a), self.labels.index(b)]
        is_between = np.isin(self.before, ends) & np.isin(self.after, ends)
        return bool(self.times[is_between & (self.before != self.after)].any())

    def _numbered(self, families: list[str]) -> tuple[Array, Array, Array]:
        """The pairs by family. A label may be spelled another way, but an exact one wins."""
        known = {NO_FAMILY: _NONE, ANY: _WILD} | {name: at for at, name in enumerate(families)}
        exact = np.array([known.get(label, _UNUSED) for label in self.labels], np.int32)
        codes, index = exact.copy(), names.Index(families)
        for at in np.flatnonzero(exact == _UNUSED).tolist():
            family = index.find(self.labels[at])
            if family is not None and not self.tells_apart(self.labels[at], families[family]):
                codes[at] = family
        before, after = codes[self.before], codes[self.after]
        if (is_loose := (codes != exact).astype(np.int8)).any():
            order = np.argsort(is_loose[self.before] + is_loose[self.after], kind="stable")
            pairs = (before.astype(np.int64) << 32) + after
            kept = order[np.unique(pairs[order], return_index=True)[1]]
            return before[kept], after[kept], self.times[kept]
        return before, after, self.times


def _row(before: Any, times: Array, skipped: Any) -> tuple[Array, Array, Array]:
    after = np.delete(np.arange(len(times), dtype=np.int32), skipped)
    return np.full(len(after), before, np.int32), after, times[after]


def _joined(parts: list[tuple[Array, Array, Array]]) -> tuple[Array, ...]:
    return parts[0] if len(parts) == 1 else tuple(map(np.concatenate, zip(*parts, strict=True)))


def _check_whole(
    families: list[str], lacking: tuple[Array, Array], before: Array, after: Array, where: str
) -> None:
    """`lacking` marks the families that have no time from any other, and none to any other."""
    needs_to, needs_from = lacking
    counts = np.bincount(
        after[(before >= 0) & (before != after) & needs_from[before]], None, len(families)
    )
    wanted = needs_from.sum() - needs_from
    for family in np.flatnonzero(needs_to & (counts < wanted)[: len(needs_to)]).tolist():
        missing = np.setdiff1d(np.flatnonzero(needs_from), [family, *before[after == family]])
        pair = f"{families[missing[0]]!r} to {families[family]!r}"
        raise InputError(f"{where} has no time from {pair}; add that pair")


class Changeovers(NamedTuple):
    tables: list[Table]
    table_of: list[int]
    """Each machine's table. Those past the end have the first."""

    def tells_apart(self, a: Any, b: Any) -> bool:
        return any(table.tells_apart(labels.key(a), labels.key(b)) for table in self.tables)

    def knows(self, family: str) -> bool:
        """Whether every table says what it takes to leave that family."""
        return all(
            ANY in table.labels or names.Index(table.labels).find(family) is not None
            for table in self.tables
        )

    def tables_for(self, machines: list[int]) -> set[int]:
        """An empty list stands for all machines."""
        own = {self.table_of[at] if at < len(self.table_of) else 0 for at in machines}
        return own or set(range(len(self.tables)))

    def core(
        self, made: Coded, allowed: Coded | None, shop: Shop, remembered: Mapping[int, Setup]
    ) -> Any:
        """The tables for the rows' families. They may lack any that `allowed` keeps from them."""
        families = made.items
        is_made = np.full((len(self.tables), len(families)), allowed is None)
        for row in labels.combined(allowed.codes, made.codes)[1] if allowed else []:
            assert allowed
            is_made[list(self.tables_for(allowed.items[allowed.codes[row]])), made.codes[row]] = (
                True
            )
        given = {
            at: Setup(station.family)
            for at, station in enumerate(shop.stations)
            if station.family is not None
        }
        known, index, states = list(families), names.Index(families), dict[int, Setup]()
        for machine, (family, left) in (given | dict(remembered)).items():
            at = index.find(family)
            if at is not None and (known[at] == family or not self.tells_apart(family, known[at])):
                family = known[at]
            elif family not in known[len(families) :]:
                known.append(family)
            states[machine] = Setup(family, left)
        partial = list(dict.fromkeys(state for state in states.values() if state.left is not None))
        codes = {Setup(name): at for at, name in enumerate(known)}
        codes |= {setup: at for at, setup in enumerate(partial, len(known))}
        initial = [states.get(at) for at in range(max(states, default=-1) + 1)]
        tables = [
            table.core(known, is_made[at], partial, self._name(at, shop))
            for at, table in enumerate(self.tables)
        ]
        return tables, self.table_of, [family and codes[family] for family in initial]

    def _name(self, table: int, shop: Shop) -> str:
        if not table:
            return "`changeover`"
        machine = self.table_of.index(table)
        return f"`changeover` of machine {shop.name_of(machine)!r}"
