"""The residual b - A x with a single rounding in each entry, however much its terms cancel."""

import itertools
import math

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray


def exact_residual(matrix: sp.csr_array, x: NDArray, b: NDArray) -> NDArray:
    """For doubles that are far from overflow."""
    if any(map(np.iscomplexobj, (matrix, x, b))):
        real = sp.block_array([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        parts = exact_residual(sp.csr_array(real), np.r_[x.real, x.imag], np.r_[b.real, b.imag])
        return parts[: len(b)] + 1j * parts[len(b) :]
    pairs = itertools.product(_halves(matrix.data), _halves(x[matrix.indices]))
    terms = np.column_stack([-entries * values for entries, values in pairs])
    rows = zip(b, itertools.pairwise(matrix.indptr), strict=True)
    return np.array([math.fsum([value, *terms[start:end].flat]) for value, (start, end) in rows])


def _halves(values: NDArray) -> tuple[NDArray, NDArray]:
    """Veltkamp's split into parts of 26 bits, whose products are exact."""
    spread = values * (2**27 + 1)
    high = spread - (spread - values)
    return high, values - high
