"""Block encodings of a finite-volume operator, by arithmetic and coarse tables.

docs/derivations/pde.md derives the circuits.
"""

import functools
from collections.abc import Iterator
from typing import Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from qualtran.bloqs.basic_gates import Hadamard

from duhamel.bloqs._framework.atoms import FrozenArray
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.encodings.combinations import Diagonal, Sum
from duhamel.bloqs.encodings.definite import EdgeEncoding
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.increment import NextCell
from duhamel.bloqs.primitives.lookups import TreeStep
from duhamel.bloqs.primitives.states import PrepareWeights
from duhamel.bloqs.primitives.uniform import prepare_uniform
from duhamel.model.maths.box import (
    BoxAxis,
    Shape,
    axis_qubits,
    block_qubits,
    harmonic_means,
    index_bits,
    places,
)

Axes = tuple[BoxAxis, ...]


def _cells(axes: Axes) -> Shape:
    return tuple(axis.cells for axis in axes)


@frozen(cache_hash=True)
class Diffusion(Encoding):
    """alpha - A, for A = -div(a grad) and alpha = 2 a_max times the sum of 1 / h² over the axes.

    The ancillas choose an axis and a side of the cell, which name a face. A Hadamard on the side
    then parts the sum of the face's two cells, which is kept, from their difference, which is
    multiplied by 1 - 2w / a_max for the face's coefficient w.
    """

    axes: Axes
    blocks: Shape
    largest: float
    steps: tuple[TreeStep, ...]
    bits: Bits = None

    title = "finite volumes, by arithmetic and coarse tables"
    self_inverse = True

    @classmethod
    def of(cls, axes: Axes, field: NDArray) -> Self:
        keys, weights = map(np.concatenate, zip(*_faces(axes, field), strict=True))
        largest, size = float(field.max()), sum(map(index_bits, field.shape)) + len(axes) + 2
        angles = 4 * np.arcsin(np.sqrt(np.minimum(weights / largest, 1)))
        return cls(axes, field.shape, largest, TreeStep.of("y", size, keys, angles))

    @property
    def alpha(self) -> float:
        return 2 * self.largest * sum(axis.step**-2 for axis in self.axes)

    @property
    def system_bitsize(self) -> int:
        return sum(map(index_bits, _cells(self.axes)))

    @property
    def ancilla_bitsize(self) -> int:
        return index_bits(len(self.axes)) + 2

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        choice, side, turned = c.split(ancilla, index_bits(len(self.axes)), 1, 1)
        with c.always() as located:
            if len(self.axes) > 1:
                c.do(self._choice, choice)
            c.h(side)
            inner, between = self._to_faces(c, system, self._chosen(c, choice), side)
            c.do(Hadamard(), side, when=inner)
            idle = c.both(side, inner, (0, 1))
        c.z(turned)
        blocks = c.pick(system, block_qubits(_cells(self.axes), self.blocks))
        for step in self.steps:
            step.write(c, self.bits, c.join(idle, *between, blocks, side), turned)
        c.undo(located)

    @property
    def _choice(self) -> Routine:
        weights = np.array([axis.step**-2 for axis in self.axes])
        if np.all(weights == weights[0]):
            return prepare_uniform(len(weights))
        return PrepareWeights(FrozenArray(weights), self.bits)

    def _chosen(self, c: Tape, choice: Wire) -> Wire:
        """A qubit for each axis, which is 1 for the one that is chosen."""
        chosen = c.allocate(len(self.axes))
        c.x(chosen[0])
        for k in range(1, len(self.axes)):
            c.x(chosen[k], when=choice[-k])
            c.x(chosen[0], when=choice[-k])
        return chosen

    def _to_faces(
        self, c: Tape, system: Wire, chosen: Wire, side: Wire
    ) -> tuple[Qubit, list[Qubit]]:
        """Replaces the cell by the one above the face, so that face 0 stands for both boundaries.

        Returns:
            A qubit that is 0 on a boundary, and for each axis one that is 1 between two blocks.
        """
        inner, between = c.allocate(1)[0], []
        c.x(inner)
        for k, (axis, qubits) in enumerate(
            zip(self.axes, axis_qubits(_cells(self.axes)), strict=True)
        ):
            digits, top = c.pick(system, qubits), index_bits(self.blocks[k])
            with c.temporarily(c.both, chosen[k], side) as forward:
                c.do(NextCell(axis.cells), forward, digits)
            between.append(c.and_zero(chosen[k], digits[top:], len(qubits) - top))
            if not axis.periodic:
                c.x(inner, when=c.and_zero(between[k], digits, top))
        return inner, between


