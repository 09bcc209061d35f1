"""A shop floor on which steps take longer or shorter than planned: the yardstick for `spread`.

It plays the books of `books.factory`, without people, in working minutes. Whenever a machine is
free, it takes the ready step of its centre that ranks first.
"""

import heapq
from collections.abc import Callable

import numpy as np

from .books import MONDAY
from .books import SHIFT as DAY

MINUTE = np.timedelta64(1, "m")
Rank = Callable[[int, float, list], float]  # of a row, the time, and the free machines' families


class Floor:
    def __init__(self, case: dict):
        self.case, self.table = case, case["orders"]
        ids, self.at = self.table["id"], self.table["Centre"].tolist()
        self.minutes = self.table["Minutes"] // MINUTE
        self.goes_on = np.append(ids[1:] == ids[:-1], False)
        self.change = int(case.get("changeover", "0min").removesuffix("min"))
        self.family = self.table["Group"].tolist()
        self.release = np.busday_count(MONDAY, self.table["Material in"]) * DAY
        self.deadline = (np.busday_count(MONDAY, self.table["deadline"]) + 1) * DAY

    def draw(self, spread: float, seed: int) -> np.ndarray:
        """Lognormal minutes, whose mean is the book's."""
        sigma = np.sqrt(np.log1p(spread**2))
        factors = np.random.default_rng(seed).lognormal(-(sigma**2) / 2, sigma, len(self.at))
        return np.maximum(1, np.round(self.minutes * factors))

    def losses(self, finish: np.ndarray) -> np.ndarray:
        """Of each order."""
        last = ~self.goes_on
        day, minute = np.divmod(finish[last].astype(int) - 1, DAY)
        ends = np.busday_offset(MONDAY, day) + (481 + minute + 30 * (minute >= 240)) * MINUTE
        late = np.maximum(0, (ends - self.table["deadline"][last]) / MINUTE - 17 * 60)
        share = np.minimum(1, 0.02 * late / 1440) if "penalty" in self.case else late > 0
        return self.table["value"][last] * share

    def play(self, minutes: np.ndarray, rank: Rank, morning: Callable | None = None) -> np.ndarray:
        """Each row's finish. `morning(now, finishes so far)` may give a new rank for the day."""
        first = np.flatnonzero(np.append(True, ~self.goes_on[:-1]))
        events = sorted((self.release[row], "ready", row) for row in first)
        queues = {centre: [] for centre in self.case["centres"]}
        free = {centre: [None] * count for centre, count in self.case["centres"].items()}
        finish, day = np.full(len(minutes), np.inf), 0
        while events:
            now = events[0][0]
            if morning and now >= (day + 1) * DAY:
                day = int(now // DAY)
                rank = morning(day * DAY, finish) or rank
            while events and events[0][0] == now:
                _, what, row = heapq.heappop(events)
                if what == "ready":
                    queues[self.at[row]].append(row)
                else:
                    free[self.at[row]].append(self.family[row])
            for centre, queue in queues.items():
                while queue and (idle := free[centre]):
                    queue.remove(row := min(queue, key=lambda it: rank(it, now, idle)))
                    idle.remove(was := self.family[row] if self.family[row] in idle else idle[0])
                    finish[row] = (
                        now + minutes[row] + self.change * (was not in (None, self.family[row]))
                    )
                    heapq.heappush(events, (finish[row], "free", row))
                    if self.goes_on[row]:
                        heapq.heappush(events, (finish[row], "ready", row + 1))
        return finish

    def mean_loss(self, rank: Rank, spread: float = 0.25, runs: int = 100) -> float:
        return np.mean(
            [self.losses(self.play(self.draw(spread, run), rank)).sum() for run in range(runs)]
        )

    def by_plan(self, schedule, rows: np.ndarray | slice = slice(None)) -> Rank:
        """The `priority` of a plan of those rows, or else its starts."""
        ranks = np.zeros(len(self.at))
        ranks[rows] = getattr(
            schedule, "priority", schedule.start_times.astype("M8[m]").astype(int)
        )
        return lambda row, *_: ranks[row]

    def by_rule(self, look: float = 3, lead: float | None = None) -> Rank:
        """Apparent tardiness cost (Vepsalainen and Morton), with hopeless orders last."""
        is_whole, rest = "penalty" not in self.case, self.minutes.astype(float)
        for row in np.flatnonzero(self.goes_on)[::-1]:
            rest[row] += rest[row + 1]
        lead, scale = lead or (3 if is_whole else 1), look * self.minutes.mean()

        def rank(row: int, now: float, idle: list) -> float:
            value, left = self.table["value"][row], self.deadline[row] - now
            if is_whole and left < rest[row]:
                return 1 / value
            work = (
                rest[row]
                if is_whole
                else self.minutes[row] + self.change * (self.family[row] not in idle)
            )
            return -value / work * np.exp(-max(0, left - lead * rest[row]) / scale)

        return rank

    def mornings(self, solve: Callable, spread: float = 0.25, seed: int = 0) -> float:
        """The loss of one run in which `solve(**book)` plans what is left every morning."""

        def morning(now: int, finish: np.ndarray) -> Rank | None:
            rows = np.flatnonzero(finish > now)
            if np.isfinite(finish).all():
                return None
            start, is_running = (
                np.busday_offset(MONDAY, now // DAY) + 480 * MINUTE,
                np.isfinite(finish[rows]),
            )
            table = {name: column[rows] for name, column in self.table.items()}
            table["Minutes"] = (
                np.where(is_running, finish[rows] - now, self.minutes[rows]).astype(int) * MINUTE
            )
            pins = np.where(is_running, start, np.datetime64("NaT"))
            return self.by_plan(
                solve(**self.case | {"orders": table, "start": start, "pin": pins}), rows
            )

        return self.losses(
            self.play(self.draw(spread, seed), self.by_plan(solve(**self.case)), morning)
        ).sum()
