"""Inputs at and past the limits, each in a process with 2 GB of address space and 20 seconds."""

import gzip
import subprocess
import sys
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")


def capped(*words):
    command = ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh", sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=20)


def with_strings(path, strings, rows):
    """A workbook whose cells under `note` all hold its first shared string."""
    book = openpyxl.Workbook()
    book.active.append(["note", "value", "due"])
    book.save(path.with_name("plain.xlsx"))
    row = '<row><c t="s"><v>0</v></c><c><v>1</v></c><c><v>1</v></c></row>'
    names = "".join(f'<c t="inlineStr"><is><t>{it}</t></is></c>' for it in ("note", "value", "due"))
    own = {
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData><row>{names}</row>{row * rows}"
        "</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path.with_name("plain.xlsx")) as plain:
        parts = {name: plain.read(name) for name in plain.namelist()} | own
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def long_parquet(path):
    part = pa.table({"value": pa.repeat(1, 10**7), "due": pa.repeat(1, 10**7)})
    with pq.ParquetWriter(path, part.schema) as writer:
        for _ in range(15):
            writer.write_table(part)


def huge_csv(path):
    with open(path, "wb") as file:
        file.write(b"value,due\n" + b"1,1\n" * 100_000)
        file.truncate(3 << 30)


HEADERS = ",".join(["value", "due", *(f"c{at}" for at in range(28))])
TOO_MUCH = {
    "short rows": lambda path: path.write_text(f"{HEADERS}\n" + "1,1\n" * 5_000_000),
    "one long string": lambda path: with_strings(path, f"<si><t>{'a' * 32_000}</t></si>", 100_000),
    "empty strings": lambda path: with_strings(path, "<si/>" * 70_000_000, 1),
    "long Parquet": long_parquet,
    "3 GB of CSV": huge_csv,
    "gzip": lambda path: path.write_bytes(gzip.compress(b"1,1\n" * 2**22) * 200),
    "JSON names": lambda path: path.write_text("".join(f'{{"{at}":1}}\n' for at in range(9000))),
    "JSON nesting": lambda path: path.write_text('[{"value":' + "[" * 10**6),
}


@pytest.mark.parametrize("make", TOO_MUCH.values(), ids=TOO_MUCH)
def test_too_much_is_one_line_and_status_2(make, tmp_path):
    make(tmp_path / "orders")
    done = capped("-m", "venus", tmp_path / "orders", "-t", 1)
    (tmp_path / "orders").unlink()
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr


PROMPT = {
    "one name": "open(path, 'w').write('value,due' + ',a' * 4094 + '\\n1,1'); "
    "repr(venus.solve(venus.parse_file(path).orders, 1))",
    "far groups": "venus.solve_groups({'value': [1] * 2000, 'due': [1e9] * 2000, "
    "'k': range(2000)}, "
    "1e7, 'k', start='2026-03-02[Europe/Bucharest]', calendar='Mon-Fri 8-16').summary()",
    "a million digits": "refused(lambda: venus.solve([(10**10**6, 1)], 1))",
    "a wide sweep": "venus.sweep([(5, 9), (7, 30)], range(1, 1001), range(1, 1001))",
    "many machines": "venus.solve([(5, 9), (7, 3)], [1, 2], machines=10**15, release=[1, 0])",
    "unlike machines": "refused(lambda: venus.solve([(5, 9)] * 10**5, 1, release=[1] * 10**5, "
    "machines=range(1, 1100)))",
    "many downtimes": "venus.solve([(5, 9)] * 9, 1, release=[1] * 9, "
    "machines=[venus.Machine(down=[(2 * at, 2 * at + 1) for at in range(10**5)])])",
    "machines with own hours": "fits(lambda: venus.solve([(5, 9)] * 50_000, [1, 2] * 25_000, "
    "machines=[venus.Machine(ready=at) for at in range(1900)], time_limit=1))",
    "JSON columns": "items = '1,' * 20_000_000 + '1]'; "
    "open(path, 'w').write('{\"value\":[' + items + ',\"due\":[' + items + '}'); "
    "fits(lambda: venus.parse_file(path))",
    "a large matrix": "import numpy, pandas; "
    "table = pandas.DataFrame(numpy.ones((4000, 4000))); "
    "venus.solve([(5, 9)] * 4000, 1, family=range(4000), changeover=table, time_limit=0)",
    "too large a matrix": "import numpy; refused(lambda: venus.solve([(5, 9)], 1, family=[0], "
    "changeover=numpy.ones((5001, 5001), 'i1')))",
    "too many machines": "refused(lambda: venus.solve([(5, 9)], 1, machines=[1] * 100_001))",
    "too many downtimes": "refused(lambda: venus.solve([(5, 9)], 1, "
    "machines=[venus.Machine(down=[(0.5, 1.5)] * 1_000_001)]))",
    "a shared calendar": "import numpy; "
    "days = numpy.datetime64('2027') + numpy.arange(3000, dtype='m8[D]'); "
    "own = venus.Machine(calendar=venus.Calendar('Daily 8-16', days)); "
    "venus.solve([(5, 9)], 1, machines=[own] * 10_000, start='2026-03-02')",
    "many families": "venus.solve([(5, at) for at in range(30_000)], 1, family=range(30_000), "
    "changeover=1, time_limit=2)",
}
PRELUDE = """
import sys, venus
path = sys.argv[1]
def refused(call):
    try:
        call()
    except venus.InputError:
        return
    sys.exit("it was not refused")
def fits(call):
    try:
        call()
    except MemoryError:
        pass
"""


@pytest.mark.parametrize("code", PROMPT.values(), ids=PROMPT)
def test_it_ends_within_the_caps(code, tmp_path):
    done = capped("-c", PRELUDE + code, tmp_path / "orders.csv")
    assert done.returncode == 0, done.stderr
