"""Published large shops and ovens, in 60 s"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import venus

from .harness import header, ratio, row
from .job_shops import references
from .searches import money, solve

HUGE = 10**10


def scaling(case: dict[str, str]) -> dict:
    """A shop of the set `scaling`, made again from its seeds by Taillard's rule."""
    jobs, machines = int(case["jobs"]), int(case["machines"])
    times, turns = _lehmer(int(case["time_seed"])), _lehmer(int(case["machine_seed"]))
    t = np.array([[1 + int(next(times) * 99) for _ in range(machines)] for _ in range(jobs)])
    at = np.tile(np.arange(machines), (jobs, 1))
    for route in at:
        for k in range(machines):
            other = k + int(next(turns) * (machines - k))
            route[[k, other]] = route[[other, k]]
    work, order = t.sum(1), np.repeat(np.arange(jobs), machines)
    table = {
        "id": order + 1,
        "value": np.full(len(order), HUGE),
        "deadline": (work + int(case["tightness"]) * (int(case["makespan"]) - work) // 100)[order],
        "Weight": np.select([order < jobs // 5, order < jobs * 4 // 5], [4, 2], 1),
        "Op": np.tile(np.arange(machines), jobs),
        "At": np.char.add("M", at.ravel().astype(str)),
        "Hours": t.ravel(),
    }
    return {"orders": table, "t": "Hours", "step": "Op", "at": "At", "penalty": "Weight"}


def ovens(path: Path) -> dict:
    """A shop of the set `ovens`. Where the aim is weighted completion time, every deadline is 0."""
    sizes, aim, *rest = [line.split() for line in path.read_text().splitlines() if line.strip()]
    jobs, machines, families = map(int, sizes)
    lines = [list(map(int, line)) for line in rest]
    rooms, (ways, changes) = (
        lines[jobs : jobs + machines],
        (lines[-2 * families : -families], lines[-families:]),
    )
    rows = [
        (job, HUGE, due if aim == ["TWT"] else 0, release, weight, step, family)
        for job, (release, due, weight, _, *route) in enumerate(lines[:jobs])
        for step, family in enumerate(route)
    ]
    table = dict(
        zip(
            ["id", "value", "deadline", "In", "Weight", "Op", "Recipe"],
            np.array(rows).T,
            strict=True,
        )
    )
    hours = np.full((machines, families), np.nan)
    for family, (_, *pairs) in enumerate(ways):
        hours[pairs[::2], family] = pairs[1::2]
    names = [f"M{at}" for at in range(machines)]
    table |= dict(zip(names, hours[:, table["Recipe"]], strict=True))
    options = {"step": "Op", "release": "In", "penalty": "Weight", "family": "Recipe"}
    return options | {
        "orders": table,
        "t": {name: name for name in names},
        "machines": {
            name: venus.Machine(capacity=room) for name, (room,) in zip(names, rooms, strict=True)
        },
        "changeover": {
            (a, b): time for a, line in enumerate(changes) for b, time in enumerate(line)
        },
    }


def _lehmer(seed: int) -> Iterator[float]:
    while True:
        seed = seed * 16807 % (2**31 - 1)
        yield seed / (2**31 - 1)


def run(folder: Path, every: int = 1) -> None:
    header("set", "instance", "Venus", "best known", "ratio", "OptalCP, 600 s")
    shops = [("scaling", it, scaling(it)) for it in references(folder / "scaling/instances.csv")]
    for case in references(folder / "ovens/values.csv"):
        shops.append(("ovens", case, ovens(folder / f"ovens/{case['name']}.txt")))
    for name, case, book in shops[::every]:
        plan, best = solve(book, time_limit=60, effort=None)[1], float(case["best"])
        peer = money(float(case["optalcp"])) if "optalcp" in case else ""
        row(name, case["name"], money(plan.loss), money(best), ratio(plan.loss, best), peer)
