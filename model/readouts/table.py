"""The table of read-outs, with the ways to measure each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from duhamel.model.planners import SOLVERS
from duhamel.model.planning.plan import Plan
from duhamel.model.planning.request import Request
from duhamel.model.readouts.norms import norm_by_attempt, norm_by_probe
from duhamel.model.readouts.observables import Expectation
from duhamel.model.readouts.operands import ObservableScale
from duhamel.model.readouts.overlaps import AllEntries, Overlap
from duhamel.model.readouts.repetition import Samples, Tomography
from duhamel.model.readouts.solver_plans import (
    NARROW_ENOUGH,
    best_bias,
    reflection_plan,
    solver_plans,
    vector_plans,
    with_bias,
)
from duhamel.model.readouts.steps import Circuit, Measurement


class Goal(NamedTuple):
    """What the last measurement of an answer must achieve, in the solver's own units.

    Attributes:
        real: Whether the answer is known to be real.
        ceiling: The largest that the solution norm can be.
        wanted: How many samples are wanted, or overlaps if there are several.
        size: A bound on the answer over its scale.
    """

    solver: str
    tolerance: float
    real: bool
    dimension: int
    observable: ObservableScale
    ceiling: float
    wanted: int
    size: float = 1.0


class Way(NamedTuple):
    """A way to measure an answer.

    Attributes:
        plan: Its measurement, for a request with a narrowed range and for a risk.
        widths: Guesses at the best logarithm of that range's ratio.
        circuit: The circuit that `duhamel complexity` counts for its order.
        each_entry: Whether that circuit runs for each entry of x.
    """

    plan: Callable[[Goal, Request, float], Measurement]
    widths: Callable[[Goal], Sequence[float]]
    circuit: Circuit
    each_entry: bool = False


class ReadoutKind(NamedTuple):
    """A row of the table.

    Attributes:
        ways: The planner takes the cheapest.
        scale: What the tolerance is relative to.
        of_state: Whether the normalised state is enough, so that any solver runs as it is.
        statistical: Whether the last measurement can miss its tolerance by chance.
    """

    ways: tuple[Way, ...]
    scale: str
    of_state: bool = False
    statistical: bool = True


def _norm(goal: Goal, request: Request, risk: float) -> Measurement:
    limits = 1 - goal.tolerance, 1 + goal.tolerance
    if SOLVERS[goal.solver].linear:
        return norm_by_attempt(goal.solver, request, *limits, risk, goal.ceiling)
    return norm_by_probe(goal.solver, request, *limits, risk)


def _overlap_plans(goal: Goal, request: Request) -> tuple[Plan, ...]:
    asked = with_bias(replace(request, amplified=False), best_bias(goal.tolerance))
    return vector_plans(goal.solver, asked, goal.ceiling)


def _overlap(goal: Goal, request: Request, risk: float) -> Measurement:
    plans = _overlap_plans(goal, request)
    return Overlap(plans, risk, goal.tolerance, goal.real, goal.wanted, goal.size)


def _entries(goal: Goal, request: Request, risk: float) -> Measurement:
    return AllEntries(
        _overlap_plans(goal, request), risk, goal.tolerance, goal.real, goal.dimension
    )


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
        finer = with_bias(request, asked.eps / (2 * goal.observable.spread))
        plans += (reflection_plan(goal.solver, finer),)
    return Expectation(plans, risk, goal.tolerance, goal.observable.spread, goal.observable.centre)


def _samples(goal: Goal, request: Request, risk: float) -> Measurement:
    plans = solver_plans(goal.solver, with_bias(request, goal.tolerance), goal.ceiling)
    return Samples(plans, risk, goal.tolerance, goal.wanted)


def _widths(goal: Goal, repeats: float = 1) -> Sequence[float]:
    """For a last measurement that costs as much as `repeats` estimates of the norm.

    With a linear solver its cost is in proportion to the ratio of the range, so one guess can be
    corrected from the costs that it gives. With any other solver a span of widths is tried.
    """
    width = max(math.sqrt(goal.tolerance / repeats) / 2, NARROW_ENOUGH)
    return [width] if SOLVERS[goal.solver].linear else _span(width, 16 * width)


def _overlap_widths(goal: Goal, repeats: float = 1) -> Sequence[float]:
    """A reflection needs the norm itself to within the tolerance over the answer's size."""
    if SOLVERS[goal.solver].linear:
        return _widths(goal, repeats)
    widest = goal.tolerance / goal.size * max(repeats**-0.5, NARROW_ENOUGH)
    return _span(widest / 4, 2 * widest)


def _observable_widths(goal: Goal) -> Sequence[float]:
    """A narrower range also fixes the chance of success, which saves a circuit."""
    widths = _widths(goal)
    return [*widths, *(max(widths[0] / k, NARROW_ENOUGH) for k in (2, 3))]


def _span(least: float, most: float) -> Sequence[float]:
    """Widths from the least to the most, in steps of a factor sqrt(2)."""
    return [least * 2 ** (k / 2) for k in range(round(2 * math.log2(most / least)) + 1)]


_OVERLAP = (Way(_overlap, lambda goal: _overlap_widths(goal, goal.wanted or 1), "hadamard"),)
_VECTOR = (
    Way(_entries, lambda goal: _overlap_widths(goal, goal.dimension**1.5), "hadamard", True),
    Way(_tomography, lambda goal: [goal.tolerance / 8], "interference"),
)
_SAMPLES = (Way(_samples, lambda goal: _widths(goal, goal.wanted * goal.tolerance / 16), "state"),)

READOUTS = {
    "norm": ReadoutKind((Way(_norm, _widths, "success"),), "||x||"),
    "mean": ReadoutKind(_OVERLAP, "||x|| / sqrt(dimension)"),
    "entry": ReadoutKind(_OVERLAP, "||x||"),
    "overlap": ReadoutKind(_OVERLAP, "||c|| ||x||"),
    "observable": ReadoutKind(
        (Way(_observable, _observable_widths, "observable"),), "||M||", of_state=True
    ),
    "samples": ReadoutKind(_SAMPLES, "total variation", of_state=True, statistical=False),
    "vector": ReadoutKind(_VECTOR, "||x||"),
}
