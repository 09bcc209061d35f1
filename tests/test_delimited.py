import csv
import datetime as dt
import io

import pytest
import venus
from hypothesis import given
from hypothesis import strategies as st

TEXT = "id,value,deadline,note\n007,90.5,2026-03-10,a\n8,50,2026-03-11 17:00,b\n"
ROWS = [("007", 90.5, dt.datetime(2026, 3, 10)), ("8", 50, dt.datetime(2026, 3, 11, 17))]


def column(saved, name, cells, **options):
    other = "deadline" if name == "value" else "value"
    text = f"{name}|{other}\n" + "".join(f"{cell}|1\n" for cell in cells)
    orders, _ = venus.parse_file(saved(text), **options)
    return getattr(orders, f"{name}s").tolist()


@pytest.mark.parametrize(
    "text",
    [
        *(TEXT.replace(",", delimiter) for delimiter in ",;\t|"),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,,\n", ",\n")),
        "\ufeffsep=;\r\n" + TEXT.replace(",", ";"),
        "Orders, March 2026\n\n" + TEXT,
        TEXT.replace("id,value,deadline", " Nr. comandă ,PREȚ (lei),Termen de livrare"),
        TEXT.replace("90.5", '"90.5"').replace(",a", ',"a, ""b""\nc"'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_layouts(saved, text, encoding):
    text = text.lstrip("\ufeff") if encoding == "utf-16" else text
    orders, t = venus.parse_file(saved(text, encoding=encoding))
    assert (list(orders), t) == (ROWS, None)


@pytest.mark.parametrize(("note", "encoding"), [("Braşov, ţară", "cp1250"), ("crème à", "cp1252")])
def test_code_pages(saved, note, encoding):
    path = saved(TEXT.replace(",a", f',"{note}"'), encoding=encoding)
    with pytest.warns(UserWarning, match=f"read as windows-{encoding[2:]}"):
        assert venus.parse_file(path).orders.to_pandas()["note"][0] == note
    assert venus.parse_file(path, encoding=encoding).orders.to_pandas()["note"][0] == note


@given(st.lists(st.text('ab ,;"\r\nș', max_size=8).map("x{}x".format), min_size=1, max_size=8))
def test_agrees_with_pythons_csv_writer(saved, notes):
    out = io.StringIO()
    csv.writer(out).writerows([("value", "note", "deadline"), *((1, note, 2) for note in notes)])
    assert venus.parse_file(saved(out.getvalue())).orders.to_pandas()["note"].tolist() == notes


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.50", "1,234"], [1234.5, 1234]),
        (["1.234", "1.234,50"], [1234, 1234.5]),
        (["1 234,50", "1\N{NARROW NO-BREAK SPACE}000"], [1234.5, 1000]),
        (["$1,234.50", "USD 3", "4"], [1234.5, 3, 4]),
        (["12,5 lei", "3 RON"], [12.5, 3]),
        (["1.234", "0.5", "1e3"], [1.234, 0.5, 1000]),
    ],
)
def test_amounts(saved, cells, values):
    assert column(saved, "value", cells) == values


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-10T17:00:00",
        "2026-03-10 17:00:00.000",
        "2026-03-10T19:00:00+02:00",
        "2026-03-10 17:00Z",
        "10.03.2026 17:00",
        "10-Mar-26 17:00",
        "10 martie 2026 17:00",
        "March 10, 2026 5:00 PM",
        "Tuesday, March 10th, 2026 5 pm",
    ],
)
def test_dates(saved, cell):
    assert column(saved, "deadline", [cell]) == [dt.datetime(2026, 3, 10, 17)]


def test_the_last_row_can_settle_the_column(saved):
    for last, month in (("3/13/2026", 3), ("13/3/2026", 10)):
        assert column(saved, "deadline", ["3/10/2026"] * 70_000 + [last])[0].month == month
    assert column(saved, "deadline", ["3/10/2026"], dayfirst=True)[0].month == 10
    assert column(saved, "value", ["1,234"], decimal=",") == [1.234]


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("value", ["1,234"], 'line 2, column "value".*decimal='),
        ("value", ["1,5", "2.5"], "lines 2, 3"),
        ("value", ["$5", "6 €"], "lines 2, 3.*different currencies"),
        ("value", ["5", "(6)"], "line 3.*negative"),
        ("value", ["5", "n/a"], 'line 3.*"n/a" is not an amount'),
        ("value", ["5", "", "6", ""], "lines 3, 5.*missing"),
        ("deadline", ["3/10/2026"], "line 2.*dayfirst="),
        ("deadline", ["13/3/2026", "3/13/2026"], "lines 2, 3.*different orders"),
        ("deadline", ["2026-02-30"], "line 2.*no such day"),
        ("deadline", ["2026-02-03", "2026-02-03 10:00Z"], "lines 2, 3.*offset"),
        ("deadline", ["2026-02-03", "soon"], 'line 3.*"soon" is not a date'),
    ],
)
def test_bad_cells(saved, name, cells, message):
    with pytest.raises(venus.InputError, match=f"orders.csv: {message}"):
        column(saved, name, cells)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "9,1,234.50,2026-03-10,c\n", "line 4 has 5 fields"),
        (TEXT.replace(",a", ',"a'), "line 2 opens a quote"),
        ("a,b\n1,2\n", 'the columns are "a", "b"'),
        (TEXT + "x" * 2**21, "line 4 is over the limit"),
        ("value,deadline" + ",x" * 5000, "over 4096 fields"),
        (b"\x1f\x8b\x08\x00\x00\x00\xff", "neither text nor a workbook"),
        (TEXT.encode("utf-32"), "UTF-32"),
    ],
    ids=range(7),
)
def test_bad_files(saved, text, message):
    with pytest.raises(venus.InputError, match=message):
        venus.parse_file(saved(text))


@pytest.mark.parametrize("row", ["Total:,140.5,,", ",140.5,TOTAL,", "Total for March,140.5"])
def test_a_total_is_skipped_with_a_warning(saved, row):
    with pytest.warns(UserWarning, match="line 4 is a total"):
        assert list(venus.parse_file(saved(TEXT + row)).orders) == ROWS


@pytest.mark.parametrize("row", [",140,,", "9,5,,Total Oil", "Total Oil,5,,urgent"])
def test_an_order_with_no_deadline_is_not_taken_for_a_total(saved, row):
    with pytest.raises(venus.InputError, match=r"line 4.*missing"):
        venus.parse_file(saved(TEXT + row))


def test_separate_date_columns(saved):
    orders, _ = venus.parse_file(saved("valoare;zi;luna;ora\n90;29;februarie;20\n"))
    assert orders.deadlines.tolist() == [dt.datetime(2020, 2, 29, 20)]
    assert venus.solve(orders, 1).start_times.tolist() == [dt.datetime(2020, 1, 1)]


def test_serial_dates_are_not_taken_silently(saved):
    with pytest.warns(UserWarning, match="read as hours"):
        column(saved, "deadline", ["46091"])