def _faces(axes: Axes, field: NDArray) -> Iterator[tuple[NDArray, NDArray]]:
    """Keys of the table, and the coefficients of their faces.

    A key is whether the state is idle, the axis if the face lies between blocks, the block above
    the face, and the side.
    """
    size, blocks = sum(map(index_bits, field.shape)) + 1, places(field.shape) << 1
    yield np.array([1 << size + len(axes)]), np.zeros(1)
    if field.shape != _cells(axes):
        yield blocks.ravel() | 1, field.ravel()
    for k, axis in enumerate(axes):
        keys, means = blocks | 1 << size + len(axes) - 1 - k, harmonic_means(field, k)
        if not axis.periodic:  # On side 1 of face 0 lies the last cell, and on side 0 the first.
            low, high = (
                np.take(field, end, k) * (face is not None)
                for end, face in zip((0, -1), axis.faces, strict=True)
            )
            np.moveaxis(means, k, 0)[0] = high
            yield np.ravel(np.take(keys, 0, k)), np.ravel(low)
        yield keys.ravel() | 1, means.ravel()


@frozen(cache_hash=True)
class Upwind(Encoding):
    """|v| / h times what leaves a cell along one axis, less what enters it from upstream."""

    cells: Shape
    index: int
    axis: BoxAxis

    ancilla_bitsize = 2

    @property
    def alpha(self) -> float:
        return 2 * abs(self.axis.velocity) / self.axis.step

    @property
    def system_bitsize(self) -> int:
        return sum(map(index_bits, self.cells))

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        moves, lost = ancilla[0], ancilla[1]
        digits = c.pick(system, axis_qubits(self.cells)[self.index])
        step = NextCell(self.axis.cells)
        with c.always() as held:
            c.h(moves)
            one = c.allocate(1)[0]
            c.x(one)
        with c.always() as turned:  # The cell at the outflow is now 0.
            if self.axis.velocity > 0:
                c.do(step, one, digits)
        if not self.axis.periodic:
            outflow = one if self.axis.flows_into_a_wall else moves
            with c.temporarily(c.and_zero, outflow, digits, step.size) as leaves:
                c.x(lost, when=leaves)
        c.undo(turned)
        c.do(step if self.axis.velocity > 0 else step.adjoint(), moves, digits)
        c.z(moves)
        c.undo(held)


def volume_encoding(axes: Axes, diffusion: NDArray, reaction: NDArray) -> Encoding:
    """A itself, as a diagonal less the `Diffusion`, plus each `Upwind`."""
    edge = Diffusion.of(axes, diffusion)
    terms = [Upwind(_cells(axes), k, axis) for k, axis in enumerate(axes) if axis.velocity]
    # A diagonal of zeros has no encoding, so the two parts of that one are kept apart.
    parts = [reaction + edge.alpha] if np.any(reaction + edge.alpha) else [reaction, -reaction]
    diagonal = functools.reduce(Sum, (_diagonal(axes, part) for part in parts))
    return functools.reduce(Sum, terms, Sum(diagonal, edge, minus=True))


def definite_volume_encoding(
    axes: Axes, diffusion: NDArray, reaction: NDArray, least: float
) -> EdgeEncoding:
    """For no convection, a real reaction that is not negative, and no eigenvalue under `least`."""
    inner: Encoding = Diffusion.of(axes, diffusion)
    top = 2 * inner.alpha + float(reaction.max())
    bottom = min(float(reaction.min()), least, top / 2)
    if reaction.max() > bottom:
        inner = Sum(inner, _diagonal(axes, (reaction.max() + bottom) / 2 - reaction))
    return EdgeEncoding(inner, bottom, top)


def _diagonal(axes: Axes, field: NDArray) -> Encoding:
    cells = _cells(axes)
    return Diagonal.of(sum(map(index_bits, cells)), block_qubits(cells, field.shape), field)
