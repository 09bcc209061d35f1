"""Tiny shops with every option, and their best plans by trying them all, one tick at a time.

It shares no code with Venus. A step is a dict, and times are whole ticks.
"""

import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import venus

START = np.datetime64("2026-03-02T00:00", "us")
FEATURES = [
    "setup",
    "setters",
    "needs",
    "ahead",
    "parts",
    "oven",
    "stock",
    "changeover",
    "hours",
    "furnace",
    "pin",
    "running",
    "contract",
    "latest",
    "must",
    "wait",
]


class Station(NamedTuple):
    ready: int = 0
    down: tuple = ()
    opens: range | None = None
    """The hours of the day."""
    capacity: int | None = None
    pauses: bool = True

    def is_down(self, tick):
        return tick < self.ready or any(a <= tick < b for a, b in self.down)

    def is_open(self, tick):
        return not self.is_down(tick) and (self.opens is None or tick % 24 in self.opens)


class Works:
    def __init__(self, seed, steps=5, features=None):
        rng = self.rng = random.Random(seed)
        has = self.has = set(features or rng.sample(FEATURES, rng.choice([2, 3, 5, 8])))
        self.minutes = 60 if has & {"hours", "furnace"} else rng.choice([60, 7, 45])
        self.centres = {
            "A": self._stations("A", rng.choice([1, 1, 2])),
            "B": self._stations("B", 1),
            "C": self._stations("C", 1),
        }
        if "oven" in has:
            self.centres["B"] = {"B1": self.centres["B"]["B1"]._replace(capacity=3)}
        if "furnace" in has:
            self.centres["C"] = {"C1": Station(0, ((9, 10),), range(1, 5), None, False)}
        self.centres |= {"Crew": self._stations("Crew", rng.choice([1, 2]))}
        self.centres |= {"Setter": self._stations("Setter", 1)}
        self.stations = {name: it for own in self.centres.values() for name, it in own.items()}
        self.changeover = rng.choice([1, 2]) * ("changeover" in has)
        self.pro_rata = "contract" not in has or rng.random() < 0.5
        owners = sorted(rng.randrange(3) for _ in range(steps))
        self.orders = {id: self._order() for id in owners}
        self.steps = [self._step(id, owners[:at].count(id)) for at, id in enumerate(owners)]
        self.lots = [(0, 1), (rng.randrange(1, 8), 2), (rng.randrange(4, 12), 2 * steps)]
        firsts = [it for it in self.steps if not it["turn"]]
        if "running" in has:
            step = rng.choice(firsts)
            step["running"] = rng.choice(list(self.centres[step["at"]]))
            step["parts"] = None
            if not self.stations[step["running"]].pauses:
                step["running"] = None
        if "pin" in has and not (step := rng.choice(self.steps))["running"]:
            step["pin"] = rng.randrange(0, 14)

    def _stations(self, centre, count):
        rng, found = self.rng, {}
        for at in range(count):
            begin = rng.randrange(1, 9)
            station = Station(rng.choice([0, 0, 3]) * (centre in ("Crew", "Setter")))
            if "hours" in self.has and rng.random() < 0.5:
                station = station._replace(down=((begin, begin + rng.choice([1, 3])),))
            elif "hours" in self.has and rng.random() < 0.4:
                station = station._replace(opens=range(rng.randrange(3), 12))
            found[f"{centre}{at + 1}"] = station
        return found

    def _order(self):
        rng, is_priced = self.rng, "contract" in self.has
        return {
            "value": rng.randrange(1, 40),
            "deadline": rng.randrange(2, 15),
            "must": "must" in self.has and rng.random() < 0.3,
            "penalty": rng.choice([None, 1, 3, 3]),
            "fee": rng.choice([None, 2, 5]) if is_priced else None,
            "cap": rng.choice([None, 9, math.inf]) if is_priced else None,
            "latest": rng.choice([None, 0, 3]) if "latest" in self.has else None,
        }

    def _step(self, id, turn):
        rng, has = self.rng, self.has

        def maybe(feature, *choices):
            return rng.choice([None, *choices]) if feature in has else None

        at = rng.choice("AABBC")
        earlier = [other for other in self.orders if other < id]
        is_manned = at != "C" or "furnace" not in has
        return {
            "id": id,
            "turn": turn,
            "at": at,
            "t": rng.choice([2, 4] if "ahead" in has else [1, 2, 3, 4]),
            "release": rng.choice([0, 0, 0, 2]),
            "setup": maybe("setup", 1, 2) or maybe("setters", 1, 1, 2),
            "setter": maybe("setters", "Setter", "Setter") if is_manned else None,
            "needs": maybe("needs", "Crew", "Crew") if is_manned else None,
            "ahead": maybe("ahead", 0.5, 0.5),
            "wait": maybe("wait", 1, 2),
            "parts": maybe("parts", *earlier),
            "size": rng.choice([1, 1, 2]),
            "family": rng.choice("xxy"),
            "uses": maybe("stock", 1, 2),
            "pin": None,
            "running": None,
        }

    def span(self, ticks):
        return None if ticks is None else np.timedelta64(ticks * self.minutes, "m").item()

    def date(self, ticks):
        return None if ticks is None else START.item() + self.span(ticks)

    def _machine(self, station):
        hours = station.opens and f"Daily {station.opens.start:02}:00-{station.opens.stop:02}:00"
        return venus.Machine(
            calendar=hours,
            ready=self.date(station.ready),
            down=[tuple(map(self.date, span)) for span in station.down],
            capacity=station.capacity,
            pauses=station.pauses,
        )

    def options(self):
        """For `venus.solve`, with the rows in any order."""
        rows = [it | self.orders[it["id"]] for it in self.steps]
        random.Random(len(self.has)).shuffle(rows)
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        for name in "t", "setup", "wait", "latest":
            columns[name] = list(map(self.span, columns[name]))
        for name in "deadline", "release", "pin":
            columns[name] = list(map(self.date, columns[name]))
        named = {
            "setup": {"setup": "setup"},
            "setters": {"setup": "setup", "setup_needs": "setter"},
            "ahead": {"send_ahead": "ahead"},
            "oven": {"size": "size", "family": "family"},
            "changeover": {"family": "family", "changeover": self.span(self.changeover)},
            "running": {"running_on": "running"},
            "contract": {"fee": "fee", "cap": "cap", "pro_rata": self.pro_rata},
            **{it: {it: it} for it in ("needs", "parts", "pin", "latest", "must", "wait")},
        }
        if used := [it for it in self.steps if it["uses"]]:
            lines = [(it["id"], it["turn"] + 1, "steel", it["uses"]) for it in used]
            stock = [("steel", count, self.date(time)) for time, count in self.lots]
            named["stock"] = {
                "materials": [
                    dict(zip(("id", "step", "item", "quantity"), it, strict=True)) for it in lines
                ],
                "stock": [dict(zip(("item", "quantity", "date"), it, strict=True)) for it in stock],
            }
        columns["turn"] = [turn + 1 for turn in columns["turn"]]
        return {
            "orders": columns,
            "t": "t",
            "step": "turn",
            "at": "at",
            "release": "release",
            "penalty": "penalty",
            "penalty_per": self.span(2),
            "start": START,
            "centres": {
                centre: {name: self._machine(it) for name, it in own.items()}
                for centre, own in self.centres.items()
            },
        } | {name: it for feature in self.has for name, it in named.get(feature, {}).items()}

    def loss(self, order, finish):
        late = Fraction(finish - order["deadline"], 2)
        if late <= 0:
            return 0
        cap = order["value"] if order["cap"] is None else order["cap"]
        if order["penalty"] is None and order["fee"] is None:
            return min(cap, order["value"])
        periods = late if self.pro_rata else math.ceil(late)
        return min(cap, (order["fee"] or 0) + (order["penalty"] or 0) * periods)

    def best(self):
        """The least time beyond `latest` and then the least loss, or `None` if there is no plan."""
        return min(_Search(self).outcomes({}, {}, {}, 0), default=None)


