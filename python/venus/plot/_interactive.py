"""The Gantt chart in Plotly."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._columns import ValuesColumn
from .._display import counted, escape, texts
from .._messages import optional
from .._schedule import Schedule
from .._types import Array
from . import _style
from ._chart import Bars, Chart
from ._timeline import Timeline

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_BARS = 5000


def interactive(schedule: Schedule, *, window: tuple[Any, Any] | None = None) -> "Figure":
    """Return the Gantt chart as a Plotly figure, with zoom and details on hover. Needs Plotly.

    Up to 5,000 orders get a bar each. More are merged; `window` then picks a part to see in full.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> [trace.name for trace in venus.plot.interactive(schedule).data]
    ['On time (3)', 'Late (1)', 'Deadline']
    """
    go = optional("plotly.graph_objects", "an interactive plot")
    chart = Chart(schedule, window)
    line, lanes = chart.line, chart.lanes()
    bars, details = _bars(chart)
    figure, outlined = go.Figure(), len(details) <= 300 and (bars.orders == 1).all()
    left, right = _positions(line, bars.begin), _positions(line, bars.end)
    for side, colour, name in _style.sides(schedule):
        chosen = bars.on_time == side
        figure.add_bar(
            orientation="h",
            base=left[chosen].tolist(),
            x=(right - left)[chosen].tolist(),
            y=((bars.low + bars.high) / 2)[chosen].tolist(),
            width=(bars.high - bars.low)[chosen].tolist(),
            hovertext=[details[at] for at in np.flatnonzero(chosen)],
            hoverinfo="text",
            marker={"color": colour, "line": {"width": 0.5 * outlined}},
            name=name,
        )
    if chart.by_order and len(chart.places):
        figure.add_scatter(
            x=_positions(line, chart.due[chart.places]).tolist(),
            y=list(range(len(lanes))),
            hovertext=details,
            hoverinfo="text",
            mode="markers",
            marker={"symbol": "diamond", "color": "black", "size": 9},
            cliponaxis=False,
            name="Deadline",
        )
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
    shade |= {"fillcolor": "rgba(225,225,225,0.55)", "name": "Closed", "legendgroup": "closed"}
    closed = _positions(line, line.closed().ravel()).reshape(-1, 2).tolist()
    figure.update_layout(
        template="plotly_white",
        title={"text": f"<b>{_style.headline(schedule)}</b>", "x": 0, "xref": "paper"},
        height=round(100 * chart.height()) + 60,
        barmode="overlay",
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        margin={"t": 90, "b": 60, "r": 30},
        shapes=[shade | {"x0": a, "x1": b, "showlegend": a == closed[0][0]} for a, b in closed],
        xaxis={
            "type": "date" if line.dated else "linear",
            "range": _positions(line, np.array([line.begin, line.end])).tolist(),
            "title": chart.time_label().replace("\n", "<br>"),
        },
        yaxis={
            "tickvals": list(range(len(lanes))),
            "ticktext": [f"{escape(lane)}  " for lane in lanes],
            "range": [max(len(lanes), 1) - 0.4, -0.6],
            "title": chart.lane_title,
            "zeroline": False,
            "automargin": True,
        },
    )
    return figure


def _bars(chart: Chart) -> tuple[Bars, list[str]]:
    """The bars, and what each says on hover."""
    schedule, text = chart.schedule, chart.line.text
    if len(chart.places) > _MOST_BARS or not chart.can_part(_MOST_BARS):
        bars = chart.merged_bars()
        merged = zip(bars.orders.tolist(), bars.begin, bars.end, strict=True)
        return bars, [f"{counted(n, 'order')}<br>{text(a)} to {text(b)}" for n, a, b in merged]
    # Bars outside the first view are there to pan to.
    everything = not chart.by_order and len(schedule) <= _MOST_BARS
    places = np.arange(len(schedule)) if everything else chart.places
    values = texts(ValuesColumn(schedule._setup.orders._values).take(schedule.sequence[places]))
    details = [
        f"<b>{escape(id)}</b>: {'on time' if chart.on_time[at] else 'late'}"
        f"<br>value {value}<br>due {text(chart.due[at])}"
        f"<br>{text(chart.starts[at])} to {text(chart.finishes[at])}"
        f"<br>machine {escape(chart.machine_name(chart.machines[at]))}"
        for at, id, value in zip(places, chart.ids(places), values, strict=True)
    ]
    return chart.single_bars(places), details


def _positions(line: Timeline, hours: Array) -> Array:
    """Plotly's dates have no zone: they are milliseconds of wall time."""
    if not line.dated:
        return hours

    def wall(hours: float) -> float:
        date = line.date(hours if line.has_date(hours) else line.end)
        offset = date.utcoffset()
        return 1000 * (date.timestamp() + (offset.total_seconds() if offset else 0))

    return np.array(list(map(wall, hours.tolist())))
