"""One more order for a book with routes, read as the others were."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.messages import Place
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, as_column, objects
from .._frames.inputs import Named
from .._reading import names, tables
from .._reading.source import Source, Style
from . import book, durations
from .case import Case
from .options import Options
from .terms import Terms, is_one_penalty

TERMS = ("step", "at", "wait", "needs", "pin", "release", "allowed", "penalty", "family")


def read(case: Case, t: Any, given: Mapping[str, Any]) -> tuple[int, durations.Durations, Terms]:
    """Its number of rows, their durations and their terms. `given` has its `steps` or its
    `product`, any of its terms, and any cells that the book's other columns would have."""
    assert case.terms.routes
    reading, given = case.terms.routes.reading, {k: it for k, it in given.items() if it is not None}
    columns, place = _rows(case, given.pop("steps", None), given.pop("product", None))
    count, chosen = len(columns[0][1]) if columns else 1, dict[str, Any]()
    if not count:
        raise InputError("`steps` has no rows; give one for each step of the new order")
    for name, cell in given.items():
        if name not in (*TERMS, *case.orders._headers()):
            raise TypeError(f"the new order has no {name!r}; see help(schedule.quote)")
        columns = [it for it in columns if it[0] != name]
        columns.append((name, ArrayColumn(objects([arguments.unwrapped(cell)] * count))))
    headers = [name for name, _ in columns]
    for option in TERMS:
        usual = None if option in given else reading.get(option)
        called = [usual, option, *["centre"] * (option == "at")]
        keys = [names.folded(it) for it in called if isinstance(it, str)]
        found = (own for key in keys for own in headers if names.folded(own) == key)
        chosen[option] = next(found, usual if _is_for_all(option, usual, case) else None)
    if chosen["at"] is None and case.shop.has_named_centres:
        column = reading.get("at", "at")
        raise InputError(
            f'say where the new order is made: `steps` with a column "{column}", or `product`'
        )
    if chosen["needs"] is not None and not case.shop.centres:
        raise InputError(
            "the new order has `needs`, but the book has no centres; solve it with those"
        )
    if t is None:
        t = "t" if "t" in headers else reading.get("t")
    if t is None:
        raise InputError('say how long the new order takes: `t`, or a column "t" in `steps`')
    chosen["step"] = chosen["step"] or np.arange(count)
    own: dict[str, Any] = {"~id": ["new"] * count, "~value": [0] * count, "~deadline": [0] * count}
    options = Options(chosen | {name[1:]: name for name in own}).quiet(penalty_per=1)
    columns += [(name, as_column(cells, name)) for name, cells in own.items()]
    orders = book.of_columns(columns, options, t, place)
    times = durations.read(orders, t, case.shop)[0]
    return count, times, Terms.read(orders, t, options, case.shop)


def _is_for_all(option: str, usual: Any, case: Case) -> bool:
    if option == "penalty":
        return usual is not None and is_one_penalty(case.orders._headers(), usual)
    return option == "wait" and (
        not isinstance(usual, str)
        or (usual not in case.orders._headers() and arguments.is_duration(usual))
    )


def _rows(case: Case, steps: Any, product: Any) -> tuple[Named, Place]:
    assert case.terms.routes
    routing = case.terms.routes.routing
    if steps is not None and product is not None:
        raise InputError("give the new order's `steps` or its `product`, but not both")
    if steps is not None:
        headers = case.orders._headers()
        columns, place, _ = tables.read(steps, "steps", [("names", headers)], case.shop.decimal)
        return list(columns), place
    if product is None:
        return [], Place("the new order", unit="")
    if routing is None:
        raise InputError("`product` needs a book that was solved with `routing`; give `steps`")
    rows = routing.rows_for(Source.single(product, "`product`", Style()))[1]
    columns = [(name, labels.repeated(it, rows)) for name, it in routing.columns]
    return columns, routing.place.of(rows)
