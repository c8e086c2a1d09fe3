"""A tolerance that is a share of the answer itself. docs/derivations/read-out.md derives it.

Coarse measurements, each four times finer than the last, run until one sets a lower bound on the
answer. That bound then gives the tolerance of the last measurement. Sizes and tolerances here are
shares of the read-out's usual scale.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from duhamel.model.planning.request import Request
from duhamel.model.planning.settings import LEAST_TOLERANCE, TOLERANCE_RANGE
from duhamel.model.readouts.narrowing import SEARCH_RATIO, Narrowing, best_narrowing
from duhamel.model.readouts.schemes import FAULT_SHARE, Norms, Scheme, good_schemes, ratio_on_grid
from duhamel.model.readouts.solver_plans import NARROW_ENOUGH
from duhamel.model.readouts.steps import Machine
from duhamel.model.readouts.table import Goal, ReadoutKind

#: The tolerance of a coarse measurement over that of the next.
STEP = 4
#: The shares of the risk that the first narrowing of xi and all the coarse measurements take.
_NARROWING_SHARE, _COARSE_SHARE = 0.04, 0.2
#: A lower bound on the answer is rounded down to a power of this, so that few plans can follow.
_ROUNDING = 2 ** (1 / 8)


@dataclass(frozen=True)
class RelativeAnswer:
    """The measurements that may run. It holds nothing of the answer, so no circuit can.

    Attributes:
        goal: Its tolerance is the relative one.
        lift: As for `Scheme`.
    """

    kind: ReadoutKind
    goal: Goal
    request: Request
    risk: float
    lift: float = 1.0
    _planned: dict[int, Scheme] = field(default_factory=dict, compare=False, repr=False)

    @property
    def margin(self) -> float:
        """A coarse measurement is the last if its lower bound is this many of its tolerances.

        A larger margin lengthens the coarse measurements, and shortens the one that follows.
        """
        return max(0.6 / math.sqrt(self.goal.tolerance) - 1, 2)

    def tolerance(self, level: int) -> float:
        """That of a coarse measurement. The first settles any answer over about a half."""
        return 1 / (2 * (self.margin + 2) * STEP**level)

    @property
    def levels(self) -> int:
        """The most coarse measurements that there can be."""
        return math.floor(math.log(self.tolerance(0) / LEAST_TOLERANCE, STEP)) + 1

    def measure(self, machine: Machine, top: float | None) -> Any:
        """The answer. `top` is that of the range found by the search, if there is one."""
        low: Any = self.request.xi_low * self.lift if top is None else top / SEARCH_RATIO
        for each in self._narrowing.estimates:
            low = each.estimate(self._coarse(0).step(each, low), machine) * each.down
        for level in range(self.levels):
            scheme = self._coarse(level)
            value, low = scheme.measure_from(machine, low)
            scale = 1 if self.kind.of_state else low * scheme.last.ratio
            least = float(np.min(abs(value))) / scale - self.tolerance(level)
            if least >= self.margin * self.tolerance(level):
                last = self._last(level, least)
                return value if last is None else last.measure_from(machine, low)[0]
            if self._coarse(level + 1).last.cost() == math.inf:
                break
        return value

    def dearest(self, size: tuple[float, float], norms: Norms) -> Scheme:
        """The dearest run in which nothing misses, if the least answer is within these bounds.

        The run that ends one level earlier has a longer last measurement. One that ends earlier
        still is shorter in every part.
        """

        def least(level: int) -> float:
            error = self.tolerance(level)
            ratio = 1 if self.kind.of_state else self._coarse(level).last.ratio
            return (size[0] - error) / ratio - error

        def needed(level: int) -> float:
            return self.margin * self.tolerance(level)

        latest = 0
        while least(latest) < needed(latest):
            latest += 1
        runs = [self._run(latest, least(latest))]
        if latest and size[1] >= needed(latest - 1):
            runs.append(self._run(latest - 1, needed(latest - 1)))
        return max(runs, key=lambda run: run.cost(norms))

    @property
    def least_size(self) -> float:
        """The smallest answer that is sure to be measured."""
        settled = (self._first_ratio * (self.margin + 1) + 1) * self.tolerance(self.levels - 1)
        return max(settled, 2 * LEAST_TOLERANCE / self.goal.tolerance)

    def _run(self, level: int, least: float) -> Scheme:
        """All the measurements of a run whose last coarse one gives this lower bound."""
        *coarse, last = filter(
            None, [*map(self._coarse, range(level + 1)), self._last(level, least)]
        )
        sizing = (each for scheme in coarse for each in scheme.measurements)
        narrowing = last.narrowing._replace(search=self._narrowing.search)
        return Scheme(narrowing, last.last, self.lift, (*self._narrowing.estimates, *sizing))

    @property
    def _first_ratio(self) -> float:
        """xi is first narrowed to this ratio, which suits an answer as large as its scale."""
        ratio = ratio_on_grid(max(math.sqrt(self.goal.tolerance) / 2, NARROW_ENOUGH))
        return min(ratio, self.request.xi_high / self.request.xi_low)

    @property
    def _narrowing(self) -> Narrowing:
        risk = _NARROWING_SHARE * self.risk
        return best_narrowing(self.goal.solver, self.request, self._first_ratio, risk)

    def _coarse(self, level: int) -> Scheme:
        unsettled = self.margin * self.tolerance(level - 1)
        if level not in self._planned:
            share = _COARSE_SHARE / self.levels
            self._planned[level] = self._after(level - 1, self.tolerance(level), unsettled, share)
        return self._planned[level]

    def _last(self, level: int, least: float) -> Scheme | None:
        """The measurement that follows such a lower bound, unless the coarse one is fine enough."""
        if self.goal.tolerance * least >= self.tolerance(level):
            return None
        least = _ROUNDING ** math.floor(math.log(least, _ROUNDING))
        share = 1 - FAULT_SHARE - _NARROWING_SHARE - _COARSE_SHARE
        return self._after(level, self.goal.tolerance * least, least * _ROUNDING, share)

    def _after(self, level: int, tolerance: float, lower_bound: float, share: float) -> Scheme:
        """A scheme for after this level has given at most this lower bound. -1 is the start."""
        ratio, size = self._first_ratio, 1.0
        if level >= 0:
            ratio, error = self._coarse(level).last.ratio, self.tolerance(level)
            # Only the least of several answers is bounded.
            size = 1.0 if self.goal.wanted else min((lower_bound + error) * ratio + error, 1.0)
        goal = self.goal._replace(tolerance=min(tolerance, TOLERANCE_RANGE[1]), size=size)
        request, risk = self.request.lowest_part(ratio), share * self.risk / (1 - FAULT_SHARE)
        return good_schemes(self.kind, goal, request, risk, True, places=1)[0]
