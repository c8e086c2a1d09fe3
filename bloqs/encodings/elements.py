"""The block encoding of the multilevel finite-element factor, by arithmetic alone.

docs/derivations/finite-elements.md derives the circuit.
"""

import itertools
import math

from attrs import frozen
from numpy.typing import NDArray
from qualtran.bloqs.basic_gates import Hadamard, Toffoli, TwoBitSwap
from qualtran.bloqs.mcmt import And

from duhamel.bloqs._framework.action import Gate, H, X, holding
from duhamel.bloqs._framework.atoms import Size, rotation_matrix
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.encodings.combinations import Diagonal, Product
from duhamel.bloqs.encodings.levels import RegisterParts, Thermometer, own_digits
from duhamel.bloqs.primitives.lookups import adding
from duhamel.bloqs.primitives.tables import iterate
from duhamel.bloqs.primitives.uniform import prepare_uniform
from duhamel.model.maths.box import index_bits
from duhamel.model.maths.mesh import Mesh

_THIRD_OF_A_TURN = 2 * math.pi / 3


@frozen(cache_hash=True)
class NodesToCells(Routine):
    """On each axis, takes a node of a level to the cell on its right, or on its left if `back`.

    An axis's qubit of `invalid` flips unless `cells` held an interior node of that level. It takes
    three Toffolis for each qubit of `cells`.
    """

    dim: int
    levels: int

    @property
    def registers(self) -> dict[str, Size]:
        return {
            "level": index_bits(self.levels),
            "back": self.dim,
            "cells": self.dim * self.levels,
            "invalid": self.dim,
        }

    def program(self, c: Tape, level: Wire, back: Wire, cells: Wire, invalid: Wire) -> None:
        with c.always() as held:
            finer, running = c.allocate(self.levels + 1), c.allocate(1)[0]
        c.do(Thermometer(self.levels), level, finer)
        with c.always():
            c.x(running, when=finer[-1])
            for axis, digits in enumerate(c.split(cells, *[self.levels] * self.dim)):
                self._one_axis(c, finer, running, back[axis], digits, invalid[axis])
            c.x(running, when=finer[-1])
        c.do(Thermometer(self.levels).adjoint(), level, finer)
        c.undo(held)

    def _one_axis(
        self, c: Tape, finer: Wire, running: Qubit, back: Qubit, digits: Wire, invalid: Qubit
    ) -> None:
        zeros = [running]  # Entry i tells whether the last i digits are all 0.
        for i in c.range(self.levels):
            k = self.levels - 1 - i
            c.x(finer[k + 1], when=finer[k])
            c.do(Toffoli(), finer[k + 1], zeros[-1], invalid)
            c.x(finer[k + 1], when=finer[k])
            zeros.append(c.both(zeros[-1], digits[k], (1, 0)))
        c.x(invalid, when=running)
        c.x(invalid, when=zeros[-1])
        for k in c.range(self.levels):
            last = zeros.pop()
            c.do(And(1, 0, uncompute=True), zeros[-1], digits[k], last)
            # A borrow passes through the digits within the cell, and must leave them at 0.
            c.x(zeros[-1], when=finer[k])
            c.do(Toffoli(), back, zeros[-1], digits[k])
            c.x(zeros[-1], when=finer[k])

    def action(self, level: Wire, back: Wire, cells: Wire, invalid: Wire) -> list[Gate]:
        gates = []
        for axis in range(self.dim):
            digits = cells[axis * self.levels : (axis + 1) * self.levels]
            inner = [(at, digits[count:]) for at, count in own_digits(level, self.levels)]
            gates += [Gate(X, invalid[axis]), Gate(X, invalid[axis], holding(digits, 0))]
            gates += [Gate(X, invalid[axis], (*at, *holding(within, 0))) for at, within in inner]
            gates += adding(digits, -1, ((back[axis], 1),))
            gates += [Gate(X, q, (*at, (back[axis], 1))) for at, within in inner for q in within]
        return gates


