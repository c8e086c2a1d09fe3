"""Adjusts a Schrödingerization plan slightly, so that its weights of K, J and C need no synthesis.

The two weights are made by four rotations in every step of the walk, unless short Clifford+T words
give them exactly. See docs/derivations/cheaper-solvers.md.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from duhamel.model.attempts.evolution import Evolution
from duhamel.model.maths import exact_weights as words
from duhamel.model.maths.paper_profile import RADIUS_MARGIN, PaperProfile, q_error
from duhamel.model.maths.profile import Profile
from duhamel.model.maths.tuned_profile import TunedProfile
from duhamel.model.planners.conditioning import Conditioned
from duhamel.model.planners.evolution import evolve
from duhamel.model.planning.plan import Plan, complete

#: The most by which the expected queries may rise, as a fraction.
MOST_RISE = 0.03
#: The rise that one T gate of a word is worth. A word runs twice a step, so this is the rate at
#: which a step of 2,500 Toffolis would trade them.
_RISE_PER_T = 4e-4
#: About the T gates of a synthesised rotation, for a weight that gets no word.
_T_PER_ROTATION = 45
#: How many words are tried for a weight, and how many options are then checked in full.
_NEAR_WORDS = 16
_NEAR_COUPLINGS = 3
_CHECKED = 16
#: The series may be lengthened until its error is this part of what it was.
_LEAST_SIMULATION = 0.01
#: The error of q may grow by this factor, since the series then makes up for it.
_Q_ERROR_RISE = 1.5
#: A plan with one of these set by hand stays as it is.
_GRID = ("L", "R", "N_p", "N_q")


class ProfileChange(NamedTuple):
    """Changes to a profile, with about the rise in queries and the T gates that they give."""

    rise: float
    t_gates: int
    changes: dict[str, float]


def with_exact_weights(
    plan: Plan[Evolution], options_of: Callable[[Any], Iterator[ProfileChange]]
) -> Plan:
    """A plan with exact weights, if one has no more error and few more queries, or this one."""
    if any(plan.request.fixed(name) is not None for name in _GRID):
        return plan
    profile: Any = plan.attempt.profile
    options = options_of(profile)
    likely = sorted(
        (option for option in options if option.rise < MOST_RISE),
        key=lambda option: option.rise + _RISE_PER_T * option.t_gates,
    )
    for option in likely[:_CHECKED]:
        moved = _replanned(plan, replace(profile, **option.changes))
        if moved is not None and moved.cost() <= plan.cost() * (1 + MOST_RISE):
            return moved
    return plan


def _replanned(plan: Plan[Evolution], profile: Profile) -> Plan | None:
    """The plan on another profile, with every bound found anew, if its error is no larger."""
    request, s, target = plan.request, plan.attempt.s, sum(plan.attempt_errors.values())
    system = Conditioned(s, plan.kappa, request.xi_low / (s or 1), request.xi_high / (s or 1))
    reserve = _LEAST_SIMULATION * plan.attempt_errors["simulation"]
    found = evolve(request, system, profile, target=target, reserve=reserve)
    if sum(found.errors.values()) > target:
        return None
    found = found._replace(attempt=replace(plan.attempt, **vars(found.attempt)))
    return complete(request, found, filtered=plan.filter is not None)


def _nu_max(word: words.Word) -> float:
    """The nu_max at which C has this share of the weight of J and C."""
    return (1 / word.weight - 1) / 2


def paper_options(profile: PaperProfile) -> Iterator[ProfileChange]:
    """Another L sets the share of C, and a higher mu_max then sets that of K."""
    tau, error = profile.frequencies.tau, _Q_ERROR_RISE * q_error(profile.length, 2**profile.n_q)
    for extra in (0, 1):
        n_q, share = profile.n_q + extra, 1 / (2 * profile.nu_max * 2**extra + 1)
        for second in words.above(share, _NEAR_WORDS) + words.below(share):
            nu_max = _nu_max(second)
            length = math.pi * 2**n_q / (2 * nu_max) - 1
            if q_error(length, 2**n_q) > error:
                continue
            grid = {"length": length, "n_q": n_q, "nu_max": nu_max}
            # The squared norm of Psi_q goes as 1 - 1 / (4 sqrt(L)).
            rise = (profile.length**-0.5 - length**-0.5) / 7 + (nu_max - profile.nu_max) / tau
            gates, p_max, rest = len(second.digits) + extra, profile.frequencies.p_max, nu_max + 0.5
            yield ProfileChange(rise, gates + _T_PER_ROTATION, grid)
            for first in words.below(rest / (p_max + rest)):
                factor = rest * (1 / first.weight - 1) / p_max
                if profile.radius / factor >= profile.time + RADIUS_MARGIN:
                    # The amplitude falls as the square root of mu_max.
                    more = {**grid, "mu_max": profile.mu_max * factor}
                    yield ProfileChange(rise + 1.5 * (factor - 1), gates + len(first.digits), more)


def tuned_options(profile: TunedProfile) -> Iterator[ProfileChange]:
    """A higher nu_max sets the share of C, and the coupling then sets that of K."""
    old = profile.frequencies

    def option(nu_max: float, coupling: float, gates: int) -> ProfileChange:
        # The amplitude goes as g exp(-g / 2), for the coupling g.
        weaker = old.coupling / coupling * math.exp((coupling - old.coupling) / 2)
        rise = (old.p_max + coupling * (nu_max + 0.5)) / old.tau * weaker - 1
        return ProfileChange(rise, gates, {"nu_max": nu_max, "coupling": coupling})

    for second in words.below(old.shares[1], _NEAR_WORDS):
        nu_max, gates = _nu_max(second), len(second.digits)
        yield option(nu_max, old.coupling, gates + _T_PER_ROTATION)
        share = replace(old, nu_max=nu_max).shares[0]
        for first in words.below(share, _NEAR_COUPLINGS) + words.above(share, _NEAR_COUPLINGS):
            coupling = old.p_max / (1 / first.weight - 1) / (nu_max + 0.5)
            yield option(nu_max, coupling, gates + len(first.digits))
