"""A chart as the content of a file."""

import io

from matplotlib.figure import Figure

from .._core import InputError
from .._frames.table import Columns
from .._results.plan import Plan
from . import _backtest, _colours, _gantt, _style
from ._chart import Chart
from ._interactive import interactive


def picture(
    schedule: Plan,
    format: str,
    by: str | None = None,
    colour: str = "lateness",
    *,
    elapsed: bool = False,
    centres: list[str] | None = None,
) -> bytes:
    if format == "html":
        page: str = interactive(
            schedule, by=by, colour=colour, elapsed=elapsed, centres=centres
        ).to_html(include_plotlyjs=True)
        return page.encode()
    _colours.check(schedule, colour)
    chart = Chart(schedule, None, by=by, elapsed=elapsed, centres=centres)
    figure = Figure(figsize=_gantt.size(chart), layout="constrained")
    _gantt.draw(chart, figure.add_subplot(), colour)
    return _saved(figure, format)


def losses(orders: Columns, format: str) -> bytes:
    """A backtest's."""
    if format == "html":
        raise InputError("a backtest's plot is a picture; end its name with .png, .svg or .pdf")
    figure = Figure(figsize=_style.SIZE, layout="constrained")
    _backtest.losses(orders, figure.add_subplot())
    return _saved(figure, format)


def _saved(figure: Figure, format: str) -> bytes:
    out = io.BytesIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type")) if format == "svg" else None
    figure.savefig(out, format=format, dpi=150, metadata=metadata)
    return out.getvalue()
