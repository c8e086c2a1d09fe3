"""The right-hand side of the multilevel finite-element system, by arithmetic on its levels."""

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from qualtran.bloqs.basic_gates import Hadamard

from duhamel.bloqs._framework.action import Gate, H, action_of, holding
from duhamel.bloqs._framework.atoms import FrozenArray, Size
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.levels import RegisterParts, Thermometer, own_digits
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.states import PrepareWeights
from duhamel.bloqs.primitives.tables import TableRotation
from duhamel.model.maths.box import index_bits
from duhamel.model.maths.mesh import Mesh


@frozen(cache_hash=True)
class PrepareNodes(Routine):
    """For each level, takes |0> to the uniform state on its interior nodes.

    Hadamards reach the nodes 0 to 2^level - 1 of an axis, and one exact round of amplitude
    amplification removes the first, which lies on the boundary.
    """

    dim: int
    levels: int
    bits: Bits = None

    @property
    def registers(self) -> dict[str, Size]:
        return {"level": index_bits(self.levels), "cells": self.dim * self.levels}

    def program(self, c: Tape, level: Wire, cells: Wire) -> None:
        def spread(digits: Wire) -> None:
            with c.always():
                for k in c.range(self.levels):
                    c.do(Hadamard(), digits[k], when=own[k])

        c.do(self._phases(self.dim * (np.pi - self._angles) / 2), level)
        with c.always() as held:
            own = c.allocate(self.levels + 1)
        c.do(Thermometer(self.levels), level, own)
        with c.always() as complement:
            for k in c.range(self.levels):
                c.x(own[k], when=own[-1])
        for digits in c.split(cells, *[self.levels] * self.dim):
            for sign in (1, -1):
                spread(digits)
                with c.temporarily(c.is_zero, digits, self.levels) as boundary:
                    c.do(self._phases(sign * self._angles), level, when=boundary)
            spread(digits)
        c.undo(complement)
        c.do(Thermometer(self.levels).adjoint(), level, own)
        c.undo(held)

    def action(self, level: Wire, cells: Wire) -> list[Gate]:
        def phases(angles: NDArray, where: Wire = ()) -> list[Gate]:
            return [
                g.moved(level, holding(where, 0)) for g in action_of(self._phases(angles)) or ()
            ]

        gates = phases(self.dim * (np.pi - self._angles) / 2)
        for axis in range(self.dim):
            digits = cells[axis * self.levels : (axis + 1) * self.levels]
            counts = own_digits(level, self.levels)
            spread = [Gate(H, q, at) for at, count in counts for q in digits[:count]]
            there, back = (phases(sign * self._angles, digits) for sign in (1, -1))
            gates += [*spread, *there, *spread, *back, *spread]
        return gates

    @property
    def _angles(self) -> NDArray:
        """The phase that makes one round exact, for each level's share of interior nodes."""
        interior = 1 - 0.5 ** np.arange(1, self.levels + 1)
        return np.arccos(1 - 1 / (2 * interior))

    def _phases(self, angles: NDArray) -> TableRotation:
        size = index_bits(self.levels)
        return TableRotation("phase", size, self.levels, self.bits, FrozenArray(angles))


@frozen(cache_hash=True)
class PrepareLoad(Routine):
    """Takes |0> to F^T r, normalised, which is equal on all the nodes of a level."""

    grid: Mesh
    bits: Bits = None
    negated: bool = False

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": self.grid.n_qubits}

    def program(self, c: Tape, target: Wire) -> None:
        grid, size = self.grid, index_bits(self.grid.bits)
        parts = RegisterParts.of(c, target, grid)
        _, level = c.split(parts.label, grid.label_bits - size, size)
        if size:
            c.do(PrepareWeights(FrozenArray(grid.level_weights), self.bits), level)
        c.do(PrepareNodes(grid.dim, grid.bits, self.bits), level, parts.cells)
        if self.negated:
            c.negate()
