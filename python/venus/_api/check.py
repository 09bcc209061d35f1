"""Tells how a book would be read, and every fault in it, without solving it."""

import contextlib
import re
import time
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import arguments
from .._base.messages import MENTIONS, Mention
from .._base.types import Array, Duration, OrdersLike
from .._book import book, derived
from .._book.orders import Orders
from .._book.roles import Roles
from .._case import previous
from .._case.case import Case
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, as_column, objects
from .._frames.table import Table
from .._io.files import Contents
from .._options.options import OPTIONS, PER_ORDER, PER_STEP, Options, SolveKeywords, takes
from .._reading import formulas, headers, rates, tables

if TYPE_CHECKING:
    from typing_extensions import Unpack

_SECONDS = 20
"""For which faulty rows are set aside one kind after another, to find the next."""
_FRAME = "dayfirst decimal id units start due_time calendar machines step routing routing_on done"
_AT_CENTRES = "needs setup_needs running_on size setup"
_ALONE = "release must wait after pin send_ahead parts spread fee cap"
_TOGETHER = {
    "value": "value after parts",
    "deadline": "deadline deadline_format default_deadline after parts",
    "t": "t at centres",
    "at": "at centres allowed",
    "family": "family changeover at centres",
    "materials": "materials stock",
    "penalty": "penalty penalty_per",
    "latest": "latest deadline deadline_format default_deadline after parts",
}
_TOGETHER = {option: option for option in _ALONE.split()} | _TOGETHER
_TOGETHER |= {option: f"{option} at centres" for option in _AT_CENTRES.split()}
"""Each is tried with these alone, so that no fault hides another."""
_ABOUT_ROWS = re.compile("disagree|running|circle|too large|no such|divi|twice|never meet")
"""These faults are not of a cell's text, so the same text elsewhere may be sound."""


class Finding(NamedTuple):
    table: str
    column: str | None
    row: int | None
    id: Any
    role: str | None
    unit: str | None
    level: str
    remark: str


@takes(SolveKeywords)
def check(orders: OrdersLike, t: Duration, **keywords: "Unpack[SolveKeywords]") -> Table:
    """Tell how every column would be read, and every fault at once. It neither solves nor raises.

    `level` is "note", "warning" or "error". `row` counts as the errors of `solve` do.

    >>> orders = {"id": ["A", "B"], "value": [90, "?"], "deadline": [8, 9], "Min": ["x", 30]}
    >>> found = venus.check(orders, "Min")
    >>> found["id"][found["level"] == "error"].tolist()
    ['B', 'A']
    """
    unknown = sorted(keywords.keys() - OPTIONS.keys())
    if unknown:
        raise TypeError(f"check() got an unexpected keyword argument {unknown[0]!r}")
    mentions = dict[str, Mention]()
    token = MENTIONS.set(mentions)
    try:
        found = _Checker(orders, t, dict(keywords), mentions).findings()
    finally:
        MENTIONS.reset(token)
    cells = zip(*found, strict=True) if found else [()] * len(Finding._fields)
    return Table(
        {
            name: ArrayColumn(objects(list(own)))
            for name, own in zip(Finding._fields, cells, strict=True)
        }
    )


def _options(given: dict[str, Any]) -> Options:
    return Options({name: item for name, item in given.items() if name != "t"})