@frozen(cache_hash=True)
class Differentiate(Routine):
    """Takes the sums and differences over a cell's corners to the gradient, with normalisation 2.

    Qubit i of `legendre` is 1 for a difference along axis i. Each such axis gives a `component`,
    in which that qubit becomes 0 and each other difference is a linear function, of weight 1/√3.
    """

    dim: int

    @property
    def registers(self) -> dict[str, Size]:
        return {"component": (self.dim - 1).bit_length(), "legendre": self.dim, "lost": 1}

    def program(self, c: Tape, component: Wire, legendre: Wire, lost: Wire) -> None:
        def differentiate(axis: int, active: Qubit) -> None:
            c.x(legendre[axis], when=active)
            c.do(Toffoli(), active, legendre[axis], lost)

        if self.dim == 1:
            c.x(legendre)
            c.x(lost, when=legendre[0])
            return
        self._choose(c, component, legendre, lost)
        iterate(c, component, self.registers["component"], self.dim, differentiate)

    def _choose(self, c: Tape, component: Wire, legendre: Wire, lost: Wire) -> None:
        """The axis of a lone difference, or all axes evenly if there are several."""
        size = (self.dim - 1).bit_length()
        with c.always() as counted:
            several = every = c.both(legendre[0], legendre[1])
            if self.dim == 3:
                pair, every = every, c.both(every, legendre[2])
                c.x(legendre[1], when=legendre[0])
                several = c.both(legendre[1], legendre[2])
                c.x(legendre[1], when=legendre[0])
                c.x(several, when=pair)
        weight = math.sqrt(self.dim / 3 ** (self.dim - 1))
        c.rotate("y", 2 * math.acos(weight), lost, when=every)
        c.do(prepare_uniform(self.dim), component, when=several)
        with c.flipped(several):
            for k in range(size):
                c.do(Toffoli(), several, legendre[2 ** (size - 1 - k)], component[k])
        c.undo(counted)


@frozen(cache_hash=True)
class Refine(Routine):
    """Writes a linear function on a cell of a level as linear functions on its finest cells.

    Each halving of a cell is a rotation by 60° and a Hadamard. The rotation's phases are cube
    roots of 1, which come from permuting a state of two qubits cyclically. So a halving is exact
    in four Toffolis and two T gates. In one dimension the function is constant, and none turns.
    """

    dim: int
    levels: int

    @property
    def registers(self) -> dict[str, Size]:
        sizes = index_bits(self.levels), self.dim, self.dim * self.levels
        return dict(zip(("level", "legendre", "cells"), sizes, strict=True))

    def program(self, c: Tape, level: Wire, legendre: Wire, cells: Wire) -> None:
        with c.always() as held:
            finer = c.allocate(self.levels + 1)
            roots = _cube_roots(c) if self.dim > 1 else None
        c.do(Thermometer(self.levels), level, finer)
        with c.always():
            for axis, digits in enumerate(c.split(cells, *[self.levels] * self.dim)):
                for k in c.range(self.levels - 1):
                    if roots is not None:
                        _turn(c, finer[k + 1], digits[k + 1], legendre[axis], roots)
                    c.do(Hadamard(), digits[k + 1], when=finer[k + 1])
        c.do(Thermometer(self.levels).adjoint(), level, finer)
        c.undo(held)

    def action(self, level: Wire, legendre: Wire, cells: Wire) -> list[Gate]:
        turn, gates = rotation_matrix("y", -_THIRD_OF_A_TURN), []
        for (at, count), axis in itertools.product(own_digits(level, self.levels), range(self.dim)):
            linear = legendre[axis]
            for half in cells[axis * self.levels + count : (axis + 1) * self.levels]:
                if self.dim > 1:
                    parity = Gate(X, linear, ((half, 1),))
                    gates += [parity, Gate(turn, half, (*at, (linear, 1))), parity]
                gates.append(Gate(H, half, at))
        return gates


