"""A plan as one web page, which needs no network."""

import base64
from collections.abc import Iterable
from importlib.resources import files

import numpy as np

from .._base.types import Array
from .._frames.columns import ArrayColumn, Column
from .._frames.display import amount, counted, escape, label, texts
from .._frames.table import Columns
from .._results.plan import Plan
from ._files import picture
from ._timeline import deadlines

# Longer lists begin folded, so that the page opens at once. Printing unfolds them.
_MOST_UNFOLDED = 1000
_UNFOLD = 'onbeforeprint=()=>document.querySelectorAll("details").forEach(it=>it.open=true)'
# More columns than this fit a printed page only if their words may break.
_MOST_ROOMY = 14
_TITLES = {"on_time": "On time", "id": "Order"}


def page(plan: Plan) -> str:
    columns, ours = plan._columns(), _own_names(plan)
    _round(plan, columns, ours)
    chart = base64.b64encode(picture(plan, "svg", None if len(plan) <= 30 else "machine")).decode()
    facts = "".join(
        f"<div><dt>{name}</dt><dd>{escape(fact)}</dd></div>" for name, fact in plan._facts()[:3]
    )
    advice = f"<p>{escape(line)}</p>" if (line := plan._advice()) else ""
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<title>Production plan</title><link rel="icon" href="data:,"><style>{style}</style>'
        f"</head><body><h1>Production plan</h1><dl>{facts}</dl><p>{_verdict(plan)}</p>{advice}"
        '<div class="wide">'
        f'<img alt="When each order runs" src="data:image/svg+xml;base64,{chart}">'
        f"</div>\n{_late_orders(plan, columns, ours)}\n{_work_lists(plan, columns, ours)}"
        f"<script>{_UNFOLD}</script></body></html>\n"
    )


def _round(plan: Plan, columns: Columns, ours: list[str]) -> None:
    """Our figures, and fractions that never end, to what a reader has use for."""
    lengths = plan._timing("finish hours") - plan._timing("start hours")
    tick = 60_000_000 if len(plan) and np.median(lengths) > 0.1 else 1_000_000
    for name, column in columns.items():
        data = column.array()
        if name == "changeover" and name in ours:
            spans = [_span(it) if it else "" for it in data.tolist()]
            columns[name] = ArrayColumn(np.array(spans, object))
        elif name == "loss" and name in ours and plan.loss >= 1:
            columns[name] = ArrayColumn(data.round(2))
        elif name in ("start", "finish") and data.dtype.kind == "M":
            micros = (data.astype("M8[us]").view(np.int64) + tick // 2) // tick * tick
            columns[name] = ArrayColumn(micros.view("M8[us]"), column.zone)
        elif name != "id" and data.dtype.kind == "f" and name != "loss":
            with np.errstate(all="ignore"):
                is_endless = (np.abs(data) >= 0.01) & (np.abs(data) < 1e9) & (data.round(6) != data)
                columns[name] = ArrayColumn(np.where(is_endless, data.round(3), data))


def _own_names(plan: Plan) -> list[str]:
    names = list(plan._part(0, 0))
    return names[: len(names) - len(plan._case.orders._others)]


def _verdict(plan: Plan) -> str:
    loss = f"This plan loses {amount(plan.loss)} to late delivery."
    if not plan.loss:
        return "This plan loses nothing to late delivery."
    if plan.status == "optimal":
        return f"{loss} It is proven that no plan loses less."
    saving = amount(plan.loss - plan.lower_bound)
    return (
        f"{loss} It is not proven to be the best: no plan loses less than "
        f"{amount(plan.lower_bound)}, so a better one could save {saving} ({plan.gap:.1%}) at most."
    )


def _late_orders(plan: Plan, columns: Columns, ours: list[str]) -> str:
    late = np.flatnonzero(~plan.on_time[plan.sequence])
    if not len(late):
        return "<h2>Late orders</h2><p>Every order is on time.</p>"
    losses = plan.losses[plan.sequence]
    late = late[np.argsort(-losses[late].astype(float), kind="stable")]
    hours = plan._timing("finish hours") - deadlines(plan)[plan.sequence]
    shown: list[tuple[str, Column]] = [
        ("Order", columns["id"].take(late)),
        ("Loss", columns["loss"].take(late) if "loss" in ours else ArrayColumn(losses[late])),
        ("Late by", ArrayColumn(np.array([_span(it) for it in hours[late].tolist()], object))),
    ]
    names = ["deadline", "finish", "machine", "value", *list(columns)[len(ours) :]]
    table = _table([*shown, *_named(columns, names, ours, late)], np.zeros(len(late), bool))
    return _section("Late orders", len(late), table, len(plan))


def _work_lists(plan: Plan, columns: Columns, ours: list[str]) -> str:
    machines, names = plan._timing("machine"), plan._case.shop.machine_names
    first = ["id", "start", "finish", "deadline", "on_time"]
    shown = first + [name for name in columns if name not in (*first, "machine")]
    order, is_late = np.argsort(machines, kind="stable"), ~plan.on_time[plan.sequence]
    sections = []
    for places in (
        np.split(order, np.flatnonzero(np.diff(machines[order])) + 1) if len(plan) else []
    ):
        machine = int(machines[places[0]])
        title = f"Machine {label(names[machine], None) if names else machine}"
        table = _table(_named(columns, shown, ours, places), is_late[places])
        sections.append(_section(title, len(places), table, len(plan)))
    return "\n".join(sections)


def _named(
    columns: Columns, names: Iterable[str], ours: list[str], places: Array
) -> list[tuple[str, Column]]:
    """Our columns get titles, and the user's keep their names."""
    titles = _TITLES | {name: name.capitalize() for name in ours if name not in _TITLES}
    return [(titles.get(name, name), columns[name].take(places)) for name in names]


def _section(title: str, count: int, table: str, orders: int) -> str:
    heading = f"<h2>{escape(title)} <small>{counted(count, 'order')}</small></h2>"
    state = " open" if orders <= _MOST_UNFOLDED or count <= 20 else ""
    return f'<details{state}><summary>{heading}</summary><div class="wide">{table}</div></details>'


def _table(columns: list[tuple[str, Column]], marked: Array) -> str:
    head, cells = "", []
    for title, column in columns:
        kind = column.array().dtype.kind
        side = ' class="n"' if kind in "iuf" else ' class="t"' if kind == "M" else ""
        head += f"<th{side}>{escape(label(title, None))}"
        shown = texts(column, None)
        shown = [{"True": "yes", "False": "no"}[it] for it in shown] if kind == "b" else shown
        cells.append([f"<td{side}>{escape(text)}" for text in shown])
    starts = ['<tr class="late">' if is_marked else "<tr>" for is_marked in marked.tolist()]
    rows = "\n".join(map("".join, zip(starts, *cells, strict=True)))
    fit = ' class="crowded"' if len(columns) > _MOST_ROOMY else ""
    return f"<table{fit}><thead><tr>{head}</thead><tbody>{rows}</tbody></table>"


def _span(hours: float) -> str:
    """Its two largest units."""
    minutes = round(hours * 60)
    parts = [(minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min")]
    parts = parts[:2] if minutes >= 1440 else parts[1:]
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "seconds"
