"""How long the orders take, from any of the forms that `t` takes."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import Reading
from .._base.types import Array, Duration
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn
from .._reading import money, spans
from .._reading.content import Content
from .._reading.source import Source, Style
from .orders import Orders
from .roster import Roster
from .shop import FAR, Shop

Durations: TypeAlias = int | _core.Times | list[Array]
"""Microseconds for all; one for each order; or for each machine, with -1 for "not here"."""


class Found(NamedTuple):
    durations: Durations
    name: str | None = None
    unit: str | None = None
    """That of the column's plain numbers."""
    is_assumed: bool = False


def read(orders: Orders, t: Duration, shop: Shop, *, is_quiet: bool = False) -> Found:
    if type(t) is int and 0 < t < 2**30:
        return Found(t * HOUR)
    reader = _Reader(orders, shop, shop.style(is_quiet))
    return Found(reader.per_machine(t)) if isinstance(t, Mapping) else reader.shared(t)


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
    return [it for term in _parsed(names, t) for it in term if isinstance(it, int)]


def _parsed(names: list[str], t: str) -> list[list[int | str]]:
    """A sum of products. Each factor is the position of a column, or a number or a duration."""
    t = arguments.text(t)
    if t in names:
        return [[_core.find_column(names, t, "t")]]
    if arguments.is_duration(t):
        return []

    def factor(text: str) -> int | str:
        is_constant = text not in names and arguments.is_duration(text)
        return text if is_constant else _core.find_column(names, text, "t")

    def product(text: str) -> list[int | str]:
        return [factor(it.strip()) for it in ([text] if text in names else re.split("[*×]", text))]

    # A name may have a plus in it.
    with contextlib.suppress(InputError):
        return [product(t)]
    try:
        return [product(term.strip()) for term in t.split("+")]
    except InputError as error:
        raise InputError(f'{error}; or give a duration, such as `t="90min"`') from None


class _Reader(NamedTuple):
    orders: Orders
    shop: Shop
    style: Style

    def shared(self, t: Duration) -> Found:
        if terms := self._terms(t, "t"):
            return self._sum(terms)
        return Found(one(t, self.shop, is_quiet=self.style.is_quiet))

    def per_machine(self, t: Mapping[Any, Any]) -> list[Array]:
        own = Roster(self.shop).spread({key: key for key in t}, "t")
        read = {key: self._on_one(t[key], f"t[{key!r}]") for key in dict.fromkeys(own.values())}
        return [
            read[own[at]] if at in own else np.empty(0, np.int64)
            for at in range(max(own, default=0) + 1)
        ]

    def _on_one(self, given: Duration, option: str) -> Array:
        times = np.full(len(self.orders), -1, np.int64)
        if not (terms := self._terms(given, option)):
            times[:] = -1 if labels.is_missing(given) else arguments.span(given, option)
            return times
        rows = np.arange(len(times))
        for source in (source for term in terms for source in term):
            rows = np.intersect1d(rows, labels.filled(source.column)[0], assume_unique=True)
        if len(rows):
            found = self._sum([[source.rows(rows) for source in term] for term in terms])
            times[rows] = micros = self._micros(found)
            if len(bad := rows[(micros < 0) | (micros >= FAR)]):
                cause = "a duration must be 0 or more; leave it empty to rule the machine out"
                raise self.orders._place.error(bad[0], found.name, cause)
        return times

    def _micros(self, found: Found) -> Array:
        assert isinstance(found.durations, _core.Times)
        return np.asarray(self.shop.elapsed(found.durations))

    def _terms(self, t: Duration, option: str) -> list[list[Source]]:
        orders = self.orders
        if not isinstance(t, str):
            return [[orders._source(t, option, self.style)]] if arguments.is_sequence(t) else []
        named = orders._named()

        def source(factor: int | str) -> Source:
            if isinstance(factor, int):
                return orders._to_plan(Source(*named[factor], orders._place, self.style))
            column = ArrayColumn(np.full(len(orders), factor, object))
            return Source(factor, column, orders._place, self.style, is_named=False)

        return [list(map(source, term)) for term in _parsed([name for name, _ in named], t)]

    def _sum(self, terms: list[list[Source]]) -> Found:
        """A column that is a term by itself, such as a setup, may have empty cells."""
        if len(terms) == 1:
            return self._product(terms[0])
        total, is_empty = (
            np.zeros(len(terms[0][0].column), np.int64),
            np.ones(len(terms[0][0].column), bool),
        )
        shown, place = list[str](), terms[0][0].place
        for term in terms:
            rows, first = term[0].filled() if len(term) == 1 else (np.arange(len(total)), term[0])
            is_empty[rows] = False
            if len(rows):
                micros = self._micros(found := self._product([first, *term[1:]]))
                for row in rows[(micros < 0) | (micros >= FAR // len(terms))][:1]:
                    raise place.error(row, found.name, "a duration must be 0 or more; correct it")
                total[rows] += micros
                shown.append(f"{found.name}" + f" in {found.unit}" * bool(found.unit))
        for row in np.flatnonzero(is_empty)[:1]:
            raise place.error(row, terms[0][0].name, "the duration is missing; fill it in")
        return Found(_core.Times.from_keys(total, "hours", None), " + ".join(shown))

    def _product(self, factors: list[Source]) -> Found:
        """The factor that has a unit, or else the last, is the duration. The others are counts."""

        def rank(at: int) -> tuple[bool, bool, int]:
            return factors[at].content.has_units(), spans.unit_of(factors[at]) is not None, at

        own = factors[max(range(len(factors)), key=rank) if len(factors) > 1 else 0]
        times, unit, is_assumed = spans.read(
            own, spans.unit_of(own), has_short_days=self.shop.has_short_days
        )
        name = " * ".join(str(source.name) for source in factors)
        if counts := [source for source in factors if source is not own]:
            hours = times.array() * money.product(counts).array().astype(float)
            with Reading(own.place, name):
                times = Content(ArrayColumn(hours)).durations(None)[0]
        return Found(times, name, unit, is_assumed)
