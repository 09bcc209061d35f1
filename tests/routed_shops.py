"""Tiny random books with routes and every mix of options, and a brute force of their own.

It tries every sequence with every machine and member, a quarter of an hour at a time.
"""

import math
import random
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import venus
from shops import AIMS, CALENDARS, QUARTER, STARTS, ZONE, is_working

WEEK = 168


@dataclass(frozen=True)
class Step:
    order: str
    turn: int
    centre: str
    t: float
    wait: float = 0
    release: float = 0
    family: str = "a"
    needs: tuple = ()
    only: str | None = None
    pin: float | None = None
    done: bool = False


@dataclass(frozen=True)
class Order:
    value: int | None
    deadline: float | None
    penalty: object = None
    must: bool = False
    after: tuple = ()


@dataclass
class Book:
    steps: list
    orders: dict
    centres: dict
    """A dict of name to the fields of a machine, or `None` for no limit."""
    changeovers: dict = field(default_factory=dict)
    start: str | None = None
    calendar: str | None = None
    then: tuple = ()

    def arguments(self):
        def each(name):
            return [getattr(step, name) for step in self.steps]

        def of_order(name):
            return [getattr(self.orders[step.order], name) for step in self.steps]

        def used(cells):
            return (
                cells
                if any(it is not None and it is not False and it != () for it in cells)
                else None
            )

        centres = {
            name: math.inf if own is None else {it: venus.Machine(**own[it]) for it in own}
            for name, own in self.centres.items()
        }
        table = {"id": each("order"), "value": of_order("value"), "deadline": of_order("deadline")}
        return {
            "orders": table,
            "t": each("t"),
            "step": each("turn"),
            "at": each("centre"),
            "centres": centres,
            "allowed": used(each("only")),
            **{name: used(each(name)) for name in ("wait", "release", "needs", "pin", "done")},
            **{name: used(of_order(name)) for name in ("penalty", "must", "after")},
            **(
                {"family": each("family"), "changeover": self.changeovers}
                if self.changeovers
                else {}
            ),
            "start": self.start and f"{self.start}[{ZONE.key}]",
            "calendar": self.calendar,
            "then": self.then or None,
        }

    def members(self, centre):
        return list(self.centres[centre] or [centre])

    def fields(self, machine):
        return next((own[machine] for own in self.centres.values() if own and machine in own), None)

    def teams(self, row):
        step = self.steps[row]
        machines = [step.only] if step.only else self.members(step.centre)
        return list(product(machines, *map(self.members, step.needs)))

    def is_open(self, machine, hour):
        own = self.fields(machine) or {}
        calendar = own.get("calendar", self.calendar)
        is_down = any(begin <= hour < end for begin, end in own.get("down", ()))
        return not is_down and (calendar is None or is_working(self.start, calendar, hour))

    def work(self, team, hour, hours):
        """When that much work starts and finishes, or `None` if the team never works together."""
        key, known = (team, hour, hours), vars(self).setdefault("known", {})
        if key not in known:
            worked, idle = [], 0
            while len(worked) * QUARTER < hours and idle < WEEK:
                is_open = all(self.is_open(it, hour) for it in team)
                worked, idle = worked + [hour] * is_open, 0 if is_open else idle + QUARTER
                hour += QUARTER
            known[key] = None if idle >= WEEK else ([*worked, hour][0], hour)
        return known[key]

    def can_meet(self, team):
        return self.work(team, 0, QUARTER) is not None

    def rows(self):
        return [row for row, step in enumerate(self.steps) if not step.done]

    def awaited(self, row):
        step = self.steps[row]
        parts = self.orders[step.order].after
        is_before = lambda it: it.order in parts or (it.order == step.order and it.turn < step.turn)  # noqa: E731
        return [other for other in self.rows() if is_before(self.steps[other])]

    def place(self, row, team, finishes, states):
        """The changeover, start and finish of a row, and the machines' states after it."""
        step, own = self.steps[row], self.fields(team[0]) or {}
        first = {it: (self.fields(it) or {}) for it in team}
        before = {
            it: states.get(it, (first[it].get("ready", 0), first[it].get("family"))) for it in team
        }
        ready = [finishes[it] + self.steps[it].wait for it in self.awaited(row)]
        begin = max(step.release, *ready, *(free for free, _ in before.values()))
        table, family = self.changeovers.get(step.centre, 0), before[team[0]][1]
        if isinstance(table, dict):
            changeover = table.get((family, step.family), 0)
        else:
            changeover = table * (family not in (None, step.family))
        set_up = max(self.work(team, begin, changeover)[1], step.pin or 0)
        start, finish = self.work(team, set_up, step.t / own.get("speed", 1))
        held = {it: (finish, before[it][1]) for it in team[1:]} | {team[0]: (finish, step.family)}
        return (
            changeover,
            start,
            finish,
            states | {k: it for k, it in held.items() if self.fields(k)},
        )

    def ends(self, finishes):
        ends = {}
        for row, finish in finishes.items():
            step = self.steps[row]
            ends[step.order] = max(ends.get(step.order, 0), finish + step.wait)
        return ends

    def lateness(self, order, end):
        deadline = self.orders[order].deadline
        return 0 if deadline is None else max(0, end - deadline)

    def loss(self, order, end):
        late, own = self.lateness(order, end), self.orders[order]
        value, penalty = own.value or 0, own.penalty
        if not late or penalty is None:
            return value * (late > 0)
        rate = Fraction(penalty[:-1]) * value / 100 if isinstance(penalty, str) else penalty
        return min(value, rate * Fraction(late))

    def figures(self, finishes, changeovers):
        """The loss and each aim, or `None` if a promise is broken."""
        ends = self.ends(finishes)
        if any(self.orders[it].must and self.lateness(it, end) for it, end in ends.items()):
            return None
        return {
            "loss": sum(self.loss(*it) for it in ends.items()),
            "soonest": sum(self.lateness(*it) for it in ends.items()),
            "changeovers": changeovers,
            "finish": max(ends.values(), default=0),
        }

    def plans(self):
        """The finishes and the changeover time of every plan that keeps the pins."""
        fronts = {None: ({}, {}, 0)}
        teams = {row: list(filter(self.can_meet, self.teams(row))) for row in self.rows()}
        awaited = {row: set(self.awaited(row)) for row in teams}
        for _ in teams:
            earlier, fronts = fronts.values(), {}
            for finishes, states, spent in earlier:
                for row in (
                    it for it in teams if it not in finishes and awaited[it] <= finishes.keys()
                ):
                    for team in teams[row]:
                        more, start, finish, after = self.place(row, team, finishes, states)
                        if self.steps[row].pin in (None, start):
                            front = finishes | {row: finish}, after, spent + more
                            fronts[
                                frozenset(front[0].items()), frozenset(after.items()), front[2]
                            ] = front
        return [(finishes, spent) for finishes, _, spent in fronts.values()]

    def best(self):
        """The least loss and aims in their rank, or `None` if no plan keeps the promises."""
        names = ["loss", *(self.then or ["soonest"])]
        found = filter(None, (self.figures(*plan) for plan in self.plans()))
        return min(([it[name] for name in names] for it in found), default=None)

    def check(self, schedule):
        """Runs a schedule's plan by the rules, and returns what `best` would of it."""
        table, finishes, states, spent = schedule._columns(), {}, {}, 0
        starts, ends = (hours(schedule, it) for it in (schedule.start_times, schedule.finish_times))
        using = table["using"].array() if "using" in table else [""] * len(schedule)
        assert sorted(schedule.sequence) == self.rows()
        for row, machine, crew in zip(
            schedule.sequence, table["machine"].array(), using, strict=True
        ):
            team = (machine, *filter(None, crew.split(", ")))
            assert team in self.teams(row)
            more, start, finishes[row], states = self.place(row, team, finishes, states)
            assert (starts[row], ends[row]) == (start, finishes[row])
            assert self.steps[row].pin in (None, start)
            spent += more
        found = self.figures(finishes, spent)
        figures = schedule.loss, schedule.lateness, schedule.changeover_time, schedule.makespan
        assert figures == tuple(map(float, found.values()))
        assert schedule.losses.sum() == pytest.approx(schedule.loss)
        return [found[name] for name in ["loss", *(self.then or ["soonest"])]]

    def with_order(self, name, **changes):
        return replace(self, orders=self.orders | {name: replace(self.orders[name], **changes)})


