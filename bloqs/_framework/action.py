"""The basic gates: their unitaries and their controlled forms.

A leaf's unitary is written as controlled one-qubit gates with no ancillas. The controlled form of
a basic gate is written in Cliffords, T gates, Toffolis and rotations.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq
from qualtran.bloqs.basic_gates import (
    CNOT,
    CZ,
    GlobalPhase,
    Hadamard,
    SGate,
    TGate,
    Toffoli,
    TwoBitCSwap,
    TwoBitSwap,
    XGate,
    YGate,
    ZGate,
)

from duhamel.bloqs._framework.atoms import Rotation, rotation_matrix
from duhamel.bloqs._framework.tape import MINUS_ONE, Tape, Wire

Controls = tuple[tuple[int, int], ...]

X = np.array([[0, 1], [1, 0]], dtype=complex)
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1]).astype(complex)
H = (X + Z) / np.sqrt(2)


class Gate(NamedTuple):
    """A 2x2 matrix on `target`, or a 1x1 phase with no target, under (qubit, value) controls."""

    matrix: NDArray
    target: int | None
    controls: Controls = ()

    def inverse(self) -> "Gate":
        return self._replace(matrix=self.matrix.conj().T)

    def moved(self, places: Sequence[int], extra: Controls = ()) -> "Gate":
        """The gate with each qubit q on `places[q]`, under further controls."""
        controls = (*extra, *((places[qubit], value) for qubit, value in self.controls))
        return Gate(self.matrix, None if self.target is None else places[self.target], controls)


def holding(wire: Sequence[int], value: int) -> Controls:
    """The controls that are satisfied when the big-endian `wire` holds `value`."""
    return tuple((qubit, value >> (len(wire) - 1 - i) & 1) for i, qubit in enumerate(wire))


def phase_gate(factor: complex, controls: Controls = ()) -> Gate:
    return Gate(np.array([[factor]], dtype=complex), None, controls)


def _swap(a: int, b: int, controls: Controls = ()) -> list[Gate]:
    return [Gate(X, a, ((b, 1),)), Gate(X, b, (*controls, (a, 1))), Gate(X, a, ((b, 1),))]


_STOCK: dict[Bloq, list[Gate]] = {
    XGate(): [Gate(X, 0)],
    YGate(): [Gate(Y, 0)],
    ZGate(): [Gate(Z, 0)],
    Hadamard(): [Gate(H, 0)],
    SGate(): [Gate(np.diag([1, 1j]), 0)],
    SGate(is_adjoint=True): [Gate(np.diag([1, -1j]), 0)],
    TGate(): [Gate(rotation_matrix("phase", np.pi / 4), 0)],
    TGate(is_adjoint=True): [Gate(rotation_matrix("phase", -np.pi / 4), 0)],
    CNOT(): [Gate(X, 1, ((0, 1),))],
    CZ(): [Gate(Z, 1, ((0, 1),))],
    Toffoli(): [Gate(X, 2, ((0, 1), (1, 1)))],
    TwoBitSwap(): _swap(0, 1),
    TwoBitCSwap(): _swap(1, 2, ((0, 1),)),
}


def action_of(bloq: Bloq) -> list[Gate] | None:
    """The gates of a leaf on qubits numbered by its signature, or None if it is not a leaf."""
    if isinstance(bloq, Rotation) and bloq.angle is not None:
        return [Gate(rotation_matrix(bloq.axis, bloq.angle), 0)]
    if isinstance(bloq, GlobalPhase):
        return [phase_gate(np.exp(1j * np.pi * float(bloq.exponent)))]
    if hasattr(bloq, "leaf_action"):
        return bloq.leaf_action()
    return _STOCK.get(bloq)


#: Gates that are another gate under a control on their first qubit.
_SINGLY_CONTROLLED = {
    CNOT(): XGate(),
    CZ(): ZGate(),
    Toffoli(): CNOT(),
    TwoBitCSwap(): TwoBitSwap(),
}
_WITH_CONTROL = {gate: controlled for controlled, gate in _SINGLY_CONTROLLED.items()}


def write_controlled(c: Tape, gate: Bloq, control: Wire, q: Wire) -> None:
    """Write `gate` on the wire `q`, controlled on the qubit `control`."""
    if gate in _WITH_CONTROL:
        c.do(_WITH_CONTROL[gate], control, q)
    elif gate == MINUS_ONE or gate == MINUS_ONE.adjoint():
        c.z(control)
    elif isinstance(gate, GlobalPhase):
        c.rotate("phase", math.pi * gate.exponent, control)
    elif isinstance(gate, YGate | Hadamard):
        with c.always() as basis:
            c.s(q, inverse=isinstance(gate, YGate))
            if isinstance(gate, Hadamard):
                c.h(q)
                c.do(TGate(), q)
        c.x(q, when=control)
        c.undo(basis)
    elif isinstance(gate, Rotation) and gate.axis != "phase":
        for sign in (1, -1):
            c.rotate(gate.axis, sign * (gate.angle or 0) / 2, q)
            c.x(q, when=control)
    elif gate in _SINGLY_CONTROLLED or isinstance(gate, Rotation | SGate | TGate):
        # Each of these acts only when its first qubit is 1.
        with c.temporarily(c.both, control, q[0]) as active:
            c.do(gate, active, q[1:])
    else:
        raise ValueError(f"{gate} has no controlled form: mark it `always`, or wrap it.")
