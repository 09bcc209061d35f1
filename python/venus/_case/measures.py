"""Options that have a number for each row: one for all, a sequence, a column or a formula."""

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.types import Array
from .._book.orders import Orders
from .._core import InputError
from .._frames import labels
from .._options.options import Options
from .._reading import formulas, money, names
from .._reading.arithmetic import Calculator
from .._reading.formulas import Formula, Name
from .._reading.source import Source
from .._shop.shop import FAR, Shop

_WEEK = 168 * HOUR


class Measures(NamedTuple):
    orders: Orders
    shop: Shop
    options: Options

    def is_one(self, given: Any) -> bool:
        """Whether it is a single number or duration for all rows."""
        if not isinstance(given, str):
            return not arguments.is_sequence(given)
        return is_constant(given, self.orders._headers())

    def formula(
        self, given: Any, option: str, rows: Array | None = None
    ) -> tuple[Formula, Calculator]:
        """Only `rows` are worked out, if they are given."""
        orders, style = self.orders, self.shop.style(self.options.is_quiet)
        named = orders._named()
        headers = [name for name, _ in named]

        def source(at: int) -> Source:
            if not isinstance(given, str):
                found = orders._source(given, option, style)
            else:
                # The column of its units is one that `units` names, or else the next.
                stated = style.units.get(headers[at])
                beside = [
                    named_centre for named_centre in named if named_centre[0] == stated
                ] or named[at + 1 : at + 2]
                found = orders._for(option, Source(*named[at], orders._place, style, beside=beside))
            return found if rows is None else found.rows(rows)

        def day(column: Source) -> Array:
            hours = self._working_day(column, option)
            return hours if rows is None else hours[rows]

        count, is_work = len(orders if rows is None else rows), option not in ("wait", "latest")
        calculator = Calculator(
            source, count, option, day, has_short_days=is_work and self.shop.has_short_days
        )
        return formulas.parse(given, headers, option) if isinstance(given, str) else Name(
            0
        ), calculator

    def spans(self, given: Any, option: str, empty: int = 0) -> tuple[Array, str]:
        """Microseconds for each row, and how they were read."""
        if given is None or self.is_one(given):
            micros = empty if given is None else arguments.span(given, option)
            return np.full(len(self.orders), micros, np.int64), ""
        formula, calculator = self.formula(given, option)
        hours, shown = calculator.hours(formula)
        return self.micros(hours, given, option, empty), shown * isinstance(given, str)

    def micros(self, hours: Array, given: Any, option: str, empty: int) -> Array:
        with np.errstate(over="ignore"):
            micros = np.rint(hours * HOUR)
        if (is_bad := (micros < 0) | (micros >= FAR // 4)).any():
            noun = {"wait": "a wait", "setup": "a set-up"}.get(option, "a duration")
            remedy = "; leave it empty to rule the machine out" if "[" in option else "; correct it"
            cause = f"{noun} must be 0 or more, and under 30,000 years{remedy}"
            cause = (
                "`latest` is before the deadline; give a span of 0 or more"
                if option == "latest"
                else cause
            )
            raise self.error(is_bad, given, option, cause)
        return np.where(np.isnan(micros), empty, np.nan_to_num(micros).astype(np.int64))

    def numbers(self, given: Any, option: str) -> money.Numbers:
        count = len(self.orders)
        if self.is_one(given):
            if not (isinstance(given, str) or arguments.is_number(given)) or given != given:
                raise InputError(f"`{option}` is {given!r}; give a number, or a column's name")
            one = money.numbers(Source.single(given, f"`{option}`", self.shop.style()), option)
            return money.Numbers(*(np.repeat(part, count) for part in one))
        formula, calculator = self.formula(given, option)
        if isinstance(formula, Name):
            return money.numbers(calculator.source(formula), option)
        return money.Numbers(calculator.numbers(formula), np.zeros(count, bool))

    def error(self, is_bad: Array, given: Any, option: str, cause: str) -> InputError:
        if self.is_one(given):
            return InputError(f"`{option}` is {given}: {cause}")
        steps, column = self.orders._steps, given if isinstance(given, str) else option
        # A step that is done stands in for another, which has the fault itself.
        is_own = (
            is_bad if steps is None or not (is_bad & ~steps.done).any() else is_bad & ~steps.done
        )
        return self.orders._place.errors(np.flatnonzero(is_own), column, cause)

    def _working_day(self, column: Source, option: str) -> Array:
        """For each row, the hours for which its centre is open on a mean working day."""
        shop, at, centres = self.shop, self.options.at, np.zeros(len(self.orders), np.int64)
        calendars = [shop.calendar_of(centre.machines[0]) for centre in shop.centres] or [
            shop.calendar_of(0)
        ]
        if option in ("wait", "latest") and any(calendars):
            raise InputError(
                f'column "{column.name}": `{option}` is elapsed time, so it cannot count working '
                "days; give calendar days, or make it a step of its own at a centre with no limit"
            )
        if at is not None:
            source = self.orders._source(at, "at", shop.style(is_quiet=True))
            codes, items, _ = labels.distinct(source.column)
            index = names.Index(centre.name for centre in shop.centres)
            centres = np.array([index.find(item) or 0 for item in items], np.int64)[codes]
        lengths = {
            calendar: 24 if calendar is None else _mean_day(calendar._hours)
            for calendar in set(calendars)
        }
        return np.array([lengths[calendar] for calendar in calendars])[centres]


def is_constant(given: str, headers: list[str]) -> bool:
    return given not in headers and arguments.is_duration(given.removesuffix("%").removeprefix("-"))


def _mean_day(hours: str) -> float:
    """Days count by the shifts that begin on them, so a night shift makes one."""
    week = _core.Shop(0, None, 1, _core.Calendar(hours, ()))
    days = [day for day in week.working_days(0, _WEEK) if 0 <= day < _WEEK]
    ends = [end for _, end in week.closed_spans(0, -_WEEK, 2 * _WEEK, 10_000) or []]
    begun = {end // (24 * HOUR) for end in ends if 0 <= end < _WEEK}
    total = week.open_between(0, 0, _WEEK) / HOUR
    return min(total / (len(begun) if begun and total <= 24 * len(begun) else len(days)), 24)
