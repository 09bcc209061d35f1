"""Units, disguised dates, doubtful columns, layouts and containers, beyond the awkward files."""

import datetime as dt
import gzip
import io
import json
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest
import venus
from odf import opendocument, table, text

DAY = dt.datetime(2026, 3, 4)
TEXT = "Order,Amount,Due date\nA1,1200,2026-03-04\nA2,800,2026-03-05\n"


@pytest.fixture(params=["file", "pandas", "Polars"])
def read(request, saved):
    """Solves CSV text, by way of a file or a frame."""

    def solve(content, t=1, **options):
        path, options = saved(content), {"start": "2026-03-02"} | options
        if request.param != "file":
            return venus.solve(
                (pd if request.param == "pandas" else pl).read_csv(path), t, **options
            )
        own = {"value", "deadline", "deadline_format", "default_deadline"} & set(options)
        orders, _ = venus.parse_file(path, **{name: options.pop(name) for name in own})
        return venus.solve(orders, t, **options)

    return solve


def deadlines(schedule):
    return schedule.to_pandas().sort_values("id")["deadline"].dt.tz_localize(None).tolist()


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        ("Run (min)", 1.5),
        ("run [s]", 0.025),
        ("runMinutes", 1.5),
        ("Days", 2160),
        ("Mins per piece", 1.5),
        ("Run", 90),
    ],
)
def test_a_unit_in_a_durations_header(read, header, hours):
    plan = read(f"value,due,{header}\n1,9000,90\n", header, start=None)
    assert plan.finish_times.tolist() == [hours]


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("20260304", {}),
        ("46085", {}),
        ("1772582400000", {}),
        ("2026W103", {}),
        ("20260304T000000", {}),
        ('"Mittwoch, 4. Mrz. 2026"', {}),
        ("4 de marzo de 2026", {}),
        ("4 mars 2026", {}),
        ("26-03-04", {"deadline_format": "%y-%m-%d"}),
        ("40326", {"deadline_format": "%d%m%y"}),
        ("", {"default_deadline": "2026-03-04"}),
    ],
)
def test_dates(read, cell, options):
    cell = cell.zfill(6) if cell == "40326" else cell
    assert deadlines(read(f"value,Due date\n1,{cell}\n", **options)) == [DAY]


def test_a_default_fills_only_the_gaps(read):
    assert (
        deadlines(read("value,due\n1,2026-03-04\n2,\n", default_deadline="2026-04-01"))[1].month
        == 4
    )
    with pytest.raises(venus.InputError, match=r"missing.*`default_deadline`"):
        read("value,due\n1,2026-03-04\n2,\n")


def test_a_date_joins_its_time(read):
    plan = read("value,Delivery date,Delivery time\n1,2026-03-04,5:30 PM\n")
    assert deadlines(plan) == [DAY + dt.timedelta(hours=17.5)]


def test_products(read):
    content = "Qty,Price,Minutes,due\n3,0.1,20,0\n"
    plan = read(content, "Qty * Minutes", value="Qty * Price", start=None)
    assert (plan.loss, plan.finish_times.tolist()) == (0.3, [1])
    assert 'value "Qty * Price", deadline "due", t "Qty * Minutes" in minutes' in plan._repr_html_()


@pytest.mark.parametrize(
    ("content", "options", "message", "settled"),
    [
        ("value,due\n1,46085\n2,46086\n3,7\n", {}, "excel", {"deadline_format": "hours"}),
        ("Qty,Price,due\n1,2,3\n", {}, r"Qty \* Price", {"value": "Price"}),
        ("Price,Line total,due\n1,2,3\n", {}, "Line total", {"value": "Line total"}),
        ("SubTotal,TotalDue,due\n1,2,3\n", {}, '"TotalDue" is taken', {"value": "TotalDue"}),
        ("value,due,Run (shifts)\n1,9,1\n", {"t": "Run (shifts)"}, "no fixed length", {"t": 1}),
        (TEXT, {"t": "1d", "calendar": "Mon-Fri 8-16"}, "24 working hours", {"t": "24h"}),
        (TEXT, {"start": "2027-01-01"}, "before the start", {"start": "2026-01-01"}),
    ],
)
def test_an_assumption_warns_until_an_option_settles_it(read, content, options, message, settled):
    with pytest.warns(UserWarning, match=message):
        read(content, **options)
    read(content, **options | settled)


@pytest.mark.parametrize("header", ["TotalDue,requiredDate", "Montant,Échéance", "Importe,Ship by"])
def test_less_usual_names(read, header):
    assert read(f"{header}\n5,2026-03-02\n").loss == 5


def test_an_error_suggests_the_columns_that_fit(read):
    with pytest.raises(venus.InputError, match='`deadline`, such as "When";'):
        read("value,Who,When\n1,a,2026-03-04\n")


