"""What the two unsafe calls gain, at 10^7 orders"""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any

from .harness import WORKLOADS, header, race, ratio, row, with_venus, workload

PR_SET_THP_DISABLE = 41


def without_huge_pages(solve: Callable[[], Any]) -> None:
    prctl = ctypes.CDLL(None).prctl
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)
    solve()
    prctl(PR_SET_THP_DISABLE, 0, 0, 0, 0)


def with_a_copy(solve: Callable[[], Any]) -> None:
    solve()[1].copy()


def run() -> None:
    header("time over ours", "without huge pages", "copying the sequence")
    for name in WORKLOADS[:2]:
        solve = partial(with_venus, *workload(name, 10**7))
        others = (partial(variant, solve) for variant in (without_huge_pages, with_a_copy))
        (ours, *seconds), _ = race(solve, *others)
        row(name, *(ratio(theirs, ours) for theirs in seconds))