@frozen(cache_hash=True)
class GradientOfFrame(Routine):
    """C_F / (2 √levels), where `ancilla` stays 0. It goes from a row's layout to a column's."""

    grid: Mesh

    @property
    def registers(self) -> dict[str, Size]:
        return {"system": self.grid.n_qubits, "ancilla": self.grid.label_bits + self.grid.dim + 1}

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        dim, levels, size = self.grid.dim, self.grid.bits, index_bits(self.grid.bits)
        parts = RegisterParts.of(c, system, self.grid)
        _, level, invalid, lost = c.split(ancilla, self.grid.label_bits - size, size, dim, 1)
        for i in c.range(self.grid.label_bits):
            c.do(TwoBitSwap(), parts.label[i], ancilla[i])
        with c.temporarily(c.h_each, parts.legendre, dim):
            c.do(NodesToCells(dim, levels), level, parts.legendre, parts.cells, invalid)
        for axis in c.range(dim):
            c.z(parts.legendre[axis])
        c.do(Differentiate(dim), parts.component, parts.legendre, lost)
        if levels > 1:
            c.do(Refine(dim, levels), level, parts.legendre, parts.cells)
            c.do(prepare_uniform(levels).adjoint(), level)


@frozen(cache_hash=True)
class ElementEncoding(Encoding):
    """A = C_F^T, with alpha = 2 √levels, exactly and with no table.

    It takes about eight Toffolis for each qubit of the cells, and a dozen rotations in all.
    `RegisterParts` says where its rows and columns lie. The rest of the register meets only zeros.
    """

    grid: Mesh

    @property
    def title(self) -> str:
        levels = self.grid.bits
        return f"finite elements on {levels} level{'s' * (levels > 1)}, by arithmetic"

    @property
    def alpha(self) -> float:
        return 2 * math.sqrt(self.grid.bits)

    @property
    def system_bitsize(self) -> int:
        return self.grid.n_qubits

    @property
    def ancilla_bitsize(self) -> Size:
        return GradientOfFrame(self.grid).registers["ancilla"]

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(GradientOfFrame(self.grid).adjoint(), system, ancilla)


def weighted_elements(grid: Mesh, weights: NDArray) -> Encoding:
    """C_F^T times a diagonal, which has the weight of the block that a column's cell lies in."""
    first = grid.label_bits - grid.dim  # Each axis has a cell, and then a Legendre function.
    index = tuple(
        first + axis * (grid.bits + 1) + digit
        for axis, blocks in enumerate(weights.shape)
        for digit in range(index_bits(blocks))
    )
    return Product(ElementEncoding(grid), Diagonal.of(grid.n_qubits, index, weights))


def _cube_roots(c: Tape) -> Wire:
    """Two fresh qubits in (|01> + w |10> + w² |11>) / √3, where w = exp(2πi / 3)."""
    roots = c.allocate(2)
    c.rotate("y", 2 * math.atan(math.sqrt(2)), roots[0])
    c.x(roots[1])
    c.do(Hadamard(), roots[1], when=roots[0])
    c.rotate("phase", 2 * _THIRD_OF_A_TURN + math.pi, roots[0])
    c.rotate("phase", _THIRD_OF_A_TURN + math.pi, roots[1])
    return roots


def _turn(c: Tape, active: Qubit, half: Qubit, linear: Qubit, roots: Wire) -> None:
    """If `active`, takes |half, linear> = |01> to (|01> - √3 |10>) / 2, and leaves |00> alone."""
    with c.always() as eigenbasis:
        c.x(linear, when=half)
        turning = c.both(active, linear)
        c.s(half, inverse=True)
        c.h(half)
    # Two CNOTs on `roots` give the phase w, and in the other order its inverse.
    c.do(Toffoli(), half, roots[0], roots[1])
    c.do(Toffoli(), turning, roots[1], roots[0])
    c.x(half, when=turning)
    c.do(Toffoli(), half, roots[0], roots[1])
    c.x(half, when=turning)
    c.z(turning)
    c.undo(eigenbasis)
