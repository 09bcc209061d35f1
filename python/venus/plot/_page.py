"""A plan as one web page, which needs no network and no scripts."""

from importlib.resources import files

from .._frames.display import amount, escape
from .._results.plan import Plan
from ._page_chart import chart
from ._page_tables import Tables


def page(plan: Plan) -> str:
    facts = "".join(
        f"<div><dt>{name}</dt><dd>{escape(fact)}</dd></div>" for name, fact in plan._facts()[:3]
    )
    advice = f"<p>{escape(line)}</p>" if (line := plan._advice()) else ""
    style, script = (
        files(__package__).joinpath(it).read_text("utf-8") for it in ("page.css", "page.js")
    )
    tables = Tables(plan)
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<title>Production plan</title><link rel="icon" href="data:,"><style>{style}</style>'
        f"</head><body><h1>Production plan</h1><dl>{facts}</dl><p>{_verdict(plan)}</p>{advice}"
        f"{chart(plan)}\n{tables.late_orders()}\n{tables.load()}\n{tables.work_lists()}"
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
