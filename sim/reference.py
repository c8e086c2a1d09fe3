"""A problem as explicit arrays: what the `modes` engine evolves and every run is judged against."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from duhamel.bloqs.assembly import Setup
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.least_squares import RectangularSystem, any_system
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.problem import EXPLICIT_QUBITS, BlackBoxes, UserBloqs

#: A user's bloqs are read off by simulating them on every basis state.
_WIDEST_USER_BLOQ = 20


@dataclass(frozen=True, eq=False)
class Reference:
    """`matrix` is A over alpha_A and `rhs` a unit vector. `unit` takes their solution to x.

    For a least-squares problem, `matrix` keeps its own shape and `solution` is that of least norm.
    """

    matrix: NDArray
    rhs: NDArray
    solution: NDArray
    unit: float


def check_explicit(setup: Setup) -> None:
    """Refuse a problem that cannot be written out."""
    problem = setup.problem
    if isinstance(problem.operator, BlackBoxes):
        raise DuhamelError("Black-box oracles cannot be simulated. Give a matrix or --example.")
    if math.prod(problem.shape) > 4**EXPLICIT_QUBITS:
        raise DuhamelError(
            f"No engine holds a system of {problem.n_qubits} qubits; the limit is "
            f"{EXPLICIT_QUBITS}, or a matrix with as many entries as {2**EXPLICIT_QUBITS} rows "
            "and columns. Simulate a smaller instance."
        )


def explicit_system(setup: Setup) -> LinearSystem:
    """The system written out, for a method that needs it to be invertible."""
    system = _written_out(setup)
    if isinstance(system, RectangularSystem):
        raise DuhamelError("The product formula needs an invertible matrix. Leave --circuit out.")
    return system


def reference(setup: Setup) -> Reference:
    system, alpha = _written_out(setup), float(setup.oracles.matrix.alpha)
    matrix, rhs = system.matrix, system.rhs
    if isinstance(system, RectangularSystem):
        matrix, rhs = system.unpadded()
    size = float(scipy.linalg.norm(rhs))
    unit = size / alpha
    return Reference(matrix.toarray() / alpha, rhs / size, system.solve() / unit, unit)


def _written_out(setup: Setup) -> LinearSystem:
    check_explicit(setup)
    problem, source = setup.problem, setup.problem.operator
    if isinstance(source, LinearSystem):
        return source
    if isinstance(source, Elements):
        return _element_system(source)
    assert not isinstance(source, BlackBoxes)
    rhs: NDArray | None
    if isinstance(source, UserBloqs):
        matrix, rhs = _read_off(setup.oracles.matrix, setup.oracles.rhs, problem.n_qubits)
        if problem.definite:
            matrix = (np.eye(len(matrix)) - matrix) / 2
        matrix = matrix * float(setup.oracles.matrix.alpha)
    else:
        matrix = source.matrix()
        rhs = None if problem.rhs is None else problem.rhs * problem.rhs_norm
    if problem.least_squares is None:
        return LinearSystem.from_arrays(matrix, rhs, symmetrise=False)
    return any_system(matrix, rhs, threshold=problem.least_squares.threshold, symmetrise=False)


@functools.lru_cache(maxsize=1)
def _element_system(elements: Elements) -> LinearSystem:
    return any_system(elements.matrix(), elements.rhs(), threshold=None)


@functools.lru_cache(maxsize=1)
def _read_off(matrix: Any, preparation: Any, n: int) -> tuple[NDArray, NDArray]:
    """The block of one oracle and the state of the other. A simulation asks for them often."""
    import cirq

    from duhamel.sim.export import Exporter
    from duhamel.sim.runners import run_cirq

    oracle, rhs = Exporter().export(matrix), Exporter().export(preparation, ["target"])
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
