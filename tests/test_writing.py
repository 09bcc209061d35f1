import csv
import json
import os
import re
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import venus
from oracles import EXAMPLE
from written_plans import BOOKS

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


def test_parquet_that_fails_midway_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(table, file, **options):
        file.write(b"PAR1")
        raise MemoryError

    path = tmp_path / "a.parquet"
    path.write_text("old")
    monkeypatch.setattr("pyarrow.parquet.write_table", fail)
    with pytest.raises(MemoryError):
        venus.solve(EXAMPLE, 25).write(path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["a.parquet"])


def test_polars_alone_writes_parquet(tmp_path, monkeypatch):
    schedule = venus.solve(EXAMPLE, 25)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pyarrow.parquet", None)
        schedule.write(tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "a.parquet"), schedule.to_pandas())


def test_bad_paths(tmp_path):
    schedule = venus.solve(EXAMPLE, 25)
    with pytest.raises(venus.InputError, match=r"\.out, \.csv"):
        schedule.write(tmp_path / "a.doc")
    for name in "a.csv", "a.parquet":
        with pytest.raises(FileNotFoundError):
            schedule.write(tmp_path / "absent" / name)


def test_standard_output_is_appended_to(tmp_path, folder):
    (tmp_path / "log").write_text("earlier\n")
    with open(tmp_path / "log", "a") as log:
        command = [sys.executable, "-m", "venus", "examples/venus.in", "-o", "/dev/stdout"]
        subprocess.run(command, stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "earlier\n50\n4 3 1 2\n"


def test_a_read_only_file_stays_and_a_dangling_link_is_followed(tmp_path):
    schedule, kept, link = venus.solve([(1, 1)], 1), tmp_path / "kept.out", tmp_path / "link.out"
    kept.write_text("mine")
    kept.chmod(0o444)
    with pytest.raises(PermissionError):
        schedule.write(kept)
    link.symlink_to("new.out")
    schedule.write(link)
    assert (kept.read_text(), (tmp_path / "new.out").read_text()) == ("mine", "0\n1\n")
    assert link.is_symlink()


def test_a_workbook_keeps_every_digit(tmp_path):
    venus.solve([(Decimal("1234567890123456.78"), 1)], 1).write(tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["B2"].value == "1234567890123456.78"


def test_text_typed_as_a_date_stays_text(tmp_path):
    sheet = openpyxl.Workbook().active
    for row in ("id", "value", "due"), ("x", 1, 1):
        sheet.append(row)
    sheet.parent.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain:
        parts = {name: plain.read(name) for name in plain.namelist()}
    cell = re.compile(b'<c r="A2".*?</c>')
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, cell.sub(b'<c r="A2" t="d"><v>=1+"1</v></c>', content))
    schedule = venus.solve(venus.parse_file(tmp_path / "a.xlsx").orders, 1)
    for ending in "csv", "json":
        schedule.write(tmp_path / f"a.{ending}")
    assert "\n\"'=1+" in (tmp_path / "a.csv").read_text()
    assert json.loads((tmp_path / "a.json").read_text())["orders"][0]["id"] == '=1+"1'


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "parquet"])
def test_plans_written_by_the_first_release_open(ending, folder):
    path, shop = (
        Path(__file__).parent / f"data/written/plan.{ending}",
        {"start": "2026-03-02 08:00"},
    )
    fresh = venus.solve(
        venus.parse_file("examples/orders.csv").orders, 24, machines={"old": 1, "new": 1.5}, **shop
    )
    assert sorted(venus.parse_file(path).orders) == sorted(
        venus.parse_file("examples/orders.csv").orders
    )
    assert len(fresh.changes(path)) == 0


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "parquet"])
@pytest.mark.parametrize("name", BOOKS)
def test_plans_written_with_later_columns_open(name, ending):
    path = Path(__file__).parent / f"data/written/{name}.{ending}"
    fresh = venus.solve(**BOOKS[name])
    assert len(venus.parse_file(path).orders) == 3
    assert len(fresh.changes(path)) == 0
    again = venus.solve(**BOOKS[name], previous=path, freeze="30h")
    assert again.finish_times.tolist() == fresh.finish_times.tolist()


def test_a_long_table_is_written_and_exported_whole(tmp_path):
    count, texts = 70_000, ["plain", 'say "hi"', "", "a,b", "=1", "é"]
    path, again = tmp_path / "book.csv", tmp_path / "plan.csv"
    rows = range(count)
    book = {"value": [row % 977 / 8 for row in rows], "due": [row * 7 % 9001 for row in rows]}
    pd.DataFrame(book).assign(note=[texts[row % 6] for row in rows]).to_csv(path, index=False)
    schedule = venus.solve(venus.parse_file(path).orders, 0.5, start="2026-03-02")
    notes = [texts[row % 6] or None for row in schedule.sequence]
    assert (
        schedule.to_arrow()["note"].to_pylist() == schedule.to_polars()["note"].to_list() == notes
    )

    schedule.write(again)
    written = pd.read_csv(again, parse_dates=["finish"], keep_default_na=False)
    assert written["note"].tolist() == [{None: "", "=1": "'=1"}.get(it, it) for it in notes]
    for name in "id", "value", "finish", "on_time":
        assert written[name].tolist() == schedule.to_pandas()[name].tolist()
