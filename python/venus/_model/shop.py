"""Where and when the work is done, as plain data."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .. import _core
from .._base import arguments
from .._base.messages import Reading, wrong_type
from .._base.types import Machines
from .._core import InputError
from .._frames import convert, labels
from .._frames.columns import Column, as_column
from .calendar import Calendar
from .machine import Machine
from .options import Options

FAR = 2**62
"""The core cuts times off at this many microseconds from the start."""
MOST_DOWNTIMES = 1_000_000


class Station(NamedTuple):
    """A `Machine` as the shop reads it. Times are microseconds after the start."""

    speed: str
    calendar: Calendar | None = None
    ready: int = 0
    down: tuple[tuple[int, int], ...] = ()
    family: str | None = None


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

    @classmethod
    def of(cls, options: Options, deadlines: _core.Times, start: str | None) -> "Shop":
        """`start` is the orders' own, which the option replaces."""
        text = start if options.start is None else arguments.start_text(options.start)
        begin, zone = _core.origin(text, deadlines, options.dayfirst)
        calendar = options.calendar
        if not (calendar is None or isinstance(calendar, Calendar)):
            calendar = Calendar(calendar)
        due = arguments.due_time(options.due_time)
        shop = cls(begin, zone, 1, None, calendar, due, options.dayfirst, options.decimal)
        return shop.with_machines(options.machines) if "machines" in options.given else shop

    def core(self) -> _core.Shop:
        machines: Any = self.machines
        if not isinstance(machines, int):
            # The core takes machines to be alike only if they share one calendar.
            shared = {it.calendar: it.calendar._core for it in machines if it.calendar}
            machines = [(it.speed, shared.get(it.calendar), it.ready, it.down) for it in machines]
        calendar = self.calendar._core if self.calendar else None
        return _core.Shop(self.start, self.zone, machines, calendar)

    @property
    def machine_count(self) -> int:
        return self.machines if isinstance(self.machines, int) else len(self.machines)

    @property
    def stations(self) -> list[Station]:
        """The machines that were given one by one."""
        return [] if isinstance(self.machines, int) else self.machines

    def time(self, given: Any, due_time: int | None = None) -> _core.Times:
        """One number of hours, or one date in the shop's zone."""
        return self.times(single(given), due_time)

    def times(self, column: Column, due_time: int | None = None) -> _core.Times:
        return self.aligned(convert.deadlines(column, self.dayfirst, self.decimal), due_time)

    def aligned(self, times: _core.Times, due_time: int | None = None) -> _core.Times:
        return times if "hours" in times.scale else self._origin().align(times, due_time)

    def elapsed(self, times: _core.Times) -> Any:
        """Microseconds after the start."""
        return self._origin().elapsed(times)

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
        stations = [self._station(name, machine) for name, machine in named]
        if sum(len(station.down) for station in stations) > MOST_DOWNTIMES:
            raise InputError("`machines` has over the limit of a million downtimes; use a calendar")
        return replace(self, machines=stations, machine_names=names)

    def _station(self, name: Any, machine: Any) -> Station:
        if not isinstance(machine, Machine):
            if not arguments.is_number(machine):
                kind = type(machine).__name__
                raise TypeError(f"`machines`: a speed must be a number or a Machine, not {kind}")
            return Station(str(arguments.as_decimal(machine)))

        def elapsed(given: Any, option: str) -> int:
            where = f"machine {name!r}, `{option}`"
            with Reading(where, noun="time"):
                micros = int(self.elapsed(self.time(given))[0])
            if micros >= FAR:
                raise InputError(f"{where}: the machine never opens; leave it out of `machines`")
            return micros

        down = tuple((elapsed(a, "down"), elapsed(b, "down")) for a, b in machine.down)
        for (a, b), (begin, end) in zip(machine.down, down, strict=True):
            if end < begin:
                raise InputError(f"machine {name!r} is down from {a} to {b}; put the earlier first")
        ready = 0 if machine.ready is None else elapsed(machine.ready, "ready")
        family = None if machine.family is None else labels.key(machine.family)
        calendar = machine.calendar if isinstance(machine.calendar, Calendar) else None
        return Station(str(arguments.as_decimal(machine.speed)), calendar, ready, down, family)


class Roster:
    """Finds machines by name, or else by position from 0."""

    def __init__(self, shop: Shop) -> None:
        self.count, self.names = shop.machine_count, shop.machine_names or []
        self.places = {labels.key(name): at for at, name in enumerate(self.names)}

    def find(self, given: Any) -> int | None:
        key = labels.key(given)
        if key in self.places:
            return self.places[key]
        number = key.removesuffix(".0")
        is_position = number.isascii() and number.isdigit() and len(number) < 7
        return int(number) if is_position and int(number) < self.count else None

    def unknown(self, given: Any) -> str:
        names = ", ".join(map(repr, self.names[:20]))
        known = f"one of {names}, or a position" if names else "a position"
        return f"there is no machine {given!r}; give {known} from 0 to {min(self.count, 10**6) - 1}"


def single(item: Any) -> Column:
    return as_column([arguments.unwrapped(item)], "item")
