"""What all charts share: colours, words and the frame."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import matplotlib.dates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.ticker import FixedFormatter, StrMethodFormatter

from .._base.messages import wrong_type
from .._base.types import Array
from .._frames.display import amount
from .._results.plan import Plan
from ._timeline import KEPT, LOST, PARTLY_LOST, Timeline, fates

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
ON_TIME, LATE, PARTLY, CHANGEOVER = "#0072B2", "#E69F00", "#CC79A7", "#4D4D4D"
PALETTE = (ON_TIME, LATE, "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
# Paul Tol's muted and light colours, for families, orders and centres.
LABELS = (
    *("#88CCEE", "#DDCC77", "#44AA99", "#CC6677", "#BBCC33", "#AA4499"),
    *("#EE8866", "#77AADD", "#117733", "#FFAABB", "#999933", "#99DDCC"),
)
GREY = "#808080"
SIZE = (9.0, 4.5)
# For ticks that are years, months, days, hours, minutes or seconds apart. A day names its month.
_DATE_FORMATS: dict[str, Any] = {
    "formats": ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"],
    "zero_formats": ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
    "offset_formats": ["", "%Y", "%Y", "%Y", "%d %b %Y", "%d %b %Y %H:%M"],
}


def check(schedule: object) -> None:
    if not isinstance(schedule, Plan):
        raise wrong_type("schedule", "the result of venus.solve", schedule)


def sides(schedule: Plan) -> list[tuple[int, str, str]]:
    """The fate, its colour and its name, for each fate that some orders have."""
    rows = schedule._last_steps if schedule._case.core.is_routed else slice(None)
    counts = np.bincount(fates(schedule)[rows], minlength=3)
    every = (KEPT, ON_TIME, "On time"), (PARTLY_LOST, PARTLY, "Partly lost"), (LOST, LATE, "Late")
    return [
        (kind, colour, f"{name} ({counts[kind]:,})") for kind, colour, name in every if counts[kind]
    ]


def headline(schedule: Plan) -> str:
    if not len(schedule):
        return "No orders"
    return f"{amount(schedule.earned)} earned, {amount(schedule.loss)} lost"


def ink() -> Any:
    """The colour of text, so that marks show in a dark style too."""
    return matplotlib.rcParams["text.color"]


def ink_on(colour: str) -> str:
    """The colour of text on a bar."""
    return "white" if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) < 0.5 else "black"


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt  # It starts a backend, which a given `ax` does not need.

        return plt.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise wrong_type("ax", "one Matplotlib Axes", ax)
    return ax


def frame(ax: Axes, title: str, handles: Sequence[Artist], grid: Any = "y") -> Axes:
    """The legend goes between the title and the data, where it covers neither."""
    lines = 0
    if handles:
        widths = [0.45 + 0.06 * len(str(handle.get_label())) for handle in handles]
        room = 1.05 * inches(ax)[0]
        across = len(handles) if sum(widths) <= room else max(1, int(room / max(widths)))
        lines = -(-len(handles) // across)
        legend = ax.legend(
            handles=handles,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=across,
            frameon=False,
            fontsize=9,
            borderaxespad=0.3,
            borderpad=0.1,
            handlelength=1.5,
            handletextpad=0.5,
            columnspacing=1.5,
        )
        for text in legend.get_texts():
            text.set(parse_math=False, usetex=False)
        for key in legend.legend_handles:
            if isinstance(key, PathCollection):
                key.set_sizes(np.array([36]))
    ax.set_title(title, x=0, ha="left", pad=10 + 14 * lines, fontweight="bold")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GREY, alpha=0.2, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def inches(ax: Axes) -> tuple[float, float]:
    return ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi


class PlainLabels(FixedFormatter):
    """Tick labels that are never mathematics, even on ticks that Matplotlib makes later."""

    def format_ticks(self, values: list[float]) -> list[str]:
        if isinstance(self.axis, Axis):
            for tick in self.axis.get_major_ticks(len(values)):
                for text in tick.label1, tick.label2:
                    text.set(parse_math=False, usetex=False)
        return super().format_ticks(values)


def mark_thousands(axis: Axis) -> None:
    axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))


def position(line: Timeline, hours: Any) -> Any:
    """Where `hours` lie on the axis that `time_axis` sets up."""
    return matplotlib.dates.date2num(line.date(0)) + hours / 24 if line.dated else hours


def time_axis(ax: Axes, line: Timeline, label: str) -> None:
    ticks = max(3, int(inches(ax)[0] * 1.2))
    if line.dated:
        ax.xaxis_date(line.zone)
        locator = matplotlib.dates.AutoDateLocator(line.zone, minticks=3, maxticks=max(ticks, 7))
        ax.xaxis.set_major_locator(locator)
        formatter = matplotlib.dates.ConciseDateFormatter(locator, line.zone, **_DATE_FORMATS)
        ax.xaxis.set_major_formatter(formatter)
    else:
        ax.locator_params(axis="x", nbins=ticks if line.end < 1e6 else ticks * 2 // 3)
        mark_thousands(ax.xaxis)
    ax.set_xlim(position(line, line.begin), position(line, line.end))
    ax.set_xlabel(label)


def boxes(ax: Axes, left: Array, right: Array, low: Any, high: Any, **style: Any) -> PolyCollection:
    """Many rectangles as one artist."""
    corners = np.broadcast_arrays(left, low, right, low, right, high, left, high)
    drawn = PolyCollection(list(np.stack(corners, axis=1).reshape(-1, 4, 2)), **style)
    ax.add_collection(drawn, autolim=False)
    return drawn


def shade(ax: Axes, line: Timeline, spans: Array, **style: Any) -> PolyCollection:
    """Spans of time, over the whole height."""
    left, right = position(line, spans).T
    return boxes(ax, left, right, 0, 1, transform=ax.get_xaxis_transform(), linewidth=0, **style)
