"""Reads every partition as the whole frame would be read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.dataframe.utils import meta_nonempty

from .. import _core
from .._base import arguments
from .._base.messages import Place
from .._base.types import Array, Duration
from .._book import derived, doubts
from .._book.orders import Orders
from .._book.roles import Roles
from .._case import durations
from .._case.case import Case
from .._case.terms import is_one_charge
from .._core import InputError
from .._frames.columns import ArrayColumn, as_column
from .._frames.inputs import named_columns
from .._options.options import PER_ORDER, PER_STEP, ROUTED, Options
from .._reading import formulas, headers
from .._reading.content import Content
from .._shop.shop import Shop

# A sample has this many rows from all over the frame, beside those that are unlike any before.
_USUAL_ROWS = 40


@dataclass(frozen=True)
class Reader:
    options: Options
    t: Duration
    shop: Shop
    witnesses: dict[int, "pd.Series[Any]"]
    """For each column, rows that settle date order, decimal mark, zone and type."""

    def quiet(self) -> "Reader":
        return replace(self, options=self.options.quiet())

    def case(self, part: pd.DataFrame, place: Place, rows: Array | None = None) -> Case:
        """`rows` are the positions in the whole frame, which default ids come from."""
        columns = named_columns(part)
        for at, extra in self.witnesses.items():
            name = columns[at][0]
            columns[at] = name, as_column(stack([part.iloc[:, at], extra]), name)
        if self.witnesses and place.numbers is not None:
            place = replace(place, numbers=np.append(place.numbers, extra.index))
        case = Case.of(
            Orders._of_columns(columns, self.options, place),
            self.t,
            self.options,
            self.shop,
            is_part=True,
        )
        if self.witnesses:
            case = case.take(np.arange(len(part), dtype=np.uint32))
        ids = ArrayColumn(rows + 1) if rows is not None and not case.orders._names[2] else None
        case.orders = case.orders._changed(place=place, ids=ids or case.orders._ids)
        return case


def reader_for(
    frame: dd.DataFrame, t: Duration, options: Options, mark: Callable[..., Place]
) -> tuple[Reader, pd.DataFrame]:
    """A reader, and a few rows from which to learn the types of a result.

    `mark` gives the place of such rows.
    """
    if options.is_routed:
        named = (
            option for option in (*ROUTED, "penalty_per") if options.given.get(option) is not None
        )
        raise InputError(
            f"`{next(named)}` ties rows to each other, so partitions cannot be read apart; use "
            "venus.dask.solve_groups, or compute the frame and use venus.solve"
        )
    names, times = list(map(str, frame.columns)), t.values() if isinstance(t, Mapping) else [t]
    terms = [(option, getattr(options, option)) for option in PER_ORDER]
    refuse_sequences(t, options)
    meta = derived.with_derived(named_columns(frame._meta), options, Place())
    names = [name for name, _ in meta]
    value, deadline, *_ = found = Roles.find(meta, options, Place())
    own = found.factors + [
        at for time in times if isinstance(time, str) for at in durations.positions(names, time)
    ]
    for option, given in terms:
        if given is not None and not (option == "penalty" and is_one_charge(names, given)):
            own.append(_core.find_column(names, str(given), option))
    if value >= len(frame.columns) and not options.has_one_value:
        own += formulas.columns(formulas.parse(names[value], names[: len(frame.columns)], "value"))
    names = names[: len(frame.columns)]
    read = [at for at in (value, *deadline, *own) if at is not None and at < len(names)]
    kinds = {at: frame.dtypes.iloc[at].kind for at in read}
    text = [at for at in read if kinds[at] not in "iufmM"]
    # The error for a missing start quotes a real deadline.
    surveyed = bool(text) or (options.start is None and "M" in kinds.values())
    # A made-up row has no valid date in parts, and no valid terms.
    surveyed |= len(deadline) > 1 or any(given is not None for _, given in terms)
    # Whether numbers are dates has to be settled once, for all partitions.
    surveyed |= kinds[deadline[0] or 0] in "iuf" and headers.says(names[deadline[0] or 0], "date")
    text += [at for at, name in enumerate(names) if surveyed and headers.says(name, "currency")]
    sample = survey(frame, text) if surveyed else meta_nonempty(frame._meta).iloc[:1]
    # Doubts are voiced once, from the sample, or else by each partition that has cause.
    first = options if surveyed else options.quiet()
    book = Orders._of_columns(named_columns(sample), first, mark(sample, sample.index.to_numpy()))
    if not surveyed:
        # A worker's warning reaches only its log, and names alone are enough for these.
        doubts.voice(
            derived.with_derived(named_columns(sample), first, Place()),
            found,
            options,
            Place(),
            "M" in kinds.values(),
        )
    shop = Case.of(book, t, first).shop
    options = options.quiet(deadline_format=book._habits.format) if surveyed else options
    witnesses = {at: sample.iloc[:, at] for at in range(len(names)) if surveyed}
    return Reader(options, t, shop, witnesses), sample


def refuse_sequences(t: Duration, options: Options) -> None:
    times = t.values() if isinstance(t, Mapping) else [t]
    terms = [(option, getattr(options, option)) for option in (*PER_ORDER, *PER_STEP)]
    for option, given in [*(("t", time) for time in times), *terms]:
        if arguments.is_sequence(given):
            raise InputError(f"`{option}` cannot be a sequence here; give a column's name")


def survey(frame: dd.DataFrame, text: list[int]) -> pd.DataFrame:
    """The witnesses of the whole frame, indexed by their positions in it."""
    parts = dask.compute(*(dask.delayed(_witnesses)(part, text) for part in frame.to_delayed()))
    firsts = np.cumsum([0, *(count for _, count in parts)])
    found: pd.DataFrame = stack(
        [rows.set_axis(rows.index + at) for (rows, _), at in zip(parts, firsts, strict=False)]
    )
    return found.take(_witnesses(found, text)[0].index.to_numpy())


def _witnesses(part: pd.DataFrame, text: list[int]) -> tuple[pd.DataFrame, int]:
    columns = named_columns(part)
    first = np.linspace(0, len(part) - 1, min(_USUAL_ROWS, len(part))).astype(int).tolist()
    rows = sorted(set(first).union(*(Content(columns[at][1]).witnesses() for at in text)))
    return part.iloc[rows].set_axis(np.array(rows, np.int64)), len(part)


def stack(parts: list[Any]) -> Any:
    """One frame or series below another. Categories are joined, and empty parts set no type."""
    return dd.methods.concat([part for part in parts if len(part)] or parts[:1])
