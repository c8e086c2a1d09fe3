"""A box of cells, fields that are constant on its blocks, and how both lie on qubits.

Each axis has its own register, the first the most significant. An axis whose cells are not a power
of two is padded. A field has on each axis one block, or blocks of 2^j cells, so the top qubits of
the axis name the block.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Shape = tuple[int, ...]


@dataclass(frozen=True)
class BoxAxis:
    """One axis of a box.

    Attributes:
        faces: For the low and the high face, the value of u or None for no flux. A periodic axis
            has no faces.
    """

    cells: int
    length: float = 1.0
    faces: tuple[float | None, ...] = (0.0, 0.0)
    velocity: float = 0.0

    @property
    def step(self) -> float:
        return self.length / self.cells

    @property
    def periodic(self) -> bool:
        return not self.faces

    @property
    def fixed_faces(self) -> int:
        return sum(face is not None for face in self.faces)

    @property
    def flows_into_a_wall(self) -> bool:
        """Whether the velocity points at a face with no flux."""
        return bool(self.velocity and self.faces) and self.faces[self.velocity > 0] is None


def index_bits(count: int) -> int:
    """The qubits that index so many things."""
    return (count - 1).bit_length()


def axis_qubits(cells: Shape) -> list[range]:
    """The places in the register of each axis's qubits."""
    ends = np.cumsum([0, *map(index_bits, cells)]).tolist()
    return [range(ends[k], ends[k + 1]) for k in range(len(cells))]


def block_qubits(cells: Shape, blocks: Shape) -> Shape:
    """The places of the qubits that name a block of a field with this shape."""
    pairs = zip(axis_qubits(cells), blocks, strict=True)
    return tuple(qubit for axis, count in pairs for qubit in axis[: index_bits(count)])


def divides(blocks: Shape, cells: Shape) -> bool:
    """Whether a field of this shape fits the grid."""
    return len(blocks) == len(cells) and all(
        m == 1 or (m > 0 and n % m == 0 and (n // m).bit_count() == 1)
        for m, n in zip(blocks, cells, strict=True)
    )


def place(shape: Shape, index: int) -> int:
    """The basis state that holds the entry of this index, counted without the padding."""
    found, shift = 0, 0
    for count in reversed(shape):
        index, digit = divmod(index, count)
        found, shift = found | digit << shift, shift + index_bits(count)
    return found


def places(shape: Sequence[int]) -> NDArray:
    """`place` of every entry, as an array of this shape."""
    padded = [2 ** index_bits(count) for count in shape]
    return np.ravel_multi_index(np.indices(shape, sparse=True), padded)


def padded(field: NDArray) -> NDArray:
    """The field as a vector, each entry at its place."""
    vector = np.zeros(place(field.shape, field.size - 1) + 1, field.dtype)
    vector[places(field.shape)] = field
    return vector


def refined(field: NDArray, shape: Sequence[int]) -> NDArray:
    """The same function on more blocks."""
    for axis, count in enumerate(shape):
        field = np.repeat(field, count // field.shape[axis], axis)
    return field


def by_block(field: NDArray, shape: Sequence[int]) -> NDArray:
    """The entries of a field, with a last axis over those in each of fewer blocks."""
    pairs = [size for m, n in zip(shape, field.shape, strict=True) for size in (m, n // m)]
    order = [*range(0, len(pairs), 2), *range(1, len(pairs), 2)]
    return field.reshape(pairs).transpose(order).reshape(*shape, field.size // math.prod(shape))


def compacted(field: NDArray) -> NDArray:
    """The field with one block along each axis that it does not vary on."""
    for axis in range(field.ndim):
        if np.all(field == (first := np.take(field, [0], axis))):
            field = first
    return field


def harmonic_means(field: NDArray, axis: int) -> NDArray:
    """The coefficient of the face below each block, as if the axis were periodic."""
    below = np.roll(field, 1, axis)
    return field * (2 * below / (field + below))
