"""A table of small unitaries, selected by some qubits, as a Cirq gate that applies quickly."""

import functools
import itertools
from collections.abc import Sequence

import cirq
import numpy as np
from numpy.typing import NDArray

from duhamel.model.maths.kernel import Complexes, Reals
from duhamel.sim.fusion import FusedBlock

#: The state is worked through in pieces of 2^14 amplitudes (256 KiB), which stay in the cache.
_PIECE_QUBITS = 14
#: Each matrix product takes up to 2^7 vectors: enough to hide the cost of calling BLAS.
_ROW_QUBITS = 7


def real_table(block: FusedBlock) -> Reals:
    """The block's matrices, acting from the right on rows of interleaved real and imaginary parts.

    At these sizes OpenBLAS multiplies real matrices about twice as fast as complex ones.
    """
    transposed = block.table().swapaxes(-1, -2)
    pairs = np.ascontiguousarray(np.stack([transposed, 1j * transposed], axis=-2))
    return pairs.view(float).reshape(*transposed.shape[:-2], 2 * transposed.shape[-1], -1)


class Multiplexor(cirq.Gate):
    """A fused block with its `real_table`, then a shuffle of all the qubits.

    Wire `i` carries qubit `order[i]` before and `order_after[i]` after. The product needs the
    targets innermost in memory, and leaving them there halves the copying.
    """

    def __init__(self, block: FusedBlock, table: Reals, order: Sequence[int]) -> None:
        self._block, self._table, self._order = block, table, list(order)
        self._controls = dict(block.controls)
        self._free = [qubit for qubit in order if qubit not in self._controls]
        idle = [qubit for qubit in self._free if qubit not in block.selectors + block.targets]
        self._rows = idle[-_ROW_QUBITS:]
        self._batch = [q for q in self._free if q not in self._rows and q not in block.targets]
        self._moved = [*self._batch, *self._rows, *block.targets]
        self.order_after = self._order if block.controls else self._moved

    def _num_qubits_(self) -> int:
        return len(self._order)

    def _has_unitary_(self) -> bool:
        return True

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Complexes:
        state = args.target_tensor.transpose(args.axes)
        part = state[(*(self._controls.get(qubit, slice(None)) for qubit in self._order), ...)]
        data = part.ravel()  # The state's own memory, unless controls pick a scattered slice.
        self._multiply(data, args.available_buffer.ravel(order="K"))
        result = data.reshape(part.shape)
        if self._controls:
            part[...] = result.transpose([self._moved.index(qubit) for qubit in self._free])
        elif not np.may_share_memory(data, part):
            part[...] = result
        return args.target_tensor

    def _multiply(self, data: Complexes, scratch: Complexes) -> None:
        """Apply the table in place, and reorder the bits of `data` from `_free` to `_moved`."""
        free, batch, selectors = self._free, self._batch, self._block.selectors
        unmoved = next((i for i, qubit in enumerate(batch) if qubit != free[i]), len(batch))
        n_outer = max(0, min(unmoved, len(free) - _PIECE_QUBITS))
        permutation = tuple(free.index(qubit) - n_outer for qubit in self._moved[n_outer:])
        small = len(permutation) <= _PIECE_QUBITS + 2
        gather = (_cached_indices if small else _indices)(permutation)

        by_batch = [selectors.index(qubit) for qubit in batch if qubit in selectors]
        matrices = self._table.transpose([*by_batch, -2, -1])[
            tuple(slice(None) if qubit in selectors else np.newaxis for qubit in batch)
        ]
        matrices = np.broadcast_to(matrices, (2,) * n_outer + matrices.shape[n_outer:])
        pieces = data.reshape((2,) * len(batch) + (2 ** len(self._rows), -1))
        vectors = scratch[: len(gather)].reshape(pieces.shape[n_outer:])
        for outer in itertools.product((0, 1), repeat=n_outer):
            piece = pieces[outer]
            # The default mode checks bounds, and for that writes through a temporary.
            piece.ravel().take(gather, out=vectors.ravel(), mode="clip")
            np.matmul(vectors.view(float), matrices[outer], out=piece.view(float))


def _indices(permutation: tuple[int, ...]) -> NDArray[np.intp]:
    """Where each entry of a transposed tensor of bits lies in the original."""
    indices = np.zeros(2 ** len(permutation), dtype=np.intp)
    for bit, axis in enumerate(reversed(permutation)):
        stride = 2 ** (len(permutation) - 1 - axis)
        np.add(indices[: 2**bit], stride, out=indices[2**bit : 2 ** (bit + 1)])
    return indices


_cached_indices = functools.lru_cache(maxsize=64)(_indices)
