"""The planner's sheet: what changed, what is late or at risk, why, and what would help most."""

from functools import cached_property

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._frames.columns import ArrayColumn, Column, objects
from .._frames.display import amount, counted, escape, span, texts
from .._results import by_order, risk, waits
from .._results.handover import Handover
from .._results.reasons import KINDS, Reasons
from ._page_tables import MOST_UNFOLDED, section, table

_MOST_EXPLAINED, _MOST_AT_RISK, _MOST_NAMED = 2000, 10, 12


def _texts(items: list[str]) -> Column:
    return ArrayColumn(objects(items))


class PlannersSheet:
    def __init__(self, handover: Handover) -> None:
        self.handover, self.plan, self.money = handover, handover.plan, handover.money
        plan = self.plan
        # Each order's last place in the sequence.
        self.places = np.zeros(len(plan._last_steps), np.int64)
        self.places[plan._orders] = np.arange(len(plan))
        late = np.flatnonzero(~plan.on_time[plan._last_steps])
        weights = (
            plan.losses[plan._last_steps[late]].astype(float) if self.money else -plan._slack[late]
        )
        self.late = late[np.lexsort((self.places[late], -weights))]

    @cached_property
    def reasons(self) -> Reasons:
        return Reasons(self.plan)

    @cached_property
    def risks(self) -> dict[str, Column]:
        return risk.by_order(self.plan) if self.plan._case.uses("spread") else {}

    def _ids(self, orders: Array) -> Column:
        return self.plan._case.orders._ids.take(self.plan._last_steps[orders])

    def _named(self, orders: Array) -> str:
        more = f" and {len(orders) - _MOST_NAMED:,} more" * (len(orders) > _MOST_NAMED)
        return escape(", ".join(texts(self._ids(orders[:_MOST_NAMED]))) + more) or "none"

    def changes(self) -> str:
        plan, before = self.plan, self.plan._case.terms.before
        if before is None or plan._case.terms.previous is None or not plan._solved:
            return ""
        rows, is_on_time = plan._last_steps, plan.on_time[plan._last_steps]
        has_turned = before.is_known[rows] & (before.on_time[rows] != is_on_time)
        late, saved = (np.flatnonzero(has_turned & side) for side in (~is_on_time, is_on_time))
        lines = f"<p>Now late: {self._named(late)}. Now on time: {self._named(saved)}.</p>"
        starts, end = waits.micros(plan, "start"), Handover(plan, days=1, columns=[]).end or 0
        is_today = np.minimum(starts, before.start) < end
        has_moved = (
            (before.machine != plan.machine)
            | ((starts < end) != (before.start < end))
            | (np.abs(starts - before.start) >= HOUR)
        )
        own = plan.sequence[(before.is_known & is_today & has_moved)[plan.sequence]]
        case, shop = plan._case, plan._case.shop
        columns = [
            ("Order", case.orders._ids.take(own)),
            *([] if case.numbers is None else [("Step", case.numbers.take(own))]),
            (
                "Was on",
                _texts(
                    [
                        str(shop.name_of(machine)) if machine >= 0 else ""
                        for machine in before.machine[own].tolist()
                    ]
                ),
            ),
            (
                "Was at",
                self.handover.to_the_minute(shop.column(before.start[own].astype("m8[us]"))),
            ),
            (
                "Now on",
                _texts([str(shop.name_of(machine)) for machine in plan.machine[own].tolist()]),
            ),
            ("Now at", self.handover.to_the_minute(shop.column(starts[own].astype("m8[us]")))),
        ]
        moved = counted(plan.moved or 0, "step")
        note = f"{moved} moved; {len(own):,} on today's lists have another machine or hour"
        return section(
            "What changed", note, lines + (table(columns) if len(own) else ""), "planner changes"
        )

    def at_risk(self) -> str:
        if not self.risks:
            return ""
        chances, losses = (self.risks[name].array() for name in ("chance", "expected_loss"))
        weights = losses if self.money else 1 - chances
        orders = (-weights).argsort(kind="stable")[: min(_MOST_AT_RISK, np.count_nonzero(weights))]
        if not len(orders):
            return ""
        columns = [
            ("Order", self._ids(orders)),
            ("Chance", _texts([f"{chance:.0%}" for chance in chances[orders]])),
            *[("Expected loss", ArrayColumn(losses[orders].round(2)))] * self.money,
            ("Deadline", self.risks["deadline"].take(orders)),
            ("Half the runs by", self.handover.to_the_minute(self.risks["finish_50"].take(orders))),
            ("9 in 10 by", self.handover.to_the_minute(self.risks["finish_90"].take(orders))),
        ]
        content = table(columns, [f' data-o="{order}"' for order in orders.tolist()])
        return section("Most at risk", "when times vary", content, "planner risks")

    def late_orders(self) -> str:
        plan, late, handover = self.plan, self.late, self.handover
        if not len(late):
            return "<h2>Late orders</h2><p>Every order is on time.</p>"
        columns, places = handover.rounded(), self.places[late]
        losses = plan.losses[plan._last_steps[late]]
        shown: list[tuple[str, Column]] = [
            ("Order", self._ids(late)),
            *[
                (
                    "Loss",
                    ArrayColumn(
                        losses.round(2) if "loss" in handover.ours and plan.loss >= 1 else losses
                    ),
                )
            ]
            * self.money,
            ("Late by", _texts([span(-slack) for slack in plan._slack[late].tolist()])),
            ("Deadline", columns["deadline"].take(places)),
            ("Finish", handover.to_the_minute(by_order.by_order(plan)["finish"].take(late))),
        ]
        own = (
            ["value"] * self.money
            if plan._case.core.is_routed
            else ["machine", *["value"] * self.money, *handover.theirs]
        )
        shown += [
            (handover.title(title), columns[title].take(places))
            for title in own
            if title in handover.ours or handover.is_picked or title not in plan._case.repeated
        ]
        note = counted(len(late), "order")
        if len(late) <= _MOST_EXPLAINED:
            shown += self._why(late)
            if self.money and (fixed := float(by_order.unavoidable(plan).sum())):
                note += f"; no plan could avoid {amount(fixed)} of the loss"
        content = table(shown, [f' data-o="{order}"' for order in late.tolist()])
        return section("Late orders", note, content, "planner", is_open=len(late) <= MOST_UNFOLDED)

    def _why(self, orders: Array) -> list[tuple[str, Column]]:
        found = [self.reasons.of(order) for order in orders.tolist()]
        parts = [
            (kind, _texts([span(reason.hours[at]) if reason.hours[at] else "" for reason in found]))
            for at, kind in enumerate(KINDS)
            if any(reason.hours[at] for reason in found)
        ]
        longest = [
            "; ".join(
                f"{span(delay.length / HOUR)} for {self.reasons.cause(delay)}"
                for delay in own.delays[:2]
            )
            or "nowhere"
            for own in found
        ]
        return [*parts, *[("Waited longest", _texts(longest))] * self.plan._case.core.is_routed]

    def help(self) -> str:
        """Each late order's loss is shared out over what it waited for."""
        late = self.late[:_MOST_EXPLAINED]
        stakes = self.reasons.stakes(late) if len(late) else []
        stakes = stakes if self.money else sorted(stakes, key=lambda stake: (-stake[2], stake[0]))
        if not stakes:
            return ""
        lines = "".join(
            f"<li>{escape(name[0].upper() + name[1:])}: "
            f"{counted(count, 'late order')} waited for it"
            + f", with {amount(float(money))} of loss at stake"
            * self.money
            for name, money, count in stakes[:3]
        )
        found = section(
            "What would help most", "by what late orders waited for", f"<ol>{lines}</ol>", "planner"
        )
        if items := self.reasons.purchases(late, money=self.money):
            found += section(
                "To buy sooner",
                "items that make orders late",
                table(items.items()),
                "planner items",
            )
        return found
