"""The planners of `tuned`, and of `filtered`, which is a coarse `tuned` and then a filter."""

import functools
import math
from collections.abc import Sequence
from typing import Any

from duhamel.model.errors import DuhamelError
from duhamel.model.maths.kernel import bits_for
from duhamel.model.maths.tuned_profile import (
    TunedProfile,
    mean_frequency,
    q_profile_error,
    q_projection_error,
    widest_spacing,
    window_spacing,
)
from duhamel.model.planners.conditioning import Conditioned, conditionings
from duhamel.model.planners.evolution import evolve
from duhamel.model.planners.grids import cheapest, least
from duhamel.model.planners.weights import tuned_options, with_exact_weights
from duhamel.model.planning.plan import (
    ROUNDING_MARGIN,
    BoundedAttempt,
    Plan,
    algorithm_budget,
    complete,
)
from duhamel.model.planning.request import Request

#: Shares of the budget for the errors of q and of the simulation, a third to each of the three.
_SHARES = (0.1, 0.003, 0.02, 0.3, 0.6)
#: The amplitude goes as g exp(-g / 2), which peaks at g = 2. A weaker coupling shortens tau.
_COUPLINGS = (2.0, 1.6, 1.25, 1.0)
#: Sines of the angle that `filtered` leaves to its filter. The first is the usual best.
_COARSE_ERRORS = (0.25, 0.02, 0.04, 0.07, 0.1, 0.13, 0.16, 0.19, 0.22, 0.28, 0.31, 0.35, 0.4, 0.5)
#: The period of q at kappa = 1, and the longest that is used, where it costs 0.25% of amplitude.
_SHORTEST_PERIOD = 2.5
_LONGEST_PERIOD = 6
#: A window less steep than this passes everything: its ripple is above 0.9999.
_LEAST_STEEPNESS = 0.01


def plan_tuned(request: Request) -> Plan:
    budget = algorithm_budget(request)

    def make(*choices: Any) -> Plan:
        return complete(request, _attempt(request, budget, *choices))

    plan = cheapest(make, conditionings(request), *q_choices(request))
    return with_exact_weights(plan, tuned_options)


def plan_filtered(request: Request) -> Plan:
    def make(coarse: float, *choices: Any) -> Plan:
        return complete(request, _attempt(request, coarse, *choices), filtered=True)

    plan = cheapest(make, _COARSE_ERRORS, conditionings(request), *q_choices(request))
    return with_exact_weights(plan, tuned_options)


def q_choices(request: Request) -> list[Sequence[float]]:
    """The values to try for the share of the budget, the shift and the coupling."""
    # The shift costs a factor exp(c) and adds about 1 / c to tau, so c² near 3 / kappa is tried
    # first, in steps of a factor sqrt(2) between 1/64 and 1.
    guess = min(max(round(math.log2(3 / request.kappa)), -12), 0)
    shifts = [2 ** ((guess + k) / 2) for k in (0, -2, -1, 1, 2, 3)]
    return [_SHARES, shifts, _COUPLINGS]


def q_register(
    request: Request, error: float, shift: float, coupling: float
) -> tuple[float, float, int]:
    """The bandwidth, nu_max and qubits at which each error of q is at most `error`.

    `error` is for a unit 1-norm of the weights of p, and a solution of unit norm.
    """
    absolute = error * coupling * math.exp(-coupling / 2)
    # A short period costs a factor 1 + exp(-period), and a long one more qubits for q.
    wanted = min(_LONGEST_PERIOD, _SHORTEST_PERIOD + math.log(request.kappa) / 2)
    period = max(coupling + 2 * shift, wanted)
    # Rounded down to a power of sqrt(2), so that neighbouring candidates share one solution.
    absolute = 2 ** (math.floor(2 * math.log2(absolute)) / 2)
    return _q_register(absolute, shift, coupling, period, request.fixed("N_q"))


def _attempt(
    request: Request,
    target: float,
    system: Conditioned,
    share: float,
    shift: float,
    coupling: float,
) -> BoundedAttempt:
    steepness, third = math.acosh(1 / (target * (1 - share))), target * share / 3
    n_p, steepness = _p_register(system.kappa, steepness, request.fixed("N_p"))
    spacing, half = window_spacing(system.kappa, steepness, 2**n_p), 2 ** (n_p - 1) - 1
    p_norm = spacing * half * mean_frequency(steepness, half)
    bandwidth, nu_max, n_q = q_register(request, third * system.xi_low / p_norm, shift, coupling)
    profile = TunedProfile(steepness, spacing, n_p, shift, bandwidth, nu_max, n_q, coupling)
    return evolve(request, system, profile, target=target, reserve=third)


def _p_register(kappa: float, steepness: float, modes: int | None) -> tuple[int, float]:
    """The fewest qubits whose window fits the spectrum, or the steepest window on fixed ones."""
    # The angle at the edge of the gap is the spacing over 2 kappa.
    per_mode = math.asinh(math.tan(widest_spacing(kappa) / (2 * kappa) * (1 - ROUNDING_MARGIN)))
    if modes is None:
        return bits_for(2 + steepness / per_mode, 2), steepness
    if (modes - 2) * per_mode < _LEAST_STEEPNESS:
        raise DuhamelError(f"N_p = {modes} cannot resolve this kappa. Raise it, or leave it unset.")
    return bits_for(modes, 2), min(steepness, (modes - 2) * per_mode)


@functools.lru_cache(maxsize=4096)
def _q_register(
    absolute: float, shift: float, coupling: float, period: float, modes: int | None
) -> tuple[float, float, int]:
    """The bandwidth, nu_max and qubits that keep both errors of q below `absolute`."""
    enough = math.sqrt(math.log(4 / absolute) + shift + 1) / shift
    bandwidth = least(
        lambda w: q_profile_error(shift, w, period, coupling) <= absolute, 0.5, enough
    )
    spacing = 2 * math.pi / period
    nu_max = least(
        lambda nu: q_projection_error(shift, bandwidth, nu, spacing) <= absolute,
        1,
        3 * bandwidth * shift * enough,
    )
    if modes is not None and modes < 2 * nu_max / spacing:
        nu_max = modes * spacing / 2
        bandwidth = math.sqrt(nu_max / (2 * shift))  # This makes the two exponents equal.
    return bandwidth, nu_max, bits_for(modes or 2 * nu_max / spacing, 2)
