"""The Gantt chart as the content of a file."""

import io

from matplotlib.figure import Figure

from .._results.plan import Plan
from . import _gantt
from ._chart import Chart
from ._interactive import interactive


def picture(schedule: Plan, format: str, by: str | None = None) -> bytes:
    if format == "html":
        page: str = interactive(schedule).to_html(include_plotlyjs=True)
        return page.encode()
    chart, out = Chart(schedule, None, by=by), io.BytesIO()
    figure = Figure(figsize=_gantt.size(chart), layout="constrained")
    _gantt.draw(chart, figure.add_subplot())
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type")) if format == "svg" else None
    figure.savefig(out, format=format, dpi=150, metadata=metadata)
    return out.getvalue()
