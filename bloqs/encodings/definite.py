"""Block encodings of a positive definite matrix that put its least eigenvalues next to 1."""

import functools
from dataclasses import replace

import scipy.sparse as sp
from attrs import frozen

from duhamel.bloqs._framework.block import Encoding, LikeInner
from duhamel.bloqs.encodings.banded import banded_encoding
from duhamel.bloqs.encodings.dense import DenseEncoding
from duhamel.bloqs.encodings.entries import Entries
from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.bloqs.encodings.sparse import weighted_encoding
from duhamel.model.errors import InapplicableError
from duhamel.model.linalg.definiteness import DENSE_ROWS, Discs
from duhamel.model.linalg.matrix import Matrix


@frozen(cache_hash=True)
class EdgeEncoding(LikeInner):
    """The block E = (top + bottom - 2A) / (top - bottom), with no factor lost. It is self-inverse.

    With `bottom` 0 that is I - 2A / alpha, where alpha is `top`. A negative `bottom` makes room for
    a matrix that is only nearly dominant, and a positive one uses a gap that is known.
    """

    inner: Encoding
    bottom: float
    top: float

    @property
    def alpha(self) -> float:
        return self.top

    @property
    def floor(self) -> float:
        """The eigenvalue of A / alpha at which E is 1."""
        return self.bottom / self.top

    @property
    def title(self) -> str:
        block = "I - 2A/alpha" if self.bottom == 0 else "A shifted and scaled"
        return f"{block}, {self.inner.title}"


def definite_encodings(matrix: Matrix, discs: Discs) -> Encodings:
    """Every encoding of a stored matrix that is known to be positive definite."""
    return {
        "dense": EncodingSource(functools.partial(_dense, matrix)),
        "banded": EncodingSource(functools.partial(_banded, matrix)),
        "sparse": EncodingSource(functools.partial(_sparse, matrix, discs)),
    }


def _dense(system: Matrix) -> EdgeEncoding:
    """The eigenvalues of E are rotated in, so the norm bounds themselves can be the ends."""
    if system.dimension > DENSE_ROWS:
        raise _refusal("dense", f"at most {DENSE_ROWS:,} rows")
    top, bottom = system.norm, _apart(1 / system.inverse_norm, system.norm)
    entries = Entries.of(_reflected(system.padded(), top + bottom), hermitian=True)
    return EdgeEncoding(DenseEncoding(entries, top - bottom), bottom, top)


def _sparse(system: Matrix, found: Discs) -> EdgeEncoding:
    """The magnitudes of E pass Schur's test if the Gershgorin discs lie between the ends."""
    if not found.nearly_dominant(system.inverse_norm):
        raise _refusal("sparse", "near diagonal dominance")
    top, bottom = found.top, _apart(found.bottom, found.top)
    entries = Entries.of(_reflected(system.matrix, top + bottom), hermitian=True)
    inner = weighted_encoding(entries, top - bottom, found.weights, found.weights)
    return EdgeEncoding(inner, bottom, top)


def _banded(system: Matrix) -> EdgeEncoding:
    """Any encoding of centre - A is one of E, for the ends at centre ± its normalisation."""
    diagonal, size = system.matrix.diagonal().real, 2**system.n_qubits
    centre = float(diagonal.min() + diagonal.max()) / 2
    matrix = _reflected(system.matrix, 2 * centre) / 2
    matrix.resize((size, size))
    inner = banded_encoding(replace(system, matrix=matrix)) if matrix.nnz else None
    if inner is None or (inner.alpha - centre) * system.inverse_norm >= 1:
        need = "near diagonal dominance, by the largest entry of each of a few diagonals"
        raise _refusal("banded", need)
    return EdgeEncoding(inner, centre - inner.alpha, centre + inner.alpha)


def _refusal(name: str, need: str) -> InapplicableError:
    return InapplicableError(
        f"The {name} encoding of a definite matrix needs {need}. Leave --encoding out."
    )


def _apart(bottom: float, top: float) -> float:
    """The bottom, lowered if need be so that it differs from the top even for a multiple of I."""
    return min(bottom, top / 2)


def _reflected(matrix: sp.csr_array, total: float) -> sp.csr_array:
    """`total` I - 2A."""
    reflected = sp.csr_array(total * sp.eye_array(matrix.shape[0]) - 2 * matrix)
    reflected.eliminate_zeros()
    return reflected
