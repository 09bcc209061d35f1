"""Slow, plain answers that share no code with Venus."""

from itertools import accumulate, permutations

import numpy as np
from scipy.optimize import linear_sum_assignment

EXAMPLE = [(90, 236), (50, 32), (20, 75), (70, 33)]


def loss_of(sequence, values, deadlines, durations):
    finishes = accumulate(durations[row] for row in sequence)
    return sum(values[r] for r, end in zip(sequence, finishes, strict=True) if end > deadlines[r])


def brute_force(values, deadlines, durations):
    return min(loss_of(p, values, deadlines, durations) for p in permutations(range(len(values))))


def assignment(values, deadlines, finishes):
    """The least loss when each order gets one of the slots that end at `finishes`."""
    cost = (np.asarray(finishes)[:, None] > np.asarray(deadlines)) * np.asarray(values)
    return cost[linear_sum_assignment(cost)].sum()


def lawler_moore(values, deadlines, durations):
    earned = np.full(int(sum(durations)) + 1, -(2**62))
    earned[0] = 0
    for row in np.argsort(deadlines):
        last, length = min(deadlines[row], len(earned) - 1), durations[row]
        if length <= last:
            taken = earned[: last - length + 1] + values[row]
            earned[length : last + 1] = np.maximum(earned[length : last + 1], taken)
    return sum(values) - earned.max()


def dual_bound(values, limits, late):
    """The most that any schedule can earn, by weak duality.

    Any slot prices that never rise give a bound. These are tight if `late` is optimal.
    """
    n = len(values)
    limits = limits.clip(0, n)
    prices = np.zeros(n + 1, values.dtype)
    np.maximum.at(prices, limits[late], values[late])
    prices = np.maximum.accumulate(prices[::-1])[::-1]
    # A price need only hold up to the end of its run of busy slots.
    full = np.flatnonzero(np.bincount(limits[~late], minlength=n + 1).cumsum() == np.arange(n + 1))
    stretch = np.searchsorted(full, np.arange(n + 1))
    prices = np.append(prices, 0)[np.append(0, full + 1)[stretch]]
    return prices[1:].sum() + np.maximum(values - prices[limits], 0)[limits > 0].sum()


def random_book(seed, n, horizon, top=10_000):
    rng = np.random.default_rng(seed)
    return {"value": rng.integers(0, top + 1, n), "deadline": rng.integers(0, horizon + 1, n)}
