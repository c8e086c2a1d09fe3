"""The measurements of a whole answer, what they cost, and the choice of the cheapest."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from duhamel.model.planning.request import Request
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.narrowing import SEARCH_RATIO, Narrowing, best_narrowing
from duhamel.model.readouts.solver_plans import NARROW_ENOUGH
from duhamel.model.readouts.steps import Machine, Measurement, ReadoutStep
from duhamel.model.readouts.table import Goal, ReadoutKind, Way

#: The share of the risk that logical faults take at least. Halving it would save 2% of the
#: queries, and cost more than that in code distance.
FAULT_SHARE = 0.2
#: The shares of the risk that the narrowing may take. The first is used to compare ranges.
_NARROWING_SHARES = (0.04, 0.6, 0.3, 0.12, 0.01, 1e-3)
#: The share for running out of tries, where the last measurement cannot otherwise miss.
_GIVING_UP_SHARE = 0.05
#: How many evenly spaced ranges a step is priced at, among those that hold the true norm.
_PRICED_RANGES = 7

#: The least and the greatest value that the solution norm has.
Norms = tuple[float, float]


class PricedStep(NamedTuple):
    """The dearest step that a measurement takes, and how often its circuits run on average.

    Attributes:
        filters: How many of those runs reach the filter, where a failed run can stop before it.
    """

    step: ReadoutStep
    runs: float
    filters: float = 0.0

    def expected_queries(self) -> QueryPair:
        if self.step.circuit == "state":
            return self.step.plan.queries(self.runs, self.filters)
        return self.step.queries().times(self.runs)


@dataclass(frozen=True)
class Scheme:
    """Measurements that narrow the range of xi, and the last one, which gives the answer.

    Attributes:
        lift: The factor by which the range that the solver is told lies above the planned one.
        earlier: For a relative tolerance, the measurements that find the answer's size first.
    """

    narrowing: Narrowing
    last: Measurement
    lift: float = 1.0
    earlier: tuple[Measurement, ...] = ()

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        return *self.earlier, *self.narrowing.estimates, self.last

    def step(self, measurement: Measurement, low: float | None) -> ReadoutStep:
        """What a measurement runs once xi is known to be `low` or more. None is for the first."""
        if low is None:
            return measurement.step().lifted(self.lift)
        own = measurement.plans[0].request
        return measurement.step(max(min(low / own.xi_low, own.kappa / own.xi_high), 1.0))

    def measure(self, machine: Machine, top: float | None) -> Any:
        """The answer. `top` is that of the range found by the search, if there is one."""
        return self.measure_from(machine, None if top is None else top / SEARCH_RATIO)[0]

    def measure_from(self, machine: Machine, low: float | None) -> tuple[Any, float | None]:
        """The answer and the least that xi can then be, if it is known to be `low` or more."""
        for each in self.narrowing.estimates:
            low = each.estimate(self.step(each, low), machine) * each.down
        return self.last.estimate(self.step(self.last, low), machine), low

    def priced(self, norms: Norms, ranges: int = _PRICED_RANGES) -> tuple[PricedStep, ...]:
        """Each measurement at the dearest of so many ranges that hold a norm within these."""
        found, wrong = list[PricedStep](), self.narrowing.search_risk
        for each in self.measurements:
            lows: list[Any] = [None]
            if found or self.narrowing.search:
                varies = any(plan.attempt.amplitude_follows_xi for plan in each.plans)
                ends = norms[0] / each.ratio, norms[1]
                lows = np.geomspace(*ends, ranges).tolist() if varies else [ends[0]]
            step = max((self.step(each, low) for low in lows), key=ReadoutStep.cost)
            # After a wrong estimate the step may be that of the lowest range, which is longer.
            longer = 1 + wrong * max(each.cost() / step.cost() - 1, 0)
            runs, filters = each.expected_runs(step, wrong)
            found.append(PricedStep(step, runs * longer, filters * longer))
            wrong += step.total_risk
        return tuple(found)

    def cost(self, norms: Norms) -> float:
        """The expected weighted queries for such a norm, or infinity if the goal is not met."""
        if any(each.cost() == math.inf for each in self.measurements):
            return math.inf
        search, weight = self.narrowing.search, self.last.plans[0].request.b_weight
        steps = self.priced(norms, 1)
        measuring = (s.cost() * runs / (s.variants * s.runs) for s, runs, _ in steps)
        return sum(measuring) + (search.queries.weighted(weight) if search else 0)


@functools.lru_cache(maxsize=256)
def good_schemes(
    kind: ReadoutKind, goal: Goal, request: Request, risk: float, narrows: bool, places: int = 3
) -> list[Scheme]:
    """The cheapest scheme found for a norm at the bottom, the middle and the top of the range.

    They differ only if a larger norm shortens a measurement. With fewer `places`, the later ones
    are left out.
    """

    @functools.cache
    def scheme(way: Way, ratio: float, share: float) -> Scheme:
        narrowing = best_narrowing(goal.solver, request, ratio, share * risk)
        left = risk * (1 - FAULT_SHARE) - narrowing.risk
        if not kind.statistical:
            left = risk * _GIVING_UP_SHARE if narrowing.risk else 0.0
        return Scheme(narrowing, way.plan(goal, request.lowest_part(ratio), left))

    def ratios(way: Way, norms: Norms) -> Iterator[float]:
        """No narrowing, the way's own guesses, and the best of those corrected by its costs."""
        widest = max(math.log(high / low) / 2, NARROW_ENOUGH)
        guesses = [ratio_on_grid(min(width, widest)) for width in way.widths(goal)]
        best = min(guesses, key=lambda ratio: scheme(way, ratio, first_share).cost(norms))
        yield from (math.inf, best, _balanced(scheme(way, best, first_share), best, norms))

    def cheapest(norms: Norms) -> Scheme:
        choices = ((way, ratio) for way in kind.ways for ratio in ratios(way, norms))
        way, ratio = min(choices, key=lambda choice: scheme(*choice, first_share).cost(norms))
        schemes = (scheme(way, ratio, share) for share in _NARROWING_SHARES)
        return min(schemes, key=lambda each: each.cost(norms))

    first_share, low, high = _NARROWING_SHARES[0], request.xi_low, request.xi_high
    if not narrows:
        return [scheme(way, math.inf, first_share) for way in kind.ways]
    norms = dict.fromkeys((low, math.sqrt(low) * math.sqrt(high), high)[:places])
    return [cheapest((xi, xi)) for xi in norms]


def _balanced(scheme: Scheme, ratio: float, norms: Norms) -> float:
    """The best ratio if narrowing costs as 1 / log(ratio), and the answer as the ratio."""
    narrowing = scheme.narrowing.cost
    if not 0 < narrowing < scheme.cost(norms) < math.inf:
        return ratio
    width = math.log(ratio)
    best = math.sqrt(width * narrowing / (scheme.cost(norms) - narrowing))
    return ratio_on_grid(max(best, min(width, NARROW_ENOUGH)))


def ratio_on_grid(width: float) -> float:
    """The ratio whose logarithm is nearest to `width`, on a grid with steps of a factor sqrt(2).

    The grid holds `SEARCH_RATIO`, and lets different schemes share their plans.
    """
    steps = min(round(2 * math.log2(width / math.log(SEARCH_RATIO))), 2)
    return SEARCH_RATIO ** (2 ** (steps / 2))
