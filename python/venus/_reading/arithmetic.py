"""Works out a formula on whole columns, with regard to their units."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._core import InputError
from .._frames import labels
from .._frames.columns import as_column
from . import formulas, headers, money, rates, spans
from .formulas import Chain, Constant, Formula, Name
from .rates import Rate
from .source import Source

_CONVERSIONS = (24, 60, 1440, 3600)
_CELL = re.compile(r"\s*([\d.,]+)\s*(\D.*)")


class Hours(NamedTuple):
    all: Array
    """An empty cell is NaN."""
    shown: str
    """The formula, with the unit of each column."""


class Calculator:
    """`day` gives the hours of a working day for each row, or says why there are none."""

    def __init__(
        self,
        source: Callable[[int], Source],
        count: int,
        option: str,
        day: Callable[[Source], Array] | None = None,
        *,
        has_short_days: bool = False,
    ) -> None:
        self.find, self.count, self.option, self.day = source, count, option, day
        self.has_short_days, self.sources = has_short_days, dict[int, Source]()

    def source(self, name: Name) -> Source:
        if name.column not in self.sources:
            self.sources[name.column] = self.find(name.column)
        return self.sources[name.column]

    def numbers(self, formula: Formula, *, in_hours: bool | None = None) -> Array:
        """Columns count as they are written, unless they stand beside a duration."""
        if in_hours is None:
            leaves = formulas.leaves(formula)
            in_hours = any(isinstance(leaf, Constant) and leaf.is_duration for leaf in leaves)
        if isinstance(formula, Constant):
            return np.full(self.count, formula.number)
        if isinstance(formula, Name):
            source = self.source(formula)
            is_time = source.content.kind == "m" or (in_hours and self._rank(formula))
            return self._column(source).all if is_time else money.numbers(source, "number").all
        parts = [
            (operand, self.numbers(operand[1], in_hours=in_hours)) for operand in formula.operands
        ]
        return self._combined(formula, [numbers for _, numbers in parts])

    def hours(self, formula: Formula) -> Hours:
        if isinstance(formula, Constant):
            if self.has_short_days:
                spans.doubt_days(f"`{self.option}`", formula.text)
            return Hours(np.full(self.count, formula.number), formula.text)
        if isinstance(formula, Name):
            return self._column(self.source(formula))
        if not formula.is_sum:
            return self._product(formula)
        terms = [self.hours(term) for _, term in formula.operands]
        total = self._combined(formula, [term.all for term in terms])
        return Hours(total, _written(formula, [term.shown for term in terms]))

    def _combined(self, chain: Chain, parts: list[Array]) -> Array:
        """In a sum, a column that is a term by itself, such as a set-up, may have empty cells."""
        found, is_empty = (
            np.full(self.count, 0.0 if chain.is_sum else 1.0),
            np.ones(self.count, bool),
        )
        for (sign, operand), part in zip(chain.operands, parts, strict=True):
            is_empty &= np.isnan(part)
            if sign == "/" and (is_zero := (part == 0) & ~np.isnan(found)).any():
                raise self._by_zero(operand, np.flatnonzero(is_zero))
            if chain.is_sum and isinstance(operand, Name):
                part = np.nan_to_num(part)
            with np.errstate(all="ignore"):
                found = _OPERATIONS[sign](found, part)
        return np.where(is_empty, np.nan, found)

    def _by_zero(self, divisor: Formula, rows: Array) -> InputError:
        cause = f"`{self.option}` divides by zero"
        for column in formulas.columns(divisor)[:1]:
            source = self.source(Name(column))
            return source.place.errors(rows, source.name, f"{cause} here; correct the cells")
        return InputError(f"{cause}; correct the formula")

    def _rank(self, formula: Formula) -> int:
        """How surely it is a time: 2 by its cells or its stated unit, 1 by its header, or 0."""
        if isinstance(formula, Chain):
            return max(self._rank(operand) for _, operand in formula.operands)
        if isinstance(formula, Constant):
            return 2 * formula.is_duration
        source = self.source(formula)
        stated = source.style.units.get(source.header)
        if stated is not None:
            return 2 * (rates.named(stated) is not None or stated in dict(source.beside))
        if source.filled()[1].content.has_units():
            return 2
        return int(spans.unit_of(source) is not None or _rate_of(source) is not None)

    def _product(self, chain: Chain) -> Hours:
        """The factor that has a unit, or else the last, is the time. The others are counts."""
        operands = [
            ("*" if self._is_inverse(operand) else sign, operand)
            for sign, operand in chain.operands
        ]
        ranks = [self._rank(operand) for _, operand in operands]
        above = [at for at, (sign, _) in enumerate(operands) if sign == "*"]
        below = [at for at, rank in enumerate(ranks) if rank and at not in above]
        timed = sorted(
            above, key=lambda at: (ranks[at], not isinstance(operands[at][1], Constant), at)
        )
        timed = timed[-1 - len(below) :]
        if below and sum(ranks[at] > 0 for at in timed) <= len(below):
            raise InputError(
                f"`{self.option}` divides by a time, so it gives no time; if that column counts "
                'pieces an hour, say so, as in `units={"Rate": "pcs/h"}`'
            )
        parts = [
            self.hours(operand)
            if at in timed + below
            else Hours(self.numbers(operand, in_hours=False), self._plain(operand))
            for at, (_, operand) in enumerate(operands)
        ]
        for sign, operand in operands if ranks[timed[-1]] else ():
            if sign == "/" and isinstance(operand, Constant) and operand.number in _CONVERSIONS:
                raise InputError(
                    f"`{self.option}`: columns are converted by their units first, as in "
                    f'"{parts[timed[-1]].shown}", so "/ {operand.text}" would convert twice; '
                    "leave it out"
                )
        product = self._combined(Chain(False, operands), [part.all for part in parts])
        return Hours(product, _written(chain, [part.shown for part in parts]))

    def _plain(self, formula: Formula) -> str:
        if isinstance(formula, Chain):
            return _written(formula, [self._plain(operand) for _, operand in formula.operands])
        return formula.text if isinstance(formula, Constant) else str(self.source(formula).name)

    def _is_inverse(self, formula: Formula) -> bool:
        """Pieces an hour are read as hours a piece, whichever sign stands before them."""
        if not isinstance(formula, Name):
            return False
        rows, source = self.source(formula).filled()
        found = _rates(source) if len(rows) else None
        return found is not None and all(rate.is_inverse for rate in found.rates)

    def _column(self, whole: Source) -> Hours:
        (rows, source), hours = whole.filled(), np.full(self.count, np.nan)
        if not len(rows):
            return Hours(hours, str(whole.name))
        if (found := _rates(source)) is None:
            read = spans.read(source, spans.unit_of(source), has_short_days=self.has_short_days)
            hours[rows] = read.times.array()
            return Hours(hours, f"{whole.name}" + f" in {read.unit}" * bool(read.unit))
        numbers = money.numbers(found.numbers, "duration").all
        lengths, is_inverse, is_days = (
            np.array(field)[found.codes] for field in list(zip(*found.rates, strict=True))[1:]
        )
        if (is_zero := is_inverse & (numbers == 0)).any():
            cause = "no pieces an hour is a division by zero; correct the cells"
            raise source.place.errors(np.flatnonzero(is_zero), source.name, cause)
        if is_days.any():
            if self.day is None:
                raise source.error(int(is_days.argmax()), f"`{self.option}` takes no working days")
            lengths = np.where(is_days, self.day(whole)[rows], lengths)
        hours[rows] = lengths * np.where(is_inverse, 1 / np.where(is_inverse, numbers, 1), numbers)
        units = " or ".join(dict.fromkeys(rate.name for rate in found.rates))
        return Hours(hours, f"{whole.name} in {units}")


_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


def _written(chain: Chain, parts: list[str]) -> str:
    words = [
        f"{sign} ({part})" if isinstance(operand, Chain) and operand.is_sum else f"{sign} {part}"
        for (sign, operand), part in zip(chain.operands, parts, strict=True)
    ]
    return " ".join(words).lstrip("+* ")


class _Rated(NamedTuple):
    numbers: Source
    codes: Array
    rates: list[Rate]


def is_ordinary(source: Source) -> bool:
    """Whether the cells are lengths of time that `spans` can read."""
    return _rates(source.filled()[1]) is None


def _rate_of(source: Source) -> Rate | None:
    """The unit of the whole column, if it is a special one."""
    return rates.special(source.unit if rates.named(source.unit) else source.header)


def _rates(source: Source) -> _Rated | None:
    """The unit of each of the filled cells, unless the column is ordinary."""
    count, stated = len(source.column), source.style.units.get(source.header)
    beside = dict(source.beside)
    if stated is not None and stated not in beside and not rates.named(stated):
        raise InputError(
            f'`units`: {stated!r} for "{source.name}" is no unit of time and no column; give one '
            'such as "min", "pcs/h", "min/100" or "working days"'
        )
    if source.content.has_units():
        return _in_cells(source)
    if stated in beside:
        return _in_column(source, replace(source, name=stated, column=beside[str(stated)]))
    if rate := _rate_of(source):
        return _Rated(source, np.zeros(count, np.uint32), [rate])
    for name, column in source.beside[:1] if spans.unit_of(source) is None else ():
        units = labels.distinct(column)[1] if headers.fits(name, "unit") else []
        if any(unit and rates.named(str(unit)) for unit in units):
            return _in_column(source, replace(source, name=name, column=column))
    return None


def _in_column(source: Source, units: Source) -> _Rated:
    codes, items, _ = labels.distinct(units.column)
    found = [None if item is None else rates.named(str(item)) for item in items]
    if None in found:
        item = items[at := found.index(None)]
        fault = "the unit is missing" if item is None else f"{item!r} is no unit of time"
        cause = f"{fault}; write one such as h, min, pcs/h or min/100"
        raise units.place.errors(np.flatnonzero(codes == at), units.name, cause)
    return _Rated(source, codes, [rate for rate in found if rate])


def _in_cells(source: Source) -> _Rated | None:
    """Cells such as `12 pcs/h`, or `60:00` under a header that says minutes."""
    kind = source.content.kind
    if kind not in "tOU" or (kind == "t" and {"s", "c"} & set(source.content.data.kinds())):
        return None
    codes, items, firsts = labels.distinct(source.column)
    unit, texts = spans.unit_of(source), list(map(str, items))
    clocks = [re.fullmatch(r"(\d+):([0-5]\d)", text) for text in texts]
    if unit and unit.micros == HOUR // 60 and all(clocks):
        doubt = f"{texts[0]} is read as minutes and seconds; if it has hours, rename the column"
        source.warn(firsts[0], doubt)
        numbers: list[object] = [int(clock[1]) + int(clock[2]) / 60 for clock in clocks if clock]
        found = [Rate("minutes", 1 / 60)] * len(items)
    else:
        cells = [_CELL.fullmatch(text) for text in texts]
        if not any(cell and (rates.special(cell[2]) or "/" in cell[2]) for cell in cells):
            return None
        numbers, found = [cell and cell[1] for cell in cells], []
        for cell, text, row in zip(cells, texts, firsts, strict=True):
            if not (rate := cell and rates.named(cell[2])):
                raise source.error(row, f"{text!r} is no duration; write it like 12 pcs/h or 5 min")
            found.append(rate)
    column = as_column(numbers, "duration").take(codes)
    return _Rated(replace(source, column=column), codes, found)
