"""One book that is larger than a worker's memory.

An order that is late within a subset is late in the whole. So each partition keeps only its on-time
orders, and these survivors are solved again, up a tree. They stay in input order throughout, so
the earlier row wins every tie, as it does in memory.
"""

import zlib
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import dask.dataframe as dd
import numpy as np
import pandas as pd

from .._base.messages import InfeasibleError, Place
from .._base.types import Array, Duration
from .._case import durations
from .._case.case import Case
from .._core import InputError
from .._frames.table import as_frame
from .._options.options import Keywords, Options, Settings, takes
from .._results import rows as plan_rows
from .._results.progress import search
from ._graph import Graph, checked
from ._reader import Reader, reader_for, stack

if TYPE_CHECKING:
    from typing_extensions import Unpack

_REFUSED = {
    "release": "orders that wait do not fill fixed slots",
    "allowed": "the slots are then not the same for all orders",
    "penalty": "every late order's place then matters",
    "then": "every late order's place then matters",
    "changeover": "one order can then shorten the way to another",
}


@takes(Keywords)
def solve(
    frame: dd.DataFrame,
    t: Duration,
    **keywords: "Unpack[Keywords]",
) -> dd.DataFrame:
    """Solve one book of equal durations. Only its on-time orders must fit on one worker.

    The lazy result equals `venus.solve(...).to_pandas()`, row for row. Its only term is `must`.
    If values or deadlines are text, this call reads them once, to settle their form.

    >>> import dask.dataframe as dd
    >>> frame = dd.from_dict({"value": [90, 50, 20, 70], "deadline": [236, 32, 75, 33]}, 2)
    >>> venus.dask.solve(frame, t=25).compute()["id"].tolist()
    [4, 3, 1, 2]
    """
    frame, options = checked(frame), Options(keywords, solve)
    names = list(map(str, frame.columns))
    if isinstance(t, Mapping) or (isinstance(t, str) and durations.positions(names, t)):
        raise InputError("one book on a cluster needs equal durations; give one `t` for all orders")
    for option, reason in _REFUSED.items():
        if getattr(options, option) is not None:
            raise InputError(
                f"`{option}` cannot be solved partition by partition, since {reason}; "
                "use venus.solve, or venus.dask.solve_groups"
            )
    options.settings()
    reader, sample = reader_for(frame, t, options, lambda _, rows: Place(numbers=rows))
    sift, reader = partial(_sift, reader), reader.quiet()
    meta = _table(reader.case(sample, Place()), np.arange(len(sample)), 0, on_time=True).iloc[:0]

    graph = Graph(frame, reader)
    leaves = graph.each("sift", sift)
    winners = graph.tree("merge", partial(_merge, reader), leaves)
    first = graph.add("on-time", partial(_on_time_rows, reader, meta), winners)
    verdict = graph.add("verdict", _Survivors.without_orders, winners)
    return graph.frame(
        [first, *graph.each("late", partial(_late_rows, reader, meta), verdict)], meta
    )


class _Survivors(NamedTuple):
    """The on-time orders of a run of partitions."""

    orders: pd.DataFrame
    rows: Array
    """Their positions within the run."""
    sizes: list[int]
    checksums: list[int]

    def without_orders(self) -> "_Survivors":
        return self._replace(orders=pd.DataFrame())


def _sift(reader: Reader, number: int, part: pd.DataFrame) -> _Survivors:
    case = reader.case(part, Place(f"partition {number}"))
    rows = _kept(case)
    return _Survivors(part.iloc[rows], rows, [len(part)], [_checksum(case)])


def _merge(reader: Reader, *runs: _Survivors) -> _Survivors:
    orders = stack([run.orders for run in runs])
    firsts = np.cumsum([0, *(sum(run.sizes) for run in runs[:-1])])
    rows = np.concatenate([run.rows + first for run, first in zip(runs, firsts, strict=True)])
    kept = _kept(reader.case(orders, Place()))
    sizes = [size for run in runs for size in run.sizes]
    checksums = [checksum for run in runs for checksum in run.checksums]
    return _Survivors(orders.iloc[kept], rows[kept], sizes, checksums)


def _kept(case: Case) -> Array:
    """The on-time orders. A conflict is left to the last solve, which knows the orders' ids."""
    try:
        return np.flatnonzero(search(case, Settings()).on_time())
    except InfeasibleError:
        assert case.terms.must is not None
        return np.flatnonzero(case.terms.must)


def _checksum(case: Case) -> int:
    values = case.orders.values.astype(float)
    return zlib.crc32(values.data, zlib.crc32(case.deadlines.keys().data))


def _on_time_rows(reader: Reader, meta: pd.DataFrame, winners: _Survivors) -> pd.DataFrame:
    case = reader.case(winners.orders, Place(), winners.rows)
    sequence = search(case, Settings()).sequence()
    return _table(case, sequence, 0, on_time=True) if len(sequence) else meta


def _late_rows(
    reader: Reader, meta: pd.DataFrame, number: int, part: pd.DataFrame, verdict: _Survivors
) -> pd.DataFrame:
    first = sum(verdict.sizes[:number])
    case = reader.case(part, Place(f"partition {number}"), first + np.arange(len(part)))
    if (len(part), _checksum(case)) != (verdict.sizes[number], verdict.checksums[number]):
        raise InputError(
            f"partition {number} changed between its two readings; persist the frame first"
        )
    before, through = np.searchsorted(verdict.rows, [first, first + len(part)]).tolist()
    late = np.delete(np.arange(len(part)), verdict.rows[before:through] - first)
    skip = len(verdict.rows) + first - before
    return _table(case, late, skip, on_time=False) if len(late) else meta


def _table(case: Case, sequence: Array, skip: int, *, on_time: bool) -> pd.DataFrame:
    """The result's rows for `sequence`, which runs after `skip` other orders."""

    def result(name: str) -> Array:
        flags = np.full(len(sequence), on_time)
        return flags if name == "on_time" else case.core.slots(sequence, skip, name)

    columns = plan_rows.table(case, sequence, result)
    table: pd.DataFrame = as_frame(columns, "pandas")
    return table.set_axis(pd.RangeIndex(skip, skip + len(sequence)))
