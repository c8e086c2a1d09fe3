"""The figures by which estimates are set side by side, in a table or in a plot."""

import math
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from duhamel.reports.numbers import UNBOUNDED, duration, in_columns, up
from duhamel.results.estimate import Estimate

INFEASIBLE = "infeasible"


class Column(NamedTuple):
    """A cost of one answer, retries included. `path` leads to it in an estimate."""

    name: str
    path: str
    shown: Callable[[Any], str] = up
    needs_hardware: bool = False
    plotted: bool = True

    def value(self, estimate: Estimate) -> float | None:
        """None where there is no design, or no bound."""
        value = attrgetter(self.path)(estimate)
        return None if value is None or not math.isfinite(value) else float(value)

    def text(self, estimate: Estimate) -> str:
        if self.needs_hardware and not estimate.physical.feasible:
            return INFEASIBLE
        value = attrgetter(self.path)(estimate)
        return UNBOUNDED if value is None else self.shown(value)


PHYSICAL_QUBITS = Column("physical qubits", "physical.qubits", needs_hardware=True)
RUNTIME = Column("runtime", "expected_seconds", duration, needs_hardware=True)
MEASURES = (
    Column("queries to A", "queries.expected.A"),
    Column("queries to b", "queries.expected.b"),
    Column("Toffolis", "logical.expected_toffoli"),
    Column("T gates", "logical.expected_t", plotted=False),
    Column("logical qubits", "logical.qubits"),
    PHYSICAL_QUBITS,
    RUNTIME,
)
HEADER = tuple(measure.name for measure in MEASURES)
PLOTTED = tuple(measure for measure in MEASURES if measure.plotted)
NOTE = "Expected for the whole answer, retries included, rounded up. T gates include rotations."


def cells(estimates: Sequence[Estimate]) -> list[tuple[str, ...]]:
    """A row of every measure for each estimate."""
    return in_columns([measure.text(estimate) for measure in MEASURES] for estimate in estimates)
