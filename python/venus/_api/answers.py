"""The answers to a planner's questions."""

from typing import Any, NamedTuple

from .._base.types import Amount
from .._frames.table import Table


class _Quote(NamedTuple):
    on_time: bool
    extra_loss: Amount
    displaces: Any


class Quote(_Quote):
    """What one more order would do. It unpacks into `on_time`, `extra_loss` and `displaces`.

    `extra_loss` is how much the least loss would grow, and `displaces` is the id of the order that
    it would make late, or `None`.
    """

    chance: float | None = None
    """With `spread`, the new order's chance of being on time."""


class _Rush(NamedTuple):
    possible: bool
    extra_loss: Amount | None
    displaces: list[Any]
    schedule: Any


class Rush(_Rush):
    """What it costs to have one order on time. It unpacks into `possible`, `extra_loss`,
    `displaces` and `schedule`.

    `displaces` has the ids of the orders that become late, from the most valuable down.
    """

    chance: float | None = None
    """With `spread`, that order's chance of being on time in the new plan."""
    reason: str | None = None
    """Why it is not possible."""
    _earliest: Any = None

    @property
    def earliest(self) -> Any:
        """The soonest that the order can be finished, whatever that costs the others."""
        if callable(self._earliest):
            self._earliest = self._earliest()
        return self._earliest


class WhatIf(NamedTuple):
    """What other options would save. With `spread`, that is in expected loss."""

    saving: Amount
    proven: bool
    schedule: Any


class Overtime(NamedTuple):
    """The extra shifts that pay, what they cost, by how much the loss falls, and the plan."""

    shifts: Table
    cost: float
    saving: Amount
    schedule: Any
