"""Loss against the time per order or the number of machines."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._base.messages import wrong_type
from .._core import InputError
from .._frames.display import counted
from .._frames.table import Table
from . import _style

_TITLES = {"t": "hours per order", "machines": "machines"}


def sweep(table: Table, *, ax: Axes | None = None) -> Axes:
    """Draw the losses from `venus.sweep`.

    Whichever of `t` and `machines` has more settings goes across; the other gets a line each.

    >>> table = venus.sweep([(90, 236), (50, 32), (70, 33)], t=25, machines=[1, 2, 3])
    >>> venus.plot.sweep(table).get_xlabel()
    'Machines'
    """
    if not isinstance(table, Table):
        raise wrong_type("table", "the result of venus.sweep", table)
    if not {"loss", *_TITLES} <= set(table.columns):
        raise InputError(f"the table has the columns {table.columns}; pass one from venus.sweep")
    ax, loss = _style.axes(ax), table["loss"].astype(float)
    by_time = len(np.unique(table["t"])) >= len(np.unique(table["machines"]))
    across, apart = ("t", "machines") if by_time and table["t"][0] > 0 else ("machines", "t")
    settings, lines = np.unique(table[apart], return_inverse=True)
    few = len(settings) <= len(_style.PALETTE)
    shades = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, len(settings)))
    handles = []
    for at, setting in enumerate(settings.tolist()):
        rows = np.flatnonzero(lines == at)
        rows = rows[np.argsort(table[across][rows])]
        handles += ax.plot(
            table[across][rows],
            loss[rows],
            color=_style.PALETTE[at] if few else shades[at],
            marker="osD^vP"[at % 6] if len(rows) <= 25 else None,
            markersize=5,
            clip_on=False,
            label=counted(setting, "machine") if apart == "machines" else _duration(setting),
        )
    if across == "machines":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_ylim(0, 1.05 * np.nan_to_num(loss).max() or 1)
    _style.mark_thousands(ax.yaxis)
    noun = (
        "Least loss found" if "status" in table and "feasible" in table["status"] else "Least loss"
    )
    ax.set(xlabel=_TITLES[across].capitalize(), ylabel=noun)
    # Of many lines, the legend names enough to read the scale of colours.
    named = np.unique(np.linspace(0, len(handles) - 1, len(_style.PALETTE)).round().astype(int))
    return _style.frame(ax, f"{noun} by {_TITLES[across]}", [handles[at] for at in named])


def _duration(hours: float) -> str:
    return f"{hours:.4g} h per order" if hours > 0 else "Each order's own duration"
