"""The page's tables: load, and the work of each centre and person."""

from collections.abc import Iterable

from .._frames.columns import Column
from .._frames.display import escape, label, texts
from .._results import queues
from .._results.handover import Handover
from .._results.plan import Plan
from ._centre_load import Load

# Longer lists begin folded, so that the page opens at once. Printing unfolds them.
MOST_UNFOLDED = 1000
# More columns than these fit a printed page only in smaller type, and only if words may break.
_MOST_ROOMY, _MOST_CLOSE = 12, 17


def load(plan: Plan) -> str:
    if not plan._case.shop.centres or not len(plan):
        return ""
    centres, periods, noun, shares = Load.of(plan)
    head = "".join(f"<th>{period.replace(' ', '<br>')}" for period in periods)
    rows = "".join(
        f'<tr><th scope="row">{escape(name)}<td class="n">{queue:,.0f}' + "".join(map(_shaded, own))
        for name, queue, own in zip(centres, queues.queue_hours(plan), shares.tolist(), strict=True)
    )
    head = f"<thead><tr><th>Centre<th>Queue<br>(hours){head}</thead>"
    period = noun.lower().removesuffix(" from").replace("from hour", "span of hours")
    note = f"% of open time that it is busy, by {period}"
    return section(
        "Load by centre",
        note,
        f'<table class="load">{head}<tbody>{rows}</tbody></table>',
        "overview",
    )


def _shaded(share: float) -> str:
    if not share >= 0.005:
        return "<td>"
    return f'<td style="background:rgba(0,114,178,{0.6 * share:.2f})">{100 * share:.0f}'


def work_lists(handover: Handover) -> str:
    plan, sections = handover.plan, []
    is_late = ~plan.on_time[plan.sequence]
    for title, note, places, columns in handover.lists():
        marks = [
            f' data-o="{plan._orders[at]}"' + ' class="late"' * int(is_late[at])
            for at in places.tolist()
        ]
        is_open = len(handover.places) <= MOST_UNFOLDED or len(places) <= 20
        sections.append(section(title, note, table(columns, marks), "list", is_open=is_open))
    return "\n".join(sections)


def section(title: str, note: str, content: str, kind: str, *, is_open: bool = True) -> str:
    heading = f"<summary><h2>{escape(title)} <small>{note}</small></h2></summary>"
    body = f'{heading}<div class="wide">{content}</div>'
    return f'<details{" open" * is_open} class="{kind}">{body}</details>'


def table(columns: Iterable[tuple[str, Column]], marks: list[str] | None = None) -> str:
    """`marks` are the attributes of each row."""
    head, cells = "", []
    for title, column in columns:
        kind = column.array().dtype.kind
        side = ' class="n"' if kind in "iuf" else ' class="t"' if kind == "M" else ""
        head += f"<th{side}>{escape(label(title, None))}"
        shown = texts(column, None)
        shown = [{"True": "yes", "False": "no"}[cell] for cell in shown] if kind == "b" else shown
        cells.append([f"<td{side}>{escape(text)}" for text in shown])
    starts = [f"<tr{mark}>" for mark in marks or [""] * len(cells[0])]
    rows = "\n".join(map("".join, zip(starts, *cells, strict=True)))
    fit = ' class="close"' if len(cells) > _MOST_ROOMY else ""
    fit = ' class="crowded"' if len(cells) > _MOST_CLOSE else fit
    return f"<table{fit}><thead><tr>{head}</thead><tbody>{rows}</tbody></table>"
