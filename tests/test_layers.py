"""Each layer imports only what docs/architecture.md allows it."""

import ast
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
NUMERICS = {"numpy", "scipy", "sympy", "mpmath"}
CIRCUITS = {*NUMERICS, "attrs", "qualtran", "quimb", "duhamel.model", "duhamel.bloqs"}
CIRCUITS.add("duhamel.problems")
ALLOWED = {
    "model": {*NUMERICS, "duhamel.model", "duhamel.problems"},
    "problems": {*CIRCUITS, "h5py", "openpyxl"},
    "bloqs": CIRCUITS,
    "estimators": {*CIRCUITS, "duhamel.estimators"},
    "sim": {*CIRCUITS, "duhamel.sim", "cirq", "cirq_google", "qsimcirq"},
}
NETWORK = {"socket", "ssl", "http", "urllib", "ftplib", "requests"}


def imports(folder):
    """Each imported library or layer, with a file that imports it."""
    found = {}
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [node.module] if isinstance(node, ast.ImportFrom) else []
            names += [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for parts in (name.split(".") for name in names):
                found[".".join(parts[: 2 if parts[0] == "duhamel" else 1])] = path.name
    return found


@pytest.mark.parametrize("layer", ALLOWED)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = ALLOWED[layer] | sys.stdlib_module_names
    assert {name: file for name, file in imports(layer).items() if name not in allowed} == {}


@pytest.mark.parametrize("folder", ["app", *ALLOWED])
def test_nothing_imports_a_network_library(folder):
    assert not NETWORK & set(imports(folder))


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {p.parent for name in ("app", *ALLOWED) for p in (ROOT / name).rglob("*.py")}
    parts = (("duhamel", *folder.relative_to(ROOT).parts) for folder in folders)
    assert set(listed) == {".".join(name for name in path if name != "app") for path in parts}
