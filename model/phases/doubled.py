"""Angles for Hamiltonian simulation at half the queries of plain GQSP.

Two layers of plain GQSP fold into one use of the walk, so its angles serve here too.
docs/derivations/phases.md derives the folding.
"""

from typing import NamedTuple

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.model.phases.gqsp import gqsp_angles
from duhamel.model.phases.nlft import Reals


class DoubledAngles(NamedTuple):
    """The K + 1 layers, in the order applied, and the Y rotation that follows the last.

    With r = 1 where the walk's ancilla is zero and -1 elsewhere, the row (y, z, phase) of
    `layers` stands for exp(-i r phase / 2) exp(-i r z Z / 2) exp(-i y Y / 2) on the signal qubit.
    """

    layers: Reals
    closing: float


def doubled_angles(tau: float, order: int, scale: float) -> DoubledAngles:
    """The layers M_0..M_K for the Jacobi-Anger series f_K of even order K.

    In terms of the `gqsp_angles` φ, and with s = (-1)^j r,
    M_j = exp(-i s φ_{2j+1} |1><1|) exp(-i s φ_{2j} X) exp(-i s φ_{2j-1} |0><0|).
    """
    if order % 2 or not order:
        raise DuhamelError(f"Doubled simulation needs an even order, 2 or more, not {order}.")
    padded = np.pad(gqsp_angles(tau, order, scale), 1)
    signs = (-1.0) ** np.arange(order + 1)
    before, middle, after = signs * padded[:-2:2], signs * padded[1::2], signs * padded[2::2]

    # Up to a phase, M_j at r = 1 is [[a, -b*], [b, a*]] = Ry(last) Rz(z) Ry(first).
    a = np.cos(middle) * np.exp(0.5j * (after - before))
    b = -1j * np.sin(middle) * np.exp(-0.5j * (after + before))
    half_sum, half_difference = np.arctan2(b.real, a.real), np.arctan2(-b.imag, -a.imag)
    z = 2 * np.arctan2(np.hypot(a.imag, b.imag), np.hypot(a.real, b.real))
    first, last = half_sum - half_difference, half_sum + half_difference
    # The walk does not touch the signal, so neighbouring Y rotations merge.
    first[1:] += last[:-1]
    return DoubledAngles(np.stack([first, z, before + after], axis=1), float(last[-1]))
