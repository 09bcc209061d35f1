"""How long the orders take, from any of the forms that `t` takes."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.types import Array, Duration
from .._book.orders import Orders
from .._core import InputError
from .._frames import labels
from .._options.options import Options
from .._reading import arithmetic, formulas, spans
from .._reading.formulas import Chain, Name
from .._shop.roster import Roster
from .._shop.shop import Shop
from .measures import Measures, is_constant

Durations: TypeAlias = int | _core.Times | list[Array]
"""Microseconds for all; one for each order; or for each machine, with -1 for "not here"."""


class Found(NamedTuple):
    durations: Durations
    name: str | None = None
    unit: str | None = None
    """That of the column's plain numbers."""
    is_assumed: bool = False


def read(orders: Orders, t: Duration, shop: Shop, options: Options) -> Found:
    if type(t) is int and 0 < t < 2**30:
        return Found(t * HOUR)
    measures = Measures(orders, shop, options)
    if isinstance(t, Mapping):
        return Found(_per_machine(measures, t))
    if measures.is_one(t):
        return Found(one(t, shop, is_quiet=options.is_quiet))
    try:
        return _each(measures, t)
    except InputError as error:
        remedy = '; or give a duration, such as `t="90min"`' * ("there is no column" in str(error))
        raise InputError(f"{error}{remedy}") from None


def one(t: Duration, shop: Shop, *, is_quiet: bool = False) -> int:
    if isinstance(t, str) and shop.has_short_days and not is_quiet:
        spans.doubt_days("`t`", t)
    return arguments.duration(t)


def take(durations: Durations, rows: Array) -> Durations:
    if isinstance(durations, list):
        return [times[rows] if len(times) else times for times in durations]
    return durations if isinstance(durations, int) else durations.take(rows)


def positions(names: list[str], t: str) -> list[int]:
    """The columns that `t` names. It is empty for a duration."""
    return [] if is_constant(t, names) else formulas.columns(formulas.parse(t, names, "t"))


def _each(measures: Measures, t: Duration) -> Found:
    formula, calculator = measures.formula(t, "t")
    if isinstance(formula, Name) and arithmetic.is_ordinary(source := calculator.source(formula)):
        has_short_days = measures.shop.has_short_days
        read = spans.read(source, spans.unit_of(source), has_short_days=has_short_days)
        return Found(read.times, source.name, read.unit, read.is_assumed)
    hours, shown = calculator.hours(formula)
    if (is_empty := np.isnan(hours)).any():
        terms = (
            formula.operands if isinstance(formula, Chain) and formula.is_sum else [("+", formula)]
        )
        # A column that is a term by itself may be empty, so the others are blamed first.
        terms = sorted(terms, key=lambda term: isinstance(term[1], Name))
        sources = [
            calculator.source(Name(at)) for _, term in terms for at in formulas.columns(term)
        ]
        lacking = (source for source in sources if is_empty.argmax() not in source.filled()[0])
        cause = "the duration is missing, or a number that it needs; fill it in"
        raise measures.error(is_empty, next(lacking, sources[0]).name, "t", cause)
    name, _, unit = shown.rpartition(" in ")
    is_one_unit = bool(name) and " in " not in name and " " not in unit and "+" not in name
    times = _core.Times.from_keys(measures.micros(hours, t, "t", 0), "hours", None)
    return Found(times, name, unit) if is_one_unit else Found(times, shown)


def _per_machine(measures: Measures, t: Mapping[Any, Any]) -> list[Array]:
    own = Roster(measures.shop).spread({key: key for key in t}, "t")
    read = {key: _on_one(measures, t[key], f"t[{key!r}]") for key in dict.fromkeys(own.values())}
    return [
        read[own[at]] if at in own else np.empty(0, np.int64)
        for at in range(max(own, default=0) + 1)
    ]


def _on_one(measures: Measures, given: Duration, option: str) -> Array:
    """A row with an empty cell in any of the columns cannot be made there."""
    if labels.is_missing(given) or measures.is_one(given):
        return measures.spans(None if labels.is_missing(given) else given, option, -1)[0]
    formula, calculator = measures.formula(given, option)
    rows, hours = np.arange(len(measures.orders)), np.full(len(measures.orders), np.nan)
    for at in formulas.columns(formula):
        rows = np.intersect1d(rows, calculator.source(Name(at)).filled()[0], assume_unique=True)
    hours[rows] = measures.formula(given, option, rows)[1].hours(formula).all
    return measures.micros(hours, given, option, -1)
