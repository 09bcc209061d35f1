"""Runs every example: docstrings, the README, the docs and the notebooks."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
import venus
from venus._cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MODULES = [found.name for found in pkgutil.walk_packages(venus.__path__, "venus.")]
DOCSTRINGS = [
    test
    for name in ["venus", *MODULES]
    if name != "venus.__main__"
    for test in doctest.DocTestFinder().find(importlib.import_module(name), globs={"venus": venus})
    if test.examples
]
PUBLIC = {
    prefix + name: getattr(module, name)
    for prefix, module in (("", venus), ("plot.", venus.plot), ("dask.", venus.dask))
    for name in module.__all__
}
pytestmark = pytest.mark.usefixtures("folder")


def blocks(language):
    pattern = re.compile(f"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    found = {page.name: "".join(pattern.findall(page.read_text("utf-8"))) for page in PAGES}
    return [pytest.param(text, id=name) for name, text in found.items() if text]


def failures(test):
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed


@pytest.mark.parametrize("test", DOCSTRINGS, ids=lambda test: test.name)
def test_docstrings(test):
    assert not failures(test)


@pytest.mark.parametrize("text", blocks("pycon"))
def test_prompts(text):
    assert not failures(doctest.DocTestParser().get_doctest(text, {}, "page", None, 0))


@pytest.mark.parametrize("text", blocks("python"))
def test_scripts(folder, text):
    """A comment after `print(...)` is what it prints."""
    (folder / "page.py").write_text(text, "utf-8")
    done = subprocess.run([sys.executable, "page.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"print\(.*\)  # (.*)", text)


@pytest.mark.parametrize("text", blocks("console"))
def test_commands(text, capsys):
    for run in text.replace("\\\n", "").split("$ venus")[1:]:
        words, _, expected = run.partition("\n")
        main(shlex.split(words))
        printed = "".join(capsys.readouterr())
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("name", ["contest", "workshop"])
def test_notebooks(name):
    notebook = nbformat.read(f"examples/{name}.ipynb", as_version=4)
    nbclient.execute(notebook, cwd="examples")
    shown = {
        kind for c in notebook.cells for o in c.get("outputs", []) for kind in o.get("data", [])
    }
    assert {"text/html", "image/png"} <= shown


def test_the_picture_script(folder):
    (folder / "docs").mkdir()
    subprocess.run([sys.executable, "examples/picture.py"], check=True)
    assert (folder / "docs/picture.png").stat().st_size > 10_000


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_api_is_documented(name):
    reference, item = (ROOT / "docs/api.md").read_text("utf-8"), PUBLIC[name]
    assert f"`{name}" in reference
    assert not inspect.isfunction(item) or ">>>" in item.__doc__
    if isinstance(item, type) and not issubclass(item, tuple):
        ours = [vars(base) for base in item.__mro__ if base.__module__.startswith("venus")]
        members = [member for own in ours for member in own if not member.startswith("_")]
        assert all(re.search(rf"[`( ]{member}\b", reference) for member in members)
