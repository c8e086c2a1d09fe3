"""Wide lookups and their erasure, and the oracles that avoid rotations."""

import numpy as np

from duhamel.bloqs._framework.atoms import FrozenArray
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.tables import TableRotation
from duhamel.bloqs.primitives.uniform import PreparePrefix
from setups import encode_grid


def seeds():
    wide = TableRotation("y", 4, 16, Precision(3, 4, timed=False), FrozenArray(np.arange(16.0)))
    loads = prepare_rhs(np.array([0, 0, 0, 1, 0, 0, 0, 0, 0, 2j, 0, 0, 0, -1]), 4)
    stretch = prepare_rhs(np.array([0, 0, 0, 1, 1, 1]), 3)
    return [wide, loads, stretch, PreparePrefix(4, 11), encode_grid(3, 1, name="dyadic")]
