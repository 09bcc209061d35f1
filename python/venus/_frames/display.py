"""The first and last rows of a table, as text or HTML."""

import datetime as dt
import html
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.messages import printable
from .._base.types import Array
from .columns import ArrayColumn, Column

_WHOLE, _EDGE, _MOST_COLUMNS, _LONGEST = 12, 5, 12, 40
_NO_SECONDS = re.compile(r"( \d\d:\d\d):00(?!\.)")
# Only greys with transparency, so that the page's own colours show in either theme.
_RULE = "1px solid rgba(128,128,128,.35)"
_TABLE = "border-collapse:collapse;color:inherit;font-size:.95em;font-variant-numeric:tabular-nums"
_CELL = "padding:2px 10px;white-space:nowrap;background:none;color:inherit"


class Preview:
    """Formats only the rows that it shows, so its cost does not depend on the table's size."""

    def __init__(
        self, count: int, part: Callable[[int, int], dict[str, Column]], *, whole: bool = False
    ) -> None:
        whole |= count <= _WHOLE
        spans = [(0, count)] if whole else [(0, _EDGE), (count - _EDGE, count)]
        parts = [part(*span) for span in spans]
        self.names = [label(name) for name in parts[0]][:_MOST_COLUMNS]
        # Both ends are formatted as one, so that they agree on their decimals.
        shown = [_stacked([part[name] for part in parts]) for name in parts[0]][:_MOST_COLUMNS]
        self.rows = [list(row) for row in zip(*map(texts, shown), strict=True)]
        if not whole:
            self.rows.insert(_EDGE, ["…"] * len(shown))
        self.numeric = [column.array().dtype.kind in "iuf" for column in shown]
        hidden = len(parts[0]) - len(self.names)
        notes = [counted(count, "row")] if not whole else []
        self.note = ", ".join(notes + [counted(hidden, "more column")] * (hidden > 0))

    def text(self) -> str:
        rows = [self.names, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = [str.rjust if numeric else str.ljust for numeric in self.numeric]
        lines = [
            "  ".join(pad(cell, n) for pad, cell, n in zip(sides, row, widths, strict=True))
            for row in rows
        ]
        return "\n".join([*map(str.rstrip, lines), *([f"[{self.note}]"] if self.note else [])])

    def html(
        self, facts: Iterable[tuple[str, str]] = (), sources: Sequence[str] = (), advice: str = ""
    ) -> str:
        def row(cells: list[str], tag: str, style: str = "") -> str:
            sides = ["right" if numeric else "left" for numeric in self.numeric]
            return "".join(
                f'<{tag} style="{_CELL};text-align:{side}{style}">{escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=True)
            )

        head = "".join(
            f'<div><div style="font-size:.85em;opacity:.75">{name}</div>'
            f'<div style="font-size:1.25em;font-weight:600">{escape(fact)}</div></div>'
            for name, fact in facts
        )
        note = " · ".join(filter(None, [self.note, escape(origin(sources)), escape(advice)]))
        body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in self.rows)
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
            f'<div style="display:flex;flex-wrap:wrap;gap:4px 28px;margin:0 10px 8px">{head}</div>'
            f'<table style="{_TABLE}">'
            f"<thead><tr>{row(self.names, 'th', f';border-bottom:{_RULE}')}</tr></thead>"
            f"<tbody>{body}</tbody></table>"
            f'<div style="font-size:.85em;opacity:.75;margin:4px 10px">{note}</div></div>'
        )


def origin(sources: Sequence[str]) -> str:
    return printable(f"Read from {', '.join(sources)}") if sources else ""


def _stacked(parts: list[Column]) -> Column:
    arrays = [part.array() for part in parts]
    if len({array.dtype.kind for array in arrays}) > 1:
        arrays = [array.astype(object) for array in arrays]
    return ArrayColumn(np.concatenate(arrays), parts[0].zone)


def escape(text: str) -> str:
    """Text that is neither markup nor mathematics, between tags."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def texts(column: Column, longest: int | None = _LONGEST) -> list[str]:
    """Each item of a short column, as a person would write it."""
    data = column.array()
    if data.dtype.kind == "M":
        stamps = [text or "" for text in _core.to_cells(column.field()).texts().tolist()]
        short = [_NO_SECONDS.sub(r"\1", stamp) for stamp in stamps]
        return short if all(a != b or not a for a, b in zip(short, stamps, strict=True)) else stamps
    if data.dtype.kind == "f":
        # Money lines up when every row has its cents, and hours such as 1:20 have no last digit.
        finite = np.abs(data[np.isfinite(data)].astype(float))
        if (finite < 1e15).all() and (finite % 1).any() and _suit_two_decimals(finite):
            return [f"{number:.2f}" if number == number else "" for number in data.tolist()]
    return [
        label(item, longest)
        for item in (data.astype("m8[us]") if data.dtype.kind == "m" else data).tolist()
    ]


def _suit_two_decimals(sizes: Array) -> bool:
    is_endless = (sizes.round(9) != sizes).any() and sizes[sizes > 0].min() >= 0.01
    return bool(is_endless or (sizes.round(2) == sizes).all())


def label(item: Any, longest: int | None = _LONGEST) -> str:
    """One item as a short line of printable text."""
    if item is None or (isinstance(item, float) and item != item):
        return ""
    if isinstance(item, float):
        # A long code that has passed through a float keeps every digit.
        return f"{item:.0f}" if item.is_integer() and abs(item) < 2**53 else f"{item:.12g}"
    text = item.isoformat(" ") if isinstance(item, dt.datetime) else str(item)
    text = text if longest is None or len(text) <= longest else text[: longest - 1] + "…"
    return printable(text)


def amount(number: float) -> str:
    """A loss or a value with its thousands marked."""
    if isinstance(number, int):
        return f"{number:,}"
    return f"{number:,.2f}" if 1 <= abs(number) < 1e15 else f"{number:.6g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span(hours: float) -> str:
    """Its two largest units."""
    minutes = round(hours * 60)
    parts = [(minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min")]
    parts = parts[:2] if minutes >= 1440 else parts[1:]
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "seconds"
