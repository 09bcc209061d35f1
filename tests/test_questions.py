"""Calm plans, what-ifs, overtime and edited plans."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import venus
from venus._cli import main
from works_oracle import Works

DAY = {"start": "2026-03-06 08:00", "calendar": "Mon-Fri 08:00-16:00"}
ROUTED = {
    "orders": {"id": [*"AABB"], "value": [90, 90, 50, 50], "deadline": [5, 5, 4, 4]},
    "t": [2, 3, 2, 2],
    "step": [1, 2, 1, 2],
    "at": ["Saw", "Mill", "Saw", "Mill"],
}


def feasible(seeds):
    return [works for works in map(Works, seeds) if "latest" not in works.has and works.best()]


@pytest.mark.parametrize("works", feasible(range(30)))
def test_what_if_equals_the_brute_force(works):
    plan, before = venus.solve(**works.options()), works.best()[1]
    assert plan.what_if()[:2] == (0, True)
    works.stations["B9"] = works.centres["B"]["B9"] = works.stations["B1"]
    found = pickle.loads(pickle.dumps(plan)).what_if(centres=works.options()["centres"])
    assert (found.saving, found.proven) == (pytest.approx(float(before - works.best()[1])), True)


def test_what_if_sees_the_book_as_it_was(saved):
    frame = pd.DataFrame({"value": [90, 50], "deadline": [3, 3], "Hours": [2, 2]})
    plan = venus.solve(frame, "Hours")
    frame["Hours"] = 9
    assert plan.what_if(machines=2).saving == 50
    assert plan.what_if(orders=frame).saving == -90
    centres = saved("Centre,Machines\nSaw,1\nMill,1\n")
    plan = venus.solve(**ROUTED, centres=centres)
    centres.write_text("Centre,Machines\nSaw,22\nMill,2\n")
    with pytest.raises(venus.InputError, match="has changed since"):
        plan.what_if(t=1)


@pytest.mark.parametrize("seed", range(8))
def test_overtime_equals_the_brute_force(seed):
    rng = np.random.default_rng(seed)
    book = {"value": rng.integers(50, 400, 4), "deadline": ["2026-03-09 12:00"] * 4}
    options = {"orders": book, "t": rng.integers(5, 12, 4), "start": DAY["start"]}
    spans = [(f"2026-03-0{day} 08:00", f"2026-03-0{day} 14:00") for day in (7, 8)]
    sets = [[], spans[:1], spans[1:], spans]

    def total(*extras):
        hours = (venus.Calendar(DAY["calendar"], extra=it) for it in extras)
        plan = venus.solve(**options, machines=[venus.Machine(calendar=it) for it in hours])
        return plan.loss + 6 * 15 * sum(map(len, extras))

    plan = venus.solve(**options, machines=2, calendar=DAY["calendar"])
    found = plan.overtime(spans, 15)
    assert found.schedule.loss + found.cost == min(
        itertools.starmap(total, itertools.product(sets, sets))
    )
    assert found.saving == plan.loss - found.schedule.loss >= found.cost
    assert pickle.loads(pickle.dumps(found)).schedule.loss == found.schedule.loss


def test_added_hours_that_no_crew_covers_get_a_warning():
    options = DAY | {"orders": [(9, "2026-03-09")], "t": 12, "at": ["Saw"], "needs": ["Crew"]}
    longer = {"Saw": venus.Machine(calendar="Daily 08:00-16:00"), "Crew": 1}
    with pytest.warns(UserWarning, match="no crew covers the added hours of 'Saw'"):
        assert venus.solve(**options).what_if(centres=longer).saving == 0


def test_a_move_has_to_pay_for_itself():
    old = venus.solve({"id": [*"AB"], "value": [9, 8], "deadline": [2, 4]}, 2)
    book = {"id": [*"AB"], "value": [9, 8], "deadline": [4, 2]}
    plans = [venus.solve(book, 2, previous=old, move_cost=cost) for cost in (7, 9)]
    assert [(plan.loss, plan.moved, plan.lower_bound) for plan in plans] == [(0, 1, 0), (8, 0, 0)]
    assert old.moved is None


def test_changes_by_order_and_within():
    old = venus.solve(**ROUTED)
    new = venus.solve(**ROUTED | {"t": [2, 3, 2, 2.5]})
    assert new.changes(old, by="order")["id"].tolist() == ["B"]
    assert not len(new.changes(old, within="1h"))


def test_steps_with_one_number_keep_their_rows(tmp_path):
    book = {"id": [*"AAA"], "value": [9] * 3, "due": ["2026-03-09"] * 3, "Hours": [1, 5, 5]}
    options = {"t": "Hours", "step": [1, 1, 1], "machines": 3}
    old = venus.solve(book, **options, start="2026-03-02 08:00")
    old.write(path := tmp_path / "plan.csv")
    for previous in old, path:
        assert not len(old.changes(previous))
        new = venus.solve(
            book, **options, start="2026-03-02 10:00", done=[1, 0, 0], previous=previous
        )
        assert (new.finish_times[1:] == old.finish_times[1:]).all()


def test_rush_by_a_date_and_its_reason():
    plan = venus.solve(**ROUTED)
    assert plan.rush("B", by=7)[:2] == (True, 0)
    refused = plan.rush("B", by=3)
    assert (refused.possible, refused.earliest) == (False, 4)
    assert "hour 4" in refused.reason
    assert pickle.loads(pickle.dumps(refused)).reason == refused.reason


def test_a_new_order_adopts_no_column_that_is_named_like_an_option():
    book = ROUTED["orders"] | {
        "Wait": [1] * 4,
        "Qty": [1] * 4,
        "Op": ROUTED["step"],
        "At": ROUTED["at"],
    }
    plan = venus.solve(book | {"deadline": [99] * 4}, "Wait + Qty * 1h", step="Op", at="At")
    steps = {"Wait": [3], "Qty": [2], "Op": [1], "At": ["Saw"]}
    assert plan.earliest_promise(steps=steps) == 5
    assert plan.quote(1, 5, steps=steps) == (True, 0, None)


def test_an_edited_plan():
    table = venus.solve(**ROUTED).to_pandas()
    table.loc[table["id"] == "B", "start"] -= 4
    assert venus.evaluate(**ROUTED, sequence=table.assign(start=table["start"] + 4)).loss == 90
    with pytest.raises(venus.InputError, match=r"order A, step 2.*before one that it waits for"):
        venus.evaluate(**ROUTED, sequence=table.assign(start=9 - table["step"]))
    with pytest.raises(venus.InputError, match="the plan has no row for this"):
        venus.evaluate(**ROUTED, sequence=table[1:])


@pytest.mark.parametrize(("hours", "freeze"), [(4, 0), (2, 0), (4, 9)])
def test_work_leaves_a_machine_that_breaks_down(hours, freeze):
    book, start = [(9, "2026-03-03"), (9, "2026-03-03")], "2026-03-02 10:00"
    old = venus.solve(book, 4, start="2026-03-02 08:00", machines={"a": 1})
    machines = {"a": venus.Machine(down=[(start, "2026-03-05 10:00")]), "b": 1}
    with pytest.warns(UserWarning, match="is down|new downtime"):
        new = venus.solve(
            book, [hours, 4], start=start, machines=machines, previous=old, freeze=freeze
        )
    assert new.machine.tolist() == [1, 1]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "parquet"])
@pytest.mark.parametrize(
    "options",
    [
        {"orders": [], "t": 1},
        {"orders": [(5, "9999-12-31")], "t": 1, "start": "2026-03-02", "due_time": "24:00"},
        ROUTED
        | {
            "orders": {
                "id": [*"AABB"],
                "value": [9, 9, None, None],
                "deadline": [9, 9, None, None],
            },
            "after": ["B", "B", None, None],
        },
    ],
)
def test_whatever_is_written_is_read_back(options, suffix, tmp_path):
    plan = venus.solve(**options)
    plan.write(path := tmp_path / f"plan.{suffix}")
    assert not len(plan.changes(path))


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--what-if machines=2", "That would save"),
        ("--overtime Sat8-12 --overtime-cost 1", "cuts the loss by"),
        ("--risk 25% --runs 20 --draws draws.csv", "finish_90"),
        ("--waits --load --by-order --compare --details", "unavoidable"),
        ("--rush M-101 --rush-by 2026-03-04", "Rushing M-101"),
        ("--spread 20% --promise --chance 0.9 --effort 0.01", "is kept 90%"),
        ("--fee 5 --cap 50% --no-pro-rata --penalty 1% --penalty-per 1d --effort 0.01", "Schedule"),
    ],
)
def test_the_flags(folder, capsys, flags, said):
    words = [
        "examples/orders.csv",
        "-t",
        "8",
        "--start",
        "2026-03-02",
        "--calendar",
        DAY["calendar"],
    ]
    assert main([*words, *flags.split()]) == 0
    assert said in capsys.readouterr().out
