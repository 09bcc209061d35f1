"""Risk and backtests, against a simulation that shares no code with Venus."""

import heapq
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import venus

CENTRES = {"A": 2, "B": 1, "C": 1}


def history(seed, count=14):
    rng = np.random.default_rng(seed)
    order, received = np.repeat(np.arange(count), 3), rng.uniform(0, 40, count).round(2)
    return {
        "id": order,
        "value": rng.permutation(count)[order] * 10 + 10,
        "deadline": (received + rng.uniform(8, 20, count).round(2))[order],
        "Received": received[order],
        "Op": np.tile([1, 2, 3], count),
        "Centre": np.concatenate([rng.permutation(list(CENTRES)) for _ in range(count)]),
        "Hours": rng.uniform(1, 5, 3 * count).round(2),
        "Actual": rng.uniform(1, 5, 3 * count).round(4),
        "Own": rng.permutation(3 * count),
    }


SHOP = {"t": "Hours", "step": "Op", "at": "Centre", "centres": CENTRES}


def played(book, hours, ranks):
    """Each order's finish, if a free machine takes the ready step of the lowest rank."""
    events = [(book["Received"][row], row, None) for row in range(0, len(hours), 3)]
    heapq.heapify(events)
    free, queue, finishes = dict(CENTRES), [], np.zeros(len(hours))
    while events:
        now, row, centre = heapq.heappop(events)
        free[centre or "A"] += centre is not None
        queue += [row] if centre is None else [row + 1] * (row % 3 < 2)
        for row in sorted(queue, key=ranks.__getitem__):
            if free[centre := book["Centre"][row]] and not (events and events[0][0] == now):
                queue.remove(row)
                free[centre] -= 1
                finishes[row] = now + hours[row]
                heapq.heappush(events, (finishes[row], row, centre))
    return finishes[2::3]


@pytest.mark.parametrize("seed", range(6))
def test_a_backtests_rules_equal_the_simulation(seed):
    book = history(seed)
    found = venus.backtest(
        book, received="Received", actual="Actual", rules={"own": "Own"}, effort=0.01, **SHOP
    )
    table = pickle.loads(pickle.dumps(found)).by_order()
    ranks = {
        "first come": book["Received"],
        "earliest deadline": book["deadline"],
        "highest value": -book["value"],
        "own": book["Own"],
    }
    for policy, own in ranks.items():
        assert table["finish"][table["policy"] == policy] == pytest.approx(
            played(book, book["Actual"], own)
        )


@pytest.mark.parametrize("spread", [None, 0.2])
def test_a_backtest_knows_nothing_before_it_happens(spread):
    book = history(1)
    settings = SHOP | {"every": 6, "effort": 0.02, "time_limit": None, "spread": spread}
    is_last = book["Received"] == book["Received"].max()
    other = book | {
        name: np.where(is_last, 3 * book[name], book[name]) for name in ("value", "Hours", "Actual")
    }
    first, second = (
        venus.backtest(it, received="Received", actual="Actual", **settings).by_order()
        for it in (book, other)
    )
    is_early = first["finish"] < book["Received"].max()
    assert is_early[:14].sum() > 4
    assert (first["finish"][is_early] == second["finish"][is_early]).all()


def test_the_expected_loss_is_that_of_the_simulation():
    book, rng, sigma = history(2), np.random.default_rng(0), np.sqrt(np.log1p(0.25**2))
    paper = venus.solve(book, release="Received", **SHOP)
    plan = venus.solve(book, release="Received", spread=0.25, **SHOP)
    draws = book["Hours"] * rng.lognormal(-(sigma**2) / 2, sigma, (1500, 42))
    late = np.array([played(book, hours, plan.priority) > book["deadline"][::3] for hours in draws])
    assert plan.expected_loss == pytest.approx((late @ book["value"][::3]).mean(), rel=0.05)
    assert plan.risk()["chance"] == pytest.approx(1 - late.mean(axis=0), abs=0.06)
    assert plan.expected_loss < paper.risk(0.25)["expected_loss"].sum()
    assert plan.draws()["loss"].sum() / 1000 == pytest.approx(plan.risk()["expected_loss"].sum())
    assert (pickle.loads(pickle.dumps(plan)).priority == plan.priority).all()
    assert paper.expected_loss is None
    assert repr(plan).startswith("Schedule: expected loss")


