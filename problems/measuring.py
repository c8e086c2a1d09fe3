"""Which system some arrays stand for: the usual one, a least-squares one, or a scaled one."""

from dataclasses import replace
from typing import Any

import numpy as np

from duhamel.model.errors import DuhamelError, SingularError
from duhamel.model.linalg.arrays import clean_matrix, clean_rhs
from duhamel.model.linalg.equilibration import (
    ScaledSystem,
    cure,
    full_rank_if_scaled,
    scaling_advice,
)
from duhamel.model.linalg.least_squares import RectangularSystem, any_system, rank_threshold_for
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.fields import UNIFORM

_SUPERSEDED = "The norms that were supplied are not used: those of the scaled system are measured."


def invertible_system(matrix: Any, rhs: Any, *, may_scale: bool, **bounds: Any) -> LinearSystem:
    """The system, or its scaled form if that is allowed and only its scaling makes it singular."""
    try:
        return LinearSystem.from_arrays(matrix, rhs, **bounds)
    except SingularError:
        if (system := cure(*_cleaned(matrix, rhs))) is None:
            raise
        if not may_scale:
            cause = "The matrix is singular to double precision, but only because of its scaling."
            raise SingularError(cause + scaling_advice(system)) from None
    return _noted(system, rhs, bounds)


def ranked_system(
    matrix: Any, rhs: Any, *, scale: bool, threshold: float | None, **bounds: Any
) -> LinearSystem:
    """The system of A⁺b. With `scale`, the rank of a square matrix is judged after scaling."""

    def scaled() -> LinearSystem | None:
        if not scale:
            return None
        cleaned, vector = _cleaned(matrix, rhs)
        found = full_rank_if_scaled(cleaned, vector, rank_threshold_for(cleaned.shape, threshold))
        return found and _noted(found, rhs, bounds)

    try:
        system = any_system(matrix, rhs, threshold=threshold, **bounds)
    except DuhamelError:
        if (found := scaled()) is None:
            raise
        return found
    return (scaled() or system) if isinstance(system, RectangularSystem) else system


def _cleaned(matrix: Any, rhs: Any) -> tuple[Any, Any]:
    cleaned = clean_matrix(matrix, square=False)
    rows = cleaned.shape[0]
    return cleaned, np.ones(rows) if rhs is None else clean_rhs(rhs, rows)


def _noted(system: ScaledSystem, rhs: Any, bounds: dict[str, Any]) -> ScaledSystem:
    supplied = any(value is not None for value in bounds.values())
    notes = (*[UNIFORM] * (rhs is None), *system.notes, *[_SUPERSEDED] * supplied)
    return replace(system, notes=notes)
