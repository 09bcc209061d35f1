import os
import tempfile
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import venus
from distributed import Client
from oracles import random_book

SHOP = {"start": "2026-03-02", "machines": {"a": 1, "b": 2}, "calendar": "Mon-Fri 08:00-16:00"}


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    local = {"host": "127.0.0.1", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"dataframe.convert-string": False}),
        Client(**options, **local, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as client,
    ):
        yield client


pytestmark = pytest.mark.usefixtures("cluster")


def book(n=400):
    frame = pd.DataFrame(random_book(0, n, 200, top=5))
    return frame.assign(shop=np.random.default_rng(1).choice(["a", "b", "c", None], n))


def cut(frame, edges):
    parts = [frame.iloc[first:end] for first, end in pairwise([0, *edges, len(frame)])]
    return dd.from_map(pd.DataFrame.copy, parts, meta=frame.iloc[:0], enforce_metadata=False)


def same(lazy, expected):
    result = lazy.compute()
    assert list(map(str, lazy.dtypes)) == list(map(str, result.dtypes))
    pd.testing.assert_frame_equal(result, expected.to_pandas())


@pytest.mark.parametrize("edges", [[], [0, 0, 1, 200, 200, 400], range(5, 400, 5)])
@pytest.mark.parametrize("options", [{"t": 2}, {"t": "3h", **SHOP}, {"t": 999}, {"t": 1e-3}])
def test_one_book_equals_the_result_in_memory(edges, options):
    same(venus.dask.solve(cut(book(), edges), **options), venus.solve(book(), **options))


@pytest.mark.parametrize(
    "columns",
    [
        {"value": ["1,234", "2,000", "7", "1,5"], "deadline": ["3/4/2026"] * 3 + ["13/3/2026"]},
        {"value": [Decimal(1), Decimal(2), Decimal(2), Decimal("2.5")], "deadline": [0, 9, 9, 9]},
        {"value": [1.0, 2.0, 2.0, 2.5], "deadline": ["9", "9", "8", "8.5"]},
        {"value": [1, 2, 3, 4], "due": pd.date_range("2026-03-02", periods=4, tz="Europe/Paris")},
    ],
)
def test_partitions_read_columns_alike(columns):
    frame = pd.DataFrame(columns | {"k": pd.Categorical(list("abab"))})
    lazy, options = cut(frame, [1, 2, 2, 3]), {"t": 9, "start": "2026-03-02"}
    same(venus.dask.solve(lazy, **options), venus.solve(frame, **options))
    same_groups(lazy, frame, by="k", **options)


def same_groups(lazy, frame, **options):
    result = venus.dask.solve_groups(lazy, **options).compute().sort_index(kind="stable")
    expected = venus.solve_groups(frame, **options).to_pandas()
    pd.testing.assert_frame_equal(result.reset_index(drop=True), expected)


@pytest.mark.parametrize(
    "options", [{"t": 9, "by": "shop", **SHOP}, {"t": "h", "by": ["shop", "k"]}]
)
def test_groups_equal_the_result_in_memory(options):
    frame = book().assign(k=np.arange(400) % 3, h=np.arange(400) % 7 + 1)
    same_groups(cut(frame, [0, 7, 100, 100, 300]), frame, **options)


def test_files_persisted_frames_and_no_rows(tmp_path):
    cut(book(), [100, 250]).to_parquet(tmp_path, write_index=False)
    frame = dd.read_parquet(tmp_path)[["value", "deadline"]]
    for lazy in (frame, frame.persist(), frame.repartition(npartitions=7), frame[frame.value > 9]):
        same(venus.dask.solve(lazy, 2), venus.solve(lazy.compute(), 2))


@pytest.mark.parametrize(("pieces", "readings"), [(1, 2), (5, 1)])
def test_a_source_is_read_again_only_if_no_partitions_share_it(tmp_path, pieces, readings):
    def read(_):
        os.close(tempfile.mkstemp(dir=tmp_path)[0])
        return book()

    frame = dd.from_map(read, [0], meta=book()[:0]).repartition(npartitions=pieces)
    same(venus.dask.solve(frame, 2), venus.solve(book(), 2))
    assert len(os.listdir(tmp_path)) == readings


