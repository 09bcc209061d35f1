"""Changeovers in every form that shops keep them."""

import io
import pickle

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import venus
from venus._cli import main

BOOK = {"value": [1] * 4, "deadline": [99] * 4, "Colour": ["red", "white", "blue", "red"]}
MINUTES = {("red", "white"): 30, ("white", "blue"): 45, ("blue", "red"): 90}
MINUTES |= {(b, a): 6 for a, b in MINUTES}
LIST = "".join(f"{a},{b},{time}\n" for (a, b), time in MINUTES.items())
GRID = "red,-,30,6\nwhite,6,-,45\nblue,90,6,-\n"


def minutes(changeover, book=BOOK, **options):
    """The changeovers of the book in its own order."""
    given = {"family": "Colour", "changeover": changeover, "machine": [0] * 4} | options
    plan = venus.evaluate(book, 1, range(4), **given)
    plan = pickle.loads(pickle.dumps(plan))
    return (plan.to_pandas().sort_values("id")["changeover"] * 60).round(6).tolist()[1:]


@pytest.mark.parametrize(
    "text",
    [
        "min,red,white,blue\n" + GRID,
        "From \\ To (minutes),RED,White , blue\n" + GRID,
        "Changeover times in minutes (2026)\n\n,red,white,blue\n" + GRID + "Ask before changing\n",
        ",,To,,\n,min,red,white,blue\nFrom," + GRID.replace("\n", "\n,").rstrip(","),
        "Minutes,red,white,blue,Remark\n" + GRID.replace("\n", ",wash\n"),
        "von;nach;Minuten\n" + LIST.replace(",", ";"),
        "Paint shop\nFrom family,To family,Setup (min),Remark\n" + LIST,
        "To,From,Time\nwhite,red,0:30\nblue,white,45min\n*,*,1.5\n",
        "from,to,minutes\n*,white,30\n*,blue,45\nblue,*,90\n*,red,5\n",
        "A,B,Minutes\n" + LIST,
        "Line,From,To,Minutes\n0,red,white,30\n1,red,white,7\n*,*,red,90\n,*,*,45\n",
    ],
)
def test_a_table_in_a_file(text, saved):
    assert minutes(saved(text, "setups.csv"), machines=2) == [30, 45, 90]


def test_a_table_on_a_later_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [list(BOOK), *zip(*BOOK.values(), strict=True)]:
        book.active.append(row)
    sheet = book.create_sheet("Setups")
    for line in ["Minutes,red,white,blue", *GRID.split()]:
        sheet.append([int(it) if it.isdigit() else it for it in line.split(",")])
    book.save(path := tmp_path / "shop.xlsx")
    assert minutes(path, venus.parse_file(path).orders) == [30, 45, 90]


def test_tables_in_memory():
    frame = pd.read_csv(io.StringIO("from,to,minutes\n" + LIST))
    triples = [(a, b, f"{time}min") for (a, b), time in MINUTES.items()]
    square = frame.pivot(index="from", columns="to", values="minutes") / 60
    nested = {a: row.dropna().to_dict() for a, row in square.iterrows()}
    for table in frame, pl.from_pandas(frame), frame.to_dict("list"), triples, square, nested:
        assert minutes(table) == [30, 45, 90]
    with pytest.warns(UserWarning, match="each row is read as the family before; transpose"):
        assert minutes(square.T) == [6, 6, 6]


def test_each_machine_may_have_its_own(saved, capsys):
    own = {
        "old": saved("min,red,white,blue\n" + GRID, "old.csv"),
        "new": "10min",
        "third": {"*": 2},
    }
    shop = {"machines": dict.fromkeys([*own, "saw"], 1)}
    found = [minutes(own, machine=[name] * 4, **shop) for name in shop["machines"]]
    assert found == [[30, 45, 90], [10] * 3, [120] * 3, [0] * 3]
    book = {"value": [5, 6, 7], "deadline": [2.5] * 3, "Colour": [*"abc"]}
    plan = venus.solve(
        book, 1, family="Colour", machines={"a1": 1, "a2": 1}, changeover={"a1": 9, "a2": 0.5}
    )
    assert (plan.loss, np.bincount(plan.machine).tolist()) == (0, [1, 2])
    words = [str(saved(pd.DataFrame(book).to_csv(index=False))), "-t", "1", "--family", "Colour"]
    assert main([*words, "--machines", "p=1,q=1", "--changeover", "p=9,q=1h"]) == 0
    assert "loss 5," in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",red,white,blue\n" + GRID.replace("45", "-"), "no time from 'white' to 'blue'"),
        ("from,to,hours\n*,*,1\nred,blue,2\nred,blue,3\n", "line 4.*another time above"),
        ("from,to,crew,cost\n*,*,1,2\n", "no single column has the times"),
        ("from,to,hours\n*,*,-1\n", "line 2.*must be 0 or more"),
    ],
)
def test_errors(text, message, saved):
    with pytest.raises(venus.InputError, match=message):
        minutes(saved(text, "setups.csv"))


def test_families_that_differ_in_case_are_one_unless_the_table_has_both():
    book = BOOK | {"Colour": ["Red", "RED", "Red", "red "]}
    with pytest.warns(UserWarning, match="row 1.*'RED' and 'Red' differ only in case"):
        assert minutes(1, book) == [0, 0, 0]
    book = BOOK | {"Colour": [*"aAaA"]}
    assert minutes({("a", "A"): 1, ("A", "a"): 2}, book) == [60, 120, 60]
