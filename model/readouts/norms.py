"""Measuring the solution norm, coarsely to narrow its range or finely for the answer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import HEADROOM, Window
from duhamel.model.planning.plan import ANGLE_SHARE, Plan
from duhamel.model.planning.request import Request
from duhamel.model.readouts.solver_plans import best_bias, enlarged_plan, solver_plans, with_bias
from duhamel.model.readouts.steps import Circuit, Machine, Measurement, ReadoutStep, amplitude, bias

#: The probe's bias, as shares of the tolerance to choose from.
_PROBE_SHARES = (0.08, 0.14, 0.24)
_MAX_RIPPLE = 0.35
#: A plan's own error may fill this much of its eps, and leave the gates their share.
_OWN_SHARE = 0.9


@dataclass(frozen=True)
class NormEstimate(Measurement):
    """An estimate of the norm from `down` to `up` times the truth."""

    down: float
    up: float

    purpose = "narrowing"

    def _step(self, circuit: Circuit, plan: Plan, error: float, solver: float) -> ReadoutStep:
        errors = ("solver", solver), ("statistics", self.up - 1 - solver)
        return ReadoutStep(circuit=circuit, plan=plan, error=error, risk=self.risk, errors=errors)


@dataclass(frozen=True)
class AttemptNorm(NormEstimate):
    """The amplitude of a linear attempt is the norm times a known factor."""

    method = "amplitude estimation on one attempt"

    def options(self, plan: Plan) -> Iterator[ReadoutStep]:
        off = bias(plan)
        # The margins in θ grow with the ideal amplitude, so its least value decides.
        ideal = plan.amplitude[0] / (1 + off)
        below, least, most, above = (
            math.asin(min(ideal * factor, 1))
            for factor in (self.down, max(1 - off, 0), 1 + off, self.up)
        )
        error = min(least - below, max(above - most, ideal * (self.up - 1 - off)))
        yield self._step("success", plan.with_schedule(Schedule(0)), error, solver=off)

    def estimate(self, step: ReadoutStep, machine: Machine) -> float:
        return amplitude(machine, step) * abs(step.plan.restoration())


@dataclass(frozen=True)
class ProbeNorm(NormEstimate):
    """The filter of the enlarged system passes its extra basis state with the amplitude cos φ.

    Here tan φ is the norm over the guess. What the ripple lets through is orthogonal to that, so
    it adds to the probability, and the bias is of second order.
    """

    method = "amplitude estimation on the enlarged system"

    def options(self, plan: Plan[Reflection]) -> Iterator[ReadoutStep]:
        request, ripple = plan.request, plan.attempt.window.ripple
        reach = math.sqrt(request.xi_high / request.xi_low)
        moved = request.input_error  # The probe sees the system that is encoded.
        error = _probe_margin(reach, ripple, self.down / (1 - moved), self.up / (1 + moved))
        error -= 2 * ANGLE_SHARE * request.eps  # What the plan allows its angles, in θ.
        yield self._step("probe", plan, error, solver=min(bias(plan), self.up - 1))

    def estimate(self, step: ReadoutStep, machine: Machine) -> float:
        attempt: Reflection = step.plan.attempt
        passed, leak = (amplitude(machine, step) / HEADROOM) ** 2, attempt.window.ripple**2 / 2
        # An outcome that no norm explains is a miss, and any value will do for it.
        return attempt.guess * math.sqrt(max(1 - passed, 0) / max(passed - leak, 1e-30))


def probe_angle(ratio: float, leak: float) -> float:
    """θ for a norm of `ratio` times the guess, if the filter passes `leak` of the rest."""
    return math.asin(HEADROOM * math.sqrt((1 + leak * ratio**2) / (1 + ratio**2)))


def _probe_margin(reach: float, ripple: float, down: float, up: float) -> float:
    """The error in θ that keeps the estimate within its limits, for any norm in the range.

    The estimator takes half of the greatest leak. Both margins rise and then fall with the norm,
    so the ends of the range decide.
    """
    leak = ripple**2
    return min(
        min(
            probe_angle(ratio * down, leak / 2) - probe_angle(ratio, leak),
            probe_angle(ratio, 0) - probe_angle(ratio * up, leak / 2),
        )
        for ratio in (1 / reach, reach)
    )


def norm_by_probe(
    solver: str, request: Request, down: float, up: float, risk: float
) -> NormEstimate:
    square = request.xi_high / request.xi_low
    # The bias for each unit of the squared ripple, at whichever end of the range it is greater.
    slope = (1 + square) / 4
    plans = []
    for share in _PROBE_SHARES:
        ripple = min(math.sqrt(share * (1 - down) / slope), _MAX_RIPPLE)
        window = Window.least(request.kappa, ripple)
        off = slope * window.ripple**2
        asked = with_bias(request, (off + request.input_error) / _OWN_SHARE)
        plans.append(enlarged_plan(solver, asked, window, off))
    return ProbeNorm(tuple(plans), risk, down, up)


def norm_by_attempt(
    solver: str, request: Request, down: float, up: float, risk: float, ceiling: float
) -> NormEstimate:
    asked = with_bias(replace(request, amplified=False), best_bias(1 - down))
    return AttemptNorm(solver_plans(solver, asked, ceiling), risk, down, up)
