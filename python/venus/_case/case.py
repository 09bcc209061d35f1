"""From the arguments of `solve` to a case for the core."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import HOUR, text
from .._base.messages import Reading, warn
from .._base.types import Array, Duration
from .._book import book
from .._book.orders import Orders
from .._core import InputError
from .._frames.columns import (
    Column,
    TimesColumn,
    ValuesColumn,
    emptied,
    positions,
)
from .._frames.table import Columns
from .._options.options import Options
from .._reading import money
from .._reading.disguises import LEAST_DISGUISED
from .._reading.source import Source
from .._shop import centres
from .._shop.shop import Shop
from . import checks, durations
from .durations import Durations
from .terms import NONE, Terms


class Case:
    """Orders, their durations and terms, and a shop. `deadlines` are as the shop reads them."""

    __slots__ = ("core", "deadlines", "durations", "orders", "repeated", "shop", "terms", "timing")

    def __init__(
        self,
        orders: Orders,
        deadlines: _core.Times,
        durations: Durations,
        shop: Shop,
        terms: Terms = NONE,
        core: _core.Shop | None = None,
    ) -> None:
        self.orders, self.deadlines, self.durations = orders, deadlines, durations
        self.shop, self.terms, self.timing = shop, terms, ""
        self.repeated: tuple[str, ...] = ()
        """The book's columns that the result also has under names of its own."""
        own = None if terms is NONE else terms.core(shop)
        self.core = _core.Case(orders._values, deadlines, durations, core or shop.core(), own)

    @classmethod
    def plain(cls, orders: Orders, hours: int) -> "Case":
        """`of` with no options. The shop is kept, as a tiny solve costs less than making it."""
        if orders._plain_shop is None:
            shop = cls.of(orders, hours, Options()).shop
            orders._plain_shop = shop, shop.core()
        shop, core = orders._plain_shop
        return cls(orders, orders._deadlines, hours * HOUR, shop, NONE, core)

    @classmethod
    def of(
        cls,
        orders: Orders,
        t: Duration,
        options: Options,
        shop: Shop | None = None,
        *,
        is_part: bool = False,
    ) -> "Case":
        """Check the arguments against each other. A part of a book says nothing of the whole."""
        shop = shop or Shop.of(options, orders)
        if orders._steps:
            shop = centres.read(shop, orders, options)
        elif shop.has_special_machines:
            orders = book.as_steps(orders)
        deadlines = orders._deadlines
        if shop.due_time is not None and "hours" in deadlines.scale and len(orders):
            raise InputError(
                "`due_time` applies to dates, and these deadlines are hours; leave it out"
            )
        if shop.zone is not None or shop.due_time is not None:
            with Reading(orders._place, orders._names[1]):
                deadlines = shop.core().align(deadlines, shop.due_time)
        times, name, unit, is_assumed = durations.read(orders, t, shop, options)
        terms = NONE
        if options.given or orders._steps:
            terms = Terms.read(orders, t, options, shop, is_part=is_part)
        if terms.routes:
            checks.check_sizes(orders, terms, shop)
            if options.previous is None:
                checks.check_open_work(orders, terms.routes, np.zeros(len(orders), bool))
        own = {"release": options.release, "step": options.step, "centre": options.at}
        repeated = {
            k: orders._column(text(title), k)[0]
            for k, title in own.items()
            if isinstance(title, str)
        }
        if same := [name for name, given in repeated.items() if name == given]:
            orders = orders._changed(
                others=[other for other in orders._others if other[0] not in same]
            )
        with Reading(orders._place, name if terms.routes is None else None):
            try:
                case = cls(orders, deadlines, times, shop, terms)
            except _core.Apart as error:
                raise checks.apart(orders, shop, terms, error.args[0]) from None
        if terms.routes and options.running_on is not None:
            checks.check_running(orders, terms.routes, shop, case.core, is_quiet=options.is_quiet)
        case.repeated = tuple(repeated.values())
        if name not in (None, "t"):
            case.timing = f't "{name}"' + (f" in {unit}" if unit else "")
        if not options.is_quiet and not is_part and len(orders):
            case._doubt(name if is_assumed else None)
        return case

    def _doubt(self, unitless: str | None) -> None:
        """Warn if no order can be on time, or be late, for a reason that suggests a misreading."""
        orders, (first, last) = self.orders, self.deadlines.range()
        is_dated = "hours" not in self.deadlines.scale
        last -= (self.shop.start or 0) / HOUR if is_dated else 0
        if is_dated and last < 0:
            warn(
                f"{orders._place.within('every deadline is before the start')}; check `start` and "
                "`due_time`, and if the dates were misread, pass `dayfirst` or `deadline_format`"
            )
        elif not is_dated and first >= LEAST_DISGUISED and self._looks_like_codes(first, last):
            warn(
                f"{orders._place.rows([0], 1, orders._names[1])}: the deadlines are read as hours "
                f"after the start, so the first is {first / 8766:,.0f} years off; pass "
                '`deadline_format="hours"` if so, or the format in which they are dates'
            )
        elif unitless and last > 0 and isinstance(self.durations, _core.Times):
            speed = max((float(station.speed) for station in self.shop.stations), default=1)
            if self.durations.range()[0] > last * speed:
                warn(
                    f'column "{unitless}" is read as hours, so no order can be on time; if it '
                    f'has another unit, rename it like "{unitless} (min)"'
                )

    def _looks_like_codes(self, first: float, last: float) -> bool:
        """Whether whole deadlines lie close together, far beyond the work, and are not "never"."""
        orders, t = self.orders, self.durations
        if orders._is_doubted or orders._habits.format or orders._remarks or isinstance(t, list):
            return False
        longest = t / HOUR if isinstance(t, int) else t.range()[1]
        is_round = (
            first % 1000 == 0 or not int(first) & int(first) - 1 or not int(first) & int(first) + 1
        )
        is_far = last < min(1.5 * first, 1e15) and 10 * longest * len(orders) < first
        return is_far and first % 1 == 0 == last % 1 and not is_round

    @property
    def numbers(self) -> Column | None:
        """Each row's step, as the book has it."""
        return self.terms.routes.numbers if self.terms.routes else None

    def uses(self, option: str) -> bool:
        return self.terms.routes is not None and option in self.terms.routes.uses

    def sources(self) -> list[str]:
        """Which columns and units were used."""
        return self.orders._sources() + [self.timing] * bool(self.timing) + [*self.terms.sources]

    def with_terms(self, terms: Terms, shop: Shop | None = None) -> "Case":
        case = Case(self.orders, self.deadlines, self.durations, shop or self.shop, terms)
        case.timing, case.repeated = self.timing, self.repeated
        return case

    def promising(self, row: int) -> "Case":
        """The case in which the order of a row has to be on time."""
        routes, must = self.terms.routes, self.terms.must
        is_own = (
            np.arange(len(self.orders)) == row
            if routes is None
            else routes.order == routes.order[row]
        )
        return self.with_terms(replace(self.terms, must=is_own if must is None else is_own | must))

    def take(self, rows: Array) -> "Case":
        orders, deadlines = self.orders._take(rows), self.deadlines.take(rows)
        each = durations.take(self.durations, rows)
        case = Case(orders, deadlines, each, self.shop, self.terms.take(rows))
        case.repeated = self.repeated
        return case

    def new_order(self, value: Any, deadline: Any) -> tuple[_core.Values, _core.Times]:
        """One more order, read as the others were."""
        plain = type(value) in (int, float) and type(deadline) in (int, float)
        most = 2**53 if self.shop.start is None else LEAST_DISGUISED
        if plain and 0 <= value < 2**53 and abs(deadline) < most:
            # Reading costs more than the quote itself, so plain numbers take a short cut.
            return _core.plain_order(value, deadline)
        shop, style = self.shop, self.shop.style()
        worth = money.amounts(Source.single(value, "`value`", style))
        return worth, shop.times(
            Source.single(deadline, "`deadline`", style), "deadline", shop.due_time
        )

    def described(self, rows: Array, *, timed: bool = True) -> Columns:
        """The id, the value and the deadline of `rows`."""
        rows, routes = positions(rows), self.terms.routes
        deadlines = self.shown(self.deadlines.take(rows), "deadline", timed=timed)
        if routes and routes.undated.any():
            deadlines = emptied(deadlines, routes.undated[rows])
        values = ValuesColumn(self.orders._values.take(rows))
        return {"id": self.orders._ids.take(rows), "value": values, "deadline": deadlines}

    def shown(self, times: _core.Times, noun: str, *, timed: bool = True) -> Column:
        with Reading(f"a {noun} cannot be shown as a date"):
            return TimesColumn(self.shop.core().dated(times) if timed else times)
