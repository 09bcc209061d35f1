"""The same sheets give the same result and the same warnings as xlsx, xls and ods."""

import datetime as dt
import re
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest
import venus
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

SAVED = Path(__file__).parent / "data/libreoffice"


def outcome(path, sheet=None):
    """The loss or the error, the whole table, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            orders = venus.parse_file(path, sheet=sheet).orders
            plan = venus.evaluate(
                orders, "Hours", range(3), start="2026-03-02 08:00", penalty="Fee"
            )
            found = plan.losses.tolist(), plan.to_pandas().to_csv()
        except venus.InputError as error:
            found = str(error).removeprefix(f"{path}: "), None
    return *found, [str(it.message).removeprefix(f"{path}: ") for it in caught]


@pytest.mark.parametrize(
    ("sheet", "result", "warning"),
    [
        ("plain", [0, 500, 200], None),
        ("percent", [0, 62.5, 27], "share is charged for each hour"),
        ("error", 'row 3, column "value": "#DIV/0!" is not an amount', None),
        ("absent", 'row 3, column "Fee": "#N/A" is not', None),
        ("clock", "a time of day, with no date", None),
        ("spans", [0, 500, 200], None),
        ("currencies", [0, 500, 200], "rows 2 and 3.*different currencies"),
        ("hidden", [0, 500, 200], "row 3 is hidden"),
        ("merged", [0, 0, 63], "row 3 shares a merged value"),
        ("merged text", [0, 0, 200], "row 3 shares a merged value"),
    ],
)
def test_what_libreoffice_saved(sheet, result, warning):
    first, *others = (outcome(path, sheet) for path in sorted(SAVED.glob("190*")))
    assert others == [first] * 5
    assert result in first[0] if isinstance(result, str) else result == first[0]
    assert [bool(re.search(warning, it)) for it in first[2]] == [True] * bool(warning)


def ods(path, *sheets):
    tables = (f'<table:table table:name="{at}">{it}</table:table>' for at, it in enumerate(sheets))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "".join(tables))
    return path


def row(*cells):
    cell = "<table:table-cell {}</table:table-cell>"
    own = (it if ">" in str(it) else f"><text:p>{it}</text:p>" for it in cells)
    return f"<table:table-row>{''.join(map(cell.format, own))}</table:table-row>"


def test_a_row_of_formulas_without_results_gets_a_warning(tmp_path):
    book, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("a")
    for at, cells in enumerate([("value", "due"), (1, 2), ("=A2", "=B2")]):
        book.active.append(cells)
        for column, it in enumerate(cells):
            sheet.write(at, column, xlwt.Formula(it[1:]) if at == 2 else it)
    book.save(tmp_path / "a.xlsx")
    old.save(str(tmp_path / "a.xls"))
    ods(tmp_path / "a.ods", row("value", "due") + row(1, 2) + row(*['table:formula="=1">'] * 2))
    for path in tmp_path.glob("a.*"):
        with pytest.warns(UserWarning, match='row 3, column "value": the formula was never'):
            assert len(venus.parse_file(path).orders) == 1


@pytest.mark.parametrize("is_1904", [False, True])
def test_a_time_format_may_have_zeros(is_1904, tmp_path):
    """LibreOffice drops such formats, so these are written by libraries."""
    book, old = openpyxl.Workbook(), xlwt.Workbook()
    book.epoch, old.dates_1904 = CALENDAR_MAC_1904 if is_1904 else book.epoch, is_1904
    sheet, serial = old.add_sheet("a"), 46083.5 - 1462 * is_1904
    for at, cells in enumerate([("value", "due", "Hours"), (1, serial, 0.25)]):
        for column, format in enumerate(["0 h", "yyyy-mm-dd hh:00", "hh:00"]):
            book.active.cell(at + 1, column + 1, cells[column]).number_format = format
            sheet.write(at, column, cells[column], xlwt.easyxf(num_format_str=format))
    book.save(tmp_path / "a.xlsx")
    old.save(str(tmp_path / "a.xls"))
    for path in tmp_path.glob("a.*"):
        orders = venus.parse_file(path).orders
        assert list(orders) == [(1, 1, dt.datetime(2026, 3, 2, 12))]
        assert venus.solve(orders, "Hours", start="2026-03-02").finish_times[0].item().hour == 6


def test_a_shape_is_no_part_of_its_cell(tmp_path):
    table = f"<table:table>{row('x')}</table:table>"
    shape = f"><draw:frame><text:p>rush</text:p>{table}</draw:frame><text:p>A</text:p>"
    path = ods(tmp_path / "a.ods", row("id", "value", "due") + row(shape, 1, 2))
    assert list(venus.parse_file(path).orders) == [("A", 1, 2)]


def test_an_error_that_is_stored_as_zero_is_an_error(tmp_path):
    cell = 'table:formula="=1/0" office:value="0"><text:p>#DIV/0!</text:p>'
    with pytest.raises(venus.InputError, match="#DIV/0!"):
        venus.parse_file(ods(tmp_path / "a.ods", row("value", "due") + row(cell, 2)))


def test_many_sheets(tmp_path):
    path = ods(tmp_path / "a.ods", *[row("a", "b") * 30] * 3000, row("value", "due") + row(1, 2))
    assert venus.parse_file(path).orders.values.tolist() == [1]


@pytest.mark.parametrize("sheet", ["percent", "hidden"])
def test_parts_may_have_other_prefixes_and_cases(sheet, tmp_path):
    with (
        zipfile.ZipFile(SAVED / "1900.xlsx") as source,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w") as copy,
    ):
        for name in source.namelist():
            content = (
                source.read(name).replace(b"xmlns:r=", b"xmlns:rel=").replace(b"r:id", b"rel:id")
            )
            copy.writestr(name.replace("sheet", "Sheet").replace("styles", "Styles"), content)
    assert outcome(tmp_path / "a.xlsx", sheet) == outcome(SAVED / "1900.xlsx", sheet)


def test_a_hundred_titles_may_come_first(tmp_path, saved):
    book = openpyxl.Workbook()
    for cells in [*[["title"]] * 100, ["value", "due"], [1, dt.date(2026, 3, 2)]]:
        book.active.append(cells)
    book.save(tmp_path / "a.xlsx")
    for path in tmp_path / "a.xlsx", saved("title\n" * 100 + "value,due\n1,2\n"):
        assert len(venus.parse_file(path).orders) == 1
