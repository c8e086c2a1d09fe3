"""The fields of a `Problem` that follow from each kind of operator."""

from typing import Any

import numpy as np
import scipy.linalg

from duhamel.model.checks import in_range, whole
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.least_squares import RectangularSystem
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.kinds.stencil import Stencil

MAX_QUBITS = 10_000
#: A Pauli sum or a stencil of up to this many qubits is written out to be measured or simulated.
EXPLICIT_QUBITS = 12
UNIFORM = "b is all ones, since none was given."

_SHARED = ("dimension", "hermitian", "inverse_norm", "condition_number", "notes")


def qubit_count(count: Any) -> int:
    return whole("n_qubits", count, 1, MAX_QUBITS)


def of_system(system: LinearSystem) -> dict[str, Any]:
    error = min(system.xi_error, 0.999)
    fields = {name: getattr(system, name) for name in _SHARED} | {
        "operator": system,
        "xi_range": (system.xi / (1 + error), system.xi / (1 - error)),
        "real": not np.iscomplexobj(system.matrix) and not np.iscomplexobj(system.rhs),
        "rhs": system.padded_rhs(),
        "rhs_norm": float(scipy.linalg.norm(system.rhs)),
    }
    if isinstance(system, RectangularSystem):
        fields |= {"dimension": system.description.columns, "least_squares": system.description}
        fields |= {"range_share": system.range_share, "leak": system.leak}
    return fields


def of_grid(grid: Stencil | Elements) -> dict[str, Any]:
    fields = {name: getattr(grid, name) for name in (*_SHARED, "xi_range")} | {"operator": grid}
    if isinstance(grid, Elements):
        fields |= {"rhs_norm": grid.rhs_norm, "least_squares": grid.description}
    return fields


def of_large_pauli_sum(
    operator: PauliOperator, rhs: Any, inverse_norm: float | None
) -> dict[str, Any]:
    bound = operator.inverse_norm_bound() if inverse_norm is None else inverse_norm
    if bound is None or rhs is not None:
        raise DuhamelError(
            f"A Pauli sum on over {EXPLICIT_QUBITS} qubits is not written out. Give "
            "inverse_norm, a bound on ||A^-1||, and leave b out, or use Problem.from_bloqs."
        )
    source = "proved from the largest term" if inverse_norm is None else "taken on trust"
    terms = zip(operator.strings, operator.coefficients, strict=True)
    return {
        "operator": operator,
        "dimension": 2 ** qubit_count(operator.n_qubits),
        "hermitian": operator.hermitian,
        "inverse_norm": in_range("inverse_norm", bound, 1e-300),
        "notes": (UNIFORM, f"The bound on the inverse is {source}."),
        "real": not any(c.real if string.count("Y") % 2 else c.imag for string, c in terms),
    }
