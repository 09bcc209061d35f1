"""A plan and its figures, which tables, files and charts are made from."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from .. import _core
from .._base.types import Amount, Array
from .._core import InputError
from .._frames.columns import read_only
from .._frames.display import Preview, amount
from .._frames.table import Columns, Tabular
from .._model.case import Case
from .._model.options import Settings


class Plan(Tabular):
    _has_fresh_columns = True

    def __init__(
        self, _case: Case, _found: _core.Schedule, _settings: Settings, *, solved: bool = True
    ) -> None:
        self._case, self._core, self._settings, self._solved = _case, _found, _settings, solved

    @property
    def loss(self) -> Amount:
        """What lateness costs: an exact `int` if all values are whole and there is no penalty."""
        return self._core.loss

    @property
    def earned(self) -> Amount:
        """The value of all orders, less the loss."""
        return self._core.earned()

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`"optimal"` if it is proven that no schedule loses less."""
        return "optimal" if self._core.is_optimal else "feasible"

    @property
    def lower_bound(self) -> Amount:
        """No schedule loses less. It equals `loss` when the status is optimal."""
        return self._core.lower_bound

    @property
    def gap(self) -> float:
        """The share of the loss that a better schedule could save at most."""
        return (self.loss - self.lower_bound) / self.loss if self.loss else 0.0

    @property
    def lateness(self) -> float:
        """The hours by which the late orders are late, added up."""
        return self._figures[0]

    @property
    def changeover_time(self) -> float:
        """The working hours that changeovers take, added up."""
        return self._figures[1]

    @property
    def makespan(self) -> float:
        """The elapsed hours from the start to the last finish."""
        return self._figures[2]

    @cached_property
    def _figures(self) -> list[float]:
        return self._core.figures()

    @property
    def losses(self) -> Array:
        """What each order loses."""
        return self._kept("losses", self._core.losses)

    @property
    def sequence(self) -> Array:
        """Row positions from 0, in running sequence, as for `frame.iloc[...]`."""
        return self._core.sequence()

    @property
    def sequence_ids(self) -> Array:
        """The ids in running sequence."""
        return self._kept("ids", lambda: self._case.orders._ids.take(self.sequence).array())

    @property
    def on_time(self) -> Array:
        """Whether each order is finished by its deadline."""
        return self._kept("on_time", self._core.on_time)

    @property
    def machine(self) -> Array:
        """The machine of each row, counted from 0. One that is done has -1."""
        return self._kept("machine", lambda: self._by_row(self._timing("machine")))

    @property
    def start_times(self) -> Array:
        """When each order starts: `datetime64` (UTC if zoned) if there is a start, else hours."""
        return self._kept("start", lambda: self._by_row(self._timing("start")))

    @property
    def finish_times(self) -> Array:
        """When each order is finished, in the form of `start_times`."""
        return self._kept("finish", lambda: self._by_row(self._timing("finish")))

    def _kept(self, name: str, compute: Callable[[], Array]) -> Array:
        arrays: dict[str, Array] = vars(self).setdefault("_arrays", {})
        if name not in arrays:
            arrays[name] = read_only(compute())
        return arrays[name]

    def _by_row(self, in_sequence: Array) -> Array:
        by_row = np.empty_like(in_sequence)
        if len(self) < len(self._case.orders):
            nothing = {"i": -1, "f": np.nan, "M": "NaT"}[in_sequence.dtype.kind]
            by_row = np.full(len(self._case.orders), nothing, in_sequence.dtype)
        by_row[self.sequence] = in_sequence
        return by_row

    @cached_property
    def _bearers(self) -> Array:
        """For each order that has work left, in order of appearance, the row that has its loss."""
        rows, routes = np.flatnonzero(self._case.core.bearers()), self._case.terms.routes
        if routes is None:
            return rows
        orders, firsts = np.unique(routes.order, return_index=True)
        return rows[firsts[np.searchsorted(orders, routes.order[rows])].argsort()]

    @cached_property
    def _orders(self) -> Array:
        """For each place in the sequence, its order's place among the `_bearers`."""
        if (routes := self._case.terms.routes) is None:
            return self.sequence
        places = np.zeros(int(routes.order.max(initial=0)) + 1, np.int64)
        places[routes.order[self._bearers]] = np.arange(len(self._bearers))
        return np.asarray(places[routes.order[self.sequence]])

    def _timing(self, name: str) -> Array:
        """One column of the timetable, in running sequence."""
        return self._core.timing(name, 0, len(self))

    def _part(self, first: int, end: int, *, timed: bool = True) -> Columns:
        rows, on_time = self._core.part(first, end)

        def result(name: str) -> Array:
            if name in ("on_time", "loss"):
                return on_time if name == "on_time" else self.losses.take(rows)
            return (
                self._core.members() if name == "members" else self._core.timing(name, first, end)
            )

        return self._case.table(rows, result, timed=timed)

    def _columns(self) -> Columns:
        return self._part(0, len(self))

    def __len__(self) -> int:
        return self._case.core.planned

    def _facts(self) -> list[tuple[str, str]]:
        loss, earned = self.loss, self.earned
        share = f" ({earned / (earned + loss):.1%})" if earned or loss else ""
        bound = "" if self._core.is_optimal else f" (bound {amount(self.lower_bound)})"
        return [
            ("Loss", amount(loss)),
            ("Earned", amount(earned) + share),
            ("Late", f"{self._core.late_orders():,} of {self._core.orders():,}"),
            ("Status", self.status + bound),
        ]

    def _advice(self, option: str = 'then="soonest"') -> str:
        """One line, if a late order could go out sooner."""
        if self._solved and "soonest" not in self._settings.then and self._core.idles_while_late():
            return f"Late orders wait while machines stand idle; {option} sends them out sooner."
        return ""

    def _preview(self) -> Preview:
        try:
            return Preview(len(self), self._part)
        except InputError:
            # The times cannot be represented; the rest still can.
            return Preview(len(self), lambda first, end: self._part(first, end, timed=False))

    def __repr__(self) -> str:
        return self._summary(self._advice())

    def _summary(self, advice: str) -> str:
        facts = ", ".join(f"{name.lower()} {fact}" for name, fact in self._facts())
        return "\n".join(filter(None, [f"Schedule: {facts}", advice, self._preview().text()]))

    def _repr_html_(self) -> str:
        return self._preview().html(self._facts(), self._case.sources(), self._advice())
