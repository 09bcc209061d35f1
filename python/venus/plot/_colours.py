"""What the colour of a bar says."""

from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._core import InputError
from .._frames.display import label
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
    if kind not in KINDS:
        raise InputError(f'`colour` is {kind!r}; give "lateness", "family" or "order"')
    if kind == "family" and schedule._case.terms.family is None:
        raise InputError('`colour="family"` needs a book that was solved with `family`')


def groups(schedule: Plan, bars: Bars, kind: str) -> list[Group]:
    """The commonest families get a colour each, and orders take the colours in turn."""
    if kind == "lateness":
        return [
            Group(bars.fate == fate, colour, name) for fate, colour, name in _style.sides(schedule)
        ]
    if kind == "order" or not (family := schedule._case.terms.family):
        orders = np.unique(schedule._orders[bars.places], return_inverse=True)[1]
        turns = orders % len(_style.LABELS)
        return [Group(turns == at, colour, None) for at, colour in enumerate(_style.LABELS)]
    codes = family.codes[schedule.sequence[bars.places]]
    counts = np.bincount(codes, minlength=len(family.items))
    common = [at for at in (-counts).argsort(kind="stable")[: len(_style.LABELS)] if counts[at]]
    common.sort(key=lambda at: (names.turn(family.items[at]) or 0, label(family.items[at])))
    found = [
        Group(codes == at, it, label(family.items[at]) or "none")
        for at, it in zip(common, _style.LABELS, strict=False)
    ]
    is_rare = ~np.isin(codes, common)
    return found + [Group(is_rare, "#BBBBBB", "others")] * bool(is_rare.any())
