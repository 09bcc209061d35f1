"""Loss and bound over the search."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._frames.display import amount
from .._results.plan import Plan
from . import _style


def progress(schedule: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw the best loss and the lower bound against the seconds of the search.

    Where they meet, the plan is proven. A book that needed no search has one point.

    >>> schedule = venus.solve([(90, 9), (50, 4), (70, 5), (20, 4)], t=[5, 4, 3, 2], machines=2)
    >>> venus.plot.progress(schedule).get_title()
    'Proven: no plan loses less than 0'
    """
    _style.check(schedule)
    ax, trace = _style.axes(ax), schedule._core.trace()
    last = [trace[-1][0] if trace else 0, float(schedule.loss), float(schedule.lower_bound)]
    seconds, loss, bound = np.array([*trace, last]).T
    style = {"where": "post", "marker": "o", "markevery": [-1]}
    handles: list[Artist] = [
        *ax.step(seconds, loss, color=_style.LATE, label="Best loss", markersize=9, **style),  # type: ignore[arg-type]
        *ax.step(seconds, bound, color=_style.ON_TIME, label="Lower bound", **style),  # type: ignore[arg-type]
    ]
    ax.fill_between(seconds, bound, loss, step="post", color=_style.GREY, alpha=0.12, lw=0)
    # The first plans are far worse than the rest, and would flatten them.
    reach = max(4 * (last[1] - last[2]), 0.08 * last[1]) or max(loss[0], 1)
    ax.set_ylim(max(last[2] - reach, -0.05 * reach), last[1] + reach)
    ax.set_xlim(-0.02 * (last[0] or 1), 1.03 * (last[0] or 1))
    _style.mark_thousands(ax.yaxis)
    ax.set(xlabel="Seconds", ylabel="Loss")
    least = amount(schedule.lower_bound)
    title = "Proven" if schedule.status == "optimal" else f"Within {schedule.gap:.2%}"
    return _style.frame(ax, f"{title}: no plan loses less than {least}", handles)
