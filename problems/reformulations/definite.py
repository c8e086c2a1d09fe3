"""`--reformulate definite`: encode I - 2A / alpha, which a degree of sqrt(kappa) inverts.

This file only establishes that A is definite. bloqs/encodings/definite.py builds the encoding.
"""

from dataclasses import replace

import numpy as np

from duhamel.model.errors import InapplicableError
from duhamel.model.linalg.definiteness import discs, has_cholesky_factor, nearly_dominant
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.descriptions import Reformulation
from duhamel.problems.kinds.stencil import Stencil
from duhamel.problems.problem import BlackBoxes, Problem, UserBloqs
from duhamel.problems.reformulations.form import (
    QUICK_ENTRIES,
    QUICK_ROWS,
    Form,
    after,
    check_invertible,
    invertible,
    remembered,
    stored,
    with_system,
)

#: A matrix that is not nearly dominant is factorised and encoded densely, up to this size.
DENSE_ROWS = 4096
_ON_TRUST = (
    "U_A is taken on trust to have the block I - 2A / alpha, for a positive definite A. The bounds "
    "and xi are those of that A."
)
_OTHERWISE = "Use --reformulate best, which takes only what applies."


def promising(form: Form) -> bool:
    """Whether definiteness can be settled without a large factorisation."""
    system = form.problem.operator
    if not isinstance(system, LinearSystem):
        return isinstance(system, Stencil)
    if not invertible(form.problem) or not system.hermitian or _sign(system) == 0:
        return False
    if system.dimension <= QUICK_ROWS:
        return True
    return system.matrix.nnz <= QUICK_ENTRIES and nearly_dominant(_positive(system))


def definite_forms(form: Form) -> list[Form]:
    """The one form, if A is definite or the user says that their own oracle is of this kind."""
    problem, settings = form
    if isinstance(problem.operator, BlackBoxes | UserBloqs) and settings.reformulate != "definite":
        raise InapplicableError("Only its user can say that an oracle is of the definite kind.")
    return [Form(_definite(problem, form.tolerates(problem.symmetrisation_error)), settings)]


@remembered
def _definite(given: Problem, symmetrised: bool) -> Problem:
    problem = given if symmetrised else given.accurate_to(0)
    operator = problem.operator
    check_invertible(problem, "definite")
    # A user's unitary need not be Hermitian for its block to be.
    if not problem.hermitian and not isinstance(operator, UserBloqs):
        scaled = " once it is scaled, as it must be" if problem.reformulation else ""
        why = " to within this eps" if given.hermitian else scaled
        raise InapplicableError(
            f"--reformulate definite needs a Hermitian matrix, and this one is not{why}. "
            + _OTHERWISE
        )
    if isinstance(operator, BlackBoxes | UserBloqs):
        problem = replace(problem, notes=(*problem.notes, _ON_TRUST))
        how = Reformulation("definite", "taken to be positive definite, on trust")
    elif isinstance(operator, Stencil):
        how = Reformulation("definite", "known to be positive definite from its spectrum")
    else:
        system = stored(problem, "definite")
        how, positive = _proof(system), _positive(system)
        problem = replace(with_system(problem, positive), notes=problem.notes)
    how = replace(how, description=f"{how.description}, and encoded for a cost in sqrt(kappa)")
    return replace(
        problem,
        definite=True,
        reformulation=after(problem.reformulation, how),
        original=given.original or given,
    )


def _proof(system: LinearSystem) -> Reformulation:
    if (sign := _sign(system)) == 0:
        raise InapplicableError(
            f"The matrix is not definite: its diagonal is not all of one sign. {_OTHERWISE}"
        )
    proved = "proved positive definite" if sign > 0 else "negated with b, proved positive definite"
    positive, size = _positive(system), system.dimension
    found = discs(positive)
    if nearly_dominant(positive):
        nearly = "near " if found.bottom < -found.rounding else ""
        description = f"{proved} by {nearly}diagonal dominance"
        if not system.certified and found.bottom <= found.rounding:
            description += ", given the bound on its inverse"
        return Reformulation("definite", description, None, found.operations)
    if size > DENSE_ROWS:
        raise InapplicableError(
            f"A matrix of over {DENSE_ROWS:,} rows has a definite encoding only if it is nearly "
            f"diagonally dominant. This one misses by {-found.bottom:.3g}, which is more than its "
            f"least eigenvalue may be, {1 / system.inverse_norm:.3g}. {_OTHERWISE}"
        )
    if not has_cholesky_factor(positive):
        raise InapplicableError(
            "The matrix is not definite, or is too near singular to prove it: Cholesky's method "
            f"breaks down. {_OTHERWISE}"
        )
    operations = found.operations + size**3 // 3
    return Reformulation("definite", f"{proved} by Cholesky's method", None, operations)


def _sign(system: LinearSystem) -> int:
    """The sign that all of the diagonal has, or 0."""
    diagonal = system.matrix.diagonal().real
    return int(np.all(diagonal > 0)) - int(np.all(diagonal < 0))


@remembered
def _positive(system: LinearSystem) -> LinearSystem:
    """Negating both sides leaves x, with its sign, as it is."""
    return system if _sign(system) > 0 else replace(system, matrix=-system.matrix, rhs=-system.rhs)
