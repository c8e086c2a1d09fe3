"""The result of a simulation."""

import os
from dataclasses import dataclass, field
from typing import Any

from duhamel.printable import Printable
from duhamel.record import fields_of, record
from duhamel.reports import circuit_format
from duhamel.reports.files import write_atomically
from duhamel.results.estimate import Estimate
from duhamel.sim.simulation import Outcome


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation(Printable, Outcome):
    """What `duhamel.simulate` returns. `estimate` has the same plan, and so the predictions."""

    kind = "simulate"

    name: str
    estimate: Estimate | None
    assumptions: tuple[str, ...]
    inputs: dict[str, Any]
    measurements: dict[str, Any] = field(default_factory=dict)

    @property
    def bloq(self) -> Any:
        """The bloq of the estimate, or None for the product formula."""
        return self.estimate and self.estimate.bloq

    def save_circuit(self, path: str | os.PathLike) -> None:
        """Write the circuit as Cirq JSON (.json) or OpenQASM 2.0 (.qasm)."""
        write_atomically(path, self.circuit_text(circuit_format(path)))

    def to_dict(self) -> dict[str, Any]:
        entries = fields_of(self, "circuit", "qubit_order", "estimate")
        return record("simulate", **entries, estimate=self.estimate and self.estimate.to_dict())
