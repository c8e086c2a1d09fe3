"""Controlled matrices as one-qubit rotations and CNOTs, up to a global phase, with no ancilla.

Multiplexors take the usual Gray-code construction. A lone gate with many controls is left as
`mcrz` and `mcp`, which `duhamel.sim.qasm` defines in polynomial size.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from duhamel.bloqs._framework.action import X
from duhamel.bloqs._framework.atoms import rotation_matrix
from duhamel.bloqs.primitives.unitaries import halve
from duhamel.model.maths.kernel import Complexes, Reals
from duhamel.sim.fusion import FusedBlock, multiplexors
from duhamel.sim.gate_tree import MatrixOp

#: A smaller angle is rounding error.
_ZERO_ANGLE = 1e-15
#: No multiplexor has a table of more than two to this power entries.
_TABLE_BITS = 22
#: Up to this many controls, a Gray code is shorter than the polynomial construction.
_GRAY_CONTROLS = 5
#: A gate on n wires takes about this many times n² instructions as `mcrz` and `mcp`.
_LONE_GATES = 8
_SWAP = np.eye(4)[[0, 2, 1, 3]]


class Instruction(NamedTuple):
    """One of x, cx, ccx, ry, rz, mcrz (the target last) and mcp (a phase on all ones)."""

    name: str
    qubits: tuple[int, ...]
    angle: float | None = None


def synthesise(gates: Sequence[MatrixOp]) -> Iterator[Instruction]:
    """Instructions whose product is that of `gates`."""
    simple = [part for gate in gates for part in _one_target([gate])]
    for block in multiplexors(simple, _TABLE_BITS):
        wires = len(block.qubits)
        # A Gray code takes about 2^wires instructions, however many gates the block has.
        if len(block.gates) > 1 and 2**wires <= _LONE_GATES * wires**2 * len(block.gates):
            yield from _multiplexor(block)
        else:
            for gate in block.gates:
                yield from _lone_gate(gate)


def _one_target(gates: list[MatrixOp]) -> list[MatrixOp]:
    """Decompose gates with equal targets and exclusive controls into gates with one target."""
    if len(gates[0].targets) <= 1:
        return gates
    first, *rest = gates[0].targets
    if len(gates) == 1 and np.array_equal(gates[0].matrix, _SWAP):
        outer = MatrixOp(((rest[0], 1),), (first,), X)
        return [outer, MatrixOp((*gates[0].controls, (first, 1)), (rest[0],), X), outer]
    before, middle, after = [], [], []
    for gate in gates:
        right, angles, left = halve(gate.matrix)
        for value in (0, 1):
            before.append(MatrixOp((*gate.controls, (first, value)), tuple(rest), right[value]))
            after.append(MatrixOp((*gate.controls, (first, value)), tuple(rest), left[value]))
        for index, angle in enumerate(angles):
            values = zip(rest, map(int, np.binary_repr(index, len(rest))), strict=True)
            rotation = rotation_matrix("y", angle)
            middle.append(MatrixOp((*gate.controls, *values), (first,), rotation))
    return _one_target(before) + middle + _one_target(after)


def _multiplexor(block: FusedBlock) -> Iterator[Instruction]:
    selectors = (*(qubit for qubit, _ in block.controls), *block.selectors)
    table = FusedBlock(block.gates, (), selectors, block.targets).table()
    if block.targets:
        yield from _select(table.reshape(-1, 2, 2), selectors, block.targets[0])
    else:
        yield from _diagonal(np.angle(table).ravel(), selectors)


def _select(table: Complexes, selectors: tuple[int, ...], target: int) -> Iterator[Instruction]:
    """`table[s]` on the target where the selectors hold `s`, by Euler angles."""
    phase = np.angle(np.linalg.det(table)) / 2
    top, bottom = (table[:, :, 0] * np.exp(-1j * phase)[:, None]).T
    # Signs go into the y rotation, so that a real matrix needs no z rotation.
    plus, minus = (np.angle(z * z + 0.0) / 2 for z in (top.conj(), bottom))
    cos, sin = (top * np.exp(1j * plus)).real, (bottom * np.exp(-1j * minus)).real
    yield from _gray_code("rz", plus - minus, selectors, target)
    yield from _gray_code("ry", 2 * np.arctan2(sin, cos), selectors, target)
    yield from _gray_code("rz", plus + minus, selectors, target)
    yield from _diagonal(phase, selectors)


def _diagonal(phases: Reals, qubits: tuple[int, ...]) -> Iterator[Instruction]:
    while qubits:
        yield from _gray_code("rz", phases[1::2] - phases[::2], qubits[:-1], qubits[-1])
        phases, qubits = (phases[1::2] + phases[::2]) / 2, qubits[:-1]


def _gray_code(
    name: str, angles: Reals, selectors: tuple[int, ...], target: int
) -> Iterator[Instruction]:
    """A rotation by `angles[s]`, as one rotation for each parity of the selectors."""
    walsh = angles.reshape((2,) * len(selectors))
    for axis in range(walsh.ndim):
        low, high = np.moveaxis(walsh, axis, 0)
        walsh = np.stack([low + high, low - high], axis=axis) / 2
    walsh, parity = walsh.ravel(), 0

    def flips(change: int) -> Iterator[Instruction]:
        for bit, qubit in enumerate(reversed(selectors)):
            if change >> bit & 1:
                yield Instruction("cx", (qubit, target))

    for step in range(len(walsh)):
        code = step ^ step >> 1
        if abs(walsh[code]) > _ZERO_ANGLE:
            yield from flips(parity ^ code)
            yield Instruction(name, (target,), float(walsh[code]))
            parity = code
    yield from flips(parity)


def _lone_gate(gate: MatrixOp) -> Iterator[Instruction]:
    flips = [Instruction("x", (qubit,)) for qubit, value in gate.controls if not value]
    yield from flips
    yield from _controlled_on_ones(gate)
    yield from flips


def _controlled_on_ones(gate: MatrixOp) -> Iterator[Instruction]:
    controls = gate.qubits[: len(gate.controls)]
    if not gate.targets:
        yield from _phase_on_ones(float(np.angle(gate.matrix[0, 0])), controls)
    elif len(controls) <= 2 and np.abs(gate.matrix - X).max() < _ZERO_ANGLE:
        yield Instruction("c" * len(controls) + "x", gate.qubits)
    elif not controls:
        yield from _select(gate.matrix[None], (), gate.targets[0])
    else:
        # The change of basis needs no controls: without them it cancels.
        eigenvalues, basis = scipy.linalg.schur(gate.matrix, output="complex")
        low, high = np.angle(eigenvalues.diagonal())
        yield from _select(basis.conj().T[None], (), gate.targets[0])
        if len(controls) <= _GRAY_CONTROLS:
            angles = _on_ones(high - low, len(controls))
            yield from _gray_code("rz", angles, controls, gate.targets[0])
        else:
            yield Instruction("mcrz", gate.qubits, float(high - low))
        yield from _phase_on_ones(float(low + high) / 2, controls)
        yield from _select(basis[None], (), gate.targets[0])


def _phase_on_ones(angle: float, qubits: tuple[int, ...]) -> Iterator[Instruction]:
    if len(qubits) <= _GRAY_CONTROLS + 1:
        yield from _diagonal(_on_ones(angle, len(qubits)), qubits)
    elif abs(angle) > _ZERO_ANGLE:
        yield Instruction("mcp", qubits, angle)


def _on_ones(angle: float, n_qubits: int) -> Reals:
    return np.append(np.zeros(2**n_qubits - 1), angle)
