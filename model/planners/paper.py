"""The planner of the paper's solver: r, T, R, N_p, L, N_q and s from eps."""

import functools
import math

from duhamel.model.errors import DuhamelError
from duhamel.model.maths.kernel import bits_for
from duhamel.model.maths.paper_profile import (
    RADIUS_MARGIN,
    TIME_FACTOR,
    PaperProfile,
    interval_factor,
    kernel_error,
    kernel_norm,
    p_projection_error,
    q_error,
    q_profile_error,
    q_projection_error,
)
from duhamel.model.planners.conditioning import Conditioned, conditionings
from duhamel.model.planners.evolution import evolve
from duhamel.model.planners.grids import cheapest, least
from duhamel.model.planners.weights import paper_options, with_exact_weights
from duhamel.model.planning.plan import Plan, algorithm_budget, complete
from duhamel.model.planning.request import Request

#: Shares of the budget for the errors of q and of the simulation, a third to each of the three.
ABSOLUTE_SHARES = (0.1, 0.02, 0.3, 0.6)
#: The searches for r and for L start this far below the logarithm of one over their target. The
#: prefactors of their bounds are never small enough to bring the answer lower.
_R_START_OFFSET = 12
_L_START_OFFSET = 6
#: How many values of r are tried, from the least that can meet the target.
_R_CHOICES = 3
#: L is a multiple of this.
_L_STEP = 0.25
#: An R that is copied from a report may be this much under its least value.
_R_TOLERANCE = 1e-6


def plan_paper(request: Request) -> Plan:
    budget = algorithm_budget(request)

    def make(system: Conditioned, share: float) -> Plan:
        time, third = TIME_FACTOR * system.kappa, budget * share / 3
        narrowest = TIME_FACTOR * request.kappa + RADIUS_MARGIN
        r, mu_max = _smoothing(budget * (1 - share), narrowest, request.fixed("r"))
        n_p, mu_max = _grid(request, time, mu_max)
        absolute = third * system.xi_low * interval_factor(mu_max, time) / kernel_norm(r)
        length, n_q = _q_register(request, absolute)
        profile = PaperProfile.of(r=r, time=time, mu_max=mu_max, n_p=n_p, length=length, n_q=n_q)
        bounded = evolve(request, system, profile, target=budget, reserve=third)
        return complete(request, bounded)

    plan = cheapest(make, conditionings(request), ABSOLUTE_SHARES)
    return with_exact_weights(plan, paper_options)


@functools.lru_cache(maxsize=256)
def _smoothing(target: float, radius: float, fixed: int | None) -> tuple[int, float]:
    """The r and mu_max that meet the target for the errors of p at the least cost."""

    def error(r: int, mu_max: float) -> float:
        return kernel_error(r, mu_max) + p_projection_error(r, mu_max, radius)

    def choices(r: int) -> list[tuple[int, float]]:
        # A fixed r may be too small for the target: then mu_max only keeps in step with it.
        goal = max(target, 2 * error(r, _large_mu_max(r))) if fixed else target
        mu_max = least(lambda mu: error(r, mu) <= goal, 1, _large_mu_max(r))
        # Two more nodes join the interval at each multiple of π, and raise the amplitude.
        return [
            (r, mu)
            for mu in (mu_max, math.pi * math.ceil(mu_max / math.pi))
            if error(r, mu) <= goal
        ]

    first = fixed or max(2, int(math.log(1 / target)) - _R_START_OFFSET)
    while not fixed and error(first, _large_mu_max(first)) > target:
        first += 1
    options = [
        option for r in range(first, first + (1 if fixed else _R_CHOICES)) for option in choices(r)
    ]
    return min(options, key=lambda o: o[1] * kernel_norm(o[0]) / interval_factor(o[1], 1))


def _large_mu_max(r: int) -> float:
    """A mu_max at which the projection's error, near exp(-4r), is far below the kernel's."""
    return 4 * r + 8


def _grid(request: Request, time: float, mu_max: float) -> tuple[int, float]:
    """The qubits of p, and mu_max. Rounding N_p up widens R, and leaves mu_max alone."""
    modes, radius = request.fixed("N_p"), request.fixed("R")
    narrowest = time + RADIUS_MARGIN
    if radius is not None and radius < narrowest * (1 - _R_TOLERANCE):
        raise DuhamelError(
            f"R = {radius:g} is below T + 4 = {narrowest:g}. Raise it, or use --precondition off."
        )
    reach = radius or narrowest
    n_p = bits_for(modes or 2 * reach * mu_max / math.pi, 2)
    fits = math.pi * 2**n_p / (2 * reach)
    return n_p, fits if radius else min(mu_max, fits)


def _q_register(request: Request, absolute: float) -> tuple[float, int]:
    """L, and the qubits of q."""
    length, modes = request.fixed("L"), request.fixed("N_q")
    if length is None:
        length = max(1, math.floor(math.log(1 / absolute)) - _L_START_OFFSET)
        while q_profile_error(length) > absolute:
            length += _L_STEP
    n_q = bits_for(modes or 4, 2)
    while modes is None and q_projection_error(length, 2**n_q) > absolute:
        n_q += 1
    if modes and not request.fixed("L"):
        while length > 1 and q_error(length - _L_STEP, modes) < q_error(length, modes):
            length -= _L_STEP
    return length, n_q
