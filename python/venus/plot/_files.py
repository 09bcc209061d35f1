"""The Gantt chart as the content of a file."""

import io

from matplotlib.figure import Figure

from .._results.plan import Plan
from . import _colours, _gantt
from ._chart import Chart
from ._interactive import interactive


def picture(
    schedule: Plan,
    format: str,
    by: str | None = None,
    colour: str = "lateness",
    *,
    elapsed: bool = False,
) -> bytes:
    if format == "html":
        page: str = interactive(schedule, by=by, colour=colour, elapsed=elapsed).to_html(
            include_plotlyjs=True
        )
        return page.encode()
    _colours.check(schedule, colour)
    chart, out = Chart(schedule, None, by=by, elapsed=elapsed), io.BytesIO()
    figure = Figure(figsize=_gantt.size(chart), layout="constrained")
    _gantt.draw(chart, figure.add_subplot(), colour)
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type")) if format == "svg" else None
    figure.savefig(out, format=format, dpi=150, metadata=metadata)
    return out.getvalue()
