"""Brings the state in an older pickle up to the present format, one format at a time."""

import re
from typing import Any

import numpy as np

from . import _core
from ._shop.changeovers import ANY, NO_FAMILY, Table

State = dict[str, Any]


def upgraded(format: int, kind: str, state: State) -> State:
    for step in (_from_format_1, _from_format_2, _from_format_3)[format - 1 :]:
        state = step(kind, state)
    return state


def _from_format_1(kind: str, state: State) -> State:
    """Format 1 had no terms, only a speed for each machine, and a sequence for a plan."""
    if "shop" not in state:
        return state
    shop = state["shop"]
    if not isinstance(shop["machines"], int):
        shop = shop | {"machines": [(speed, None, 0, (), None) for speed in shop["machines"]]}
    plan: State = {"placements": None if kind == "Schedule" else [], "trace": []}
    return state | plan | {"shop": shop, "terms": None, "settings": (state["time_limit"], 1, 0, 0)}


def _from_format_2(kind: str, state: State) -> State:
    """Format 2 had one changeover table as dicts, and read each shift apart, by 24 hours."""
    if kind == "Calendar":
        return state | {"hours": _literal(state["hours"], state["closed"])[0]}
    if "shop" not in state:
        return state
    shop, terms = state["shop"], state["terms"]
    machines = shop["machines"]
    if not isinstance(machines, int):
        machines = [(speed, own and _literal(*own), *rest) for speed, own, *rest in machines]
    shop = shop | {
        "machines": machines,
        "calendar": shop["calendar"] and _literal(*shop["calendar"]),
    }
    if terms and terms["changeover"]:
        usual, to, pairs = terms["changeover"]
        times = {} if usual is None else {(ANY, ANY): usual}
        times |= {(ANY, after): time for after, time in to.items()}
        times |= {(NO_FAMILY if a is None else a, b): time for (a, b), time in pairs.items()}
        terms = terms | {"changeover": ([tuple(Table.of(times))], [])}
    return state | {"shop": shop, "terms": terms}


def _from_format_3(kind: str, state: State) -> State:
    """Format 3 needed whole centres, and kept only the members beside a plan's times."""
    if "shop" not in state:
        return state
    members = state.get("members", [])
    details: Any = (
        [(list(own), [], None) for own in members]
        if kind == "Groups"
        else (np.array(members, int).tolist(), [], None)
    )
    state = state | {"details": details}
    if not (terms := state["terms"]):
        return state
    # No time left for a family meant that the machine was set up for it.
    setups = {at: (family, left or None) for at, (family, left) in terms.get("setups", {}).items()}
    terms = terms | {"setups": setups}
    if terms["previous"]:
        turns, touched = terms["previous"]
        terms["previous"] = [(*(*turn, [])[:5], at, None) for at, turn in enumerate(turns)], touched
    if routes := terms.get("routes"):
        nothing: Any = np.zeros(len(routes["order"]), np.uint32), [[]]
        codes, lists = routes["needs"] or nothing
        uses = [*routes["reading"], *["needs"] * bool(routes["needs"])]
        needs = codes, [[(centre, None, False) for centre in own] for own in lists]
        terms["routes"] = routes | {"needs": needs, "parts": nothing, "stock": None, "uses": uses}
    return state | {"terms": terms}


def _literal(hours: str, closed: Any) -> tuple[str, Any]:
    """Hours that mean today what they meant then. Most need no change."""
    rules = [re.fullmatch(r"(\D*)(.*)", rule.strip()) for rule in re.split("[;\n]", hours)]
    apart = "; ".join(
        f"{rule[1]}{re.sub(r'(?<![0-9:.])(?=[0-9](?![0-9]))', '0', shift.strip())}"
        for rule in rules
        if rule and rule[2]
        for shift in rule[2].split(",")
    )
    return hours if _core.Calendar(hours, ()) == _core.Calendar(apart, ()) else apart, closed
