"""Threads, child processes, imports and missing packages."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import venus
from oracles import random_book

BOOKS = [random_book(seed, 200_000, 100_000, top=50) for seed in range(3)]
solve = partial(venus.solve, t=1)


def run(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["threads", *multiprocessing.get_all_start_methods()])
def test_pools_after_the_parent_has_solved(method):
    expected = [solve(book).sequence for book in BOOKS]
    make = ThreadPoolExecutor if method == "threads" else multiprocessing.get_context(method).Pool
    with make(2) as pool:
        assert np.array_equal([schedule.sequence for schedule in pool.map(solve, BOOKS)], expected)
        with pytest.raises(venus.InputError, match="negative"):
            list(pool.map(solve, [[(-1, 1)]]))


def test_the_answer_does_not_depend_on_threads(monkeypatch):
    book = BOOKS[0] | {"value": BOOKS[0]["value"] * 0.1}
    many = solve(book)
    monkeypatch.setenv("VENUS_NUM_THREADS", "1")
    one = solve(book)
    assert (one.loss, one.sequence.tolist()) == (many.loss, many.sequence.tolist())


def test_a_bad_thread_cap_warns():
    assert "VENUS_NUM_THREADS is 'many'" in run("import venus", VENUS_NUM_THREADS="many").stderr


def test_import_and_solve_load_no_heavy_package():
    program = "import sys, venus; repr(venus.solve([(1, 2)], 1)); print(*sys.modules)"
    loaded = set(run(program).stdout.split())
    assert "venus" in loaded
    assert not loaded & {"pandas", "polars", "pyarrow", "matplotlib", "plotly", "dask"}


@pytest.mark.parametrize(
    ("absent", "call", "advice"),
    [
        ("pandas", "s.to_pandas()", "pip install pandas"),
        ("polars", "s.to_polars()", "pip install polars"),
        ("pyarrow", "s.to_arrow()", "pip install pyarrow"),
        ("plotly", "venus.plot.interactive(s)", "pip install plotly"),
        ("dask", "venus.dask", 'pip install "dask[dataframe,distributed]"'),
        ("pyarrow polars", "s.write('a.parquet')", "pip install pyarrow"),
    ],
)
def test_a_missing_package_is_named(absent, call, advice):
    hide = f"import sys; sys.modules.update(dict.fromkeys({absent.split()}))"
    assert advice in run(f"{hide}; import venus; s = venus.solve([(1, 2)], 1); {call}").stderr


def test_parquet_through_polars_alone(folder):
    program = """import sys; sys.modules.update(pyarrow=None, pandas=None); import venus
venus.solve([(7, 0)], 1).write('a.parquet'); print(venus.parse_file('a.parquet').orders.values)"""
    assert run(program).stdout == "[7]\n"
