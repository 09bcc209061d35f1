"""How busy each centre is, day by day."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._base.arguments import HOUR
from .._base.types import Array
from .._frames.display import label
from .._results import queues
from .._results.plan import Plan
from . import _style
from ._timeline import Timeline

_MOST_PERIODS = 45


class Load(NamedTuple):
    centres: list[str]
    periods: list[str]
    noun: str
    shares: Array
    """The share of its open time that each centre is busy. NaN if it has none, or no limit."""

    @classmethod
    def of(cls, schedule: Plan) -> "Load":
        """Days on which all is closed are left out, and a long plan goes by weeks or more."""
        line = Timeline(schedule._case.shop, 0, min(max(schedule.makespan, 1e-3), 2**60 / HOUR))
        edges, names, noun = _periods(line)
        busy, open = queues.load(schedule, [round(edge * HOUR) for edge in edges])
        is_used = np.nan_to_num(open).any(axis=0) | busy.any(axis=0)
        shown = np.flatnonzero(is_used & (np.array(edges[:-1]) < line.end))
        centres = [label(centre.name) or "machines" for centre in queues.centres_of(schedule)]
        shares = (busy / np.where(open > 0, open, np.nan))[:, shown].clip(max=1)
        return cls(centres, [names[at] for at in shown], noun, shares)


def _periods(line: Timeline) -> tuple[list[float], list[str], str]:
    """Their edges in hours, a name for each, and a word for all."""
    is_short = line.end <= 168 / 5 * _MOST_PERIODS
    days = 1 if is_short else 7 * int(np.ceil(line.end / 168 / _MOST_PERIODS))
    if not line.dated or line.end >= 1e6:
        step = min(24.0, 2.0 ** np.ceil(np.log2(line.end / 12))) if is_short else 24.0 * days
        edges = (step * np.arange(np.ceil(line.end / step) + 1)).tolist()
        return edges, [f"{edge:,.6g}" for edge in edges], "From hour"
    nights = line.midnights(0, line.end + 24 * days + 1)
    mondays = (at for at, night in enumerate(nights) if not line.date(night + 1e-6).weekday())
    edges = [0, *nights[0 if is_short else next(mondays) :: days]]
    names = [f"{day.day} {day:%b}" for day in (line.date(edge + 1e-6) for edge in edges)]
    return edges, names, {1: "Day", 7: "Week from"}.get(days, f"{days // 7} weeks from")


def draw(schedule: Plan, ax: Axes | None) -> Axes:
    centres, periods, noun, shares = Load.of(schedule)
    size = max(7, min(13, 3 + 0.28 * len(periods))), min(16, 1.8 + 0.3 * len(centres))
    ax = _style.axes(ax, size)
    mesh = ax.pcolormesh(
        shares, cmap="Blues", vmin=0, vmax=1.1, edgecolor=ax.get_facecolor(), linewidth=0.8
    )
    width, height = _style.inches(ax)
    if width > 0.19 * len(periods) and height > 0.14 * len(centres):
        for row, column in np.argwhere(shares >= 0.005).tolist():
            share = shares[row, column]
            style = {"color": "white" if share > 0.6 else "black", "fontsize": 7, "ha": "center"}
            ax.text(column + 0.5, row + 0.5, f"{100 * share:.0f}", style, va="center_baseline")
    every = int(np.ceil(0.75 * len(periods) / width)) or 1
    ax.set_xticks(np.arange(len(periods))[::every] + 0.5, periods[::every], fontsize=9)
    points = min(10, 0.85 * 72 * height / len(centres))
    ax.set_yticks(
        np.arange(len(centres)) + 0.5, centres, fontsize=points, parse_math=False, usetex=False
    )
    ax.yaxis.set_major_formatter(_style.PlainLabels(centres))
    ax.set(xlabel=noun, ylim=(len(centres), 0))
    bar = ax.figure.colorbar(mesh, ax=ax, format=PercentFormatter(1), pad=0.015, fraction=0.03)
    bar.ax.set_ylim(0, 1)
    _style.frame(ax, "Share of open time that each centre is busy", [])
    ax.grid(False)
    ax.spines[:].set_visible(False)
    return ax
