"""Where and when the work is done, as plain data."""

import datetime as dt
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import Reading, warn, wrong_type
from .._base.types import Array, Machines
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, as_column
from .._reading.disguises import LEAST_DISGUISED
from .._reading.source import Habits, Source, Style
from .._reading.times import Reader
from .calendar import Calendar
from .machine import Adjustments, Machine
from .options import Options
from .orders import Orders

FAR = 2**62
"""The core cuts times off at this many microseconds from the start."""
MOST_MACHINES, MOST_DOWNTIMES = 100_000, 1_000_000


class Station(NamedTuple):
    """A `Machine` as the shop reads it. Times are microseconds after the start."""

    speed: str
    calendar: Calendar | None = None
    ready: int = 0
    down: tuple[tuple[int, int], ...] = ()
    family: str | None = None
    is_unlimited: bool = False


class Centre(NamedTuple):
    name: Any
    """`None` for those of the option `machines`, beside centres that steps only need."""
    machines: list[int]


@dataclass(slots=True)
class Shop:
    start: int | None
    zone: str | None
    machines: int | list[Station]
    machine_names: list[Any] | None
    calendar: Calendar | None
    due_time: int | None
    dayfirst: bool | None
    decimal: str | None
    habits: Habits = Habits()  # noqa: RUF009
    centres: tuple[Centre, ...] = ()

    @classmethod
    def of(cls, options: Options, orders: Orders) -> "Shop":
        """The option `start` replaces the orders' own."""
        text = orders._start if options.start is None else arguments.start_text(options.start)
        try:
            begin, zone = _core.origin(text, orders._deadlines, options.dayfirst)
        except InputError:
            if options.dayfirst is not None or orders._habits.dayfirst is None:
                raise
            begin, zone = _core.origin(text, orders._deadlines, orders._habits.dayfirst)
        calendar = options.calendar
        if not (calendar is None or isinstance(calendar, Calendar)):
            calendar = Calendar(calendar)
        due = arguments.due_time(options.due_time)
        shop = cls(
            begin, zone, 1, None, calendar, due, options.dayfirst, options.decimal, orders._habits
        )
        is_given = "machines" in options.given and not isinstance(options.machines, Adjustments)
        return shop.with_machines(options.machines) if is_given else shop

    def core(self) -> _core.Shop:
        machines: Any = self.machines
        if not isinstance(machines, int):
            # The core takes machines to be alike only if they share one calendar.
            shared = {it.calendar: it.calendar._core for it in machines if it.calendar}
            machines = [
                (it.speed, shared.get(it.calendar), it.ready, it.down, it.is_unlimited)
                for it in machines
            ]
        calendar = self.calendar._core if self.calendar else None
        return _core.Shop(self.start, self.zone, machines, calendar)

    @property
    def machine_count(self) -> int:
        return self.machines if isinstance(self.machines, int) else len(self.machines)

    @property
    def stations(self) -> list[Station]:
        """The machines that were given one by one."""
        return [] if isinstance(self.machines, int) else self.machines

    @property
    def has_short_days(self) -> bool:
        calendars = {self.calendar, *(station.calendar for station in self.stations)}
        return any(it and "00:00-24:00" not in it._hours for it in calendars)

    @property
    def has_named_centres(self) -> bool:
        """Whether each row says its centre."""
        return bool(self.centres) and self.centres[0].name is not None

    def centre_of(self) -> Array:
        """The number of each machine's centre."""
        numbers = np.zeros(self.machine_count, np.uint32)
        for at, centre in enumerate(self.centres):
            numbers[centre.machines] = at
        return numbers

    def name_of(self, machine: int) -> Any:
        return self.machine_names[machine] if self.machine_names else machine

    def style(self, is_quiet: bool = False) -> Style:
        return Style(self.dayfirst, self.decimal, self.habits, is_quiet)

    def times(self, source: Source, noun: str, due_time: int | None = None) -> _core.Times:
        """Hours, or dates in the shop's zone."""
        if self.start is None and not source.is_named:
            # Without a start, no number can stand for a date.
            source = replace(source, style=source.style._replace(is_quiet=True))
        times = Reader(source, noun).read()
        with Reading(source.place if source.name else str(source.place.file), source.name, noun):
            return self.aligned(times, due_time)

    def moments(self, source: Source, noun: str, empty: int = 0) -> Array:
        """Microseconds after the start."""
        (rows, filled), times = source.filled(), np.full(len(source.column), empty, np.int64)
        if len(rows):
            times[rows] = self.elapsed(self.times(filled, noun))
        if len(far := np.flatnonzero(times >= FAR)):
            raise source.error(far[0], f"the {noun} is over 146,000 years away; check its unit")
        return times

    def aligned(self, times: _core.Times, due_time: int | None = None) -> _core.Times:
        return times if "hours" in times.scale else self._origin().align(times, due_time)

    def elapsed(self, times: _core.Times) -> Any:
        """Microseconds after the start."""
        return self._origin().elapsed(times)

    def column(self, spans: Array) -> Column:
        """Times after the start, as tables show them: dates if there is a start, and else hours."""
        if self.start is None:
            return ArrayColumn(spans / np.timedelta64(1, "h"))
        return ArrayColumn(np.datetime64(self.start, "us") + spans, self.zone)

    def _origin(self) -> _core.Shop:
        return _core.Shop(self.start, self.zone, 1, None)

    def with_machines(self, given: Machines) -> "Shop":
        if isinstance(given, numbers.Integral) and arguments.is_number(given):
            if int(given) < 1:
                count = arguments.as_decimal(given)
                raise InputError(f"`machines` is {count}; there must be at least one")
            return replace(self, machines=min(int(given), 2**63), machine_names=None)
        if not (isinstance(given, Mapping) or arguments.is_sequence(given)):
            raise wrong_type("machines", "a count, a list of speeds or a dict of speeds", given)
        names = list(given) if isinstance(given, Mapping) else None
        named = given.items() if isinstance(given, Mapping) else enumerate(given)  # type: ignore[arg-type]
        if len(listed := list(islice(named, MOST_MACHINES + 1))) > MOST_MACHINES:
            raise InputError(
                "`machines` lists over the limit of 100,000; give a count of like ones"
            )
        if sum(len(it.down) for _, it in listed if isinstance(it, Machine)) > MOST_DOWNTIMES:  # type: ignore[arg-type,misc]
            raise InputError("`machines` has over the limit of a million downtimes; use a calendar")
        reader = _Stations(self)
        return replace(self, machines=[reader.read(*it) for it in listed], machine_names=names)


