"""One pass over a book: finds the roles, reads each column by its kind, and voices the doubts."""

from collections.abc import Mapping
from typing import NamedTuple

from .. import _core
from .._base.messages import Place, Reading
from .._core import InputError
from .._frames.columns import Column, CountColumn
from .._frames.inputs import Named
from .._options.options import Options
from .._reading import money, times
from .._reading.source import Habits, Source, Style
from . import derived, doubts
from .roles import Roles
from .steps import Keys, Steps

CONTEST_START = "2020-01-01"
NOWHERE = Place()


class Fields(NamedTuple):
    """What `Orders` are made of."""

    values: _core.Values
    deadlines: _core.Times
    ids: Column
    others: Named
    names: tuple[str, str, str | None] = ("value", "deadline", None)
    """What the input called the value, the deadline and the id."""
    start: str | None = None
    place: Place = NOWHERE
    remarks: tuple[str, ...] = ()
    """How the deadlines were read."""
    habits: Habits = Habits()
    steps: Steps | None = None
    is_doubted: bool = False
    """Whether the deadlines have had a warning."""
    units: Mapping[str, str] = {}
    """Those that were given with the file."""


def read(
    columns: Named, options: Options, place: Place = NOWHERE, steps: Steps | None = None
) -> Fields:
    if options.names != (None, None, None):
        columns = derived.with_derived(columns, options, place)
    names, roles = [name for name, _ in columns], Roles.find(columns, options, place)
    if (count := len(columns[0][1])) > 1_000_000:
        _core.ensure_memory(32 * count)
    style = Style(options.dayfirst, options.decimal, is_quiet=options.is_quiet)
    if options.units:
        style = style._replace(units=derived.units(options, names, is_strict=False))

    def source(at: int, role: str | None, beside: Keys = ()) -> Source:
        own = Source(*columns[at], place, style, beside=beside)
        return steps.of_orders(own, role) if steps else own

    factors = [source(at, "value") for at in roles.factors or [roles.value]]
    values = money.product(factors)

    due, role = roles.deadline[0] or 0, "deadline" if options.default_deadline is None else None
    beside = times.clocks(names[due], columns) if len(columns) > 2 else []
    reader = times.Reader(source(due, role, beside), "deadline", options.deadline_format)
    if len(roles.deadline) == 1:
        deadlines, start = _deadlines(reader, options), None
    else:
        deadlines = _of_days([None if at is None else source(at, role) for at in roles.deadline])
        start = CONTEST_START if roles.deadline[3] is None else None

    if names != ["value", "deadline"] and not options.is_quiet:
        doubts.voice(columns, roles, options, place, "hours" not in deadlines.scale)
    dayfirst = reader.source.content.day_order() if style.dayfirst is None else style.dayfirst
    decimal = style.decimal or factors[0].content.decimal_mark()
    used = {None if roles.factors else roles.value, roles.id, *roles.deadline}
    worth = " * ".join([str(factor.name) for factor in factors])
    return Fields(
        values,
        deadlines,
        CountColumn(count) if roles.id is None else columns[roles.id][1].as_ids(),
        [(name, column.owned()) for at, (name, column) in enumerate(columns) if at not in used],
        (worth, names[due], None if roles.id is None else names[roles.id]),
        start,
        place,
        tuple(reader.remarks),
        Habits(dayfirst, decimal, reader.format),
        is_doubted=reader.is_doubted,
        units=options.units or {},
    )


def _deadlines(reader: times.Reader, options: Options) -> _core.Times:
    try:
        return reader.read(options.default_deadline)
    except InputError as error:
        remedy = ", or pass `default_deadline`" * ("the time is missing" in str(error))
        raise InputError(f"{error}{remedy}") from None


def _of_days(parts: list[Source | None]) -> _core.Times:
    """From the day and the month, and perhaps the hour and the year."""
    day, month, *others = parts
    assert day
    assert month
    with Reading(day.place):
        hour, year = (None if other is None else other.content.cells for other in others)
        return _core.Times.from_parts(day.content.cells, month.content.cells, hour, year)
