"""Plan orders so that the least money is lost to late delivery.

>>> import venus
>>> schedule = venus.solve([(90, 236), (50, 32), (20, 75), (70, 33)], t=25)
>>> schedule.loss, schedule.sequence_ids.tolist()
(50, [4, 3, 1, 2])
"""

import importlib as _importlib
import typing as _typing

from . import _stored as _stored
from ._api.analysis import compare, sweep
from ._api.answers import Overtime, Quote, Rush, WhatIf
from ._api.backtest import Backtest, backtest
from ._api.check import check
from ._api.groups import Groups, solve_groups
from ._api.parse import Problem, parse_file
from ._api.schedule import Schedule
from ._api.solve import evaluate, solve
from ._base.messages import InfeasibleError
from ._base.messages import check_thread_cap as _check_thread_cap
from ._book.orders import Order, Orders
from ._core import VERSION as _VERSION
from ._core import InputError
from ._frames.table import Table
from ._options.calendar import Calendar
from ._options.machine import Machine

if _typing.TYPE_CHECKING:
    from . import dask as dask
    from . import plot as plot

__version__ = _VERSION
__all__ = [
    "Backtest",
    "Calendar",
    "Groups",
    "InfeasibleError",
    "InputError",
    "Machine",
    "Order",
    "Orders",
    "Overtime",
    "Problem",
    "Quote",
    "Rush",
    "Schedule",
    "Table",
    "WhatIf",
    "backtest",
    "check",
    "compare",
    "evaluate",
    "parse_file",
    "solve",
    "solve_groups",
    "sweep",
]

_check_thread_cap()


def __getattr__(name: str) -> object:
    # These import Matplotlib and Dask, which are slow to load.
    if name in ("dask", "plot"):
        return _importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
