"""Random guesses of the solution norm, for a solver whose flag shows when a guess was bad."""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import HEADROOM, Window
from duhamel.model.planning.plan import Plan, imperfection
from duhamel.model.planning.request import Request

_RIPPLES = (0.005, 0.01, 0.02, 0.03, 0.04, 0.055, 0.08)
#: The guesses are evenly spaced in log xi. These are the choices for how far inside the range the
#: outermost lie, for the widest spacing, and for the weight of the outermost over the others'.
_INSETS = (0.2, 0.35, 0.5)
_SPACINGS = (1.2, 1.8)
_END_WEIGHTS = np.linspace(1, 2.5, 16)
#: The norms at which the bounds are checked for each unit of log xi, and at which choices are.
_NORMS_PER_UNIT, _TRIAL_NORMS_PER_UNIT = 400, 10


class Guess(NamedTuple):
    """A guess, as a multiple of the lowest xi in the range, and how often it is drawn."""

    ratio: float
    probability: float


@dataclass(frozen=True)
class GuessingPlan(Plan[Reflection]):
    """A coarse reflection at a random guess, and then a filter.

    Its probabilities are means over the guesses. Its amplitudes and errors hold for every guess.
    """

    guesses: tuple[Guess, ...] = ()

    def at(self, guess: float) -> Plan:
        """The plan of the run that draws this guess."""
        request = replace(self.request, xi_low=guess, xi_high=guess)
        return replace(self, request=request, attempt=replace(self.attempt, guess=guess))

    def _final_amplitude(self) -> float:
        """Imperfect gates must stay within their share of eps even after the worst guess."""
        return self.amplitude[0] * HEADROOM


def plan_guessing(solver: str, request: Request) -> GuessingPlan:
    """The cheapest plan that draws its guess afresh for every run."""
    return min((_plan(solver, request, ripple) for ripple in _RIPPLES), key=Plan.cost)


def _plan(solver: str, request: Request, ripple: float) -> GuessingPlan:
    ratio, window = request.xi_high / request.xi_low, Window.least(request.kappa, ripple)
    guesses, (square, cross, sine) = _spread(round(math.log(ratio), 12))
    eta = window.ripple
    # Both amplitudes have a logarithmic slope of at most 1 in xi, which covers the grid's gaps.
    gain, gap = (2 * HEADROOM / (1 + eta)) ** 2, ratio ** (1 / (len(square) - 1))
    useful = gain * (1 - eta) ** 2 * square / gap * HEADROOM**2 * imperfection(request.eps)
    passed = gain * (square + 2 * eta * cross + eta**2 * sine) * gap
    second = float((useful / passed).min())
    worst, farthest = Reflection(window, guess=1), ratio / guesses[0].ratio
    plan = GuessingPlan(
        solver=solver,
        request=request,
        attempt=Reflection(window, math.sqrt(request.xi_low * request.xi_high)),
        kappa=request.kappa,
        # The bound is alike for xi over the guess and under it, and keeps its digits under it.
        amplitude=(worst.amplitude(1 / farthest)[0], 1),
        attempt_errors={"polynomial": worst.error(farthest)},
        schedule=Schedule(0),
        first_probability=float(useful.min()) / second,
        guesses=guesses,
    )
    return plan.with_filter(eta * math.hypot(1, farthest) / math.sqrt(1 - eta**2), second)


@functools.lru_cache(maxsize=64)
def _spread(width: float) -> tuple[tuple[Guess, ...], tuple[NDArray, ...]]:
    """The guesses for a range of log xi, and three means over them on a fine grid of xi.

    The means are of sin² cos², sin² cos and sin², for the angle whose tangent is xi over the guess.
    """
    _, logs, weights = max(_layouts(width), key=lambda layout: layout[0])
    means = tuple(_terms(width, logs, _NORMS_PER_UNIT, power) @ weights for power in (2, 1, 0))
    return tuple(map(Guess, np.exp(logs).tolist(), weights.tolist())), means


def _layouts(width: float) -> Iterator[tuple[float, NDArray, NDArray]]:
    """For each way to space the guesses: the least mean of sin² cos², their logs and chances."""
    for inset, spacing in itertools.product(_INSETS, _SPACINGS):
        edge = min(inset, width / 3)
        logs = np.linspace(edge, width - edge, 1 + math.ceil((width - 2 * edge) / spacing))
        weights = np.ones((len(logs), len(_END_WEIGHTS)))
        weights[[0, -1]] = _END_WEIGHTS
        weights /= weights.sum(axis=0)
        least = (_terms(width, logs, _TRIAL_NORMS_PER_UNIT, 2) @ weights).min(axis=0)
        yield float(least.max()), logs, weights[:, least.argmax()]


def _terms(width: float, logs: NDArray, density: int, power: int) -> NDArray:
    """sin² times this power of the cosine, for each norm of a grid and each guess."""
    tangents = np.exp(np.linspace(0, width, 2 + math.ceil(density * width))[:, None] - logs)
    cosines = 1 / np.hypot(1, tangents)
    return (tangents * cosines) ** 2 * cosines**power
