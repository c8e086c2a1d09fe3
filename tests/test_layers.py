"""The structure that docs/architecture.md promises: layers, no circles, and no tests of type."""

import ast
import graphlib
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
NUMERICS = {"numpy", "scipy", "sympy", "mpmath"}
CIRCUITS = {
    *NUMERICS,
    "attrs",
    "lazy_loader",
    "qualtran",
    "quimb",
    "duhamel.model",
    "duhamel.bloqs",
}
COSTS = {*CIRCUITS, "duhamel.problems", "duhamel.estimators"}
ALLOWED = {
    "model": {*NUMERICS, "duhamel.model"},
    "bloqs": CIRCUITS,
    "problems": {
        *NUMERICS,
        "duhamel.model",
        "duhamel.bloqs",
        "duhamel.problems",
        "h5py",
        "openpyxl",
        "pyamg",
    },
    "estimators": COSTS,
    "sim": {*COSTS, "duhamel.sim", "cirq", "cirq_google", "qsimcirq"},
}
NETWORK = {"socket", "ssl", "http", "urllib", "ftplib", "requests"}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["duhamel", *(part for part in parts if part not in ("app", "__init__"))])


PATHS = {module_name(p): p for name in ("app", *ALLOWED) for p in (ROOT / name).rglob("*.py")}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in PATHS.items()}


def imports(module):
    """Every module that it imports anywhere: in a function and for type checkers too."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (member if member in TREES else node.module for member in members)


def libraries(folder):
    """Each library or layer that a folder imports, with a module that imports it."""
    return {
        ".".join(name.split(".")[: 2 if name.startswith("duhamel") else 1]): module
        for module, path in PATHS.items()
        if path.is_relative_to(ROOT / folder)
        for name in imports(module)
    }


@pytest.mark.parametrize("layer", ALLOWED)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = ALLOWED[layer] | sys.stdlib_module_names
    assert {name: by for name, by in libraries(layer).items() if name not in allowed} == {}


@pytest.mark.parametrize("layer", ["estimators", "sim"])
def test_costs_and_engines_import_no_kind_of_problem(layer):
    modules = (module for module in TREES if module.startswith(f"duhamel.{layer}"))
    assert not [m for m in modules if any(".problems.kinds" in name for name in imports(m))]


@pytest.mark.parametrize("folder", ["app", *ALLOWED])
def test_nothing_imports_a_network_library(folder):
    assert not NETWORK & set(libraries(folder))


def test_no_imports_form_a_circle():
    graph = {module: (set(imports(module)) & TREES.keys()) - {module} for module in TREES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def descendants(base):
    """The module of each class that derives from the one of this name."""
    classes = [
        (node.name, {ast.unparse(each).partition("[")[0] for each in node.bases}, module)
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    ]
    found = {}
    while more := {n: m for n, bases, m in classes if bases & {base, *found} and n not in found}:
        found |= more
    return found


def types_tested(tree):
    """The names in every isinstance, issubclass, class pattern and comparison of a type."""
    for node in ast.walk(tree):
        tested = []
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass"):
            tested = node.args[1:]
        elif isinstance(node, ast.MatchClass):
            tested = [node.cls]
        elif isinstance(node, ast.Compare) and "type(" in ast.unparse(node):
            tested = [node]
        for part in (part for each in tested for part in ast.walk(each)):
            yield from (getattr(part, key, None) for key in ("id", "attr"))
            yield part.value if isinstance(part, ast.Constant) else None


@pytest.mark.parametrize(
    ("base", "example"),
    [("Kind", "SmallPauliSum"), ("Attempt", "RootEvolution"), ("Profile", "PaperProfile")],
)
def test_no_module_asks_which_kind_another_s_object_is(base, example):
    homes = descendants(base)
    assert example in homes
    asked = {(name, module) for module, tree in TREES.items() for name in types_tested(tree)}
    assert not {(name, module) for name, module in asked if homes.get(name, module) != module}


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {module_name(path.with_name("__init__.py")) for path in PATHS.values()}
