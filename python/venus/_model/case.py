"""From the arguments of `solve` to a case for the core."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import HOUR, text
from .._base.messages import Reading, warn
from .._base.types import Array, Duration
from .._core import InputError
from .._frames.columns import (
    ArrayColumn,
    CodedColumn,
    Column,
    TimesColumn,
    ValuesColumn,
    emptied,
    objects,
    positions,
)
from .._frames.table import Columns, joined
from .._reading import money
from .._reading.disguises import LEAST_DISGUISED
from .._reading.source import Source
from . import centres, durations
from .durations import Durations
from .options import Options
from .orders import Orders
from .shop import Shop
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
        deadlines = orders._deadlines
        if shop.due_time is not None and "hours" in deadlines.scale and len(orders):
            raise InputError(
                "`due_time` applies to dates, and these deadlines are hours; leave it out"
            )
        if shop.zone is not None or shop.due_time is not None:
            with Reading(orders._place, orders._names[1]):
                deadlines = shop.core().align(deadlines, shop.due_time)
        times, name, unit, is_assumed = durations.read(orders, t, shop, is_quiet=options.is_quiet)
        terms = Terms.read(orders, t, options, shop) if options.given else NONE
        own = {"release": options.release, "step": options.step, "centre": options.at}
        repeated = {
            k: orders._column(text(it), k)[0] for k, it in own.items() if isinstance(it, str)
        }
        if same := [name for name, given in repeated.items() if name == given]:
            orders = orders._changed(others=[it for it in orders._others if it[0] not in same])
        with Reading(orders._place, name if terms.routes is None else None):
            try:
                case = cls(orders, deadlines, times, shop, terms)
            except _core.Apart as error:
                raise _apart(orders, shop, terms, error.args[0]) from None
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

    def sources(self) -> list[str]:
        """Which columns and units were used."""
        return self.orders._sources() + [self.timing] * bool(self.timing)

    def with_terms(self, terms: Terms) -> "Case":
        case = Case(self.orders, self.deadlines, self.durations, self.shop, terms)
        case.timing, case.repeated = self.timing, self.repeated
        return case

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
        deadlines = self._shown(self.deadlines.take(rows), "deadline", timed)
        if routes and routes.undated.any():
            deadlines = emptied(deadlines, routes.undated[rows])
        values = ValuesColumn(self.orders._values.take(rows))
        return {"id": self.orders._ids.take(rows), "value": values, "deadline": deadlines}

    def _shown(self, times: _core.Times, noun: str, timed: bool) -> Column:
        with Reading(f"a {noun} cannot be shown as a date"):
            return TimesColumn(self.shop.core().dated(times) if timed else times)

    def table(self, rows: Array, result: Callable[[str], Array], *, timed: bool = True) -> Columns:
        """The result's columns for `rows`. `result` gives those that come from the plan."""
        orders, shop, terms = self.orders, self.shop, self.terms
        rows, routes, own = positions(rows), terms.routes, self.described(rows, timed=timed)
        names, machine = shop.machine_names, result("machine")
        ours: dict[str, Column] = {
            "id": own.pop("id"),
            **({} if self.numbers is None else {"step": self.numbers.take(rows)}),
            **own,
            **({"centre": self._centres(machine)} if shop.has_named_centres else {}),
            "machine": CodedColumn(objects(names), machine) if names else ArrayColumn(machine),
            **({"using": self._using(rows, result("members"))} if routes and routes.needs else {}),
            **{end: ArrayColumn(result(end), shop.zone) for end in ("start", "finish") if timed},
            "on_time": ArrayColumn(result("on_time")),
        }
        if terms.release is not None:
            release = _core.Times.from_keys(terms.release[rows], "hours", None)
            ours["release"] = self._shown(release, "release", timed)
        if terms.changeover is not None:
            ours["changeover"] = ArrayColumn(result("changeover"))
        if terms.penalty is not None:
            ours["loss"] = ArrayColumn(result("loss"))
        return joined(ours, ((name, column.take(rows)) for name, column in orders._others))

    def _centres(self, machines: Array) -> Column:
        names = objects([centre.name for centre in self.shop.centres])
        return CodedColumn(names, self.shop.centre_of()[machines])

    def _using(self, rows: Array, members: Array) -> Column:
        assert self.terms.routes
        places, held = self.terms.routes.member_places().tolist(), members.tolist()
        crews = dict[tuple[int, ...], int]()
        own = (tuple(held[places[row] : places[row + 1]]) for row in rows.tolist())
        codes = np.array([crews.setdefault(crew, len(crews)) for crew in own], np.int64)
        names = [", ".join(str(self.shop.name_of(it)) for it in crew) for crew in crews]
        return CodedColumn(objects(names or [""]), codes)


def _apart(orders: Orders, shop: Shop, terms: Terms, row: int) -> InputError:
    assert terms.allowed
    assert terms.routes
    assert terms.routes.needs
    needs = terms.routes.needs.items[terms.routes.needs.codes[row]]
    teams = [
        terms.allowed.items[terms.allowed.codes[row]],
        *(shop.centres[it].machines for it in needs),
    ]
    listed = " and ".join(" or ".join(repr(shop.name_of(it)) for it in team[:5]) for team in teams)
    cause = f"the hours of {listed} never meet; give them some hours in common, or change `needs`"
    return orders._place.error(row, None, cause)
