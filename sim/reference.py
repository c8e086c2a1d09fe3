"""A problem as explicit arrays: what the `modes` engine evolves and every run is judged against."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from duhamel.bloqs.algorithms.oracles import Oracles
from duhamel.estimators.setup import Setup
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.matrix import EXPLICIT_QUBITS
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kind import Kind

#: A user's bloqs are read off by simulating them on every basis state.
_WIDEST_USER_BLOQ = 20


@dataclass(frozen=True, eq=False)
class Reference:
    """`matrix` is A over alpha_A and `rhs` a unit vector. `unit` takes their solution to x.

    For a least-squares problem, `matrix` keeps its own shape and `solution` is that of least norm.
    For an evolution, `matrix` and `rhs` are those of an `EvolvedSystem`, and `solution` is u(T).
    """

    matrix: NDArray
    rhs: NDArray
    solution: NDArray
    unit: float


def check_explicit(setup: Setup) -> None:
    """Refuse a problem that cannot be written out."""
    if not setup.kind.runnable:
        raise DuhamelError("Black-box oracles cannot be simulated. Give a matrix or --example.")
    if math.prod(setup.kind.shape) > 4**EXPLICIT_QUBITS:
        raise DuhamelError(
            f"No engine holds a system of {setup.bounds.n_qubits} qubits; the limit is "
            f"{EXPLICIT_QUBITS}, or a matrix with as many entries as {2**EXPLICIT_QUBITS} rows "
            "and columns. Simulate a smaller instance."
        )


def explicit_system(setup: Setup) -> LinearSystem:
    """The system written out, for a method that needs it to be invertible."""
    system = _measured(setup.kind, setup.oracles)
    if system.least_squares is not None or setup.bounds.evolution is not None:
        raise DuhamelError("The product formula only solves an invertible A x = b. Leave it out.")
    return system


def reference(setup: Setup) -> Reference:
    system, alpha = _measured(setup.kind, setup.oracles), setup.access.alpha
    matrix, rhs = system.unpadded()
    size = float(sum(map(scipy.linalg.norm, np.atleast_2d(rhs))))
    unit = size / alpha
    return Reference(matrix.toarray() / alpha, rhs / size, system.solve() / unit, unit)


@functools.lru_cache(maxsize=1)  # A simulation asks for it often.
def _measured(kind: Kind, oracles: Oracles) -> LinearSystem:
    if (arrays := kind.arrays()) is not None:
        return kind.measured(*arrays)
    block, rhs = _read_off(oracles, kind.bounds.n_qubits)
    if kind.bounds.definite:
        block = (np.eye(len(block)) - block) / 2
    return kind.measured(block * float(oracles.matrix.alpha), rhs)


def _read_off(oracles: Oracles, n: int) -> tuple[NDArray, NDArray]:
    """The block of U_A and the state that O_b prepares, found by simulating them."""
    import cirq

    from duhamel.sim.export import Exporter
    from duhamel.sim.runners import run_cirq

    oracle, rhs = Exporter().export(oracles.matrix), Exporter().export(oracles.rhs, ["target"])
    if len(oracle.qubits) + n > _WIDEST_USER_BLOQ + 4 or len(rhs.qubits) > _WIDEST_USER_BLOQ:
        raise DuhamelError(
            f"These bloqs act on {len(oracle.qubits)} qubits, too many to simulate on every input. "
            "Simulate a smaller instance."
        )
    # Entangled with a copy, the system holds every column at once.
    copies = cirq.NamedQubit.range(n, prefix="copy")
    pairs = zip(copies, oracle.registers["system"], strict=True)
    circuit = cirq.Circuit([cirq.H(a), cirq.CNOT(a, b)] for a, b in pairs) + oracle.circuit
    columns = run_cirq(circuit, [*copies, *oracle.qubits]).reshape(2**n, 2**n, -1)[:, :, 0]
    vector = run_cirq(rhs.circuit, rhs.qubits).reshape(2**n, -1)[:, 0]
    return columns.T * 2 ** (n / 2), vector
