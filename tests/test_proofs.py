"""Books whose times fall between round numbers, or take no time, get true answers."""

import numpy as np
import pytest
import venus

MONDAY = {"start": "2026-03-02 08:00", "calendar": "Mon-Fri 08:30-17:00"}


@pytest.mark.parametrize("must", [[False, False, True], [True, True, False]])
def test_deadlines_in_one_tick_keep_their_order(must):
    due = ["2026-03-02 10:45", "2026-03-02 10:00", "2026-03-03 16:00"]
    given = {"orders": {"value": [900, 700, 100], "deadline": due}, "t": [1, 1, 2], "must": must}
    schedule = venus.solve(**given, **MONDAY)
    assert (schedule.loss, schedule.status) == (0, "optimal")
    assert venus.evaluate(**given, **MONDAY, sequence=[1, 0, 2]).status == "optimal"


@pytest.mark.parametrize(("back", "least"), [(0, 0), (5, 10)])
def test_an_order_of_no_duration_holds_back_the_next(back, least):
    given = MONDAY | {
        "orders": {"value": [20, 10], "deadline": ["2026-03-02 22:00", "2026-03-02 19:00"]},
        "t": [0, 0],
        "release": ["2026-03-02 21:00", "2026-03-02 18:00"],
        "family": ["a", "b"],
        "changeover": {("a", "b"): 0, ("b", "a"): back},
    }
    schedule = venus.solve(**given)
    assert (schedule.loss, schedule.status) == (least, "optimal")
    assert venus.evaluate(**given, sequence=schedule.sequence).loss == least
    assert venus.evaluate(**given, sequence=[0, 1], machine=[0, 0]).loss == 10


@pytest.mark.parametrize(
    "terms",
    [
        {"changeover": {(a, b): 9 if a + b == "ac" else 0 for a in "abc" for b in "abc"}},
        {"changeover": 1, "family": [*"acc"], "release": [0, 0, 3]},
    ],
)
def test_a_conflict_that_a_lost_order_could_mend_is_not_called_impossible(terms):
    given = {"orders": [(5, 1), (5, 0), (5, 4)], "t": 1, "family": [*"abc"], "must": [1, 0, 1]}
    with pytest.raises(venus.InfeasibleError, match=r"runs lost orders last.*`penalty`") as raised:
        venus.solve(**given | terms)
    assert "cannot" not in str(raised.value)
    assert venus.evaluate(**given | terms, sequence=[0, 1, 2]).on_time[[0, 2]].all()
    assert venus.solve(**given | terms, penalty=[None, 0, None]).on_time[[0, 2]].all()


def test_a_bound_is_a_loss_that_could_be_attained():
    count = range(60)
    orders = [(500 * (1 + at % 7), at * 37 % 90) for at in count]
    t, penalty = [1 + at * 13 % 11 for at in count], [10 * (1 + at % 5) for at in count]
    schedule = venus.solve(orders, t, penalty=penalty, machines=2, gap=0.5)
    assert 0 < schedule.lower_bound < schedule.loss
    assert schedule.lower_bound % 10 == 0


def test_the_log_tells_what_each_method_did(caplog):
    orders = [(1 + at % 97, at * 37 % 700) for at in range(300)]
    given = {"t": [1 + at * 13 % 11 for at in range(300)], "machines": 2, "effort": 0.3}
    venus.solve(orders, **given)
    assert not caplog.records
    with caplog.at_level("DEBUG", "venus"):
        venus.solve(orders, **given, family=[at % 5 for at in range(300)], changeover=2)
    lines = dict(record.message.split(": ", 1) for record in caplog.records)
    assert {(record.name, record.levelname) for record in caplog.records} == {("venus", "DEBUG")}
    assert "steps" in lines["local search"]
    assert "lowered the loss by 0.00" not in lines["local search"]
    assert lines["branch and price"].startswith("declined, as there are over")
    assert lines["stopped"].startswith("effort")


@pytest.mark.parametrize("seed", range(20))
def test_values_from_quantity_times_price_are_proven(seed):
    rng = np.random.default_rng(seed)
    values = np.append(
        rng.integers(1, 60, 7) * rng.uniform(0.5, 30, 7).round(2), 31.349999999999998
    )
    orders = {"value": values, "deadline": rng.integers(2, 20, 8)}
    t, per = rng.uniform(1, 6, 8).round(2), ["1h", "1d"][seed % 2]
    assert (
        venus.solve(orders, t, penalty="2%", penalty_per=per, machines=[0.85]).status == "optimal"
    )
