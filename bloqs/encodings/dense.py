"""The block encoding of any small matrix by its singular value decomposition."""

import functools
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from duhamel.bloqs._framework.atoms import FrozenArray
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.entries import Entries
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.tables import TableRotation
from duhamel.bloqs.primitives.unitaries import Multiplexed, halve, synthesise
from duhamel.model.linalg.matrix import Matrix

#: Our limit: building the circuit factorises the matrix, which past 4,096 rows is too slow.
MAX_QUBITS = 12


@frozen(cache_hash=True)
class DenseEncoding(Encoding):
    """A / alpha = U cos(Θ) V† with one ancilla, where `alpha` is any bound on ||A||.

    For a real A, the ancilla turns by Θ between V† and U. A complex A / alpha is the mean of the
    unitaries U exp(±iΘ) V†, which the ancilla selects: they share tables, and so half as many
    are needed. Its tables have about 4^n angles if A is real, and twice that if not.
    """

    entries: Entries
    alpha: float
    bits: Bits = None

    title = "dense, by singular values"
    ancilla_bitsize = 1

    @property
    def system_bitsize(self) -> int:
        return self.entries.n_qubits

    @property
    def self_inverse(self) -> bool:
        return self.entries.hermitian

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        if self.entries.real:
            self._write_real(c, system, ancilla)
            return
        n = self.system_bitsize
        outer, turns = (None, None) if c.counting else self._complex_angles
        with c.always() as basis:
            c.h(ancilla)
            if self.self_inverse:
                c.do(Multiplexed(n + 1, 2, False, self.bits, outer), ancilla, system)
        if self.self_inverse:
            c.do(TableRotation("y", n, 2**n, self.bits, turns), ancilla, system[1:], system[0])
            c.x(ancilla)
        else:
            c.do(Multiplexed(n + 1, 1, False, self.bits, outer), ancilla, system)
        c.undo(basis)

    def _write_real(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        n = self.system_bitsize
        right, turns, left = (None, None, None) if c.counting else self._real_angles
        scale = TableRotation("y", n, 2**n, self.bits, turns)
        if self.self_inverse:
            with c.temporarily(c.do, Multiplexed(n, 0, True, self.bits, right), system):
                c.z(ancilla)
                c.do(scale, system, ancilla)
        else:
            c.do(Multiplexed(n, 0, True, self.bits, right), system)
            c.do(scale, system, ancilla)
            c.do(Multiplexed(n, 0, True, self.bits, left).adjoint(), system)

    def _factors(self) -> tuple[NDArray, NDArray, NDArray]:
        """U, cos(Θ) and V†. For a Hermitian A, V is U and the cosines carry signs."""
        matrix = self.entries.dense() / self.alpha
        if self.self_inverse:
            cosines, left = np.linalg.eigh(matrix)
            right = left.conj().T
        else:
            left, cosines, right = np.linalg.svd(matrix)
        return left, np.clip(cosines, -1, 1), right

    @functools.cached_property
    def _real_angles(self) -> tuple[Any, FrozenArray, Any]:
        left, cosines, right = self._factors()
        first = synthesise([right])
        last = first if self.self_inverse else synthesise([left.T])
        signs = np.sign(first.diagonal() * last.diagonal())
        return first, FrozenArray(2 * np.arccos(signs * cosines)), last

    @functools.cached_property
    def _complex_angles(self) -> tuple[Any, FrozenArray | None]:
        left, cosines, right = self._factors()
        phases = np.exp(1j * np.arccos(cosines))
        plus = (left * phases) @ right
        if not self.self_inverse:
            return synthesise([plus, (left * phases.conj()) @ right]), None
        # The second unitary is the inverse of the first. Splitting each in the middle makes the
        # circuit a palindrome, which stays Hermitian however its angles are rounded.
        before, turns, after = halve(plus)
        outer = synthesise([*before, *(block.conj().T for block in after)])
        return outer, FrozenArray(np.concatenate([turns, -turns]))


def dense_encoding(system: Matrix) -> DenseEncoding | None:
    """The encoding of `system.padded()`, unless it is too large to factorise."""
    if system.n_qubits > MAX_QUBITS:
        return None
    return DenseEncoding(Entries.of(system.padded(), hermitian=system.hermitian), system.norm)
