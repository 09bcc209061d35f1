"""Each order's range of finishes, against its deadline."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._base.arguments import HOUR
from .._frames.display import amount, texts
from .._results import risk as floor
from .._results.plan import Plan
from . import _style
from ._timeline import Timeline, deadlines

_MOST_ROWS = 40


def risk(
    schedule: Plan, spread: Any = None, *, runs: int = 1000, seed: int = 0, ax: Axes | None = None
) -> Axes:
    """Draw the finishes that 8 runs in 10 lie between, and each order's chance of being on time.

    It shows the 40 orders with the largest expected loss. The arguments are those of
    `Schedule.risk`.

    >>> schedule = venus.solve([(90, 12), (50, 19), (20, 40)], t=10, spread="25%")
    >>> venus.plot.risk(schedule).get_ylabel()
    'Order and its chance'
    """
    _style.check(schedule)
    finishes, losses = floor.runs_of(schedule, spread, runs, seed)
    rows, routes = schedule._last_steps, schedule._case.terms.routes
    dated = np.arange(len(rows)) if routes is None else np.flatnonzero(~routes.undated[rows])
    shown = dated[(-losses.mean(axis=0)[dated]).argsort(kind="stable")[:_MOST_ROWS]]
    shown = shown[deadlines(schedule)[rows[shown]].argsort(kind="stable")]
    hours, due = finishes[:, shown] / HOUR, deadlines(schedule)[rows[shown]]
    low, half, high = np.quantile(hours, [0.1, 0.5, 0.9], axis=0).reshape(3, -1)
    line = Timeline(schedule._case.shop, 0, 1.03 * float(high.max(initial=1)))
    ax, lanes = _style.axes(ax, (_style.SIZE[0], 1.9 + 0.2 * len(shown))), np.arange(len(shown))
    handles, turn = list[Artist](), due.clip(low, high)
    for ends, colour, name in (
        ((low, turn), _style.ON_TIME, "On time"),
        ((turn, high), _style.LATE, "Late"),
    ):
        left, right = (_style.position(line, end) for end in ends)
        handles.append(
            _style.boxes(ax, left, right, lanes - 0.3, lanes + 0.3, facecolor=colour, label=name)
        )
    style: Any = {"color": _style.ink(), "clip_on": False, "zorder": 3}
    handles += ax.plot(_style.position(line, half), lanes, "|", label="Half the runs", **style)
    handles += ax.plot(
        _style.position(line, due.clip(0, line.end)),
        lanes,
        "D",
        markersize=4.5,
        label="Deadline",
        **style,
    )
    ids = texts(schedule._case.orders._ids.take(rows[shown]))
    names = [
        f"{id} · {chance:.0%}" for id, chance in zip(ids, (hours <= due).mean(axis=0), strict=True)
    ]
    _style.time_axis(ax, line, line.label("Finish in 8 runs of 10"))
    ax.set_yticks(lanes, names, fontsize=8.5, parse_math=False, usetex=False)
    ax.yaxis.set_major_formatter(_style.PlainLabels(names))
    ax.set(ylim=(max(len(shown), 1) - 0.4, -0.6), ylabel="Order and its chance")
    return _style.frame(ax, f"Expected loss {amount(float(losses.sum(axis=1).mean()))}", handles)
