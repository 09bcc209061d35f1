"""One more order for a book with routes, read as the others were."""

import contextlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import Place, Reading, wrong_type
from .._book import book
from .._book.orders import Orders
from .._core import InputError
from .._frames import labels
from .._frames.columns import ArrayColumn, as_column, objects
from .._frames.inputs import Named
from .._frames.labels import Coded
from .._options.options import PER_ORDER, Options
from .._reading import formulas, names, tables
from .._reading.source import Source, Style
from . import durations
from .case import Case
from .measures import is_constant
from .routes import Routes
from .stock import Stock
from .terms import CHARGES, Terms, is_one_charge

TERMS = (
    *("step", "at", "wait", "needs", "pin", "release", "allowed", "penalty", "family"),
    *("setup", "setup_needs", "send_ahead", "size", "spread", "fee", "cap", "latest"),
)
_FOR_ALL = ("wait", "setup", "send_ahead", "size", "spread", "latest")
_FORMULAS = ("wait", "setup", "send_ahead", "size")


def added(
    case: Case, worth: _core.Values, due: _core.Times | None, t: Any, order: Mapping[str, Any]
) -> _core.Case | None:
    """The case with one more order, unless that takes a slot like all the others."""
    if t is None and case.core.slot is not None and not order and not case.shop.has_named_centres:
        return None
    if case.terms.routes:
        count, times, new = _read(case, t, order, due)
    elif found := _one_step(case, t, order):
        count, (times, new) = 1, found
    else:
        return None
    terms = case.terms.followed_by(new, (len(case.orders), count), case.shop)
    if terms.routes and terms.routes.stock:
        is_open = ~terms.routes.done & (terms.routes.running_on < 0)
        terms.routes.stock.check(is_open, np.zeros(len(is_open), np.uint32))
    deadline = _core.plain_order(0, 0)[1] if due is None else due
    with Reading("the new order"):
        try:
            return case.core.with_order(worth, deadline, count, times, terms.core(case.shop))
        except _core.Apart:
            raise InputError(
                "the hours of the new order's machines and `needs` never meet; change one"
            ) from None


def _one_step(
    case: Case, t: Any, order: Mapping[str, Any]
) -> tuple[durations.Durations, Terms] | None:
    slot = case.core.slot
    if not order.keys().isdisjoint(("steps", "product")):
        raise InputError("`steps` and `product` are for a book with routes; give `t`")
    if unknown := order.keys() - (set(PER_ORDER) - {"must"}):
        raise TypeError(f"the new order has no {min(unknown)!r}; see help(schedule.quote)")
    time: durations.Durations
    if isinstance(t, Mapping):
        time = durations.read(Orders([0], [0]), t, case.shop, Options())[0]
    elif t is not None:
        time = durations.one(t, case.shop)
    elif isinstance(case.durations, int) or slot is not None:
        time = slot or case.durations
    else:
        raise InputError("durations are unequal, so say how long the new order takes: `t=2`")
    if slot is not None and time == slot and all(value is None for value in order.values()):
        return None
    return time, Terms.of_one(order, case.shop)


def _read(
    case: Case, t: Any, given: Mapping[str, Any], due: _core.Times | None
) -> tuple[int, durations.Durations, Terms]:
    """Its number of rows, their durations and their terms. `given` has its `steps` or its
    `product`, any of its terms, and any cells that the book's other columns would have. It has
    no deadline `due` while one is sought."""
    assert case.terms.routes
    reading, given = (
        case.terms.routes.reading,
        {k: value for k, value in given.items() if value is not None},
    )
    product = given.pop("product", None)
    materials = given.pop("materials", None) if "materials" not in case.orders._headers() else None
    columns, place = _rows(case, given.pop("steps", None), product)
    is_rows = product is None
    count, chosen = len(columns[0][1]) if columns else 1, dict[str, Any]()
    if not count:
        raise InputError("`steps` has no rows; give one for each step of the new order")
    for name, cell in given.items():
        if name not in (*TERMS, *case.orders._headers()):
            raise TypeError(f"the new order has no {name!r}; see help(schedule.quote)")
        columns = [column for column in columns if column[0] != name]
        columns.append((name, ArrayColumn(objects([arguments.unwrapped(cell)] * count))))
    headers = [name for name, _ in columns]
    for option in TERMS:
        chosen[option] = _chosen(option, case, headers, given, is_rows=is_rows)
    if chosen["at"] is None and case.shop.has_named_centres:
        column = reading.get("at", "at")
        raise InputError(
            f'say where the new order is made: `steps` with a column "{column}", or `product`'
        )
    if (chosen["needs"] or chosen["setup_needs"]) and not case.shop.centres:
        raise InputError(
            "the new order has `needs`, but the book has no centres; solve it with those"
        )
    if t is None:
        t = "t" if "t" in headers else reading.get("t")
    if t is None:
        raise InputError('say how long the new order takes: `t`, or a column "t" in `steps`')
    chosen["step"] = chosen["step"] or np.arange(count)
    own: dict[str, Any] = {"~id": ["new"] * count, "~value": [0] * count}
    columns += [(name, as_column(cells, name)) for name, cells in own.items()]
    dues = np.full(count, 0 if due is None else case.shop.elapsed(due)[0])
    columns.append(("~deadline", ArrayColumn(dues.astype("m8[us]"))))
    chosen |= {"id": "~id", "value": "~value", "deadline": "~deadline"}
    options = Options(chosen | {"latest": None} if due is None else chosen).quiet(penalty_per=1)
    orders = book.of_columns(columns, options, t, place)
    terms = Terms.read(orders, t, options, case.shop)
    assert terms.routes
    routes = replace(terms.routes, stock=_materials(case, terms.routes, product, materials))
    return count, durations.read(orders, t, case.shop, options)[0], replace(terms, routes=routes)