class Times(NamedTuple):
    sent: int
    finish: int
    is_loaded: bool


class _Search:
    def __init__(self, works):
        self.works, self.steps = works, works.steps

    def outcomes(self, done, free, families, taken):
        if len(done) == len(self.steps):
            yield from self._outcome(done)
            return
        rows = [
            row
            for row in range(len(self.steps))
            if row not in done and self._awaited(row) <= done.keys()
        ]
        rows = [row for row in rows if self.steps[row]["running"]] or rows
        for load, machine in self._loads(rows):
            steps = [self.steps[row] for row in load]
            crews = self.works.centres["Crew"] if any(it["needs"] for it in steps) else [None]
            if steps[0]["running"] and steps[0]["needs"]:
                crews = [it for it in crews if not self.works.stations[it].ready] or crews
            for member in crews:
                if placed := self._place(load, machine, member, (done, free, families, taken)):
                    yield from self.outcomes(*placed)

    def _outcome(self, done):
        beyond = loss = 0
        for id, order in self.works.orders.items():
            finish = self._finish(id, done)
            if order["must"] and finish > order["deadline"]:
                return
            if order["latest"] is not None:
                beyond += max(0, finish - order["deadline"] - order["latest"])
            loss += self.works.loss(order, finish)
        yield beyond, loss

    def _finish(self, id, done):
        own = (row for row, step in enumerate(self.steps) if step["id"] == id)
        return max(done[row].finish + (self.steps[row]["wait"] or 0) for row in own)

    def _awaited(self, row):
        step = self.steps[row]
        parts = {at for at, other in enumerate(self.steps) if other["id"] == step["parts"]}
        return parts | ({row - 1} if step["turn"] else set())

    def _loads(self, rows):
        for centre in "ABC":
            own = [row for row in rows if self.steps[row]["at"] == centre]
            for machine, station in self.works.centres[centre].items():
                for count in range(1, 1 + (len(own) if station.capacity else 1)):
                    for load in itertools.combinations(own, count):
                        steps = [self.steps[row] for row in load]
                        fits = sum(it["size"] for it in steps) <= (station.capacity or 9)
                        is_here = all(it["running"] in (None, machine) for it in steps)
                        if fits and is_here and len({it["family"] for it in steps}) == 1:
                            yield load, machine

    def _ready(self, row, done, is_loaded):
        """When the step is ready, and when the rest of its lot is there if that is later."""
        step = self.steps[row]
        ready, rest = step["release"], None
        if step["parts"] is not None:
            ready = max(ready, self._finish(step["parts"], done))
        if step["turn"]:
            before, times = self.steps[row - 1], done[row - 1]
            whole = times.finish + (before["wait"] or 0)
            if before["ahead"] and not (is_loaded or times.is_loaded):
                return max(ready, times.sent + (before["wait"] or 0)), whole
            ready = max(ready, whole)
        return ready, rest

    def _place(self, load, machine, member, state):
        (done, free, families, taken), works = state, self.works
        steps, station = [self.steps[row] for row in load], works.stations[machine]
        work, is_running = max(it["t"] for it in steps), steps[0]["running"]
        setup = max(it["setup"] or 0 for it in steps)
        setup += works.changeover * (families.get(machine) not in (None, steps[0]["family"]))
        times = [self._ready(row, done, station.capacity is not None) for row in load]
        ready, rest = max(it[0] for it in times), times[0][1]
        if is_running:
            ready = setup = 0
        elif used := sum(it["uses"] or 0 for it in steps):
            taken += used
            lots = sorted(works.lots)
            totals = itertools.accumulate(count for _, count in lots)
            ready = max(
                ready, next(lot[0] for lot, it in zip(lots, totals, strict=True) if it >= taken)
            )
        team = [machine] + [member] * bool(member)
        setters = ["Setter1"] * bool(setup and any(it["setter"] for it in steps))
        begin = max(ready, *(free.get(name, 0) for name in team + setters))
        pins = {it["pin"] for it in steps} - {None}
        while True:
            set_up = self._after(team + setters, begin, setup)
            start = self._after(team, max([set_up, *pins]), 1) - 1
            ends = [
                self._after(team, start, part) if station.pauses else start + part
                for part in (work // 2, work, work // 2 + 1)
            ]
            is_clear = station.pauses or not any(map(station.is_down, range(start, ends[1])))
            if (is_clear and (rest is None or ends[2] - 1 >= rest)) or pins:
                break
            begin += 1
        if pins and (pins != {start} or not is_clear or (rest is not None and ends[2] - 1 < rest)):
            return None
        done = done | dict.fromkeys(load, Times(*ends[:2], station.capacity is not None))
        free = free | dict.fromkeys(team, ends[1]) | dict.fromkeys(setters, set_up)
        return done, free, families | {machine: steps[0]["family"]}, taken

    def _after(self, team, tick, work):
        while work:
            work -= all(self.works.stations[name].is_open(tick) for name in team)
            tick += 1
        return tick
