"""The table of read-outs: the measurements that can give each, for one range of the norm."""

import math
from collections.abc import Callable
from typing import NamedTuple

from duhamel.model.planners import SOLVERS
from duhamel.model.planning.request import Request
from duhamel.model.readouts.norms import attempt_gauge, probe_gauge
from duhamel.model.readouts.observables import Expectation
from duhamel.model.readouts.overlaps import Overlap
from duhamel.model.readouts.repetition import Samples, Tomography
from duhamel.model.readouts.sources import (
    NARROW_ENOUGH,
    best_bias,
    reflection_plan,
    solver_plans,
    vector_plans,
    with_bias,
)
from duhamel.model.readouts.steps import Measurement


class Goal(NamedTuple):
    """What the last measurement of an answer must achieve, in the solver's own units.

    Attributes:
        real: Whether the answer is known to be real.
        spread: The normalisation of an observable's encoding, over the observable's norm.
        ceiling: The largest that the solution norm can be.
        likely: The norm for which it is decided whether to narrow the range at all.
        samples: How many are wanted.
    """

    solver: str
    tolerance: float
    real: bool
    dimension: int
    spread: float
    ceiling: float
    likely: float
    samples: int


class Way(NamedTuple):
    """A way to measure an answer.

    Attributes:
        plan: Its measurement, for a request with a narrowed range and for a risk.
        width: A first guess at the logarithm of that range's ratio.
    """

    plan: Callable[[Goal, Request, float], Measurement]
    width: Callable[[Goal], float]


class Row(NamedTuple):
    """A read-out.

    Attributes:
        ways: The planner takes the cheapest.
        error: What the tolerance is relative to, in words.
        of_state: Whether the normalised state is enough, so that any solver runs as it is.
        statistical: Whether the last measurement can miss its tolerance by chance.
    """

    ways: tuple[Way, ...]
    error: str
    of_state: bool = False
    statistical: bool = True


def _norm(goal: Goal, request: Request, risk: float) -> Measurement:
    limits = 1 - goal.tolerance, 1 + goal.tolerance
    if SOLVERS[goal.solver].linear:
        return attempt_gauge(goal.solver, request, *limits, risk, goal.ceiling)
    return probe_gauge(goal.solver, request, *limits, risk)


def _overlap(goal: Goal, request: Request, risk: float, entries: int = 0) -> Measurement:
    plans = vector_plans(goal.solver, with_bias(request, best_bias(goal.tolerance)), goal.ceiling)
    return Overlap(plans, risk, goal.tolerance, goal.real, entries)


def _entries(goal: Goal, request: Request, risk: float) -> Measurement:
    return _overlap(goal, request, risk, goal.dimension)


def _tomography(goal: Goal, request: Request, risk: float) -> Measurement:
    # The runs grow as the inverse square of what the solver leaves, so it gets half as much.
    asked = with_bias(request, best_bias(goal.tolerance) / 2)
    plans = vector_plans(goal.solver, asked, goal.ceiling)
    return Tomography(plans, risk, goal.tolerance, goal.real, goal.dimension)


def _observable(goal: Goal, request: Request, risk: float) -> Measurement:
    # An error of the state counts twice in a mean.
    asked = with_bias(request, best_bias(goal.tolerance) / 2)
    plans = solver_plans(goal.solver, asked, goal.ceiling)
    if SOLVERS[goal.solver].guesses:  # A finer reflection also pins down its chance of success.
        finer = with_bias(request, asked.eps / (2 * goal.spread))
        plans += (reflection_plan(goal.solver, finer),)
    return Expectation(plans, risk, goal.tolerance, goal.spread)


def _samples(goal: Goal, request: Request, risk: float) -> Measurement:
    plans = solver_plans(goal.solver, with_bias(request, goal.tolerance), goal.ceiling)
    return Samples(plans, risk, goal.tolerance, goal.samples)


def _balanced(goal: Goal, repeats: float = 1) -> float:
    """Narrowing costs as one over the logarithm of the width, and the rest as the width."""
    return max(math.sqrt(goal.tolerance / repeats) / 2, NARROW_ENOUGH)


def _norm_width(goal: Goal) -> float:
    return _balanced(goal) if SOLVERS[goal.solver].linear else 4 * _balanced(goal)


def _overlap_width(goal: Goal, repeats: float = 1) -> float:
    """A reflection needs the norm itself to within the tolerance."""
    if SOLVERS[goal.solver].linear:
        return _balanced(goal, repeats)
    return goal.tolerance * max(repeats**-0.5, NARROW_ENOUGH)


_OVERLAP = Row((Way(_overlap, _overlap_width),), "||c|| ||x||")
_VECTOR = (
    Way(_entries, lambda goal: _overlap_width(goal, goal.dimension**1.5)),
    Way(_tomography, lambda goal: goal.tolerance / 8),
)
_SAMPLES = Way(_samples, lambda goal: max(2 * goal.samples**-0.5, NARROW_ENOUGH))
READOUTS = {
    "norm": Row((Way(_norm, _norm_width),), "||x||"),
    "mean": _OVERLAP._replace(error="||x|| / sqrt(dimension)"),
    "entry": _OVERLAP._replace(error="||x||"),
    "overlap": _OVERLAP,
    "observable": Row((Way(_observable, _balanced),), "||M||", of_state=True),
    "samples": Row((_SAMPLES,), "total variation", of_state=True, statistical=False),
    "vector": Row(_VECTOR, "||x||"),
}
