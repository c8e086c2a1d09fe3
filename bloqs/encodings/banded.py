"""The block encoding of a banded or Toeplitz matrix as a sum of shifts."""

import math

import numpy as np
import scipy.sparse as sp
from attrs import frozen
from numpy.typing import NDArray

from duhamel.bloqs._framework.atoms import Axis, FrozenArray
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.entries import Entries
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.lookups import TreeFlip, TreeRotation, TreeShift
from duhamel.bloqs.primitives.states import PrepareWeights
from duhamel.bloqs.primitives.tree import Tree
from duhamel.model.linalg.matrix import Matrix

#: The most places that the diagonals may have for each non-zero, beyond the first `MIN_PLACES`.
#: These are our limits, which keep the table within a small multiple of the matrix's own memory.
MAX_FILL = 8
MIN_PLACES = 2**16


@frozen(cache_hash=True)
class BandedEncoding(Encoding):
    """A sum over the occupied diagonals, with `alpha` the sum of their largest magnitudes.

    An adder shifts the index, and its carry flags what leaves the matrix. Decision trees over
    (diagonal, column) give each entry's level, as a fraction of the largest, and its phase. Where
    the entries of each diagonal are equal or zero, as in a Toeplitz matrix or on a grid, the tree
    only finds the zeros and nothing is rotated.

    A Hermitian A keeps its lower diagonals. A direction qubit chooses whether to shift down
    afterwards or up beforehand, so one entry serves both and the circuit is a palindrome.
    """

    system_bitsize: int
    self_inverse: bool
    weights: FrozenArray
    shifts: Tree
    level_tree: Tree
    levels: FrozenArray
    phase_tree: Tree
    phases: FrozenArray
    bits: Bits = None

    @property
    def title(self) -> str:
        diagonals = len(self.weights()) + self.self_inverse * len(self.shifts.keys())
        kind = "banded" if np.any(self.levels()) else "constant diagonals"
        return f"{kind}, {diagonals:,} shift{'s' * (diagonals > 1)}"

    @property
    def alpha(self) -> float:
        return math.fsum(self.weights())

    @property
    def ancilla_bitsize(self) -> int:
        return self.shifts.index_bits + 1

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        prepare = PrepareWeights(self.weights, self.bits)
        direction, term, flag = c.split(ancilla, int(self.self_inverse), prepare.size, 1)

        def shift() -> None:
            if not self.shifts.empty:
                adder = TreeShift(self.shifts, self.system_bitsize + 1, self.bits)
                c.do(adder, direction, term, flag, system)

        with c.always() as prepared:
            if prepare.size:
                c.do(prepare, term)
            if self.self_inverse:
                c.h(direction)
                shift()
        self._write_levels(c, c.join(term, system), flag)
        self._write_phases(c, c.join(term, system), direction)
        if self.self_inverse:
            c.x(direction)
        else:
            shift()
        c.undo(prepared)

    def _write_levels(self, c: Tape, index: Wire, flag: Wire) -> None:
        if np.any(self.levels()):
            if self.self_inverse:
                c.z(flag)
            turns = None if c.counting else FrozenArray(2 * np.arccos(self.levels()))
            c.do(TreeRotation("y", self.level_tree, self.bits, turns), index, flag)
        elif not self.level_tree.empty:
            c.do(TreeFlip(self.level_tree, bits=self.bits), index, flag)

    def _write_phases(self, c: Tape, index: Wire, direction: Wire) -> None:
        if np.any(self.phases() != math.pi):
            axis: Axis = "z" if self.self_inverse else "phase"
            turns = None if c.counting else FrozenArray(self.phases() * (-2 if axis == "z" else 1))
            c.do(TreeRotation(axis, self.phase_tree, self.bits, turns), index, direction)
        elif not self.phase_tree.empty:
            c.do(TreeFlip(self.phase_tree, sign=True, bits=self.bits), index)


def banded_encoding(system: Matrix) -> BandedEncoding | None:
    """The encoding of A ⊕ d I, unless its diagonals are mostly empty."""
    n, hermitian = system.n_qubits, system.hermitian
    found = _diagonals(Entries.of(_padded(system), hermitian=hermitian))
    if found is None:
        return None
    offsets, table = found
    largest = np.take_along_axis(table, abs(table).argmax(axis=1, keepdims=True), axis=1)
    if np.iscomplexobj(table):
        levels = np.minimum(abs(table) / abs(largest), 1)
        phases = np.angle(np.where(table != 0, table, largest))
        phases[phases == -math.pi] = math.pi
    else:
        levels, phases = table / largest, np.broadcast_to(np.angle(largest), table.shape)
    rows = np.arange(2**n) + offsets[:, None]
    levels[(rows < 0) | (rows >= 2**n)] = 1  # The adder's carry flags these.

    term_bits, terms = (len(offsets) - 1).bit_length(), np.arange(len(offsets))
    weights = abs(largest[:, 0]) * np.where(hermitian & (offsets != 0), 2, 1)
    if hermitian:
        shifts = Tree.of(term_bits + 1, 2**term_bits + terms, -offsets % 2 ** (n + 1))
    else:
        shifts = Tree.of(term_bits, terms, offsets % 2 ** (n + 1))
    level_tree, levels = Tree.of_values(term_bits + n, levels, 1)
    phase_tree, phases = Tree.of_values(term_bits + n, phases, 0)
    return BandedEncoding(
        n,
        hermitian,
        FrozenArray(weights),
        shifts,
        level_tree,
        FrozenArray(levels),
        phase_tree,
        FrozenArray(phases),
    )


def mostly_empty(diagonals: int, dimension: int, entries: int) -> bool:
    """Whether the diagonals have too many places for their entries to be worth tabulating."""
    return diagonals * dimension > MIN_PLACES + MAX_FILL * entries


def _padded(system: Matrix) -> sp.csr_array:
    """Pad with the largest diagonal entry, which needs no rotation, unless it is too small."""
    largest = max(system.matrix.diagonal(), key=abs)
    return system.padded(None if abs(largest) * system.inverse_norm < 1 else largest)


def _diagonals(entries: Entries) -> tuple[NDArray, NDArray] | None:
    """The offsets (row - column) in use, and their entries by column."""
    below = entries.rows() - entries.columns()
    kept = (below >= 0) | (not entries.hermitian)
    offsets, term = np.unique(below[kept], return_inverse=True)
    if mostly_empty(len(offsets), entries.dimension, len(term)):
        return None
    table = np.zeros((len(offsets), entries.dimension), entries.values().dtype)
    table[term, entries.columns()[kept]] = entries.values()[kept]
    return offsets, table
