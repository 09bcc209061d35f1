"""pandas, Polars and PyArrow, in and out."""

import datetime as dt
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import venus
from oracles import EXAMPLE

START = dt.datetime(2026, 3, 2)
VALUES = [value for value, _ in EXAMPLE]
DUE = [START + dt.timedelta(hours=hours) for _, hours in EXAMPLE]
ZONE = "Europe/Bucharest"

LIBRARIES = {
    "pandas": pa.Table.to_pandas,
    "pandas, nullable": lambda table: table.to_pandas().convert_dtypes(),
    "pandas, Arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "Polars": pl.from_arrow,
    "PyArrow": lambda table: pa.concat_tables([table[:1], table[1:]]),
}
each_library = pytest.mark.parametrize("convert", LIBRARIES.values(), ids=LIBRARIES)


@each_library
@pytest.mark.parametrize(
    "column",
    [
        {"value": pa.array(VALUES, pa.uint8())},
        {"value": pa.array(VALUES, pa.float32())},
        {"value": pa.array(map(Decimal, VALUES), pa.decimal128(12, 2))},
        {"value": [f"{value},00 lei" for value in VALUES]},
        {"value": pa.array(map(str, VALUES)).dictionary_encode()},
        *({"deadline": pa.array(DUE, pa.timestamp(unit))} for unit in ("s", "ms", "ns")),
        {"deadline": pa.array(pd.DatetimeIndex(DUE).tz_localize(ZONE))},
        {"deadline": [due - START for due in DUE]},
        {"deadline": [f"{due:%d.%m.%Y %H:%M}" for due in DUE]},
        {"deadline": [dt.date(2026, 3, day) for day in (12, 4, 6, 4)]},
    ],
)
def test_column_types(convert, column):
    frame = convert(pa.table({"value": VALUES, "deadline": DUE} | column))
    schedule = venus.solve(frame, 25, start=START)
    assert (schedule.loss, schedule.sequence.tolist()) == (50, [3, 2, 0, 1])


@each_library
@pytest.mark.parametrize("name", ["value", "deadline"])
def test_missing_cells_name_their_rows(convert, name):
    columns = {"value": VALUES, "deadline": DUE}
    columns[name] = [columns[name][0], None, columns[name][2], None]
    with pytest.raises(venus.InputError, match=f'rows 1, 3, column "{name}".*missing'):
        venus.solve(convert(pa.table(columns)), 25, start=START)


@each_library
@pytest.mark.parametrize("method", ["to_pandas", "to_polars", "to_arrow"])
def test_other_columns_and_zones_come_along(convert, method):
    due = pa.array(pd.DatetimeIndex(DUE).tz_localize(ZONE))
    columns = {"Order": ["007", "b", "c", "d"], "price": VALUES, "due": due}
    columns |= {"machine": ["w", "x", None, "z"], "count": [1, 2, 3, 4]}
    result = pa.table(getattr(venus.solve(convert(pa.table(columns)), 25, start=START), method)())
    ours = ["id", "value", "deadline", "machine", "start", "finish", "on_time"]
    assert result.column_names == [*ours, "machine_input", "count"]
    assert result["id"].to_pylist() == ["d", "c", "007", "b"]
    assert result["machine_input"].to_pylist() == ["z", None, "w", "x"]
    assert result["count"].to_pylist() == [4, 3, 1, 2]
    assert {result[name].type.tz for name in ("deadline", "start", "finish")} == {ZONE}
    assert result["start"][0].as_py().replace(tzinfo=None) == START


def test_positions_ignore_the_index_and_a_named_index_is_a_column():
    frame = pd.DataFrame(EXAMPLE, columns=["value", "deadline"], index=[9, 9, 3, 0])
    schedule = venus.solve(frame, 25)
    assert frame.iloc[schedule.sequence]["value"].tolist() == [70, 20, 90, 50]
    assert venus.solve(frame.rename_axis("id"), 25).sequence_ids.tolist() == [0, 3, 9, 9]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_changing_the_source_does_not_change_the_result(make):
    source = np.arange(4)
    frame = make({"value": np.array(VALUES), "deadline": np.arange(4), "note": source})
    schedule = venus.solve(frame, 1)
    before = schedule.to_arrow()["note"].to_pylist()
    source[:] = -1
    if make is pd.DataFrame:
        frame.loc[:, "note"] = -1
    assert schedule.to_arrow()["note"].to_pylist() == before


