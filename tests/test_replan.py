"""Planning again from an earlier plan, and handing the plan over."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import venus
from venus._cli import main

START = dt.datetime(2026, 3, 2, 8)
SHOP = {"t": "hours", "machines": {"old": 1, "new": 1.5}, "calendar": "Mon-Fri 08:00-16:00"}


def book(n=30):
    rng = np.random.default_rng(0)
    due = START + pd.to_timedelta(rng.integers(8, 6 * n, n), "h")
    columns = {"value": rng.integers(1, 900, n) / 4, "due": due, "hours": rng.integers(1, 12, n)}
    return pd.DataFrame({"id": [f"{at:03}" for at in range(n)], **columns})


@pytest.mark.parametrize("zone", ["", "[Europe/Bucharest]"])
@pytest.mark.parametrize("ending", [None, "csv", "xlsx", "json", "parquet"])
def test_an_unchanged_book_gives_the_unchanged_plan(ending, zone, tmp_path):
    shop = SHOP | {"start": f"{START}{zone}", "effort": 0.2}
    previous = first = venus.solve(book(), **shop)
    if ending:
        first.write(previous := tmp_path / f"plan.{ending}")
    again = venus.solve(book().sample(frac=1, random_state=0), **shop, previous=previous, seed=5)
    assert again.loss == first.loss
    assert len(again.changes(previous)) == 0


def test_running_and_frozen_orders_stay():
    first = venus.evaluate(book(), sequence=range(30), **SHOP, start=START)
    now, before = START + dt.timedelta(hours=5), first.to_pandas().set_index("id")
    plan = venus.solve(book(), **SHOP, start=now, previous=first, freeze="24h", effort=0.2)
    after = plan.to_pandas().set_index("id")
    held = before.index[(before["finish"] > now) & (before["start"] < now + dt.timedelta(hours=24))]
    assert (before.loc[held, "start"] < now).any()
    assert len(held) > 3
    columns = ["machine", "start", "finish"]
    pd.testing.assert_frame_equal(after.loc[held, columns], before.loc[held, columns])
    # What should have finished, but is still in the book, is made again.
    assert (after.loc[before.index[before["finish"] <= now], "start"] >= now).all()
    assert plan.loss < first.loss


def test_changes():
    first = venus.solve(venus.Orders([9, 5, 1, 4], [2, 2, 9, 9], [*"abcd"]), 2)
    orders = venus.Orders([9, 50, 1, 7], [2, 2, 9, 4], [*"abce"])
    table = venus.solve(orders, 2, previous=first).changes(first).to_pandas().set_index("id")
    kinds = {"b": "now on time", "e": "added", "c": "moved", "a": "now late", "d": "removed"}
    assert table["change"].to_dict() == kinds
    assert table.loc["b", ["finish_before", "finish"]].tolist() == [8, 2]


@pytest.mark.parametrize(
    ("machines", "fault"),
    [({"b": 1}, "is gone"), ({"a": venus.Machine(down=[(1, 50)]), "b": 1}, "is down")],
)
def test_a_running_order_that_cannot_go_on_is_planned_again(machines, fault):
    orders = [(5, "2026-03-03")]
    first = venus.solve(orders, 6, start="2026-03-02", machines={"a": 1, "b": 1})
    with pytest.warns(UserWarning, match=f"order 1 was running, but its machine {fault}"):
        plan = venus.solve(orders, 6, start="2026-03-02 02:00", machines=machines, previous=first)
    assert plan.to_pandas().loc[0, ["machine", "finish"]].tolist() == ["b", START]


def test_errors(saved):
    twice = venus.Orders([1, 2], [5, 5], ["a", "a"])
    with pytest.raises(venus.InputError, match="rows 0, 1: the id 'a' repeats"):
        venus.solve(twice, 1, previous=venus.solve([(1, 1)], 1))
    with pytest.raises(venus.InputError, match='no column "machine"'):
        venus.solve([(1, 1)], 1, previous=saved("id,value,deadline\n1,1,1\n"))
    with pytest.raises(venus.InputError, match="no orders have the id 7"):
        venus.solve([(1, 1)], 1).rush(7)
    with pytest.raises(venus.InputError, match="no break-even"):
        venus.solve([(1, 1)], 1, penalty=1).explain()


def test_an_unproven_answer_says_so():
    plan = venus.solve(book(120), **SHOP, start=START, effort=0.02)
    late = plan.sequence_ids[-1]
    assert not plan.explain([late])["proven"][0]
    for question in lambda: plan.rush(late), lambda: plan.quote(50, "2026-03-04", t=3):
        with pytest.warns(UserWarning, match="not proven"):
            assert question().extra_loss >= 0


def test_the_command(folder, saved, capsys):
    words = [str(saved("id,value,due\na,90,236\nb,50,32\nc,70,33\n")), "-t", "25"]
    assert main([*words, "-o", "plan.json"]) == 0
    asked = ["--rush", "b", "--explain", "a", "--quote", "9", "99", "--promise", "--changes"]
    assert main([*words, "--previous", "plan.json", *asked, "-o", "plan.html"]) == 0
    printed = capsys.readouterr().out
    assert "Rushing b loses 20 more, and makes c late." in printed
    assert "The new order is on time, and adds 0 to the loss." in printed
    assert "costs nothing is 50." in printed
    assert "now late" in printed
    assert "This plan loses 70" in (folder / "plan.html").read_text("utf-8")


def test_one_new_order_moves_few_others():
    orders, shop = book(400), SHOP | {"start": START, "effort": 0.3}
    orders.loc[399, "value"] = 5000
    first = venus.solve(orders[:-1], **shop)
    again = venus.solve(orders, **shop, previous=first)
    assert again.on_time[-1]
    assert (again.machine[:-1] != first.machine).sum() < 60


def test_a_promise_can_always_be_made_behind_an_unproven_plan():
    plan = venus.solve(book(200), **SHOP, start=START, effort=0.02)
    with pytest.warns(UserWarning, match="not proven"):
        assert plan.earliest_promise(40) > START
