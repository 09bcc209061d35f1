"""When the done steps finished, as far as an earlier plan tells. Their waits count from then."""

import numpy as np

from .._base.types import Array
from .._frames import labels
from .._reading import names
from .case import Case
from .earlier import Earlier
from .routes import NO_TIME, Routes


def of_done_steps(old: Earlier, routes: Routes) -> Array:
    """A time in the book stands. A step of the earlier plan finished when it was due to, or now."""
    found, at = np.full(len(routes.done), NO_TIME), np.flatnonzero(old.done_rows >= 0)
    found[old.done_rows[at]] = old.finish[at].clip(max=0)
    is_open = routes.done & (routes.wait > 0) & (routes.done_at == NO_TIME) & (found == NO_TIME)
    if len(rows := np.flatnonzero(is_open)):
        source = None if old.origin is None else old.origin.terms.routes
        is_exact = source is not None and not source.cooling.any()
        found[rows] = _remembered(old, rows) if is_exact else _at_the_latest(old, routes, rows)
    return np.where(routes.done_at == NO_TIME, found, routes.done_at)


def _steps(case: Case, rows: Array) -> list[tuple[str, object]]:
    ids = map(labels.key, labels.items(labels.some(case.orders._ids, rows)))
    numbers = (
        [1] * len(rows) if case.numbers is None else labels.items(labels.some(case.numbers, rows))
    )
    return list(zip(ids, map(names.turn, numbers), strict=True))


def _remembered(old: Earlier, rows: Array) -> list[int]:
    """What a `Schedule` knew of steps that were done before it began."""
    source = old.origin
    assert source
    assert source.terms.routes
    times, shift = (
        source.terms.routes.done_at,
        (source.shop.start or 0) - (old.case.shop.start or 0),
    )
    known = np.flatnonzero(times != NO_TIME)
    known = known[times[known].argsort()]
    own = dict(zip(_steps(source, known), (times[known] + shift).tolist(), strict=True))
    return [own.get(step, NO_TIME) for step in _steps(old.case, rows)]


def _at_the_latest(old: Earlier, routes: Routes, rows: Array) -> Array:
    """A file tells only that such a step finished before the plan began, and that its wait was over
    when the next step was to start."""
    never, at = np.iinfo(np.int64).max, np.flatnonzero(old.rows >= 0)
    today, starts = old.rows[at], old.start[at]
    following = np.full(int(routes.order.max()) + 1, never)
    np.minimum.at(following, routes.order[today], starts)
    for codes, lists in routes.after, routes.parts:
        firsts = np.full(len(lists), never)
        np.minimum.at(firsts, codes[today], starts)
        for parts, first in zip(lists, firsts, strict=True):
            following[parts] = following[parts].clip(max=first)
    ends = following[routes.order[rows]]
    began = old.start.min(initial=0)
    return np.where(ends == never, NO_TIME, (ends - routes.wait[rows]).clip(max=began))
