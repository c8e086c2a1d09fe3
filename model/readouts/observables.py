"""The mean of an observable in the solution state."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from duhamel.model.maths.amplification import Schedule, best_schedule
from duhamel.model.planning.plan import MAX_AMPLITUDE, Plan
from duhamel.model.readouts.steps import (
    Machine,
    Measurement,
    ReadoutStep,
    StepVariant,
    amplitude,
    bias,
)


@dataclass(frozen=True)
class Expectation(Measurement):
    """A Hadamard test of M after a success, whose outcomes have the chances p (1 ± m) / 2.

    Where the chance p of a success is known well enough, one of the two gives m. Otherwise their
    ratio does. The answer is `centre` + `spread` m, as `ObservableScale` explains.
    """

    tolerance: float
    spread: float
    centre: float = 0.0

    method = "amplitude estimation on a Hadamard test"

    def options(self, plan: Plan) -> Iterator[ReadoutStep]:
        solver = 2 * bias(plan)
        for schedule, damping in _amplifications(plan):
            low, high = (damping * bound for bound in plan.amplitude)
            amplified = replace(plan, amplitude=(low, high)).with_schedule(schedule)
            least, most = _chances(amplified)
            if least <= 0:
                continue
            unknown_success = 2 * self.spread * (most - least) / (most + least)
            # The two amplitudes together move by at most this many times the error in θ.
            slope = min(math.sqrt(2), math.sqrt(2 - least) + self.tolerance / 2)
            for phases, unknown, gain in (
                (1, unknown_success, (least + most) / 4),
                (2, 0.0, math.sqrt(least) / (2 * slope)),
            ):
                statistics = self.tolerance - solver - unknown
                yield ReadoutStep(
                    circuit="observable",
                    plan=amplified,
                    phases=phases,
                    damping=damping,
                    error=gain * statistics / self.spread,
                    risk=self.risk / phases,
                    errors=(("solver", solver), ("norm", unknown), ("statistics", statistics)),
                )

    def estimate(self, step: ReadoutStep, machine: Machine) -> float:
        return self.centre + self.spread * self._mean_of_block(step, machine)

    def _mean_of_block(self, step: ReadoutStep, machine: Machine) -> float:
        plus = amplitude(machine, step) ** 2
        if step.phases == 1:
            return min(4 * plus / sum(_chances(step.plan)) - 1, 1)
        minus = amplitude(machine, step, StepVariant(second=True)) ** 2
        return (plus - minus) / (plus + minus) if plus + minus else 0.0


def _amplifications(plan: Plan) -> list[tuple[Schedule, float]]:
    """The schedules to try, each with the factor that damps the attempt's amplitude.

    They are no amplification, the cheapest for a state, the two nearest to certain success, and
    one that damping makes certain.
    """
    low, high = min(plan.amplitude[0], MAX_AMPLITUDE), plan.amplitude[1]
    if (rounds := plan.request.fixed("rounds")) is not None:
        return [(best_schedule(low, high, rounds), 1.0)]
    if low <= 0:
        return []
    options, middle = [(Schedule(0), 1.0), (best_schedule(low, high), 1.0)], (low + high) / 2
    below = math.floor((math.pi / (math.asin(low) + math.asin(high)) - 1) / 2)
    options += [(Schedule(rounds), 1.0) for rounds in (below, below + 1) if rounds > 0]
    if plan.filter is None:
        surest = Schedule(math.ceil((math.pi / (2 * math.asin(middle)) - 1) / 2))
        options.append((surest, min(math.sin(math.pi / (2 * surest.attempts)) / middle, 1)))
    return list(dict.fromkeys(options))


def _chances(plan: Plan) -> tuple[float, float]:
    """Bounds on the probability of success."""
    schedule, most = plan.schedule, 1.0
    first, last = (schedule.attempts * math.asin(a) for a in plan.amplitude)
    if schedule.floor is None and last < math.pi and not first <= math.pi / 2 <= last:
        most = max(math.sin(first), math.sin(last)) ** 2
    return plan.success_probability, most
