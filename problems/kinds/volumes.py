"""A user's own equation in finite volumes, at any size."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.evolution.propagation import (
    DENSE_ROWS,
    Dissipation,
    EvolvedSystem,
    dissipation_of,
    hermitian_parts,
)
from duhamel.model.linalg.least_squares import IN_RANGE_CONSTANT, any_system
from duhamel.model.linalg.norms import EPS, SVD_ROWS
from duhamel.model.linalg.system import LeastSquares, LinearSystem
from duhamel.model.maths.box import index_bits, refined
from duhamel.model.maths.loads import Load
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.classical.krylov import ClassicalCost
from duhamel.problems.classical.stepping import Motion
from duhamel.problems.evolution.kind import ALL_ONES, NO_INVERSE, Decay, Evolving
from duhamel.problems.evolution.start import Start
from duhamel.problems.kind import USE_BEST, Kind
from duhamel.problems.kinds.matrix import StoredMatrix
from duhamel.problems.pde import coarse, scheme
from duhamel.problems.pde.classical import classical_cost
from duhamel.problems.pde.equation import Equation

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

#: A net source whose effect on x is bounded by this counts as rounding.
_NEGLIGIBLE = 1e-18


@dataclass(frozen=True, eq=False, kw_only=True)
class FiniteVolumes(Kind):
    """The system of an `Equation`, encoded by arithmetic and the tables of its fields.

    Attributes:
        system: The stored system, if the grid is small enough to be measured as one.
        seen: How u converges on coarse grids, if it does.
    """

    equation: Equation
    load: Load
    seen: coarse.Convergence | None = None

    @classmethod
    def of(cls, equation: Equation, inverse_norm: float | None, least_squares: bool) -> Self:
        if equation.singular and not least_squares:
            raise DuhamelError(
                "With no fixed face and no reaction, the equation is singular. Fix u on a face in "
                "boundary, give a reaction, or add --least-squares."
            )
        load = scheme.load(equation)
        if load.root_mean_square == 0:
            raise DuhamelError("The source cancels the boundary values, so u is 0. Change either.")
        bounds, notes = _bounds(equation), (_description(equation),)
        kind = cls(bounds=bounds, notes=notes, equation=equation, load=load)
        measure = kind._measured if equation.dimension <= SVD_ROWS else kind._bounded
        return measure(inverse_norm)

    def encodings(self) -> Encodings:
        from duhamel.bloqs.encodings.volumes import definite_volume_encoding, volume_encoding

        terms = self.equation.axes, self.equation.diffusion, self.equation.reaction
        if self.bounds.definite:
            least = 1 / self.bounds.inverse_norm
            return {"stencil": EncodingSource(lambda: definite_volume_encoding(*terms, least))}
        return {"stencil": EncodingSource(lambda: volume_encoding(*terms))}

    def preparation(self) -> "Routine":
        from duhamel.bloqs.encodings.fields import prepare_field

        return prepare_field(self.load)

    def arrays(self) -> tuple[sp.csr_array, NDArray]:
        return scheme.matrix(self.equation), self.load.vector()

    @property
    def rhs_norm(self) -> float:
        return self.load.root_mean_square * math.sqrt(self.equation.dimension)

    def as_definite(self) -> Self:
        if not self.may_be_definite(quickly=False):
            raise InapplicableError(
                "--reformulate definite needs no velocity, and a reaction that is real and not "
                f"negative. {USE_BEST}"
            )
        return self._made_definite("known to be positive definite from its coefficients")

    def may_be_definite(self, *, quickly: bool) -> bool:
        equation = self.equation
        return equation.hermitian and equation.reaction.min() >= 0 and self.invertible

    @property
    def entry_count(self) -> int:
        return (2 * len(self.equation.axes) + 1) * self.equation.dimension

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        return classical_cost(self.equation, self.seen, readout, accuracy)

    def _measured(self, inverse_norm: float | None) -> Self:
        """A small system, with the bounds of its stored matrix."""
        options: dict[str, Any] = {"symmetrise": False, "inverse_norm": inverse_norm}
        if self.equation.singular:
            system = any_system(*self.arrays(), threshold=None, **options)
        else:
            system = LinearSystem.from_arrays(*self.arrays(), **options)
        stored, own = StoredMatrix.of(system), self.bounds
        bounds = replace(
            stored.bounds, hermitian=own.hermitian, axes=own.axes, n_qubits=own.n_qubits
        )
        notes, squares = (*self.notes, *stored.notes), stored.least_squares
        return replace(self, bounds=bounds, notes=notes, least_squares=squares, system=system)

    def _bounded(self, supplied: float | None) -> Self:
        """A large system, with bounds from its coefficients and from coarse grids."""
        inverse_norm, inverse_note = _inverse_norm(self.equation, supplied)
        condition_number = _norm(self.equation) * inverse_norm
        bounds = replace(self.bounds, inverse_norm=inverse_norm, condition_number=condition_number)
        if (seen := coarse.convergence(self.equation)) is not None:
            xi = seen.root_mean_square / self.load.root_mean_square
            spread = coarse.spread(seen.difference)
            if xi / spread > inverse_norm and supplied is not None:
                raise DuhamelError(
                    f"--inverse-norm {supplied:g} is not an upper bound: ||x|| / ||b|| is about "
                    f"{xi:.3g}. Raise it, or leave it out."
                )
            xi_range = min(xi, inverse_norm) / spread, min(xi * spread, inverse_norm)
            bounds = replace(bounds, xi_range=xi_range)
            note = (
                f"xi is estimated from coarse grids, within a factor {spread:.3g}, and not proved."
            )
        else:
            bounds = replace(bounds, search_for_xi=True)
            note = "No coarse grid gives xi, so it is searched for unless --xi gives it."
        kind = replace(self, bounds=bounds, notes=(*self.notes, inverse_note, note), seen=seen)
        return kind._singular() if self.equation.singular else kind

    def _singular(self) -> Self:
        """The range of A is the vectors of mean 0, so the residual is the mean of the source."""
        source, size, bounds = self.equation.source, self.equation.dimension, self.bounds
        residual = abs(math.fsum(source.flat)) / source.size / self.load.root_mean_square
        if residual > 1 - 8 * EPS:
            raise DuhamelError(
                "The source is constant and cannot leave the box, so x = 0. Vary it."
            )
        least_xi = bounds.xi_range[0] if bounds.xi_range else 1 / _norm(self.equation)
        effect = IN_RANGE_CONSTANT * (residual * bounds.inverse_norm / least_xi) ** 2
        if effect <= _NEGLIGIBLE:
            bounds = replace(bounds, consistent=True, input_error=effect)
        else:
            bounds = replace(bounds, consistent=False, least_xi=math.sqrt(1 - residual**2))
        squares = LeastSquares(size, size, size - 1, None, residual, bounds.consistent)
        return replace(self, bounds=bounds, least_squares=squares)


def evolve_equation(keys: Mapping[str, Any], start: Start) -> Kind:
    """du/dt = div(a grad u) - v . grad u - c u + f. A u(0) or b of `start` replaces its key."""
    start.refuse_negate("a PDE")
    given = {"initial": start.initial, "source": start.source}
    equation = Equation.of({**keys, **{k: v for k, v in given.items() if v is not None}})
    if equation.scheme != "volumes":
        raise DuhamelError('--time needs scheme = "volumes". Change that, or leave --time out.')
    load, default = scheme.load(equation), tuple[str, ...]()
    if start.initial is None and "initial" not in keys and not load.root_mean_square:
        equation = replace(equation, initial=equation.initial + 1)
        default = (ALL_ONES,)
    start = replace(start, initial=Load(equation.cells, equation.initial), source=load)
    dissipation = _dissipation(equation)
    shifted = replace(equation, reaction=equation.reaction + dissipation.shift)
    ones = Load(equation.cells, np.ones([1] * len(equation.cells)))
    operator = FiniteVolumes(bounds=_bounds(equation), equation=shifted, load=ones)
    kind = Evolving.of(operator, start, dissipation, _motion(equation))
    kind = replace(kind, notes=(_description(equation), *default))
    if equation.dimension <= DENSE_ROWS:
        return kind.written_out(scheme.matrix(equation), start.decay)
    seen = coarse.convergence(equation, functools.partial(_state, time=start.time))
    if seen is None:
        return kind.with_decay(None, start.decay)
    size = kind.rhs_norm / math.sqrt(equation.dimension)
    found = Decay.from_coarse_grids(seen.root_mean_square / size, coarse.spread(seen.difference))
    return replace(kind, operator=replace(operator, seen=seen)).with_decay(found, start.decay)


def _dissipation(equation: Equation) -> Dissipation:
    """A flow into a wall takes half its rate from the cells there, and no flow takes more."""
    if equation.dimension <= DENSE_ROWS:
        return dissipation_of(hermitian_parts(scheme.matrix(equation))[0])
    walls = sum(abs(a.velocity) / (2 * a.step) for a in equation.axes if a.flows_into_a_wall)
    return Dissipation(coarse.least_diffusion_and_reaction(equation) - walls, "its coefficients")


def _motion(equation: Equation) -> Motion:
    turning = float(abs(equation.reaction.imag).max())
    cells = sum(abs(axis.velocity) / axis.step for axis in equation.axes)
    crossings = sum(abs(axis.velocity) / axis.length for axis in equation.axes)
    return Motion(_norm(equation), cells + turning, 2 * math.pi * crossings + turning)


def _state(equation: Equation, time: float) -> NDArray:
    rows = refined(equation.initial, equation.cells).ravel(), time * scheme.load(equation).vector()
    system = EvolvedSystem.of(sp.csr_array(scheme.matrix(equation) * time), np.array(rows), 0)
    known = system.xi_error < 0.01 or system.xi == 0
    return (system.state * (1 if known else math.nan)).reshape(equation.cells)


def _bounds(equation: Equation) -> Bounds:
    """All that is known before the inverse is bounded."""
    return Bounds(
        dimension=equation.dimension,
        axes=equation.cells,
        n_qubits=sum(map(index_bits, equation.cells)),
        hermitian=equation.hermitian,
        inverse_norm=NO_INVERSE,
        real=not np.iscomplexobj(equation.reaction),
    )


def _description(equation: Equation) -> str:
    cells = " x ".join(f"{count:,}" for count in equation.cells)
    return (
        f"Cell-centred finite volumes on {cells} cells. The error of that discretisation is left "
        "out."
    )


def _inverse_norm(equation: Equation, supplied: float | None) -> tuple[float, str]:
    if supplied is not None:
        return supplied, "The bound on the inverse is taken on trust."
    if (least := coarse.coercivity(equation)) is not None:
        return 1 / least.value, f"The bound on the inverse is proved, from {least.source}."
    cause = "the reaction may cancel the diffusion, and has no imaginary part of one sign"
    if any(axis.flows_into_a_wall for axis in equation.axes):
        cause = "the velocity points at a face with no flux"
    elif equation.has_flow:
        cause = "there is a velocity, and the real part of the reaction may cancel the diffusion"
    raise DuhamelError(
        f"No bound on ||A^-1|| is known for this equation, since {cause}. Give one with "
        f"--inverse-norm, or use at most {SVD_ROWS:,} cells."
    )


def _norm(equation: Equation) -> float:
    """An upper bound on ||A||, from its row and column sums."""
    largest = float(equation.diffusion.max())
    rows = (4 * largest / a.step**2 + 2 * abs(a.velocity) / a.step for a in equation.axes)
    return sum(rows) + float(abs(equation.reaction).max())
