"""Each answer is checked by solving again with the changed input."""

import datetime as dt

import numpy as np
import pytest
import venus
from hypothesis import given
from hypothesis import strategies as st
from oracles import EXAMPLE, loss_of, random_book

order = st.tuples(st.integers(0, 9), st.integers(-1, 30))
books = st.lists(order, max_size=12)
shops = st.sampled_from(
    [
        {"t": 3},
        {"t": 5, "machines": [1, 2.5]},
        {"t": 2, "start": "2026-03-29[Europe/Bucharest]", "calendar": "Daily 01:00-06:00"},
    ]
)


@given(books, shops)
def test_explain(rows, shop):
    schedule = venus.solve(rows, **shop)
    table = schedule.explain()
    assert table["on_time"].tolist() == schedule.on_time.tolist()

    def with_value(row, value):
        return venus.solve([*rows[:row], (value, rows[row][1]), *rows[row + 1 :]], **shop).on_time

    for row, (level, rival) in enumerate(zip(table["break_even"], table["rival"], strict=True)):
        if level == np.inf:
            assert rival is None
            assert not with_value(row, 10**9)[row]
            continue
        above = with_value(row, level + 0.5)
        assert above[row]
        if level > 0:
            below = with_value(row, level - 0.5)
            assert not below[row]
            assert set(np.flatnonzero(above != below)) == {row, rival - 1}


@pytest.mark.parametrize("horizon", [500, 100_000])
def test_explain_a_large_book(horizon):
    book = random_book(0, 200_000, horizon)
    table = venus.solve(book, 1).explain()
    for row in (0, 70_000, 199_999, int(np.argmax(table["on_time"]))):
        for step in (-0.5, 0.5):
            values = book["value"].astype(float)
            values[row] = table["break_even"][row] + step
            assert venus.solve(book | {"value": values}, 1).on_time[row] == (step > 0)


@given(books, order, shops)
def test_quote(rows, new, shop):
    before, after = venus.solve(rows, **shop), venus.solve([*rows, new], **shop)
    displaced = np.flatnonzero(before.on_time & ~after.on_time[:-1]) + 1
    expected = (after.on_time[-1], after.loss - before.loss, next(iter(displaced), None))
    assert before.quote(*new) == expected


@given(books, shops)
def test_earliest_promise(rows, shop):
    schedule = venus.solve(rows, **shop)
    promise = schedule.earliest_promise()
    if "start" in shop:
        promise = (
            promise.timestamp() - dt.datetime.fromisoformat("2026-03-29T00:00+02:00").timestamp()
        ) / 3600
    assert venus.solve([*rows, (99, promise)], **shop).loss == schedule.loss
    assert venus.solve([*rows, (99, promise - 1e-9)], **shop).loss > schedule.loss


def test_rivals_keep_every_digit_in_pandas():
    table = venus.solve(venus.Orders([1, 2, 3], [1, 1, 9], [2**60 + 1, 2**60 + 2, 5]), 1).explain()
    assert table.to_pandas()["rival"].dropna().tolist() == [2**60 + 2, 2**60 + 1]


def test_quote_reads_dates_and_money_as_solve_does():
    book = {"id": ["a"], "value": ["10.10"], "deadline": ["2026-03-02"]}
    schedule = venus.solve(book, 8, start="2026-03-02 08:00", due_time="17:00")
    assert schedule.quote("10.11", dt.date(2026, 3, 2)) == (True, 10.1, "a")
    assert schedule.quote(10.1, "2026-03-02") == (False, 10.1, None)
    assert schedule.quote(1, schedule.earliest_promise()) == (True, 0, None)


def test_unequal_durations_solve_again():
    schedule = venus.solve(EXAMPLE, [10, 20, 30, 10])
    assert schedule.quote(60, 30, t=15) == (True, 50, 2)
    assert schedule.explain()["proven"].all()
    assert schedule.earliest_promise(t=15) == 45
    with pytest.raises(venus.InputError, match="t=2"):
        schedule.quote(60, 30)


def test_a_poor_sequence_is_not_explained():
    with pytest.raises(venus.InputError, match=r"venus\.solve"):
        venus.evaluate(EXAMPLE, 25, [0, 1, 2, 3]).explain()


@given(st.lists(st.tuples(order, st.integers(1, 5)), max_size=12))
def test_compare(rows):
    values, deadlines = ([pair[at] for pair, _ in rows] for at in (0, 1))
    durations, book = [t for _, t in rows], {"value": values, "deadline": deadlines}
    rules = [int, deadlines.__getitem__, lambda row: -values[row]]
    losses = [loss_of(sorted(range(len(rows)), key=k), values, deadlines, durations) for k in rules]
    table = venus.compare(book, durations)
    assert table["policy"].tolist() == [
        "optimal",
        "first come",
        "earliest deadline",
        "highest value",
    ]
    assert table["loss"].tolist() == [venus.solve(book, durations).loss, *losses]


@pytest.mark.parametrize(("n", "horizon"), [(0, 1), (50, 100), (100_000, 300), (100_000, 90_000)])
@pytest.mark.parametrize("unit", [1, 0.37])
def test_sweep(n, horizon, unit):
    book = random_book(0, n, horizon)
    book["value"] = book["value"] * unit
    times, shops = [1, "90min", 7, 0.01, 3, 2], [1, 3, [1, 2]]
    table = venus.sweep(book, t=times, machines=shops)
    solved = [venus.solve(book, t, machines=shop) for t in times for shop in shops]
    assert table["t"][:6].tolist() == [1, 1, 1, 1.5, 1.5, 1.5]
    assert table["machines"][:6].tolist() == [1, 3, 2, 1, 3, 2]
    assert table["loss"].tolist() == [schedule.loss for schedule in solved]
    assert table["late_orders"].tolist() == [n - schedule.on_time.sum() for schedule in solved]
