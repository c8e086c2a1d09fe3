"""The read-out that a user asks for, parsed and checked."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.checks import whole
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_csr, as_dense, as_numbers
from duhamel.model.planning.bounds import Bounds

FORMS = "state, norm, mean, entry:I, overlap:FILE, observable:X, samples:N, vector"
MAX_SAMPLES = 1e15
#: The most entries or overlaps in one answer.
MAX_ANSWERS = 1000
#: What the inputs record in place of an array that was given in Python.
IN_MEMORY = "<array>"
#: An observable may differ from its adjoint by this much of its largest entry.
_ASYMMETRY = 1e-10
#: The largest entry of c or M is within this factor of 1, so that their norms fit a double.
_MAX_SCALE = 1e290
_PLAIN = ("state", "norm", "mean", "vector")


@dataclass(frozen=True)
class Question:
    """A read-out.

    Attributes:
        text: How --readout writes it.
        number: The index of an entry, or the number of samples.
        operand: The vector c, or the observable M as a sparse matrix, a Pauli string or a Pauli
            sum. None stands for a black box.
        sha256: The hash of the file that held the operand.
        weights: If not None, the circuit solves for y, and x is these times y.
        ratio: A lower bound on ||x|| / ||y||.
        digest: Stands for the operand and the weights when questions are compared.
        parts: If it asks for several entries or overlaps, a question for each.
    """

    kind: str = "state"
    text: str = "state"
    number: int = 0
    operand: Any = field(default=None, compare=False, repr=False)
    sha256: str | None = None
    weights: NDArray | None = field(default=None, compare=False, repr=False)
    ratio: float = 1.0
    digest: str = field(default="", repr=False)
    parts: tuple["Question", ...] = field(default=(), repr=False)

    @property
    def singles(self) -> tuple["Question", ...]:
        """A question for each answer that this one asks for."""
        return self.parts or (self,)

    @property
    def may_be_small(self) -> bool:
        """Whether the answer can be far smaller than the scale of its tolerance."""
        return self.is_overlap or self.kind == "observable"

    @property
    def is_overlap(self) -> bool:
        """Whether the answer is c†x for some c."""
        return self.kind in ("mean", "entry", "overlap")

    @property
    def is_black_box(self) -> bool:
        return self.kind in ("overlap", "observable") and self.singles[0].operand is None

    def for_system(self, bounds: Bounds) -> "Question":
        """The question with its array c read as one vector, as columns, or as a field on a box."""
        array = self.operand
        if self.kind != "overlap" or array is None or array.ndim == 1:
            return self
        if array.ndim == len(bounds.axes) and len(array) != bounds.dimension:
            return self
        if sum(size != 1 for size in array.shape) <= 1:
            return replace(self, operand=array.ravel(), digest=self.digest + " as a vector")
        if array.ndim != 2:
            raise DuhamelError(f"c must be a vector, or a matrix of columns, not {array.shape}.")
        _check_count(array.shape[1])
        return replace(self, operand=None, parts=tuple(_overlap(c.copy()) for c in array.T))

    def on_scaled(self, weights: NDArray, ratio: float) -> "Question":
        """The same overlap, asked of y, where x is `weights` times y."""
        digest = _digest(self.digest.encode(), weights)
        parts = tuple(part.on_scaled(weights, ratio) for part in self.parts)
        return replace(self, weights=weights, ratio=ratio, digest=digest, parts=parts)


def parse_readout(given: Any) -> Question:
    """The question that a value of `readout` asks: a string, or a pair like ("overlap", c).

    Files are read by `duhamel.problems.operands`, which passes their contents on as such a pair.
    """
    if isinstance(given, Question):
        return given
    kind, argument = split_readout(given)
    if kind in _PLAIN and argument is not None:
        raise DuhamelError(f"The read-out {kind} takes no argument. Write just {kind}.")
    if kind == "entry":
        return _entries(argument)
    if kind == "samples":
        return _numbered(kind, argument)
    if kind not in (*_PLAIN, "overlap", "observable"):
        raise DuhamelError(f"Unknown read-out {kind!r}. Choose from: {FORMS}.")
    if argument is None:
        return Question(kind, kind)
    if isinstance(argument, str) and not argument:
        raise DuhamelError(f"Name a file after '{kind}:', or write just {kind} for a black box.")
    if kind == "observable":
        return parse_observable(argument)
    # `Question.for_system` decides what an array of several columns means.
    return _overlap(as_dense(argument, "The vector c").copy())


def split_readout(given: Any) -> tuple[str, Any]:
    """The kind of a read-out, and its argument or None."""
    if isinstance(given, str):
        kind, colon, rest = given.partition(":")
        return kind, rest if colon else None
    if isinstance(given, tuple | list) and len(given) == 2 and isinstance(given[0], str):
        return given[0], given[1]
    raise DuhamelError(
        f'A read-out is one of {FORMS}, or a pair like ("overlap", c), '
        f"not a {type(given).__name__}."
    )


def is_pauli_string(given: Any) -> bool:
    return isinstance(given, str) and bool(re.fullmatch("[IXYZixyz]+", given))


def _check_count(count: int) -> None:
    if not 1 <= count <= MAX_ANSWERS:
        raise DuhamelError(
            f"A read-out takes from 1 to {MAX_ANSWERS:,} entries or overlaps, not {count:,}. "
            "For all of x, use --readout vector."
        )


def _entries(argument: Any) -> Question:
    """From an index, a list of them, or a text with commas between them."""
    if isinstance(argument, str):
        argument = [text.strip() for text in argument.split(",")]
    indices = list(argument) if np.iterable(argument) else [argument]
    _check_count(len(indices))
    parts = [_numbered("entry", index) for index in indices]
    if len(set(parts)) < len(parts):
        raise DuhamelError("An entry is asked for twice. List each index once.")
    text = "entry:" + ",".join(str(part.number) for part in parts)
    return parts[0] if len(parts) == 1 else Question("entry", text, parts=tuple(parts))


def _numbered(kind: str, argument: Any) -> Question:
    name, low, high = ("index", 0, np.inf) if kind == "entry" else ("number", 1, MAX_SAMPLES)
    if argument is None or isinstance(argument, str):
        text = argument or ""
        try:
            argument = int(text) if re.fullmatch(r"-?\d+", text) else float(text)
        except ValueError:
            raise DuhamelError(f"The read-out {kind} needs a whole {name}: {kind}:3.") from None
    if kind == "entry" and type(argument) is int and argument >= 0:
        return Question(kind, f"entry:{argument}", argument)  # It may be beyond a float's range.
    number = whole(f"The {name} of {'the entry' if kind == 'entry' else kind}", argument, low, high)
    return Question(kind, f"{kind}:{number}", number)


def _overlap(vector: NDArray) -> Question:
    if not np.isfinite(vector).all():
        raise DuhamelError("The entries of the vector c must be finite.")
    if not vector.any():
        raise DuhamelError("The vector c is zero, and so is its overlap with x. Give another.")
    _check_scale("vector c", vector)
    digest = _digest(repr(vector.shape).encode(), vector)
    return Question("overlap", f"overlap:{IN_MEMORY}", operand=vector, digest=digest)


def parse_observable(given: Any) -> Question:
    """From a Hermitian matrix, a Pauli string like "ZI", or a Cirq Pauli sum."""
    if is_pauli_string(given):
        return Question("observable", f"observable:{given.upper()}", operand=given.upper())
    if type(given).__module__.startswith("cirq"):
        return Question("observable", "observable:<Pauli sum>", operand=given, digest=repr(given))
    matrix = _hermitian(given)
    digest = _digest(repr(matrix.shape).encode(), matrix.data, matrix.indices, matrix.indptr)
    return Question("observable", f"observable:{IN_MEMORY}", operand=matrix, digest=digest)


def _hermitian(given: Any) -> sp.csr_array:
    array: Any = given if sp.issparse(given) else as_numbers(given, "The observable")
    if array.ndim != 2 or array.shape[0] != array.shape[1] or 0 in array.shape:
        raise DuhamelError(f"The observable must be a square matrix, not of shape {array.shape}.")
    matrix = as_csr(array, "The observable")
    if not np.isfinite(matrix.data).all():
        raise DuhamelError("The observable must be a finite Hermitian matrix.")
    _check_scale("observable", matrix.data)
    if abs(matrix / 2 - matrix.conj().T / 2).max() > _ASYMMETRY * abs(matrix).max():
        raise DuhamelError(
            "The observable is not Hermitian. Give (M + M†) / 2 for the real part of its mean."
        )
    matrix = sp.csr_array(matrix / 2 + matrix.conj().T / 2)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def _check_scale(name: str, values: NDArray) -> None:
    largest = max(abs(values.real).max(initial=0), abs(values.imag).max(initial=0))
    if largest and not 1 / _MAX_SCALE <= largest <= _MAX_SCALE:
        raise DuhamelError(
            f"The {name} has entries of up to {largest:.3g}, at the edge of double precision's "
            "range. Rescale it: the cost does not depend on its size."
        )


def _digest(start: bytes, *arrays: NDArray) -> str:
    digest = hashlib.blake2b(start)
    for array in arrays:
        digest.update(array.dtype.str.encode() + array.tobytes())
    return digest.hexdigest()
