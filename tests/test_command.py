import json
import re
import shutil
import subprocess
import sys

import pytest
import venus
from venus._cli import main

pytestmark = pytest.mark.usefixtures("folder")
TABLE = ["examples/orders.csv", "-t", "8", "--start", "2026-03-02 08:00"]


def test_contest_use(folder, capsys):
    assert main(["examples/venus.in"]) == 0
    assert capsys.readouterr().out == "50\n4 3 1 2\n"
    shutil.copy("examples/venus.in", "venus.in")
    assert main([]) == main(["venus.in", "-o", "answer.txt"]) == 0
    assert (
        (folder / "venus.out").read_text() == (folder / "answer.txt").read_text() == "50\n4 3 1 2\n"
    )
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("word", "begins"),
    [("-", "7\n1\n"), ("--version", f"venus {venus.__version__}"), ("-h", "usage")],
)
def test_as_a_module(word, begins):
    command = [sys.executable, "-m", "venus", word]
    done = subprocess.run(
        command, input="1 5\n7 1 ian 0", capture_output=True, text=True, check=True
    )
    assert done.stdout.startswith(begins)


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("50\n4 1 3 2\n", "100"),
        ("\ufeff50\r\n4 3 1 2", "100"),
        ("50\n1 2 3 4\n", "50: .*loses 120"),
        ("50\n4 3 1 1\n", "50: .*twice"),
        ("50\n4 3 1 5\n", "50: .*not an order number"),
        ("50\n", "50: .*0 orders"),
        ("70\n2 4 3 1\n", "0: .*least loss is 50"),
        ("sNaN", "0: "),
        ("", "0: .*empty"),
    ],
)
def test_check(saved, capsys, answer, verdict):
    status = main(["check", "examples/venus.in", str(saved(answer, "a.out"))])
    assert re.match(verdict, capsys.readouterr().out)
    assert (status == 0) == (verdict == "100")


def test_options_reach_the_solver(folder, capsys):
    shop = ["--machines", "old=1,new=1.5", "--calendar", "Mon-Fri 8-12", "--closed", "2026-03-09"]
    assert main([*TABLE, *shop, "--due-time", "17:00", "--id", "Item", "-o", "plan.json"]) == 0
    expected = venus.solve(
        venus.parse_file(TABLE[0], id="Item").orders,
        8,
        start=TABLE[-1],
        due_time="17:00",
        machines={"old": 1, "new": 1.5},
        calendar=venus.Calendar("Mon-Fri 08:00-12:00", ["2026-03-09"]),
    )
    assert capsys.readouterr().out == f"{expected}\n"
    assert json.loads((folder / "plan.json").read_text())["loss"] == expected.loss > 0


def test_groups(capsys):
    assert main([*TABLE, "--by", "Customer", "-o", "plans.csv"]) == 0
    assert "Town library" in capsys.readouterr().out
    assert len(venus.parse_file("plans.csv").orders) == 54


@pytest.mark.parametrize(
    ("ending", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF"), ("html", b"<html")]
)
def test_plot(folder, ending, mark):
    assert main([*TABLE, "--plot", f"plan.{ending}"]) == 0
    assert mark in (folder / f"plan.{ending}").read_bytes()[:400]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ([], "venus.in: No such file"),
        (TABLE[:1] + TABLE[3:], "-t 2"),
        (TABLE[:3], '--start "2026-03-0'),
        ([*TABLE, "--value", "Cost"], "--value: there is no column"),
        ([*TABLE, "--machines", "0"], "--machines is 0"),
        ([*TABLE, "--plot", "a.doc"], ".png"),
        ([*TABLE, "-o", "absent/a.csv"], "absent"),
    ],
)
def test_errors_are_one_line_and_name_flags(capsys, words, advice):
    assert main(words) == 2
    error = capsys.readouterr().err
    assert advice in error
    assert error.count("\n") == 1
