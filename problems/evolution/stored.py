"""The evolution of a matrix that is stored entry by entry."""

import functools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.evolution.propagation import DENSE_ROWS, dissipation_of, hermitian_parts
from duhamel.model.linalg.certificates import norm_bound
from duhamel.model.linalg.definiteness import discs
from duhamel.model.linalg.equilibration import balancing
from duhamel.model.linalg.matrix import Matrix, norm_bounds, qubits_for
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.classical import elimination
from duhamel.problems.classical.krylov import ClassicalCost
from duhamel.problems.classical.stepping import Motion
from duhamel.problems.evolution.kind import NO_INVERSE, Evolving
from duhamel.problems.evolution.start import Start
from duhamel.problems.kind import Kind, Reformulation, not_hermitian
from duhamel.problems.reformulations.definite import QUICK_ENTRIES

if TYPE_CHECKING:
    from duhamel.bloqs._framework.block import Encoding

#: The share of eps that dropping an H which is only rounding noise may take.
_TIDYING_SHARE = 0.01
#: With a least eigenvalue of these over T, u has reached its steady state to 1e-17 or to 1e-3.
_SETTLED = (40, 7)
_BALANCED = (
    "The solver evolves y = D^-1 u, for a diagonal D that is at most 1, and then applies D. So the "
    "decay is from the norms of D^-1 u(0) and D^-1 b, and the shift is that of D^-1 A D."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredOperator(Kind):
    """L + iH with a semidefinite L. A part that is zero is None, and the two are encoded apart."""

    dissipative: Matrix | None
    oscillating: Matrix | None

    def encodings(self) -> Encodings:
        from duhamel.bloqs.encodings.definite import definite_encodings
        from duhamel.bloqs.encodings.stored import BUILDERS, matrix_encodings

        if self.oscillating is not None:
            return {name: EncodingSource(functools.partial(self._parts, name)) for name in BUILDERS}
        assert self.dissipative is not None
        if self.bounds.definite:
            found = discs(self.dissipative)
            if abs(found.bottom) <= found.rounding:  # As for a Laplacian, whose discs touch 0.
                found = found._replace(bottom=0.0, rounding=0.0)
            return definite_encodings(self.dissipative, found)
        return matrix_encodings(self.dissipative, exact=True)

    def as_definite(self) -> Self:
        if self.oscillating is not None:
            raise not_hermitian()
        return self._made_definite("semidefinite")

    def may_be_definite(self, *, quickly: bool) -> bool:
        return self.oscillating is None and (not quickly or self.entry_count <= QUICK_ENTRIES)

    @property
    def entry_count(self) -> int:
        return int(self._pattern.nnz)

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        """That of factorising an implicit step."""
        step = sp.csr_array(self._pattern + sp.diags_array(self._pattern.sum(axis=1) + 1e-300))
        size, hermitian = self.bounds.dimension, self.oscillating is None
        sparse = elimination.of_square(step, hermitian=hermitian)[0]
        return min(sparse, elimination.dense(size, size, hermitian=hermitian))

    @functools.cached_property
    def _pattern(self) -> sp.csr_array:
        parts = [part.matrix for part in (self.dissipative, self.oscillating) if part]
        size = self.bounds.dimension
        return sp.csr_array(sum(map(abs, parts[1:]), abs(parts[0]))[:size, :size])

    def _parts(self, name: str) -> "Encoding":
        from duhamel.bloqs.algorithms.oracles import MatrixOracle
        from duhamel.bloqs.algorithms.parts import Parts
        from duhamel.bloqs.encodings.stored import matrix_encodings

        def oracle(part: Matrix) -> "Encoding":
            return MatrixOracle(matrix_encodings(part, exact=True)[name].build())

        assert self.oscillating is not None
        return Parts(
            oracle(self.dissipative) if self.dissipative else None, oracle(self.oscillating)
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredEvolution(Evolving):
    """It keeps A, so that it can be balanced. `weights` are the D that has balanced it."""

    matrix: Any = None
    weights: NDArray | None = None

    def accurate_to(self, eps: float) -> Self:
        """Without an H so small that it is no more than rounding in a Hermitian A."""
        return self._hermitian if 0 < self._effect_of_h <= _TIDYING_SHARE * eps else self

    @property
    def _effect_of_h(self) -> float:
        assert self.bounds.xi_range is not None
        growth = self.bounds.inverse_norm / self.bounds.xi_range[0]
        return self.motion.oscillation * self.span.time * growth if self.motion.dissipation else 0

    # Oracles are cached by the identity of their system, so each of these is made once.

    @functools.cached_property
    def _hermitian(self) -> Self:
        bounds = replace(self.bounds, hermitian=True, input_error=self._effect_of_h)
        note = f"A is Hermitian but for a part that moves u(T) by {self._effect_of_h:.1e} at most."
        operator = replace(self.operator, oscillating=None)  # type: ignore[call-arg]
        return replace(self, bounds=bounds, operator=operator, notes=(*self.notes, note))

    @functools.cached_property
    def balanced(self) -> "StoredEvolution":
        if self.system is None:
            raise InapplicableError("Balancing needs u(T), which cannot be computed here.")
        assert self.bounds.xi_range is not None
        (weights, operations), time = balancing(self.matrix), self.span.time
        matrix = sp.csr_array(sp.diags_array(1 / weights) @ self.matrix @ sp.diags_array(weights))
        rhs = self.system.rhs / weights
        kind = _before_decay(matrix, Start(time, rhs[0], rhs[1] / time))
        low, high = (xi * self.rhs_norm / kind.rhs_norm for xi in self.bounds.xi_range)
        shifted = (matrix + kind.span.shift * sp.eye_array(len(weights))) * time
        span = kind.span._replace(searched=self.span.searched)
        return replace(
            kind,
            bounds=replace(kind.bounds, xi_range=(low, high), evolution=span),
            notes=(kind.dissipation_note, _BALANCED),
            reformulation=Reformulation("scale", "balanced by a similarity", None, operations),
            system=replace(self.system, matrix=sp.csr_array(shifted), rhs=rhs),
            weights=weights,
        )

    def _remedy(self) -> str:
        if self.weights is not None or self.system is None:
            return "Shorten --time."
        if self.balanced.is_affordable:
            return "Balancing A avoids that: add --reformulate scale."
        return (
            f"Balancing A only brings it to {self.balanced.dissipation.least:.4g}. Shorten --time."
        )


def evolve_matrix(matrix: sp.csr_array, start: Start) -> Kind:
    """For a clean matrix, which is -A if the user says so."""
    matrix = -matrix if start.negate else matrix
    if not _nothing_decays(matrix):
        return _evolving(matrix, start)
    if not start.negate:
        raise DuhamelError(
            "No mode of du/dt = -A u decays, so the matrix looks like -A, as in control theory's "
            "dx/dt = A x. Add --negate. If growth is meant, give the matrix with the other sign, "
            "and --negate too."
        )
    warning = "With --negate no mode decays. If the matrix is A itself, leave --negate out."
    try:
        kind = _evolving(matrix, start)
    except DuhamelError:
        raise DuhamelError(warning) from None
    if not kind.is_affordable:
        raise DuhamelError(warning)
    return replace(kind, notes=(f"WARNING: {warning}", *kind.notes))


def _evolving(matrix: sp.csr_array, start: Start) -> StoredEvolution:
    kind = _before_decay(matrix, start)
    if kind.has_wide_bloq:
        return kind.with_decay(None, start.decay)
    return kind.written_out(matrix, start.decay)


def _before_decay(matrix: sp.csr_array, start: Start) -> StoredEvolution:
    size, (dissipative, oscillating) = matrix.shape[0], hermitian_parts(matrix)
    hoped = [] if start.source is None else [digits / start.time for digits in _SETTLED]
    dissipation = dissipation_of(dissipative, hoped)
    shifted = sp.csr_array(dissipative + dissipation.shift * sp.eye_array(size))
    bounds = Bounds(
        dimension=size,
        n_qubits=qubits_for(size),
        hermitian=oscillating.nnz == 0,
        inverse_norm=NO_INVERSE,
        real=not np.iscomplexobj(matrix),
    )
    if not shifted.nnz and not oscillating.nnz:  # The shift has cancelled a multiple of I.
        dissipation = dissipation._replace(least=dissipation.least * (1 + 1e-6))
        shifted = sp.csr_array(dissipative + dissipation.shift * sp.eye_array(size))
    operator = StoredOperator(
        bounds=bounds, dissipative=_part(shifted), oscillating=_part(oscillating)
    )
    norms = [norm_bound(part) if part.nnz else 0.0 for part in (dissipative, oscillating)]
    motion = Motion(norms[0], norms[1], rate=norms[1], factorised=True)
    kind = StoredEvolution.of(operator, start, dissipation, motion)
    return replace(kind, matrix=matrix)


def _part(matrix: sp.csr_array) -> Matrix | None:
    """It is filled up with zeros, which the state never reaches."""
    if not matrix.nnz:
        return None
    matrix = matrix if matrix.imag.count_nonzero() else sp.csr_array(matrix.real)
    norm = norm_bounds(matrix)[1]
    return Matrix(matrix=matrix, hermitian=True, norm=norm, inverse_norm=NO_INVERSE)


def _nothing_decays(matrix: sp.csr_array) -> bool:
    """Whether some mode grows and none decays. A large matrix is judged by its diagonal."""
    rates: NDArray = matrix.diagonal().real
    noise = 1e-9 * norm_bound(matrix)
    if rates.sum() < -noise and matrix.shape[0] <= DENSE_ROWS:
        rates = scipy.linalg.eigvals(matrix.toarray()).real
    return bool(rates.sum() < -noise and rates.max() <= noise)
