"""Preparation of a vector that is constant on the blocks of a grid, but for its outermost cells."""

import math

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Ops, Qubit, Tape, Wire
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.lookups import TreeStep
from duhamel.bloqs.primitives.uniform import prepare_uniform
from duhamel.model.maths.box import Shape, axis_qubits, block_qubits, index_bits, padded, places
from duhamel.model.maths.loads import FIRST, LAST, MIDDLE, Load

#: For each kind of cell, whether the digits so far are those of a block's first and last cell.
_FLAGS = np.array([0b10, 0b00, 0b01])
#: Before any digit, they are those of both.
_NO_DIGITS = 0b11

Steps = tuple[TreeStep, ...]


@frozen(cache_hash=True)
class PrepareField(Routine):
    """Takes |0> to a `Load`, normalised: first the block, and then the cell on each axis.

    Along a marked axis, each digit gets a Hadamard. In the outermost blocks it is then turned
    further, while the digits before it are those of the block's first or last cell.

    Attributes:
        coarse: Prepares the blocks, with their norms if an axis is marked.
        turns: For each marked axis and each of its digits, that rotation.
        signs: Sets the signs, if an axis is marked.
    """

    cells: Shape
    blocks: Shape
    coarse: Routine
    marked: Shape = ()
    turns: tuple[tuple[Steps, ...], ...] = ()
    signs: Steps = ()
    bits: Bits = None

    component = "state preparation"

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": sum(map(index_bits, self.cells))}

    def program(self, c: Tape, target: Wire) -> None:
        index = c.pick(target, block_qubits(self.cells, self.blocks))
        c.do(self.coarse, index)
        held: list[Ops] = []
        for axis, qubits in enumerate(axis_qubits(self.cells)):
            length = self.cells[axis] // self.blocks[axis]
            digits = c.pick(target, qubits[index_bits(self.blocks[axis]) :])
            if axis in self.marked:
                flags = self._marked_axis(c, index, digits, axis, held)
                index = c.join(index, *flags)
            elif length > 1:
                c.do(prepare_uniform(length), digits)
        for step in self.signs:
            step.write(c, self.bits, index)
        for ops in reversed(held):
            c.undo(ops)

    def _marked_axis(
        self, c: Tape, index: Wire, digits: Wire, axis: int, held: list[Ops]
    ) -> tuple[Qubit, Qubit]:
        """Returns the two flags of the cell's kind, and adds to `held` what must be undone."""
        turns, end = self.turns[self.marked.index(axis)], self.cells[axis] // self.blocks[axis] - 1
        with c.always() as ops:
            first, last = c.allocate(1)[0], c.allocate(1)[0]
            c.x(first)
            c.x(last)
        held.append(ops)
        for i, steps in enumerate(turns):
            c.h(digits[i])
            for step in steps:
                step.write(c, self.bits, c.join(index, first, last), digits[i])
            with c.always() as ops:
                first = c.both(first, digits[i], (1, 0))
                last = c.both(last, digits[i], (1, end >> (len(turns) - 1 - i) & 1))
            held.append(ops)
        return first, last


def prepare_field(load: Load) -> Routine:
    """The routine on `target` that takes |0> to the load over its norm. A marked one is real."""
    size, values = sum(map(index_bits, load.blocks)), load.values / abs(load.values).max()
    coarse = np.sqrt(load.summed(values**2)) if load.marked else values
    blocks = prepare_rhs(padded(coarse), size)
    if not load.marked:
        return PrepareField(load.cells, load.blocks, blocks)
    keys, turns = places(load.blocks), []
    for order, axis in enumerate(load.marked):
        squares, size = load.summed(values**2, order + 1), size + 2
        # Only the two outermost layers of blocks differ between the kinds of cell.
        ends = np.unique([0, load.blocks[axis] - 1])
        outer = np.take(keys, ends, axis), np.take(squares, ends, axis)
        turns.append(_turns(*outer, size, load.block_length(axis)))
        keys = keys[..., None] << 2 | _FLAGS
    signs = TreeStep.of("phase", size, keys, math.pi * (values < 0))
    return PrepareField(load.cells, load.blocks, blocks, load.marked, tuple(turns), signs)


def _turns(keys: NDArray, squares: NDArray, size: int, length: int) -> tuple[Steps, ...]:
    """For each digit of a block of this length, the rotations that follow its Hadamard."""
    first, middle, last = (squares[..., kind] for kind in (FIRST, MIDDLE, LAST))

    def weight(cells: int, end: NDArray) -> NDArray:
        """That of so many cells, of which one has the value `end`."""
        return np.where(end == middle, cells * middle, (cells - 1) * middle + end)

    def turn(zero: NDArray, one: NDArray) -> NDArray:
        return np.where(zero == one, 0, 2 * np.arctan2(np.sqrt(one), np.sqrt(zero)) - math.pi / 2)

    found, digits = [], index_bits(length)
    for i in range(digits):
        half = 2 ** (digits - 1 - i)
        beyond = (length - 1) % (2 * half) + 1 - half  # The cells of the last branch's upper half.
        upper = weight(beyond, last) if beyond > 0 else np.zeros_like(last)
        angles = {_NO_DIGITS: turn(weight(half, first), upper)}
        if i:
            # An upper half that holds no cell gets no amplitude, whatever the values.
            lower = half * middle if beyond > 0 else np.ones_like(middle)
            angles = {
                _FLAGS[FIRST]: turn(weight(half, first), half * middle),
                _FLAGS[LAST]: turn(lower, upper),
            }
        flagged = np.stack([keys << 2 | flags for flags in angles])
        found.append(TreeStep.of("y", size, flagged, np.stack([*angles.values()]), partial=False))
    return tuple(found)
