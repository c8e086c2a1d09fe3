"""What solving A x = b costs on a fault-tolerant quantum computer.

The names below and those of `duhamel.bloqs` are the whole public interface. They load on first
use, since Qualtran takes seconds to import.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duhamel import bloqs as bloqs
    from duhamel.api import compare, complexity, estimate, reproduce, simulate, sweep
    from duhamel.estimators.hardware import Hardware
    from duhamel.model.errors import DuhamelError
    from duhamel.problems.problem import Problem
    from duhamel.reports.drawings import draw_call_graph, draw_score
    from duhamel.results.complexity import Complexity
    from duhamel.results.estimate import Estimate
    from duhamel.results.reproduction import Reproduction
    from duhamel.results.rerun import Rerun
    from duhamel.results.simulation import Simulation
    from duhamel.results.tables import Comparison, Sweep
    from duhamel.saved.loading import load
    from duhamel.saved.rerunning import rerun
    from duhamel.sim.export import to_cirq

_HOMES = {
    "api": ("compare", "complexity", "estimate", "reproduce", "simulate", "sweep"),
    "estimators.hardware": ("Hardware",),
    "model.errors": ("DuhamelError",),
    "problems.problem": ("Problem",),
    "results.complexity": ("Complexity",),
    "results.estimate": ("Estimate",),
    "reports.drawings": ("draw_call_graph", "draw_score"),
    "sim.export": ("to_cirq",),
    "results.rerun": ("Rerun",),
    "saved.loading": ("load",),
    "saved.rerunning": ("rerun",),
    "results.reproduction": ("Reproduction",),
    "results.simulation": ("Simulation",),
    "results.tables": ("Comparison", "Sweep"),
}
__all__ = [
    "Comparison",
    "Complexity",
    "DuhamelError",
    "Estimate",
    "Hardware",
    "Problem",
    "Reproduction",
    "Rerun",
    "Simulation",
    "Sweep",
    "compare",
    "complexity",
    "draw_call_graph",
    "draw_score",
    "estimate",
    "load",
    "reproduce",
    "rerun",
    "simulate",
    "sweep",
    "to_cirq",
]


def _load(name: str) -> Any:
    if name == "bloqs":
        return importlib.import_module("duhamel.bloqs")
    if name == "__version__":
        return importlib.import_module("duhamel.record").VERSION
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"duhamel.{home}"), name)
    raise AttributeError(f"module 'duhamel' has no attribute {name!r}")


if TYPE_CHECKING:
    __version__: str
else:  # Hidden from type checkers, which would take it to allow any name.
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
