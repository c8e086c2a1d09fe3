"""du/dt = -A u + b as a kind of problem, whose x is u(T)."""

import functools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.evolution.horizon import Span
from duhamel.model.evolution.propagation import Dissipation, EvolvedSystem
from duhamel.model.linalg.matrix import EXPLICIT_QUBITS, qubits_for
from duhamel.model.linalg.system import XI_TOLERANCE, LinearSystem
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.classical.krylov import ClassicalCost
from duhamel.problems.classical.stepping import Motion, stepping_cost
from duhamel.problems.evolution.start import MAX_DECAY, NAMES, Start, Vector, is_bloq
from duhamel.problems.kind import Evolution, Kind

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

#: The bound on the inverse of an operator that is not asked to have one.
NO_INVERSE = 1e300
#: The limits on ||A|| T.
_EXTENTS = 1e-12, 1e24
#: A u(T) that is known less well than this does not give the decay.
MOST_DOUBT = 0.25
#: A shift that multiplies the cost by less than 1 plus this only covers rounding.
_ROUNDING_SHIFT = 1e-3
ALL_ONES = "u(0) is all ones and b is zero, since neither was given."


class Decay(NamedTuple):
    """||u(T)|| over ||u(0)|| + T ||b||, its relative error, and the words for its origin."""

    xi: float
    error: float
    origin: str

    @classmethod
    def from_coarse_grids(cls, xi: float, spread: float) -> Self:
        origin = f"estimated from coarse grids, within a factor {spread:.4g}, and not proved"
        return cls(xi, spread - 1, origin)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evolving(Kind):
    """An operator, a time, and at least one of u(0) and b.

    Attributes:
        operator: Its encodings, matrix and classical cost are those of A plus the shift.
        vectors: u(0) and b.
        dissipation: That of A without the shift.
        system: u(T), if it has been computed.
    """

    operator: Kind
    vectors: tuple[Vector | None, Vector | None]
    dissipation: Dissipation
    motion: Motion
    system: EvolvedSystem | None = None

    @classmethod
    def of(cls, operator: Kind, start: Start, dissipation: Dissipation, motion: Motion) -> Self:
        """The problem before its decay is known. `with_decay` or `written_out` completes it."""
        bounds, time = operator.bounds, start.time
        if not _EXTENTS[0] <= (extent := time * max(motion[:2])) <= _EXTENTS[1]:
            raise DuhamelError(
                f"||A|| T is about {extent:.2g}, and must be from {_EXTENTS[0]:g} to "
                f"{_EXTENTS[1]:g}. Check --time, and the units of A."
            )
        pairs = zip(start.given, NAMES, strict=True)
        initial, source = (Vector.of(*pair, bounds.dimension, operator.rhs_norm) for pair in pairs)
        if initial is source is None:
            raise DuhamelError("u(0) and b are both zero, so u(T) is. Give --initial or --rhs.")
        first, second = initial.size if initial else 0, time * source.size if source else 0
        share = second / (first + second)  # A share that is lost in rounding changes nothing.
        vectors = initial if share < 1 else None, source if share > 0 else None
        bounds = replace(
            bounds,
            inverse_norm=math.exp(min(dissipation.shift * time, math.log(NO_INVERSE))),
            condition_number=None,
            real=bounds.real and all(vector.real for vector in vectors if vector),
            consistent=False,
            input_error=0.0,
            search_for_xi=False,
            evolution=Span(time, dissipation.shift, share),
        )
        facts = {"vectors": vectors, "dissipation": dissipation, "motion": motion}
        notes = (ALL_ONES,) if start.initial is start.source is None and operator.runnable else ()
        return cls(bounds=bounds, notes=notes, operator=operator, **facts)  # type: ignore[arg-type]

    @property
    def has_wide_bloq(self) -> bool:
        """Whether u(0) or b is a bloq on too many qubits to contract, so that u(T) is unknown."""
        wide = self.bounds.n_qubits > EXPLICIT_QUBITS
        return wide and any(is_bloq(vector.value) for vector in self.vectors if vector)

    def written_out(self, matrix: Any, stated: float | None) -> Self:
        """The problem with u(T) computed from the entries of A, without the shift."""
        system = self._evolved(matrix)
        if system.xi_error < MOST_DOUBT:
            found = Decay(system.xi, system.xi_error, "computed classically")
            return replace(self, system=system).with_decay(found, stated)
        check_size(system.xi, self.span)
        return self.with_decay(None, stated)

    def with_decay(self, found: Decay | None, stated: float | None) -> Self:
        """The problem with the range of xi that was found, or else with the user's decay."""
        # Without a source, the norm of u changes no faster than L allows.
        drift = self.motion.dissipation * self.span.time
        if found is None and stated is None and not self.span.source and drift < MOST_DOUBT:
            found = Decay(1.0, math.expm1(drift), "bounded by the norm of the Hermitian part")
        if found is None and stated is None:
            raise DuhamelError(
                "The decay (||u(0)|| + T ||b||) / ||u(T)|| cannot be computed here: the problem is "
                "too large, or u(T) has decayed below what double precision resolves. Give it with "
                "--decay, or shorten --time."
            )
        found = found or Decay(1 / (stated or 1), 0.0, "taken on trust")
        check_size(found.xi, self.span)
        if stated and abs(math.log(stated * found.xi)) > math.log1p(XI_TOLERANCE + found.error):
            raise DuhamelError(
                f"--decay {stated:g} is wrong: the decay is {1 / found.xi:.4g}. Leave it out."
            )
        most = self.bounds.inverse_norm
        if found.xi > most * (1 + XI_TOLERANCE + found.error):
            raise DuhamelError(
                f"--decay must be at least {1 / most:.4g}, since u cannot grow more."
            )
        xi_range = min(found.xi / (1 + found.error), most), min(found.xi * (1 + found.error), most)
        notes = (*self.notes, self.dissipation_note, f"The decay is {found.origin}.")
        return replace(self, bounds=replace(self.bounds, xi_range=xi_range), notes=notes)

    @property
    def span(self) -> Span:
        assert self.bounds.evolution is not None
        return self.bounds.evolution

    @property
    def evolution(self) -> Evolution:
        assert self.bounds.xi_range is not None and self.bounds.xi is not None
        (time, shift, share, _), steady = self.span, None
        if share and (rate := self.dissipation.least * time) > 0:
            # u(T) - x is exp(-AT) (u(0) - x), and ||x|| is at most ||b|| over the least eigenvalue.
            steady = math.exp(-rate) * (1 - share + share / rate) / self.bounds.xi_range[0]
        return Evolution(time, 1 / self.bounds.xi, shift, share, steady)

    @property
    def runnable(self) -> bool:
        return self.operator.runnable

    @property
    def real_on_trust(self) -> bool:
        return self.operator.real_on_trust

    @property
    def unpriced(self) -> tuple[str, ...]:
        return self.operator.unpriced

    def encodings(self) -> Encodings:
        if not self.is_affordable:
            raise InapplicableError(
                f"A is not dissipative: its Hermitian part may reach {self.dissipation.least:.4g}. "
                f"The shift that mends that multiplies the decay by exp("
                f"{self.span.shift * self.span.time:.4g}), which is beyond what double precision "
                f"can cost. {self._remedy()}"
            )
        return self.operator.encodings()

    @property
    def is_affordable(self) -> bool:
        """Whether the decay, with the price of the shift, is within the limit."""
        assert self.bounds.xi_range is not None
        return self.bounds.inverse_norm <= MAX_DECAY * min(self.bounds.xi_range[0], 1)

    def preparation(self) -> "Routine":
        from duhamel.bloqs.algorithms.transport import PrepareEither

        sizes = self.bounds.dimension, self.bounds.n_qubits
        first, *second = (
            vector.circuit(*sizes) if self.runnable else self.operator.preparation()
            for vector in self.vectors
            if vector
        )
        return PrepareEither(first, *second) if second else first

    def arrays(self) -> tuple[sp.csr_array, NDArray | None] | None:
        return self.operator.arrays() if self.system is None else self.system.unpadded()

    def measured(self, matrix: Any, rhs: NDArray | None) -> LinearSystem:
        """The `matrix` is the operator's, and so holds the shift."""
        shift = self.span.shift * sp.eye_array(self.bounds.dimension)
        return self.system or self._evolved(sp.csr_array(matrix) - shift)

    @property
    def rhs_norm(self) -> float:
        pairs = zip(self.vectors, (1, self.span.time), strict=True)
        return self.operator.rhs_norm * sum(vector.size * t for vector, t in pairs if vector)

    def as_least_squares(self, threshold: float | None) -> Self:
        raise DuhamelError("--least-squares does not apply with --time. Leave it out.")

    @functools.cached_property
    def searched(self) -> Self:
        span = self.span._replace(searched=True)
        return replace(self, bounds=replace(self.bounds, evolution=span))

    def as_definite(self) -> Self:
        assert self.bounds.xi_range is not None
        operator, price = self.operator.as_definite(), self.bounds.inverse_norm
        # The functions of A that act on b have no room for a shift, which thus counts as an error.
        source = self.span.source
        error = source and (price - 1) * (1 + (1 - source) / self.bounds.xi_range[0])
        if error > _ROUNDING_SHIFT:
            raise InapplicableError(
                "With a source, --reformulate definite needs an A that is semidefinite without a "
                "shift. Leave it out."
            )
        bounds = replace(self.bounds, input_error=self.bounds.input_error + error)
        notes = (*self.notes, *operator.notes[len(self.operator.notes) :])
        changed = replace(self, operator=operator, bounds=bounds, notes=notes)
        return changed._made_definite("semidefinite", root="alpha T")

    def may_be_definite(self, *, quickly: bool) -> bool:
        return self.operator.may_be_definite(quickly=quickly)

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        operator = self.operator
        solve = None if self.motion.rate is None else operator.classical(readout, accuracy)
        sizes = self.bounds.dimension, operator.entry_count
        return stepping_cost(self.motion, self.span.time, *sizes, solve, accuracy)

    def _evolved(self, matrix: Any) -> EvolvedSystem:
        time, size = self.span.time, self.bounds.dimension
        how = size, self.bounds.n_qubits, self.operator.rhs_norm
        rows = [vector.entries(*how) if vector else np.zeros(size) for vector in self.vectors]
        rhs = np.array([rows[0], time * rows[1]])
        return EvolvedSystem.of(sp.csr_array(matrix) * time, rhs, self.span.shift * time)

    @property
    def dissipation_note(self) -> str:
        shift, evidence = self.span.shift, self.dissipation.evidence
        if not evidence:
            return "The Hermitian part of A is taken on trust to be positive semidefinite."
        if shift == 0:
            return f"The Hermitian part of A is positive semidefinite, as {evidence} show."
        if shift * self.span.time < _ROUNDING_SHIFT:
            return (
                f"The Hermitian part of A is within {shift:.1e} of semidefinite, as {evidence} "
                "show. A shift covers that."
            )
        return (
            f"The Hermitian part of A is no lower than {-shift:.4g}, as {evidence} show. A shift "
            "makes it semidefinite, and its price is counted."
        )

    def _remedy(self) -> str:
        return "Shorten --time."


@dataclass(frozen=True, eq=False, kw_only=True)
class AwaitingTime(Kind):
    """An A that can evolve in time, but was not measured for A x = b. `reason` says why not."""

    reason: str

    @classmethod
    def of(cls, dimension: int, reason: str = "With steady=False, a problem needs a time.") -> Self:
        sizes = {"dimension": dimension, "n_qubits": qubits_for(dimension)}
        return cls(bounds=Bounds(**sizes, hermitian=False, inverse_norm=1), reason=reason)  # type: ignore[arg-type]

    def encodings(self) -> Encodings:
        raise DuhamelError(self.reason)


def check_size(xi: float, span: Span) -> None:
    """Refuse a u(T) that has grown or decayed too far."""
    if xi < 1 / MAX_DECAY:
        remedy = "Shorten --time" + (
            ", or leave it out for the steady state" if span.source else ""
        )
        raise DuhamelError(
            f"u(T) has decayed by a factor over {MAX_DECAY:g}, which is below what double "
            f"precision can cost. {remedy}."
        )
    if not xi < MAX_DECAY:
        raise DuhamelError(
            "u(T) grows beyond what double precision can cost. Shorten --time, and check the sign "
            "of A, which --negate changes."
        )
