"""Releases, promises, machines, penalties and changeovers: their forms, errors and larger books."""

import datetime as dt
import pickle
import time
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import venus
from oracles import EXAMPLE, assignment
from venus._cli import main

SHOP = {"start": "2026-03-02 08:00", "machines": {"old": 1, "new": 2}}
TEXT = """\
id,value,due,Hours,Quick,In,Promised,On,Fine,Colour
a,100,2026-03-02 12:00,4,2,,da,"old, new",,red
b,90,2026-03-02 12:00,4,,2026-03-02 09:00,,old,10%,blue
c,80,2026-03-02 11:00,2,1,2026-03-02,no,1,5,red
d,70,2026-03-02 12:00,6,3,,,,0,blue
"""
TERMS = {
    "release": "In",
    "must": "Promised",
    "allowed": "On",
    "penalty": "Fine",
    "family": "Colour",
}


def book(n, seed=0):
    rng = np.random.default_rng(seed)
    t, release = rng.integers(1, 50, n), rng.integers(0, 5 * n, n)
    orders = {"value": rng.integers(1, 100, n), "deadline": release + t + rng.integers(0, 100, n)}
    return {"orders": orders, "t": t, "release": release, "machines": 3}


def test_files_frames_and_the_command_read_terms_alike(saved, capsys):
    path, options = saved(TEXT), SHOP | TERMS | {"changeover": "30min", "penalty_per": "1h"}
    books = venus.parse_file(path).orders, pd.read_csv(path), pl.read_csv(path)
    plans = [venus.solve(orders, "Hours", **options) for orders in books]
    table = plans[0].to_pandas()
    assert list(table)[6:10] == ["on_time", "release", "changeover", "loss"]
    assert [plan.loss for plan in plans] == [9] * 3
    assert plans[0].losses.tolist() == [0, 9, 0, 0]
    assert table["release"].max() == dt.datetime(2026, 3, 2, 9)
    flags = [word for name, column in TERMS.items() for word in (f"--{name}", column)]
    shop = ["--start", SHOP["start"], "--machines", "old=1,new=2", "--changeover", "30min"]
    assert main([str(path), "-t", "Hours", *shop, *flags]) == 0
    assert "loss 9.00" in capsys.readouterr().out


def test_a_duration_for_each_machine_is_not_scaled(saved):
    orders = venus.parse_file(saved(TEXT)).orders
    plan = venus.evaluate(
        orders, {"old": "Hours", 1: "Quick"}, range(4), machine=[1, "old", "new", 1], **SHOP
    )
    hours = (plan.finish_times - plan.start_times) / np.timedelta64(1, "h")
    assert hours.tolist() == [2, 4, 1, 3]


def test_machine_flags(saved, capsys):
    words = [str(saved("value,due\n5,9\n")), "-t", "2", "--machines", "a=1,b=1"]
    assert main([*words, "--ready", "a=3", "--down", "b=1..5"]) == 0
    assert capsys.readouterr().out.split()[-4:] == ["a", "3", "5", "True"]


CHANGEOVERS = {("red", "blue"): 1, ("blue", "red"): 3}
FRAME = pd.DataFrame([[0, 1], [3, None]], ["red", "blue"], ["red", "blue"])


@pytest.mark.parametrize("form", ["pairs", "index", "column", "polars", "square", "csv", "xlsx"])
def test_forms_of_a_changeover_table(form, tmp_path):
    FRAME.to_csv(tmp_path / "a.csv")
    FRAME.to_excel(tmp_path / "a.xlsx")
    given = {
        "pairs": CHANGEOVERS,
        "index": FRAME,
        "column": FRAME.reset_index(),
        "polars": pl.from_pandas(FRAME.reset_index()),
        "square": pl.from_pandas(FRAME),
        "csv": str(tmp_path / "a.csv"),
        "xlsx": tmp_path / "a.xlsx",
    }[form]
    colours = ["red", "blue", "red"]
    plan = venus.evaluate([(1, 99)] * 3, 1, range(3), family=colours, changeover=given)
    assert plan.to_pandas()["changeover"].tolist() == [0, 1, 3]