@pytest.mark.parametrize(
    ("cell", "amount"),
    [
        ("Rs. 1200", 1200),
        ("1.200,-", 1200),
        ("12,34,567", 1234567),
        ("$ -", 0),
        ("£1,200", 1200),
        ("\uff11\uff12", 12),
    ],
)
def test_money(cell, amount):
    assert venus.solve([(cell, 0)], 1).loss == amount


@pytest.mark.parametrize(
    "row",
    [
        ",2000,",
        "-----,------,--------",
        "Order,Amount,Due date",
        "2 rows selected.",
        "Page 1 of 1",
        "Sum of all,2000,",
    ],
)
def test_a_row_that_is_no_order_is_reported_once(saved, row):
    with pytest.warns(UserWarning, match="line 4 is .* skipped") as caught:
        assert venus.parse_file(saved(TEXT + row)).orders.values.tolist() == [1200, 800]
    assert len(caught) == 1


@pytest.mark.parametrize("row", ["A3,,", ",1999,", "A3,2000,"])
def test_a_row_that_may_be_an_order_is_never_skipped(saved, row):
    with pytest.raises(venus.InputError, match=r"line 4.*missing"):
        venus.parse_file(saved(TEXT + row))


def test_a_row_of_units_gives_the_unit(saved):
    with pytest.warns(UserWarning, match="a row of units"):
        orders, _ = venus.parse_file(saved("value,due,Run\nEUR,h,min\n1,9,90\n"))
    assert venus.solve(orders, "Run").finish_times.tolist() == [1.5]


def test_a_header_of_two_rows(saved):
    content = "Order,Line,Ship\n,total,by\nA1,5,2026-03-04\n"
    assert list(venus.parse_file(saved(content)).orders) == [("A1", 5, DAY)]


def test_containers(saved):
    frame, packed = pd.read_csv(io.StringIO(TEXT)), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("export/orders.csv", TEXT)
    jsons = (
        frame.to_json(),
        frame.to_json(orient="records", lines=True),
        json.dumps(frame.to_dict("list")),
    )
    contents = [gzip.compress(TEXT.encode()), packed.getvalue(), *(it.encode() for it in jsons)]
    expected = list(venus.parse_file(io.StringIO(TEXT)).orders)
    for content in contents:
        assert list(venus.parse_file(saved(content)).orders) == expected
        assert list(venus.parse_file(io.BytesIO(content)).orders) == expected


@pytest.mark.parametrize("first", ["// exported on Monday", "```json"])
def test_json_behind_a_comment_is_not_taken_for_csv(saved, first):
    with pytest.raises(ValueError, match="comes before the JSON"):
        venus.parse_file(saved(first + '\n[{"value": 5, "due": 3}]'))
    assert len(venus.parse_file(saved(first + "\n" + TEXT)).orders) == 2


@pytest.mark.parametrize("cell", ["[]", "[[rush]]", '{"rush": true}'])
def test_a_cell_of_json_under_a_hash_is_still_csv(saved, cell):
    assert len(venus.parse_file(saved(f"#tags,value,due\n{cell},5,3\n")).orders) == 1


@pytest.mark.parametrize("encoding", ["cp852", "iso8859_16", "mac_roman"])
def test_any_encoding_that_python_knows(saved, encoding):
    path = saved("id,value,due\ncafé,1,1\n", encoding=encoding)
    assert venus.parse_file(path, encoding=encoding).orders.ids.tolist() == ["café"]


def test_a_number_with_letters_in_its_format_and_a_stray_cell_elsewhere(tmp_path):
    book = openpyxl.Workbook()
    for row in ("value", "due"), (1200.5, 3):
        book.active.append(row)
    book.active["A2"].number_format = "#,##0.00 EUR"
    book.create_sheet()["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    assert venus.parse_file(tmp_path / "a.xlsx").orders.values.tolist() == [1200.5]


def test_ods_has_no_last_row_and_measures_each_sheet_alone(tmp_path):
    def row(*cells, repeats=1):
        element = table.TableRow(numberrowsrepeated=repeats)
        for content in cells:
            element.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=content))
        return element

    document = opendocument.OpenDocumentSpreadsheet()
    sheets = {"a": [row("value", "due"), row("1", "1", repeats=1_050_000)], "b": [row(*"x" * 40)]}
    for name, rows in sheets.items():
        document.spreadsheet.addElement(sheet := table.Table(name=name))
        for element in rows:
            sheet.addElement(element)
    document.save(tmp_path / "a.ods")
    assert len(venus.parse_file(tmp_path / "a.ods").orders) == 1_050_000


def test_a_header_cannot_steer_the_terminal(saved):
    with pytest.raises(venus.InputError) as raised:
        venus.parse_file(saved("value (\x1b[2J),due\nx,1\n"))
    assert "\x1b" not in str(raised.value)
