"""The solver's plans that a measurement chooses from, for one range of the solution norm."""

import math
from dataclasses import replace

from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import Window
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.plan import Plan, algorithm_budget
from duhamel.model.planning.request import MAX_EPS, MIN_EPS, Request

#: Without the preconditioner an attempt costs about kappa / (2 xi) times as much. It is tried
#: where that, with its fewer queries to b, comes within this factor of winning.
_UNPRECONDITIONED_MARGIN = 4
#: A range narrower than this, in the logarithm of its ratio, saves under half a percent more.
NARROW_ENOUGH = 0.004


def with_bias(request: Request, eps: float) -> Request:
    """The request for this error, or for the least that the inputs allow."""
    return replace(request, eps=min(max(eps, 2.5 * request.input_error, MIN_EPS), MAX_EPS))


def best_bias(tolerance: float) -> float:
    """The solver's share of a tolerance, where the rest sets the length of an estimation.

    An attempt costs about log(2 / eps)^1.5, and the estimation 1 / (tolerance - eps) attempts.
    """
    return tolerance * 1.5 / (1.5 + math.log(12 / tolerance))


def solver_plans(solver: str, request: Request, ceiling: float) -> tuple[Plan, ...]:
    """The solver's plan, and one without the preconditioner if a norm of `ceiling` needs none."""
    plan = _planned(solver, request)
    optional = request.precondition == "auto" and SOLVERS[solver].preconditions
    near = 2 * ceiling * _UNPRECONDITIONED_MARGIN * (1 + 2 * request.b_weight) > request.kappa
    if optional and near and not plan.attempt.amplitude_follows_xi:
        return plan, _planned(solver, replace(request, precondition="off"))
    return (plan,)


def _planned(solver: str, request: Request) -> Plan:
    """All very narrow ranges share one plan, which holds for any part of its own range."""
    high = min(request.xi_low * math.exp(NARROW_ENOUGH), request.kappa)
    if request.xi_high >= high or SOLVERS[solver].guesses:
        return make_plan(solver, request)
    plan = make_plan(solver, replace(request, xi_high=high))
    return replace(plan, request=replace(plan.request, xi_high=request.xi_high))


def vector_plans(solver: str, request: Request, ceiling: float) -> tuple[Plan, ...]:
    """Plans whose attempt leaves a multiple of x with a known phase."""
    if SOLVERS[solver].linear:
        return solver_plans(solver, request, ceiling)
    return (reflection_plan(solver, request),)


def reflection_plan(solver: str, request: Request) -> Plan:
    """One reflection about the kernel of the enlarged system, with no filter after it."""
    tilt = math.hypot(1, math.sqrt(request.xi_high / request.xi_low))
    window = Window.least(request.kappa, algorithm_budget(request) / tilt)
    return enlarged_plan(solver, request, window, window.ripple * tilt)


def enlarged_plan(solver: str, request: Request, window: Window, error: float) -> Plan[Reflection]:
    """A polynomial of the enlarged system, whose guess is the middle of the range."""
    low, high = request.xi_low, request.xi_high
    attempt = Reflection(window, math.sqrt(low) * math.sqrt(high))
    least = min(attempt.amplitude(low)[0], attempt.amplitude(high)[0])
    # The ideal amplitude peaks at the guess, and the ripple adds most at the top of the range.
    leak = attempt.amplitude(high)[1] - attempt.amplitude(high)[0]
    amplitude = least, min(attempt.amplitude(attempt.guess)[0] + leak, 1)
    errors = {"polynomial": error}
    return Plan(solver, request, attempt, request.kappa, amplitude, errors, Schedule(0), least**2)
