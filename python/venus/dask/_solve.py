"""One book that is larger than a worker's memory.

An order that is late within a subset is late in the whole. So each partition keeps only its on-time
orders, and these survivors are solved again, up a tree. They stay in input order throughout, so
the earlier row wins every tie, as it does in memory.
"""

import zlib
from functools import partial
from typing import NamedTuple

import dask.dataframe as dd
import numpy as np
import pandas as pd

from .._arguments import Options
from .._calendar import Calendar
from .._core import InputError
from .._messages import Place
from .._setup import Setup, duration_position
from .._table import as_frame
from .._types import Array, DueTime, Duration, Machines, Start
from ._graph import Graph, checked
from ._reader import Reader, reader_for, stack


def solve(
    frame: dd.DataFrame,
    t: Duration,
    *,
    value: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    start: Start = None,
    due_time: DueTime = None,
    machines: Machines = 1,
    calendar: Calendar | str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> dd.DataFrame:
    """Solve one book of equal durations. Only its on-time orders must fit on one worker.

    The lazy result equals `venus.solve(...).to_pandas()`, row for row. The arguments are those of
    `venus.solve`. If values or deadlines are text, this call reads them once, to settle their form.

    >>> import dask.dataframe as dd
    >>> frame = dd.from_dict({"value": [90, 50, 20, 70], "deadline": [236, 32, 75, 33]}, 2)
    >>> venus.dask.solve(frame, t=25).compute()["id"].tolist()
    [4, 3, 1, 2]
    """
    frame, options = checked(frame), Options(value, deadline, id, dayfirst, decimal)
    if isinstance(t, str) and duration_position(list(map(str, frame.columns)), t) is not None:
        raise InputError("one book on a cluster needs equal durations; give one `t` for all orders")
    shop = start, due_time, machines, calendar
    reader, sample = reader_for(frame, t, options, *shop, mark=lambda _, rows: Place(numbers=rows))
    meta = _table(reader.setup(sample, Place()), np.arange(len(sample)), 0, on_time=True).iloc[:0]

    graph = Graph(frame, reader)
    leaves = graph.each("sift", partial(_sift, reader))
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
    setup = reader.setup(part, Place(f"partition {number}"))
    rows = _on_time(setup)
    return _Survivors(part.iloc[rows], rows, [len(part)], [_checksum(setup)])


def _merge(reader: Reader, *runs: _Survivors) -> _Survivors:
    orders = stack([run.orders for run in runs])
    firsts = np.cumsum([0, *(sum(run.sizes) for run in runs[:-1])])
    rows = np.concatenate([run.rows + first for run, first in zip(runs, firsts, strict=True)])
    kept = _on_time(reader.setup(orders, Place()))
    sizes = [size for run in runs for size in run.sizes]
    checksums = [checksum for run in runs for checksum in run.checksums]
    return _Survivors(orders.iloc[kept], rows[kept], sizes, checksums)


def _on_time(setup: Setup) -> Array:
    return np.flatnonzero(setup.problem.solve(None, None).on_time())


def _checksum(setup: Setup) -> int:
    values = setup.orders.values.astype(float)
    return zlib.crc32(values.data, zlib.crc32(setup.deadlines.keys().data))


def _on_time_rows(reader: Reader, meta: pd.DataFrame, winners: _Survivors) -> pd.DataFrame:
    setup = reader.setup(winners.orders, Place(), winners.rows)
    sequence = setup.problem.solve(None, None).sequence()
    return _table(setup, sequence, 0, on_time=True) if len(sequence) else meta


def _late_rows(
    reader: Reader, meta: pd.DataFrame, number: int, part: pd.DataFrame, verdict: _Survivors
) -> pd.DataFrame:
    first = sum(verdict.sizes[:number])
    setup = reader.setup(part, Place(f"partition {number}"), first + np.arange(len(part)))
    if (len(part), _checksum(setup)) != (verdict.sizes[number], verdict.checksums[number]):
        raise InputError(
            f"partition {number} changed between its two readings; persist the frame first"
        )
    before, through = np.searchsorted(verdict.rows, [first, first + len(part)]).tolist()
    late = np.delete(np.arange(len(part)), verdict.rows[before:through] - first)
    skip = len(verdict.rows) + first - before
    return _table(setup, late, skip, on_time=False) if len(late) else meta


def _table(setup: Setup, sequence: Array, skip: int, *, on_time: bool) -> pd.DataFrame:
    """The result's rows for `sequence`, which runs after `skip` other orders."""
    problem, places = setup.problem, (0, len(sequence))
    times = [problem.times(sequence, skip, places, finish) for finish in (False, True)]
    machines = problem.machines(sequence, skip, places)
    columns = setup.table(sequence, machines, times, np.full(len(sequence), on_time))
    table: pd.DataFrame = as_frame(columns, "pandas")
    return table.set_axis(pd.RangeIndex(skip, skip + len(sequence)))
