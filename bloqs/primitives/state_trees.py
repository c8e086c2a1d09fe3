"""Preparation of a vector at a cost that follows its structure.

As in `PrepareState`, each qubit is rotated by an angle that depends on the qubits before it. Here
a decision tree selects the angle, and tests only the qubits that the angle depends on.
docs/derivations/encodings.md has the costs.
"""

import cmath
import math

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from duhamel.bloqs._framework.atoms import Axis
from duhamel.bloqs._framework.routine import OnTarget
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.lookups import TreeFlip, TreeStep
from duhamel.bloqs.primitives.uniform import write_phase
from duhamel.model.phases.accuracy import ANGLE_ERROR

#: Angles this close may be one angle that was rounded in different ways.
_SAME_ANGLE = 2.0**-47


@frozen(cache_hash=True)
class PrepareByTrees(OnTarget):
    """Takes |0> to exp(i angle) times the state that the steps make.

    Each step's tree reads the first qubits. A rotation about y acts on the next, which is still 0.
    """

    size: int
    steps: tuple[TreeStep, ...]
    angle: float
    bits: Bits = None

    component = "state preparation"

    def program(self, c: Tape, target: Wire) -> None:
        for step in self.steps:
            turns, angles = step.axis == "y", step.angles()
            index, turned = c.split(target, step.tree.index_bits, int(turns))
            if turns and step.tree.shape(0)[0] == 0:
                _rotate_from_zero(c, angles[0], turned)
            elif turns and np.all(angles == math.pi):
                c.do(TreeFlip(step.tree, False, self.bits), index, turned)
            else:
                step.write(c, self.bits, index, turned)
        write_phase(c, self.angle)


def _rotate_from_zero(c: Tape, angle: float, qubit: Qubit | Wire) -> None:
    """Ry(angle) on a qubit that is 0, by Clifford gates if they can do it."""
    if angle in (math.pi, -math.pi / 2):
        c.x(qubit)
    if abs(angle) == math.pi / 2:
        c.h(qubit)
    elif angle != math.pi:
        c.rotate("y", angle, qubit)


def tree_preparations(vector: NDArray, size: int) -> list[PrepareByTrees]:
    """The preparations of a vector on so many qubits. There are none if few angles repeat.

    The phases of a complex vector are set either qubit by qubit, which suits a product, or all at
    once, which suits a few non-zeros.
    """
    keys = np.flatnonzero(vector)
    values = vector[keys] if np.any(vector.imag) else vector[keys].real
    if (by_qubit := _steps(keys, values, size)) is None:
        return []
    found = [PrepareByTrees(size, *by_qubit)]
    if np.iscomplexobj(values) and (magnitudes := _steps(keys, abs(values), size)):
        phases = _step("phase", size, keys, np.angle(values), abs(values))
        found.append(PrepareByTrees(size, (*magnitudes[0], *phases), 0.0))
    return found


def _steps(keys: NDArray, values: NDArray, size: int) -> tuple[tuple[TreeStep, ...], float] | None:
    """The steps and the global phase, found by merging neighbours from the last qubit up."""
    steps: list[TreeStep] = []
    for qubit in reversed(range(size)):
        starts = np.diff(keys >> 1, prepend=-1) != 0
        pair_of, norms = np.cumsum(starts) - 1, abs(values)
        # A pair keeps the phase of its first non-zero, so that a product has equal angles.
        phases = values[starts] / norms[starts]
        relative = np.where(starts, norms, values * phases[pair_of].conj())
        level: list[TreeStep] = []
        if np.iscomplexobj(values):
            level, relative = _step("phase", qubit + 1, keys, np.angle(relative), norms), norms
        pairs = np.zeros((2, len(phases)))
        pairs[keys & 1, pair_of] = relative
        keys, norms = keys[starts] >> 1, np.hypot(*pairs)
        level = _step("y", qubit, keys, 2 * np.arctan2(pairs[1], pairs[0]), norms) + level
        if any(len(step.angles()) > max(2**size / 4, 1) for step in level):
            return None
        steps, values = level + steps, norms * phases
    return tuple(steps), cmath.phase(values[0])


def _step(
    axis: Axis, qubits: int, keys: NDArray, angles: NDArray, norms: NDArray
) -> list[TreeStep]:
    """The step with these angles on the keys, which have these amplitudes, unless all are 0."""
    return list(TreeStep.of(axis, qubits, keys, _merged(angles, norms)))


def _merged(angles: NDArray, norms: NDArray) -> NDArray:
    """Nearly equal angles made equal, if that moves the state by no more than rounding does."""
    order = np.argsort(angles)
    starts = np.flatnonzero(np.diff(angles[order], prepend=-np.inf) > _SAME_ANGLE)
    lengths = np.diff(starts, append=len(angles))
    merged = np.empty_like(angles)
    merged[order] = np.repeat(angles[order[starts + lengths // 2]], lengths)
    moved = np.linalg.norm((merged - angles) * norms) / np.linalg.norm(norms)
    return merged if moved <= ANGLE_ERROR else angles
