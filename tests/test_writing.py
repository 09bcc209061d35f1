import csv
import json
import os

import openpyxl
import pandas as pd
import pytest
import venus
from oracles import EXAMPLE

IDS = ["=1+1", "+x", "-y", "@z", "007", "'=q", 'ș, "a"\nb']
BOOK = {
    "id": IDS,
    "value": [1.234, 2, 3, 4, 5, 6, 1234.5],
    "deadline": [f"2026-03-0{day} 10:00" for day in range(1, 8)],
    "=note": IDS,
}


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("zone", ["", "[Europe/Bucharest]"])
def test_our_own_files_read_back(tmp_path, ending, zone):
    options = {"t": 30, "start": f"2026-03-02{zone}"}
    schedule, path = venus.solve(BOOK, **options), tmp_path / f"plan.{ending}"
    schedule.write(path)
    again = venus.solve(venus.parse_file(path).orders, **options)
    names = ["id", "value", "deadline", "finish", "=note"]
    pd.testing.assert_frame_equal(again.to_pandas()[names], schedule.to_pandas()[names])


def test_text_never_becomes_a_formula(tmp_path):
    schedule = venus.solve(BOOK, 1, start="2026-01-01")
    schedule.write(tmp_path / "a.csv")
    schedule.write(tmp_path / "a.xlsx")
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)
    ids = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in ids] == [(id, "s") for id in IDS]


def test_json(tmp_path):
    venus.solve(BOOK, 30, start="2026-03-02").write(tmp_path / "a.json")
    written = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    assert (written["loss"], written["status"]) == (6.234, "optimal")
    assert sorted(order["id"] for order in written["orders"]) == sorted(IDS)
    assert written["orders"][0]["finish"] == "2026-03-03T06:00:00"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.xlsx"
    path.write_text("old")
    with pytest.raises(venus.InputError, match=r"write a \.csv"):
        venus.solve({"value": [1], "deadline": [1], "note": ["x" * 40_000]}, 1).write(path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["a.xlsx"])


def test_bad_paths(tmp_path):
    schedule = venus.solve(EXAMPLE, 25)
    with pytest.raises(venus.InputError, match=r"\.out, \.csv"):
        schedule.write(tmp_path / "a.doc")
    with pytest.raises(FileNotFoundError):
        schedule.write(tmp_path / "absent" / "a.csv")
