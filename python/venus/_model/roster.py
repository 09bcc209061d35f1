"""Machines as users name them."""

from typing import Any

from .._base.messages import warn
from .._frames import labels
from .._reading import names
from .shop import Shop


class Roster:
    """Finds machines by name, or else by position from 0."""

    def __init__(self, shop: Shop) -> None:
        self.count, self.names = shop.machine_count, shop.machine_names or []
        self._index = names.Index(self.names)
        self._has_numbers = any(_number(name) is not None for name in self.names)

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

    def knows(self, given: Any) -> bool:
        return self.strictly(given) is not None or self._position(given) is not None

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
