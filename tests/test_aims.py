"""`then`: which plan is preferred among those of the same loss."""

import pickle
import random
import warnings
from itertools import permutations

import numpy as np
import pytest
import venus
from shops import AIMS, Shop, draw
from venus._cli.command import main

RANKINGS = [list(it) for count in (1, 2, 3) for it in permutations(AIMS, count)]
# The first order is lost whatever happens, and the machine is idle until the second is released.
IDLE = {"orders": {"value": [5, 9], "deadline": [1, 50]}, "t": [2, 3], "release": [0, 40]}


def rank(schedule, aims):
    figures = schedule.lateness, schedule.changeover_time, schedule.makespan
    return schedule.loss, *(figures[AIMS.index(aim)] for aim in aims)


def workshop(orders, load, seed=1, machines=3):
    rng = np.random.default_rng(seed)
    minutes = rng.integers(10, 400, orders)
    due = rng.integers(0, round(minutes.sum() / machines / 480 / load), orders)
    return {
        "orders": {"value": minutes * 3, "deadline": np.busday_offset("2026-03-02", due)},
        "t": minutes.astype("m8[m]"),
        "release": np.busday_offset("2026-03-02", np.maximum(0, due - 4)),
        "family": rng.integers(0, 5, orders),
        "changeover": "45min",
        "machines": machines,
        "start": "2026-03-02 08:00",
        "due_time": "16:00",
        "calendar": "Mon-Fri 08:00-16:00",
        "effort": 0.05,
    }


@pytest.mark.parametrize("seed", range(600))
def test_a_tiny_book_equals_the_brute_force(seed):
    shop, aims = draw(seed, 5), RANKINGS[seed % len(RANKINGS)]
    best = shop.best_rank(aims)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if best is None:
            with pytest.raises(venus.InfeasibleError):
                venus.solve(**shop.arguments(), then=aims)
            return
        schedule = venus.solve(**shop.arguments(), then=aims)
    assert rank(schedule, aims) == pytest.approx(tuple(map(float, best)), rel=1e-12)
    assert schedule.status == "optimal"


@pytest.mark.parametrize("seed", range(150))
def test_equal_durations_with_ties_and_worthless_orders(seed):
    rng = random.Random(seed)
    values = [rng.randint(0, 2) for _ in range(6)]
    deadlines = [rng.randint(0, 24) / 4 for _ in values]
    shop = Shop(values, deadlines, 2, [{"speed": 1}, {"speed": rng.choice([1, 2])}][: 1 + seed % 2])
    plain, schedule = (venus.solve(**shop.arguments(), then=it) for it in (None, "soonest"))
    assert rank(schedule, ["soonest"]) == shop.best_rank(["soonest"])
    evens = [it.explain().to_pandas()["break_even"].tolist() for it in (plain, schedule)]
    assert evens[0] == evens[1]
    assert schedule.quote(1, 3).extra_loss == plain.quote(1, 3).extra_loss