def test_numbers_are_not_read_until_asked():
    def fail(_):
        raise OSError("read")

    lazy = venus.dask.solve(dd.from_map(fail, [0], meta=book(0)), 1)
    with pytest.raises(OSError, match="read"):
        lazy.compute()


def test_errors():
    clash = pd.DataFrame({"value": [1, 2], "deadline": ["13/3/2026", "3/13/2026"]})
    with pytest.raises(venus.InputError, match=r"rows 0, 1.*different orders"):
        venus.dask.solve(cut(clash, [1]), 1, start="2026-03-02")
    frame = book()
    frame.loc[107, ["value", "shop"]] = -1, "b"
    with pytest.raises(venus.InputError, match=r"partition 1: row 7.*negative"):
        venus.dask.solve(cut(frame, [100]), 1).compute()
    with pytest.raises(venus.InputError, match=r"group 'b', row 107.*negative"):
        venus.dask.solve_groups(cut(frame, [100]), 1, "shop").compute()
    with pytest.raises(venus.InputError, match="equal durations"):
        venus.dask.solve(cut(frame, []), "value")
    with pytest.raises(venus.InputError, match="start="):
        venus.dask.solve(cut(frame.assign(deadline=pd.Timestamp("2026-03-02"))[:9], []), 1)


def test_a_partition_that_changes_between_passes_is_noticed():
    def unsteady(_):
        return pd.DataFrame({"value": np.random.default_rng().random(9), "deadline": 3})

    with pytest.raises(venus.InputError, match="persist"):
        venus.dask.solve(dd.from_map(unsteady, [0], meta=unsteady(0)), 1).compute()


def test_a_worker_that_ends_mid_run_changes_nothing(tmp_path):
    frame, marker = book(), str(tmp_path / "ended")

    def read(at):
        if at == 12 and not os.path.exists(marker):
            Path(marker).touch()
            os._exit(1)
        return frame.iloc[20 * at : 20 * at + 20]

    same(venus.dask.solve(dd.from_map(read, range(20), meta=frame[:0]), 2), venus.solve(frame, 2))
    assert os.path.exists(marker)


def test_one_book_keeps_promises_on_machines_with_their_own_hours():
    frame = book().assign(firm=lambda it: (it.index % 50 == 0) & (it["deadline"] > 60))
    machines = [venus.Machine(ready=5), venus.Machine(2, down=[(10, 40)])]
    options = {"t": 3, "must": "firm", "machines": machines}
    same(venus.dask.solve(cut(frame, [90, 250]), **options), venus.solve(frame, **options))


@pytest.mark.parametrize("option", ["release", "allowed", "penalty"])
def test_one_book_refuses_terms_that_break_its_method(option):
    with pytest.raises(venus.InputError, match=f"`{option}` cannot be solved partition by"):
        venus.dask.solve(cut(book(), [9]), 2, **{option: "value"})


def test_groups_with_terms_carry_their_status():
    frame = book(24).assign(wait=np.arange(24) % 5, hours=np.arange(24) % 7 * 20 + 9)
    options = {"t": "hours", "by": "shop", "release": "wait", "penalty": "1%", "machines": 2}
    found = venus.dask.solve_groups(cut(frame, [7]), **options).compute()
    assert set(found["status"]) == {"optimal"}
    assert found["loss"].sum() == pytest.approx(
        venus.solve_groups(frame, **options).summary()["loss"].sum()
    )


def test_deadlines_in_parts():
    frame = pd.DataFrame({"value": [5, 7], "day": [30, 30], "month": [4, 4], "year": [2026] * 2})
    options = {"t": 20, "start": "2026-04-29"}
    same(venus.dask.solve(cut(frame, [1]), **options), venus.solve(frame, **options))


def test_it_warns_as_a_solve_in_memory_does():
    frame = pd.DataFrame({"price": [5, 7], "qty": [1, 9], "deadline": [3, 3]})
    with pytest.warns(UserWarning, match="unit price"):
        venus.dask.solve(cut(frame, [1]), 2)
