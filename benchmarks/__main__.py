"""Prints a table of ratios, and fails if any two solvers disagree.

Usage: python -m benchmarks [SUITE ...]
"""

import argparse
import importlib

SUITES = [
    *("equal", "general", "shapes", "scaling", "unsafe", "files"),
    *("unequal", "stopping", "analysis", "pipelines"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    suites = parser.parse_args().suites or SUITES
    if unknown := set(suites) - set(SUITES):
        parser.error(f"no suite is called {unknown.pop()}")
    for name in suites:
        suite = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {suite.__doc__}", flush=True)
        suite.run()


if __name__ == "__main__":
    main()
