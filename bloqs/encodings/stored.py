"""The table of block encodings of a stored matrix."""

import functools
from collections.abc import Callable

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs.encodings.banded import banded_encoding
from duhamel.bloqs.encodings.dense import dense_encoding
from duhamel.bloqs.encodings.pauli import pauli_encoding
from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.bloqs.encodings.sparse import sparse_encoding
from duhamel.bloqs.encodings.stand_ins import banded_stand_in, sparse_stand_in
from duhamel.model.errors import InapplicableError
from duhamel.model.linalg.matrix import Matrix

#: Each builder returns None for a matrix that is too large for it.
BUILDERS: dict[str, Callable[[Matrix], Encoding | None]] = {
    "dense": dense_encoding,
    "pauli": pauli_encoding,
    "banded": banded_encoding,
    "sparse": sparse_encoding,
}
#: The others are quick to build, or to refuse.
STAND_INS = {"banded": banded_stand_in, "sparse": sparse_stand_in}
#: Up to so many non-zeros, every encoding is built in a fraction of a second.
QUICK_ENTRIES = 2**16


def matrix_encodings(matrix: Matrix, *, exact: bool = False) -> Encodings:
    """Every encoding of the matrix. An `exact` one drops nothing, not even rounding noise."""
    stand_ins = STAND_INS if matrix.matrix.nnz > QUICK_ENTRIES else {}
    return {
        name: EncodingSource(
            functools.partial(_build, matrix, name, exact),
            functools.partial(stand_ins[name], matrix) if name in stand_ins else None,
        )
        for name in BUILDERS
    }


def _build(matrix: Matrix, name: str, exact: bool) -> Encoding:
    encoding = BUILDERS[name](matrix)
    if encoding is None:
        raise InapplicableError(f"This matrix is too large for the {name} encoding. Use sparse.")
    if exact and encoding.dropped:
        raise InapplicableError(
            f"The {name} encoding would drop rounding noise from this matrix, which is not safe "
            "here. Use sparse."
        )
    return encoding
