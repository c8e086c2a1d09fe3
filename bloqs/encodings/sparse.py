"""The block encoding of a sparse matrix, at a cost proportional to its non-zeros."""

import functools
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from attrs import evolve, frozen
from numpy.typing import NDArray
from qualtran.bloqs.basic_gates import TwoBitSwap

from duhamel.bloqs._framework.atoms import FrozenArray, Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.encodings.entries import Entries
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.lookups import Permute, TreeRotation
from duhamel.bloqs.primitives.tree import Tree
from duhamel.model.linalg.matrix import Matrix

#: Our choice. Every iterate gives a valid alpha, and these bring it near the least.
POWER_ITERATIONS = 64
#: Any positive weights are valid. This floor keeps those of a weak block from underflowing.
LEAST_WEIGHT = 1e-30


@frozen(cache_hash=True)
class Lines:
    """The entries of a matrix grouped by column, or by row: each has a line, a slot and a share."""

    n_qubits: int
    dimension: int
    lines: FrozenArray
    slots: FrozenArray
    shares: FrozenArray

    @functools.cached_property
    def slot_bits(self) -> int:
        return int(self.slots().max()).bit_length()

    @functools.cached_property
    def every_line(self) -> Tree:
        """A label for each line, empty or not."""
        return Tree.of(self.n_qubits, np.arange(self.dimension), np.arange(self.dimension) + 1)

    @functools.cached_property
    def trees(self) -> list[Tree]:
        """For each bit k of a slot, the lines and lower bits at which it may be 1."""
        trees = []
        for k in range(self.slot_bits):
            upper = self.slots() >> k == 1
            keys = self.lines()[upper] << k | self.slots()[upper] - 2**k
            trees.append(Tree.of(self.n_qubits + k, keys, np.arange(len(keys)) + 1))
        return trees

    @functools.cached_property
    def angles(self) -> list[FrozenArray]:
        """The angles on each of `trees`."""
        order = np.lexsort((self.slots(), self.lines()))
        places, shares, levels = np.argsort(order), self.shares()[order], []
        for k in reversed(range(self.slot_bits)):
            one = places[self.slots() >> k == 1]
            levels.append(
                FrozenArray(2 * np.arctan2(shares[one] ** 0.5, shares[one - 2**k] ** 0.5))
            )
            shares[one - 2**k] += shares[one]
        return levels[::-1]


@frozen(cache_hash=True)
class PrepareSlots(Routine):
    """For each line, takes |0> to the state whose probabilities are in the ratio of its shares.

    The least significant bit comes first, so that a short line is absent from the later tables.
    """

    lines: Lines
    size: int
    bits: Bits

    @property
    def registers(self) -> dict[str, Size]:
        return {"line": self.lines.n_qubits, "slot": self.size}

    def program(self, c: Tape, line: Wire, slot: Wire) -> None:
        for k, tree in enumerate(self.lines.trees):
            angles = None if c.counting else self.lines.angles[k]
            rotation = TreeRotation("y", tree, self.bits, angles)
            c.do(rotation, line, slot[self.size - k :], slot[self.size - k - 1])


class _Moves(NamedTuple):
    """From (column, slot) to (row, slot), with the signs; and the entries that are not real."""

    permute: Permute
    complex_entries: Tree


@frozen(cache_hash=True)
class SparseEncoding(Encoding):
    """Spreads a column over its non-zeros, moves each to its row, and gathers the row.

    Entry (i, j) takes the share |A_ij| u_i / (alpha v_j) of its column and |A_ij| v_j / (alpha u_i)
    of its row. With u and v near the leading singular vectors of |A|, the matrix of magnitudes,
    `alpha` is near its norm. A flag takes what a column's shares leave over. For a Hermitian A the
    gathering undoes the spreading, and two flags swap. The padding is alpha I, which is free.
    """

    entries: Entries
    alpha: float
    columns: Lines
    rows: Lines
    moves: _Moves
    bits: Bits = None

    @property
    def title(self) -> str:
        return f"sparse access, {len(self.entries.values()):,} non-zeros"

    @property
    def system_bitsize(self) -> int:
        return self.entries.n_qubits

    @property
    def ancilla_bitsize(self) -> int:
        return self._slot_bits + 1 + self.self_inverse

    @property
    def self_inverse(self) -> bool:
        return self.entries.hermitian

    @property
    def _slot_bits(self) -> int:
        return max(self.columns.slot_bits, self.rows.slot_bits)

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        slot, flags = c.split(ancilla, self._slot_bits, 1 + self.self_inverse)
        if self.self_inverse:
            with c.temporarily(self._spread, c, system, slot, flags[0]):
                self._move(c, system, slot)
                c.do(TwoBitSwap(), flags)
        else:
            self._spread(c, system, slot, flags[0])
            self._move(c, system, slot)
            c.do(PrepareSlots(self.rows, self._slot_bits, self.bits).adjoint(), system, slot)

    def _spread(self, c: Tape, system: Wire, slot: Wire, flag: Qubit) -> None:
        tree, turns = self.columns.every_line, None
        if not c.counting:
            used = np.bincount(self.columns.lines(), self.columns.shares(), self.entries.dimension)
            turns = FrozenArray(2 * np.arccos(np.minimum(used, 1) ** 0.5))
        c.do(TreeRotation("y", tree, self.bits, turns), system, flag)
        c.do(PrepareSlots(self.columns, self._slot_bits, self.bits), system, slot)

    def _move(self, c: Tape, system: Wire, slot: Wire) -> None:
        permute, complex_entries = self.moves
        if not complex_entries.empty:
            phases = None if c.counting else FrozenArray(np.angle(self.entries.values()))
            c.do(TreeRotation("phase", complex_entries, self.bits, phases), system, slot)
        if not permute.sources.empty:
            c.do(evolve(permute, bits=self.bits), system, slot)


