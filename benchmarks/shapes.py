"""Awkward inputs and shops, against the plain solve of random input"""

from functools import partial

import numpy as np

from .compiled import cpp_heap
from .harness import WORKLOADS, T, agree, header, race, ratio, row, span, with_venus, workload

Book = tuple[np.ndarray, np.ndarray]


def shapes(values: np.ndarray, deadlines: np.ndarray) -> dict[str, Book]:
    rng, n = np.random.default_rng(1), len(values)
    rising, soonest = np.sort(values), np.sort(deadlines)
    falling, latest = rising[::-1].copy(), soonest[::-1].copy()
    mixed = rng.permutation(n)
    return {
        "sorted": (rising, soonest),
        "reversed": (falling, latest),
        "values up, deadlines down": (rising, latest),
        "the dearest due first, shuffled": (falling[mixed], soonest[mixed]),
        "equal values": (np.full(n, values[0]), deadlines),
        "equal deadlines": (values, np.full(n, deadlines.max())),
        "all equal": (np.full(n, values[0]), np.full(n, deadlines.max())),
        "Pareto values": ((1 + rng.pareto(0.7, n)).clip(max=1e11).astype(values.dtype), deadlines),
        "deadlines crowded early": (values, (deadlines * rng.random(n) ** 8).astype(np.int64)),
        "one far deadline": (values, np.append(deadlines[1:], 10**15)),
    }


def run() -> None:
    table: dict[str, list[str]] = {}
    for name in WORKLOADS:
        plain = workload(name, 10**7)
        for shape, book in shapes(*plain).items():
            (random, shaped), (_, (loss, _)) = race(
                partial(with_venus, *plain), partial(with_venus, *book), rounds=5
            )
            agree(loss, cpp_heap(*book, T)[0])
            table.setdefault(shape, []).append(ratio(shaped, random))
    header("10^7 orders: time over random input", *WORKLOADS)
    for shape, ratios in table.items():
        row(shape, *ratios)

    header("10^6 orders, 8 machines of 3 speeds, Mon-Fri", "plain", "shop", "time over plain")
    shop = {"machines": [1, 1, 1, 1.5, 1.5, 1.5, 2, 2], "calendar": "Mon-Fri 08:00-16:00"}
    for name in WORKLOADS[:2]:
        book = workload(name, 10**6)
        for zone in ("", "[Europe/Bucharest]"):
            entrant = partial(with_venus, *book, start=f"2026-03-02 08:00{zone}", **shop)
            (plain, ours), _ = race(partial(with_venus, *book), entrant, rounds=15)
            row(name + ", zoned" * bool(zone), span(plain), span(ours), ratio(ours, plain))
