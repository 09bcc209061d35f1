"""From the arguments of `solve` to a case for the core."""

from collections.abc import Callable
from typing import Any

from .. import _core
from .._base.arguments import HOUR
from .._base.messages import Reading, warn
from .._base.types import Array, Duration
from .._core import InputError
from .._frames.columns import (
    ArrayColumn,
    CodedColumn,
    Column,
    TimesColumn,
    ValuesColumn,
    objects,
    positions,
)
from .._frames.table import Columns, joined
from .._reading import money
from .._reading.source import Source
from .._reading.times import LEAST_DISGUISED
from . import durations
from .durations import Durations
from .options import Options
from .orders import Orders
from .shop import Shop
from .terms import NONE, Terms


class Case:
    """Orders, their durations and terms, and a shop. `deadlines` are as the shop reads them."""

    __slots__ = ("core", "deadlines", "durations", "orders", "shop", "terms", "timing")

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
        deadlines = orders._deadlines
        if shop.due_time is not None and "hours" in deadlines.scale and len(orders):
            raise InputError(
                "`due_time` applies to dates, and these deadlines are hours; leave it out"
            )
        if shop.zone is not None or shop.due_time is not None:
            with Reading(orders._place, orders._names[1]):
                deadlines = shop.core().align(deadlines, shop.due_time)
        times, name, unit, is_assumed = durations.read(orders, t, shop, is_quiet=options.is_quiet)
        terms = Terms.read(orders, options, shop) if options.given else NONE
        if isinstance(options.release, str) and options.release == "release":
            # The result has this column already.
            orders = orders._changed(others=[it for it in orders._others if it[0] != "release"])
        with Reading(orders._place, name):
            case = cls(orders, deadlines, times, shop, terms)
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

    def sources(self) -> list[str]:
        """Which columns and units were used."""
        return self.orders._sources() + [self.timing] * bool(self.timing)

    def with_terms(self, terms: Terms) -> "Case":
        case = Case(self.orders, self.deadlines, self.durations, self.shop, terms)
        case.timing = self.timing
        return case

    def take(self, rows: Array) -> "Case":
        orders, deadlines = self.orders._take(rows), self.deadlines.take(rows)
        each = durations.take(self.durations, rows)
        return Case(orders, deadlines, each, self.shop, self.terms.take(rows))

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

    def table(self, rows: Array, result: Callable[[str], Array], *, timed: bool = True) -> Columns:
        """The result's columns for `rows`. `result` gives those that come from the plan."""
        orders, shop, terms = self.orders, self.shop, self.terms
        rows = positions(rows)

        def shown(times: _core.Times, noun: str) -> Column:
            with Reading(f"a {noun} cannot be shown as a date"):
                return TimesColumn(shop.core().dated(times) if timed else times)

        names, machine = shop.machine_names, result("machine")
        ours: dict[str, Column] = {
            "id": orders._ids.take(rows),
            "value": ValuesColumn(orders._values.take(rows)),
            "deadline": shown(self.deadlines.take(rows), "deadline"),
            "machine": CodedColumn(objects(names), machine) if names else ArrayColumn(machine),
            **{end: ArrayColumn(result(end), shop.zone) for end in ("start", "finish") if timed},
            "on_time": ArrayColumn(result("on_time")),
        }
        if terms.release is not None:
            release = _core.Times.from_keys(terms.release[rows], "hours", None)
            ours["release"] = shown(release, "release")
        if terms.changeover is not None:
            ours["changeover"] = ArrayColumn(result("changeover"))
        if terms.penalty is not None:
            ours["loss"] = ArrayColumn(result("loss"))
        return joined(ours, ((name, column.take(rows)) for name, column in orders._others))