def test_a_workbooks_percentage_is_a_share(tmp_path):
    sheet = openpyxl.Workbook().active
    for row in ("value", "due", "fine"), (200, 0, 0.02), (200, 0, 3):
        sheet.append(row)
    sheet["C2"].number_format = "0%"
    sheet.parent.save(tmp_path / "a.xlsx")
    plan = venus.solve(venus.parse_file(tmp_path / "a.xlsx").orders, 1, machines=2, penalty="fine")
    assert plan.losses.tolist() == [4, 3]


def test_a_loss_with_penalties_is_the_float_nearest_to_the_exact_sum():
    orders = [(Decimal(10**12), 0)] * 3
    assert venus.solve(orders, 1, machines=3, penalty=0.1).loss == 0.3
    assert venus.solve(orders, 1, penalty=1, penalty_per="7h").loss == 6 / 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"machines": {"a": 1}, "allowed": [None, "a", "a, z", 0]},
            "row 2.*no machine 'z'.*one of 'a'",
        ),
        ({"allowed": [None, [], None, None]}, "row 1.*no machine can make"),
        ({"t": {0: [1, 1, None, 1]}}, "row 2.*no machine can make"),
        ({"t": {"x": 1}}, "no machine 'x'"),
        ({"machines": [venus.Machine(ready=1e30)]}, "machine 0, `ready`.*never opens"),
        ({"machines": [venus.Machine(down=[(5, 1)])]}, "earlier first"),
        ({"machines": [venus.Machine(ready="2026-03-02")]}, "machine 0, `ready`.*add `start="),
        ({"machines": [venus.Machine(calendar="Mon 8-9")]}, "add `start="),
        ({"release": ["2026-03-02", None, None, None]}, "`release`.*add `start="),
        ({"release": [None, 1, "soon", 3]}, 'row 2.*"soon" is not a number of hours'),
        ({"release": [1]}, "1 items for 4 orders"),
        ({"must": [1, 0, "maybe", None]}, "row 2.*neither yes nor no"),
        ({"penalty": [1, -2, 3, 4]}, "row 1.*the penalty -2 is negative"),
        ({"penalty": -1}, "`penalty`.*negative"),
        ({"penalty": "Fine"}, 'no column "Fine"'),
        ({"penalty": 1, "penalty_per": 0}, "`penalty_per` is 0"),
        ({"family": ["a", None, "a", "a"]}, "row 1.*family is missing"),
        ({"changeover": 1}, "add `family`"),
        ({"family": [*"abab"], "changeover": {("a", "b"): 1}}, "no time from 'b' to 'a'"),
        ({"family": [*"abab"], "changeover": {"a": 1, "b": -1}}, r"changeover\['b'\]"),
        ({"family": [0, 1, 0, 1], "changeover": [[0, 1], [1]]}, "row 1.*square"),
        ({"gap": 5}, "share from 0 to 1"),
        ({"effort": -1}, "`effort` is -1"),
        ({"freeze": 1}, "add `previous`"),
    ],
)
def test_errors(options, message):
    with pytest.raises(venus.InputError, match=message):
        venus.solve(EXAMPLE, **{"t": 25} | options)


def test_a_conflict_is_small_and_has_its_figures():
    orders = venus.Orders(
        [1] * 200, [*range(1000, 1197), 10, 11, 12], [f"o{at}" for at in range(200)]
    )
    for t, release in (5, None), ([1] * 197 + [5, 4, 6], [0] * 199 + [1]):
        with pytest.raises(venus.InfeasibleError, match=r"15 hours of work.*12 hours") as raised:
            venus.solve(orders, t, must=[True] * 200, release=release)
        assert pickle.loads(pickle.dumps(raised.value)).orders == ["o197", "o198", "o199"]


