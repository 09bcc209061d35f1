"""Value against deadline."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from .._base.types import Array
from .._frames.display import counted
from .._results.plan import Plan
from . import _style
from ._timeline import Timeline, dated_orders, deadlines, fates

_MOST_POINTS, _CELLS = 20_000, (160, 80)


def orders(schedule: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw each order's value against its deadline, on time and late.

    For a solved book of equal durations, a line shows the break-even: the value that one more
    order must beat to be on time. Crowds of orders are drawn as shading.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> venus.plot.orders(schedule).get_ylabel()
    'Value'
    """
    _style.check(schedule)
    ax, line = _style.axes(ax), Timeline.of_deadlines(schedule)
    rows = dated_orders(schedule)
    due, values = deadlines(schedule)[rows], schedule._case.orders.values[rows].astype(float)
    _value_axis(ax, values)
    x = _style.position(line, due.clip(line.begin, line.end))
    outliers = int(np.count_nonzero((due < line.begin) | (due > line.end)))
    note = f"\n{counted(outliers, 'far deadline')} drawn at the edge" if outliers else ""
    _style.time_axis(ax, line, line.label("Deadline") + note)

    handles: list[Artist] = []
    fate = fates(schedule)[rows]
    for side, colour, name in _style.sides(schedule):
        chosen = fate == side
        if np.count_nonzero(chosen) > _MOST_POINTS:
            _shade_crowd(ax, x[chosen], values[chosen], colour)
            handles.append(Patch(color=colour, label=name))
        else:
            area = float(np.clip(190 / np.sqrt(len(values)), 3, 45))
            style = {"color": colour, "linewidths": 0, "clip_on": False, "zorder": 3 + side}
            marker = "Xso"[side]
            points = ax.scatter(x[chosen], values[chosen], area, marker=marker, label=name, **style)  # type: ignore[arg-type]
            handles.append(points)
    if len(schedule) and schedule._solved and schedule._case.core.slot:
        hours, micros = line.grid(due)
        level = np.minimum(schedule._core.break_even(micros), 2 * ax.get_ylim()[1])
        x = _style.position(line, hours)
        handles += ax.step(x, level, where="post", color=_style.ink(), lw=1.2, label="Break-even")
    return _style.frame(ax, _style.headline(schedule), handles)


def _value_axis(ax: Axes, values: Array) -> None:
    top, positive = float(min(values.max(initial=0), 1e300)) or 1, values[values > 0]
    if len(positive) and top > 50 * np.median(positive):
        least = 10 ** np.floor(np.log10(max(np.quantile(positive, 0.02), top / 1e12)))
        ax.set_yscale("symlog", linthresh=least, linscale=0.5)
        ax.set_ylim(-0.15 * least, 1.5 * top)
    else:
        ax.set_ylim(-0.02 * top, 1.05 * top)
    _style.mark_thousands(ax.yaxis)
    ax.set_ylabel("Value")


def _shade_crowd(ax: Axes, x: Array, y: Array, colour: str) -> None:
    """Counts the points in a grid over the axes. A cell with even one point stays visible."""
    shares = (ax.transScale + ax.transLimits).transform(np.column_stack([x, y]))
    column, row = np.clip(shares * _CELLS, 0, np.subtract(_CELLS, 1)).astype(np.int64).T
    counts = np.bincount(row * _CELLS[0] + column, minlength=_CELLS[0] * _CELLS[1])
    pixels = np.tile(to_rgba(colour), (len(counts), 1))
    pixels[:, 3] = np.where(counts, 0.25 + 0.55 * np.sqrt(counts / counts.max()), 0)
    edges = [np.linspace(0, 1, cells + 1) for cells in _CELLS]
    back = (ax.transScale + ax.transLimits).inverted().transform
    across, up = (back(np.column_stack([edge, edge]))[:, at] for at, edge in enumerate(edges))
    ax.pcolormesh(across, up, pixels.reshape(*_CELLS[::-1], 4), rasterized=True, zorder=1)
