"""Amounts, and charges that may be a share of one."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import is_number
from .._base.messages import Reading
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, as_column
from . import headers
from .source import Source

WHOLE, MONEY, PERCENT, UNLIMITED = range(4)
NO_LIMIT = {"inf", "infinite", "infinity", "unlimited", "no limit", "∞"}


class Penalties(NamedTuple):
    charges: Array
    amounts: _core.Values


def amounts(source: Source, noun: str = "") -> _core.Values:
    return source.read(lambda _, decimal: source.content.values(decimal), noun)


def product(factors: list[Source]) -> _core.Values:
    found = amounts(factors[0])
    for source in factors[1:]:
        with Reading(source.place, source.name):
            found = found.times(amounts(source))
    return found


def penalties(source: Source, noun: str = "penalty") -> Penalties:
    """Plain numbers are money, unless the header says that they are percentages. Only a cap may
    have no limit."""
    said = f"{source.header} {source.unit}"
    plain = PERCENT if "%" in said or headers.says(said, "percent") else MONEY
    if (numbers := source.content.numbers) is not None:
        charges = np.where(numbers != numbers, WHOLE, plain).astype(np.uint8)
        charges[(numbers == np.inf) & (noun == "cap")] = UNLIMITED
        filled = ArrayColumn(np.where(charges == plain, numbers, 0))
        return Penalties(charges, amounts(replace(source, column=filled), noun))
    codes, items, firsts = labels.distinct(_typed(source))
    parts = [
        (UNLIMITED, 0) if noun == "cap" and str(item).lower() in NO_LIMIT else _charge(item, plain)
        for item in items
    ]
    bare = as_column([amount for _, amount in parts], noun)
    found = amounts(replace(source, column=bare, place=source.place.of(firsts)), noun)
    return Penalties(np.array([charge for charge, _ in parts], np.uint8)[codes], found.take(codes))


class Numbers(NamedTuple):
    all: Array
    """An empty cell is NaN, and 25% is 0.25."""
    is_bare: Array
    """Whether each was written as a plain number."""


def numbers(source: Source, noun: str) -> Numbers:
    """Any finite numbers, which may be negative or percentages."""
    said, count = f"{source.header} {source.unit}", len(source.column)
    is_share = np.full(count, "%" in said or headers.says(said, "percent"))
    if source.content.numbers is not None:
        found = source.content.numbers.astype(float)
        for row in np.flatnonzero(np.isinf(found))[:1]:
            raise source.error(row, f"the {noun} is infinite; write a number")
        return Numbers(np.where(is_share, found / 100, found), ~is_share)
    (rows, filled), found = source.filled(), np.full(count, np.nan)
    try:
        found[rows] = amounts(filled, noun).array() if len(rows) else []
        if filled.content.kind == "t" and "p" in (kinds := filled.content.data.kinds()):
            is_formatted = rows[np.array(list(kinds)) == "p"]
            is_share[is_formatted], found[is_formatted] = True, found[is_formatted] * 100
    except InputError:
        codes, items, firsts = labels.distinct(_typed(filled))
        kinds, cells = zip(*(_charge(item, MONEY) for item in items), strict=True)
        signs, sizes = zip(*map(_signed, cells), strict=True)
        bare = replace(filled, column=as_column(sizes, noun), place=filled.place.of(firsts))
        found[rows] = (amounts(bare, noun).array() * np.array(signs))[codes]
        is_share[rows] |= (np.array(kinds) == PERCENT)[codes]
    return Numbers(np.where(is_share, found / 100, found), ~is_share)


def _signed(cell: Any) -> tuple[int, Any]:
    """Some ERPs write the minus after the number."""
    if isinstance(cell, str):
        size = cell.strip().strip("-\N{MINUS SIGN}")
        return (-1, size) if size and size != cell.strip() else (1, cell)
    return (-1, -cell) if is_number(cell) and cell < 0 else (1, cell)


def _typed(source: Source) -> Column:
    """A workbook's numbers as numbers, which need no decimal mark. It holds 2% as 0.02."""
    cells = source.content.data
    if source.content.kind != "t" or not {"p", "n"} & set(kinds := cells.kinds()):
        return source.column
    items = [
        (Decimal(text).scaleb(2),)
        if kind == "p"
        else Decimal(text)
        if kind == "n" and text
        else text
        for text, kind in zip(cells.texts().tolist(), kinds, strict=True)
    ]
    return as_column(items, "penalty")


def _charge(item: Any, plain: int) -> tuple[int, Any]:
    if isinstance(item, tuple) and len(item) == 1:
        return PERCENT, item[0]
    if isinstance(item, str) and "%" in item:
        return PERCENT, item.strip().removesuffix("%").removeprefix("%")
    return (WHOLE, 0) if item is None else (plain, item)
