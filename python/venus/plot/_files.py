"""The Gantt chart as the content of a file."""

import io

from matplotlib.figure import Figure

from .._schedule import Schedule
from . import _gantt
from ._chart import Chart
from ._interactive import interactive


def picture(schedule: Schedule, format: str) -> bytes:
    if format == "html":
        page: str = interactive(schedule).to_html(include_plotlyjs=True)
        return page.encode()
    chart, out = Chart(schedule, None), io.BytesIO()
    figure = Figure(figsize=_gantt.size(chart), layout="constrained")
    _gantt.draw(chart, figure.add_subplot())
    figure.savefig(out, format=format, dpi=150)
    return out.getvalue()
