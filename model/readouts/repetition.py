"""The read-outs that run one circuit many times: samples of the state, and all of x."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from duhamel.model.maths.amplification import Schedule, best_schedule, grover_rounds
from duhamel.model.planning.plan import GATE_SHARE, MAX_AMPLITUDE, Plan, imperfection, sine_of
from duhamel.model.readouts.steps import Machine, Measurement, ReadoutStep, StepVariant, bias

#: The share of a vector's tolerance that goes to imperfect gates.
_VECTOR_GATE_SHARE = 0.004


@dataclass(frozen=True)
class Samples(Measurement):
    """The solver runs until it has succeeded `wanted` times, and each time x is measured.

    After a wrong estimate of the norm it might never succeed, so it gives up after `most_runs`.
    After a right one, that happens with probability `risk` at most.
    """

    tolerance: float
    wanted: int

    method = "repeated runs of the solver"

    def options(self, plan: Plan) -> Iterator[ReadoutStep]:
        if plan.amplitude[0] <= 0 or plan.error_bound > self.tolerance:
            return
        low, high = min(plan.amplitude[0], MAX_AMPLITUDE), plan.amplitude[1]
        plan = plan.with_schedule(best_schedule(low, high, plan.request.fixed("rounds")))
        eps = plan.request.eps
        gates = 2 * GATE_SHARE * eps
        plan = replace(plan, first_probability=plan.first_probability * imperfection(eps))
        if plan.success_probability > 0:
            errors = ("solver", plan.error_bound - gates), ("gates", gates)
            runs = self.wanted / plan.success_probability
            yield ReadoutStep(circuit="state", plan=plan, runs=runs, errors=errors)

    def expected_runs(self, step: ReadoutStep, wrong: float) -> tuple[float, float]:
        wasted = wrong and wrong * self.most_runs(step)
        filters = self.wanted / step.plan.filter_probability + wasted if step.plan.filter else 0.0
        return step.runs + wasted, filters

    def most_runs(self, step: ReadoutStep) -> float:
        """By Chernoff's bound on the lower tail of the number of successes."""
        if not self.risk:
            return math.inf
        t = math.log(1 / self.risk)
        mean = self.wanted + t + math.sqrt(t * t + 2 * self.wanted * t)
        return math.ceil(mean / step.plan.success_probability)

    def estimate(self, step: ReadoutStep, machine: Machine) -> list[int]:
        return machine.indices(step, self.wanted, self.most_runs(step))


@dataclass(frozen=True)
class Tomography(Measurement):
    """The amplified solution interferes with the uniform state, and sign and index are read.

    The mean of sqrt(dimension) times the sign, at that index, is the real part of the branch.
    That gives the direction of x. Its norm is the middle of the range.
    """

    tolerance: float
    real: bool
    dimension: int

    method = "repeated interference with the uniform state"

    def options(self, plan: Plan) -> Iterator[ReadoutStep]:
        low, high, off = plan.request.xi_low, plan.request.xi_high, bias(plan)
        moved = plan.request.input_error
        norm_error = (high - low) / (high + low) * (1 + moved) + moved
        if norm_error >= self.tolerance or plan.amplitude[0] <= 0:
            return
        # The errors of the norm and of the direction are at right angles.
        sine = sine_of(math.sqrt((self.tolerance**2 - norm_error**2) / (1 + norm_error)))
        gates = _VECTOR_GATE_SHARE * self.tolerance
        statistics, phases = sine - off - gates, 1 if self.real else 2
        # Plain amplification keeps the phase of the branch, and a fixed-point search does not.
        for rounds in grover_rounds(*plan.amplitude) if statistics > 0 else ():
            amplified = plan.with_schedule(Schedule(rounds))
            if (size := math.sqrt(amplified.first_probability) / (1 + off)) == 0:
                continue
            errors = ("solver", off), ("gates", gates), ("statistics", statistics)
            yield ReadoutStep(
                circuit="interference",
                plan=amplified,
                phases=phases,
                runs=runs_for(self.dimension, phases, statistics * size, self.risk),
                # A circuit that is off by η twice over moves the probabilities by 4η in all.
                gate_budget=gates * size / (4 * math.sqrt(phases * self.dimension)),
                errors=(*errors, ("norm", self.tolerance - sine)),
            )

    def estimate(self, step: ReadoutStep, machine: Machine) -> NDArray:
        branch = np.subtract(*machine.counts(step, StepVariant())).astype(complex)
        if step.phases == 2:
            branch += 1j * np.subtract(*machine.counts(step, StepVariant(second=True)))
        low, high = step.plan.request.xi_low, step.plan.request.xi_high
        return branch / (np.linalg.norm(branch) or 1) * 2 * low * high / (low + high)


def runs_for(dimension: int, phases: int, error: float, risk: float) -> int:
    """The runs of each phase that find the branch within `error`, by Bousquet's inequality."""
    t, square = math.log(1 / risk), float(phases * dimension)
    largest, variance = math.sqrt(square) + 1, (1 + dimension) / 2

    def needed(runs: float) -> float:
        mean = math.sqrt(square * runs)
        deviation = math.sqrt(2 * t * (runs * variance + 2 * largest * mean)) + largest * t / 3
        return (mean + deviation) / error

    # `needed` rises more slowly than its argument, so from a start above its fixed point the
    # iterates fall, and each is enough.
    runs = square * (4 + 4 * t) ** 2 / min(error, 1) ** 2
    for _ in range(24):
        runs = needed(runs)
    return math.ceil(runs)
