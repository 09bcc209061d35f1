"""Tiny random shops with every mix of options, and a brute force that shares no code with Venus.

It steps through quarters of an hour, and asks `zoneinfo` what the wall clock shows in each. Each
kind of time has a grid of its own, so that times tie and fall between each other.
"""

import datetime as dt
import math
import random
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import product
from zoneinfo import ZoneInfo

import venus

# The clocks go forward, and back, within a day of these.
STARTS = ["2026-03-28 14:00", "2026-10-24 20:15", "2026-03-06 09:30"]
AIMS = ["soonest", "changeovers", "finish"]
QUARTER = 0.25
ZONE = ZoneInfo("Europe/Bucharest")
CALENDARS = {
    "Daily 08:00-16:00": lambda wall: 8 <= wall.hour < 16,
    "Daily 08:30-12:00,12:45-17:00": lambda wall: (
        (8, 30) <= (wall.hour, wall.minute) < (12, 0)
        or (12, 45) <= (wall.hour, wall.minute) < (17, 0)
    ),
    "Daily 22:00-06:00": lambda wall: not 6 <= wall.hour < 22,
    "Mon-Sat 00:00-24:00": lambda wall: wall.weekday() < 6,
}


@cache
def is_working(start, calendar, hour):
    begin = dt.datetime.fromisoformat(start).replace(tzinfo=ZONE).astimezone(dt.timezone.utc)
    return CALENDARS[calendar]((begin + dt.timedelta(hours=hour)).astimezone(ZONE))


@dataclass
class Shop:
    values: list
    deadlines: list
    t: object
    machines: list
    start: str | None = None
    calendar: str | None = None
    terms: dict = field(default_factory=dict)

    def arguments(self):
        machines = [venus.Machine(**machine) for machine in self.machines]
        is_plain = all(machine == {"speed": 1} for machine in self.machines)
        return {
            "orders": {"value": self.values, "deadline": self.deadlines},
            "t": self.t,
            "machines": len(machines) if is_plain else machines,
            "start": self.start and f"{self.start}[{ZONE.key}]",
            "calendar": self.calendar,
            **self.terms,
        }

    def term(self, name, row):
        given = self.terms.get(name)
        return given[row] if isinstance(given, list) else given

    def duration(self, row, machine):
        if machine not in (self.term("allowed", row) or [machine]):
            return None
        if isinstance(self.t, dict):
            return self.t[machine][row]
        own = self.t[row] if isinstance(self.t, list) else self.t
        return own / self.machines[machine]["speed"]

    def changeover(self, before, after):
        table = self.terms.get("changeover")
        if isinstance(table, dict) and (before, after) in table:
            return table[before, after]
        if table is None or before is None or before == after:
            return 0
        return table[after] if isinstance(table, dict) else table

    def is_open(self, machine, hour):
        own = self.machines[machine]
        calendar = own.get("calendar", self.calendar)
        if any(begin <= hour < end for begin, end in own.get("down", ())):
            return False
        return calendar is None or is_working(self.start, calendar, hour)

    def first_state(self, machine):
        return self.machines[machine].get("ready", 0), self.machines[machine].get("family")

    def step(self, machine, state, row):
        """The changeover, start and finish of `row`."""
        hour = max(state[0], self.term("release", row) or 0)
        changeover = self.changeover(state[1], self.term("family", row))
        worked = []
        while len(worked) * QUARTER < changeover + self.duration(row, machine):
            worked += [hour] * self.is_open(machine, hour)
            hour += QUARTER
        return changeover, [*worked, hour][int(changeover / QUARTER)], hour

    def loss(self, row, finish):
        lateness, value, penalty = (
            finish - self.deadlines[row],
            self.values[row],
            self.term("penalty", row),
        )
        if lateness <= 0 or penalty is None:
            return value * (lateness > 0)
        rate = Fraction(penalty[:-1]) * value / 100 if isinstance(penalty, str) else penalty
        return min(
            value, Fraction(str(rate)) * Fraction(lateness) / self.terms.get("penalty_per", 1)
        )

    def least_loss(self, must=(), without=(), *, anywhere=False):
        """`None` if the promised orders do not fit. Lost orders run last, or `anywhere`."""
        rows = [row for row in range(len(self.values)) if row not in without]
        must = {*must, *(row for row in rows if self.term("must", row))}
        best = {frozenset(): 0}
        for machine in range(len(self.machines)):
            own = {}
            self._explore(
                machine, self.first_state(machine), frozenset(), 0, (rows, must, anywhere), own
            )
            joined = {}
            for (a, x), (b, y) in product(best.items(), own.items()):
                if not a & b:
                    joined[a | b] = min(joined.get(a | b, x + y), x + y)
            best = joined
        lost = {kept: sum(self.values[row] for row in rows if row not in kept) for kept in best}
        return min((best[kept] + lost[kept] for kept in best if must <= kept), default=None)

    def best_rank(self, aims):
        """The least loss and then `aims`, over every plan. `None` if the promises do not fit."""
        rows, plans = range(len(self.values)), {frozenset(): {(0, 0, 0, 0)}}
        for machine in range(len(self.machines)):
            own, joined = {}, {}
            self._every(machine, self.first_state(machine), frozenset(), (0, 0, 0, 0), own)
            for (a, xs), (b, ys) in product(plans.items(), own.items()):
                if not a & b:
                    joined.setdefault(a | b, set()).update(
                        (x[0] + y[0], x[1] + y[1], x[2] + y[2], max(x[3], y[3]))
                        for x, y in product(xs, ys)
                    )
            plans = joined
        places = [0, *(1 + AIMS.index(aim) for aim in aims)]
        ranks = (tuple(it[at] for at in places) for it in plans.get(frozenset(rows), ()))
        return min(ranks, default=None)

    def _every(self, machine, state, made, figures, found):
        found.setdefault(made, set()).add(figures)
        for row in range(len(self.values)):
            if row in made or self.duration(row, machine) is None:
                continue
            changeover, _, finish = self.step(machine, state, row)
            late = max(0, finish - self.deadlines[row])
            if not (late and self.term("must", row)):
                loss, lateness, changeovers, _ = figures
                after = loss + self.loss(row, finish), lateness + late, changeovers + changeover
                state_after = finish, self.term("family", row)
                self._every(machine, state_after, made | {row}, (*after, finish), found)

    def _explore(self, machine, state, kept, loss, book, best):
        """Every sequence of orders that keep some of their value."""
        best[kept] = min(best.get(kept, loss), loss)
        for row in book[0]:
            if row in kept or self.duration(row, machine) is None:
                continue
            finish = self.step(machine, state, row)[2]
            own = self.loss(row, finish)
            if finish <= self.deadlines[row] or (
                (book[2] or own < self.values[row]) and row not in book[1]
            ):
                after = finish, self.term("family", row)
                self._explore(machine, after, kept | {row}, loss + own, book, best)


