"""What the colour of a bar says."""

from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import as_column
from .._frames.display import label, texts
from .._frames.labels import Coded
from .._reading import names
from .._results.plan import Plan
from . import _style
from ._chart import Bars

KINDS = ("lateness", "family", "order")


class Group(NamedTuple):
    chosen: Array
    colour: str
    name: str | None
    """What the legend calls it, if anything."""


def check(schedule: Plan, kind: str) -> None:
    if kind == "family" and schedule._case.terms.family is None and not _has_column(schedule, kind):
        raise InputError('`colour="family"` needs a book that was solved with `family`')
    if kind not in KINDS and not _has_column(schedule, kind):
        raise InputError(
            f'`colour` is {kind!r}; give "lateness", "family", "order" or a column\'s name'
        )


def _has_column(schedule: Plan, name: str) -> bool:
    return isinstance(name, str) and names.folded(name) in map(
        names.folded, schedule._case.orders._headers()
    )


def _labels(schedule: Plan, kind: str) -> Coded:
    """An order's cell stands for its empty ones."""
    case = schedule._case
    if kind == "family" and case.terms.family:
        return case.terms.family
    column = case.orders._column(kind, "colour")[1]
    (codes, items), _ = labels.keyed(
        column if column.array().dtype.kind != "M" else as_column(texts(column), kind)
    )
    if case.terms.routes and None in items:
        order, is_empty = case.terms.routes.order, codes == items.index(None)
        own = np.full(int(order.max()) + 1, items.index(None))
        own[order[~is_empty]] = codes[~is_empty]
        codes = np.where(is_empty, own[order], codes)
    return Coded(codes, items)


def groups(schedule: Plan, bars: Bars, kind: str) -> list[Group]:
    """The commonest labels get a colour each, and orders take the colours in turn."""
    if kind == "lateness":
        return [
            Group(bars.fate == fate, colour, name) for fate, colour, name in _style.sides(schedule)
        ]
    if kind == "order":
        orders = np.unique(schedule._orders[bars.places], return_inverse=True)[1]
        turns = orders % len(_style.LABELS)
        return [Group(turns == at, colour, None) for at, colour in enumerate(_style.LABELS)]
    family = _labels(schedule, kind)
    codes = family.codes[schedule.sequence[bars.places]]
    counts = np.bincount(codes, minlength=len(family.items))
    common = [at for at in (-counts).argsort(kind="stable")[: len(_style.LABELS)] if counts[at]]
    common.sort(key=lambda at: (names.turn(family.items[at]) or 0, label(family.items[at])))
    found = [
        Group(codes == at, colour, label(family.items[at]) or "none")
        for at, colour in zip(common, _style.LABELS, strict=False)
    ]
    is_rare = ~np.isin(codes, common)
    return found + [Group(is_rare, "#BBBBBB", "others")] * bool(is_rare.any())
