"""Matches the steps of one order that have one number to the rows of an earlier plan."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from .._base.types import Array
from .case import Case

_WINDOW = 40
"""So many steps on either side are compared with each that has no equal."""


class Features(NamedTuple):
    """Those of each row of the earlier plan."""

    machines: list[int | None]
    start: Array
    finish: Array
    tolerance: int
    columns: list[tuple[list[str], list[str]]]
    """The cells of each column that came along, and those in today's book."""


class Twins:
    def __init__(self, case: Case, old: Features, origin_rows: Array | None) -> None:
        """`origin_rows` has each earlier row's place in its own book, if that is known."""
        assert case.terms.routes
        self.case, self.old, self.origin_rows = case, old, origin_rows
        self.shop, self.done = case.shop.core(), case.terms.routes.done

    def matched(self, places: list[int], rows: list[int]) -> Iterator[tuple[int, int]]:
        """Pairs of an earlier row and today's."""
        if self.origin_rows is not None:
            places = sorted(places, key=self.origin_rows.__getitem__)
            for own in rows, [row for row in rows if not self.done[row]]:
                pairs = list(zip(places, own, strict=False))
                if len(own) == len(places) and all(self._suits(*pair) for pair in pairs):
                    yield from pairs
                    return
        if len(rows) > _WINDOW:
            places = sorted(places, key=lambda at: (self._cells(0, at), self._work(at)))
            rows = sorted(rows, key=lambda row: (self._cells(1, row), self._least(row, places[0])))
        near = (
            (self._cost(at, row), abs(rank - other), at, row)
            for rank, at in enumerate(places)
            for other in range(max(0, rank - _WINDOW), min(len(rows), rank + _WINDOW + 1))
            for row in [rows[other]]
        )
        taken = set[int](), set[int]()
        for *_, at, row in sorted(near):
            if at not in taken[0] and row not in taken[1]:
                taken[0].add(at)
                taken[1].add(row)
                yield at, row

    def _cells(self, side: int, row: int) -> tuple[str, ...]:
        return tuple(pair[side][row] for pair in self.old.columns)

    def _work(self, at: int) -> int:
        old = self.old
        return self.shop.open_between(
            old.machines[at] or 0, int(old.start[at]), int(old.finish[at])
        )

    def _least(self, row: int, at: int) -> int:
        return self._duration(at, row) or 0

    def _duration(self, at: int, row: int) -> int | None:
        machine = self.old.machines[at]
        return None if machine is None else self.case.core.duration(row, machine)

    def _suits(self, at: int, row: int) -> bool:
        """A step that is done has no cells that count."""
        duration = self._duration(at, row)
        is_same = duration is not None and abs(duration - self._work(at)) <= self.old.tolerance
        return bool(self.done[row]) or is_same

    def _cost(self, at: int, row: int) -> tuple[Any, ...]:
        """Steps that are done take what the others leave."""
        duration = None if self.done[row] else self._duration(at, row)
        misfit = (
            0 if duration is None else abs(duration - self._work(at)) // (self.old.tolerance + 1)
        )
        unlike = sum(a != b for a, b in zip(self._cells(0, at), self._cells(1, row), strict=True))
        stage = 1 if self.done[row] else 2 if duration is None else 0
        return stage, unlike, misfit, (self.old.finish[at] <= 0) != self.done[row]
