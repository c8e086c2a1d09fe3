"""Cirq gates and sub-circuits that a diagram shows by name, and not as matrices and nested text."""

import cmath
import math
from collections.abc import Iterable
from typing import Any

import cirq
import numpy as np
from numpy.typing import NDArray

from duhamel.bloqs._framework.action import H, X, Y, Z

_EXACT = ((X, cirq.X), (Y, cirq.Y), (Z, cirq.Z), (H, cirq.H))
#: Entries this close count as equal in choosing a name. The gate always keeps its exact matrix.
_ALIKE = 1e-12
_PHASES = {"S": 1j, "S†": -1j, "T": (1 + 1j) / math.sqrt(2), "T†": (1 - 1j) / math.sqrt(2)}


class CircuitOperation(cirq.CircuitOperation):
    """A sub-circuit that is drawn as one box, under the name in its circuit's first tag.

    It has the name of its base and no namespace, so its JSON is that of Cirq's own class.
    """

    @classmethod
    def _json_namespace_(cls) -> str:
        return ""

    def _circuit_diagram_info_(self, args: Any) -> tuple[str, ...]:
        return (str(self.circuit.tags[0]),) * len(self.qubits)


def named_block(
    name: str, operations: Iterable[cirq.Operation], *tags: str
) -> cirq.CircuitOperation:
    """One named sub-circuit. It holds the tags, since a diagram lists those of operations."""
    return CircuitOperation(cirq.FrozenCircuit(map(cirq.Moment, operations), tags=[name, *tags]))


def named_gate(matrix: NDArray) -> cirq.Gate:
    """The gate of a 2x2 unitary."""
    exact = next((gate for known, gate in _EXACT if np.array_equal(known, matrix)), None)
    return exact or cirq.MatrixGate(matrix, name=_name(*matrix.ravel()), unitary_check=False)


def _name(a: complex, b: complex, c: complex, d: complex) -> str:
    if abs(b) + abs(c) > _ALIKE:
        if abs(a.imag) + abs(c.imag) + abs(a - d) + abs(b + c) < _ALIKE:
            return f"Ry({2 * math.atan2(c.real, a.real):.3g})"
        return "Reflect" if abs(a + d) + abs(b - c.conjugate()) < _ALIKE else "U"
    if abs(a - 1) < _ALIKE:
        fixed = (name for name, phase in _PHASES.items() if abs(d - phase) < _ALIKE)
        return next(fixed, f"Phase({cmath.phase(d):.3g})")
    if abs(a * d - 1) < _ALIKE:
        return f"Rz({2 * cmath.phase(d):.3g})"
    return f"Phases({cmath.phase(a):.3g}, {cmath.phase(d):.3g})"
