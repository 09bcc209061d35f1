"""Machines as users name them."""

from collections.abc import Mapping
from typing import Any, TypeVar

from .._base.messages import warn
from .._core import InputError
from .._frames import labels
from .._reading import names
from .shop import Centre, Shop

_Item = TypeVar("_Item")


class Roster:
    """Finds machines by name, or else by position from 0."""

    def __init__(self, shop: Shop) -> None:
        self.count, self.names = shop.machine_count, shop.machine_names or []
        self._index = names.Index(self.names)
        self._has_numbers = any(_number(name) is not None for name in self.names)
        self._centres = [centre for centre in shop.centres if centre.name is not None]
        self._centre_index = names.Index(centre.name for centre in self._centres)

    def strictly(self, given: Any) -> int | None:
        """Where names are numbers, another number is a machine that is not there."""
        found = self._index.find(given)
        return self._position(given) if found is None and not self._has_numbers else found

    def find(self, given: Any) -> int | None:
        if (found := self.strictly(given)) is None and (found := self._position(given)) is not None:
            warn(
                f"there is no machine {given!r}, so it is taken for a position from 0, which is "
                f"machine {self.names[found]!r}; give a machine's name"
            )
        return found

    def centre(self, given: Any) -> Centre | None:
        at = self._centre_index.find(given)
        return None if at is None else self._centres[at]

    def members(self, given: Any) -> list[int]:
        """The machines of a centre, or else one machine, or none."""
        if centre := self.centre(given):
            return centre.machines
        return [] if (found := self.find(given)) is None else [found]

    def spread(self, given: Mapping[Any, _Item], option: str) -> dict[int, _Item]:
        """From centres and machines to machines. A machine's own entry goes before its centre's."""
        found, own = dict[int, _Item](), set[int]()
        for key, item in sorted(given.items(), key=lambda entry: self.centre(entry[0]) is None):
            if not (machines := self.members(key)):
                remedy = ", or add it to `machines`" * (option == "t" and not self._centres)
                raise InputError(f"`{option}`: {self.unknown(key)}{remedy}")
            if self.centre(key) is None:
                if machines[0] in own:
                    raise InputError(f"`{option}` gives machine {key!r} twice; remove one")
                own.add(machines[0])
            found |= dict.fromkeys(machines, item)
        return found

    def knows(self, given: Any) -> bool:
        found = self.strictly(given), self._position(given), self.centre(given)
        return found != (None, None, None)

    def _position(self, given: Any) -> int | None:
        number = _number(given)
        return number if number is not None and number < self.count else None

    def unknown(self, given: Any) -> str:
        names = ", ".join(map(repr, self.names[:20]))
        known = f"one of {names}, or a position" if names else "a position"
        return f"there is no machine {given!r}; give {known} from 0 to {min(self.count, 10**6) - 1}"


def _number(label: Any) -> int | None:
    digits = labels.key(label).removesuffix(".0").removesuffix(",0")
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 7 else None
