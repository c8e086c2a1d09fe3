"""A variable diffusion in multilevel finite elements. docs/derivations/pde.md has it."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.errors import DuhamelError
from duhamel.model.maths.box import index_bits, refined
from duhamel.problems.classical.krylov import ClassicalCost
from duhamel.problems.kinds.elements import MAX_LEVELS, FiniteElements
from duhamel.problems.pde import coarse
from duhamel.problems.pde.classical import classical_cost
from duhamel.problems.pde.equation import Equation


@dataclass(frozen=True, eq=False, kw_only=True)
class Multilevel(FiniteElements):
    """C_F^T √a x = F^T r. Then x is √a times the gradient of u, and ||x||² the integral of f u."""

    equation: Equation

    @classmethod
    def of(cls, equation: Equation, inverse_norm: float | None) -> Self:
        _check(equation)
        plain = FiniteElements.on_grid(len(equation.axes), index_bits(equation.cells[0]))
        least, most = math.sqrt(equation.diffusion.min()), math.sqrt(equation.diffusion.max())
        low, high = plain.grid.xi_range
        bounds = replace(
            plain.bounds,
            inverse_norm=inverse_norm or plain.bounds.inverse_norm / least,
            xi_range=(low / most, high / least),
        )
        notes = (
            f"Q1 elements on {equation.cells[0]:,} cells an axis, with the BPX preconditioner in "
            "factored form. The error of that discretisation is left out.",
            "x is √a times the gradient of u, and its squared norm is the integral of f u. So the "
            "integral has twice the relative error of the norm.",
            "The range of xi is proved. The bound on the pseudo-inverse is "
            f"{'taken on trust' if inverse_norm else 'too'}.",
        )
        known = {"least_squares": plain.least_squares, "grid": plain.grid}
        source = float(equation.source.item())
        return cls(bounds=bounds, notes=notes, equation=equation, source=source, **known)  # type: ignore[arg-type]

    def encodings(self) -> Encodings:
        from duhamel.bloqs.encodings.elements import weighted_elements

        weights = np.sqrt(self.equation.diffusion)
        return {"elements": EncodingSource(lambda: weighted_elements(self.grid, weights))}

    def arrays(self) -> tuple[sp.csr_array, NDArray]:
        # A column is a component, and then for each axis a cell and one of two functions.
        each = refined(np.sqrt(self.equation.diffusion), [2 * n for n in self.equation.cells])
        weights = sp.diags_array(np.tile(each.ravel(), self.grid.dim))
        return sp.csr_array(self.grid.matrix() @ weights), self.source * self.grid.rhs()

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        """Finite volumes give the same integral, and only that is taken from a coarse grid."""
        asked = "norm" if readout == "norm" else "vector"
        return classical_cost(self.equation, self._seen, asked, 2 * accuracy)

    @functools.cached_property
    def _seen(self) -> coarse.Convergence | None:
        return coarse.convergence(self.equation)


def _check(equation: Equation) -> None:
    cells = equation.cells[0]
    needs = {
        f"cells that are the same power of two on each axis, up to 2^{MAX_LEVELS}": (
            set(equation.cells) == {cells} and cells.bit_count() == 1 and cells <= 2**MAX_LEVELS
        ),
        "a length of 1": all(axis.length == 1 for axis in equation.axes),
        "a boundary of 0 on every face": all(axis.faces == (0, 0) for axis in equation.axes),
        "a constant source": equation.source.size == 1,
        "no velocity": not equation.has_flow,
        "no reaction": not equation.reaction.any(),
    }
    for need, met in needs.items():
        if not met:
            raise DuhamelError(
                f'scheme = "multilevel" needs {need}. Change that, or use "volumes".'
            )