def _chosen(
    option: str, case: Case, headers: list[str], given: Mapping[str, Any], *, is_rows: bool
) -> Any:
    """What stands for an option. A column counts only for an option that the solve used."""
    assert case.terms.routes
    usual, of_book = case.terms.routes.reading.get(option), case.orders._headers()
    is_used = case.uses(option)
    if option in given and (option not in of_book or (is_used and usual in (option, None))):
        return option
    if isinstance(usual, str) and option in _FORMULAS and usual not in of_book:
        with contextlib.suppress(InputError):
            used = formulas.columns(formulas.parse(usual, headers, option))
            return usual if used or is_constant(usual, of_book) else None
    # Rows that were written for this order may use the option's own name, unless the book does.
    is_free = is_rows and names.folded(option) not in map(names.folded, of_book)
    is_open = is_used or (is_free and option in TERMS[:9])
    called = [usual, *[option] * is_open, *["centre"] * (option == "at" and is_open)]
    keys = [names.folded(title) for title in called if isinstance(title, str)]
    found = (own for key in keys for own in headers if names.folded(own) == key)
    return next(found, usual if _is_for_all(option, usual, of_book) else None)


def _is_for_all(option: str, usual: Any, headers: list[str]) -> bool:
    if option in CHARGES:
        return usual is not None and is_one_charge(headers, usual)
    return option in _FOR_ALL and (not isinstance(usual, str) or is_constant(usual, headers))


def _materials(case: Case, routes: Routes, product: Any, given: Any) -> Stock | None:
    """Those of its product, or a dict of item to quantity for its first step."""
    stock = case.terms.routes and case.terms.routes.stock
    if not stock:
        if given is not None:
            raise InputError(
                "the new order has `materials`, but the book has no stock; solve it with that"
            )
        return None
    lines = list(stock.by_product.get(labels.key(product), ())) if given is None else []
    if not isinstance(given, Mapping | None):
        raise wrong_type("materials", "a dict of item to quantity", given)
    for item, quantity in (given or {}).items():
        at = names.Index(stock.items).find(item)
        amount = arguments.number(quantity, "materials", "a dict of item to quantity", "0 or more")
        lines.append((None, -1 if at is None else at, round(amount * stock.scales[at or 0])))
    turns = [] if routes.numbers is None else list(map(names.turn, labels.items(routes.numbers)))
    uses = [Counter[int]() for _ in routes.turn]
    for step, item, quantity in lines:
        if item < 0:
            raise InputError("the new order uses an item that is in no line of `stock`; add one")
        is_known = not labels.is_missing(step) and names.turn(step) in turns
        uses[turns.index(names.turn(step)) if is_known else routes.turn.argmin()][item] += quantity
    lists = [list(own.items()) for own in uses]
    return stock._replace(uses=Coded(np.arange(len(uses), dtype=np.uint32), lists))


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
        if case.terms.routes.stock and case.terms.routes.stock.by_product:
            return [], Place("the new order", unit="")
        raise InputError("`product` needs a book that was solved with `routing`; give `steps`")
    rows = routing.rows_for(Source.single(product, "`product`", Style()))[1]
    columns = [(name, labels.repeated(column, rows)) for name, column in routing.columns]
    return columns, routing.place.of(rows)
