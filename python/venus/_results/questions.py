"""Questions that set a plan beside another."""

from decimal import Decimal
from typing import Any

from .. import _core
from .._base import arguments
from .._base.messages import Reading
from .._base.types import Amount
from .._case import matching
from .._case.call import Call, resolved
from .._case.case import Case
from .._case.earlier import Earlier
from .._frames.display import label
from .._frames.table import Columns
from .._options.options import OPTIONS, Options, Settings
from . import offers
from .plan import Plan
from .progress import Progress, Promises


def what_if(
    plan: Plan, call: Call, *, is_other_book: bool
) -> tuple[Amount, bool, Case, _core.Schedule, Call]:
    for name in sorted(call.given.keys() - OPTIONS.keys())[:1]:
        raise TypeError(f"what_if() got an unexpected keyword argument {name!r}")
    options, before = Options(call.given), plan._case
    case, call = resolved(call.orders, call.t, options)
    rows: list[int | None] = list(range(len(before.orders)))
    if is_other_book or len(case.orders) != len(rows):
        rows = matching.rows(Earlier(plan, case), plan.sequence, len(rows))
    machines = matching.machines(before.shop, case.shop)
    offers.doubt_cover(before, case, round(min(plan.makespan, 1e6) * arguments.HOUR), machines)
    settings = options.settings() if options.given else Settings()
    with Progress() as progress, Promises(case), Reading(case.orders._place):
        old, new, found, proven = _core.what_if(
            plan._core, case.core, (rows, machines), settings.core(), progress
        )
    return _less(old, new), proven, case, found, call


def _less(before: Amount, after: Amount) -> Amount:
    """Without the dust of floating point."""
    if isinstance(before, int) and isinstance(after, int):
        return before - after
    return float(Decimal(repr(before)) - Decimal(repr(after)))


def overtime(
    plan: Plan, hours: Any, cost: Any, time_limit: Any
) -> tuple[Columns, float, Amount, Case, _core.Schedule]:
    if time_limit is not None:
        time_limit = arguments.number(time_limit, "time_limit", "a number of seconds", "0 or more")
    case, listed, found = plan._case, offers.on_offer(plan, hours, cost), None
    if listed and (plan.loss or case.uses("spread")):
        groups = offers.groups(plan, listed)
        with Progress() as progress, Promises(case):
            found = _core.overtime(
                plan._core, listed, groups, time_limit, plan._settings.core(), progress
            )
    if found is None:
        return offers.table(case.shop, []), 0.0, plan.loss - plan.loss, case, plan._core
    bought = [offer for offer, is_bought in zip(listed, found[0], strict=True) if is_bought]
    total = sum(offer.cost for offer in bought)
    return (
        offers.table(case.shop, bought),
        total,
        _less(*found[1:3]),
        offers.with_shifts(case, bought),
        found[3],
    )


def soonest_finish(plan: Plan, row: int) -> Any:
    with Progress() as progress, Promises(plan._case):
        return plan._case.shop.moment(
            plan._core.soonest_finish(row, plan._settings.core(), progress)
        )


def obstacle(plan: Plan, row: int, by: int | None, earliest: Any) -> str:
    """Why an order cannot be on time, or be finished `by` some time."""
    case = plan._case
    due = int(case.shop.elapsed(case.deadlines)[row]) if by is None else by
    unit = "hour " if case.shop.start is None else ""
    soonest = f"the soonest that it can be finished is {unit}{label(earliest)}"
    if due <= 0:
        return f"that date has passed; {soonest}"
    if earliest <= case.shop.moment(due):
        return f"the search found no such plan, though {soonest}; raise `effort`"
    terms, turns = case.terms, case.terms.previous[0] if case.terms.previous else []
    kept = {
        "the `must` orders": terms.must is not None and terms.must.any(),
        "the pins": case.uses("pin"),
        "the work that is running or frozen": case.uses("running_on")
        or any(turn.is_held for turn in turns),
    }
    beside = " and ".join(name for name, is_there in kept.items() if is_there)
    return f"even if it goes first{f', after {beside}' * bool(beside)}, {soonest}"
