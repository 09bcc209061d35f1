"""Books that do not yet have a row for each step, with its order's id on it."""

import re
from typing import Any

import numpy as np

from .. import _core
from .._base.messages import Place, warn
from .._frames import labels
from .._frames.columns import ArrayColumn, Column, objects
from .._frames.inputs import Named
from .._options.options import Options
from .._reading import names
from .roles import Roles

_ARROW = re.compile(r"\s*(?:-+>|=>|[>→»])\s*")
_NUMBERED = re.compile(r"(.*?\D)[\s_.#]*(\d{1,3})((?:\s*[(\[].*)?)")


def unfolded(columns: Named, options: Options, place: Place) -> tuple[Named, Place]:
    """A row for each step, where a row has a whole route: in one cell, or in numbered columns."""
    if not isinstance(options.at, str) or options.step is not None or options.routing is not None:
        return columns, place
    lists = _in_one_cell(columns, options, place) or _in_wide_columns(columns, options.at, place)
    if not lists:
        return columns, place
    counts = [len(route) for route in next(iter(lists.values()))]
    rows = np.repeat(np.arange(len(counts)), counts)
    own = {name: ArrayColumn(objects([*_flat(cells)])) for name, cells in lists.items()}
    folded = {_stem(name) for name in own}
    found = [
        (name, labels.repeated(column, rows))
        for name, column in columns
        if name not in own and not (_NUMBERED.fullmatch(name) and _stem(name) in folded)
    ]
    if Roles.find(found, options, place).id is None and not any(
        _core.names_orders(name) for name, _ in found
    ):
        found.append(("id", ArrayColumn(rows + 1)))
    vars(options)["step"] = np.arange(len(rows)) - np.searchsorted(rows, rows) + 1
    return found + list(own.items()), place.of(rows)


def _flat(lists: list[list[Any]]) -> list[Any]:
    return [cell for cells in lists for cell in cells]


def _stem(name: str) -> str:
    numbered = _NUMBERED.fullmatch(name)
    return numbered[1].rstrip(" _.#") + numbered[3] if numbered else name


def _in_one_cell(columns: Named, options: Options, place: Place) -> dict[str, list[list[Any]]]:
    """Such as `Saw > Mill > Pack`, with `1 > 2.5 > 1` in another column."""
    known = options.centres if isinstance(options.centres, dict) else ()

    def has_routes(column: Column) -> bool:
        items = labels.distinct(column)[1]
        return any(_is_route(item) and item not in known for item in items)

    own = [column for column in columns if names.folded(column[0]) == names.folded(options.at)][:1]
    if not own or not has_routes(own[0][1]):
        return {}
    found = dict[str, list[list[Any]]]()
    for name, column in own + [
        column for column in columns if column is not own[0] and has_routes(column[1])
    ]:
        cells = [
            _ARROW.split(route.strip()) if _is_route(route) else [route]
            for route in labels.items(column)
        ]
        routes = found.get(own[0][0], cells)
        odd = [
            row
            for row, own_cells in enumerate(cells)
            if len(own_cells) not in (1, len(routes[row]))
        ]
        if odd and all(str(part)[:1].isdigit() for part in cells[odd[0]]):
            cause = "there are not as many parts here as the route has steps; give one for each"
            raise place.errors(odd, name, cause)
        if not odd:
            pairs = zip(cells, routes, strict=True)
            found[name] = [values * (len(route) // len(values)) for values, route in pairs]
    return found


def _is_route(cell: Any) -> bool:
    """`Lathe >400` is a name, as a size follows the sign."""
    if not isinstance(cell, str) or len(parts := _ARROW.split(cell.strip())) < 2:
        return False
    return all(parts) and parts[0][0].isdigit() == parts[1][0].isdigit()


def _in_wide_columns(columns: Named, at: str, place: Place) -> dict[str, list[list[Any]]]:
    """Such as `Op1`, `Time1`, `Op2` and `Time2`, where `at` is `Op`."""
    stems = dict[str, dict[int, Column]]()
    for name, column in columns:
        if numbered := _NUMBERED.fullmatch(name):
            stems.setdefault(_stem(name), {})[int(numbered[2])] = column
    own = next((stem for stem in stems if names.folded(stem) == names.folded(_stem(at))), None)
    if own is None or len(stems[own]) < 2:
        return {}
    if names.folded(at) in (names.folded(name) for name, _ in columns):
        if at != _stem(at):
            doubt = (
                f'only "{at}" is planned; if the numbered columns are a route, pass `at="{own}"`'
            )
            warn(place.within(f"{doubt}, and name its times without their number too"))
        return {}
    numbers, count = sorted(stems[own]), len(columns[0][1])
    cells = {
        stem: [
            labels.items(stems[stem][n]) if n in stems[stem] else [None] * count for n in numbers
        ]
        for stem in dict.fromkeys([own, *stems])
        if len(stems[stem]) > 1 and stems[stem].keys() <= set(numbers)
    }
    # A row with no step keeps its first, so that the error names it.
    used = [
        [turn for turn, centres in enumerate(cells[own]) if not labels.is_missing(centres[row])]
        or [0]
        for row in range(count)
    ]
    return {
        stem: [[table[turn][row] for turn in turns] for row, turns in enumerate(used)]
        for stem, table in cells.items()
    }


def filled_down(columns: Named, at: int, roles: Roles) -> Column:
    """The ids, where a row with none of its order's cells belongs to the order above."""
    ids = columns[at][1]
    filled = labels.filled(ids)[0]
    if len(filled) in (0, len(ids)) or filled[0]:
        return ids
    is_own = np.zeros(len(ids), bool)
    for column in (at, roles.deadline[0] or 0):
        is_own[labels.filled(columns[column][1])[0]] = True
    return labels.repeated(ids, np.maximum.accumulate(np.where(is_own, np.arange(len(ids)), 0)))


def order_column(columns: Named, at: int, step: Any, place: Place) -> int:
    """The column of orders, where the one `at` has an id for each row and another has repeats."""
    numbers = [column for name, column in columns if isinstance(step, str) and name == step]
    others = [n for n, (name, _) in enumerate(columns) if n != at and _core.names_orders(name)]
    if not (numbers and others) or len(labels.distinct(columns[at][1])[1]) < len(numbers[0]):
        return at
    for other in others:
        codes, items, _ = labels.distinct(columns[other][1])
        pairs = labels.combined(codes, labels.distinct(numbers[0])[0])[1]
        if None not in items and len(items) < len(codes) == len(pairs):
            cause = (
                f'"{columns[other][0]}" is taken for the order, as no "{columns[at][0]}" repeats'
            )
            warn(place.within(f"{cause}; choose with `id`"))
            return other
    return at
