"""Lists and extracts for the floor, the tables for a warehouse, and plants on a cluster."""

import io
import pickle
import re
import zipfile

import dask.dataframe as dd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import venus
from distributed import Client

TRAP = "<script>=alert(1)</script>"
BOOK = {
    "id": ["A", "A", TRAP, TRAP],
    "value": [91357, 91357, 52468, 52468],
    "due": ["2026-03-06"] * 4,
    "Op": [10, 20, 10, 20],
    "Centre": ["Saw", "Oven", "Saw", "Oven"],
    "Hours": [4, 9, 8, 9],
    "Setter": ["Setter", None, "Setter", None],
    "Part": ["bolt", "bolt", TRAP, TRAP],
    "Margin": [77319] * 4,
}
SHOP = {
    "t": "Hours",
    "step": "Op",
    "at": "Centre",
    "setup": "30min",
    "setup_needs": "Setter",
    "centres": {"Saw": 1, "Oven": venus.Machine(capacity=2, pauses=False), "Setter": 1},
    "materials": {"id": [TRAP], "item": [TRAP], "quantity": [1]},
    "stock": {"item": [TRAP], "quantity": [1], "date": ["2026-03-10 08:00"]},
    "start": "2026-03-06 08:00",
    "calendar": "Mon-Fri 08:00-16:00",
    "due_time": "16:00",
}


def content(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return b"".join(map(book.read, book.namelist())).decode(errors="replace")
    return (
        str(pq.read_table(path).to_pydict()) + str(pq.read_schema(path).metadata)
        if path.suffix == ".parquet"
        else path.read_text()
    )


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "parquet", "html"])
@pytest.mark.parametrize("spread", [None, 0.2])
def test_a_file_without_money_has_none_and_is_no_plan(suffix, spread, tmp_path):
    plan, path = venus.solve(BOOK, **SHOP, spread=spread), tmp_path / f"lists.{suffix}"
    plan.write(path, money=False, columns=["Part"])
    assert "bolt" in content(path)
    assert not re.search(r"91,?357|52,?468|77,?319|143,?825", content(path))
    if suffix != "html":
        with pytest.raises(venus.InputError, match="not the whole plan"):
            plan.changes(path)


@pytest.mark.filterwarnings("ignore:every deadline is before")
def test_days_count_the_working_ones(tmp_path):
    def written(days, **options):
        venus.solve(BOOK, **SHOP | options).write(tmp_path / "lists.csv", days=days)
        return len(pd.read_csv(tmp_path / "lists.csv"))

    assert [written(days) for days in (1, 2, 3, 4)] == [2, 2, 3, 4]
    assert written(1, start="2026-03-06 17:00") == 2


def test_each_centre_and_person_has_a_list(tmp_path):
    plan = venus.solve(BOOK, **SHOP)
    plan.write(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, header=1)
    assert list(sheets)[1:] == ["Saw", "Oven", "Setter", "To buy sooner"]
    assert sheets["Saw"][["Here", "Set-up", "Run", "To"]].values.tolist()[0] == [
        "yes",
        "30 min",
        "4 h",
        "Oven",
    ]
    plan.write(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    assert TRAP not in page
    assert "which arrives 2026-03-10 08:00" in page


def test_parquet_carries_the_facts(tmp_path):
    venus.solve(BOOK, **SHOP).write(tmp_path / "plan.parquet")
    facts = pq.read_schema(tmp_path / "plan.parquet").metadata
    assert (facts[b"venus.start"], facts[b"venus.loss"]) == (b"2026-03-06T08:00:00", b"143825")


def test_tables_for_a_warehouse():
    plan = venus.solve(BOOK, **SHOP)
    orders, waits, load = plan.by_order(details=True), plan.waits(), plan.load()
    assert orders.columns[7:] == ["slack", "unavoidable", "Part", "Margin"]
    assert (orders["slack"][0], orders["unavoidable"].tolist()) == (-6, [91357, 52468])
    assert waits["item"].tolist() == [None, None, TRAP, None]
    assert waits["closed"][2] == 80
    assert load["busy"][load["centre"] == "Saw"].sum() == 13
    assert venus.compare(BOOK, **SHOP, details=True)["late_orders"].tolist() == [2] * 4


def test_a_chart_picks_lanes_takes_any_column_and_can_be_pickled():
    ax = venus.solve(BOOK, **SHOP).plot(colour="Part", centres=["Oven"])
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert {"bolt", "Runs through closed hours"} <= set(names)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Oven"]
    pickle.loads(pickle.dumps(ax.figure)).savefig(io.BytesIO())


def test_plotly_shows_a_deadline_at_closing_time():
    plan = venus.solve(
        [(5, "2026-03-06"), (5, "2026-03-09")],
        6,
        **{it: SHOP[it] for it in ("start", "calendar", "due_time")},
    )
    assert venus.plot.interactive(plan).data[-1].x[0] == "2026-03-06T15:59:59.000"


def test_plants_on_a_cluster_equal_the_calls_one_by_one():
    plants = [
        pd.DataFrame(BOOK).assign(Plant=at, Hours=lambda it, at=at: it["Hours"] + at)
        for at in range(3)
    ]
    options = SHOP | {"fee": 5, "penalty": "1%", "penalty_per": "working day"}
    with Client(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"):
        frame = dd.from_pandas(pd.concat(plants, ignore_index=True), 5)
        found = venus.dask.solve_groups(frame, by="Plant", **options).compute()
    for at, plant in enumerate(plants):
        own, alone = found[found["Plant"] == at], venus.solve(plant, **options).to_pandas()
        for name in "id", "machine", "setup_start", "finish", "setup_using", "loss":
            assert own[name].tolist() == alone[name].tolist()
