"""Which rows and machines of one case are which in another."""

import numpy as np

from .._base.types import Array
from .._shop.roster import Roster
from .._shop.shop import MOST_MACHINES, Shop
from .earlier import Earlier


def rows(old: Earlier, sequence: Array, count: int) -> list[int | None]:
    """For each of the `count` rows of the book whose plan is `old`."""
    found = np.full(count, -1)
    found[sequence] = old.rows
    return [None if row < 0 else row for row in found.tolist()]


def machines(before: Shop, after: Shop) -> list[int | None]:
    """By name, or else by place in a centre, since `Lathe` becomes `Lathe 1` beside a second."""
    roster, count = Roster(after), min(before.machine_count, MOST_MACHINES)
    found = [roster.strictly(before.name_of(at)) for at in range(count)]
    taken = set(found)
    for centre in before.centres:
        other = roster.centre(centre.name)
        free = (at for at in (other.machines if other else ()) if at not in taken)
        for machine in (at for at in centre.machines if found[at] is None):
            found[machine] = next(free, None)
    return found
