"""Exports that are easy to misread. Each gives the right loss, or says what it assumed."""

import csv
import warnings
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pytest
import venus

CASES = [
    row | {"folder": path.parent}
    for path in sorted(Path(__file__).parent.glob("data/awkward*/expected.csv"))
    for row in csv.DictReader(path.read_text("utf-8").splitlines())
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_loss_or_a_word_about_it(case, monkeypatch):
    monkeypatch.chdir(case["folder"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            said, loss = (
                [],
                eval(case["call"], {"venus": venus, "pd": pd, "pl": pl, "duckdb": duckdb}),
            )
        except venus.InputError as error:
            said, loss = [str(error)], None
    said += [str(warning.message) for warning in caught]
    if not (case["loss"] and loss == float(case["loss"])):
        assert case["or_message_with"], (loss, said)
        assert any(case["or_message_with"] in message for message in said), (loss, said)
