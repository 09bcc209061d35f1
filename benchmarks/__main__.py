"""Prints tables of ratios, and fails if any two solvers disagree."""

import argparse
import importlib
from pathlib import Path

WITH_SETS = ("published", "job_shops", "large_shops", "records")
SUITES = [
    *("floor", "backtest", "routes", "works", "calm", "job_shops", "large_shops", "mornings"),
    *("equal", "general", "shapes", "scaling", "unsafe", "files", "unequal", "stopping"),
    *("workshop", "aims", "shop", "rivals", "published", "proofs", "day", "analysis", "pipelines"),
    "records",
]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--sets", type=Path, metavar="FOLDER", help="the published instances")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take one in N of them")
    parser.add_argument("--baseline", type=Path, metavar="FOLDER", help="an installed release")
    given = parser.parse_args()
    if unknown := set(given.suites) - set(SUITES):
        parser.error(f"no suite is called {unknown.pop()}")
    if set(WITH_SETS) & set(given.suites) and not given.sets:
        parser.error("name the folder of published instances with --sets")
    for name in given.suites or [it for it in SUITES if given.sets or it not in WITH_SETS]:
        suite = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {suite.__doc__}", flush=True)
        sets = given.sets, given.every
        arguments = dict.fromkeys((*WITH_SETS, "proofs"), sets) | {"workshop": [given.baseline]}
        suite.run(*arguments.get(name, ()))


if __name__ == "__main__":
    main()
