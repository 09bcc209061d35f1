import datetime as dt
import signal
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import venus
from hypothesis import given
from hypothesis import strategies as st
from oracles import EXAMPLE, brute_force, lawler_moore, loss_of


def instance(seed, n, low, high, kind="random"):
    rng = np.random.default_rng(seed)
    durations = rng.integers(1, 101, n)
    values = {
        "random": rng.integers(0, 101, n),
        "correlated": durations + 20,
        "subset sum": durations,
        "equal": np.full(n, 7),
        "large": rng.integers(0, 10**13, n),
    }[kind]
    total = durations.sum()
    return values, rng.integers(int(low * total), int(high * total) + 1, n), durations


def solve(values, deadlines, durations, **options):
    return venus.solve({"value": values, "deadline": deadlines}, durations, **options)


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(-1, 25), st.integers(1, 9)), max_size=6),
    st.sampled_from([1, 0.1, 1 / 3, 1e-300, 10**25]),
)
def test_matches_brute_force(rows, unit):
    values, deadlines, durations = ([row[at] for row in rows] for at in range(3))
    values = [value * unit for value in values]
    schedule, exact = solve(values, deadlines, durations), list(map(Fraction, values))
    assert schedule.status == "optimal"
    assert schedule.loss == float(brute_force(exact, deadlines, durations)) or unit == 10**25
    assert loss_of(schedule.sequence, exact, deadlines, durations) == brute_force(
        exact, deadlines, durations
    )


@pytest.mark.parametrize("kind", ["random", "correlated", "subset sum", "equal", "large"])
@pytest.mark.parametrize("spread", [(0.1, 0.3), (0.1, 0.9), (0.3, 0.7), (0, 0.5), (0.4, 0.4)])
def test_matches_the_plain_table(kind, spread):
    for seed, n in enumerate([20, 50, 100, 200, 400, 1000]):
        book = instance(seed, n, *spread, kind)
        schedule = solve(*book)
        assert schedule.loss == lawler_moore(*book) == loss_of(schedule.sequence, *book)
        assert (schedule.status, schedule.lower_bound) == ("optimal", schedule.loss)
        assert np.array_equal(schedule.on_time, schedule.finish_times <= book[1])


@pytest.mark.parametrize("seed", range(10))
def test_durations_with_no_common_unit(seed):
    values, deadlines, durations = instance(seed, 150, 0.1, 0.6)
    # A few microseconds more on each order never add up to the half hour added to its deadline.
    jitter = np.random.default_rng(seed).integers(0, 1000, 150).astype("m8[us]")
    schedule = solve(values, deadlines + 0.5, durations.astype("m8[h]") + jitter)
    assert (schedule.status, schedule.loss) == (
        "optimal",
        lawler_moore(values, deadlines, durations),
    )


@pytest.mark.parametrize(
    "hours",
    [
        [1.5, 0.25, 2],
        ["1:30", "15min", "2"],
        ["1,5", "0,25", "2h"],
        [dt.timedelta(minutes=minutes) for minutes in (90, 15, 120)],
    ],
)
def test_forms_of_durations(hours):
    book = {"value": ["10.10", "0.20", "10.25"], "deadline": [1.75, 1.75, 2], "hours": hours}
    for t in ("hours", hours):
        schedule = venus.solve(book, t)
        assert (schedule.loss, schedule.finish_times.tolist()) == (10.25, [1.5, 1.75, 3.75])


def test_rounding_is_never_silent():
    with pytest.warns(UserWarning, match="row 1.*rounded to a whole microsecond"):
        venus.solve(EXAMPLE, [1, 1 / 7, 1, 1])


def test_values_too_far_apart_give_no_false_proof():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        schedule = solve([1e200, 1e-200, 3e-200, 1e-200], [1, 3, 3, 3], [1, 1, 2, 1])
    assert schedule.lower_bound <= 2e-200 <= schedule.loss
    assert schedule.status == "feasible" or schedule.loss == 2e-200


@pytest.mark.parametrize("limit", [0, 0.001, 0.004])
def test_a_search_cut_short_brackets_the_optimum(limit):
    book = instance(0, 3000, 0.1, 0.9, "correlated")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        schedule = solve(*book, time_limit=limit)
    assert schedule.lower_bound <= lawler_moore(*book) <= schedule.loss
    assert schedule.loss == loss_of(schedule.sequence, *book)
    assert (schedule.status == "feasible") == (schedule.lower_bound < schedule.loss) == bool(caught)
    assert limit or "time limit" in str(caught[0].message)


@pytest.mark.parametrize(
    ("t", "options", "message"),
    [
        ([1, 2], {}, "2 durations for 4 orders"),
        ([1, -1, 3, 4], {}, "row 1.*zero or more"),
        ([1, None, 3, 4], {}, "row 1.*missing"),
        ([1, "long", 3, 4], {}, 'row 1.*"long" is not a duration'),
        ([1, 2, 3, 4], {"time_limit": -1}, "zero seconds or more"),
        ([1, 2, 3, 4], {"time_limit": Decimal("sNaN")}, "zero seconds or more"),
    ],
)
def test_errors(t, options, message):
    with pytest.raises(venus.InputError, match=message):
        venus.solve(EXAMPLE, t, **options)


def test_a_column_of_equal_durations_works_on_any_machines():
    assert venus.solve(EXAMPLE, [25] * 4, machines=2).explain()["on_time"].all()


ENDLESS = """
import signal, numpy as np, venus
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
rng = np.random.default_rng(0)
micros = rng.integers(10**9, 10**10, 20_000)
due = rng.integers(0, micros.sum() // 2, len(micros))
book = dict(value=micros + 10**9, due=due.astype("m8[us]"), t=micros.astype("m8[us]"), k=due % 2)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("call", "shown"),
    [
        ("solve(book, 't')", b"best loss"),
        ("solve_groups(book, 't', 'k')", b"0 of 2 groups"),
        ("sweep(book, 't')", b"0 of 1 setting"),
    ],
)
def test_a_terminal_shows_progress_and_ctrl_c_stops(call, shown):
    import pty

    ours, theirs = pty.openpty()
    child = subprocess.Popen([sys.executable, "-c", f"{ENDLESS}venus.{call}"], stderr=theirs)
    with open(ours, "rb", buffering=0) as terminal, open(theirs, "wb"):
        assert shown in terminal.read(200)
        child.send_signal(signal.SIGINT)
        assert child.wait() == -signal.SIGINT


def test_a_pipe_shows_no_progress():
    program = f"{ENDLESS}print(venus.solve(book, 't', time_limit=2.5).status)"
    done = subprocess.run(
        [sys.executable, "-Wignore", "-c", program], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("feasible\n", "")
