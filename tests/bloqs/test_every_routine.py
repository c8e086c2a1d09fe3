"""Finds every routine of the package, and holds its counts to its decomposition.

A routine is tested where it occurs inside a `bloq_example`, or inside a bloq that `seeds()` lists
in some file of tests/seeds.
"""

import functools
import importlib
import inspect
import pkgutil
import runpy
from pathlib import Path

import pytest
from qualtran import BloqExample
from qualtran.resource_counting import QubitCount, get_cost_value

import duhamel.bloqs
import duhamel.sim
from duhamel.bloqs._framework.block import LikeInner, Wrapper
from duhamel.bloqs._framework.counts import count, unwrapped
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.rivals import _PlannedSolver
from duhamel.bloqs.encodings.stand_ins import StandIn
from support import assert_counts, children, decomposed_counts, decomposed_width

SEEDS = Path(__file__).parents[1] / "seeds"
KINDS = ("A", "b", "toffoli", "t", "rotations", "tables", "cliffords", "measurements", "writes")
MEMBERS = [
    member
    for package in (duhamel.bloqs, duhamel.sim)
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    for member in vars(importlib.import_module(found.name)).values()
]
ROUTINES = {
    member
    for member in MEMBERS
    if isinstance(member, type) and issubclass(member, Routine) and not inspect.isabstract(member)
} - {Wrapper, LikeInner, _PlannedSolver, StandIn}  # Base classes, and what is only a lower bound.


@functools.cache
def roots():
    examples = (m for m in MEMBERS if isinstance(m, BloqExample) and "symbolic" not in m.name)
    listed = (runpy.run_path(str(path))["seeds"]() for path in sorted(SEEDS.glob("*.py")))
    return [*(example() for example in examples), *(bloq for some in listed for bloq in some)]


@functools.cache
def reached():
    """For each class, its first instance in the decomposition of each root."""
    instances, seen = {}, set()

    def visit(bloq, root):
        if isinstance(bloq, Routine) and bloq not in seen:
            seen.add(bloq)
            for form in (bloq, unwrapped(bloq)):
                instances.setdefault(type(form), {}).setdefault(root, form)
            for op in children(bloq) or ():
                visit(op.bloq, root)

    for index, root in enumerate(roots()):
        visit(root, index)
    return instances


@pytest.mark.parametrize("kind", sorted(ROUTINES, key=str), ids=lambda kind: kind.__name__)
def test_its_counts_equal_its_decomposition_s(kind):
    if kind not in reached():
        pytest.fail(f"List a small bloq that holds a {kind.__name__} in tests/seeds.")
    for bloq in reached()[kind].values():
        declared, found = count(bloq), decomposed_counts(bloq)
        assert {name: getattr(declared, name) for name in KINDS} == {n: found[n] for n in KINDS}
        assert get_cost_value(bloq, QubitCount()) == decomposed_width(bloq)


def test_each_root_also_counts_inverted_and_controlled():
    for root in roots():
        assert_counts(root)


def test_the_search_finds_routines_in_every_folder():
    folders = {kind.__module__.split(".")[2] for kind in ROUTINES}
    assert folders >= {"_framework", "adapters", "algorithms", "encodings", "primitives"}
