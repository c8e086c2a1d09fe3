"""From a problem and its oracles to the request that a planner sees."""

import math
from dataclasses import dataclass
from typing import Any

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.equilibration import scaling_remedy
from duhamel.model.linalg.system import XI_TOLERANCE
from duhamel.model.planning.plan import distance
from duhamel.model.planning.request import MAX_KAPPA, Request
from duhamel.model.planning.settings import Settings
from duhamel.problems.problem import Problem

#: The ratio of neighbouring rungs of the ladder of solution norms, whose rung 0 is at 1.
RUNG = 2 ** (1 / 8)
#: This many steps down reach the foot of the ladder from any norm.
PAST_THE_LADDER = math.ceil(math.log(MAX_KAPPA, RUNG)) + 1
#: Covers what rounding to five digits adds to the ratio of a range, and keeps that ratio fixed.
_RATIO_MARGIN = 1.0003


@dataclass(frozen=True)
class Access:
    """What a planner may know of the oracles that were built for a problem.

    Attributes:
        dropped: A bound on the norm of the encoded matrix minus A.
        b_weight: The cost of a query to b over that of a walk step without it.
        floor: For a definite system, the eigenvalue of A / alpha that the oracle's block takes
            to 1. See `Request`.
        steps_down: If not None, the plan is made for a range of xi that starts at a rung of a
            fixed ladder, and is then lifted: 0 is the rung just below the range, 1 the next, and
            so on. The worst case rests on such plans.
    """

    alpha: float
    self_inverse: bool
    dropped: float
    b_weight: float
    floor: float = 0.0
    steps_down: int | None = None


def is_open(problem: Problem, settings: Settings) -> bool:
    """Whether the solver is to be told a norm that neither the problem nor the user gives."""
    return settings.xi is None and problem.xi_range is None


def estimate_is_open(problem: Problem, settings: Settings) -> bool:
    """Whether the norm is known, and the solver is to be told an estimate that is not given."""
    return settings.xi is None and problem.xi_range is not None and settings.factor > 1


def request_for(problem: Problem, settings: Settings, access: Access, eps: float) -> Request:
    """All that a planner may know, when it is asked for a state of error `eps`."""
    perturbation = min(access.dropped * problem.inverse_norm, 0.9)
    moved = perturbation / (1 - perturbation)
    kappa = access.alpha * problem.inverse_norm * (1 + moved)
    if not 1 - 1e-9 <= kappa <= MAX_KAPPA:
        raise DuhamelError(
            f"kappa, which is alpha_A times the bound on the inverse, is {kappa:.3g} and must be "
            f"from 1 to {MAX_KAPPA:g}. Check the bounds, or use a better conditioned system."
            + scaling_remedy(problem.operator)
        )
    consistent = problem.least_squares is None or problem.least_squares.consistent
    low, high = _xi_range(problem, settings, access.alpha, kappa, consistent)
    low, high = low * (1 - min(moved, 0.9)), high * (1 + moved)
    steps = access.steps_down
    left_open = is_open(problem, settings) or estimate_is_open(problem, settings)
    if steps is None and left_open and not settings.overrides:
        steps = 0
    if not problem.is_black_box:
        # Five digits: rounding noise, as from scaling A, must not reach the counts.
        kappa = min(_to_five_digits(kappa, math.ceil), MAX_KAPPA)
        low, high = _to_five_digits(low, math.floor), _to_five_digits(high, math.ceil)
        if settings.factor > 1 or steps is not None:
            high = max(high, low * settings.factor**2 * _RATIO_MARGIN)
    # With b outside the range of A, the norm may be under 1.
    kappa, ratio, least = max(kappa, 1), high / low, 1.0 if consistent else 0.0
    low, high, lift = min(max(low, least), kappa), min(max(high, least), kappa), 1.0
    if steps is not None:
        low, high, lift = _from_a_rung(low, ratio, kappa, steps, least)
    return Request(
        kappa,
        low,
        high,
        eps,
        self_inverse=access.self_inverse,
        precondition=settings.precondition,
        simulation=settings.simulation,
        overrides=tuple(sorted(settings.overrides.items())),
        input_error=_input_error(moved + problem.input_error),
        b_weight=access.b_weight,
        consistent=consistent,
        definite=problem.definite,
        floor=access.floor,
        lift=lift,
    )


def _from_a_rung(
    low: float, ratio: float, kappa: float, steps: int, least: float
) -> tuple[float, float, float]:
    """A range that holds the one of this foot and ratio, and its lift from a rung."""
    rung = RUNG ** (math.floor(math.log(low, RUNG)) - steps)
    # Under 1 the ladder goes on only for a norm that is known to be there.
    foot = max(rung, 1.0) if least or low >= 1 else rung
    top = min(foot * ratio, kappa)
    lift = max(min(low / foot, kappa / top), 1.0)
    return foot * lift, min(top * lift, kappa), lift


def _xi_range(
    problem: Problem, settings: Settings, alpha: float, kappa: float, consistent: bool
) -> tuple[float, float]:
    """Where alpha times xi may lie, for all that the solver is told."""
    factor, known = settings.factor, problem.xi_range
    if settings.xi == "unknown":
        return problem.range_share, kappa
    if isinstance(settings.xi, float):
        low, high = settings.xi / factor, settings.xi * factor
        least, most = known or (1 / alpha if consistent else 0, problem.inverse_norm)
        if low > most * (1 + XI_TOLERANCE) or high < least / (1 + XI_TOLERANCE):
            where = f"{least:.4g}" if most < 1.001 * least else f"from {least:.4g} to {most:.4g}"
            raise DuhamelError(
                f"xi = {settings.xi:g} is not within a factor {factor:g} of the solution norm, "
                f"which is {where}. Correct xi, or raise xi_factor."
            )
        if known is not None and most < least * (1 + XI_TOLERANCE):
            low, high = min(low, least), max(high, most)
        return alpha * low, alpha * high
    # What is left open is put as low as it can be, since a plan can be lifted and never lowered.
    if known is None:
        return 1, factor**2
    return alpha * known[0] / factor**2, alpha * known[1]


def _input_error(relative: float) -> float:
    """Rounded up to a power of two, for the same reason as the bounds are rounded."""
    return relative and 2.0 ** math.ceil(math.log2(distance(relative)))


def _to_five_digits(value: float, direction: Any) -> float:
    """A value within 1e-13 of a step still goes on to the next, so noise cannot choose."""
    unit, nudge = 10.0 ** (math.floor(math.log10(value)) - 4), direction(0.5) * 2 - 1
    return direction(value * (1 + 1e-13 * nudge) / unit) * unit
