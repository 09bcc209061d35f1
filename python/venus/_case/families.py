"""Each row's family."""

import numpy as np

from .._base.types import Array
from .._frames import labels
from .._frames.labels import Coded
from .._reading import names
from .._reading.source import Source
from .._shop.changeovers import Changeovers

MISSING = "the family is missing; fill it in"


def read(source: Source) -> Coded:
    """An empty cell has the item `None`, which comes last."""
    (codes, items), _ = labels.keyed(source.column)
    order = sorted(range(len(items)), key=lambda at: items[at] is None)
    return Coded(np.argsort(order).astype(np.uint32)[codes], [items[at] for at in order])


def first_missing(family: Coded, table: Changeovers | None, allowed: Coded | None) -> int | None:
    """The first row with no family, of those that can be made where there are changeovers."""
    is_missing = np.array([item is None for item in family.items], bool)[family.codes]
    if table and allowed and is_missing.any():
        timed = {at for at, table in enumerate(table.tables) if table.times.any()}
        is_timed = [not timed.isdisjoint(table.tables_for(item)) for item in allowed.items]
        is_missing &= np.array(is_timed, bool)[allowed.codes]
    return int(is_missing.argmax()) if is_missing.any() else None


def filled(family: Coded) -> Coded:
    """Rows that need no family get the first."""
    if None not in family.items:
        return family
    at, items = family.items.index(None), [item for item in family.items if item is not None]
    codes = np.where(family.codes == at, 0, family.codes - (family.codes > at))
    return Coded(codes.astype(np.uint32), items or ["none"])


def merged(family: Coded, table: Changeovers, source: Source) -> Coded:
    """Labels that differ only in case or spaces are one family, unless the table has both."""
    firsts, kept, numbers = dict[str, int](), list[str](), list[int]()
    for label in family.items:
        at = firsts.setdefault(names.folded(label), len(kept))
        if at == len(kept) or table.tells_apart(label, kept[at]):
            at = len(kept)
            kept.append(label)
        elif len(kept) == len(numbers):
            source.warn(
                int(np.argmax(family.codes == len(numbers))),
                f"{label!r} and {kept[at]!r} differ only in case or spaces, and are taken for one "
                "family; write them alike, or give them other names",
            )
        numbers.append(at)
    return Coded(np.array(numbers, np.uint32)[family.codes], kept)


def among(family: Coded, known: list[str], table: Changeovers) -> Coded:
    """New rows' families, spelled as the `known` ones are. A row that has none gets the first."""
    index = names.Index(known)

    def spelled(label: str | None) -> str:
        at = 0 if label is None else index.find(label)
        is_new = (
            at is None or not known or (label is not None and table.tells_apart(label, known[at]))
        )
        return str(label) if is_new or at is None else known[at]

    items = list(dict.fromkeys(map(spelled, family.items)))
    codes = np.array([items.index(spelled(item)) for item in family.items], np.uint32)
    return Coded(codes[family.codes], items)


def recipes(given: Coded, merged: Coded | None) -> Array:
    """A number for each row's family. Rows with none have one of their own."""
    is_missing = np.array([item is None for item in given.items], bool)[given.codes]
    numbers = dict[str, int]()
    codes = [numbers.setdefault(names.folded(item), len(numbers)) for item in given.items]
    found = np.array(codes, np.uint32)[given.codes] if merged is None else merged.codes
    return np.where(is_missing, 0, found + 1).astype(np.uint32)


def recipes_among(new: Coded | None, count: int, known: Coded, recipes: Array) -> Array:
    """The same for `count` new rows, given those of the book."""
    codes, items = new or Coded(np.zeros(count, np.uint32), [None])
    pairs = zip(known.codes.tolist(), recipes.tolist(), strict=True)
    numbers = {names.folded(known.items[code]): recipe for code, recipe in set(pairs) if recipe}
    first = int(recipes.max(initial=0)) + 1
    own = [
        0 if item is None else numbers.setdefault(names.folded(item), first + at)
        for at, item in enumerate(items)
    ]
    return np.array(own, np.uint32)[codes]
