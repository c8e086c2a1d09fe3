"""The planners of `qsvt` and `tuned` for a definite system, whose degrees grow as sqrt(kappa)."""

import math
from dataclasses import replace

from duhamel.model.attempts.evolution import RootEvolution
from duhamel.model.attempts.inversion import EdgeInversion
from duhamel.model.errors import DuhamelError
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.maths.edge_polynomial import EdgePolynomial
from duhamel.model.maths.kernel import bits_for
from duhamel.model.maths.root_profile import (
    WIDEST_ANGLE,
    Root,
    RootProfile,
    RootWeights,
    weight_norm,
)
from duhamel.model.planners.conditioning import conditionings
from duhamel.model.planners.evolution import evolve
from duhamel.model.planners.grids import cheapest
from duhamel.model.planners.tuned import q_choices, q_register
from duhamel.model.planners.weights import tuned_options, with_exact_weights
from duhamel.model.planning.plan import BoundedAttempt, Plan, algorithm_budget, complete
from duhamel.model.planning.request import Request

#: The choices of `EdgePolynomial.least`. The first of each is the usual best for I - 2A.
_FLATNESS = (1.2, 0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.3)
_STRIDES = (1.0, 0.5, 0.7, 1.4, 2.0)


def plan_definite_qsvt(request: Request) -> Plan:
    (system,), budget = conditionings(request), algorithm_budget(request)

    def make(flatness: float, stride: float) -> Plan:
        polynomial = EdgePolynomial.least(system.kappa, budget, flatness, stride)
        attempt = EdgeInversion(polynomial, polynomial.peak(request.floor), None, request.floor)
        gain, ripple = HEADROOM / attempt.peak, polynomial.ripple
        amplitude = gain * system.xi_low * (1 - ripple), gain * system.xi_high * (1 + ripple)
        bounded = BoundedAttempt(attempt, amplitude, {"polynomial": ripple}, system.kappa)
        return complete(request, bounded)

    return cheapest(make, _FLATNESS, _STRIDES)


def plan_definite_tuned(request: Request) -> Plan:
    (system,), budget = conditionings(request), algorithm_budget(request)
    root = Root.of(system.kappa, request.floor)
    # The q register suits the length of the simulation, which is that of this kappa.
    rooted = replace(request, kappa=1 / root.gap)

    def make(share: float, shift: float, coupling: float) -> Plan:
        # The errors of q, of the sampling and of the simulation take equal parts of the share.
        part, steepness = budget * share / 4, math.acosh(1 / (budget * (1 - share)))
        weights = _p_register(root, steepness, part, request.fixed("N_p"))
        norm = weight_norm(weights)
        q = q_register(rooted, part * system.xi_low / norm, shift, coupling)
        p = steepness, weights.spacing, weights.n_p
        profile = RootProfile(*p, shift, *q, coupling, weights, norm)
        bounded = evolve(request, system, profile, target=budget, reserve=part)
        attempt = RootEvolution(**vars(bounded.attempt), floor=request.floor)
        return complete(request, bounded._replace(attempt=attempt))

    return with_exact_weights(cheapest(make, *q_choices(rooted)), tuned_options)


def _p_register(root: Root, steepness: float, error: float, modes: int | None) -> RootWeights:
    """The fewest qubits, and then the fewest corrected modes, that sample within `error`."""
    n_p = bits_for(steepness / (root.gap * WIDEST_ANGLE), 2)
    while True:
        weights = RootWeights(root, steepness, n_p, 0)
        if weights.angle <= WIDEST_ANGLE:
            rate = -math.log(max(math.sin(weights.angle / 2), 0.5))
            terms = max(math.ceil(math.log(weights.correction_error() / error) / rate), 0)
            if terms <= weights.half and 2**n_p >= (modes or 0):
                break
        n_p += 1
    if modes is not None and modes < 2**n_p:
        raise DuhamelError(
            f"N_p = {modes} cannot resolve this kappa, which needs {2**n_p}. Raise it, or leave "
            "it unset."
        )
    return weights._replace(terms=terms)
