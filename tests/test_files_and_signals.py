"""JSON, archives, pipes and frames do what their formats and the manual say."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import zipfile

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import venus

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs pipes and signals")


def test_lists_of_machines_in_json(saved):
    def plan(allowed):
        book = saved(json.dumps([{"value": 1, "due": 1, "on": allowed}]), "a.json")
        machines = dict.fromkeys(["a", "b, c", "d"], 1)
        return venus.solve(venus.parse_file(book).orders, 1, machines=machines, allowed="on")

    assert [plan(it).machine[0] for it in ([1, 2], ["d"], ["b, c"], [2, "d"])] == [1, 2, 1, 2]
    with pytest.raises(venus.InputError, match="no machine can make"):
        plan([])


def test_a_single_line_with_a_nested_list_is_one_order(saved):
    line = {"value": 9, "due": 5, "parts": [{"value": 1, "due": 2}, {"value": 3, "due": 4}]}
    assert list(venus.parse_file(saved(json.dumps(line))).orders) == [(1, 9, 5)]


@pytest.mark.parametrize(
    ("head", "encoding"), [("", "utf-8-sig"), (" ", "utf-8"), ("", "utf-16"), ("", "utf-16-be")]
)
def test_one_long_line_of_json(head, encoding, saved):
    text = head + json.dumps([{"value": 1, "due": 2, "note": "a" * 500}] * 9000)
    assert len(venus.parse_file(saved(text, "a.json", encoding)).orders) == 9000


@needs_linux
def test_a_file_that_is_replaced_is_read_whole(tmp_path):
    for value in 1, 2:
        (tmp_path / str(value)).write_text("value,due\n" + f"{value},9\n" * 2_500_000)
    os.link(tmp_path / "1", path := tmp_path / "book.csv")
    stop = threading.Event()

    def replace():
        while not stop.is_set():
            for value in "21":
                os.link(tmp_path / value, tmp_path / "next")
                os.replace(tmp_path / "next", path)

    (writer := threading.Thread(target=replace)).start()
    try:
        assert {np.ptp(venus.parse_file(path).orders.values) for _ in range(12)} == {0}
    finally:
        stop.set()
        writer.join()


def test_an_archive_is_unpacked_before_it_is_decoded(saved, tmp_path):
    content = "id,value,due\nMüller,1,2\n".encode("cp850")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", content)
    for path in tmp_path / "a.zip", saved(gzip.compress(content)):
        assert venus.parse_file(path, encoding="cp850").orders.ids.tolist() == ["Müller"]


def test_a_pandas_column_of_views():
    ids = pd.arrays.ArrowExtensionArray(pa.array(["a", "b"], pa.string_view()))
    plan = venus.solve(pd.DataFrame({"id": ids, "value": [1, 2], "due": [1, 1]}), 1)
    assert "late 1 of 2" in repr(plan)
    assert list(plan.to_polars()["id"]) == list(plan.to_pandas()["id"]) == ["b", "a"]


def test_an_interval_is_a_duration():
    query = "select 5 as value, interval 2 day as due, interval {} as t"
    plan = venus.solve(duckdb.sql(query.format("'1 day 90 minutes'")), "t")
    assert (plan.finish_times[0], len(plan.to_polars())) == (25.5, 1)
    with pytest.raises(venus.InputError, match=r'row 0, column "t".*months'):
        venus.solve(duckdb.sql(query.format("1 month")), "t")


def test_narrow_floats_count_as_they_print():
    narrow = np.array([0.1], np.float32)
    assert venus.solve({"value": narrow, "due": [0]}, 1).loss == 0.1
    assert venus.solve([(5, 0)], 1, penalty=narrow).loss == 0.1


def test_pandas_may_drop_its_private_method(monkeypatch):
    frame = pd.DataFrame({"value": [1, 2], "due": [1, 1], "k": [*"ab"]})
    usual = venus.solve(frame, 1).to_pandas()
    monkeypatch.delattr(pd.DataFrame, "_iter_column_arrays")
    plan = venus.solve(frame, 1)
    monkeypatch.undo()
    pd.testing.assert_frame_equal(plan.to_pandas(), usual)


def test_the_page_shows_figures_as_people_write_them(tmp_path):
    book = {"value": [1] * 3, "due": [9] * 3, "Code": [5941234567890.0, 1.0, None], "k": [*"abc"]}
    machines = {"x" * 50 + end: 1.3 for end in "12"}
    shop = {"start": "2026-03-02", "machines": machines, "family": "k", "changeover": "20min"}
    venus.solve(book, 1, **shop).write(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8").split("</h1>")[1]
    for text in "5941234567890<", "20 min<", "00:46<", "x1 <small>", "x2 <small>":
        assert text in page


@pytest.mark.skipif(not shutil.which("strace"), reason="it needs strace")
def test_the_folder_is_synced_after_the_rename(tmp_path):
    code = f"import venus; venus.solve([(1, 1)], 1).write({str(tmp_path / 'a.csv')!r})"
    words = ["strace", "-fy", "-e", "trace=/rename|fsync", sys.executable, "-Bc", code]
    calls = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    assert f"<{tmp_path}>)" in calls.split("a.csv")[-1]


def interrupted(code, is_waiting):
    """Whether Ctrl-C ends `code`, once it has printed a line and `is_waiting`."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-uc", f"import venus; {code}"], **pipes) as process:
        try:
            process.stdout.readline()
            while not is_waiting() and process.poll() is None:
                time.sleep(0.01)
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            return process.communicate(timeout=20)[1].strip().endswith("KeyboardInterrupt")
        finally:
            process.kill()


@needs_linux
@pytest.mark.parametrize("call", ["venus.parse_file({!r})", "venus.solve([(1, 1)], 1).write({!r})"])
def test_ctrl_c_ends_the_wait_for_a_pipe(call, tmp_path):
    os.mkfifo(path := str(tmp_path / "a.csv"))
    assert interrupted("print(); " + call.format(path), lambda: True)


@needs_linux
def test_ctrl_c_leaves_the_old_workbook(saved, tmp_path):
    path = saved("old", "a.xlsx")
    code = f"plan = venus.solve([(1, 1)] * 10**6, 1); print(); plan.write({str(path)!r})"
    assert interrupted(code, lambda: len(list(tmp_path.iterdir())) > 1)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