class _Checker:
    def __init__(
        self, orders: Any, t: Any, given: dict[str, Any], mentions: dict[str, Mention]
    ) -> None:
        self.orders, self.given, self.mentions = orders, given | {"t": t}, mentions
        self.found, self.until = dict[Any, Finding](), time.monotonic() + _SECONDS
        self.book: Contents | None = None
        self.ids: list[Any] = []
        self.roles = dict[str, list[str]]()
        self.set_aside = set[str]()

    def findings(self) -> list[Finding]:
        self._attempt(self._open)
        if self.book is None:
            return list(self.found.values())
        faulty = np.zeros(len(self.ids), bool)
        for option, together in _TOGETHER.items():
            if option in ("value", "deadline", "t") or self.given.get(option) is not None:
                faulty |= self._sift(self._only(together.split()), np.zeros_like(faulty))
        if not any(
            finding.level == "error" and finding.row is None for finding in self.found.values()
        ):
            self._sift(self.given, faulty)
        return [*self._notes(), *self.found.values()]

    def _open(self) -> None:
        """Reads the file, even if its header lacks a role."""
        options = _options(self.given)
        try:
            found = book.contents(self.orders, options, self.given["t"])
        except InputError as error:
            self._record("error", str(error))
            try:
                found = book.contents(self.orders, Options(options.given | {"value": 1}), None)
            except InputError:
                names = [option for option in (options.step, options.at) if isinstance(option, str)]
                found = tables.read(self.orders, "orders", [("names", names)], options.decimal)
        if isinstance(found, Orders):
            id, value, deadline = list(found._columns().items())[:3]
            parts = zip(found._names, (value, deadline, id), strict=True)
            own = [(name or role, column) for name, (role, column) in parts]
            names = [name for name, _ in own]
            roles = dict(zip(("value", "deadline", "id"), names, strict=True))
            self.given = {"start": found._start} | self.given | roles
            found = Contents(own + found._others, found._place)
        self.book, count = found, len(found.columns[0][1]) if found.columns else 0
        self.ids = list(range(1, count + 1))
        self._attempt(self._find_roles)

    def _find_roles(self) -> None:
        assert self.book
        options, columns = _options(self._only([])), self._columns()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            columns = derived.with_derived(columns, options, self.book.place)
            at = Roles.find(columns, options, self.book.place).id
            at = book.ids_among(columns, options) if at is None else at
        if at is not None:
            self.ids = labels.items(columns[at][1].as_ids())
            self.roles[columns[at][0]] = ["id"]
        for place, role in enumerate(("value", "deadline")):
            with contextlib.suppress(InputError, TypeError):
                own = _options(self._only([role]))
                named = derived.with_derived(self._columns(), own, self.book.place)
                found = Roles.find(named, own, self.book.place)
                self.roles[named[(found.value, found.deadline[0] or 0)[place]][0]] = [role]

    def _columns(self, rows: Array | None = None) -> Any:
        """With stand-ins for the roles that are not being tried."""
        assert self.book
        own = (
            self.book.columns
            if rows is None
            else [(n, labels.repeated(column, rows)) for n, column in self.book.columns]
        )
        return [
            *own,
            ("~", as_column(np.zeros(len(self.ids if rows is None else rows), np.int64), "~")),
        ]

    def _only(self, together: list[str]) -> dict[str, Any]:
        kept = {k: value for k, value in self.given.items() if k in together or k in _FRAME.split()}
        stand_ins = {"t": 1, "value": 1, "deadline": "~", "deadline_format": "hours"}
        if "deadline" in together:
            del stand_ins["deadline_format"]
        else:
            kept.pop("due_time", None)
        if kept.keys().isdisjoint(("at", "needs", "setup_needs")):
            kept.pop("centres", None)
        if "materials" not in together and "routing" not in kept:
            kept.pop("routing_on", None)
        return kept | {k: stand_in for k, stand_in in stand_ins.items() if k not in together}

    def _sift(self, given: dict[str, Any], faulty: Array) -> Array:
        """Reads the book again and again, each time without the orders found faulty so far."""
        faulty = faulty.copy()
        while len(faulty) == 0 or not faulty.all():
            rows = np.flatnonzero(~faulty)
            self.set_aside = {labels.key(self.ids[row]) for row in np.flatnonzero(faulty)}
            bad = self._attempt(lambda: self._read(given, rows))  # noqa: B023
            if not set(bad) - set(np.flatnonzero(faulty).tolist()):
                break
            if time.monotonic() > self.until:
                self._record(
                    "error",
                    "there are more faults than could be listed; correct these, and check again",
                )
                break
            keys = {labels.key(self.ids[row]) for row in bad}
            faulty |= np.array([labels.key(id) in keys for id in self.ids], bool)
        return faulty

    def _read(self, given: dict[str, Any], rows: Array) -> None:
        assert self.book
        is_whole, count = len(rows) == len(self.ids), len(self.ids)

        def part(option: str, item: Any) -> Any:
            is_by_row = option in ("t", *PER_ORDER, *PER_STEP) and arguments.is_sequence(item)
            return objects(list(item))[rows].tolist() if is_by_row and len(item) == count else item

        own = {option: part(option, item) for option, item in given.items()}
        t, options = own["t"], _options(own)
        columns = self._columns(rows)[: None if options.deadline == "~" else -1]
        orders = book.of_columns(columns, options, t, self.book.place.of(rows))
        case = Case.of(orders, t, options, is_part=not is_whole or given is not self.given)
        if options.previous is not None:
            previous.following(case, options)

    def _attempt(self, work: Callable[[], None]) -> list[int]:
        """The rows of the book that are at fault."""
        rows = list[int]()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                work()
            except (InputError, TypeError, OSError, ImportError) as error:
                rows = [
                    row for line in str(error).splitlines() for row in self._record("error", line)
                ]
        for warning in caught:
            self._record("warning", str(warning.message))
        return rows

    def _record(self, level: str, message: str) -> list[int]:
        message = re.sub(r'(, "[~1]")+$', "", message)  # The stand-ins are no columns of the book.
        where = max(
            (mention for mention in self.mentions if message.startswith(f"{mention}: ")),
            key=len,
            default=None,
        )
        if where is None:
            option = re.search(r"`(\w+)`", message)
            self.found.setdefault(
                message.split("; the columns")[0],
                Finding("orders", None, None, None, option and option[1], None, level, message),
            )
            return []
        (file, sheet, column, numbers), remark = self.mentions[where], message[len(where) + 2 :]
        is_book = self.book is not None and (file, sheet) == (
            self.book.place.file,
            self.book.place.sheet,
        )
        table = "orders" if is_book else self._table_of(file, sheet)
        rows = self._rows(numbers, column, remark, level) if is_book else []
        role = ", ".join(self._roles_of(column)) or None
        if "there is no order" in remark and self._names_one_set_aside(column, rows):
            return rows
        ids = {self._number(row): self.ids[row] for row in rows}
        for number, id in (ids if is_book else dict.fromkeys(numbers)).items():
            self.found.setdefault(
                (table, column, number, level),
                Finding(table, column, number, id, role, None, level, remark),
            )
        return rows

    def _names_one_set_aside(self, column: str | None, rows: list[int]) -> bool:
        """Then the row is faulty only through that order, whose own fault is listed."""
        own = dict(self.book.columns).get(column or "") if self.book else None
        cells = [] if own is None else [labels.key(labels.at(own, row)) for row in rows[:1]]
        return any(id in cell for cell in cells for id in self.set_aside)

    def _table_of(self, file: str | None, sheet: str | None) -> str:
        given = (
            name
            for name in ("centres", "routing", "materials", "stock", "changeover", "previous")
            if file in (f"`{name}`", str(self.given.get(name))[:4096])
        )
        return ", ".join(filter(None, [next(given, file), sheet]))

    def _number(self, row: int) -> int:
        assert self.book
        return row if self.book.place.numbers is None else int(self.book.place.numbers[row])

    def _rows(self, numbers: list[int], column: str | None, remark: str, level: str) -> list[int]:
        """Those named, and any others that have the same faulty cell."""
        assert self.book
        known, own = self.book.place.numbers, dict(self.book.columns).get(column or "")
        rows = np.array(numbers) if known is None else np.flatnonzero(np.isin(known, numbers))
        if own is None or level != "error" or _ABOUT_ROWS.search(remark):
            return list(rows.tolist())
        codes, items, _ = labels.distinct(own)
        alike = [code for code in codes[rows].tolist() if items[code] is not None]
        return list(np.union1d(rows, np.flatnonzero(np.isin(codes, alike))).tolist())

    def _roles_of(self, column: str | None) -> list[str]:
        names = [name for name, _ in self.book.columns] if self.book else []
        found = list(self.roles.get(column or "", []))
        for option in ("t", "value", "deadline", "id", "routing_on", *PER_ORDER, *PER_STEP):
            given = self.given.get(option)
            is_several = isinstance(given, list | tuple) and option in ("id", "routing_on")
            texts: Any = given if is_several else [given]
            for text in (text for text in texts if isinstance(text, str)):
                with contextlib.suppress(InputError):
                    used = formulas.columns(formulas.parse(text, names, option))
                    found += [option] * (column in [names[at] for at in used])
        return list(dict.fromkeys(found))

    def _notes(self) -> Iterator[Finding]:
        assert self.book
        units = self.given.get("units")
        stated = units if isinstance(units, dict) else {}
        for name, column in self.book.columns:
            roles, unit = self._roles_of(name), None
            roles += ["units"] * (name in stated.values())
            if {"t", "setup", "wait"} & set(roles):
                plain, special = headers.unit(name, column.unit, "duration"), rates.special(name)
                is_alone = any(
                    isinstance(it := self.given.get(k), str) and it == name
                    for k in ("t", "setup", "wait")
                )
                unit = (
                    stated.get(name)
                    or (special and special.name)
                    or (plain and plain.name)
                    or ("hours" if is_alone else None)
                )
            remark = (
                f"read as {' and '.join(roles)}" + f", in {unit}" * bool(unit)
                if roles
                else "not used; it comes along into the plan"
            )
            yield Finding(
                "orders", name, None, None, ", ".join(roles) or None, unit, "note", remark
            )
