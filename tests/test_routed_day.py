"""Planning again, pins and questions, on a book that is too large for a proof."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import venus

sys.path.append(str(Path(__file__).parent.parent))
from benchmarks.books import FACTORY_KINDS, factory
from benchmarks.mornings import morning, moved, only

QUICK = {"effort": 0.05}
TWO = {"orders": {"id": [*"AAB"], "value": [9, 9, 5], "due": [30, 30, 30]}, "t": [2, 3, 4]}
TWO |= {"step": [1, 2, 1], "at": ["Saw", "Mill", "Saw"], "start": "2026-03-02 08:00"}


def assert_valid(book, schedule):
    """No machine or member has two steps at once, and each follows its release and route."""
    table = schedule.to_pandas()
    for column, rows in ("id", table.sort_values("step")), ("machine", table), ("using", table):
        for name, own in rows.groupby(column) if column in table else []:
            assert not name or (own["start"].to_numpy()[1:] >= own["finish"].to_numpy()[:-1]).all()
    assert (table["start"] >= table["Material in"]).all()
    assert len(table) == len(book["orders"]["id"]) - np.sum(book.get("done", 0))


@pytest.mark.parametrize("kind", FACTORY_KINDS)
@pytest.mark.parametrize("ending", ["", "xlsx", "csv"])
def test_a_day_later_the_plan_stands_and_new_orders_fit_in(kind, ending, tmp_path):
    whole = factory(kind, 42, 3) | QUICK
    book = only(whole, known := whole["orders"]["id"] <= 40)
    previous = old = venus.solve(**book)
    if ending:
        old.write(previous := tmp_path / f"plan.{ending}")
    done, running = old.finish_times <= morning(2), old.start_times < morning(2)
    later = {"start": morning(2), "previous": previous, "effort": 0}
    same = venus.solve(**(today := book | later | {"done": done}))
    assert_valid(today, same)
    assert (running & ~done).any()
    assert (same.finish_times[~done] == old.finish_times[~done]).all()
    assert set(same.changes(previous)["change"]) == {"removed"}
    # New orders that can wait give no reason to move anything.
    whole["orders"]["deadline"][~known] += np.timedelta64(90, "D")
    more = venus.solve(
        **(today := whole | later | {"done": np.append(done, [False] * (~known).sum())})
    )
    assert_valid(today, more)
    assert (
        more.start_times[: len(done)][running & ~done] == old.start_times[running & ~done]
    ).all()
    assert moved(old, more, np.flatnonzero(~done)) == 0


def test_a_step_after_one_that_overran_is_planned_again():
    old = venus.evaluate(**TWO, sequence=[0, 1, 2])
    with pytest.warns(
        UserWarning, match="order A, step 2 was running, but a step before it is not done"
    ):
        new = venus.solve(**TWO | {"start": "2026-03-02 11:00"}, previous=old)
    assert (
        new.finish_times.astype("M8[h]").astype(int).tolist()
        == np.add(old.finish_times.astype("M8[h]").astype(int), [6, 6, 0]).tolist()
    )


def test_a_step_that_is_done_still_cools():
    old = venus.solve(**TWO, wait=[5, 0, 0])
    new = venus.solve(
        **TWO | {"start": "2026-03-02 11:00"}, wait=[5, 0, 0], done=[1, 0, 0], previous=old
    )
    assert new.start_times[1] == old.start_times[1]


def test_freeze_keeps_the_turns_and_says_when_it_stands_in_the_way():
    old, urgent = (
        venus.evaluate(**TWO, sequence=[2, 0, 1]),
        {"orders": TWO["orders"] | {"due": [5, 5, 30]}},
    )
    assert venus.solve(**TWO | urgent, previous=old).loss == 0
    assert venus.solve(**TWO | urgent, previous=old, freeze="1h").loss == 9
    with pytest.raises(venus.InfeasibleError, match="shorten `freeze`"):
        venus.solve(**TWO | urgent, previous=old, freeze="1h", must=[1, 1, 0])


def test_pins_hold_or_are_named():
    schedule = venus.solve([(9, 2), (5, 9)], 2, pin=[None, 1])
    assert (schedule.start_times.tolist(), schedule.loss, schedule.status) == ([3, 1], 9, "optimal")
    with pytest.raises(venus.InfeasibleError, match=r"order A \(step 2\) cannot start") as caught:
        venus.solve(**TWO, pin=[None, "2026-03-02 09:00", None])
    assert caught.value.orders == ["A"]
    with pytest.raises(venus.InfeasibleError, match="cannot all hold"):
        venus.solve([(9, 2), (5, 9)], 2, pin=[0, 1])


@pytest.mark.parametrize("kind", ["routes", "crews"])
def test_pins_and_promises_from_another_plan_hold(kind):
    book = factory(kind, 60, 2) | QUICK
    old, rng = venus.solve(**book), np.random.default_rng(0)
    is_pinned = rng.random(len(old)) < 0.08
    must = old.on_time & (book["orders"]["id"] % 3 == 0)
    new = venus.solve(
        **book | {"effort": 0.3},
        pin=np.where(is_pinned, old.start_times, np.datetime64("NaT", "us")),
        must=must,
        seed=1,
    )
    assert_valid(book, new)
    assert (new.start_times[is_pinned] == old.start_times[is_pinned]).all()
    assert new.on_time[must].all()


def test_a_centre_with_hundreds_of_idle_machines_is_planned():
    book = factory("crews", 40, 1) | QUICK
    book["centres"]["Mill"] = 999
    plan = venus.solve(**book)
    assert_valid(book, plan)
    assert plan.loss < venus.solve(**book | {"effort": 0}).loss


def test_promises_that_are_easy_to_keep_cost_a_long_book_little():
    book = factory("penalties", 200, 1, load=0.9) | {"effort": 0.2}
    assert venus.solve(**book, latest="30d").loss <= 100 + 2 * venus.solve(**book).loss


@pytest.mark.parametrize(("steps", "method"), [(20, "soft paths"), (5, "annealing")])
def test_a_job_shop_gets_the_search_that_suits_its_routes(steps, method, caplog):
    rng, jobs = np.random.default_rng(1), np.repeat(np.arange(1000 // steps), steps)
    orders = {"id": jobs, "value": np.full(1000, 10**8), "deadline": np.full(1000, 70 * steps)}
    book = {"orders": orders, "t": rng.integers(1, 100, 1000), "step": np.arange(1000)}
    book |= {"at": rng.integers(steps, size=1000), "penalty": 1, "deadline_format": "hours"}
    with caplog.at_level("DEBUG", "venus"):
        plan = venus.solve(**book, effort=0.05)
    assert method in caplog.text
    assert ("soft paths" in caplog.text) == (steps == 20)
    assert plan.loss < venus.solve(**book, effort=0).loss


def test_questions_say_that_they_are_not_proven():
    book = factory("routes", 60, 1) | QUICK
    schedule = venus.solve(**book)
    orders, steps = schedule.by_order(), {name: it[:3] for name, it in book["orders"].items()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rush = next(
            it for it in map(schedule.rush, orders["id"][~orders["on_time"]]) if it.possible
        )
        quote = schedule.quote(500, "2026-04-30", steps=steps)
    assert all("not proven" in str(it.message) for it in caught)
    assert len(caught) > 1
    assert_valid(book, rush.schedule)
    assert quote == (True, 0, None)
    table = schedule.bottlenecks()
    assert not table["proven"].all()
    assert (table["saving"] <= schedule.loss).all()
    assert ((table["busy"] > 0) & (table["busy"] <= 1)).all()
    waited = sum(schedule.waits(id)["waited"].sum() for id in orders["id"])
    assert table["queue"].sum() == pytest.approx(waited)


def test_an_idle_centre_saves_nothing_however_poor_the_plan():
    book = factory("penalties", 60, 1) | {"effort": 0.01}
    table = venus.solve(**book | {"centres": book["centres"] | {"Weld": 30}}).bottlenecks()
    assert dict(zip(table["centre"], table["saving"], strict=True))["Weld"] == 0


@pytest.mark.parametrize(("orders", "size"), [(30, 1), (150, 1), (300, 4)])
def test_the_same_seed_gives_the_same_plan_and_an_aim_costs_no_money(orders, size):
    book = factory("changeovers", orders, 1, size) | {"effort": 0.03}
    first, second, thrifty = (venus.solve(**book, then=it) for it in (None, None, "changeovers"))
    assert first.to_arrow().equals(second.to_arrow())
    assert_valid(book, first)
    assert first.lower_bound <= thrifty.loss <= first.loss < min(venus.compare(**book)["loss"][1:])
    assert (thrifty.loss, thrifty.changeover_time) <= (first.loss, first.changeover_time)


def test_slack_goes_to_fewer_changeovers():
    book = factory("changeovers", 40, 1) | QUICK
    book["orders"]["deadline"] += np.timedelta64(30, "D")
    first, thrifty = (venus.solve(**book, then=it) for it in (None, "changeovers"))
    assert thrifty.loss == first.loss == 0
    assert thrifty.changeover_time < 0.7 * first.changeover_time


def test_the_time_limit_ends_a_search_with_a_warning():
    with pytest.warns(UserWarning, match="time limit"):
        assert_valid(book := factory("crews", 300, 1), venus.solve(**book, time_limit=0.05))


def test_a_one_step_book_has_the_same_questions():
    schedule = venus.solve([(90, 236), (50, 32), (70, 33)], t=25)
    assert schedule.bottlenecks().to_polars().rows() == [("machines", 1, 75 / 236, 75, 50, True)]
    assert schedule.waits(2).to_polars().rows() == [(1, 0, 0, 50, 50, 1)]
    assert schedule.by_order()["loss"].tolist() == [0, 50, 0]


def test_hours_with_no_last_digit_are_shown_short_and_kept_whole():
    waits = venus.solve([(9, 1), (5, 9)], ["20min", "1h"]).waits(2)
    assert repr(waits).split()[-2] == "0.33"
    assert waits["waited"].tolist() == [1 / 3]


@pytest.mark.parametrize("kind", ["routes", "crews"])
def test_a_pin_months_away_leaves_its_machine_free_until_then(kind):
    book = factory(kind, 30, 1) | QUICK
    last = book["orders"]["id"] == 30
    pin = np.where(
        np.roll(~last, -1) & last, np.datetime64("2026-10-05T09:00"), np.datetime64("NaT", "m")
    )
    plan = venus.solve(**book, pin=pin)
    assert_valid(book, plan)
    assert plan.finish_times[~last].max() < np.datetime64("2026-05-01")
    assert plan.losses[~last].sum() <= 1.5 * venus.solve(**book).loss


@pytest.mark.parametrize("kind", ["routes", "crews"])
def test_idle_machines_are_left_out_of_the_search_but_keep_their_numbers(kind):
    book = factory(kind, 40, 1) | QUICK
    book["centres"] = book["centres"] | {"Lathe": 200, "Machinist": 300}
    plan = venus.solve(**book)
    assert_valid(book, plan)
    assert venus.evaluate(**book, sequence=plan).loss == plan.loss
