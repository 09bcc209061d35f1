"""A plan as one web page, which needs no network and no scripts."""

from importlib.resources import files

from .._frames.display import amount, escape
from .._results.handover import Handover
from .._results.plan import Plan
from . import _page_tables
from ._page_chart import chart
from ._page_planner import PlannersSheet


def page(handover: Handover) -> str:
    plan, sheet = handover.plan, PlannersSheet(handover)
    shown = [fact for fact in plan._facts()[:-1] if handover.money or fact[0] == "Late"]
    facts = "".join(f"<div><dt>{name}</dt><dd>{escape(fact)}</dd></div>" for name, fact in shown)
    notes = [
        text for text in (plan._advice(), *plan._notes()) if handover.money or "worth" not in text
    ]
    verdict = " ".join([_verdict(plan)] * handover.money + [escape(note) for note in notes if note])
    style, script = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    brief = "" if handover.end is None else ' class="brief"'
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<title>Production plan</title><link rel="icon" href="data:,"><style>{style}</style>'
        f"</head><body{brief}><h1>Production plan</h1>{sheet.changes()}"
        f"<dl>{facts}</dl><p>{verdict}</p>"
        f"{sheet.at_risk()}\n{sheet.late_orders()}\n{sheet.help()}\n{chart(handover)}\n"
        f"{_page_tables.load(plan)}\n{_page_tables.work_lists(handover)}"
        f"<script>{script}</script></body></html>\n"
    )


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