def sparse_encoding(system: Matrix) -> SparseEncoding:
    """The encoding of A ⊕ alpha I."""
    entries = Entries.of(system.matrix, hermitian=system.hermitian)
    alpha, u, v = _schur_test(abs(system.matrix) / system.norm, system.hermitian)
    return weighted_encoding(entries, alpha * system.norm, u, v)


def weighted_encoding(entries: Entries, alpha: float, u: NDArray, v: NDArray) -> SparseEncoding:
    """The encoding for weights with |A| v <= alpha u and |A|^T u <= alpha v.

    For a Hermitian A, u is v. For any other, the first must be an equality, since no flag takes
    what a row's shares leave over.
    """
    i, j, values, n = entries.rows(), entries.columns(), entries.values(), entries.n_qubits
    sizes, shape = abs(values) / alpha, (n, entries.dimension)
    columns = Lines(*shape, entries.columns, _slots(j, i), FrozenArray(sizes * u[i] / v[j]))
    rows = columns
    if not entries.hermitian:
        rows = Lines(*shape, entries.rows, _slots(i, j), FrozenArray(sizes * v[j] / u[i]))
    slot_bits = max(columns.slot_bits, rows.slot_bits)
    sources = j << slot_bits | columns.slots()
    images = i << slot_bits | (_slots(i, j) if entries.hermitian else rows.slots)()
    real = values.imag == 0
    moves = _Moves(
        _permutation(n + slot_bits, sources, images, real & (values.real < 0)),
        Tree.of(n + slot_bits, sources[~real], np.flatnonzero(~real) + 1),
    )
    return SparseEncoding(entries, alpha, columns, rows, moves)


def _schur_test(sizes: sp.csr_array, symmetric: bool) -> tuple[float, NDArray, NDArray]:
    """alpha and positive u, v with `sizes` v <= alpha u and `sizes`^T u <= alpha v.

    The first is an equality unless the matrix is symmetric, when u = v. Starting from v = 1 gives
    alpha <= sqrt(||A||_1 ||A||_inf), and no power iteration raises it.
    """
    transposed, v = sizes.T.tocsr(), np.ones(sizes.shape[0])
    for _ in range(POWER_ITERATIONS):
        v = transposed @ (sizes @ v)
        v = np.maximum(v / v.max(), LEAST_WEIGHT)
    alpha = float(np.max(transposed @ (sizes @ v) / v)) ** 0.5
    u = sizes @ v / alpha  # It is 0 only on an empty row, where nothing divides by it.
    return (alpha, u + v, u + v) if symmetric else (alpha, u, v)


def _slots(lines: NDArray, others: NDArray) -> FrozenArray:
    """Number the entries of each line. The diagonal one is first, so that it need not move."""
    order = np.lexsort((others, others != lines, lines))
    slots = np.empty(len(lines), np.int64)
    slots[order] = np.arange(len(lines)) - np.searchsorted(lines[order], lines[order])
    return FrozenArray(slots)


def _permutation(size: int, sources: NDArray, images: NDArray, negative: NDArray) -> Permute:
    """The moves, made a permutation by sending the slots only filled to those only vacated."""
    filled = np.setdiff1d(images, sources, assume_unique=True)
    vacated = np.setdiff1d(sources, images, assume_unique=True)
    sources, images = np.concatenate([sources, filled]), np.concatenate([images, vacated])
    labels = 2 * (sources ^ images) + np.pad(negative, (0, len(filled)))
    forward, backward = Tree.of(size, sources, labels), Tree.of(size, images, labels)
    return Permute(forward, forward if forward == backward else backward)
