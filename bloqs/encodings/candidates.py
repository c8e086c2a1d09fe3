"""The table of block encodings."""

from collections.abc import Callable
from typing import Any, NamedTuple

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs.encodings.banded import banded_encoding
from duhamel.bloqs.encodings.dense import dense_encoding
from duhamel.bloqs.encodings.dyadic import dyadic_encoding
from duhamel.bloqs.encodings.elements import ElementEncoding
from duhamel.bloqs.encodings.pauli import pauli_encoding
from duhamel.bloqs.encodings.sparse import sparse_encoding
from duhamel.bloqs.encodings.stencil import stencil_encoding
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.kinds.stencil import Stencil


class Candidate(NamedTuple):
    """The operators that an encoding takes, and its builder, which gives None if it cannot."""

    takes: tuple[type, ...]
    build: Callable[[Any], Encoding | None]


#: A tie goes to the first.
CANDIDATES = {
    "dense": Candidate((LinearSystem,), dense_encoding),
    "pauli": Candidate((LinearSystem, PauliOperator), pauli_encoding),
    "banded": Candidate((LinearSystem,), banded_encoding),
    "sparse": Candidate((LinearSystem,), sparse_encoding),
    "stencil": Candidate((Stencil,), stencil_encoding),
    "dyadic": Candidate((Stencil,), dyadic_encoding),
    "elements": Candidate((Elements,), ElementEncoding),
}
