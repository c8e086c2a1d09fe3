"""Sums of Pauli strings: as a problem's matrix, and as the decomposition of an explicit one."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.norms import EPS

#: The most non-zeros that `PauliOperator.matrix` builds.
MAX_MATRIX_ENTRIES = 2**24
#: The most coefficients that `pauli_terms` computes.
MAX_COEFFICIENTS = 2**20
#: A coefficient this small, against the mean of the entries that it sums, is rounding noise.
NOISE = 4 * EPS
#: Noise is kept after all if its norm is more than this fraction of the largest entry.
MAX_DROPPED = 16 * EPS


@dataclass(frozen=True)
class PauliOperator:
    """The sum of `coefficients[k]` times `strings[k]`, such as 0.5 "XIZ".

    The first letter acts on the most significant qubit. Equal strings are merged, terms that are
    zero are left out, and the rest are sorted.
    """

    strings: tuple[str, ...]
    coefficients: tuple[complex, ...]

    def __post_init__(self) -> None:
        sums: dict[str, complex] = defaultdict(complex)
        for string, coefficient in zip(self.strings, self.coefficients, strict=True):
            sums[string] += _number(coefficient, string)
        strings = tuple(sorted(string for string in sums if sums[string]))
        if not strings:
            raise DuhamelError("The Pauli sum is zero, so it has no inverse.")
        object.__setattr__(self, "strings", strings)
        object.__setattr__(self, "coefficients", tuple(sums[string] for string in strings))

    @classmethod
    def from_pauli_sum(cls, pauli_sum: Any, qubits: Iterable[Any] | None = None) -> Self:
        """Convert a `cirq.PauliSum` or one `cirq.PauliString`.

        Args:
            pauli_sum: The operator.
            qubits: Their order, most significant first. By default, the sum's own, sorted.
        """
        terms = [pauli_sum] if hasattr(pauli_sum, "coefficient") else pauli_sum
        try:
            found = [({q: str(p) for q, p in term.items()}, term.coefficient) for term in terms]
        except (AttributeError, TypeError):
            kind = type(pauli_sum).__name__
            raise DuhamelError(f"Expected a cirq.PauliSum, not a {kind}.") from None
        used = {qubit for letters, _ in found for qubit in letters}
        order = sorted(used) if qubits is None else list(qubits)
        if len(set(order)) != len(order) or not used <= set(order):
            raise DuhamelError("`qubits` must list each qubit of the Pauli sum exactly once.")
        if found and not order:
            raise DuhamelError("The Pauli sum acts on no qubit. Name its qubits with `qubits`.")
        strings = ("".join(letters.get(qubit, "I") for qubit in order) for letters, _ in found)
        return cls(tuple(strings), tuple(coefficient for _, coefficient in found))

    @property
    def n_qubits(self) -> int:
        return len(self.strings[0])

    @property
    def dimension(self) -> int:
        return 2**self.n_qubits

    @property
    def hermitian(self) -> bool:
        return not any(coefficient.imag for coefficient in self.coefficients)

    @property
    def norm(self) -> float:
        """The 1-norm of the coefficients, an upper bound on ||A||."""
        return math.fsum(map(abs, self.coefficients))

    def inverse_norm_bound(self) -> float | None:
        """A bound on ||A^-1|| if one term outweighs all the others together, or else None."""
        gap = 2 * max(map(abs, self.coefficients)) - self.norm * (1 + 8 * EPS)
        return 1 / gap if gap > 0 else None

    def matrix(self) -> sp.csr_array:
        """The operator as a sparse matrix, which is real if it can be."""
        flips = [_mask(string, "XY") for string in self.strings]
        if len(set(flips)) * self.dimension > MAX_MATRIX_ENTRIES:
            raise DuhamelError(
                f"This Pauli sum on {self.n_qubits} qubits is too large to store as a matrix."
            )
        columns = np.arange(self.dimension)
        lines: dict[int, Any] = defaultdict(complex)
        for flip, string, coefficient in zip(flips, self.strings, self.coefficients, strict=True):
            signs = (-1.0) ** np.bitwise_count(columns & _mask(string, "YZ"))
            lines[flip] = lines[flip] + coefficient * 1j ** (string.count("Y") % 4) * signs
        values = np.concatenate(list(lines.values()))
        places = np.concatenate([columns ^ flip for flip in lines]), np.tile(columns, len(lines))
        matrix = sp.csr_array((values if np.any(values.imag) else values.real.copy(), places))
        matrix.eliminate_zeros()
        return matrix


class PauliTerms(NamedTuple):
    """Strings as bytes, their coefficients, and a bound on the norm of the terms left out."""

    strings: NDArray
    coefficients: NDArray
    dropped: float


def pauli_terms(matrix: sp.csr_array, *, hermitian: bool) -> PauliTerms | None:
    """The Pauli decomposition of a 2^n by 2^n matrix, or None if it is too large to find.

    The entries (c xor x, c) belong to the strings with X or Y on the bits of x, and their
    coefficients are the Walsh-Hadamard transform over c.
    """
    listed, size = matrix.tocoo(), matrix.shape[0]
    flips, line = np.unique(listed.row ^ listed.col, return_inverse=True)
    if len(flips) * size > MAX_COEFFICIENTS:
        return None
    lines = np.zeros((len(flips), size), complex)
    lines[line, listed.col] = listed.data
    spectra = walsh_hadamard(lines) / size
    floor = NOISE * abs(lines).mean(axis=1, keepdims=True)
    noise = np.where(abs(spectra.view(float)) <= floor, spectra.view(float), 0).view(complex)
    # The strings of one line sum to a weighted permutation, whose norm is its largest entry.
    dropped = float(abs(walsh_hadamard(noise)).max(axis=1).sum()) if np.any(noise) else 0.0
    if dropped > MAX_DROPPED * abs(listed.data).max():
        noise, dropped = np.zeros_like(noise), 0.0
    line, z = np.nonzero(spectra - noise)
    x = flips[line]
    values = (spectra - noise)[line, z] * np.array([1, -1j, -1, 1j])[np.bitwise_count(x & z) % 4]
    bits = range(size.bit_length() - 2, -1, -1)
    codes = np.column_stack([((x >> k & 1) + 2 * (z >> k & 1)).astype(np.uint8) for k in bits])
    strings = np.frombuffer(b"IXZY", np.uint8)[codes].view(f"S{len(bits)}").ravel()
    return PauliTerms(strings, values.real if hermitian else values, dropped)


def walsh_hadamard(lines: NDArray) -> NDArray:
    """The unnormalised transform along the last axis."""
    result = lines.copy()
    for k in range(lines.shape[-1].bit_length() - 1):
        pairs = result.reshape(-1, 2, 2**k)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return result


def _mask(string: str, letters: Sequence[str]) -> int:
    return int("".join("01"[letter in letters] for letter in string), 2)


def _number(value: Any, string: str) -> complex:
    try:
        number = complex(value)
    except (TypeError, ValueError, OverflowError):
        number = complex("nan")
    if not cmath.isfinite(number):
        raise DuhamelError(f"The coefficient of {string} must be a finite number, not {value!r}.")
    return number
