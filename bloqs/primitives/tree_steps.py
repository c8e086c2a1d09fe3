"""A rotation whose angle a decision tree selects, from angles that are given on keys."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from duhamel.bloqs._framework.atoms import Axis, FrozenArray
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.lookups import TreeFlip, TreeRotation
from duhamel.bloqs.primitives.tree import Tree


class TreeStep(NamedTuple):
    """A rotation by `angles[label - 1]`."""

    axis: Axis
    tree: Tree
    angles: FrozenArray

    @classmethod
    def of(
        cls, axis: Axis, index_bits: int, keys: NDArray, angles: NDArray, *, partial: bool = True
    ) -> tuple[Self, ...]:
        """The step with these angles on these keys, or none if all the angles are 0.

        An index that is not a key may get any angle if the tree is `partial`, and otherwise gets 0.
        """
        order = np.argsort(keys, axis=None, kind="stable")
        distinct, labels = np.unique(angles.ravel()[order], return_inverse=True)
        if not (turns := distinct != 0).any():
            return ()
        labels = (np.cumsum(turns) * turns)[labels]
        tree = Tree(index_bits, FrozenArray(keys.ravel()[order]), FrozenArray(labels), partial)
        return (cls(axis, tree, FrozenArray(distinct[turns])),)

    @property
    def only_negates(self) -> bool:
        angles, half_turn = self.angles(), math.pi * (1 if self.axis == "phase" else 2)
        return len(angles) <= 2 and bool(np.all(abs(angles) == half_turn))

    def write(self, c: Tape, bits: Bits, index: Wire, target: Qubit | Wire = ()) -> None:
        """A phase has no target."""
        if self.only_negates:
            c.do(TreeFlip(self.tree, True, bits), index)
            return
        # One angle is synthesised for less than a lookup takes.
        bits = bits if self.tree.shape(0)[1] > 1 else None
        c.do(TreeRotation(self.axis, self.tree, bits, self.angles), index, target)
