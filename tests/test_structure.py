"""Imports flow one way, in both languages."""

import ast
import inspect
import pydoc
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
import venus
from venus._cli import main

ROOT = Path(__file__).parent.parent
PYTHON_LAYERS = [
    "_core",
    "_base",
    "_frames",
    "_io",
    "_reading",
    "_options",
    "_book",
    "_shop",
    "_case",
    "_results",
    "plot",
    "_api",
]
PYTHON_LAYERS += ["_migrations", "_stored", "dask", "_cli", "__init__", "__main__"]
RUST_LAYERS = ["base", "time", "columns", "model", "plan", "timing", "solve", "analyse", "python"]


def python_imports():
    """Each module's imports of the package, wherever in the file they stand."""
    root, graph = ROOT / "python/venus", {}
    for path in root.rglob("*.py"):
        own = path.relative_to(root).with_suffix("").parts
        graph[own] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*own[: -node.level], *(node.module.split(".") if node.module else ()))
                for name in node.names:
                    found = (
                        (*base, name.name),
                        (*base, name.name, "__init__"),
                        base,
                        (*base, "__init__"),
                    )
                    exists = (it for it in found if any(root.glob("/".join(it) + ".py*")))
                    graph[own].add(next(exists))
    return graph


def rust_paths(text):
    """The paths that a file names, with the braces of each `use` multiplied out."""
    text = re.sub(r"//.*", "", text.split("#[cfg(test)]\nmod tests {")[0])
    for use in re.findall(r"^\s*(?:pub\S* )?use ([^;]+);", text, re.MULTILINE):
        stack, path = [[]], []
        for token in re.findall(r"\w+|[{},]", re.sub(r" as \w+", "", use) + ","):
            if token == "{":
                stack.append(stack[-1] + path)
            elif token in ",}":
                yield from [stack[-1] + path] * bool(path)
                stack = stack[: len(stack) - (token == "}")]
            path = [] if token in "{,}" else [*path, token]
    code = re.sub(r"^\s*(?:pub\S* )?use [^;]+;", "", text, flags=re.MULTILINE)
    yield from (path.split("::") for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", code))


def rust_imports(crate=""):
    """Each file's imports, followed through re-exports to the files that define them."""
    root = ROOT / crate / "src"
    files = {path.relative_to(root).with_suffix("").parts: path for path in root.rglob("*.rs")}
    modules = {
        own[:-1] if own[-1] in ("mod", "lib") else own: list(rust_paths(path.read_text("utf-8")))
        for own, path in files.items()
        if own[0] != "bin" and own[-1] != "tests"
    }

    def resolve(module, path):
        if path[0] not in ("crate", "super") and (*module, path[0]) not in modules:
            return None
        for name in path:
            if name in ("crate", "super"):
                module = () if name == "crate" else module[:-1]
            elif (*module, name) in modules:
                module = (*module, name)
            elif any(len(it) > len(module) and it[: len(module)] == module for it in modules):
                exports = (resolve(module, it) for it in modules[module] if it[-1] == name)
                module = next(filter(None, exports), module)
                if not module:
                    # It is another crate's.
                    return None
        return module

    return {
        module: {resolve(module, path) for path in paths} - {None, module, ()}
        for module, paths in modules.items()
        if module
    }


@pytest.mark.parametrize(
    ("imports", "layers"), [(python_imports, PYTHON_LAYERS), (rust_imports, RUST_LAYERS)]
)
def test_no_import_runs_in_a_circle_or_against_the_flow(imports, layers):
    graph = imports()
    assert sum(map(len, graph.values())) > 200
    TopologicalSorter(graph).prepare()
    for module, imported in graph.items():
        assert [it for it in imported if layers.index(it[0]) > layers.index(module[0])] == []


@pytest.mark.parametrize("crate", ["io", "bindings"])
def test_no_import_runs_in_a_circle_in_the_other_crates(crate):
    graph = rust_imports(crate)
    assert sum(map(len, graph.values())) > 30
    TopologicalSorter(graph).prepare()


def test_the_first_screen_of_help_is_enough(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    with pytest.raises(SystemExit):
        main(["--help"])
    screen = "\n".join(capsys.readouterr().out.splitlines()[:24])
    assert all(f"\n  {it} " in screen for it in ("FILE", "-t", "--start", "--machines", "-o"))
    text = pydoc.render_doc(venus.solve, renderer=pydoc.plaintext)
    before = text[: text.index("Args:")].splitlines()
    assert sum(len(line) // 80 + 1 for line in before) < 24
    assert any(">>>" in line for line in before)


def test_importing_venus_loads_no_optional_library():
    heavy = {"pandas", "polars", "pyarrow", "matplotlib", "plotly", "dask"}
    code = f"import sys, venus; print({heavy!r} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_each_option_reaches_every_function_the_command_and_the_reference(capsys):
    options = set(inspect.signature(venus.solve).parameters) - {"orders", "t"}
    others = venus.evaluate, venus.compare, venus.sweep, venus.solve_groups, venus.dask.solve_groups
    for function in others:
        assert options - set(inspect.signature(function).parameters) == {
            "previous",
            "freeze",
            "move_cost",
        }
    with pytest.raises(SystemExit):
        main(["--help"])
    flags, reference = capsys.readouterr().out, (ROOT / "docs/api.md").read_text("utf-8")
    for option in options:
        assert f"--{option.replace('_', '-')}" in flags
        assert f"`{option}`" in reference
    with pytest.raises(TypeError, match=r"solve\(\) got an unexpected keyword argument 'relase'"):
        venus.solve([], 1, relase=[])
