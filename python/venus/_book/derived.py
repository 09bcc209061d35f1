"""Columns that the options make out of others: a formula's values, and ids of several parts."""

import re

import numpy as np

from .. import _core
from .._base.messages import Place
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, as_column, objects
from .._frames.inputs import Named
from .._options.options import Options
from .._reading import formulas, rates
from .._reading.arithmetic import Calculator
from .._reading.source import Source, Style

_DIGITS = 12


def with_derived(columns: Named, options: Options, place: Place) -> Named:
    """The columns, and one for each of `options.names` that is not among them."""
    names, (value, _, id), added = [name for name, _ in columns], options.names, Named()
    if id and id not in names and len(parts := options.columns("id")) > 1:
        added.append((id, joined_key(columns, parts, "id")))
    if value and value not in names:
        if options.has_one_value:
            number = float(value) if isinstance(options.value, str) else options.value
            if number != number or not 0 <= number < np.inf:
                raise InputError(f"`value` is {value}; give an amount of 0 or more")
            added.append((value, as_column([number] * len(columns[0][1]), "value")))
        elif factors(formula := formulas.parse(value, names, "value")) is None:
            style = Style(options.dayfirst, options.decimal, is_quiet=options.is_quiet)
            calculator = Calculator(
                lambda at: Source(*columns[at], place, style), len(columns[0][1]), "value"
            )
            added.append((value, ArrayColumn(_rounded(calculator.numbers(formula)))))
    return columns + added


def factors(formula: formulas.Formula) -> list[int] | None:
    """The columns, if it only multiplies those. Such a product is worked out exactly."""
    operands = formula.operands if isinstance(formula, formulas.Chain) else [("*", formula)]
    is_plain = all(sign == "*" and isinstance(operand, formulas.Name) for sign, operand in operands)
    return formulas.columns(formula) if is_plain else None


def _rounded(numbers: np.ndarray) -> np.ndarray:
    """Without the dust of floating point, so that amounts count as the decimals that they are."""
    with np.errstate(all="ignore"):
        digits = np.nan_to_num(np.floor(np.log10(np.abs(numbers))), posinf=0, neginf=0)
        scale = 10.0 ** (_DIGITS - 1 - digits).clip(0, 22)
        return np.asarray(np.rint(numbers * scale) / scale)


def joined_key(columns: Named, parts: list[str], option: str) -> Column:
    """The cells of several columns, joined by `/`. An empty one is left out."""
    names = [name for name, _ in columns]
    found = [columns[_core.find_column(names, part, option)][1] for part in parts]
    if len(found) == 1:
        return found[0]
    keyed = (labels.keyed(column)[0] for column in found)
    keys = (objects(list(map(_without_point, items)))[codes] for codes, items in keyed)
    texts = ["/".join(filter(None, row)) or None for row in zip(*keys, strict=True)]
    return ArrayColumn(objects(texts))


def _without_point(key: str | None) -> str | None:
    """A column of whole numbers that had an empty cell is often written as `7.0`."""
    return key and re.sub(r"^(\d+)\.0$", r"\1", key)


def units(options: Options, names: list[str], *, is_strict: bool = True) -> dict[str, str]:
    """The option, with each column under the name that it has."""
    found, known = {}, {name.casefold(): name for name in names}
    for column, stated in (options.units or {}).items():
        # "Std. Unit" would pass for hours, if its column were missed for its capitals.
        is_long = len(stated.split()) > 1 or not rates.named(stated)
        unit = known.get(stated.casefold(), stated) if is_long and stated not in names else stated
        try:
            found[names[_core.find_column(names, column, "units")]] = unit
        except InputError:
            if is_strict:
                raise
    return found
