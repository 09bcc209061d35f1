"""Each folder has a small input, and a script that fails unless Venus plans it rightly."""

import runpy
from pathlib import Path

import pytest

FOLDERS = sorted((Path(__file__).parent / "data/awkward-routes").iterdir())


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("case", FOLDERS, ids=lambda folder: folder.name)
def test_awkward_routes(case, monkeypatch, recwarn):
    monkeypatch.chdir(case)
    try:
        runpy.run_path("check.py")
        status = 0
    except SystemExit as end:
        status = end.code
    assert not status
