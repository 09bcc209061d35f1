"""Formulas, units, layouts, tables of centres and `check`."""

import pandas as pd
import pytest
import venus
from venus._cli import main

BOOK = {
    "value": [5],
    "deadline": [99],
    "Qty": [40],
    "Minutes": [3],
    "Set-up (h)": [1],
    "Rate": [20],
}
DATED = {"value": [9, 9], "due": ["2026-03-09"] * 2, "at": ["Saw", "Saw"]}
START = "2026-03-02 08:00"


def hours(t, book=BOOK, **options):
    return venus.solve(book, t, **options).makespan


@pytest.mark.parametrize(
    ("t", "units", "expected"),
    [
        ("Set-up (h) + Qty × Minutes", None, 3),
        ("(Qty - 10) * Minutes / 2 + 15min", None, 1),
        ("`Set-up (h)`-30min", None, 0.5),
        ("Qty / Rate", {"Rate": "pcs/h"}, 2),
        ("Qty * Rate", {"Rate": "pcs/h"}, 2),
        ("Qty * Minutes", {"minutes": "h/100"}, 1.2),
        ("Minutes", {"Minutes": "h"}, 3),
    ],
)
def test_formulas(t, units, expected):
    assert hours(t, units=units) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [("Sec/Part", 90, 1), ("Pcs/Hr", 80, 0.5), ("min/100 pcs", 300, 2), ("Std", "20 pcs/h", 2)],
)
def test_units_in_headers_and_cells(header, cell, expected):
    assert hours(f"Qty * {header}", BOOK | {header: [cell]}) == pytest.approx(expected)


def test_working_days_are_those_of_the_centre():
    book = {"value": [5], "due": ["2026-03-20"], "Days Out": [6]}
    shop = {"start": START, "calendar": "Mon-Fri 08:00-12:00,13:00-15:00"}
    plan = venus.solve(book, "Days Out", units={"Days Out": "working days"}, **shop)
    assert plan.finish_times[0] == pd.Timestamp("2026-03-09 15:00")
    with pytest.raises(venus.InputError, match="cannot count working days"):
        venus.solve(book, 1, wait="Days Out", units={"Days Out": "working days"}, **shop)


@pytest.mark.parametrize(
    ("t", "message"),
    [
        ("Minutes / 60", "convert twice; leave it out"),
        ("Qty * (Minutes", "character 7 .*never closed"),
        ("Qty * * 2", "character 7 .*is missing"),
        ("Qty * Mins", r'no column "Mins" \(at character 7\)'),
        ("Minutes / (Qty - 40)", 'row 0, column "Qty".*divides by zero'),
        ("Qty / Minutes", "gives no time"),
        ("(" * 40 + "Qty" + ")" * 40, "32 deep"),
        ("Qty+" * 300 + "1", "1,000 characters"),
        ("__import__('os')", "no column"),
    ],
)
def test_bad_formulas(t, message):
    with pytest.raises(venus.InputError, match=message):
        hours(t)


def test_values_and_ids(saved):
    path = saved("Job,Asm,Qty,Price,Due\n7,0,3,10.45,1\n7,1,2,0.1,1\n")
    plan = venus.solve(path, 2, id=["Job", "Asm"], value="Qty * Price / 100 + 1")
    assert (plan.sequence_ids.tolist(), plan.loss) == (["7/0", "7/1"], 2.3155)
    assert venus.solve(saved("Job,Due\n1,1\n2,1\n"), 1, value=25).loss == 25


@pytest.mark.parametrize(
    ("columns", "at", "t"),
    [
        ({"Route": ["Saw > Mill", "Mill"], "Hours": ["1 > 2.5", "2"]}, "Route", "Hours"),
        (
            {"Op1": ["Saw", "Mill"], "Time1": [1, 2], "Op2": ["Mill", ""], "Time2": [2.5, None]},
            "Op",
            "Time",
        ),
    ],
)
def test_a_route_on_one_row(columns, at, t):
    plan = venus.solve({"value": [5, 9], "deadline": [5, 2], **columns}, t, at=at)
    assert plan.by_order()["finish"].tolist() == [4.5, 2]


