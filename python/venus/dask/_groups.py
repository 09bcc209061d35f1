"""Many books, shuffled so that each is whole on one worker."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import dask.dataframe as dd
import numpy as np
import pandas as pd

from .._api.groups import Keys, solved
from .._base.messages import Place
from .._base.types import Array, Duration
from .._case.routes import NO_TIME
from .._frames.columns import ArrayColumn, CodedColumn, objects
from .._frames.inputs import named_columns
from .._frames.table import as_frame, joined
from .._options.machine import Machine
from .._options.options import Keywords, Options, Settings, takes
from ._graph import Graph, checked
from ._linked import LinkedReader, first_group
from ._reader import Reader, reader_for

if TYPE_CHECKING:
    from typing_extensions import Unpack


_ROW, _HASH = "__venus_row__", "__venus_hash__"
By = str | Sequence[str]


@takes(Keywords)
def solve_groups(
    frame: dd.DataFrame,
    t: Duration,
    by: By,
    **keywords: "Unpack[Keywords]",
) -> dd.DataFrame:
    """Solve an independent book for each key. Each book must fit on one worker.

    The lazy result has the rows of `venus.solve_groups(...).to_pandas()`. Each group is whole and
    in running sequence. Groups come in any order; the index is the position of the group's first
    input row, so a stable `sort_index` puts them in order of first appearance. Where the options
    can leave a group unproven, each row ends with its group's `status` and `lower_bound`.

    >>> import dask.dataframe as dd
    >>> orders = {"shop": ["A", "B", "A"], "value": [70, 50, 90], "deadline": [30, 30, 30]}
    >>> plan = venus.dask.solve_groups(dd.from_dict(orders, 2), t=25, by="shop").compute()
    >>> plan.sort_index(kind="stable")["id"].tolist()
    [3, 1, 2]
    """
    frame, options = checked(frame), Options(keywords, solve_groups)
    reader: Reader | LinkedReader
    if options.is_routed or _has_special_machines(options.machines):
        reader, sample = LinkedReader.of(frame, t, by, options), first_group(frame, by)
        reader = reader.starting_as(reader.read(sample, np.arange(len(sample)))[0])
    else:
        reader, sample = reader_for(frame, t, options, partial(_place, by))
    is_open = isinstance(reader, LinkedReader) or _may_be_unproven(reader, sample)
    solve = partial(_solve, reader, by, options.settings(), is_open)
    meta = solve(None, _number(by, 0, sample, [])).iloc[:0]

    graph = Graph(frame, by)
    sizes = graph.tree("sizes", _join, graph.each("size", _size))
    parts = graph.each("number", partial(_number, by), sizes)
    shuffled = graph.frame(parts, _number(by, 0, frame._meta, [])).shuffle(_HASH, ignore_index=True)
    result: dd.DataFrame = shuffled.map_partitions(partial(solve, meta), meta=meta)
    return result


def _has_special_machines(given: Any) -> bool:
    own = (
        given.values()
        if isinstance(given, Mapping)
        else given
        if isinstance(given, list | tuple)
        else ()
    )
    return any(
        isinstance(machine, Machine) and (machine.capacity or not machine.pauses) for machine in own
    )


def _place(by: By, part: pd.DataFrame, rows: Array) -> Place:
    return Keys.find(named_columns(part), by).marking(Place(numbers=rows))


def _may_be_unproven(reader: Reader, sample: pd.DataFrame) -> bool:
    """A lazy frame's columns are fixed before any group is solved, so they follow the options."""
    options, case = reader.options, reader.quiet().case(sample, Place())
    terms = (options.release, options.allowed, options.penalty, options.changeover)
    if any(term is not None for term in terms) or isinstance(case.durations, list):
        return True
    is_hurried = not options.given.keys().isdisjoint(("time_limit", "gap"))
    is_open = case.shop.machine_count > 1 or options.must is not None or is_hurried
    return is_open and not isinstance(case.durations, int)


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
    reader: Reader | LinkedReader,
    by: By,
    settings: Settings,
    with_status: bool,
    meta: pd.DataFrame | None,
    part: pd.DataFrame,
) -> pd.DataFrame:
    if meta is not None and not len(part):
        return meta
    part = part.sort_values(_ROW)
    rows, part = part[_ROW].to_numpy(), part.drop(columns=[_ROW, _HASH])
    reader = reader.quiet() if meta is None else reader
    if isinstance(reader, LinkedReader):
        case, keys, rows = reader.read(part, rows)
    else:
        case, keys = (
            reader.case(part, _place(by, part, rows), rows),
            Keys.find(named_columns(part), by),
        )
    if meta is None:
        # Only the columns are wanted, and these few rows need not keep their promises.
        routes = case.terms.routes and replace(case.terms.routes, pin=np.full(len(rows), NO_TIME))
        case = case.with_terms(replace(case.terms, must=None, routes=routes))
        settings = settings._replace(effort=0) if routes else settings
    groups = solved(case, keys, settings)
    counts, *_, optimal, bounds = groups._core.summary()
    columns = groups._columns()
    if routes := case.terms.routes:
        counts = np.array(
            [(~routes.done[groups._grouping.rows(at)]).sum() for at in range(len(groups))], np.int64
        )
    if with_status:
        statuses = CodedColumn(
            objects(["feasible", "optimal"]), optimal.view(np.uint8).repeat(counts)
        )
        proofs = [("status", statuses), ("lower_bound", ArrayColumn(bounds.repeat(counts)))]
        columns = joined(dict(proofs), columns.items())
        columns |= {name: columns.pop(name) for name, _ in proofs}
    table: pd.DataFrame = as_frame(columns, "pandas")
    return table.set_axis(np.repeat(rows[groups._first_rows], counts))
