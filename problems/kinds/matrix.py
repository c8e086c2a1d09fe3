"""A system whose matrix is stored entry by entry."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings
from duhamel.model.linalg.arrays import clean_matrix
from duhamel.model.linalg.equilibration import ScaledSystem, Scaling
from duhamel.model.linalg.least_squares import any_system, rank_threshold_for, truncation_matters
from duhamel.model.linalg.system import LeastSquares, LinearSystem
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.classical import elimination
from duhamel.problems.classical.krylov import ClassicalCost, krylov_cost
from duhamel.problems.evolution.start import Start
from duhamel.problems.evolution.stored import evolve_matrix
from duhamel.problems.kind import Kind, Reformulation, not_hermitian
from duhamel.problems.reformulations import definite

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

#: The share of eps that tidying A or b may take, as by making A exactly Hermitian.
TIDYING_SHARE = 0.05
#: The share that dropped singular values may take. Rounded up, it stays under half.
_TRUNCATION_SHARE = 0.2
_OUTSIDE_THE_RANGE = (
    "b is in the range of A only up to rounding, whose effect on x is bounded by {:.1e}. A state "
    "with an eps of {:.1e} or more would count it as inside, which can cost far less."
)

Arrays = tuple[sp.csr_array, NDArray]


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredMatrix(Kind):
    """A system that has been measured.

    Attributes:
        given: The user's own A and b, if `system` was made Hermitian or scaled.
        supplied: The norm, inverse_norm and xi that the user gave, for measuring it again.
        proof: Why it is positive definite, once it is to be encoded as such.
    """

    system: LinearSystem
    given: Arrays | None = None
    supplied: Mapping[str, Any] = field(default_factory=dict)
    scaling: Scaling | None = None
    proof: definite.Proof | None = None

    @classmethod
    def of(cls, system: LinearSystem, squares: LeastSquares | None = None, **fields: Any) -> Self:
        """`squares` asks for A⁺b of a system that was measured as an invertible one."""
        return cls(**_fields_of(system, squares), **fields)

    @classmethod
    def of_scaled(cls, scaled: ScaledSystem, given: Arrays, squares: LeastSquares | None) -> Self:
        system, scaling = scaled
        done = Reformulation("scale", scaling.description, None, scaling.operations)
        return cls.of(system, squares, given=given, scaling=scaling, reformulation=done)

    def encodings(self) -> Encodings:
        from duhamel.bloqs.encodings.definite import definite_encodings
        from duhamel.bloqs.encodings.stored import matrix_encodings

        if self.proof is not None:
            return definite_encodings(self.system, self.proof.discs)
        # Dropping even rounding noise could change the rank of a singular matrix.
        return matrix_encodings(self.system, exact=self.least_squares is not None)

    def preparation(self) -> "Routine":
        from duhamel.bloqs.encodings.rhs import prepare_rhs

        return prepare_rhs(self.system.unpadded()[1], self.bounds.n_qubits)

    def arrays(self) -> Arrays:
        return self.system.unpadded()

    def stored_arrays(self) -> Arrays:
        return self.given or self.system.unpadded()

    @property
    def rhs_norm(self) -> float:
        return float(scipy.linalg.norm(self.system.rhs))

    def as_least_squares(self, threshold: float | None) -> Self:
        """The matrix is measured again only if its rank may change."""
        known, cut = self.least_squares, rank_threshold_for(self.shape, threshold)
        if known is not None and threshold in (None, known.threshold):
            return self
        full_rank = LeastSquares.invertible(self.bounds.dimension, cut)
        if self.invertible and cut * self.system.condition_number < 1:
            return replace(self, least_squares=full_rank)
        system = any_system(*self.stored_arrays(), threshold=cut, symmetrise=False, **self.supplied)
        fields = _fields_of(system, full_rank)
        return replace(self, **fields, given=None, scaling=None, reformulation=None)

    def accurate_to(self, eps: float) -> Self:
        """Puts back an asymmetry of A, or a residual of b, that would matter at this eps."""
        symmetrised = self.given is not None and self.scaling is None
        if symmetrised and self.system.symmetrisation_error > TIDYING_SHARE * eps:
            return self._unsymmetrised
        known, truncation = self.least_squares, self.system.truncation
        if known is not None and truncation.linear > _TRUNCATION_SHARE * eps:
            effect = f"by {truncation.linear:.1e} of its norm"
            raise truncation_matters(known.threshold or 0, effect)
        if self.bounds.consistent and truncation.in_range > TIDYING_SHARE * eps:
            return self._inconsistent
        return self

    def as_definite(self) -> Self:
        if not self.system.hermitian:
            if self.scaling is not None:
                raise not_hermitian(" once it is scaled, as it must be")
            raise not_hermitian(" to within this eps" if self.given else "")
        proof = definite.prove(self.system, self.scaling and self.scaling.columns)
        positive = replace(self, system=proof.system, proof=proof)
        return positive._made_definite(proof.evidence, proof.operations)

    def may_be_definite(self, *, quickly: bool) -> bool:
        return self.system.hermitian and (not quickly or definite.is_quick(self.system))

    def evolving(self, start: Start) -> Kind:
        return evolve_matrix(clean_matrix(self.stored_arrays()[0]), start)

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        direct, seen_definite = self._factorised
        iterative = krylov_cost(
            self.shape,
            self.system.matrix.nnz,
            self.system.condition_number,
            accuracy,
            hermitian=self.system.hermitian,
            definite=self.bounds.definite or seen_definite,
            scaled=self.scaling is not None,
        )
        return min(direct, iterative)

    @functools.cached_property
    def _factorised(self) -> tuple[ClassicalCost, bool]:
        """The cost of a direct solve, and whether it showed the matrix to be definite."""
        factorise = elimination.of_singular if self.system.least_squares else elimination.of_square
        sparse, seen_definite = factorise(self.arrays()[0], hermitian=self.system.hermitian)
        dense = elimination.dense(*self.shape, hermitian=self.system.hermitian)
        return min(dense, sparse), seen_definite

    # Oracles are cached by the identity of their system, so each of these is made once.

    @functools.cached_property
    def _unsymmetrised(self) -> Self:
        system = LinearSystem.from_arrays(*self.stored_arrays(), symmetrise=False, **self.supplied)
        return replace(self, **_fields_of(system, self.least_squares))

    @functools.cached_property
    def _inconsistent(self) -> Self:
        assert self.least_squares is not None
        system = replace(self.system, least_squares=replace(self.least_squares, consistent=False))
        measured = replace(self, **_fields_of(system, None))
        effect = self.system.truncation.in_range
        note = _OUTSIDE_THE_RANGE.format(effect, 1.05 * effect / TIDYING_SHARE)
        return replace(measured, notes=(*self.notes, note))


def _fields_of(system: LinearSystem, squares: LeastSquares | None) -> dict[str, Any]:
    """The fields of a `StoredMatrix` that follow from its system."""
    squares, xi_error = system.least_squares or squares, min(system.xi_error, 0.999)
    consistent, truncation = squares is None or squares.consistent, system.truncation
    bounds = Bounds(
        dimension=squares.columns if squares else system.dimension,
        n_qubits=system.n_qubits,
        hermitian=system.hermitian,
        inverse_norm=system.inverse_norm,
        xi_range=(system.xi / (1 + xi_error), system.xi / (1 - xi_error)),
        condition_number=system.condition_number,
        real=not np.iscomplexobj(system.matrix) and not np.iscomplexobj(system.rhs),
        consistent=consistent,
        least_xi=system.range_share,
        input_error=system.symmetrisation_error
        + (truncation.in_range if consistent else truncation.linear),
    )
    return {"system": system, "bounds": bounds, "notes": system.notes, "least_squares": squares}
