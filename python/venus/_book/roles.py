"""Which column is which."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.messages import Place
from .._core import InputError, RowError
from .._frames import labels
from .._frames.columns import Column
from .._frames.inputs import Named
from .._options.options import Options
from .._reading import formulas
from .._reading.content import Content


class Roles(NamedTuple):
    """Positions among the columns."""

    value: int
    deadline: list[int | None]
    """One, or the day, the month, the hour and the year."""
    id: int | None
    rivals: list[list[int]]
    is_usual: list[bool]
    factors: list[int]
    """The columns of a value such as `Qty * Price`. It is empty for any other."""

    @classmethod
    def find(cls, columns: Named, options: Options, place: Place) -> "Roles":
        try:
            return _by_names(tuple([name for name, _ in columns]), options.names)
        except InputError as error:
            sheet = f'sheet "{place.sheet}": ' if place.sheet else ""
            raise InputError(place.within(sheet + _with_suggestions(str(error), columns))) from None


@lru_cache(64)
def _by_names(names: tuple[str, ...], chosen: "_core._Names") -> Roles:
    """A pipeline asks about the same names again and again, at more cost than a small solve."""
    value = chosen[0]
    if value is None or value in names:
        return Roles(*_core.find_roles(list(names), chosen), [])
    used = formulas.columns(formulas.parse(value, list(names), "value"))
    found = _core.find_roles(list(names), (names[used[0]], chosen[1], chosen[2]))
    return Roles(*found, used if used[1:] else [])


def _with_suggestions(message: str, columns: Named) -> str:
    """Adds the columns whose first cells would do for the role that has none."""
    if not (role := re.match(r"no column looks like the (\w+); name it with `\w+`", message)):
        return message
    fitting = [f'"{name}"' for name, column in columns[:200] if _fits(column, role[1])][:8]
    hint = f", such as {' or '.join(fitting)}" if fitting else ""
    return role[0] + hint + message[role.end() :]


def _fits(column: Column, role: str) -> bool:
    try:
        head = Content(labels.filled(labels.some(column, np.arange(min(len(column), 50))))[1])
        if role == "value":
            return len(head.values(".")) > 0
        return len(head.data) > 0 and "hours" not in head.times(True, None).scale
    except (RowError, InputError, TypeError):
        return False
