import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import venus
from oracles import assignment, random_book


def books(n=600):
    rng = np.random.default_rng(0)
    keys = {"shop": rng.choice(["a", "b", "c"], n), "week": rng.integers(0, 5, n)}
    return pd.DataFrame(keys | random_book(0, n, 30) | {"hours": rng.integers(1, 4, n)})


@pytest.mark.parametrize("by", ["shop", "week", ["shop", "week"], ["week"]])
@pytest.mark.parametrize("options", [{"t": 2, "machines": [1, 2]}, {"t": "hours"}])
def test_each_group_is_solved_as_if_alone(by, options):
    frame = books().assign(id=np.arange(600))
    groups = venus.solve_groups(frame, by=by, **options)
    alone = {key: venus.solve(part, **options) for key, part in frame.groupby(by, sort=False)}
    assert list(groups) == list(alone)
    tables = [schedule.to_pandas() for schedule in alone.values()]
    pd.testing.assert_frame_equal(groups.to_pandas(), pd.concat(tables, ignore_index=True))
    for key, table in zip(alone, tables, strict=True):
        pd.testing.assert_frame_equal(groups[key].to_pandas(), table)
    summary = groups.summary()
    assert summary.columns[-5:] == ["orders", "late_orders", "loss", "earned", "status"]
    assert summary["loss"].tolist() == [schedule.loss for schedule in alone.values()]
    assert summary["earned"].tolist() == [schedule.earned for schedule in alone.values()]
    assert summary["late_orders"].tolist() == [(~table["on_time"]).sum() for table in tables]


@pytest.mark.parametrize("step", [1, -7, 10**15])
def test_many_groups_match_the_assignment_solver(step):
    book = random_book(0, 150_000, 12)
    book["key"] = np.random.default_rng(1).integers(0, 5000, 150_000) * step
    summary = venus.solve_groups(book, 1, "key").summary()
    assert summary["key"].tolist() == list(dict.fromkeys(book["key"].tolist()))
    for key, loss in zip(summary["key"][::250], summary["loss"][::250], strict=True):
        values, deadlines = (book[name][book["key"] == key] for name in ("value", "deadline"))
        assert loss == assignment(values, deadlines, np.arange(1, len(values) + 1))


@pytest.mark.parametrize("is_sorted", [True, False])
def test_groups_of_any_size_keep_to_their_own_slots(is_sorted):
    rng = np.random.default_rng(2)
    sizes = [1, 63, 64, 65, 127, 128, 700, *rng.integers(1, 200, 600)]
    keys = np.repeat(np.arange(len(sizes)), sizes)
    keys = keys if is_sorted else rng.permutation(keys)
    values, deadlines = rng.integers(0, 2**40, len(keys)), rng.integers(-2, 150, len(keys))
    summary = venus.solve_groups({"k": keys, "value": values, "due": deadlines}, 1, "k").summary()
    losses = dict(zip(summary["k"], summary["loss"], strict=True))
    for key, size in enumerate(sizes[:40]):
        own = keys == key
        assert losses[key] == assignment(values[own], deadlines[own], np.arange(1, size + 1))


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("key", ["a", 7, 0.5, True, dt.datetime(2026, 3, 2)])
def test_a_missing_key_forms_its_own_group(make, key):
    frame = make({"k": [None, key, None], "value": [1, 2, 3], "deadline": [1, 1, 1]})
    groups = venus.solve_groups(frame, 1, "k")
    assert {key: schedule.earned for key, schedule in groups.items()} == {None: 3, key: 2}
    assert len(groups.to_polars()) == 3


def test_errors_name_the_group_and_the_row():
    frame = books()
    frame.loc[17, ["shop", "value"]] = "b", -1
    with pytest.raises(venus.InputError, match="group 'b', row 17, column \"value\""):
        venus.solve_groups(frame, 1, "shop")
    with pytest.raises(venus.InputError, match='no column "store"'):
        venus.solve_groups(frame, 1, "store")
    with pytest.raises(venus.InfeasibleError, match=r"group .*cannot all be on time"):
        venus.solve_groups(books().assign(must=True), 1000, "shop", must="must")


def test_no_rows():
    groups = venus.solve_groups(books(0), 1, "shop")
    assert (len(groups), len(groups.summary()), len(groups.to_pandas())) == (0, 0, 0)


def test_inside_a_group_by():
    frame = books()
    expected = {
        key: schedule.loss for key, schedule in venus.solve_groups(frame, 1, "shop").items()
    }
    by_pandas = frame.groupby("shop")[["value", "deadline"]].apply(lambda g: venus.solve(g, 1).loss)
    by_polars = (
        pl.from_pandas(frame)
        .group_by("shop")
        .map_groups(lambda g: g.head(1).select("shop", loss=venus.solve(g, 1).loss))
    )
    assert by_pandas.to_dict() == dict(by_polars.rows()) == expected