def draw(seed, most=6, *, penalties=True):
    rng = random.Random(seed)
    count, width = rng.randint(1, most), rng.randint(1, 3)

    def some(share=0.4):
        return rng.random() < share

    def each(make):
        return [make() for _ in range(count)]

    def grid():
        step = rng.choice([1, 1, 0.5, 0.75, 0.25])
        return lambda least, most: rng.randint(math.ceil(least / step), int(most / step)) * step

    duration, due, release, pause, switch = (grid() for _ in range(5))
    start, shortest = rng.choice(STARTS) if some() else None, 0 if some(0.2) else 0.5
    reach = rng.choice([2, 4]) * count * (3 if start else 1) // width + 4
    machines = [{"speed": 2 if some(0.2) else 1} for _ in range(width)]
    for machine in machines if some() else []:
        machine |= {"ready": pause(0, 6)} if some() else {}
        downs = [(at, at + pause(0, 5)) for at in (pause(-2, reach), pause(-2, reach))]
        machine |= {"down": downs} if some() else {}
        machine |= {"calendar": rng.choice([*CALENDARS])} if start and some() else {}
    t = (
        2 * duration(1, 2)
        if some(0.25)
        else each(lambda: 2 * duration(shortest, rng.choice([1, 4])))
    )
    if some(0.2):
        t = {
            at: each(lambda at=at: None if at and some() else duration(shortest, 7))
            for at in range(width)
        }
    values = each(lambda: rng.choice([rng.randint(0, 30), rng.randint(1, 9), 10**12 * some(0.2)]))
    calendar = rng.choice([None, *CALENDARS]) if start else None
    shop = Shop(values, each(lambda: due(-1, reach)), t, machines, start, calendar)
    if some():
        shop.terms["release"] = each(lambda: None if some(0.3) else release(-1, reach // 2))
    if some(0.3):
        shop.terms["must"] = each(lambda: some(0.3))
    if some(0.3) and not isinstance(t, dict):
        sets = [None, *([at] for at in range(width)), [0, width - 1]]
        shop.terms["allowed"] = each(lambda: rng.choice(sets))
    if some() and penalties:
        kinds = [None, 0, 1, 3, 0.7, "10%", "2.5%"]
        shop.terms["penalty"] = (
            each(lambda: rng.choice(kinds)) if some(0.8) else rng.choice(kinds[1:])
        )
        shop.terms["penalty_per"] = rng.choice([1, 3, 24])
    if some():
        shop.terms["family"] = each(lambda: rng.choice("abc"))
        # Short and long times side by side break the triangle inequality.
        pairs = {(a, b): rng.choice([0, switch(0, 1), 9]) for a in [None, *"abc"] for b in "abc"}
        pairs = {(a, b): time for (a, b), time in pairs.items() if a not in (None, b) or some()}
        shop.terms["changeover"] = rng.choice(
            [switch(1, 2), {"a": 0, "b": 1, "c": 4}, pairs, pairs]
        )
        for machine in machines:
            machine |= {"family": rng.choice("abc")} if some(0.3) else {}
    return shop