@pytest.mark.parametrize("seed", range(150))
def test_the_search_never_costs_money_and_its_bound_covers_short_cuts(seed):
    # Machines that can make nothing hide a tiny book from the exact method.
    shop = draw(seed, 5)
    shop.terms.pop("must", None)
    arguments, count = shop.arguments(), len(shop.values)
    arguments["machines"] = [venus.Machine(**it) for it in shop.machines] + [
        venus.Machine(ready=5000 + at) for at in range(16)
    ]
    if isinstance(shop.t, dict):
        arguments["t"] = shop.t | {len(shop.t) + at: [None] * count for at in range(16)}
    else:
        arguments["allowed"] = [
            shop.term("allowed", row) or list(range(len(shop.machines))) for row in range(count)
        ]
    aims = RANKINGS[seed % len(RANKINGS)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plain, schedule = (venus.solve(**arguments, then=it, effort=0.2) for it in (None, aims))
    assert rank(schedule, aims) <= rank(plain, aims)
    assert schedule.lower_bound <= float(shop.best_rank([])[0]) * (1 + 1e-12)


@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize(("orders", "machines"), [(90, 3), (700, 2), (400, 20)])
def test_each_aim_gains_on_a_workshop_book(aim, orders, machines):
    book = workshop(orders, 0.9, machines=machines)
    plain, schedule = venus.solve(**book), venus.solve(**book, then=aim)
    assert schedule.loss <= plain.loss
    assert rank(schedule, [aim])[1] < rank(plain, [aim])[1]
    assert rank(venus.solve(**book, then=[aim]), AIMS) == rank(schedule, AIMS)


def test_a_book_with_no_late_order_still_gets_fewer_changeovers():
    book = {"orders": [(1, 999)] * 40, "t": 1, "family": list("abcd") * 10, "changeover": 2}
    schedule = venus.solve(**book, then="changeovers")
    assert (schedule.loss, schedule.changeover_time, schedule.makespan) == (0, 6, 46)


def test_every_schedule_has_the_three_figures():
    own = venus.evaluate([(1, 1), (1, 2.5)], 2, [0, 1], machines=1)
    assert rank(own, AIMS)[1:] == (2.5, 0, 4)
    assert rank(venus.solve([], 1, then=AIMS), AIMS) == (0, 0, 0, 0)
    night = venus.solve([(1, 1)], 9, start="2026-03-02 08:00", calendar="Daily 08:00-16:00")
    assert (night.lateness, night.makespan) == (24, 25)


@pytest.mark.parametrize("then", ["fastest", ["soonest", "Finish"], ""])
def test_an_unknown_aim_lists_the_known_ones(then):
    with pytest.raises(venus.InputError, match=r'"soonest", "changeovers" or "finish"'):
        venus.solve([(1, 1)], 1, then=then)


@pytest.mark.parametrize("then", [1, True, {"soonest"}, [None]])
def test_aims_are_names_in_a_list(then):
    with pytest.raises(TypeError, match="then"):
        venus.solve([(1, 1)], 1, then=then)


def test_the_summary_the_page_and_the_command_point_to_the_option(tmp_path, capsys):
    plain, soonest = venus.solve(**IDLE), venus.solve(**IDLE, then="soonest")
    assert (plain.sequence.tolist(), soonest.sequence.tolist()) == ([1, 0], [0, 1])
    for schedule, is_advised in (plain, True), (soonest, False):
        schedule.write(tmp_path / "plan.html")
        for text in repr(schedule), schedule._repr_html_(), (tmp_path / "plan.html").read_text():
            assert ("sends them out sooner" in text) == is_advised
    assert "sooner" not in repr(venus.solve(**IDLE | {"release": [41, 40]}))
    (tmp_path / "book.csv").write_text("value,deadline,hours,in\n5,1,2,0\n9,50,3,40\n")
    command = [str(tmp_path / "book.csv"), "-t", "hours", "--release", "in"]
    for more, is_advised in ([], True), (["--then", "soonest,finish"], False):
        assert main(command + more) == 0
        assert ("--then soonest sends" in capsys.readouterr().out) == is_advised


def test_groups_sweep_rush_and_pickles_follow_the_aim():
    table = {"value": [1, 9, 2], "deadline": [1, 50, 2], "shop": list("aaa")}
    groups = venus.solve_groups(table, 2, by="shop", then="soonest")
    assert pickle.loads(pickle.dumps(groups))["a"].sequence.tolist() == [2, 0, 1]
    assert venus.sweep(table, [2], then="soonest").to_pandas()["lateness"][0] == 3
    table["deadline"][0] = 2
    schedule = pickle.loads(pickle.dumps(venus.solve(table, 2, then="soonest")))
    assert schedule.rush(1).schedule.sequence.tolist() == [0, 2, 1]


@pytest.mark.parametrize("aim", AIMS)
def test_planning_again_keeps_the_plan_and_the_frozen_work(aim):
    book = workshop(90, 1.0)
    before = venus.solve(**book, then=aim)
    again = venus.solve(**book, then=aim, previous=before, seed=5)
    assert again.loss < 0.985 * before.loss or not len(again.changes(before))
    plain = venus.solve(**book)
    after = venus.solve(**book, then=aim, previous=plain, freeze="30h")
    held = plain.start_times < np.datetime64("2026-03-03T12:00")
    assert held.any()
    assert (after.start_times == plain.start_times)[held].all()
    assert rank(after, [aim]) <= rank(plain, [aim])


def test_a_lost_order_may_keep_a_promise_as_a_short_cut():
    table = {("a", "b"): 0, ("b", "c"): 0, ("a", "c"): 9, ("b", "a"): 9, ("c", "a"): 9}
    book = {
        "orders": [(1, 1), (1, 0), (1, 3)],
        "t": 1,
        "must": [True, False, True],
        "family": list("abc"),
        "changeover": table | {("c", "b"): 9},
    }
    with pytest.raises(venus.InfeasibleError, match="then"):
        venus.solve(**book)
    assert venus.solve(**book, then="finish").sequence.tolist() == [0, 1, 2]
