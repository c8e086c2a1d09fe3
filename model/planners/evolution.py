"""From a profile to an attempt: the step that the Schrödingerization planners share."""

from duhamel.model.attempts.evolution import Evolution
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.maths.profile import Profile
from duhamel.model.phases.jacobi_anger import jacobi_anger_order, jacobi_anger_tail
from duhamel.model.planners.conditioning import Conditioned
from duhamel.model.planning.plan import ROUNDING_MARGIN, BoundedAttempt
from duhamel.model.planning.request import Request

#: Keeps a reserve that is exactly the rest of the target from exceeding it by rounding.
_RESERVE_MARGIN = 1e-6


def evolve(
    request: Request, system: Conditioned, profile: Profile, *, target: float, reserve: float
) -> BoundedAttempt:
    """Cut the series where its error fills the rest of `target`, which is at least `reserve`."""
    errors = profile.errors(system.xi_low)
    least, most = profile.gain()
    weakest, tau = least * system.xi_low, profile.frequencies.tau
    allowed = max(target - sum(errors.values()), reserve * (1 - _RESERVE_MARGIN))
    order = jacobi_anger_order(tau, allowed * weakest * (1 - ROUNDING_MARGIN))
    tail = jacobi_anger_tail(tau, order)
    errors["simulation"] = tail / weakest
    error, scale = sum(errors.values()), HEADROOM / (1 + tail)
    doubled = request.simulation == "doubled"
    attempt = Evolution(profile, system.s, order, doubled, scale, dilated=not request.consistent)
    amplitude = scale * weakest * (1 - error), scale * most * system.xi_high * (1 + error)
    return BoundedAttempt(attempt, amplitude, errors, system.kappa)
