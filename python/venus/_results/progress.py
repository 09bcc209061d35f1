"""What the user sees of a long solve: its progress, and a warning if it ends unproven."""

import sys
import time
from collections.abc import Iterable
from typing import TextIO

import numpy as np

from .. import _core
from .._base.messages import InfeasibleError, Reading, listing, warn
from .._case.case import Case
from .._case.routes import NO_TIME
from .._frames.display import amount, counted, label
from .._frames.scalars import python_items
from .._options.options import Settings

_QUIET_SECONDS, _REFRESH_SECONDS = 2.0, 0.25

IMMEDIATE = Settings().core()
"""For a case of equal slots, whose solver has no use for settings."""

_SHORTFALLS: dict[str | None, str] = {
    "time": "the time limit was reached; raise `time_limit` to go on",
    "memory": "the search reached its memory budget of 512 MB; coarser durations need less",
    "precision": "the values span too many digits to be counted exactly; round the smallest",
}


class Progress:
    """One line that rewrites itself in a terminal or a notebook, and nothing in a pipe."""

    def __init__(self, noun: str = "") -> None:
        self.noun, self.began = noun, time.monotonic()
        self.next = self.began + _QUIET_SECONDS
        self.width = 0

    def __call__(self, done: int, total: int, search: tuple[float, float] | None) -> None:
        now = time.monotonic()
        if now < self.next:
            return
        self.next = now + _REFRESH_SECONDS
        if total:
            state = f"{done:,} of {counted(total, self.noun)}"
        elif search:
            loss, bound = (amount(int(x) if x.is_integer() else x) for x in search)
            state = f"best loss {loss}, bound {bound}"
        else:
            state = "preparing"
        self._show(f"venus: {state}, {now - self.began:.0f} s")

    def _show(self, line: str) -> None:
        if stream := _screen():
            print("\r" + line.ljust(self.width), end="" if line else "\r", file=stream, flush=True)
            self.width = len(line)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self.width:
            self._show("")


def _screen() -> TextIO | None:
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return sys.stdout
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None


class Promises:
    """A context that turns the core's conflicts into errors that name the orders."""

    def __init__(self, case: Case) -> None:
        self.case = case

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if not isinstance(error, _core.Conflict):
            return
        (rows, proven, obstacle, work, time), orders = error.args, self.case.orders
        ids = python_items(orders._ids.take(np.array(rows, np.int64)))
        more = f" and {len(ids) - 10:,} more" if len(ids) > 10 else ""
        named = f"order{'s' * (len(ids) > 1)} {', '.join(map(label, ids[:10]))}{more}"
        group = orders._place.group_of and f"group {orders._place.group_of(rows[0])!r}: "
        if obstacle == "Pins":
            steps = [label(id) for id in ids[:10]]
            if self.case.numbers is not None:
                numbers = python_items(self.case.numbers.take(np.array(rows[:10])))
                steps = [
                    f"{id} (step {label(step)})" for id, step in zip(steps, numbers, strict=True)
                ]
            named = f"order{'s' * (len(ids) > 1)} {', '.join(steps)}{more}"
            fault = (
                "cannot all hold"
                if proven
                else "did not all hold in any plan that the search found"
            )
            cause = (
                f"the pins and promises {fault}: {named} cannot start as `pin` says; move the "
                "pin to an open time at which the step can be ready and its machine free"
            )
            cause += "" if proven else ", or pass the plan that the pins came from as `previous`"
            ids = list(dict.fromkeys(ids))
        elif obstacle == "Frozen":
            cause = (
                f"the `must` {named} cannot be on time with the work that `freeze` holds in "
                "place; shorten `freeze`, move a deadline or drop a `must`"
            )
        elif obstacle == "Running":
            cause = (
                f"the `must` {named} cannot be on time with the work that is running in "
                "`previous`; remove that there, move a deadline or drop a `must`"
            )
        elif obstacle == "LostLast":
            cause = (
                f"no plan that runs lost orders last has the `must` {named} on time, though a "
                "lost order might shorten a changeover for them; let it run anywhere with "
                '`then="soonest"`, give it a `penalty` of 0, move a deadline or drop a `must`'
            )
        elif proven and obstacle == "Routes":
            cause = (
                f"the `must` orders cannot all be on time: the steps of {named} do not fit before "
                f"{'their deadlines' if len(ids) > 1 else 'its deadline'}; move a deadline, add a "
                "machine or drop a `must`"
            )
        elif proven:
            need, their = ("need", "their") if len(ids) > 1 else ("needs", "its")
            fit = ", which cannot be shared out to fit" if work <= time else ""
            cause = (
                f"the `must` orders cannot all be on time: {named} {need} {work:,.6g} hours of "
                f"work, and there are {time:,.6g} hours on {their} machines{fit}; "
                "move a deadline, add a machine or drop a `must`"
            )
        else:
            cause = (
                f"the search found no way to have {named} on time with the other `must` orders, "
                "though there may be one; raise `effort` and `time_limit`, or drop a `must`"
            )
        raise InfeasibleError(orders._place.within((group or "") + cause), ids) from None


def search(case: Case, settings: Settings) -> _core.Schedule:
    """Solve one case, with progress and Ctrl-C if it can take long."""
    with Promises(case), Reading(case.orders._place):
        if case.core.slot is not None:
            return case.core.solve(settings.core() if settings.then else IMMEDIATE, None)
        with Progress() as progress:
            found = case.core.solve(settings.core(), progress)
    if found.shortfall in _SHORTFALLS:
        figures = f"it loses {amount(found.loss)}, and none loses under {amount(found.lower_bound)}"
        warn(f"the schedule is not proven optimal ({figures}): {_SHORTFALLS[found.shortfall]}")
    warn_of_limits(case, found)
    return found


def warn_of_limits(case: Case, found: _core.Schedule) -> None:
    """Names the orders that pass their `latest`."""
    if not (case.terms.routes and case.uses("latest")):
        return
    latest = case.terms.routes.latest
    is_past = case.core.last_steps() & (latest != NO_TIME) & (found.finishes()[1] > latest)
    if ids := python_items(case.orders._ids.take(np.flatnonzero(is_past))):
        warn(
            f"{counted(len(ids), 'order')} cannot keep `latest` in this plan: "
            + listing(map(label, ids))
        )


def say_if_unproven(proven: bool) -> None:
    if not proven:
        warn("this answer is not proven: it rests on a search that ended without a proof")


def warn_unproven(shortfalls: Iterable[str | None], noun: str) -> None:
    """A search that ended as its settings asked is no cause for a warning."""
    if causes := [_SHORTFALLS[shortfall] for shortfall in shortfalls if shortfall in _SHORTFALLS]:
        warn(f"{counted(len(causes), noun)} not proven optimal: {causes[0]}")