@pytest.mark.parametrize("t", [pd.Timedelta(hours=25), np.timedelta64(1500, "m"), np.float32(25)])
def test_scalar_durations_of_other_libraries(t):
    assert venus.solve(EXAMPLE, t).finish_times.max() == 100


def test_lazy_frames_and_arrow_streams():
    frame = pl.DataFrame(EXAMPLE, schema=["value", "due"], orient="row")
    for book in frame.lazy(), duckdb.sql("select * from frame"), frame.to_arrow().to_reader():
        assert venus.solve(book, 25).loss == 50


def test_results_are_arrow_streams():
    schedule = venus.solve(EXAMPLE, 25)
    assert duckdb.sql("select sum(value) from schedule where not on_time").fetchall() == [(50,)]
    groups = venus.solve_groups({"value": [1], "due": [1], "k": ["a"]}, 1, "k")
    for result in schedule, schedule.explain(), groups, venus.Orders([1], [2]):
        assert pl.from_arrow(pa.table(result)).equals(result.to_polars())
        assert pa.table(result).equals(result.to_arrow())


def test_arrow_views(tmp_path):
    columns = {"id": ["a", "b"], "value": ["1,5", "2"], "due": [1, 1], "tags": [["x"], []]}
    table = pa.table(pl.DataFrame(columns).with_columns(kind=pl.col("id").cast(pl.Categorical)))
    schedule = venus.solve(table, 1)
    assert "False" in repr(schedule)
    assert (
        schedule.to_pandas()["id"].tolist() == schedule.to_polars()["kind"].to_list() == ["b", "a"]
    )
    schedule.write(tmp_path / "plan.csv")


def test_an_offsets_label_is_not_a_zone():
    summer = dt.datetime(2026, 7, 2, 12, tzinfo=dt.timezone(dt.timedelta(hours=2), "EET"))
    for due in summer, summer.astimezone():
        frame = pd.DataFrame({"value": [5], "due": [due]})
        for book in frame, [(5, due)]:
            start = due.replace(tzinfo=None) - dt.timedelta(hours=1)
            assert [venus.solve(book, t, start=start).loss for t in (1, 1.5)] == [0, 5]
    plan = venus.solve([(5, "2026-07-03")], 1, start="2026-07-02[+02]").to_pandas()
    assert plan["start"][0] == summer.replace(hour=0)
    seen = dt.datetime(2026, 7, 2, tzinfo=dt.timezone(dt.timedelta(hours=5.5)))
    frame = pd.DataFrame({"value": [5], "due": [9], "seen": [seen]})
    assert venus.solve(frame, 1).to_polars()["seen"][0] == seen


def test_narrow_floats_mean_what_they_print():
    for due in np.full(7, 0.7, np.float32), [np.float32(0.7)] * 7:
        assert venus.solve({"value": [1] * 7, "due": due}, 0.1).loss == 0


def test_parquet_keeps_a_range_index_and_far_int96_dates(tmp_path):
    frame = pd.DataFrame({"value": [1, 2], "due": [3, 4]}, pd.RangeIndex(101, 103, name="id"))
    frame.to_parquet(tmp_path / "a.parquet")
    assert venus.parse_file(tmp_path / "a.parquet").orders.ids.tolist() == [101, 102]
    table = pa.table({"value": [1], "due": [dt.datetime(9999, 12, 31)]})
    pq.write_table(table, tmp_path / "b.parquet", use_deprecated_int96_timestamps=True)
    assert next(iter(venus.parse_file(tmp_path / "b.parquet").orders)).deadline.year == 9999


def test_long_columns_keep_their_types_and_are_copied():
    count = 150_000
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "value": rng.integers(1, 99, count),
            "deadline": rng.integers(0, count, count),
            "weight": rng.random(count),
            "ordered": rng.integers(0, 10**9, count).astype("M8[s]"),
            "code": rng.integers(0, 2**64, count, np.uint64),
        }
    )
    plan = venus.solve({name: column.to_numpy()[::-1] for name, column in frame.items()}, 1)
    expected = frame[::-1].iloc[plan.sequence].reset_index(drop=True)
    assert plan.to_pandas()[list(frame)].equals(expected)
    plan = venus.solve(frame, 1)
    expected = frame.iloc[plan.sequence].reset_index(drop=True)
    frame.loc[:, "weight"] = 0.0
    assert plan.to_pandas()[list(frame)].equals(expected)