def test_orders_of_one_step_do_as_well_as_with_padding_by_hand():
    ratios = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        hours, colours = rng.integers(1, 9, 80), rng.integers(0, 6, 80)
        orders = {"value": hours * rng.integers(5, 30, 80), "deadline": 8 * rng.integers(2, 24, 80)}
        book = {"orders": orders, "machines": 2, "family": colours, "changeover": 1}
        padded = venus.solve(**book, t=1.15 * hours, effort=0.1)
        by_hand = venus.evaluate(**book, t=hours, sequence=padded).risk(0.25)["expected_loss"].sum()
        ratios.append(venus.solve(**book, t=hours, spread=0.25, effort=0.3).expected_loss / by_hand)
    assert np.mean(ratios) < 1.1


@pytest.mark.filterwarnings("ignore:this answer is not proven")
def test_a_promise_that_is_kept_nine_times_in_ten():
    plan = venus.solve([(5, 99)], 1, spread=0.25, machines=2)
    promise = plan.earliest_promise(10, chance=0.9)
    assert promise == pytest.approx(13.3, abs=0.1)
    assert plan.quote(100, promise, 10).chance == pytest.approx(0.9, abs=0.02)


def test_risk_is_the_same_on_any_number_of_threads():
    code = (
        "import venus; print(venus.solve([(5, 3), (6, 4)], 2).risk(0.3, 999)['finish_90'].tolist())"
    )
    runs = (os.environ | {"VENUS_NUM_THREADS": count} for count in "13")
    assert (
        len({subprocess.check_output([sys.executable, "-c", code], env=env) for env in runs}) == 1
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": 25}, 'may mean 25%; write 0.25 or "25%"'),
        ({"spread": [0.1, -0.1]}, "row 1.*cannot be negative"),
        ({"spread": ["wide", 0]}, "row 0.*wide"),
        ({"fee": [1, -1]}, "row 1.*negative"),
        ({"latest": [-1, 1]}, "row 0.*before the deadline"),
        ({"penalty_per": "working day"}, "need a calendar"),
        ({"send_ahead": [0.5, 2]}, "row 1.*between 0 and 1"),
        ({"parts": [2, 1]}, "rows.*circle"),
        ({"running_on": [0, 0]}, "rows 0, 1.*all running on"),
        ({"running_on": [1, None], "machines": 2, "allowed": [0, 0]}, "row 0.*cannot make it"),
        ({"size": [3, 4], "machines": [venus.Machine(capacity=2)]}, "rows 0, 1.*too large"),
        (
            {
                "materials": {"id": [1, 7], "item": [*"ab"], "quantity": [-1, 1]},
                "stock": {"item": ["c"], "quantity": [1]},
            },
            "(?s)no such order.*no line of `stock`.*negative",
        ),
        (
            {
                "materials": {"id": [1, 2], "item": [*"ab"], "quantity": [2, 2]},
                "stock": {"item": [*"ab"], "quantity": [1, 1]},
            },
            "never be enough of 'a'.*'b'",
        ),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(venus.InputError, match=message):
        venus.solve([(5, 3), (6, 4)], 2, **options)


def test_fractions_of_stock_add_up_and_a_shortfall_is_made_good_first():
    materials = {"id": [1, 2, 3], "item": ["a"] * 3, "quantity": [0.1] * 3}
    stock = {"item": ["a"] * 3, "quantity": [-0.5, 0.6, 0.2], "date": [None, 2, 5]}
    with pytest.warns(UserWarning, match="on hand of 'a' is negative"):
        plan = venus.solve([(5, 3)] * 3, 1, machines=3, materials=materials, stock=stock)
    assert plan.materials()["taken"].tolist() == [2, 5, 5]
