"""The search for the decay of an evolution, where the solver is told nothing of it.

Level j estimates xi to within 0.6 x, for x = kappa / 2^j. The first estimate of x or more gives xi
within a factor 2. Each level costs twice the last, so the whole costs twice its end.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from duhamel.model.maths.amplification import Schedule
from duhamel.model.planners import make_plan
from duhamel.model.planning.request import Request
from duhamel.model.readouts.steps import Machine, ReadoutStep, amplitude, bias

#: The factor within which the search finds xi, and the share of the user's risk that it takes.
FACTOR, RISK_SHARE = 2.0, 0.1
#: A level's error over its x, and the solver's part of that.
_ERROR, _BIAS = 0.6, 0.05
#: More than a search can need, since the decay and the price of a shift are within 1e15.
_LEVELS = 64


@dataclass(frozen=True)
class DecaySearch:
    """`least` is the least that xi really is. It sets the price, and no circuit is given it."""

    solver: str
    request: Request
    risk: float
    least: float

    def step(self, level: int) -> ReadoutStep:
        x = self.request.kappa / 2**level
        fields = {"xi_low": x, "xi_high": self.request.kappa, "overrides": (), "amplified": False}
        plan = make_plan(self.solver, replace(self.request, eps=_BIAS, **fields))
        # No earlier level has stopped, so xi is under 2 (1 + _ERROR) x, and the bias within this.
        off = bias(plan) * 2 * (1 + _ERROR)
        error = plan.amplitude[0] * (_ERROR - off)
        bare = plan.with_schedule(Schedule(0))
        return ReadoutStep(circuit="success", plan=bare, error=error, risk=self.risk / _LEVELS)

    def steps(self) -> list[ReadoutStep]:
        """Those of the longest search in which no estimate misses."""
        last = math.ceil(math.log2((1 + _ERROR) * self.request.kappa / self.least))
        return [self.step(level) for level in range(last + 1)]

    def parameters(self) -> dict[str, Any]:
        """The search's entries for reports."""
        sure = {"factor": FACTOR, "confidence": 1 - self.risk}
        return {"method": "doubling estimates", **sure, "levels": len(self.steps())}

    def run(self, machine: Machine) -> float:
        """The lower end of a range of xi whose upper end is `FACTOR` squared times as much."""
        for level in range(_LEVELS):
            step, x = self.step(level), self.request.kappa / 2**level
            found = amplitude(machine, step) * abs(step.plan.restoration())
            if found >= x:
                break
        return max(found, x) - _ERROR * x
