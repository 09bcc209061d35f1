"""The losses of a backtest, as they mount."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from .._base import zones
from .._frames.display import amount, label
from .._frames.table import Columns
from . import _style


def losses(orders: Columns, ax: Axes | None) -> Axes:
    ax, handles = _style.axes(ax), list[Artist]()
    policies, finishes, lost = (orders[name].array() for name in ("policy", "finish", "loss"))
    for at, policy in enumerate(dict.fromkeys(policies.tolist())):
        rows = np.flatnonzero(policies == policy)
        rows = rows[finishes[rows].argsort(kind="stable")]
        times, totals = (
            np.r_[finishes.min(), finishes[rows], finishes.max()],
            np.cumsum([0, *lost[rows], 0]),
        )
        total = round(totals[-1]) if totals[-1] > 100 else float(totals[-1])
        handles += ax.step(
            times,
            totals,
            where="post",
            color=_style.PALETTE[at % len(_style.PALETTE)],
            linewidth=1.4 if at else 2.6,
            zorder=2 if at else 3,
            label=f"{label(policy)} ({amount(total)})",
        )
    if finishes.dtype.kind == "M":
        zone = zones.tzinfo(orders["finish"].zone)
        ax.xaxis.set_major_locator(locator := AutoDateLocator(zone))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone))
    _style.mark_thousands(ax.yaxis)
    ax.set_ylim(bottom=0)
    ax.set(
        ylabel="Loss so far",
        xlabel="Finish" + " (hours after the start)" * (finishes.dtype.kind != "M"),
    )
    return _style.frame(ax, "What each policy would have lost", handles)
