"""Warnings where a guess about a book's columns may be wrong."""

import re

from .._base.messages import Place, warn
from .._frames import labels
from .._frames.inputs import Named
from .._options.options import Options
from .._reading import headers
from .roles import Roles


def voice(columns: Named, roles: Roles, options: Options, place: Place, is_dated: bool) -> None:
    names = [name for name, _ in columns]
    for message in (
        options.value is None and _value_doubt(names, roles),
        options.deadline is None and _deadline_doubt(names, roles, is_dated),
        _currency_doubt(columns),
        place.file is None and _total_doubt(columns, roles),
    ):
        if message:
            warn(place.within(message))


def _value_doubt(names: list[str], roles: Roles) -> str | None:
    own = names[roles.value]
    others = [name for name in names if name != own]
    if headers.says(own, "quantity") or headers.says(own, "count"):
        return f'"{own}" is taken for the value, but looks like a count; choose with `value`'
    if headers.says(own, "price") and not headers.says(own, "total"):
        taken = f'"{own}" is taken for the whole value of an order; if it is a unit price, pass'
        settled = f'and if not, `value="{own}"`'
        for rival in (names[at] for at in roles.rivals[0] if not headers.says(names[at], "unit")):
            return f'{taken} `value="{rival}"`, {settled}'
        for count in (name for name in others if headers.says(name, "quantity")):
            return f'{taken} `value="{count} * {own}"`, {settled}'
    rivals = [names[at] for at in roles.rivals[0] if not headers.says(names[at], "price")]
    if rivals and not roles.is_usual[0]:
        return f'"{own}" is taken for the value, and not "{rivals[0]}"; choose with `value`'
    return None


def _deadline_doubt(names: list[str], roles: Roles, is_dated: bool) -> str | None:
    own = " and ".join(f'"{names[at]}"' for at in roles.deadline[:2] if at is not None)
    taken = f"the deadline is taken from {own}"
    if roles.rivals[1] and not (roles.is_usual[1] and is_dated):
        return f'{taken}, and not "{names[roles.rivals[1][0]]}"; choose with `deadline`'
    if own.lower() == '"due"' and not is_dated and any(headers.says(n, "paid") for n in names):
        return f"{taken}, as hours, but it looks like money that is due; choose with `deadline`"
    return None


def _currency_doubt(columns: Named) -> str | None:
    for name, column in columns:
        if headers.says(name, "currency") and len(headers.words(name, "currency")) < 3:
            found = {
                word.strip().upper() for word in labels.distinct(column)[1] if isinstance(word, str)
            }
            if len(found := {text for text in found if not re.search(r"\d", text)}) > 1:
                listed = ", ".join(sorted(found)[:5])
                return f'"{name}" has the currencies {listed}, which count alike; convert them'
    return None


def _total_doubt(columns: Named, roles: Roles) -> str | None:
    """A file's reader skips a total, but a frame's rows are the user's own."""
    ids = columns[0 if roles.id is None else roles.id][1]
    if len(ids) < 3 or (roles.id is None and roles.value == 0):
        return None
    last = labels.last(ids)
    if isinstance(last, str) and re.fullmatch(r"(grand |sub)?totals?:?|sum", last.strip().lower()):
        return f"row {len(ids) - 1} is planned as an order, but looks like a total; if so, drop it"
    return None