def test_steps_with_a_thousands_mark_count_by_value():
    book = {"id": ["A", "A"], "value": [1, 1], "deadline": [9, 9], "Op": ["1,000", "900"]}
    assert venus.solve(book, 1, step="Op").sequence.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("text", "finish"),
    [
        ("Centre,Machines,Capacity (%)\nSaw,2,80\n", "2026-03-02 10:00"),
        ("Centre,No. of machines,Efficiency (%)\nSaw,2,80\n", "2026-03-02 10:30"),
        ("Centre,Machines,Ready (min)\nSaw,2,90\n", "2026-03-02 11:30"),
        ("Centre,Machines,Days,Shift start,Shift end\nSaw,2,Tue,06:00,14:00\n", "2026-03-03 08:00"),
        ("Centre,Machines,Down\nSaw,2,2026-03-02 09:00..2026-03-02 12:00\n", "2026-03-02 13:00"),
        ("Centre,Load size\nSaw,2\n", "2026-03-02 10:00"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*counts as one machine")
def test_tables_of_centres(saved, text, finish):
    plan = venus.solve(DATED, 2, at="at", centres=saved(text), start=START)
    assert plan.finish_times.max() == pd.Timestamp(finish)


def test_one_workbook_has_the_orders_the_centres_and_their_hours(tmp_path):
    sheets = {
        "Orders": {"value": [9], "due": ["2026-03-09"], "Centre": ["Saw"], "Qty": [50]},
        "Centres": {"Centre": ["Saw"], "Machine": ["S1"], "Calendar ID": ["DAY"]},
        "Shifts": {"Calendar ID": ["DAY"], "Days": ["Mon-Fri"], "From": ["08:00"], "To": ["12:00"]},
        "Holidays": {"Holiday": [pd.Timestamp("2026-03-03")]},
        "Downtime": {"Machine": ["S1"], "From": ["2026-03-04 08:00"], "To": ["2026-03-04 09:00"]},
    }
    with pd.ExcelWriter(path := tmp_path / "shop.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    plan = venus.solve(path, 6, at="Centre", centres=path, start=START)
    assert plan.finish_times[0] == pd.Timestamp("2026-03-04 11:00")


def test_machines_are_counted_before_they_are_made(saved):
    text = "Centre,Machines\n" + "".join(f"C{at},100000\n" for at in range(350))
    with pytest.raises(venus.InputError, match="limit of 100,000"):
        venus.solve(DATED, 2, at="at", centres=saved(text), start=START)


def test_check_lists_every_fault(saved):
    rows = "A,10,5,9,Saw,x\nA,20,5,9,Nowhere,1\nB,10,?,9,Saw,1\nC,10,5,soon,Saw,x\nD,10,5,9,Saw,1\n"
    path = saved("id,Op,value,due,at,Hours\n" + rows)
    found = venus.check(path, "Hours", step="Op", at="at", centres={"Saw": 1}).to_pandas()
    errors = found[found["level"] == "error"]
    assert set(zip(errors["row"], errors["id"], errors["column"], strict=True)) == {
        (2, "A", "Hours"),
        (3, "A", "at"),
        (4, "B", "value"),
        (5, "C", "due"),
        (5, "C", "Hours"),
    }
    assert venus.check("nowhere.csv", 1)["level"].tolist() == ["error"]
    assert set(venus.check([(5, 9)], 1)["level"]) == {"note"}


def test_the_command_line_outranks_the_settings(folder, capsys):
    settings = ["--settings", "examples/export/shop.toml"]
    assert main([*settings, "--check"]) == 0
    assert main([*settings, "-o", "plan.csv", "--start", "2026-03-04 06:00"]) == 0
    assert pd.read_csv("plan.csv")["start"].min().startswith("2026-03-04")
    (folder / "bad.toml").write_text("strat = 1")
    assert main(["--settings", "bad.toml"]) == 2
    assert "no flag 'strat'" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore:.*is added up")
def test_a_sheet_of_what_jobs_need_is_no_stock(tmp_path):
    sheets = {
        "Needs": {"Job": ["A"], "Part": ["bar"], "Required Qty": [5]},
        "On hand": {"Part": ["bar"], "On Hand Qty": [1]},
        "Ordered": {"Part": ["bar"], "Due Date": ["2026-03-04 08:00"], "Qty": [4]},
    }
    with pd.ExcelWriter(path := tmp_path / "stock.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    orders = {"id": ["A"], "value": [9], "due": ["2026-03-09"]}
    materials = {"id": ["A"], "item": ["bar"], "quantity": [5]}
    plan = venus.solve(orders, 1, materials=materials, stock=path, start=START)
    assert plan.start_times[0] == pd.Timestamp("2026-03-04 08:00")


def test_a_column_of_units_is_found_whatever_its_capitals():
    book = {"value": [9], "due": [9], "STD": [30], "STD. UNIT": ["min"]}
    assert venus.solve(book, "Std", units={"Std": "Std. Unit"}).makespan == 0.5


def test_whole_numbers_with_a_point_join_like_those_without(saved):
    path = saved("Job,Asm,value,due\n7.0,0.0,9,9\n7.0,1.0,9,9\n")
    assert sorted(venus.solve(path, 1, id=["Job", "Asm"]).sequence_ids) == ["7/0", "7/1"]
