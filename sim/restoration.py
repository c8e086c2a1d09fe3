"""The norm and the phase of x, for a solver whose own amplitude does not tell them."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from duhamel.estimators.setup import Setup
from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import Window
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.plan import Plan

#: The guess over the largest possible norm. The amplitude then rises with the norm, and a
#: relative error in it grows by at most 5 / 3.
_MARGIN = 2.0
#: The ripple over eps. It leaves the norm within half of eps.
_RIPPLE_SHARE = 0.25


def needs_restoring(setup: Setup) -> bool:
    """Whether the answer is a state whose norm the solver's own amplitude does not tell."""
    return not SOLVERS[setup.settings.solver].linear and not setup.settings.reads_out


def restoring_plan(setup: Setup) -> Plan[Reflection] | None:
    """One kernel reflection whose guess is safely too large, if one is needed."""
    if not needs_restoring(setup):
        return None
    request = setup.answer.told
    guess = _MARGIN * request.xi_high
    kappa = max(request.kappa, guess)
    attempt = Reflection(Window.least(kappa, _RIPPLE_SHARE * request.eps), guess)
    amplitude = attempt.amplitude(request.xi_low)[0], attempt.amplitude(request.xi_high)[1]
    errors = {"polynomial": attempt.error(request.xi_high)}
    return Plan(
        setup.settings.solver,
        replace(request, overrides=()),
        attempt,
        kappa,
        amplitude,
        errors,
        Schedule(0),
        amplitude[0] ** 2,
    )


def restored(state: NDArray, branch: NDArray, plan: Plan[Reflection]) -> complex:
    """The multiple of `state` that is x, from the branch of a restoring plan.

    The branch is x over `restoration`, which is r (t + xi² / t) for the guess t. That is a
    quadratic equation in xi, whose smaller root is the one below the guess.
    """
    overlap = complex(np.vdot(state, branch * plan.attempt.restoration(0)))
    sine = min(2 * abs(overlap) / plan.attempt.guess, 1)
    return overlap * 2 / (1 + math.sqrt(1 - sine**2))
