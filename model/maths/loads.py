"""The right-hand side of a finite-volume scheme, which is constant but for blocks and faces."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from duhamel.model.maths.box import Shape, refined

#: The kinds of cell in a block, along an axis whose faces add to the load.
FIRST, MIDDLE, LAST = range(3)


@dataclass(frozen=True, eq=False)
class Load:
    """A vector on a grid of `cells`.

    Attributes:
        values: Its first axes are the blocks. It has one more for each of `marked`, with the value
            in the FIRST cell of the block, in the MIDDLE ones and in the LAST.
        marked: The axes of the grid along which the two outermost cells may differ from the rest.
    """

    cells: Shape
    values: NDArray
    marked: Shape = ()

    @property
    def blocks(self) -> Shape:
        return self.values.shape[: len(self.cells)]

    def block_length(self, axis: int) -> int:
        return self.cells[axis] // self.blocks[axis]

    def summed(self, values: NDArray, kept: int = 0) -> NDArray:
        """An array like `values`, summed over a block's cells along the later marked axes."""
        for axis in reversed(self.marked[kept:]):
            values = values @ np.array([1.0, self.block_length(axis) - 2, 1])
        return values

    def mean(self, values: NDArray) -> complex:
        """The mean over all cells of an array like `values`."""
        lengths = math.prod(float(self.block_length(axis)) for axis in self.marked)
        return self.summed(values).mean() / lengths

    @property
    def root_mean_square(self) -> float:
        largest = float(abs(self.values).max())
        return largest and largest * math.sqrt(self.mean(abs(self.values / largest) ** 2).real)

    def vector(self) -> NDArray:
        """Every entry, for a small grid."""
        dim, indices = len(self.cells), np.indices(self.cells, sparse=True)
        values = refined(self.values, self.cells)
        within = (indices[axis] % self.block_length(axis) for axis in self.marked)
        lasts = (self.block_length(axis) - 1 for axis in self.marked)
        kinds = [(i > 0).astype(int) + (i == last) for i, last in zip(within, lasts, strict=True)]
        return values[(*indices[:dim], *kinds)].ravel()
