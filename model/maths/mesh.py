"""The nested grids of multilevel finite elements, and how they are laid out on qubits."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Mesh:
    """The unit cube in `dim` dimensions, with 2^level cells an axis for each level up to `bits`."""

    dim: int
    bits: int

    @property
    def label_bits(self) -> int:
        """The qubits beside the cells: a column's component and functions, or a row's level."""
        return max((self.dim - 1).bit_length() + self.dim, (self.bits - 1).bit_length())

    @property
    def n_qubits(self) -> int:
        return self.dim * self.bits + self.label_bits

    @property
    def level_weights(self) -> NDArray:
        """The squared norm of a uniform load on each level."""
        levels = range(1, self.bits + 1)
        return np.array([self.nodes(level) / 2 ** (level * (2 + self.dim)) for level in levels])

    def nodes(self, level: int) -> int:
        """The interior nodes of a level, counted from 1."""
        return (2**level - 1) ** self.dim
