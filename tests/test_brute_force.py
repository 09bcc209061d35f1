"""Every mix of options on tiny books, against the brute force in shops.py."""

import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
import venus
from shops import QUARTER, draw


def hours(schedule, times):
    if times.dtype.kind != "M":
        return times.tolist()
    start = np.datetime64(schedule._case.shop.start, "us")
    return ((times - start) / np.timedelta64(1, "h")).tolist()


def check_times(shop, schedule):
    """Runs the plan by the rules, and returns its exact loss."""
    starts, finishes = (hours(schedule, it) for it in (schedule.start_times, schedule.finish_times))
    states = [shop.first_state(machine) for machine in range(len(shop.machines))]
    table, total = schedule._columns(), 0
    for place, row in enumerate(schedule.sequence.tolist()):
        machine = int(schedule.machine[row])
        changeover, start, finish = shop.step(machine, states[machine], row)
        states[machine] = finish, shop.term("family", row)
        assert (starts[row], finishes[row]) == (start, finish)
        assert schedule.on_time[row] == (finish <= shop.deadlines[row])
        assert schedule.losses[row] == float(shop.loss(row, finish))
        if "changeover" in shop.terms:
            assert table["changeover"].array()[place] == changeover
        total += shop.loss(row, finish)
    order = [(finishes[row], schedule.machine[row]) for row in schedule.sequence]
    assert order == sorted(order)
    assert schedule.loss == float(total)
    return total


@pytest.mark.parametrize("seeds", range(0, 1500, 100))
def test_loss_bound_and_times(seeds):
    for seed in range(seeds, seeds + 100):
        shop = draw(seed)
        least = shop.least_loss()
        if least is None:
            check_conflict(shop)
            continue
        schedule = venus.solve(**shop.arguments())
        assert check_times(shop, schedule) == least, seed
        assert (schedule.status, schedule.lower_bound, schedule.gap) == ("optimal", float(least), 0)
        assert all(schedule.on_time[row] for row in schedule.sequence if shop.term("must", row))
        assert check_times(shop, pickle.loads(pickle.dumps(schedule))) == least
        for machine in range(len(shop.machines)):
            rows = [row for row in schedule.sequence if schedule.machine[row] == machine]
            rows = [row for row in rows if shop.values[row]]
            is_lost = [schedule.losses[row] == shop.values[row] for row in rows]
            assert is_lost == sorted(is_lost), seed


def check_conflict(shop):
    with pytest.raises(venus.InfeasibleError, match=r"cannot all be on time|runs lost") as raised:
        venus.solve(**shop.arguments())
    rows = {id - 1 for id in raised.value.orders}
    assert all(shop.term("must", row) for row in rows)
    assert shop.least_loss(without=set(range(len(shop.values))) - rows) is None
    asked = replace(shop, terms=shop.terms | {"must": None})
    assert (asked.least_loss(must=rows, anywhere=True) is None) == ("cannot" in str(raised.value))


@pytest.mark.filterwarnings("ignore:this plan is late with")
@pytest.mark.parametrize("seeds", range(0, 300, 100))
def test_evaluate(seeds):
    for seed in range(seeds, seeds + 100):
        shop, rng = draw(seed), random.Random(seed)
        sequence = rng.sample(range(len(shop.values)), len(shop.values))
        able = {
            row: [m for m in range(len(shop.machines)) if shop.duration(row, m) is not None]
            for row in sequence
        }
        given = [rng.choice(able[row]) for row in sorted(able)]
        schedule = venus.evaluate(sequence=sequence, machine=given, **shop.arguments())
        assert schedule.machine.tolist() == given
        check_times(shop, schedule)
        least = shop.least_loss()
        assert least is None or schedule.lower_bound <= float(least)

        schedule = venus.evaluate(sequence=sequence, **shop.arguments())
        states = [shop.first_state(machine) for machine in range(len(shop.machines))]
        for row in sequence:
            finish, machine = min((shop.step(m, states[m], row)[2], m) for m in able[row])
            states[machine] = finish, shop.term("family", row)
            assert schedule.machine[row] == machine
        check_times(shop, schedule)


def solved(seeds, **how):
    for seed in seeds:
        shop = draw(seed, 5, **how)
        if (least := shop.least_loss()) is not None:
            yield shop, least, venus.solve(**shop.arguments())


def test_rush():
    for shop, least, schedule in solved(range(250)):
        for row in range(len(shop.values)):
            rush, best = schedule.rush(row + 1), shop.least_loss(must=[row])
            assert rush.possible == (best is not None)
            if rush.possible:
                assert rush.extra_loss == pytest.approx(float(best - least), abs=1e-3)
                assert rush.schedule.on_time[row]
                assert check_times(shop, rush.schedule) == best
                late = np.flatnonzero(schedule.on_time & ~rush.schedule.on_time)
                assert sorted(rush.displaces) == (late + 1).tolist()


def test_explain():
    for shop, _, schedule in solved(range(250), penalties=False):
        for row, break_even in enumerate(schedule.explain()["break_even"]):
            inside, outside = shop.least_loss(must=[row]), shop.least_loss(without=[row])
            if shop.term("must", row) or outside is None:
                assert break_even == 0
            else:
                assert break_even == (np.inf if inside is None else max(inside - outside, 0))


def without_last(shop):
    """The book before its last order came, and that order's terms."""
    terms = {name: it[:-1] if isinstance(it, list) else it for name, it in shop.terms.items()}
    names = ("release", "allowed", "penalty", "family")
    order = {name: shop.term(name, -1) for name in names if name in shop.terms}
    if isinstance(shop.t, dict):
        t, order["t"] = ({m: it[part] for m, it in shop.t.items()} for part in (slice(-1), -1))
    else:
        t, order["t"] = (shop.t[:-1], shop.t[-1]) if isinstance(shop.t, list) else (shop.t, shop.t)
    fewer = replace(shop, values=shop.values[:-1], deadlines=shop.deadlines[:-1], t=t, terms=terms)
    return fewer, order


def test_quote_and_earliest_promise():
    for seed in range(400):
        shop = draw(seed, 5)
        (fewer, order), last = without_last(shop), len(shop.values) - 1
        if not last or shop.term("must", last) or (before := fewer.least_loss()) is None:
            continue
        schedule = venus.solve(**fewer.arguments())
        quote = schedule.quote(shop.values[-1], shop.deadlines[-1], **order)
        assert quote.extra_loss == pytest.approx(
            float(max(shop.least_loss() - before, 0)), abs=1e-3
        )
        assert not quote.on_time or shop.least_loss(must=[last]) == shop.least_loss()

        promise = schedule.earliest_promise(**order)
        if shop.start:
            promise = (promise.timestamp() - schedule._case.shop.start / 1e6) / 3600
        for deadline, is_free in (promise, True), (promise - QUARTER, False):
            least = replace(shop, deadlines=[*fewer.deadlines, deadline]).least_loss(must=[last])
            assert (least is not None and least <= before) == is_free, seed
