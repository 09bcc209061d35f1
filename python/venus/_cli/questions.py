"""The questions that the command asks of a plan."""

import argparse
import copy
from collections.abc import Iterator
from typing import Any

from .._api.analysis import with_rules
from .._api.schedule import Schedule
from .._base.arguments import path_text
from .._case import new_order
from .._core import InputError
from .._frames.display import amount, counted, label
from .._frames.table import Table, preview
from .._io import writing
from .._options.options import OPTIONS
from . import flags, shop

ASKED = (
    *(
        "rush",
        "explain",
        "quote",
        "previous",
        "freeze",
        "move_cost",
        "evaluate",
        "changes",
        "promise",
    ),
    *("by_order", "waits", "bottlenecks", "compare", "load", "taken", "risk", "draws", "what_if"),
    *("overtime", "backtest", "changes_by", "changes_within", "days", "columns", "money"),
)
"""The flags that are about one schedule."""


def whole(table: Table) -> str:
    return preview(table._columns(), whole=True).text()


def changed(schedule: Schedule, args: argparse.Namespace) -> tuple[Schedule, list[str]]:
    """The plan to report, which overtime and a rush change, and what those come to."""
    answers = list[str]()
    if (args.overtime is None) != (args.overtime_cost is None):
        raise InputError("--overtime and --overtime-cost go together; give both")
    if args.overtime is not None:
        shifts, cost, saving, schedule = schedule.overtime(
            args.overtime, shop.amounts(args.overtime_cost, "--overtime-cost")
        )
        count = counted(len(shifts), "extra shift")
        bought = f"Opening {count}, for {amount(cost)}, cuts the loss by {amount(saving)}."
        answers.append(f"{bought}\n{whole(shifts)}" if len(shifts) else "No extra shift pays.")
    if args.rush is None and args.rush_by is not None:
        raise InputError("--rush-by needs the order; add --rush")
    if args.rush is not None:
        rush = schedule.rush(args.rush, args.rush_by)
        if rush.schedule is None or rush.extra_loss is None:
            raise InputError(
                f"order {args.rush} cannot be on time: {rush.reason}; move its deadline"
            )
        late = ", ".join(map(label, rush.displaces)) or "no other order"
        answers.append(
            f"Rushing {args.rush} loses {amount(rush.extra_loss)} more, and makes {late} late."
            + _chance(rush.chance)
        )
        schedule = rush.schedule
    return schedule, answers


def _chance(chance: float | None) -> str:
    return "" if chance is None else f" Its chance is {chance:.0%}."


def answers(schedule: Schedule, args: argparse.Namespace) -> Iterator[str]:
    if args.explain is not None:
        yield whole(schedule.explain(args.explain or None))
    if args.by_order:
        yield whole(schedule.by_order(args.details))
    for id in [] if args.waits is None else args.waits or [None]:
        yield whole(schedule.waits(id))
    for is_asked, table in (
        (args.load, schedule.load),
        (args.taken, schedule.materials),
        (args.bottlenecks, schedule.bottlenecks),
    ):
        if is_asked:
            yield whole(table())
    trial = args.risk or None, args.runs, getattr(args, "seed", 0)
    if args.risk is not None:
        yield whole(schedule.risk(*trial))
    if args.draws is not None:
        writing.write(path_text(args.draws), schedule.draws(*trial)._columns(), {})
    yield from _about_a_new_order(schedule, args)
    if args.compare:
        yield whole(with_rules(schedule._case, schedule._core, details=args.details))
    if args.changes or args.changes_by or args.changes_within:
        yield whole(
            schedule.changes(args.previous, by=args.changes_by, within=args.changes_within or 0)
        )


def what_if(schedule: Schedule, args: argparse.Namespace) -> str:
    pairs = [
        (name.lstrip("-").replace("_", "-"), text)
        for name, text in (shop.pair(change, "--what-if") for change in args.what_if)
    ]
    words = [
        text if name in ("orders", "file") else f"-t={text}" if name == "t" else f"--{name}={text}"
        for name, text in pairs
    ]
    asked, merged = flags.solve_parser().parse_args(words), copy.copy(args)
    for name in ("file" if name == "orders" else name.replace("-", "_") for name, _ in pairs):
        if name not in (*OPTIONS, *flags.MACHINE_FLAGS, "file", "t", "closed", "extra"):
            raise InputError(f"--what-if: {name!r} is no option of a plan; see venus --help")
        setattr(merged, name, getattr(asked, name))
    before, after = shop.keywords(args), shop.keywords(merged)
    changes: dict[str, Any] = {
        name: value for name, value in after.items() if value != before.get(name)
    }
    changes |= {"orders": merged.file} if merged.file != args.file else {}
    changes |= {"t": shop.durations(merged.t, [])} if merged.t != args.t else {}
    saving, proven, _ = schedule.what_if(**changes)
    doubt = "" if proven else ", as far as the search found"
    return f"That would {'cost' if saving < 0 else 'save'} {amount(abs(saving))}{doubt}."


def _about_a_new_order(schedule: Schedule, args: argparse.Namespace) -> Iterator[str]:
    order = dict[str, Any](shop.pair(item, "--new") for item in args.new)
    known = {"t", "release", "allowed", "penalty", "family"}
    if schedule._case.terms.routes:
        known |= {"steps", "product", *new_order.TERMS, *schedule._case.orders._headers()}
    if unknown := order.keys() - known:
        raise InputError(f"--new: an order has no {min(unknown)!r}; see venus --help")
    order["t"] = shop.durations(order.get("t"), [])
    if args.quote:
        on_time, extra_loss, rival = quote = schedule.quote(*args.quote, **order)
        fate = ("on time" if on_time else "late") + (
            "" if rival is None else f", makes {label(rival)} late"
        )
        answer = f"The new order is {fate}, and adds {amount(extra_loss)} to the loss."
        yield answer + _chance(quote.chance)
    if args.promise or args.chance is not None:
        promise = label(schedule.earliest_promise(chance=args.chance, **order))
        kept = "" if args.chance is None else f" and is kept {args.chance:.0%} of the time"
        yield f"The earliest deadline that costs nothing{kept} is {promise}."
