"""Steps that an earlier plan has running at the start, and the facts that may contradict it."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arguments import HOUR
from .._base.messages import listing, warn
from .._core import InputError
from .._frames import labels
from .case import Case
from .earlier import Earlier
from .needs import NOBODY
from .routes import NO_TIME


def named(case: Case, rows: list[int]) -> str:
    def name(row: int) -> str:
        step = "" if case.numbers is None else f", step {labels.key(labels.at(case.numbers, row))}"
        return f"order {labels.key(labels.at(case.orders._ids, row))}{step}"

    return listing((name(row) if at < 50 else "" for at, row in enumerate(rows)), "; ")


class UnderWay:
    def __init__(self, old: Earlier) -> None:
        self.old, self.case, self.shop = old, old.case, old.case.shop.core()
        routes, steps, nothing = (
            old.case.terms.routes,
            old.case.orders._steps,
            np.zeros(len(old.case.orders), bool),
        )
        self.is_blocked = routes.is_blocked() if routes else nothing
        self.is_unstarted = (
            steps.is_unstarted if steps and steps.is_unstarted is not None else nothing
        )
        self.busy, self.contradicted = dict[int, int](), dict[str, list[int]]()

    def span(self, at: int, crew: list[int]) -> tuple[int, int] | None:
        """The start and finish that a step keeps, if it goes on. It warns of any doubt."""
        old, case, machine, row = self.old, self.case, self.old.machines[at], int(self.old.rows[at])
        if case.uses("running_on"):
            self.contradicted.setdefault("is not running, and is planned again", []).append(row)
            return None
        needs = (
            case.terms.routes.needs.items[case.terms.routes.needs.codes[row]]
            if case.terms.routes
            else []
        )
        members = [member for member, need in zip(crew, needs, strict=False) if not need.is_setter]
        if fault := self._fault(at, members):
            warn(f"{named(case, [row])} was running, but {fault}; it is planned again in full")
            return None
        assert machine is not None
        self._occupy(at, [machine, *members])
        start, finish = int(old.start[at]), int(old.finish[at])
        if stoppages := self.stoppages(at, members):
            return start, self._later_finish(at, members, stoppages)
        work, duration = self._work(at, members), case.core.duration(row, machine) or 0
        is_loaded = case.shop.stations and case.shop.stations[machine].capacity
        if abs(work - duration) > old.tolerance and not is_loaded:
            warn(
                f"{named(case, [row])} is running, and keeps its finish, but its duration is now "
                f"{duration / HOUR:.6g} hours where the plan has {work / HOUR:.6g}; correct "
                "its finish in `previous`, or remove it there to plan it again"
            )
        return start, finish

    def _fault(self, at: int, members: list[int]) -> str | None:
        old, routes = self.old, self.case.terms.routes
        machine, row = old.machines[at], int(old.rows[at])
        if machine is None:
            return "its machine is gone"
        if self.case.core.duration(row, machine) is None:
            return "its machine can no longer make it"
        if self.is_blocked[row]:
            return "a step before it is not done"
        if self.is_unstarted[row]:
            return "its status is not started"
        if routes and routes.pin[row] != NO_TIME and routes.pin[row] >= 0:
            return "it has a new pin"
        if NOBODY in members:
            return "it no longer has the members that it needs"
        stoppages = self.stoppages(at, members)
        if stoppages and not self._outlasts(at, members, stoppages):
            return "its machine is down" + ", or a member is away" * bool(members)
        return None

    def _later_finish(self, at: int, members: list[int], stoppages: list[tuple[int, int]]) -> int:
        machine = self.old.machines[at] or 0
        left = self._without(stoppages).open_between(machine, 0, int(self.old.finish[at]), members)
        return self.shop.finish_of(machine, left, members)

    def _outlasts(self, at: int, members: list[int], stoppages: list[tuple[int, int]]) -> bool:
        """Whether to pause for downtime that is still to come, which is no use if the whole step
        could be made sooner on another machine."""
        stations, own, row = (
            self.case.shop.stations,
            self.old.machines[at] or 0,
            int(self.old.rows[at]),
        )
        if min(stoppages)[0] <= 0 or not stations[own].pauses:
            return False
        finish = self._later_finish(at, members, stoppages)
        others = (
            (other, self.case.core.duration(row, other))
            for other in range(len(stations))
            if other != own
        )
        return all(
            work is None or self.shop.finish_of(other, work, members) >= finish
            for other, work in others
        )

    def _work(self, at: int, members: list[int]) -> int:
        machine, stations = self.old.machines[at] or 0, self.case.shop.stations
        start, finish = int(self.old.start[at]), int(self.old.finish[at])
        runs_on = bool(stations) and not stations[machine].pauses
        return (
            finish - start if runs_on else self.shop.open_between(machine, start, finish, members)
        )

    def stoppages(self, at: int, members: list[int]) -> list[tuple[int, int]]:
        """The downtime that is still to come within a step's times, unless they allow for it."""
        old, stations, machine = self.old, self.case.shop.stations, self.old.machines[at]
        if not stations or machine is None:
            return []
        begin, finish = max(int(old.start[at]), 0), int(old.finish[at])
        spans = [
            span
            for own in (machine, *members)
            for span in stations[own].down
            if span[0] < finish and span[1] > begin
        ]
        if spans and stations[machine].pauses and max(end for _, end in spans) < finish:
            duration = self.case.core.duration(int(old.rows[at]), machine) or 0
            return [] if self._work(at, members) + old.tolerance >= duration else spans
        return spans

    def _without(self, spans: list[tuple[int, int]]) -> _core.Shop:
        stations = [
            station._replace(down=tuple(span for span in station.down if span not in spans))
            for station in self.case.shop.stations
        ]
        return replace(self.case.shop, machines=stations).core()

    def _occupy(self, at: int, team: list[int]) -> None:
        old, stations = self.old, self.case.shop.stations
        for held in team:
            if stations and stations[held].is_unlimited:
                continue
            other = self.busy.setdefault(held, at)
            is_one_load = stations and stations[team[0]].capacity and old.machines[other] == team[0]
            if other != at and not is_one_load:
                ids = " and ".join(labels.key(labels.at(old.ids, place)) for place in (other, at))
                raise InputError(
                    f"{old.place.rows([other, at], 2, None)}: orders {ids} "
                    "are both running on one machine; correct the machine or the times of one"
                )

    def doubt_fact(self, at: int, *, is_frozen: bool) -> None:
        """For a step that `running_on` has under way."""
        old, routes, row = self.old, self.case.terms.routes, int(self.old.rows[at])
        if (
            routes
            and routes.running_on[row] != old.machines[at]
            and (is_frozen or old.start[at] < 0)
        ):
            self.contradicted.setdefault("is running on another machine", []).append(row)

    def report(self) -> None:
        for fact, rows in self.contradicted.items():
            warn(f"`running_on` outranks `previous`: {named(self.case, rows)} {fact}")
