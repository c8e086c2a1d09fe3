"""The paper's Poisson4 experiment on our engines, against the same circuit on plain Cirq.

Run `python benchmarks/engines.py`. The plain simulator takes about four minutes.
"""

import sys

import cirq
import numpy as np

from duhamel.problems.paper_systems import poisson4
from duhamel.sim.paper.instance import make_instance
from duhamel.sim.paper.product_formula import ProductFormulaResult, run_instance
from ratios import Ratio, report, timed

CIRQ_TARGET, MODES_TARGET = 3, 100


def run_plain(ours: ProductFormulaResult) -> None:
    """Simulate gate by gate, and make sure that it is the same experiment."""
    simulator = cirq.Simulator(dtype=np.complex128)
    state = simulator.simulate(ours.circuit, qubit_order=ours.qubit_order).final_state_vector
    branch = state[: len(ours.x)]
    np.testing.assert_allclose(branch, ours.state * np.sqrt(ours.success_probability), atol=1e-10)


def rows() -> list[Ratio]:
    """Our times include building the circuit; Cirq's do not."""
    result = run_instance(make_instance(*poisson4()), engine="cirq")
    fused = timed(lambda: run_instance(make_instance(*poisson4()), engine="cirq"))
    modes = timed(lambda: run_instance(make_instance(*poisson4()), engine="modes"), repeats=5)
    plain = timed(lambda: run_plain(result))
    return [
        Ratio("Poisson4: plain Cirq over the cirq engine", plain / fused, CIRQ_TARGET),
        Ratio("Poisson4: plain Cirq over the modes engine", plain / modes, MODES_TARGET),
        Ratio("Poisson4: the cirq engine over the modes engine", fused / modes, MODES_TARGET),
    ]


if __name__ == "__main__":
    sys.exit(report(rows()))
