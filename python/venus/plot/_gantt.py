"""The Gantt chart."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._results.plan import Plan
from . import _colours, _style
from ._chart import MOST_ROWS, Bars, Chart
from ._folded_axis import fold_axis
from ._timeline import KEPT

_MOST_SLIVERS = 2000


def gantt(
    schedule: Plan,
    *,
    ax: Axes | None = None,
    window: tuple[Any, Any] | None = None,
    by: str | None = None,
    colour: str = "lateness",
    elapsed: bool = False,
    centres: Iterable[Any] | None = None,
) -> Axes:
    """Draw when each order runs.

    Up to 60 orders of one step get a row each, with the release and the deadline marked. Other
    books get a lane for each machine; `by` is "order" or "machine" to choose. Where orders are too
    many to tell apart, a lane's height shows the value made in an hour.

    `colour` is "lateness", "family", "order" or any column of the input, and `centres` picks the
    lanes. The hours in which the shop is usually closed are folded away, unless `elapsed` is true.
    `window` is a pair of dates or hours to zoom to. Without it, a long tail of late work is cut
    off, and the axis label says when it ends.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> venus.plot.gantt(schedule, window=(0, 100)).get_title()
    '180 earned, 50 lost'
    """
    # A row needs a ninth of an inch for its label.
    rows = MOST_ROWS if ax is None else min(MOST_ROWS, int(9 * _style.inches(_style.axes(ax))[1]))
    chart = Chart(schedule, window, rows, by, elapsed=elapsed, centres=centres)
    _colours.check(schedule, colour)
    return draw(chart, _style.axes(ax, size(chart)), colour)


def size(chart: Chart) -> tuple[float, float]:
    is_busy = chart.has_steps and len(chart.places) > 100
    return _style.SIZE[0] * (1.45 if is_busy else 1), chart.height()


def draw(chart: Chart, ax: Axes, colour: str = "lateness") -> Axes:
    line, (width, _), closed = chart.line, _style.inches(ax), chart.closed()
    # Bars need more room where closed hours cut through them too.
    cuts = 0 if chart.fold else 6 * len(line.closed())
    room = int((30 if chart.has_steps else 20) * width) - cuts
    is_roomy = chart.can_part(max(room, int(8 * width)))
    # A step has no value of its own to merge by, so steps stay apart even as slivers.
    parted = is_roomy or (chart.has_steps and chart.can_part(_MOST_SLIVERS))
    bars = chart.single_bars(chart.places) if parted else _bridged(chart.merged_bars(), chart)
    groups = _colours.groups(chart.schedule, bars, colour if parted else "lateness")
    shares_lanes = parted and (chart.has_steps or not chart.by_order)
    gap = 0.6 * min(1, 24 / max(len(chart.lanes()), 1)) * (is_roomy and shares_lanes)
    style: Any = {"edgecolor": ax.get_facecolor(), "linewidth": gap, "antialiased": parted}
    drawn = [
        _boxes(ax, chart, bars.where(group.chosen), group.colour, group.name, **style)
        for group in groups
    ]
    handles = [artist for artist, group in zip(drawn, groups, strict=True) if group.name]
    extras: list[tuple[Bars, str, str, float]] = []
    if parted and colour != "lateness":
        late = bars.where(bars.fate != KEPT)
        stripes = late._replace(low=late.high - (late.high - late.low) / 6)
        extras.append((stripes, "#B00020", "Late", 2))
    if parted:
        extras.append((chart.setups(bars), _style.CHANGEOVER, chart.setup_name, 2))
    if chart.by_order and chart.has_steps:
        extras.append((chart.lives(), "#A8A8A8", "Waiting", 1.5))
    handles += [
        _boxes(ax, chart, *extra[:3], zorder=extra[3], linewidth=0)
        for extra in extras
        if len(extra[0].begin)
    ]
    if parted and len((marks := chart.through_the_fold(bars)).begin):
        x, y = _style.position(line, marks.begin), (marks.low + marks.high) / 2
        style = {"color": _style.ink(), "markersize": 3, "zorder": 3}
        handles += ax.plot(x, y, "o", label="Runs through closed hours", **style)
    if chart.by_order:
        handles += _mark_rows(ax, chart)
    if len(closed):
        # The veil fades the bars where work pauses; the grey goes under them.
        box = (*_style.position(line, closed[:, :2]).T, *closed[:, 2:].T)
        _style.boxes(ax, *box, color=ax.get_facecolor(), alpha=0.65, zorder=2.1, lw=0)
        handles.append(_style.boxes(ax, *box, color=_style.GREY, alpha=0.3, label="Closed", lw=0))
    if shares_lanes:
        _name_bars(ax, chart, bars, groups)

    _style.time_axis(ax, line, chart.time_label())
    _name_lanes(ax, chart)
    ax.set_ylabel(chart.lane_title + ("" if parted else "\n(height: value per hour)"))
    grid: Any = "y" if chart.by_order and not chart.has_steps else "x"
    _style.frame(ax, _style.headline(chart.schedule), handles, grid)
    if chart.fold:
        fold_axis(ax, chart.fold)
    return ax


def _boxes(
    ax: Axes, chart: Chart, bars: Bars, colour: str, name: str | None, **style: Any
) -> Artist:
    line = chart.line
    left, right = (_style.position(line, end.clip(line.begin, line.end)) for end in bars[:2])
    return _style.boxes(
        ax, left, right, bars.low, bars.high, facecolor=colour, label=name, **{"zorder": 2} | style
    )


def _name_lanes(ax: Axes, chart: Chart) -> None:
    """Lanes that are too thin to name go by their centres."""
    lanes, centres = chart.lanes(), chart.centres()
    points = min(10, 0.85 * 72 * _style.inches(ax)[1] / max(len(lanes), 1))
    ticks, names = list(map(float, range(len(lanes)))), lanes
    if points < 6 and 0 < len(centres) < len(lanes) / 2:
        ticks, names, points = (
            [(low + high) / 2 for _, low, high in centres],
            [centre[0] for centre in centres],
            10,
        )
    ax.set_yticks(ticks, names, fontsize=points, parse_math=False, usetex=False)
    ax.yaxis.set_major_formatter(_style.PlainLabels(names))
    ax.tick_params(axis="y", length=0, pad=6)
    ax.set_ylim(max(len(lanes), 1) - 0.4, -0.6)
    for _, low, high in centres[1::2] * (len(centres) < len(lanes)):
        ax.axhspan(low, high, color=_style.GREY, alpha=0.1, linewidth=0, zorder=0)


def _bridged(bars: Bars, chart: Chart) -> Bars:
    """Each bar runs on to a near one in its lane, as short gaps would alias into stripes."""
    lanes, end, share = np.rint((bars.low + bars.high) / 2), bars.end.copy(), chart.fold.share
    for lane in np.unique(lanes):
        own = lanes == lane
        begins = np.sort(bars.begin[own])
        following = np.searchsorted(begins, end[own]).clip(max=len(begins) - 1)
        is_near = share(begins[following]) - share(end[own]) < 0.01
        end[own] = np.where(is_near, np.maximum(end[own], begins[following]), end[own])
    return bars._replace(end=end)


def _mark_rows(ax: Axes, chart: Chart) -> list[Artist]:
    """Marks each deadline, and points to any deadline or bar that lies outside the chart."""
    line, places = chart.line, chart.rows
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
            time
            for at in waits
            for time in mark(
                (at > line.begin) & (at < line.end),
                at,
                "|",
                label="Release",
                markersize=2 * points,
                markeredgewidth=1.4,
            )
        ),
        *mark(
            (due >= line.begin) & (due <= line.end),
            due,
            "D",
            label="Deadline",
            markeredgecolor=ax.get_facecolor(),
        ),
        *mark(early, due, "<", label="Due earlier", markerfacecolor="none"),
        *mark(far, due, ">", label="Due later", markerfacecolor="none"),
    ]


def _name_bars(ax: Axes, chart: Chart, bars: Bars, groups: list[_colours.Group]) -> None:
    """Writes on each bar that has room."""
    fold, (width, height), names = chart.fold, _style.inches(ax), chart.names(bars.places)
    left, right = fold.share(bars.begin), fold.share(bars.end)
    fits = (right - left) * width > 0.058 * np.array(list(map(len, names))) + 0.04
    fits &= (bars.high - bars.low) * height / max(len(chart.lanes()), 1) > 0.08
    ends = (fold.width(times.clip(chart.line.begin, chart.line.end)) for times in bars[:2])
    middles, is_veiled = (
        _style.position(chart.line, fold.hours(sum(ends) / 2)),
        not fold and len(chart.closed()),
    )
    for group in groups:
        style = {"color": "black" if is_veiled else _style.ink_on(group.colour), "fontsize": 7}
        for at in np.flatnonzero(fits & group.chosen):
            place = middles[at], (bars.low[at] + bars.high[at]) / 2
            ax.text(
                *place,
                names[at],
                style,
                ha="center",
                va="center_baseline",
                parse_math=False,
                usetex=False,
                clip_on=True,
                in_layout=False,
            )
