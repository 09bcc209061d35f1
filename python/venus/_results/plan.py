"""A plan and its figures, which tables, files and charts are made from."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.types import Amount, Array
from .._case.case import Case
from .._case.terms import NONE
from .._core import InputError
from .._frames.columns import read_only
from .._frames.display import Preview, amount, label, span
from .._frames.scalars import python_item
from .._frames.table import Columns, Tabular
from .._options.options import Settings
from . import rows
from .progress import Progress

_MOST_NOTED = 200_000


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

    @property
    def priority(self) -> Array:
        """A number for each row. On the floor, a free machine takes the ready step with the lowest.

        Without `spread` the numbers follow the starts. A row that is done has NaN.
        """

        def numbers() -> Array:
            found = self._core.priority()
            own = rows.ranks(self._timing("start hours")) if found is None else found[self.sequence]
            return self._by_row(own)

        return self._kept("priority", numbers)

    @property
    def expected_loss(self) -> float | None:
        """With `spread`, the mean loss on the floor, on draws that the search never saw."""
        return None if self._floor_losses is None else float(self._floor_losses.mean())

    @cached_property
    def _floor_losses(self) -> Array | None:
        if not self._case.uses("spread"):
            return None
        with Progress() as progress:
            return np.array(_core.floor_losses(self._core, progress) or [0.0])

    @cached_property
    def moved(self) -> int | None:
        """With `previous`, the steps that changed machine, plus the fewest that must be taken out
        so that the others keep their old turns. New steps and those that are done do not count."""
        if (before := self._case.terms.before) is None:
            return None if self._case.terms.previous is None else self._moved_from_turns()
        return self._moves(before.is_known, before.machine, before.start)

    def _moved_from_turns(self) -> int:
        """A plan in an older pickle knows only the sequence of the earlier one."""
        assert self._case.terms.previous
        machines, starts = np.full((2, len(self._case.orders)), -1)
        for place, turn in enumerate(self._case.terms.previous[0]):
            machines[turn.row], starts[turn.row] = turn.machine, place
        return self._moves(starts >= 0, machines, starts)

    def _moves(self, is_known: Array, old_machines: Array, old_starts: Array) -> int:
        own, machines, stations = self.sequence, self._timing("machine"), self._case.shop.stations
        stays = np.flatnonzero(is_known[own] & (old_machines[own] == machines))
        starts = old_starts[own[stays]]
        order = np.lexsort((starts, self._timing("start hours")[stays], machines[stays]))
        kept = 0
        for turns in filter(
            len, np.split(order, np.flatnonzero(np.diff(machines[stays][order])) + 1)
        ):
            has_no_turns = stations and stations[machines[stays[turns[0]]]].is_unlimited
            kept += len(turns) if has_no_turns else _core.kept_turns(starts[turns].tolist())
        return int(is_known[own].sum()) - kept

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
    def _last_steps(self) -> Array:
        """For each order that has work left, in order of appearance, the row that has its loss."""
        own, routes = np.flatnonzero(self._case.core.last_steps()), self._case.terms.routes
        if routes is None:
            return own
        orders, firsts = np.unique(routes.order, return_index=True)
        return own[firsts[np.searchsorted(orders, routes.order[own])].argsort()]

    @cached_property
    def _orders(self) -> Array:
        """For each place in the sequence, its order's place among the `_last_steps`."""
        if (routes := self._case.terms.routes) is None:
            return self.sequence
        places = np.zeros(int(routes.order.max(initial=0)) + 1, np.int64)
        places[routes.order[self._last_steps]] = np.arange(len(self._last_steps))
        return np.asarray(places[routes.order[self.sequence]])

    @cached_property
    def _details(self) -> rows.Details:
        return rows.Details.of(self._core)

    @cached_property
    def _ends(self) -> list[Array]:
        """When each of the `_last_steps` has finished and waited: in hours, and in microseconds."""
        return [times[self._last_steps] for times in self._core.finishes()]

    @cached_property
    def _slack(self) -> Array:
        """For each of them, the hours to its deadline. It is NaN for one that has none."""
        case, (hours, micros) = self._case, self._ends
        dues = case.shop.elapsed(case.deadlines)[self._last_steps]
        slack = np.where(np.abs(hours) < 1e9, (dues - micros) / HOUR, dues / HOUR - hours)
        routes = case.terms.routes
        return (
            slack if routes is None else np.where(routes.undated[self._last_steps], np.nan, slack)
        )

    @property
    def _worst(self) -> float:
        """The most hours by which an order is late."""
        return float(np.nan_to_num(-self._slack).max(initial=0)) + 0.0

    def _timing(self, name: str) -> Array:
        """One column of the timetable, in running sequence."""
        return self._core.timing(name, 0, len(self))

    def _part(self, first: int, end: int, *, timed: bool = True) -> Columns:
        own, on_time = self._core.part(first, end)

        def result(name: str) -> Array:
            if name in ("on_time", "loss"):
                return on_time if name == "on_time" else self.losses.take(own)
            return self._core.timing(name, first, end)

        return rows.table(self._case, own, result, lambda: self._details, timed=timed)

    def _columns(self) -> Columns:
        return self._part(0, len(self))

    def __len__(self) -> int:
        return self._case.core.planned

    def _facts(self) -> list[tuple[str, str]]:
        loss, earned = self.loss, self.earned
        share = f" ({earned / (earned + loss):.1%})" if earned or loss else ""
        bound = "" if self._core.is_optimal else f" (bound {amount(self.lower_bound)})"
        floor = []
        if (losses := self._floor_losses) is not None:
            low, high = (
                f"{loss:,.0f}" if loss >= 100 else f"{loss:.3g}"
                for loss in np.quantile(losses, [0.1, 0.9])
            )
            floor = [
                (
                    "Expected loss",
                    f"{amount(float(losses.mean()))} ({low} to {high} in 8 runs of 10)",
                )
            ]
        return [
            *floor,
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

    def _notes(self) -> list[str]:
        """What the figures hide. A very large book is spared the work."""
        if not 0 < len(self) <= _MOST_NOTED or not self._has_times():
            return []
        notes, case = list[str](), self._case
        if self._worst and case.terms is not NONE:
            row = self._last_steps[np.nanargmin(self._slack)]
            order = label(python_item(case.orders._ids, int(row)))
            notes.append(f"The worst lateness is {span(self._worst)}, of order {order}.")
        if not case.uses("spread") and (tight := self._tight_value()):
            notes.append(
                f"On-time orders worth {amount(tight)} have less slack than a tenth of their work; "
                "risk() tells their chances."
            )
        return notes

    def _has_times(self) -> bool:
        try:
            return bool(np.isfinite(self._ends[0]).all())
        except InputError:
            return False

    def _tight_value(self) -> Amount:
        slack, own, machines = self._slack, self.sequence, self._timing("machine")
        elapsed = self._timing("finish hours") - self._timing("start hours")
        # Work takes no more than the time that passes, so only a few orders need theirs counted.
        is_near = (slack >= 0) & (slack < np.bincount(self._orders, elapsed, len(slack)) / 10)
        work = np.zeros(len(slack))
        for at in np.flatnonzero(is_near[self._orders]).tolist():
            work[self._orders[at]] += (self._case.core.duration(own[at], machines[at]) or 0) / HOUR
        total: Amount = sum(
            self._case.orders.values[self._last_steps[is_near & (slack < work / 10)]].tolist()
        )
        return total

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
        return "\n".join(
            filter(None, [f"Schedule: {facts}", advice, *self._notes(), self._preview().text()])
        )

    def _repr_html_(self) -> str:
        advice = " ".join(filter(None, [self._advice(), *self._notes()]))
        return self._preview().html(self._facts(), self._case.sources(), advice)
