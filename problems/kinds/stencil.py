"""Finite differences on grids too large to store."""

import math
from dataclasses import dataclass, replace
from numbers import Number
from typing import Self

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.evolution.propagation import Dissipation
from duhamel.model.planning.bounds import Bounds
from duhamel.model.readouts.question import Question
from duhamel.problems.classical import grids
from duhamel.problems.classical.krylov import ClassicalCost
from duhamel.problems.classical.stepping import Motion
from duhamel.problems.evolution.kind import MOST_DOUBT, Decay, Evolving, check_size
from duhamel.problems.evolution.start import Start
from duhamel.problems.kind import Kind, not_hermitian
from duhamel.problems.kinds.stencil_bounds import Stencil
from duhamel.problems.pde.coarse import spread

#: The finest line that stands for an axis in an evolution has 2^this points.
_LINE_BITS = 8
#: Gauss's rule on each halving of the time, and its error.
_GAUSS_POINTS, _QUADRATURE_ERROR = 6, 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class FiniteDifferences(Kind):
    """The system of a `Stencil`, encoded by arithmetic."""

    grid: Stencil

    @classmethod
    def on_grid(cls, dim: int, bits: int, peclet: float = 0.0) -> Self:
        """Poisson's equation on 2^bits points an axis, with any convection along the diagonal."""
        grid = Stencil(dim, bits, peclet)
        bounds = Bounds(
            dimension=grid.points**grid.dim,
            n_qubits=grid.bits * grid.dim,
            hermitian=grid.hermitian,
            inverse_norm=grid.inverse_norm,
            xi_range=grid.xi_range,
            condition_number=grid.norm * grid.inverse_norm,
        )
        return cls(bounds=bounds, notes=grid.notes, grid=grid)

    def encodings(self) -> Encodings:
        from duhamel.bloqs.encodings.definite import EdgeEncoding
        from duhamel.bloqs.encodings.dyadic import AXES, DyadicStencil, DyadicSteps
        from duhamel.bloqs.encodings.stencil import MeanOfSteps, StencilEncoding

        grid = self.grid
        steps = MeanOfSteps(grid.dim, grid.bits, grid.cell_peclet)
        if self.bounds.definite:
            return {"stencil": EncodingSource(lambda: EdgeEncoding(steps, 0.0, 4.0 * grid.dim))}
        found = {"stencil": EncodingSource(lambda: StencilEncoding(steps))}
        if grid.dim == AXES:
            drawn = DyadicSteps(grid.dim, grid.bits, grid.cell_peclet)
            found["dyadic"] = EncodingSource(lambda: DyadicStencil(drawn))
        return found

    def arrays(self) -> tuple[sp.csr_array, None]:
        return self.grid.matrix(), None

    def answer_size(self, question: Question) -> tuple[float, float] | None:
        if question.kind not in ("mean", "entry"):
            return None
        least, most = self.grid.xi_range
        low, high = self.grid.value_range(question.number if question.kind == "entry" else None)
        root = 2 ** (-self.bounds.n_qubits / 2) if question.kind == "entry" else 1
        return low / most * root, min(high / least * root, 1)

    def as_definite(self) -> Self:
        if not self.grid.hermitian:
            raise not_hermitian()
        return self._made_definite("known to be positive definite from its spectrum")

    def may_be_definite(self, *, quickly: bool) -> bool:
        return self.grid.hermitian

    def evolving(self, start: Start) -> Kind:
        """A is the example's own, h² times the differential operator."""
        start.refuse_negate("an example")
        grid, speed = self.grid, self.grid.dim * self.grid.cell_peclet
        direct = grids.transform_cost(grid, self.bounds.dimension) if grid.hermitian else None
        motion = Motion(grid.norm, speed, 2 * math.pi * speed / grid.points, direct=direct)
        kind = Evolving.of(self, start, Dissipation(grid.coercivity, "its eigenvalues"), motion)
        note = f"{grid.description}. A is h² times the operator, so the equation's time is h² T."
        kind = replace(kind, notes=(note, *kind.notes))
        if kind.has_wide_bloq:
            return kind.with_decay(None, start.decay)
        if not all(isinstance(vector.value, Number) for vector in kind.vectors if vector):
            return kind.written_out(grid.matrix(), start.decay)
        initial, source = (vector.value if vector else 0 for vector in kind.vectors)
        bits = min(grid.bits, _LINE_BITS)
        xi = _separable_xi(grid, bits, start.time, initial, source)
        check_size(xi, kind.span)
        found: Decay | None = Decay(xi, _QUADRATURE_ERROR, "computed classically")
        if bits < grid.bits:
            change = abs(_separable_xi(grid, bits - 1, start.time, initial, source) / xi - 1)
            found = Decay.from_coarse_grids(xi, spread(change)) if change < MOST_DOUBT else None
        return kind.with_decay(found, start.decay)

    @property
    def entry_count(self) -> int:
        return (2 * self.grid.dim + 1) * self.bounds.dimension

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        grid = self.grid
        if readout in grids.COARSE_READOUTS:
            grid = grids.coarsest(grid, readout, accuracy)
        order = 2 if grid.hermitian else 1
        unknowns, row = grid.points**grid.dim, 2 * grid.dim + 1
        cost = grids.grid_cost(grid, unknowns, accuracy, row=row, order=order)
        if grid != self.grid:
            coarse = f"{cost.method} on a coarse grid of {grid.points:,} points an axis"
            return cost._replace(method=coarse)
        whole = readout not in grids.COARSE_READOUTS
        if whole and grids.coarsest(grid, "mean", grids.QUOTED_ACCURACY) != grid:
            remark = "A coarse grid gives a norm or a mean of this smooth x for far less."
            return cost._replace(remark=remark)
        return cost


def _separable_xi(grid: Stencil, bits: int, time: float, initial: float, source: float) -> float:
    """For constant u(0) and b. exp(-As) 1 is a product over the axes of that on one line."""
    line = Stencil(1, bits, grid.peclet)
    generator = line.matrix().toarray() * (time * ((line.points + 1) / (grid.points + 1)) ** 2)
    states, weights = [scipy.linalg.expm(-generator).sum(axis=1)], [initial]
    halvings = math.ceil(math.log2(1 + grid.dim * generator.max())) + 24
    nodes = zip(*np.polynomial.legendre.leggauss(_GAUSS_POINTS), strict=True) if source else ()
    for node, weight in nodes:
        for level in range(-halvings, 0):
            # Squaring loses nothing once the exponent has a norm near 1.
            if level <= 24 - halvings:
                flow = scipy.linalg.expm(-generator * 2.0**level * (3 + node) / 2)
            else:
                flow = flow @ flow
            states.append(flow.sum(axis=1))
            weights.append(source * time * 2.0**level * weight / 2)
    # Each is a mean over the whole axis, whose two ends hold zeros.
    products = np.array(states) @ np.array(states).T / (line.points + 1) * (1 + 1 / grid.points)
    square = weights @ products**grid.dim @ weights
    return math.sqrt(max(square, 0)) / (abs(initial) + time * abs(source))
