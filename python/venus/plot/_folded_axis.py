"""Puts a `Fold` on Matplotlib's axis. Its data stay dates, so that others can draw on it."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator

from .._base.types import Array
from . import _style
from ._fold import Fold, spaced, whole_hours

# The inches that a tick's label needs.
_ROOM = 0.62


def fold_axis(ax: Axes, fold: Fold) -> None:
    line, limits = fold.line, ax.get_xlim()
    zero = _style.position(line, 0.0)

    ax.set_xscale("function", functions=(partial(_forward, fold, zero), partial(_back, fold, zero)))
    ax.set_xlim(limits)
    days = np.array(fold.days())
    ax.xaxis.set_major_locator(_Ticks(fold, days, zero))
    ax.xaxis.set_major_formatter(FuncFormatter(partial(_text, fold, days, zero)))
    ax.xaxis.set_minor_locator(_Ticks(fold, days, zero, room=_ROOM / 8))
    ax.grid(axis="x", which="both", color=_style.GREY, alpha=0.3, linewidth=0.6)
    ax.tick_params(axis="x", which="minor", length=0)


def _forward(fold: Fold, zero: float, x: Any) -> Any:
    return fold.width((np.asarray(x) - zero) * 24)


def _back(fold: Fold, zero: float, widths: Any) -> Any:
    return zero + fold.hours(np.asarray(widths)) / 24


def _text(fold: Fold, days: Array, zero: float, x: float, _: object) -> str:
    hours = (x - zero) * 24
    date = fold.line.date(hours + 1e-3)
    is_day = np.abs(days - hours).min() < 1e-3
    return f"{date:%a}\n{date.day} {date:%b}" if is_day else f"{date:%H:%M}"


class _Ticks(Locator):
    """The days in view, and whole hours too if there is room."""

    def __init__(self, fold: Fold, days: Array, zero: float, room: float = _ROOM) -> None:
        self.fold, self.days, self.zero, self.room = fold, days, zero, room

    def __call__(self) -> Any:
        axis: Any = self.axis
        fold, (begin, end) = self.fold, (np.sort(axis.get_view_interval()) - self.zero) * 24
        least = (fold.width(end) - fold.width(begin)) * self.room / _style.inches(axis.axes)[0]
        days = self.days[(self.days >= begin - 1e-3) & (self.days <= end)]
        ticks = spaced(fold, days, least).tolist()
        if self.room == _ROOM:
            ticks += whole_hours(fold, ticks, (begin, end), least)
        return self.zero + np.sort(ticks) / 24