def hours(schedule, times):
    if times.dtype.kind != "M":
        return times.tolist()
    start = np.datetime64(schedule._case.shop.start, "us")
    return ((times - start) / np.timedelta64(1, "h")).tolist()


def draw(seed, size=5):
    """Each option is in about a third of the books, and each kind of time has its own grid."""
    rng = random.Random(seed)
    has = {name: rng.random() < 0.3 for name in _OPTIONS}
    grids = {}

    def time(kind, most, least=0):
        grid = grids.setdefault(kind, rng.choice([0.25, 0.5, 1, 1.5]))
        return grid * rng.randint(least, max(least, int(most / grid)))

    def sometimes(option, draw, otherwise=None, share=0.5):
        return draw() if has[option] and rng.random() < share else otherwise

    def machine():
        begin = time("down", 8)
        own = {
            "speed": sometimes("speed", lambda: 0.5, 1),
            "ready": sometimes("ready", lambda: time("ready", 4)),
            "down": sometimes("down", lambda: [(begin, begin + time("down", 3, 1))]),
            "calendar": sometimes("hours", lambda: rng.choice(list(CALENDARS))),
            "family": sometimes("changeover", lambda: rng.choice("ab"), share=0.3),
        }
        return {name: it for name, it in own.items() if it is not None}

    names = ["Saw", "Mill", "Crew"]
    centres = {
        it: {f"{it[0]}{at}": machine() for at in range(rng.choice([1, 1, 2]))} for it in names
    }
    centres["Mill"] = sometimes("unlimited", lambda: None, centres["Mill"])
    steps, ids = [], "ABCDEFGHIJ"[: rng.randint(2, max(2, size * 2 // 3))]
    for at in range(rng.randint(max(len(ids), size - 2), size)):
        centre = rng.choice(names[:2] * 3 + names[2:] * has["needs"])
        others = [it for it in names if it != centre and (it == "Crew" or rng.random() < 0.2)]
        step = Step(
            order=ids[at] if at < len(ids) else rng.choice(ids),
            turn=sometimes("abreast", lambda: 5, rng.randrange(6, 999)),
            centre=centre,
            t=sometimes("instant", lambda: 0, time("t", 4, 1), 0.3),
            wait=sometimes("wait", lambda: time("wait", 5), 0),
            release=sometimes("release", lambda: time("release", 6), 0),
            family=rng.choice("abc"),
            needs=sometimes("needs", lambda: tuple(others), ()),  # noqa: B023
            only=sometimes("allowed", lambda: rng.choice(list(centres[centre] or [None]))),  # noqa: B023
            pin=sometimes("pin", lambda: time("pin", 10), share=0.15),
            done=sometimes("done", lambda: True, False, 0.25),
        )
        steps.append(step)
    is_timed = has["calendar"] or has["hours"]
    orders = {
        id: Order(
            rng.randint(1, 30),
            time("deadline", (1 + 2 * is_timed) * 1.5 * size),
            sometimes("penalty", lambda: rng.choice([1, 4, "10%"]), share=0.8),
            sometimes("must", lambda: True, False, 0.3),
            sometimes("after", lambda: tuple(rng.sample(ids[:at], min(at, 2))), ()),  # noqa: B023
        )
        for at, id in enumerate(ids)
    }
    for part in sorted({it for order in orders.values() for it in order.after}):
        orders[part] = rng.choice([orders[part], Order(None, None, after=orders[part].after)])
    pairs = {(a, b): time("changeover", 3) for a in [None, *"abc"] for b in "abc" if a != b}
    tables = {"Saw": pairs, "Mill": time("changeover", 2), "Crew": 1}
    return Book(
        steps,
        orders,
        centres,
        {name: it for name, it in tables.items() if has["changeover"] and rng.random() < 0.8},
        rng.choice(STARTS) if is_timed else None,
        rng.choice(list(CALENDARS)) if has["calendar"] else None,
        tuple(rng.sample(AIMS, rng.randint(1, 3))) if has["then"] else (),
    )


_OPTIONS = (
    *("speed", "ready", "down", "hours", "calendar", "changeover", "unlimited", "needs", "abreast"),
    *("instant", "wait", "release", "allowed", "pin", "done", "penalty", "must", "after", "then"),
)
