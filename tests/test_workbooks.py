import datetime as dt
import zipfile

import openpyxl
import pandas as pd
import pytest
import venus
import xlwt

HEADER = ("Order", "Price", "Due date")
ROWS = [("007", 1.234, dt.datetime(2026, 3, 10, 17, 30)), ("8", 50, dt.datetime(2026, 3, 1))]


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_xls(path, orders):
    book, date = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd.mm.yyyy")
    sheet = book.add_sheet("orders")
    for row, cells in enumerate(orders):
        for at, cell in enumerate(cells):
            sheet.write(row, at, cell, *[date] * isinstance(cell, dt.date))
    book.save(str(path))


def write_ods(path, orders):
    pd.DataFrame(map(pd.Series, orders)).to_excel(path, engine="odf", header=False, index=False)


@pytest.mark.parametrize(
    ("write", "name"), [(write_xlsx, "a.xlsx"), (write_xls, "a.xls"), (write_ods, "a.ods")]
)
def test_formats_follow_from_content(tmp_path, write, name):
    write(tmp_path / name, orders=[("March",), (), HEADER, ROWS[0], (), ROWS[1]])
    path = (tmp_path / name).rename(tmp_path / "export.csv")
    assert list(venus.parse_file(path).orders) == ROWS
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(venus.InputError, match="not a workbook that can be read"):
        venus.parse_file(path)


def test_sheets(tmp_path):
    sheets = {"notes": [("hello",)], "a": [HEADER, ROWS[0]], "b": [HEADER, ROWS[1]]}
    path = write_xlsx(tmp_path / "a.xlsx", **sheets)
    with pytest.warns(UserWarning, match='orders in "b" too'):
        assert list(venus.parse_file(path).orders) == ROWS[:1]
    assert venus.parse_file(path, sheet="b").orders.values.tolist() == [50]
    assert venus.parse_file(path, sheet=3).orders.values.tolist() == [50]
    with pytest.raises(venus.InputError, match=r'no sheet "c".*"notes", "a", "b"'):
        venus.parse_file(path, sheet="c")


def test_errors_name_sheet_and_row(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", March=[(), HEADER, ROWS[0], ("9", "#N/A", ROWS[0][2])])
    with pytest.raises(venus.InputError, match='sheet "March", row 4, column "Price"'):
        venus.parse_file(path)


def test_a_stray_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(venus.InputError, match="used range"):
        venus.parse_file(tmp_path / "a.xlsx")


def test_endlessly_repeated_ods_cells_are_refused(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="4000" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")
    with pytest.raises(venus.InputError, match="used range"):
        venus.parse_file(tmp_path / "a.ods")


def test_a_huge_unpacked_size_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 100)
        archive.filelist[0].file_size = 2**31 - 1
    with pytest.raises(venus.InputError, match="over 1 GB"):
        venus.parse_file(tmp_path / "a.xlsx")


def test_the_example_workbook_matches_the_example_csv(folder):
    first, second = (venus.parse_file(f"examples/orders.{end}").orders for end in ("csv", "xlsx"))
    pd.testing.assert_frame_equal(first.to_pandas(), second.to_pandas())
