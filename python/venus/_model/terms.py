"""What each order asks for, beyond its value, deadline and duration."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.types import Array
from .._core import InputError
from .._frames.columns import positions
from .._frames.labels import Coded
from .._reading import headers, money, names
from .._reading.money import Penalties
from .._reading.source import Source
from . import allowed, changeover_forms, families
from .changeovers import Changeovers, Setup
from .options import PER_ORDER, Options
from .orders import Orders
from .routes import Routes
from .shop import Shop

Turn = tuple[int, int, bool, tuple[int, int] | None, list[int]]
"""A row, its machine, whether it is held there, its start and finish if it is running, and its
members."""


@dataclass(frozen=True, slots=True)
class Terms:
    """Times are microseconds, and count from the start."""

    release: Array | None = None
    must: Array | None = None
    allowed: Coded | None = None
    penalty: Penalties | None = None
    family: Coded | None = None
    penalty_per: int = arguments.HOUR
    changeover: Changeovers | None = None
    previous: tuple[list[Turn], list[int]] | None = None
    """The earlier plan's turns, and the rows where the book has changed since."""
    setups: dict[int, Setup] = field(default_factory=dict)
    """What the earlier plan has left each machine set up for."""
    has_one_penalty: bool = False
    routes: Routes | None = None

    @classmethod
    def read(cls, orders: Orders, t: Any, options: Options, shop: Shop) -> "Terms":
        found, sources = dict[str, Any](), dict[str, Source]()
        style, steps = shop.style(options.is_quiet), orders._steps
        for option in PER_ORDER:
            if (given := getattr(options, option)) is None:
                continue
            if option == "penalty" and is_one_penalty(orders._headers(), given):
                found[option] = _for_all(_one(option, given, shop), len(orders))
                found["has_one_penalty"] = True
            else:
                sources[option] = orders._source(given, option, style)
                if option != "allowed" or not shop.centres:
                    found[option] = _READERS[option](sources[option], shop)
        if steps:
            found["routes"] = routes = Routes.read(orders, t, options, shop)
            if shop.centres:
                found["allowed"] = allowed.within_centres(orders, options, shop, routes.needs)
            if "must" in sources:
                steps.check_agreement("`must`", sources["must"].name, found["must"])
            if "penalty" in sources:
                charges, amounts = found["penalty"]
                steps.check_agreement("penalty", sources["penalty"].name, charges, amounts.array())
        if options.changeover is not None:
            if options.family is None:
                raise InputError("`changeover` needs each order's family; add `family`")
            family, source = found["family"], sources["family"]
            known = families.filled(family)
            table = changeover_forms.read(options.changeover, known.items, shop)
            if (
                row := families.first_missing(
                    family, table, found.get("allowed") if steps else None
                )
            ) is not None:
                raise source.error(row, families.MISSING)
            found |= {"changeover": table, "family": families.merged(known, table, source)}
        elif (
            not steps
            and "family" in found
            and (row := families.first_missing(found["family"], None, None)) is not None
        ):
            raise sources["family"].error(row, families.MISSING)
        if "penalty_per" in options.given or "penalty" in sources:
            found["penalty_per"] = _penalty_per(options, sources.get("penalty"))
        return cls(**found) if found else NONE

    def core(self, shop: Shop) -> _core.Terms | None:
        if self is NONE:
            return None
        family, table, routes, release = self.family, self.changeover, self.routes, self.release
        if routes and routes.cooling.any():
            release = routes.cooling if release is None else np.maximum(release, routes.cooling)
        return _core.Terms(
            release,
            self.must,
            self.allowed,
            self.penalty and (*self.penalty, self.penalty_per),
            (family.codes, table.core(family, self.allowed if routes else None, shop, self.setups))
            if family and table
            else None,
            self.previous,
            routes and routes.core(shop),
        )

    def take(self, rows: Array) -> "Terms":
        if self is NONE:
            return self
        own = {name: _take(getattr(self, name), rows) for name in PER_ORDER}
        return replace(self, **own, routes=self.routes and self.routes.take(rows))

    @classmethod
    def of_one(cls, given: Mapping[str, Any], shop: Shop) -> "Terms":
        return cls(**{name: _one(name, it, shop) for name, it in given.items() if it is not None})

    def followed_by(self, new: "Terms", counts: tuple[int, int], shop: Shop) -> "Terms":
        """The terms of these rows and of those of one more order. `counts` are the rows of each."""
        joined: dict[str, Any] = {"family": None}
        for option in (it for it in PER_ORDER if it != "family"):
            terms = [getattr(self, option), getattr(new, option)]
            if option == "penalty" and terms[1] is None and self.has_one_penalty and counts[0]:
                terms[1] = _for_all(terms[0], counts[1])
            if terms[0] is not None or terms[1] is not None:
                blank = _one(option, None, shop)
                both = [
                    _for_all(blank, n) if it is None else it
                    for it, n in zip(terms, counts, strict=True)
                ]
                joined[option] = _append(*both)
        if (table := self.changeover) and self.family:
            family = new.family or Coded(np.zeros(counts[1], np.uint32), [None])
            if (
                families.first_missing(family, table, new.allowed if new.routes else None)
                is not None
            ):
                raise InputError("there are changeovers, so say the new order's family: `family`")
            joined["family"] = self.family.followed_by(
                families.among(family, self.family.items, table)
            )
        return replace(
            self,
            **joined,
            routes=self.routes and new.routes and self.routes.followed_by(new.routes),
        )

    def state(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


NONE = Terms()


def _take(term: Any, rows: Array) -> Any:
    if isinstance(term, Penalties):
        return Penalties(term.charges[rows], term.amounts.take(positions(rows)))
    if isinstance(term, Coded):
        return term.take(rows)
    return None if term is None else term[rows]


def _append(term: Any, new: Any) -> Any:
    if isinstance(term, Penalties):
        charges = np.append(term.charges, new.charges)
        rows = np.arange(len(charges)).clip(max=len(term.charges))
        return Penalties(charges, term.amounts.with_first_of(new.amounts).take(positions(rows)))
    return term.followed_by(new) if isinstance(term, Coded) else np.append(term, new)


def is_one_penalty(names: list[str], given: Any) -> bool:
    if isinstance(given, str):
        return given not in names and bool(re.fullmatch(r"\W*[\d.,\s]+(%|[^\d]{0,3})\s*", given))
    return not arguments.is_sequence(given)


def _one(option: str, given: Any, shop: Shop) -> Any:
    """The term of a single order."""
    return _READERS[option](Source.single(given, f"`{option}`", shop.style()), shop)


def _for_all(term: Any, count: int) -> Any:
    return _take(term, np.zeros(count, np.uint32))


def _penalty_per(options: Options, source: Source | None) -> int:
    """The option, or else what the penalties' header says."""
    unit = source and headers.unit(source.header, source.column.unit, "rate")
    if "penalty_per" in options.given:
        per = arguments.span(options.penalty_per, "penalty_per", least=1)
        if source and unit and unit.micros not in (None, per):
            source.warn(0, f"the header speaks of {unit.name}, but `penalty_per` counts; check it")
        return per
    if source and unit and not unit.micros:
        cause = f'"{unit.name}" has no fixed length, so the penalty is taken for each hour'
        source.warn(0, f"{cause}; pass `penalty_per`")
    return (unit and unit.micros) or arguments.HOUR


_READERS: dict[str, Callable[[Source, Shop], Any]] = {
    "release": lambda source, shop: shop.moments(source, "release"),
    "must": lambda source, _: names.flags(source),
    "allowed": allowed.read,
    "penalty": lambda source, _: money.penalties(source),
    "family": lambda source, _: families.read(source),
}
