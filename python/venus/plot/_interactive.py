"""The Gantt chart in Plotly."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.messages import optional
from .._base.types import Array
from .._frames.columns import ValuesColumn
from .._frames.display import counted, escape, texts
from .._results.plan import Plan
from . import _colours, _style
from ._chart import Bars, Chart
from ._timeline import Timeline

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_BARS, _MOST_BREAKS = 5000, 400
_FATES = ("late", "partly lost", "on time")


def interactive(
    schedule: Plan,
    *,
    window: tuple[Any, Any] | None = None,
    by: str | None = None,
    colour: str = "lateness",
    elapsed: bool = False,
    centres: Iterable[Any] | None = None,
) -> "Figure":
    """Return the Gantt chart as a Plotly figure, with zoom and details on hover. Needs Plotly.

    Up to 5,000 rows get a bar each. More are merged; `window` then picks a part to see in full.
    The other arguments are those of `gantt`.

    >>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
    >>> [trace.name for trace in venus.plot.interactive(schedule).data]
    ['On time (3)', 'Late (1)', 'Deadline']
    """
    go = optional("plotly.graph_objects", "an interactive plot")
    chart = Chart(schedule, window, by=by, elapsed=elapsed, centres=centres)
    _colours.check(schedule, colour)
    line, lanes = chart.line, chart.lanes()
    bars, switches, details = _bars(chart)
    figure, outlined = go.Figure(), len(details) <= 300 and (bars.orders == 1).all()

    def add(bars: Bars, chosen: Any, colour: str, name: str | None, hover: list[str]) -> None:
        left, right = _positions(line, bars.begin[chosen]), _positions(line, bars.end[chosen])
        figure.add_bar(
            orientation="h",
            base=_shown(line, left),
            x=(right - left).tolist(),
            y=((bars.low + bars.high) / 2)[chosen].tolist(),
            width=(bars.high - bars.low)[chosen].tolist(),
            hovertext=hover,
            hoverinfo="text",
            marker={"color": colour, "line": {"width": 0.5 * outlined}},
            name=name and escape(name),
            showlegend=name is not None,
        )

    if chart.by_order and chart.has_steps:
        add(chart.lives(), slice(None), "#A8A8A8", "Waiting", ["waiting"] * len(lanes))
    for group in _colours.groups(schedule, bars, "lateness" if switches is None else colour):
        chosen = np.flatnonzero(group.chosen)
        add(bars, chosen, group.colour, group.name, [details[at] for at in chosen])
    if switches and len(switches.begin):
        add(
            switches,
            slice(None),
            _style.CHANGEOVER,
            chart.setup_name,
            [chart.setup_name.lower()] * len(switches.begin),
        )
    marks = [(chart.due, "diamond", "Deadline"), (chart.releases, "line-ns-open", "Release")]
    for hours, symbol, name in marks if chart.by_order and len(chart.places) else []:
        if hours is not None:
            figure.add_scatter(
                x=_shown(
                    line,
                    _positions(
                        line, _in_view(chart, np.nan_to_num(hours[chart.rows], nan=line.begin))
                    ),
                ),
                y=[None if np.isnan(time) else at for at, time in enumerate(hours[chart.rows])],
                hovertext=[details[at] for at in np.searchsorted(bars.places, chart.rows)],
                hoverinfo="text",
                mode="markers",
                marker={"symbol": symbol, "color": "black", "size": 9},
                cliponaxis=False,
                name=name,
            )
    shade = {"type": "rect", "line": {"width": 0}, "fillcolor": "rgba(225,225,225,0.55)"}
    shade |= {"name": "Closed", "legendgroup": "closed"}
    closed = chart.closed()
    edges = [_shown(line, _positions(line, hours)) for hours in closed.T[:2]]
    shapes = [
        shade | {"x0": x0, "x1": x1, "y0": y0, "y1": y1, "showlegend": at == 0}
        for at, (x0, x1, y0, y1) in enumerate(zip(*edges, *closed.T[2:].tolist(), strict=True))
    ]
    figure.update_layout(
        template="plotly_white",
        title={"text": f"<b>{_style.headline(schedule)}</b>", "x": 0, "xref": "paper"},
        height=round(100 * chart.height()) + 60,
        barmode="overlay",
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        margin={"t": 90, "b": 60, "r": 30},
        shapes=shapes,
        xaxis={
            "type": "date" if line.dated else "linear",
            "range": _shown(line, _positions(line, np.array([line.begin, line.end]))),
            "rangebreaks": [
                {"bounds": _shown(line, _positions(line, closure))}
                for closure in chart.fold.closed[:_MOST_BREAKS]
            ],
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


def _bars(chart: Chart) -> tuple[Bars, Bars | None, list[str]]:
    """The bars, their changeovers, and what each bar says on hover."""
    schedule, text = chart.schedule, chart.line.text
    if len(chart.places) > _MOST_BARS or not chart.can_part(_MOST_BARS):
        bars = chart.merged_bars()
        merged = zip(bars.orders.tolist(), bars.begin, bars.end, strict=True)
        return (
            bars,
            None,
            [f"{counted(n, 'order')}<br>{text(a)} to {text(b)}" for n, a, b in merged],
        )
    # Bars outside the first view are there to pan to.
    everything = not chart.by_order and len(schedule) <= _MOST_BARS
    places = np.arange(len(schedule)) if everything else chart.places
    bars = chart.single_bars(places)
    places = bars.places
    values = texts(ValuesColumn(schedule._case.orders._values).take(schedule.sequence[places]))
    details = [
        f"<b>{escape(id)}</b>: {_FATES[chart.fate[at]]}"
        f"<br>value {value}{_due(chart, int(at))}"
        f"<br>{text(chart.starts[at])} to {text(chart.finishes[at])}"
        f"<br>machine {escape(chart.machine_name(chart.machines[at]))}"
        for at, id, value in zip(
            places,
            chart.ids(places) if chart.by_order else chart.names(places),
            values,
            strict=True,
        )
    ]
    return bars, chart.setups(bars), details


def _in_view(chart: Chart, hours: Array) -> Array:
    """Plotly hides a mark in closed time, or on its edge, so that moves to just before closing."""
    if not chart.fold:
        return hours
    begins, ends = chart.fold.closed.T
    at = (np.searchsorted(begins, hours + 1e-6, "right") - 1).clip(0)
    is_hidden = (begins[at] <= hours + 1e-6) & (hours < ends[at])
    return np.where(is_hidden, begins[at] - 1 / 3600, hours)


def _due(chart: Chart, place: int) -> str:
    return "" if np.isnan(chart.due[place]) else f"<br>due {chart.line.text(chart.due[place])}"


def _shown(line: Timeline, positions: Array) -> list[Any]:
    """Dates go as text, since a browser would move a number into its own zone."""
    shown = np.rint(positions).astype("M8[ms]").astype(str) if line.dated else positions
    return list(shown.tolist())


def _positions(line: Timeline, hours: Array) -> Array:
    """Hours, or milliseconds of wall time, as Plotly's dates have no zone."""
    if not line.dated:
        return hours

    def wall(hours: float) -> float:
        date = line.date(hours if line.has_date(hours) else line.end)
        offset = date.utcoffset()
        return 1000 * (date.timestamp() + (offset.total_seconds() if offset else 0))

    return np.array(list(map(wall, hours.tolist())))
