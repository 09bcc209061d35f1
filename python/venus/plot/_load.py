"""Work due against capacity."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._results.plan import Plan
from . import _centre_load, _style
from ._timeline import Timeline, deadlines


def load(schedule: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw the work due by each moment against the work that can be done by then.

    Where more is due than can be done, the period is shaded: some order due by then must be late.
    Releases, `allowed` and changeovers can make orders late in other periods too. A shop with work
    centres gets the share of each day that each of them is busy.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> venus.plot.load(schedule).get_title()
    'Work due against capacity'
    """
    _style.check(schedule)
    if schedule._case.shop.centres:
        return _centre_load.draw(schedule, ax)
    ax, case = _style.axes(ax), schedule._case.core
    line = Timeline.of_deadlines(schedule)
    hours, micros = line.grid(deadlines(schedule))
    due, capacity = map(np.array, case.load(micros))
    x, counts = _style.position(line, hours), case.slot is not None
    steps = "steps-post" if counts else "default"
    handles: list[Artist] = [
        *ax.step(x, due, where="post", color=_style.ink(), label="Due", zorder=3),
        *ax.plot(x, capacity, drawstyle=steps, color=_style.ON_TIME, label="Can be done"),
    ]
    turns = np.flatnonzero(np.diff(due > capacity, prepend=False, append=False))
    if len(turns):
        spans = hours[turns.clip(max=len(hours) - 1)].reshape(-1, 2)
        _style.shade(ax, line, spans, color=_style.LATE, alpha=0.08)
        gap = ax.fill_between(x, np.minimum(due, capacity), due, step="post", label="Overloaded")
        gap.set(facecolor=_style.LATE, alpha=0.45, linewidth=0)
        handles.append(gap)

    _style.time_axis(ax, line, line.label("Time"))
    top = max(due[-1], min(capacity[-1], 1.5 * due[-1])) or 1
    if due[-1] > 50 * capacity[-1] > 0:
        ax.set_yscale("symlog", linthresh=1, linscale=0.3)
        top *= 1.5
    else:
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=counts, steps=[1, 2, 5, 10]))
    ax.set_ylim(0, 1.05 * top)
    _style.mark_thousands(ax.yaxis)
    ax.set_ylabel("Orders so far" if counts else "Hours of work so far")
    return _style.frame(ax, "Work due against capacity", handles)
