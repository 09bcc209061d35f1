"""The page's lists: late orders, load, and the work of each machine and person."""

from collections.abc import Iterable

import numpy as np

from .._base.types import Array
from .._frames.columns import ArrayColumn, Column, objects
from .._frames.display import counted, escape, label, texts
from .._frames.table import Columns
from .._results import by_order, queues
from .._results.plan import Plan
from ._centre_load import Load
from ._timeline import deadlines

# Longer lists begin folded, so that the page opens at once. Printing unfolds them.
_MOST_UNFOLDED = 1000
# More columns than this fit a printed page only if their words may break.
_MOST_ROOMY = 14
_TITLES = {"on_time": "On time", "id": "Order"}


class Tables:
    def __init__(self, plan: Plan) -> None:
        self.plan, columns = plan, plan._columns()
        self.ours = list(columns)[: len(columns) - len(plan._case.orders._others)]
        self.columns = {
            k: it for k, it in columns.items() if k in self.ours or k not in plan._case.repeated
        }
        _round(plan, self.columns, self.ours)
        self.noun = "step" if plan._core.orders() < len(plan) else "order"

    def late_orders(self) -> str:
        plan, routes = self.plan, self.plan._case.terms.routes
        # Each order's last place in the sequence.
        places = np.zeros(len(plan._bearers), np.int64)
        places[plan._orders] = np.arange(len(plan))
        late = np.flatnonzero(~plan.on_time[plan._bearers])
        if not len(late):
            return "<h2>Late orders</h2><p>Every order is on time.</p>"
        late = late[np.lexsort((places[late], -plan.losses[plan._bearers[late]].astype(float)))]
        rows, places, hours = plan._bearers[late], places[late], plan._timing("finish hours")
        losses, ends = plan.losses[rows], by_order.spans(plan, hours, hours)[1][late]
        losses = losses.round(2) if "loss" in self.ours and plan.loss >= 1 else losses
        delays = [_span(it) for it in (ends - deadlines(plan)[rows]).tolist()]
        shown: list[tuple[str, Column]] = [
            ("Order", self.columns["id"].take(places)),
            ("Loss", ArrayColumn(losses)),
            ("Late by", ArrayColumn(objects(delays))),
        ]
        if routes is None or not plan._case.core.is_routed:
            theirs = list(self.columns)[len(self.ours) :]
            shown += self._named(["deadline", "finish", "machine", "value", *theirs], places)
        else:
            own = {"finish": by_order.by_order(plan)["finish"].take(late)}
            _round(plan, own, [])
            shown += [
                *self._named(["deadline"], places),
                ("Finish", own["finish"]),
                *self._named(["value"], places),
            ]
            shown.append(("Waited longest", ArrayColumn(objects(self._longest_waits(late)))))
        table = _table(shown, [f' data-o="{it}"' for it in late.tolist()])
        is_open = len(late) <= _MOST_UNFOLDED
        return self._section("Late orders", counted(len(late), "order"), table, is_open)

    def _longest_waits(self, orders: Array) -> list[str]:
        """Up to two for each order."""
        plan, waited, behind = self.plan, queues.waited(self.plan), self.plan._core.waits()[1]
        places = np.lexsort((-waited, plan._orders))
        firsts = np.searchsorted(plan._orders[places], orders)
        ids = texts(plan._case.orders._ids, None)
        machines, found = plan._timing("machine"), []
        for order, first in zip(orders.tolist(), firsts.tolist(), strict=True):
            own = [
                at
                for at in places[first : first + 2]
                if plan._orders[at] == order and waited[at] > 0
            ]
            found.append(
                "; ".join(
                    f"{_span(waited[at])} for {label(plan._case.shop.name_of(machines[at]))}"
                    + f", behind {ids[behind[at]]}" * bool(behind[at] >= 0)
                    for at in own
                )
                or "nowhere"
            )
        return found

    def load(self) -> str:
        plan = self.plan
        if not plan._case.shop.centres or not len(plan):
            return ""
        centres, periods, noun, shares = Load.of(plan)
        head = "".join(f"<th>{it.replace(' ', '<br>')}" for it in periods)
        rows = "".join(
            f'<tr><th scope="row">{escape(name)}<td class="n">{queue:,.0f}'
            + "".join(map(_shaded, own))
            for name, queue, own in zip(
                centres, queues.queue_hours(plan), shares.tolist(), strict=True
            )
        )
        head = f"<thead><tr><th>Centre<th>Queue<br>(hours){head}</thead>"
        table = f'<table class="load">{head}<tbody>{rows}</tbody></table>'
        period = noun.lower().removesuffix(" from").replace("from hour", "span of hours")
        note = f"% of open time that it is busy, by {period}"
        return self._section("Load by centre", note, table, is_open=True)

    def work_lists(self) -> str:
        plan, shop = self.plan, self.plan._case.shop
        held, members = queues.held(plan, np.arange(len(plan)))
        places = np.append(np.arange(len(plan)), held)
        machines = np.append(plan._timing("machine"), members)
        order = np.lexsort((places, plan._timing("start hours")[places], machines))
        first = [
            it for it in ("id", "step", "start", "finish", "deadline", "on_time") if it in self.ours
        ]
        rest = [name for name in self.columns if name not in (*first, "centre", "machine", "using")]
        is_late, sections = ~plan.on_time[plan.sequence], []
        lists = np.split(order, np.flatnonzero(np.diff(machines[order])) + 1)
        for own in filter(len, lists):
            name = label(shop.name_of(int(machines[own[0]])), None)
            title = name if shop.centres else f"Machine {name}"
            is_member, is_machine = (own >= len(plan)).any(), (own < len(plan)).any()
            has_crew = is_machine and np.isin(places[own], held).any()
            names = [*first, *["machine"] * bool(is_member), *["using"] * bool(has_crew), *rest]
            marks = [
                f' data-o="{plan._orders[at]}"' + ' class="late"' * int(is_late[at])
                for at in places[own].tolist()
            ]
            table = _table(self._named(names, places[own]), marks)
            is_open = len(plan) <= _MOST_UNFOLDED or len(own) <= 20
            sections.append(self._section(title, counted(len(own), self.noun), table, is_open))
        return "\n".join(sections)

    def _named(self, names: Iterable[str], places: Array) -> list[tuple[str, Column]]:
        """Our columns get titles, and the user's keep their names."""
        titles = {name: name.capitalize() for name in self.ours} | _TITLES
        return [(titles.get(name, name), self.columns[name].take(places)) for name in names]

    def _section(self, title: str, note: str, table: str, is_open: bool) -> str:
        heading = f"<h2>{escape(title)} <small>{note}</small></h2>"
        state = " open" * is_open
        return (
            f'<details{state}><summary>{heading}</summary><div class="wide">{table}</div></details>'
        )


def _shaded(share: float) -> str:
    if not share >= 0.005:
        return "<td>"
    return f'<td style="background:rgba(0,114,178,{0.6 * share:.2f})">{100 * share:.0f}'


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


def _table(columns: list[tuple[str, Column]], marks: list[str]) -> str:
    head, cells = "", []
    for title, column in columns:
        kind = column.array().dtype.kind
        side = ' class="n"' if kind in "iuf" else ' class="t"' if kind == "M" else ""
        head += f"<th{side}>{escape(label(title, None))}"
        shown = texts(column, None)
        shown = [{"True": "yes", "False": "no"}[it] for it in shown] if kind == "b" else shown
        cells.append([f"<td{side}>{escape(text)}" for text in shown])
    starts = [f"<tr{mark}>" for mark in marks]
    rows = "\n".join(map("".join, zip(starts, *cells, strict=True)))
    fit = ' class="crowded"' if len(columns) > _MOST_ROOMY else ""
    return f"<table{fit}><thead><tr>{head}</thead><tbody>{rows}</tbody></table>"


def _span(hours: float) -> str:
    """Its two largest units."""
    minutes = round(hours * 60)
    parts = [(minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min")]
    parts = parts[:2] if minutes >= 1440 else parts[1:]
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "seconds"
