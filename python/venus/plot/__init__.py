"""Charts of schedules and sweeps. Each takes `ax=` and returns its Matplotlib `Axes`.

`interactive` returns a Plotly figure instead.
"""

from ._gantt import gantt
from ._interactive import interactive
from ._load import load
from ._orders import orders
from ._progress import progress
from ._risk import risk
from ._sweep import sweep

__all__ = ["gantt", "interactive", "load", "orders", "progress", "risk", "sweep"]
