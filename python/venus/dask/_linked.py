"""Groups whose rows are tied to each other. Only whole groups can be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import dask.dataframe as dd
import pandas as pd

from .._api import groups
from .._base.messages import Place
from .._base.types import Array, Duration
from .._book import derived
from .._book.roles import Roles
from .._case.call import fixed_start
from .._case.case import Case
from .._frames import labels
from .._frames.columns import ArrayColumn
from .._frames.inputs import named_columns
from .._io.files import Contents
from .._options.options import Options
from .._reading.content import Content
from ._reader import refuse_sequences, survey


@dataclass(frozen=True)
class LinkedReader:
    options: Options
    t: Duration
    by: str | Sequence[str]

    @classmethod
    def of(
        cls, frame: dd.DataFrame, t: Duration, by: str | Sequence[str], options: Options
    ) -> "LinkedReader":
        """Date order and decimal mark are settled once, for all groups."""
        refuse_sequences(t, options)
        text = [at for at, kind in enumerate(frame.dtypes) if kind.kind not in "iufmMb"]
        used = " ".join(
            str(value) for value in (t, *options.given.values()) if isinstance(value, str)
        )
        found = dict[str, set[object]](dayfirst=set(), decimal=set())
        for name, column in named_columns(survey(frame, text)):
            content = Content(labels.filled(column)[1])
            if content.kind in "OU":
                found["dayfirst"].add(content.day_order())
                found["decimal"].add(
                    content.decimal_mark()
                    if name in used or name == _value(frame, options)
                    else None
                )
        settled = {
            name: (own - {None}).pop() for name, own in found.items() if len(own - {None}) == 1
        }
        return cls(
            Options(
                settled | {k: value for k, value in options.given.items() if value is not None}
            ),
            t,
            by,
        )

    def quiet(self) -> "LinkedReader":
        return replace(self, options=self.options.quiet())

    def read(self, part: pd.DataFrame, rows: Array) -> tuple[Case, groups.Keys, Array]:
        """The case, its keys, and each of its rows' position in the whole frame."""
        options = Options(self.options.given)
        options.is_quiet = self.options.is_quiet
        orders, keys = groups.read(
            Contents(named_columns(part), Place(numbers=rows)), self.by, options, self.t
        )
        rows = rows if orders._place.numbers is None else orders._place.numbers
        if not orders._names[2]:
            orders = orders._changed(ids=ArrayColumn(rows + 1))
        return Case.of(orders, self.t, options, is_part=True), keys.repeated(orders), rows

    def starting_as(self, case: Case) -> "LinkedReader":
        """Every group has the same "now"."""
        return replace(
            self, options=Options(self.options.given | fixed_start(self.options, case.shop))
        )


def _value(frame: dd.DataFrame, options: Options) -> str:
    columns = derived.with_derived(named_columns(frame._meta), options, Place())
    return columns[Roles.find(columns, options, Place()).value][0]


def first_group(frame: dd.DataFrame, by: str | Sequence[str]) -> pd.DataFrame:
    """The rows from which to learn the types of a result."""
    head: pd.DataFrame = frame.head(1, npartitions=-1)
    for name, _ in groups.Keys.find(named_columns(head), by).columns if len(head) else ():
        key = head[name].iloc[0]
        frame = frame[frame[name].isna() if pd.isna(key) else frame[name] == key]
    found: pd.DataFrame = frame.compute()
    return found
