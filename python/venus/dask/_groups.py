"""Many books, shuffled so that each is whole on one worker."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

import dask.dataframe as dd
import numpy as np
import pandas as pd

from .. import _arguments
from .._arguments import Options
from .._calendar import Calendar
from .._groups import Keys, solved
from .._inputs import named_columns
from .._messages import Place
from .._types import Array, DueTime, Duration, Machines, Start
from ._graph import Graph, checked
from ._reader import Reader, reader_for

_ROW, _HASH = "__venus_row__", "__venus_hash__"
By = str | Sequence[str]


def solve_groups(
    frame: dd.DataFrame,
    t: Duration,
    by: By,
    *,
    value: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    start: Start = None,
    due_time: DueTime = None,
    machines: Machines = 1,
    calendar: Calendar | str | None = None,
    time_limit: float | None = 60,
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> dd.DataFrame:
    """Solve an independent book for each key. Each book must fit on one worker.

    The lazy result has the rows of `venus.solve_groups(...).to_pandas()`. Each group is whole and
    in running sequence. Groups come in any order; the index is the position of the group's first
    input row, so a stable `sort_index` puts them in order of first appearance.

    >>> import dask.dataframe as dd
    >>> orders = {"shop": ["A", "B", "A"], "value": [70, 50, 90], "deadline": [30, 30, 30]}
    >>> plan = venus.dask.solve_groups(dd.from_dict(orders, 2), t=25, by="shop").compute()
    >>> plan.sort_index(kind="stable")["id"].tolist()
    [3, 1, 2]
    """
    frame, options = checked(frame), Options(value, deadline, id, dayfirst, decimal)
    limit, shop = _arguments.time_limit(time_limit), (start, due_time, machines, calendar)
    reader, sample = reader_for(frame, t, options, *shop, mark=partial(_place, by))
    solve = partial(_solve, reader, by, limit)
    meta = solve(None, _number(by, 0, sample, [])).iloc[:0]

    graph = Graph(frame, by)
    sizes = graph.tree("sizes", _join, graph.each("size", _size))
    parts = graph.each("number", partial(_number, by), sizes)
    shuffled = graph.frame(parts, _number(by, 0, frame._meta, [])).shuffle(_HASH, ignore_index=True)
    result: dd.DataFrame = shuffled.map_partitions(partial(solve, meta), meta=meta)
    return result


def _place(by: By, part: pd.DataFrame, rows: Array) -> Place:
    return Keys.find(named_columns(part), by).marking(Place(numbers=rows))


def _size(number: int, part: pd.DataFrame) -> list[int]:
    return [len(part)]


def _join(*sizes: list[int]) -> list[int]:
    return list(chain(*sizes))


def _number(by: By, number: int, part: pd.DataFrame, sizes: list[int]) -> pd.DataFrame:
    """Adds each row's position, which a shuffle forgets, and a hash that equal keys share."""
    hashes = np.zeros(len(part), np.uint64)
    for _, column in Keys.find(named_columns(part), by).columns:
        keys = column.native("pandas")
        if keys.dtype.kind in "iuf":
            keys = keys.astype(float) + 0.0
        missing = keys.isna() | keys.isin([""]) if keys.dtype.kind in "OU" else keys.isna()
        hashed = pd.util.hash_pandas_object(keys, index=False).to_numpy()
        hashes = 31 * hashes + np.where(missing, np.uint64(0), hashed)
    rows = sum(sizes[:number]) + np.arange(len(part), dtype=np.int64)
    return part.assign(**{_ROW: rows, _HASH: hashes})


def _solve(
    reader: Reader, by: By, limit: float | None, meta: pd.DataFrame | None, part: pd.DataFrame
) -> pd.DataFrame:
    if meta is not None and not len(part):
        return meta
    part = part.sort_values(_ROW)
    rows, part = part[_ROW].to_numpy(), part.drop(columns=[_ROW, _HASH])
    setup = reader.setup(part, _place(by, part, rows), rows)
    groups = solved(setup, Keys.find(named_columns(part), by), limit)
    firsts = np.repeat(rows[groups._first_rows], groups.summary()["orders"])
    return groups.to_pandas().set_axis(firsts)
