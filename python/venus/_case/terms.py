"""What each order asks for, beyond its value, deadline and duration."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.types import Array
from .._book.orders import Orders
from .._core import InputError
from .._frames.columns import positions
from .._frames.labels import Coded
from .._options.options import PER_ORDER, PER_STEP, Options
from .._reading import money, names
from .._reading.money import Penalties
from .._reading.source import Source
from .._shop import changeover_forms
from .._shop.changeovers import Changeovers, Setup
from .._shop.shop import Shop
from . import allowed, contracts, families, step_options, stock_tables
from .routes import Routes

CHARGES = ("penalty", "fee", "cap")
_BY_ROW = [*PER_ORDER, "fee", "cap"]


class Turn(NamedTuple):
    """A row's place in an earlier plan."""

    row: int
    machine: int
    is_held: bool
    running: tuple[int, int] | None
    """Its start and finish, if it is under way."""
    members: list[int]
    start: int
    priority: float | None


class Before(NamedTuple):
    """What an earlier plan had for each row."""

    is_known: Array
    machine: Array
    """It is -1 for one that is gone."""
    start: Array
    on_time: Array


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
    fee: Penalties | None = None
    cap: Penalties | None = None
    periods: str = contracts.PRO_RATA
    move_cost: float | None = None
    before: Before | None = None
    sources: tuple[str, ...] = ()
    """Which columns were used, and in which units."""

    @property
    def has_contract(self) -> bool:
        return bool(self.fee or self.cap) or self.periods != contracts.PRO_RATA

    @property
    def has_charges(self) -> bool:
        """Whether a late order may lose other than its value."""
        return self.penalty is not None or self.has_contract

    @classmethod
    def read(
        cls, orders: Orders, t: Any, options: Options, shop: Shop, *, is_part: bool = False
    ) -> "Terms":
        found, sources, shown = dict[str, Any](), dict[str, Source](), list[str]()
        style, steps = shop.style(options.is_quiet), orders._steps
        for option in _BY_ROW:
            if (given := getattr(options, option)) is None:
                continue
            if option in CHARGES and is_one_charge(orders._headers(), given):
                found[option] = _for_all(_one(option, given, shop), len(orders))
                found |= {"has_one_penalty": True} if option == "penalty" else {}
            else:
                sources[option] = orders._source(given, option, style)
                if option != "allowed" or not shop.centres:
                    found[option] = _READERS[option](sources[option], shop)
        if steps:
            routes, shown = step_options.read(orders, t, options, shop)
            stock = stock_tables.read(orders, routes, options, shop, is_part=is_part)
            found["routes"], found["periods"] = (
                replace(routes, stock=stock),
                contracts.periods(options, shop),
            )
            if shop.centres:
                found["allowed"] = allowed.within_centres(orders, options, shop, routes.needs)
            if "must" in sources:
                steps.check_agreement("`must`", sources["must"].name, found["must"])
            for option in sources.keys() & CHARGES:
                charges, amounts = found[option]
                steps.check_agreement(option, sources[option].name, charges, amounts.array())
        own_family = found.get("family")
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
        if steps and own_family:
            recipes = families.recipes(
                own_family, found["family"] if "changeover" in found else None
            )
            found["routes"] = replace(found["routes"], recipe=recipes)
        if "penalty_per" in options.given or "penalty" in found:
            found["penalty_per"] = contracts.period(
                options,
                sources.get("penalty"),
                found.get("penalty"),
                is_dated="hours" not in orders._deadlines.scale,
            )
        return cls(**found, sources=(*shown, *_others(options, orders, found))) if found else NONE

    def core(self, shop: Shop) -> _core.Terms | None:
        if self is NONE:
            return None
        family, table, routes, release = self.family, self.changeover, self.routes, self.release
        if routes and routes.cooling.any():
            release = routes.cooling if release is None else np.maximum(release, routes.cooling)
        penalty = self.penalty
        if routes and self.has_contract and not penalty:
            penalty = _for_all(_one("penalty", None, shop), len(routes.order))
        return _core.Terms(
            release,
            self.must,
            self.allowed,
            penalty and (penalty, self.penalty_per),
            (self.fee, self.cap, self.periods) if self.has_contract else None,
            (family.codes, table.core(family, self.allowed if routes else None, shop, self.setups))
            if family and table
            else None,
            self.previous and (*self.previous, self.move_cost),
            routes and routes.core(shop),
        )

    def take(self, rows: Array) -> "Terms":
        if self is NONE:
            return self
        own = {name: _take(getattr(self, name), rows) for name in _BY_ROW}
        return replace(self, **own, routes=self.routes and self.routes.take(rows))

    @classmethod
    def of_one(cls, given: Mapping[str, Any], shop: Shop) -> "Terms":
        return cls(
            **{name: _one(name, value, shop) for name, value in given.items() if value is not None}
        )

    def followed_by(self, new: "Terms", counts: tuple[int, int], shop: Shop) -> "Terms":
        """The terms of these rows and of those of one more order. `counts` are the rows of each."""
        joined: dict[str, Any] = {"family": None}
        for option in (option for option in _BY_ROW if option != "family"):
            terms = [getattr(self, option), getattr(new, option)]
            if option == "penalty" and terms[1] is None and self.has_one_penalty and counts[0]:
                terms[1] = _for_all(terms[0], counts[1])
            if terms[0] is not None or terms[1] is not None:
                blank = _one(option, None, shop)
                both = [
                    _for_all(blank, n) if term is None else term
                    for term, n in zip(terms, counts, strict=True)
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
        routes = self.routes and new.routes and self.routes.followed_by(new.routes)
        if routes and self.routes and self.family:
            recipes = families.recipes_among(new.family, counts[1], self.family, self.routes.recipe)
            routes = replace(routes, recipe=np.append(self.routes.recipe, recipes))
        return replace(self, **joined, routes=routes)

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


def is_one_charge(names: list[str], given: Any) -> bool:
    if isinstance(given, str):
        return given not in names and bool(
            re.fullmatch(r"\W*[\d.,\s]+(%|[^\d]{0,3})\s*|inf", given)
        )
    return not arguments.is_sequence(given)


def _one(option: str, given: Any, shop: Shop) -> Any:
    """The term of a single order."""
    return _READERS[option](Source.single(given, f"`{option}`", shop.style()), shop)


def _for_all(term: Any, count: int) -> Any:
    return _take(term, np.zeros(count, np.uint32))


def _others(options: Options, orders: Orders, found: dict[str, Any]) -> Iterator[str]:
    """The columns that are used, but for those that have a unit of time."""
    for option in (*PER_ORDER, *PER_STEP):
        given = getattr(options, option)
        if not isinstance(given, str) or option in ("setup", "wait"):
            continue
        if option == "penalty" and not found.get("has_one_penalty"):
            hours = arguments.hours(found["penalty_per"])
            period = "working day" if options.counts_working_days else f"{hours:g} h"
            yield f'penalty "{given}" per {period}'
        elif given != option and not is_one_charge(orders._headers(), given):
            yield f'{option} "{given}"'


_READERS: dict[str, Callable[[Source, Shop], Any]] = {
    "release": lambda source, shop: shop.moments(source, "release"),
    "must": lambda source, _: names.flags(source),
    "allowed": allowed.read,
    "penalty": lambda source, _: money.penalties(source),
    "fee": lambda source, _: money.penalties(source, "fee"),
    "cap": lambda source, _: money.penalties(source, "cap"),
    "family": lambda source, _: families.read(source),
}