class _Stations:
    """Reads machines. Many may share a calendar, which is then read once."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.calendars = shop, dict[tuple[Calendar, bool], Calendar]()

    def read(self, name: Any, machine: Any) -> Station:
        if not isinstance(machine, Machine):
            if not arguments.is_number(machine):
                kind = type(machine).__name__
                raise TypeError(f"`machines`: a speed must be a number or a Machine, not {kind}")
            return Station(str(arguments.as_decimal(machine)))
        where = f"machine {name!r}"
        ready = (
            0 if machine.ready is None else self._elapsed([machine.ready], f"{where}, `ready`")[0]
        )
        down = self._downtimes(list(machine.down), where)
        family = None if machine.family is None else labels.key(machine.family)
        own = machine.calendar
        calendar = self._calendar(own, where) if isinstance(own, Calendar) else None
        return Station(str(arguments.as_decimal(machine.speed)), calendar, ready, down, family)

    def _calendar(self, own: Calendar, where: str) -> Calendar:
        """Hours alone keep the shop's closed days."""
        closed = self.shop.calendar._closed if self.shop.calendar else ()
        if (key := (own, own._is_text)) not in self.calendars:
            self.calendars[key] = Calendar._stored(own._hours, closed) if own._is_text else own
            if closed and not (own._is_text or own._names_closed):
                warn(
                    f"{where} has a Calendar of its own, so it works on the shop's closed days; "
                    "give its hours as text to keep those, or pass `closed=[]` if that is meant"
                )
        return self.calendars[key]

    def _downtimes(self, spans: list[tuple[Any, Any]], where: str) -> tuple[tuple[int, int], ...]:
        is_day = [
            _is_bare_date(b) or (isinstance(b, dt.date | np.datetime64) and a == b)
            for a, b in spans
        ]
        firsts, lasts = ([span[at] for span in spans] for at in (0, 1))
        begins, ends = (self._elapsed(it, f"{where}, `down`") for it in (firsts, lasts))
        days = iter(self._elapsed(list(compress(lasts, is_day)), f"{where}, `down`", 24 * HOUR))
        ends = [next(days) if is_whole else end for end, is_whole in zip(ends, is_day, strict=True)]
        for (first, last), begin, end in zip(spans, begins, ends, strict=True):
            if end < begin:
                raise InputError(f"{where} is down from {first} to {last}; put the earlier first")
        return tuple(zip(begins, ends, strict=True))

    def _elapsed(self, items: list[Any], where: str, due_time: int | None = None) -> list[int]:
        """They are read as one column if they can be. Dates and hours together cannot."""
        if all(type(it) is int and abs(it) < LEAST_DISGUISED for it in items):
            return [it * HOUR for it in items]
        shop, source = self.shop, Source.single(items[0], where, self.shop.style())
        try:
            if len(items) > 1:
                source.column = as_column(list(map(arguments.unwrapped, items)), "item")
            micros: list[int] = shop.elapsed(shop.times(source, "time", due_time)).tolist()
        except InputError:
            if len(items) == 1:
                raise
            halves = items[: len(items) // 2], items[len(items) // 2 :]
            return [it for half in halves for it in self._elapsed(half, where, due_time)]
        if max(micros) >= FAR:
            raise InputError(f"{where}: the machine never opens; leave it out of `machines`")
        return micros


def _is_bare_date(given: Any) -> bool:
    if isinstance(given, np.datetime64):
        return np.datetime_data(given.dtype)[0] == "D"
    if isinstance(given, str):
        return not re.search(r":|\dT\d|\d\s*[ap]\.?m", given, re.I)
    return isinstance(given, dt.date) and not isinstance(given, dt.datetime)
