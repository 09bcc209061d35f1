"""One machine, where a speed alone does not describe it."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

import numpy as np

from .._base import arguments
from .._base.messages import wrong_type
from .._core import InputError
from .calendar import Calendar

SIZE_UNIT, MOST_ROOM = 10**6, 10**9
"""The core counts sizes in millionths."""


@dataclass(frozen=True, repr=False)
class Machine:
    """A machine with hours or a state of its own. Times are dates, or hours after the start.

    `calendar` replaces the shop's; as text, it keeps the shop's closed days. `ready` is when it is
    first free, `down` lists the `(from, to)` times at which it is closed, where a bare date counts
    in full, and `family` is what it is set up for. With a `capacity` it is an oven, which runs
    steps of that total `size` as one load. With `pauses=False`, work that has begun runs on through
    closed hours.

    >>> machines = {"old": 1, "new": venus.Machine(2, ready=1, down=[(2, 4)])}
    >>> venus.solve([(9, 4), (8, 5)], t=4, machines=machines).finish_times.tolist()
    [4.0, 5.0]
    """

    speed: float = 1
    _: KW_ONLY
    calendar: Calendar | str | None = None
    ready: Any = None
    down: Iterable[tuple[Any, Any]] = ()
    family: Any = None
    capacity: float | None = None
    pauses: bool = True

    def __post_init__(self) -> None:
        if not arguments.is_number(self.speed):
            raise wrong_type("speed", "a number", self.speed)
        if self.capacity is not None:
            room = arguments.number(self.capacity, "capacity", "a number or None", "room above 0")
            if not 1 / SIZE_UNIT <= room <= MOST_ROOM:
                raise InputError(f"`capacity` is {room:g}; give room above 0, and up to a billion")
        if not isinstance(self.pauses, bool | np.bool_):
            raise wrong_type("pauses", "True or False", self.pauses)
        object.__setattr__(self, "pauses", bool(self.pauses))
        if not isinstance(self.calendar, Calendar | None):
            object.__setattr__(self, "calendar", calendar := Calendar(self.calendar))
            calendar._is_text = True
        if not (self.down is None or arguments.is_sequence(self.down)):
            raise wrong_type("down", "a list of (from, to) pairs", self.down)
        object.__setattr__(self, "down", tuple(map(_pair, () if self.down is None else self.down)))

    def __repr__(self) -> str:
        own = [(field.name, getattr(self, field.name)) for field in fields(self)]
        own = own[:-1] if self.pauses else own
        shown = [
            f"{name}={value!r}" for name, value in own if value is not None and repr(value) != "()"
        ]
        return f"Machine({', '.join(shown)})"


class Adjustments(dict[str, dict[str, Any]]):
    """Fields of `Machine` for some of the centres' machines, as the command's flags give them."""


def _pair(given: Any) -> tuple[Any, ...]:
    if type(given) is tuple and len(given) == 2:
        return given
    if not arguments.is_sequence(given) or len(pair := tuple(given)) != 2:
        raise InputError(f"`down` holds {given!r}; give a list of pairs, such as [(8, 12)]")
    return pair
