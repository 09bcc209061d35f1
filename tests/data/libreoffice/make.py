"""Has LibreOffice save the same sheets as xlsx, xls and ods, in this folder."""

import datetime as dt
import subprocess
import tempfile
from pathlib import Path

import openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904

DUE = dt.datetime(2026, 3, 2, 17)
HEADER = ["id", "value", "due", "Hours", "Fee", "Note"]
ROWS = [["A", 900, DUE, 6, None, '=IF(1,"","x")'], ["B", 500, DUE, 8], ["C", 200, DUE, 4]]
# For each sheet, the cells that differ, with their formats.
SHEETS = {
    "plain": {},
    "percent": {"E2": (0.02, "0%"), "E3": (0.025, "0.0%"), "E4": (3, "0.00 lei")},
    "error": {"B3": ("=1/0", "General")},
    "absent": {"E3": ("=NA()", "General")},
    "clock": {f"C{row}": (dt.time(17), "hh:mm") for row in (2, 3, 4)},
    "spans": {f"{at}{row}": (1.25, "[h]:mm") for at in "CD" for row in (2, 3, 4)},
    "currencies": {"B2": (900, "[$€-407] #,##0"), "B3": (500, "[$£-809]#,##0")},
    "hidden": {},
    "merged": {"E2": (7, "General")},
    "merged text": {"B2": ("900 EUR", "@")},
}
MERGED = {"merged": ["B2:B3", "D2:D4", "E2:E4"], "merged text": ["B2:B3"]}

with tempfile.TemporaryDirectory() as folder:
    for name in "1900", "1904":
        book = openpyxl.Workbook()
        book.remove(book.active)
        book.epoch = CALENDAR_MAC_1904 if name == "1904" else book.epoch
        for title, cells in SHEETS.items():
            sheet = book.create_sheet(title)
            for row in HEADER, *ROWS:
                sheet.append(row)
            for place, (content, format) in cells.items():
                sheet[place], sheet[place].number_format = content, format
            for cells in MERGED.get(title, []):
                sheet.merge_cells(cells)
        book["hidden"].row_dimensions[3].hidden = True
        book.save(source := Path(folder, f"{name}.xlsx"))
        for ending in "xlsx", "xls", "ods":
            words = ["--convert-to", ending, "--outdir", Path(__file__).parent, source]
            subprocess.run(["soffice", "--headless", *words], check=True)