@pytest.mark.parametrize("seed", range(5))
def test_own_hours_and_promises_keep_the_exact_fast_path(seed):
    rng = np.random.default_rng(seed)
    values, due, must = rng.integers(1, 99, 150), rng.integers(20, 150, 150), rng.random(150) < 0.1
    machines = [venus.Machine(ready=7), venus.Machine(2, down=[(10, 30), (20, 50)]), 1]
    plan = venus.solve({"value": values, "due": due}, 4, machines=machines, must=must, time_limit=0)
    turns = np.arange(1, 151)
    slots = np.sort([*(7 + 4 * turns), *(2 * turns + 40 * (turns > 5)), *(4 * turns)])[:150]
    assert plan.finish_times[plan.sequence].tolist() == slots.tolist()
    assert (plan.loss, plan.status) == (assignment(values + 10**6 * must, due, slots), "optimal")


def test_a_search_repeats_and_ends_quietly():
    first, second, other = (venus.solve(**book(400), effort=0.1, seed=seed) for seed in (1, 1, 2))
    assert first.sequence.tolist() == second.sequence.tolist() != other.sequence.tolist()
    assert first.status == "feasible"
    assert first.gap == (first.loss - first.lower_bound) / first.loss < 0.1
    assert max(first.lower_bound, other.lower_bound) <= min(first.loss, other.loss)
    assert 0.001 < venus.solve(**book(150), effort=None, gap=0.2).gap <= 0.2


def test_the_unit_of_time_makes_no_difference():
    hours, plan = book(25), venus.solve(**book(25))
    micros = {name: hours[name].astype("m8[us]") for name in ("t", "release")}
    orders = hours["orders"] | {"deadline": hours["orders"]["deadline"].astype("m8[us]")}
    assert venus.solve(orders, **micros, machines=3).sequence.tolist() == plan.sequence.tolist()


def test_the_time_limit_warns_and_keeps_a_plan():
    began = time.monotonic()
    with pytest.warns(UserWarning, match="time limit"):
        plan = venus.solve(**book(3000), effort=None, time_limit=0.2)
    assert 0 <= plan.lower_bound < plan.loss
    assert time.monotonic() - began < 30


def test_unproven_results_say_so_wherever_they_appear():
    hard = book(150) | {"effort": 0}
    table = venus.compare(**hard)
    assert table["policy"][0] == "best found"
    assert table["lower_bound"][0] < table["loss"][0]
    table = venus.sweep(**hard | {"t": [hard["t"]], "machines": [3, 150]})
    assert table["status"].tolist() == ["feasible", "optimal"]
    assert table["lower_bound"][0] < table["loss"][0]
    groups = venus.solve_groups(**hard | {"orders": hard["orders"] | {"k": [1] * 150}}, by="k")
    for summary in groups.summary(), pickle.loads(pickle.dumps(groups)).summary():
        assert summary["status"][0] == "feasible"
        assert summary["lower_bound"][0] == groups[1].lower_bound < groups[1].loss


def test_a_sweep_marks_shops_that_cannot_keep_the_promises():
    table = venus.sweep(EXAMPLE, 25, [1, 2], must=[True] * 4)
    assert table["status"].tolist() == ["infeasible", "optimal"]


def test_a_dotted_start_follows_dayfirst():
    assert venus.solve([(5, "03.05.2026")], 1, start="03.04.2026", dayfirst=False).loss == 0


def test_a_quote_loses_a_tie_and_names_only_its_own_victim():
    assert venus.solve([(10, 3)], 3).quote(10, 3, t=2) == (False, 10, None)
    # Any two of the three could be on time, and the new order harms none of them.
    assert venus.solve([(5, 4)] * 3, 2).quote(1, 9, t=1) == (True, 0, None)


@pytest.mark.parametrize("seed", range(3))
def test_a_weeks_book_on_several_machines_is_proven(seed):
    plan = venus.solve(**book(45, seed), effort=None)
    quick = venus.solve(**book(45, seed), effort=0, seed=1)
    assert plan.status == "optimal"
    assert quick.lower_bound <= plan.loss <= quick.loss
