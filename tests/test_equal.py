"""Equal durations on one machine."""

import csv
import datetime as dt
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
import venus
from hypothesis import given
from hypothesis import strategies as st
from oracles import EXAMPLE, assignment, brute_force, dual_bound, loss_of, random_book

CASES = Path(__file__).parent / "data/contest"
LOSSES = list(csv.reader((CASES / "losses.csv").read_text().splitlines()))[1:]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(-2, 20)), max_size=6), st.integers(1, 6))
def test_matches_brute_force(rows, t):
    book = [v for v, _ in rows], [d for _, d in rows], [t] * len(rows)
    schedule = venus.solve(rows, t)
    assert schedule.loss == brute_force(*book) == loss_of(schedule.sequence.tolist(), *book)
    assert (schedule.status, schedule.lower_bound) == ("optimal", schedule.loss)
    assert schedule.earned + schedule.loss == sum(book[0])


@pytest.mark.parametrize("horizon", [50, 1000, 4000, 9000])
@pytest.mark.parametrize("top", [3, 10_000, 10**12])
def test_matches_the_assignment_solver(horizon, top):
    book = random_book(horizon, 300, horizon, top)
    assert venus.solve(book, 25).loss == assignment(*book.values(), 25 * np.arange(1, 301))


SHAPES = {
    "random": lambda v, d: (v, d),
    "floats": lambda v, d: (v + np.random.default_rng(1).integers(0, 1024, len(v)) / 1024, d),
    "sorted": lambda v, d: (np.sort(v), np.sort(d)),
    "opposed": lambda v, d: (np.sort(v), np.sort(d)[::-1]),
    "equal values": lambda v, d: (v * 0 + 5, d),
    "three values": lambda v, d: (v % 3, d),
    "equal deadlines": lambda v, d: (v, d * 0 + d.max()),
    "skewed": lambda v, d: (10**9 // (v + 1) ** 2, d * d // d.max()),
    "one far": lambda v, d: (v, np.append(d[1:], 10**17)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("horizon", [8784, 200_000, 2_500_000, 5_000_000])
def test_large_books_meet_their_dual_bound(shape, horizon):
    values, deadlines = SHAPES[shape](*random_book(0, 200_000, horizon).values())
    schedule = venus.solve({"value": values, "deadline": deadlines}, 25)
    on_time, rows = schedule.on_time, np.arange(len(values))
    kept = rows[on_time][np.argsort(deadlines[on_time], kind="stable")]
    assert np.array_equal(schedule.sequence, np.append(kept, rows[~on_time]))
    assert np.array_equal(25 * (rows + 1) <= deadlines[schedule.sequence], rows < len(kept))
    assert schedule.loss == values[~on_time].sum()
    assert schedule.earned == dual_bound(values, deadlines // 25, ~on_time)


@pytest.mark.parametrize("n", [500, 150_000])
@pytest.mark.parametrize("share", [0.001, 0.5])
def test_the_earlier_row_wins_every_tie(n, share):
    book = random_book(1, n, int(n * share) + 5, top=3)
    distinct = book | {"value": book["value"] * n + np.arange(n)[::-1]}
    assert np.array_equal(venus.solve(book, 1).sequence, venus.solve(distinct, 1).sequence)


@pytest.mark.parametrize(("name", "loss"), LOSSES)
def test_contest_cases(name, loss):
    orders, t = venus.parse_file(CASES / name)
    schedule = venus.solve(orders, t)
    hours = (orders.deadlines - np.datetime64("2020-01-01")) // np.timedelta64(1, "h")
    assert schedule.loss == int(loss)
    assert loss_of(schedule.sequence, orders.values, hours, [t] * len(orders)) == int(loss)


@pytest.mark.parametrize(
    "t", [0.1, "6min", "0:06", dt.timedelta(minutes=6), Decimal("0.1"), np.float32(0.1)]
)
def test_time_is_exact(t):
    assert venus.solve([(1, 0.3)] * 4, t).on_time.tolist() == [True, True, True, False]


def test_losses_are_exact():
    assert venus.solve([(2**62, 0)] * 8, 1).loss == 2**65
    assert venus.solve([(10**30 + 1, 1), (10**30, 1), (3, 0)], 1).loss == 10**30 + 3
    assert venus.solve([("0.1", 0), ("0.2", 0)], 1).loss == 0.3
    assert venus.solve([(Decimal("0.1"), 0)] * 3, 1).loss == 0.3
    assert type(venus.solve([(2.0, 0)], 1).loss) is int
    assert type(venus.solve([(2.5, 9)], 1).loss) is float


def test_arrays_are_in_input_order_and_read_only():
    schedule = venus.solve(EXAMPLE, 25)
    assert schedule.start_times.tolist() == [50, 75, 25, 0]
    assert schedule.finish_times.tolist() == [75, 100, 50, 25]
    for name in ("sequence", "sequence_ids", "on_time", "start_times", "finish_times", "machine"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(schedule, name)[0] = 1


def test_the_sequence_outlives_its_schedule():
    sequence = venus.solve(random_book(0, 10**5, 100), 1).sequence
    venus.solve(random_book(1, 10**5, 100), 1)
    assert np.array_equal(np.sort(sequence), np.arange(10**5))


@given(st.permutations(range(4)))
def test_evaluate_scores_any_sequence(sequence):
    schedule = venus.evaluate(EXAMPLE, 25, sequence)
    assert schedule.loss == loss_of(sequence, *zip(*EXAMPLE, strict=True), [25] * 4)
    assert schedule.sequence.tolist() == sequence
    assert schedule.status == ("optimal" if schedule.loss == 50 else "feasible")


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [([0, 1, 2], "3 entries"), ([0, 1, 2, 2], "repeats row 2"), ([1, 2, 3, 4], "4, which is not")],
)
def test_evaluate_needs_each_row_once(sequence, cause):
    with pytest.raises(venus.InputError, match=cause):
        venus.evaluate(EXAMPLE, 25, sequence)
