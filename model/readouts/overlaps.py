"""Overlaps c†x with their sign or phase, and all of x as one overlap for each entry."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from duhamel.model.maths.amplification import Schedule
from duhamel.model.planning.plan import Plan
from duhamel.model.readouts.steps import (
    Machine,
    Measurement,
    ReadoutStep,
    StepVariant,
    amplitude,
    bias,
)


@dataclass(frozen=True)
class Overlap(Measurement):
    """The overlap z of an attempt's branch with c, times the factor that restores x.

    A real z is added to an offset that keeps the sum positive, so one amplitude gives its sign.
    A complex z takes a Hadamard test for each of its parts. With `entries`, c is each of that
    many basis states in turn, and the tolerance is for the whole vector.
    """

    tolerance: float
    real: bool
    entries: int = 0

    method = "amplitude estimation on one attempt and a reference"

    def options(self, plan: Plan) -> Iterator[ReadoutStep]:
        (low, high), off = plan.amplitude, bias(plan)
        norm_error = plan.attempt.restoration_error(plan.request.xi_low, plan.request.xi_high)
        solver = (1 + norm_error) * off
        statistics = self.tolerance - norm_error - solver
        if statistics <= 0:
            return
        phases = 1 if self.real else 2
        variants = phases * (self.entries or 1)
        each = statistics / (1 + norm_error) * low / (1 + off) * math.exp(-math.log(variants) / 2)
        offset = high / (1 - off) if self.real else 1
        yield ReadoutStep(
            circuit="offset" if self.real else "hadamard",
            plan=plan.with_schedule(Schedule(0)),
            phases=phases,
            entries=self.entries,
            error=each / (1 + offset),
            risk=self.risk * math.exp(-math.log(variants)),
            offset=offset,
            errors=(("solver", solver), ("norm", norm_error), ("statistics", statistics)),
        )

    def estimate(self, step: ReadoutStep, machine: Machine) -> complex | NDArray:
        def overlap(entry: int) -> complex:
            if self.real:
                shifted = amplitude(machine, step, StepVariant(entry=entry))
                return shifted * (1 + step.offset) - step.offset
            outcomes = (machine.clock(step, StepVariant(second, entry)) for second in (False, True))
            return complex(*map(step.window.balance, outcomes))

        ends = step.plan.request.xi_low, step.plan.request.xi_high
        least, most = (abs(step.plan.attempt.restoration(xi)) for xi in ends)
        overlaps = np.array([overlap(entry) for entry in range(self.entries or 1)])
        values = overlaps * 2 * least * most / (least + most)
        return values if self.entries else complex(values[0])
