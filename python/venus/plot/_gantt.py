"""The Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._results.plan import Plan
from . import _style
from ._chart import MOST_ROWS, Bars, Chart
from ._timeline import KEPT, Timeline


def gantt(
    schedule: Plan,
    *,
    ax: Axes | None = None,
    window: tuple[Any, Any] | None = None,
    by: str | None = None,
) -> Axes:
    """Draw when each order runs.

    Up to 60 orders get a row each, with the release and the deadline marked. More get a lane for
    each machine; `by` is "order" or "machine" to choose. Where orders are too many to tell apart,
    a lane's height shows the value made in an hour.
    `window` is a pair of dates or hours to zoom to. Without it, a long tail of late work is cut
    off, and the axis label says when it ends.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> venus.plot.gantt(schedule, window=(0, 100)).get_title()
    '180 earned, 50 lost'
    """
    # A row needs a ninth of an inch for its label.
    rows = MOST_ROWS if ax is None else min(MOST_ROWS, int(9 * _style.inches(_style.axes(ax))[1]))
    chart = Chart(schedule, window, rows, by)
    return draw(chart, _style.axes(ax, size(chart)))


def size(chart: Chart) -> tuple[float, float]:
    return _style.SIZE[0], chart.height()


def draw(chart: Chart, ax: Axes) -> Axes:
    line, lanes = chart.line, chart.lanes()
    width, height = _style.inches(ax)
    closed = chart.closed()
    # Bars need more room where closed hours cut through them too.
    parted = chart.can_part(max(int(20 * width) - 6 * len(line.closed()), int(8 * width)))
    bars = chart.single_bars(chart.places) if parted else _bridged(chart.merged_bars(), line)
    handles = _draw_bars(ax, chart, bars, parted)
    if parted and len((switches := chart.changeovers(chart.places, bars)).begin):
        left, right = (
            _style.position(line, end.clip(line.begin, line.end)) for end in switches[:2]
        )
        style: Any = {"facecolor": _style.CHANGEOVER, "linewidth": 0, "zorder": 2}
        handles.append(
            _style.boxes(ax, left, right, switches[2], switches[3], label="Changeover", **style)
        )
    if chart.by_order:
        handles += _mark_rows(ax, chart)
    if len(closed):
        # The veil fades the bars where work pauses; the grey goes under them.
        box = (*_style.position(line, closed[:, :2]).T, *closed[:, 2:].T)
        _style.boxes(ax, *box, color=ax.get_facecolor(), alpha=0.65, zorder=2.1, lw=0)
        handles.append(_style.boxes(ax, *box, color=_style.GREY, alpha=0.3, label="Closed", lw=0))
    if parted and not chart.by_order:
        _name_bars(ax, chart, bars)

    _style.time_axis(ax, line, chart.time_label())
    points = min(10, 0.85 * 72 * height / max(len(lanes), 1))
    ax.set_yticks(range(len(lanes)), lanes, fontsize=points, parse_math=False, usetex=False)
    ax.yaxis.set_major_formatter(_style.PlainLabels(lanes))
    ax.tick_params(axis="y", length=0, pad=6)
    ax.set_ylim(max(len(lanes), 1) - 0.4, -0.6)
    ax.set_ylabel(chart.lane_title + ("" if parted else "\n(height: value per hour)"))
    return _style.frame(
        ax, _style.headline(chart.schedule), handles, "y" if chart.by_order else "x"
    )


def _bridged(bars: Bars, line: Timeline) -> Bars:
    """Each bar runs on to a near one in its lane, as short gaps would alias into stripes."""
    lanes, end = np.rint((bars.low + bars.high) / 2), bars.end.copy()
    for lane in np.unique(lanes):
        own = lanes == lane
        begins = np.sort(bars.begin[own])
        following = np.searchsorted(begins, end[own]).clip(max=len(begins) - 1)
        is_near = begins[following] - end[own] < (line.end - line.begin) / 100
        end[own] = np.where(is_near, np.maximum(end[own], begins[following]), end[own])
    return bars._replace(end=end)


def _draw_bars(ax: Axes, chart: Chart, bars: Bars, parted: bool) -> list[Artist]:
    line = chart.line
    left, right = (_style.position(line, end.clip(line.begin, line.end)) for end in bars[:2])
    gap = 0.6 if parted and not chart.by_order else 0
    style = {"edgecolor": ax.get_facecolor(), "linewidth": gap, "antialiased": parted, "zorder": 2}
    handles: list[Artist] = []
    for side, colour, name in _style.sides(chart.schedule):
        x0, x1, y0, y1 = (part[bars.fate == side] for part in (left, right, bars.low, bars.high))
        handles.append(_style.boxes(ax, x0, x1, y0, y1, facecolor=colour, label=name, **style))
    return handles


def _mark_rows(ax: Axes, chart: Chart) -> list[Artist]:
    """Marks each deadline, and points to any deadline or bar that lies outside the chart."""
    line, places = chart.line, chart.places
    due, rows = chart.due[places], np.arange(len(places))
    points = 6 if len(places) <= 15 else 4.5

    def mark(chosen: Any, hours: Any, marker: str, **style: Any) -> list[Artist]:
        x = _style.position(line, hours.clip(line.begin, line.end)[chosen])
        style = {"color": _style.ink(), "markersize": points, "markeredgewidth": 0.8} | style
        drawn = ax.plot(x, rows[chosen], marker, clip_on=False, zorder=3, **style) if len(x) else []
        return list(drawn)

    starts = chart.starts[places]
    mark(starts >= line.end, starts, ">", color=_style.LATE)
    early, far = due < line.begin, due > line.end
    waits = [] if (begins := chart.releases) is None else [begins[places]]
    return [
        *(
            it
            for at in waits
            for it in mark(
                (at > line.begin) & (at < line.end),
                at,
                "|",
                label="Release",
                markersize=2 * points,
                markeredgewidth=1.4,
            )
        ),
        *mark(~early & ~far, due, "D", label="Deadline", markeredgecolor=ax.get_facecolor()),
        *mark(early, due, "<", label="Due earlier", markerfacecolor="none"),
        *mark(far, due, ">", label="Due later", markerfacecolor="none"),
    ]


def _name_bars(ax: Axes, chart: Chart, bars: Bars) -> None:
    """Writes the ids on the bars, if most have room for theirs."""
    line, ids = chart.line, chart.ids(chart.places)
    begin, end = (hours.clip(line.begin, line.end) for hours in bars[:2])
    room = (end - begin) / (line.end - line.begin) * _style.inches(ax)[0]
    fits = room > 0.055 * np.array(list(map(len, ids))) + 0.03
    is_veiled = len(chart.closed()) > 0
    for at in np.flatnonzero(fits & (fits.mean() > 0.8)):
        middle = _style.position(line, (begin[at] + end[at]) / 2), (bars.low + bars.high)[at] / 2
        colour = "white" if bars.fate[at] == KEPT and not is_veiled else "black"
        style = {"color": colour, "fontsize": 7, "parse_math": False, "usetex": False}
        ax.text(*middle, ids[at], style, ha="center", va="center")
