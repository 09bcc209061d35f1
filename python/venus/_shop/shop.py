"""Where and when the work is done, as plain data."""

import datetime as dt
import numbers
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import HOUR
from .._base.messages import Reading, warn, wrong_type
from .._base.types import Array, Machines
from .._book import derived
from .._book.orders import Orders
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, as_column
from .._frames.scalars import python_item
from .._options.calendar import Calendar, ClosedDays
from .._options.machine import SIZE_UNIT, Adjustments, Machine
from .._options.options import Options
from .._reading.disguises import LEAST_DISGUISED
from .._reading.source import Habits, Source, Style
from .._reading.times import Reader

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
    capacity: int | None = None
    """In the unit of sizes."""
    pauses: bool = True

    @property
    def is_ordinary(self) -> bool:
        return self.capacity is None and self.pauses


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
    units: dict[str, str] = field(default_factory=dict)
    closed: tuple[str, ...] = ()
    """The closed days of a shop in which only the machines have hours."""
    encoding: str | None = None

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
        closed, calendar = (calendar, None) if isinstance(calendar, ClosedDays) else ((), calendar)
        if not (calendar is None or isinstance(calendar, Calendar)):
            calendar = Calendar(calendar)
        due = arguments.due_time(options.due_time)
        shop = cls(
            begin, zone, 1, None, calendar, due, options.dayfirst, options.decimal, orders._habits
        )
        shop.closed, shop.encoding = tuple(closed), orders._place.encoding
        if options.units or orders._fields.units:
            stated = Options({"units": {**orders._fields.units, **(options.units or {})}})
            shop.units = derived.units(stated, orders._headers(), is_strict=bool(options.units))
        is_given = "machines" in options.given and not isinstance(options.machines, Adjustments)
        return shop.with_machines(options.machines) if is_given else shop

    def core(self) -> _core.Shop:
        machines: Any = self.machines
        if not isinstance(machines, int):
            # The core takes machines to be alike only if they share one calendar.
            shared = {
                machine.calendar: machine.calendar._core for machine in machines if machine.calendar
            }
            machines = [
                (
                    machine.speed,
                    shared.get(machine.calendar),
                    machine.ready,
                    machine.down,
                    *machine[5:],
                )
                for machine in machines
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
        return any(calendar and "00:00-24:00" not in calendar._hours for calendar in calendars)

    @property
    def has_special_machines(self) -> bool:
        """Whether any is an oven, or does not pause."""
        return not isinstance(self.machines, int) and not all(
            machine.is_ordinary for machine in self.machines
        )

    @property
    def has_named_centres(self) -> bool:
        """Whether each row says its centre."""
        return bool(self.centres) and self.centres[0].name is not None

    def calendar_of(self, machine: int) -> Calendar | None:
        return (self.stations[machine].calendar if self.stations else None) or self.calendar

    def usual_calendar(self) -> Calendar | None:
        """The shop's own, or else the one that most of its machines keep."""
        counts = Counter(station.calendar for station in self.stations if not station.is_unlimited)
        return self.calendar or max(counts, key=counts.__getitem__, default=None)

    def centre_of(self) -> Array:
        """The number of each machine's centre."""
        numbers = np.zeros(self.machine_count, np.uint32)
        for at, centre in enumerate(self.centres):
            numbers[centre.machines] = at
        return numbers

    def name_of(self, machine: int) -> Any:
        return self.machine_names[machine] if self.machine_names else machine

    def style(self, is_quiet: bool = False) -> Style:
        return Style(self.dayfirst, self.decimal, self.habits, is_quiet, self.units)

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

    def moment(self, elapsed: int) -> Any:
        """A `datetime` in the shop's zone if there is a start, and else hours."""
        return python_item(ArrayColumn(self._origin().stamp(elapsed), self.zone), 0)

    def spans(self, pairs: Iterable[Any], where: str) -> tuple[tuple[int, int], ...]:
        """Microseconds after the start, for pairs of times such as `Machine.down` takes."""
        return _Stations(self).downtimes(list(Machine(down=pairs).down), where)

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
        described = (machine for _, machine in listed if isinstance(machine, Machine))
        if sum(len(machine.down) for machine in described) > MOST_DOWNTIMES:  # type: ignore[arg-type,misc]
            raise InputError("`machines` has over the limit of a million downtimes; use a calendar")
        reader = _Stations(self)
        return replace(
            self, machines=[reader.read(*entry) for entry in listed], machine_names=names
        )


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
        down = self.downtimes(list(machine.down), where)
        family = None if machine.family is None else labels.key(machine.family)
        own = machine.calendar
        calendar = self._calendar(own, where) if isinstance(own, Calendar) else None
        room = None if machine.capacity is None else round(float(machine.capacity) * SIZE_UNIT)
        speed = str(arguments.as_decimal(machine.speed))
        return Station(speed, calendar, ready, down, family, False, room, machine.pauses)

    def _calendar(self, own: Calendar, where: str) -> Calendar:
        """Hours alone keep the shop's closed days."""
        closed = self.shop.calendar._closed if self.shop.calendar else self.shop.closed
        if (key := (own, own._is_text)) not in self.calendars:
            self.calendars[key] = Calendar._stored(own._hours, closed) if own._is_text else own
            if closed and not (own._is_text or own._names_closed):
                warn(
                    f"{where} has a Calendar of its own, so it works on the shop's closed days; "
                    "give its hours as text to keep those, or pass `closed=[]` if that is meant"
                )
        return self.calendars[key]

    def downtimes(self, spans: list[tuple[Any, Any]], where: str) -> tuple[tuple[int, int], ...]:
        is_day = [
            _is_bare_date(b) or (isinstance(b, dt.date | np.datetime64) and a == b)
            for a, b in spans
        ]
        firsts, lasts = ([span[at] for span in spans] for at in (0, 1))
        begins, ends = (self._elapsed(times, f"{where}, `down`") for times in (firsts, lasts))
        days = iter(self._elapsed(list(compress(lasts, is_day)), f"{where}, `down`", 24 * HOUR))
        ends = [next(days) if is_whole else end for end, is_whole in zip(ends, is_day, strict=True)]
        for (first, last), begin, end in zip(spans, begins, ends, strict=True):
            if end < begin:
                raise InputError(f"{where} is down from {first} to {last}; put the earlier first")
        return tuple(zip(begins, ends, strict=True))

    def _elapsed(self, items: list[Any], where: str, due_time: int | None = None) -> list[int]:
        """They are read as one column if they can be. Dates and hours together cannot."""
        if all(type(item) is int and abs(item) < LEAST_DISGUISED for item in items):
            return [item * HOUR for item in items]
        shop, source = self.shop, Source.single(items[0], where, self.shop.style())
        try:
            if len(items) > 1:
                source.column = as_column(list(map(arguments.unwrapped, items)), "item")
            micros: list[int] = shop.elapsed(shop.times(source, "time", due_time)).tolist()
        except InputError:
            if len(items) == 1:
                raise
            halves = items[: len(items) // 2], items[len(items) // 2 :]
            return [time for half in halves for time in self._elapsed(half, where, due_time)]
        if max(micros) >= FAR:
            raise InputError(f"{where}: the machine never opens; leave it out of `machines`")
        return micros


def _is_bare_date(given: Any) -> bool:
    if isinstance(given, np.datetime64):
        return np.datetime_data(given.dtype)[0] == "D"
    if isinstance(given, str):
        return not re.search(r":|\dT\d|\d\s*[ap]\.?m", given, re.I)
    return isinstance(given, dt.date) and not isinstance(given, dt.datetime)
