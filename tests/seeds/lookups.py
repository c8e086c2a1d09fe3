"""Wide lookups and their erasure, and the oracles that avoid rotations."""

import numpy as np

from duhamel.bloqs._framework.atoms import FrozenArray
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.tables import TableRotation
from duhamel.bloqs.primitives.uniform import PreparePrefix
from setups import encode_grid


def seeds():
    wide = TableRotation("y", 4, 16, Precision(3, 4, timed=False), FrozenArray(np.arange(16.0)))
    return [wide, PreparePrefix(4, 11), encode_grid(3, 1, name="dyadic")]
