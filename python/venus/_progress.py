"""What the user sees of a long solve: its progress, and a warning if it ends unproven."""

import sys
import time
from typing import TextIO

from . import _core
from ._display import amount, counted
from ._messages import warn

_QUIET_SECONDS, _REFRESH_SECONDS = 2.0, 0.25

_SHORTFALLS = {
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


def search(problem: _core.Problem, time_limit: float | None) -> _core.Schedule:
    """Solve one problem, with progress and Ctrl-C if it can take long."""
    if problem.equal_duration is not None:
        return problem.solve(None, None)
    with Progress() as progress:
        found = problem.solve(time_limit, progress)
    if found.shortfall:
        figures = f"it loses {amount(found.loss)}, and none loses under {amount(found.lower_bound)}"
        warn(f"the schedule is not proven optimal ({figures}): {_SHORTFALLS[found.shortfall]}")
    return found


def warn_unproven(shortfalls: list[str], noun: str) -> None:
    if shortfalls:
        warn(f"{counted(len(shortfalls), noun)} not proven optimal: {_SHORTFALLS[shortfalls[0]]}")
