"""`--reformulate scale`: solve R A C y = R b, where R and C are positive and diagonal.

Scaling rows leaves x as it is. Scaling columns makes x = C y, which suits an overlap c†x = (C c)†y.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError, InapplicableError, SingularError, attempted
from duhamel.model.linalg.equilibration import (
    EVEN,
    Scaling,
    invertible_if_scaled,
    scale_both,
    scale_rows,
    scale_to_largest,
    scaled_system,
)
from duhamel.model.linalg.inverse import band_order
from duhamel.model.linalg.system import XI_TOLERANCE
from duhamel.model.planning.request import MAX_KAPPA
from duhamel.problems.answers import least_eps
from duhamel.problems.kind import Kind, needs_entries
from duhamel.problems.kinds.matrix import TIDYING_SHARE, Arrays, StoredMatrix
from duhamel.problems.reformulations.definite import QUICK_ENTRIES, QUICK_ROWS
from duhamel.problems.reformulations.form import Form, check_invertible

ScalingRule = Callable[[sp.csr_array], Scaling]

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


def scaled_forms(form: Form) -> list[Form]:
    """The system with its rows scaled, then with its columns too if the read-out allows."""
    rules: list[ScalingRule] = [scale_rows]
    if _repeats_values(form.kind):
        rules.append(scale_to_largest)
    if form.settings.question.is_overlap:
        rules.append(scale_both)
    try:
        return attempted(lambda rule: _form(form, rule), rules)
    except SingularError:
        if form.kind.reformulation is None:
            raise
        raise InapplicableError(
            "The matrix is singular to double precision unless its columns are scaled, which "
            "changes x. Use --readout mean, entry or overlap, or change the units of the unknowns."
        ) from None


def worth_trying(form: Form, quickly: bool) -> bool:
    """Whether it applies, and if `quickly` whether it is also quick and may halve kappa."""
    if not form.kind.invertible or (arrays := form.kind.stored_arrays()) is None:
        return False
    if not quickly:
        return True
    matrix = arrays[0]
    if matrix.shape[0] > QUICK_ROWS and not _narrow(matrix):
        return False
    rules = (scale_rows, scale_both) if form.settings.question.is_overlap else (scale_rows,)
    return any(rule(matrix).spread >= EVEN for rule in rules)


def scaling_remedy(kind: Kind) -> str:
    """A sentence to end a refusal of too large a kappa, if scaling would help, and otherwise ""."""
    arrays = kind.stored_arrays() if kind.invertible and kind.reformulation is None else None
    scaled, before = arrays and invertible_if_scaled(*arrays), kind.bounds.condition_number or 0
    return scaled.advice() if scaled and EVEN * scaled.system.condition_number < before else ""


def _narrow(matrix: sp.csr_array) -> bool:
    """Whether some order of the rows gives a band that is quick to factorise."""
    few = matrix.nnz <= QUICK_ENTRIES
    return few and matrix.shape[0] * int(band_order(matrix)[1].max()) ** 2 <= _QUICK_OPERATIONS


@functools.lru_cache(maxsize=8)
def _repeats_values(kind: Kind) -> bool:
    """Whether dividing rows by their largest entry leaves fewer values, and fewer than rows.

    Such a matrix can have a far cheaper encoding than it has with rows of unit length.
    """
    matrix, _ = _arrays(kind)
    unit, largest = (
        len(np.unique(abs(rule(matrix).applied(matrix).data)))
        for rule in (scale_rows, scale_to_largest)
    )
    return largest < min(unit, matrix.shape[0])


def _form(form: Form, rule: ScalingRule) -> Form:
    """The scaled system, with xi and the question converted to its units."""
    given, settings = form
    scaled = _scaled(given, rule, exact=False)
    if scaled.system.symmetrisation_error > TIDYING_SHARE * least_eps(given, settings):
        scaled = _scaled(given, rule, exact=True)
    assert scaled.scaling is not None and scaled.bounds.xi_range is not None
    # xi is a norm over that of b, and b has been scaled.
    unit = float(scipy.linalg.norm(_arrays(given)[1]) / scipy.linalg.norm(scaled.system.rhs))
    weights = scaled.scaling.columns
    least, most = (1.0, 1.0) if weights is None else (float(weights.min()), float(weights.max()))
    if isinstance(settings.xi, float):
        _check_xi(settings.xi, settings.factor, _given_xi(given, scaled, unit))
        factor = settings.factor * math.sqrt(most / least)
        if factor > MAX_KAPPA:
            raise InapplicableError("With the columns scaled, xi says nothing of the new unknowns.")
        xi = settings.xi * unit / (math.sqrt(least) * math.sqrt(most))
        settings = replace(settings, xi=xi, xi_factor=factor)
    if weights is None:
        return Form(scaled, settings)
    ratio = least
    if settings.xi is None:
        # The least ||x|| that the solver is told, over the largest ||y||.
        told = _given_xi(given, scaled, unit)[0] * unit / scaled.bounds.xi_range[1]
        ratio = max(least, told / settings.factor**2)
    question = settings.question.on_scaled(weights, ratio)
    noted = _noted(scaled, _BOTH_NORMS if settings.xi is None else _ONE_NORM)
    return Form(noted, replace(settings, readout=question))


# Oracles are cached by the identity of their system, so each of these is made once.
@functools.lru_cache(maxsize=8)
def _scaled(kind: Kind, rule: ScalingRule, *, exact: bool) -> StoredMatrix:
    matrix, rhs = _arrays(kind)
    scaled = scaled_system(matrix, rhs, rule(matrix), exact=exact)
    return StoredMatrix.of_scaled(scaled, (matrix, rhs), kind.least_squares)


@functools.lru_cache(maxsize=8)
def _noted(kind: Kind, note: str) -> Kind:
    return replace(kind, notes=(*kind.notes, note))


def _arrays(kind: Kind) -> Arrays:
    check_invertible(kind, "scale", "scaling any other can change the least-squares solution")
    if (arrays := kind.stored_arrays()) is None:
        raise needs_entries("scale")
    return arrays


@functools.lru_cache(maxsize=8)
def _given_xi(given: Kind, scaled: StoredMatrix, unit: float) -> tuple[float, float]:
    """Bounds on ||x|| / ||b|| for the user's own system."""
    if given.reformulation is None and given.bounds.xi_range is not None:
        return given.bounds.xi_range
    assert scaled.scaling is not None and scaled.bounds.xi_range is not None
    system, (low, high), weights = scaled.system, scaled.bounds.xi_range, scaled.scaling.columns
    if weights is None:
        return low / unit, high / unit
    size = float(scipy.linalg.norm(weights * system.solve()) / scipy.linalg.norm(system.rhs))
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
