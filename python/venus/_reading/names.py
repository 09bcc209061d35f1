"""Labels, lists of them, and yes or no."""

import contextlib
import json
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import text
from .._base.types import Array
from .._frames import labels
from . import headers
from .source import Source

_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d{1,2})?")
HAS_DATE = re.compile(r"\d[-./]\d\d?[-./]\d|\d\W*[^\W\d]{3,}\W+\d\d|\d, \d{4}")
_DATE = re.compile(r"(\d{1,4})[-./](\d\d?)[-./](\d{1,4})(?:[ t]0?0:00(?::00)?)?")


def flags(source: Source) -> Array:
    """An empty cell means no."""
    cells = source.column.source()
    if isinstance(cells, np.ndarray) and cells.dtype == bool:
        return cells.copy()
    codes, items, firsts = labels.distinct(source.column)
    # Some databases hand over a bit as a byte.
    plain = [item[0] if isinstance(item, bytes) and len(item) == 1 else item for item in items]
    found = [word is not None and _core.yes_or_no(text(labels.key(word))) for word in plain]
    if None in found:
        at = found.index(None)
        raise source.error(firsts[at], f"{items[at]!r} is neither yes nor no; write one of those")
    return np.array(found, bool)[codes]


def dated(source: Source) -> Array:
    """Whether each cell has a date."""
    cells = source.column.source()
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "Mbiuf":
        return np.asarray((cells == cells) & (cells.dtype.kind == "M"))
    codes, items, _ = labels.distinct(source.column)
    return np.array([bool(HAS_DATE.search(str(item))) for item in items], bool)[codes]


def finished(source: Source) -> Array:
    """A yes or no, a status, or the time of finishing. An empty cell means no."""
    is_done = dated(source)
    if len(rows := np.flatnonzero(~is_done & ~_blanks(source))):
        is_done[rows] = _by_status(source.rows(rows))
    return is_done


def unstarted(source: Source) -> Array:
    """Whether each status says that the step has not begun."""
    codes, items, _ = labels.distinct(source.column)
    says = [isinstance(item, str) and headers.fits(text(item), "unstarted") for item in items]
    return np.array(says, bool)[codes]


def _blanks(source: Source) -> Array:
    is_blank = np.ones(len(source.column), bool)
    is_blank[labels.filled(source.column)[0]] = False
    return is_blank


def _by_status(source: Source) -> Array:
    codes, items, firsts = labels.distinct(source.column)
    if not any(isinstance(item, str) for item in items):
        return flags(source)
    statuses = [text(labels.key(item)) for item in items]
    found = list(map(_core.is_done, statuses))
    for at in [at for at, value in enumerate(found) if value is None][:5]:
        if not re.search(r"[^\W\d]{2}", str(items[at])):
            cause = f"{items[at]!r} is no status; write yes, no, or a word such as Finished"
            raise source.error(firsts[at], cause)
        source.warn(
            firsts[at], f"{items[at]!r} is taken to mean not done; if it is, write Finished"
        )
    # SAP confirms a step that is finished, and Odoo an order that is accepted.
    for at in (at for at, status in enumerate(statuses) if headers.fits(status, "confirmed")):
        found[at] = "done" not in map(folded, statuses)
        meaning, other = ("done", "Open") if found[at] else ("not done", "Done")
        doubt = f"{items[at]!r} is taken to mean {meaning}; if that is wrong, write {other}"
        source.warn(firsts[at], doubt)
    return np.array(list(map(bool, found)), bool)[codes]


def turn(label: Any) -> Decimal | None:
    """The value of a step's number, such as `0020` or `Op 20`."""
    own = re.sub(r"(?<=\d),(?=\d{3}(,|$))", "", labels.key(label))
    number = re.fullmatch(r"(?:[^\W\d]{1,9}\W{0,2}|')?(-?\d{1,20}(?:[.,]\d{1,20})?)", own)
    return number and Decimal(number[1].replace(",", "."))


def folded(label: Any) -> str:
    """What two labels share if they differ only in case, spaces or how accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", labels.key(label)).casefold().split())


def doubt_twins(source: Source, keys: list[Any], firsts: Array, noun: str) -> None:
    """Warns if one label may be a slip for another, which would split a route in two."""
    seen = dict[str, Any]()
    for key, row in zip(keys, firsts.tolist(), strict=True):
        if (twin := seen.setdefault(folded(key).rstrip("."), key)) != key:
            cause = f"{key!r} and {twin!r} count as two {noun}; if they are one, write them alike"
            return source.warn(row, cause)


def forms(label: Any) -> set[Any]:
    """What a label may have been, or may become, when a spreadsheet opens and saves it."""
    own = folded(label).removeprefix("'")
    found: set[Any] = {own}
    if date := _DATE.fullmatch(own):
        a, b, c = map(int, date.groups())
        found |= {(a % 100, b, c)} if a > 31 else {(c % 100, a, b), (c % 100, b, a)}
    elif len(own) < 40 and _NUMBER.fullmatch(own):
        for mark, other in ".,", ",.":
            with contextlib.suppress(InvalidOperation):
                found.add(Decimal(own.replace(other, "").replace(mark, ".")))
    elif len(own) > 3 and (truth := _core.yes_or_no(text(own))) is not None:
        found.add(("flag", truth))
    return found


class Index:
    """Finds a label among `known` ones: as written, or else by a form that only one of them has."""

    def __init__(self, known: Iterable[Any]) -> None:
        self.places = {labels.key(label): at for at, label in enumerate(known)}
        self._loose: dict[Any, set[int]] | None = None

    def find(self, label: Any) -> int | None:
        if (key := labels.key(label)) in self.places:
            return self.places[key]
        if self._loose is None:
            self._loose = {}
            for known, at in self.places.items():
                for form in forms(known):
                    self._loose.setdefault(form, set()).add(at)
        found = self._loose.get(folded(label))
        found = found or {at for form in forms(label) for at in self._loose.get(form, ())}
        return min(found) if len(found) == 1 else None


def listed(item: Any, is_known: Callable[[str], bool]) -> list[Any]:
    """The labels in a cell: a list, one that was printed, or text with signs between them."""
    if isinstance(item, tuple | frozenset):
        return list(item)
    if not isinstance(item, str) or is_known(item):
        return [item]
    own = item.strip()
    if own[0] + own[-1] in ("[]", "()", "{}"):
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(found := json.loads(own), list) and "\\" in own:
                return list(map(str, found))
        own = own[1:-1]
        quoted = re.findall(r"""(['"])(.*?)\1""", own)
        if quoted and not re.sub(r"""(['"]).*?\1|np\.str_|[\s,()]""", "", own):
            return [name for _, name in quoted]
    return _split(
        own, ["[\r\n]", "[,;|]", r"[/\\+&]|\s(?:or|and|oder|und|ou|sau)\s", r"\s"], is_known
    )


def _split(own: str, signs: list[str], is_known: Callable[[str], bool]) -> list[str]:
    """By the plainest signs first, so that a name may hold the others."""
    own = own.strip().strip('"')
    if not own or not signs or is_known(own):
        return [own] * bool(own)
    parts = [name for part in re.split(signs[0], own) for name in _split(part, signs[1:], is_known)]
    return parts if len(signs) > 1 or all(map(is_known, parts)) else [own]
