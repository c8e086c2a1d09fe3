"""Lower bounds on the cost of an encoding, which take far less time and memory than building it.

Each function gives a few floors, the quickest first, so that a caller can stop at one that is
high enough.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from duhamel.bloqs.encodings.banded import mostly_empty
from duhamel.bloqs.primitives.bits import Precision
from duhamel.model.linalg.system import LinearSystem

#: The places of a diagonal that are compared at once. Any power of two gives a valid floor.
BLOCK = 16


class Floor(NamedTuple):
    """At least this `alpha`, and tables with so many `angles` and so many other `words`."""

    alpha: float
    angles: int = 0
    words: int = 0
    word_bits: int = 1

    def toffolis(self, precision: Precision) -> float:
        """The least Toffolis that read them. Several tables cost more than one of their total."""
        angles = _reading(self.angles, precision.bits, precision.room)
        return angles + _reading(self.words, self.word_bits, precision.room)


def _reading(words: int, word_bits: int, room: int) -> float:
    """The least of words / k + word_bits (k - 1) - 1, over the real k that fit."""
    k = max(min(math.sqrt(words / word_bits), room / word_bits), 1)
    return max(words / k + word_bits * (k - 1) - 1, 0)


def banded_floors(system: LinearSystem) -> Iterator[Floor]:
    """Two different blocks of levels are two subtrees, with a leaf for each different level."""
    matrix, size = system.matrix, system.dimension
    rows = np.repeat(np.arange(size, dtype=np.int32), np.diff(matrix.indptr))
    diagonals, sizes = rows - matrix.indices + (size - 1), abs(matrix.data)
    largest = np.zeros(2 * size - 1)
    np.maximum.at(largest, diagonals, sizes)
    alpha = float(largest.sum())
    yield Floor(alpha)

    if mostly_empty(int(np.count_nonzero(largest)), size, matrix.nnz):
        return
    # Whatever is not a plain entry off the main diagonal counts as the level 1, which is free.
    levels = np.ones((np.count_nonzero(largest), size), np.float32)
    line = np.cumsum(largest != 0, dtype=np.int32) - 1
    levels[line[diagonals], matrix.indices] = sizes / largest[diagonals]
    offsets = np.flatnonzero(largest) - (size - 1)
    kept = offsets > 0 if system.hermitian else offsets != 0
    blocks = levels[kept, : size - size % BLOCK].reshape(-1, BLOCK)
    # Blocks with different sums are different. Those whose sums collide only weaken the floor.
    marks = sum(math.sqrt(i + math.pi) * blocks[:, i].astype(float) for i in range(BLOCK))
    distinct = np.sort(blocks[np.unique(marks, return_index=True)[1]])
    yield Floor(alpha, int(np.count_nonzero(np.diff(distinct, append=np.float32(1)))))


def sparse_floors(system: LinearSystem) -> Iterator[Floor]:
    """All but one entry of a line has an angle, in the spreading and again in the gathering.

    Each entry off the diagonal also has a move, which differs from the others of its column. Two
    columns can share their moves only if row xor column is the same for the first of each.
    """
    sizes = abs(system.matrix) / system.norm
    trial = sizes.T @ (sizes @ np.ones(system.dimension))
    alpha = system.norm * float(np.linalg.norm(sizes @ trial) / np.linalg.norm(trial))
    angles = 2 * max(sizes.nnz - system.dimension, 0)
    yield Floor(alpha, angles)

    by_column = sizes.tocsc()
    moves = np.diff(by_column.indptr) - (sizes.diagonal() != 0)
    columns = np.flatnonzero(moves)
    first = by_column.indptr[columns]
    first += by_column.indices[first] == columns
    most = np.zeros(2**system.n_qubits, np.int64)
    np.maximum.at(most, by_column.indices[first] ^ columns, moves[columns])
    slot_bits = (int(np.diff(by_column.indptr).max()) - 1).bit_length()
    yield Floor(alpha, angles, int(most.sum()), system.n_qubits + slot_bits + 1)


#: By the name of the candidate. The others are quick to build, or to decline.
FLOORS: dict[str, Callable[[LinearSystem], Iterator[Floor]]] = {
    "banded": banded_floors,
    "sparse": sparse_floors,
}


def floors_of(system: LinearSystem, name: str) -> Iterator[Floor]:
    """The floors of any candidate. They hold at every width, so those once found are kept."""
    if name not in FLOORS:
        return
    known = _known(system, name)
    yield from filter(None, known)
    if None in known:
        return
    for floor in itertools.islice(FLOORS[name](system), len(known), None):
        known.append(floor)
        yield floor
    known.append(None)


@functools.lru_cache(maxsize=2 * len(FLOORS))
def _known(system: LinearSystem, name: str) -> list[Floor | None]:
    """The floors so far, and None after the last."""
    return []
