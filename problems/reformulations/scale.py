"""`--reformulate scale`: solve R A C y = R b, where R and C are positive and diagonal.

Scaling rows leaves x as it is. Scaling columns makes x = C y, which suits an overlap c†x = (C c)†y.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse import csgraph

from duhamel.model.errors import DuhamelError, InapplicableError, SingularError
from duhamel.model.linalg.equilibration import (
    EVEN,
    ScaledSystem,
    Scaling,
    scale_both,
    scale_rows,
    scale_to_largest,
    scaled_system,
)
from duhamel.model.linalg.system import XI_TOLERANCE, LinearSystem
from duhamel.model.planning.request import MAX_KAPPA
from duhamel.problems.problem import Problem
from duhamel.problems.reformulations.form import (
    QUICK_ENTRIES,
    QUICK_ROWS,
    Form,
    invertible,
    remembered,
    stored,
    with_system,
)

Way = Callable[[sp.csr_array], Scaling]

#: The arithmetic of a banded factorisation that takes about a tenth of a second.
_QUICK_OPERATIONS = 2e8
_BOTH_NORMS = (
    "Columns are scaled, so the solver finds y, where x = C y. The xi that it is told is that of "
    "y. It is also told a lower bound on ||x|| / ||y||, short by at most the square of xi's factor."
)
_ONE_NORM = (
    "Columns are scaled, so the solver finds y, where x = C y. It knows no more of the norm of y "
    "than follows from that of x."
)


def is_scaled(problem: Problem) -> bool:
    return isinstance(problem.operator, ScaledSystem)


def promising(form: Form) -> bool:
    """Whether the condition number may halve, and is quick to measure again."""
    system = form.problem.operator
    if not isinstance(system, LinearSystem) or not invertible(form.problem):
        return False
    if system.dimension > QUICK_ROWS and not _narrow(system.matrix):
        return False
    ways = (scale_rows, scale_both) if form.settings.question.is_overlap else (scale_rows,)
    return any(way(system.matrix).spread >= EVEN for way in ways)


def _narrow(matrix: sp.csr_array) -> bool:
    """Whether some order of the rows gives a band that is quick to factorise."""
    if matrix.nnz > QUICK_ENTRIES:
        return False
    places, entries = np.argsort(csgraph.reverse_cuthill_mckee(matrix)), matrix.tocoo()
    width = int(abs(places[entries.row] - places[entries.col]).max())
    return matrix.shape[0] * width**2 <= _QUICK_OPERATIONS


def scaled_forms(form: Form) -> list[Form]:
    """The system with its rows scaled, then with its columns too if the read-out allows."""
    found, refusals = [], []
    ways: list[Way] = [scale_rows, *[scale_to_largest] * _repeats_values(form.problem)]
    for way in [*ways, *[scale_both] * form.settings.question.is_overlap]:
        try:
            found.append(_form(form, way))
        except DuhamelError as refusal:
            refusals.append(refusal)
    if found:
        return found
    if isinstance(refusals[-1], SingularError) and is_scaled(form.problem):
        raise InapplicableError(
            "The matrix is singular to double precision unless its columns are scaled, which "
            "changes x. Use --readout mean, entry or overlap, or change the units of the unknowns."
        )
    raise refusals[-1]


@remembered
def _repeats_values(problem: Problem) -> bool:
    """Whether dividing rows by their largest entry leaves fewer values, and fewer than rows.

    Such a matrix can have a far cheaper encoding than it has with rows of unit length.
    """
    matrix, _ = _as_given(problem)
    unit, largest = (
        len(np.unique(abs(way(matrix).applied(matrix).data)))
        for way in (scale_rows, scale_to_largest)
    )
    return largest < min(unit, matrix.shape[0])


def _form(form: Form, way: Way) -> Form:
    problem, settings = _scaled(form.problem, way, False), form.settings
    if not form.tolerates(problem.symmetrisation_error):
        problem = _scaled(form.problem, way, True)
    system = problem.operator
    assert isinstance(system, ScaledSystem)
    # xi is a norm over that of b, and b has been scaled.
    unit = float(scipy.linalg.norm(system.given[1])) / problem.rhs_norm
    weights = system.scaling.columns
    least, most = (1.0, 1.0) if weights is None else (float(weights.min()), float(weights.max()))
    if isinstance(settings.xi, float):
        _check_xi(settings.xi, settings.factor, _given_xi(form.problem, problem, unit))
        factor = settings.factor * math.sqrt(most / least)
        if factor > MAX_KAPPA:
            raise InapplicableError("With the columns scaled, xi says nothing of the new unknowns.")
        xi = settings.xi * unit / (math.sqrt(least) * math.sqrt(most))
        settings = replace(settings, xi=xi, xi_factor=factor)
    if weights is None:
        return Form(problem, settings)
    ratio = least
    if settings.xi is None:
        # The least ||x|| that the solver is told, over the largest ||y||.
        assert problem.xi_range is not None
        told = _given_xi(form.problem, problem, unit)[0] * unit / problem.xi_range[1]
        ratio = max(least, told / settings.factor**2)
    question = settings.question.on_scaled(weights, ratio)
    noted = _noted(problem, _BOTH_NORMS if settings.xi is None else _ONE_NORM)
    return Form(noted, replace(settings, readout=question))


@remembered
def _scaled(problem: Problem, way: Way, exact: bool) -> Problem:
    known = problem.operator
    if isinstance(known, ScaledSystem) and not exact:
        measured = scale_rows if known.scaling.columns is None else scale_both
        if way is measured:
            return problem
    matrix, rhs = _as_given(problem)
    system = scaled_system(matrix, rhs, way(matrix), exact=exact)
    return replace(with_system(problem, system), reformulation=system.reformulation)


@remembered
def _noted(problem: Problem, note: str) -> Problem:
    return replace(problem, notes=(*problem.notes, note))


def _as_given(problem: Problem) -> tuple[sp.csr_array, NDArray]:
    """The user's own A and b, from before any scaling or symmetrising."""
    if isinstance(problem.operator, ScaledSystem):
        return problem.operator.given
    system = stored(problem.accurate_to(0), "scale")
    return system.matrix, system.rhs


@remembered
def _given_xi(given: Problem, scaled: Problem, unit: float) -> tuple[float, float]:
    """Bounds on ||x|| / ||b|| for the user's own system."""
    if not is_scaled(given) and given.xi_range is not None:
        return given.xi_range
    system = scaled.operator
    assert isinstance(system, ScaledSystem) and scaled.xi_range is not None
    (low, high), weights = scaled.xi_range, system.scaling.columns
    if weights is None:
        return low / unit, high / unit
    size = float(scipy.linalg.norm(weights * system.solve())) / scaled.rhs_norm
    error = system.xi_error * high * float(weights.max())
    return max(size - error, low * float(weights.min())) / unit, (size + error) / unit


def _check_xi(xi: float, factor: float, known: tuple[float, float]) -> None:
    """Refuse a wrong xi in the user's own units, before it is converted."""
    least, most = known
    if xi / factor > most * (1 + XI_TOLERANCE) or xi * factor < least / (1 + XI_TOLERANCE):
        raise DuhamelError(
            f"xi = {xi:g} is not within a factor {factor:g} of the solution norm of the system as "
            f"given, which is {math.sqrt(least) * math.sqrt(most):.4g}. Correct xi, or raise "
            "xi_factor."
        )
