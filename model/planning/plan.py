"""A plan: an attempt, its amplification and an optional filter, with the bounds that they meet."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Self, TypeVar

from duhamel.model.attempts.attempt import Attempt
from duhamel.model.attempts.reflection import Projection
from duhamel.model.maths.amplification import Schedule, best_schedule
from duhamel.model.maths.chebyshev import HEADROOM, Window
from duhamel.model.phases.accuracy import phase_error
from duhamel.model.planning.request import Request
from duhamel.model.queries import QueryPair

A = TypeVar("A", bound=Attempt)

#: The share of eps that goes to rounding the tables, and again to synthesising the rotations.
GATE_SHARE = 0.0175
#: The share of eps for what is lost by computing phases and other angles in double precision.
ANGLE_SHARE = 0.005

#: Keeps the sum of a budget's terms under its target, in spite of their own rounding.
ROUNDING_MARGIN = 1e-9
#: Stands in for the amplitude of success when parameters set by hand guarantee none.
_NOMINAL_AMPLITUDE = 1e-3
#: The weight of a query to b that has no price, which only breaks ties.
_TIE_WEIGHT = 1e-9
#: The planner's cost grows as this power of the factor by which a plan misses its target, so that
#: no saving in queries outweighs a miss. The two caps keep that cost finite.
_MISS_POWER = 8
_MAX_MISS = 1e6
_MAX_QUERIES = 1e150
#: Schedules are chosen for at most this amplitude, since artanh is infinite at 1.
MAX_AMPLITUDE = 0.999


def distance(sine: float) -> float:
    """The distance, up to a global phase, between unit vectors at an angle of this sine."""
    return 2 * math.sin(math.asin(min(sine, 1)) / 2)


def sine_of(distance: float) -> float:
    """The inverse of `distance`."""
    return distance * math.sqrt(1 - distance**2 / 4)


def algorithm_budget(request: Request) -> float:
    """The sine of the angle that the ideal circuit may be off by."""
    left = request.eps * (1 - 2 * GATE_SHARE - ANGLE_SHARE) - request.input_error
    return sine_of(left) * (1 - ROUNDING_MARGIN)


def imperfection(eps: float) -> float:
    """The least factor by which imperfect gates and angles multiply a probability of success."""
    return (1 - (2 * GATE_SHARE + ANGLE_SHARE) * eps) ** 2


class BoundedAttempt(NamedTuple):
    """An attempt with what its planner has proved of it.

    Attributes:
        amplitude: Bounds on the amplitude of success.
        errors: Terms whose sum bounds the sine of the angle between output and solution.
        kappa: The bound on the inverse of the matrix that the attempt works on.
    """

    attempt: Attempt
    amplitude: tuple[float, float]
    errors: dict[str, float]
    kappa: float


@dataclass(frozen=True)
class Plan(Generic[A]):
    """Everything that defines a solver's circuit but the oracles.

    Attributes:
        solver: Its name, which `make_plan` fills in.
        amplitude: Bounds on one attempt's amplitude of success.
        attempt_errors: The terms of the attempt's error, before any filter.
        first_probability: The least probability that the amplified attempt succeeds.
        filter_probability: The least probability that the filter then does; 1 without one.
        coarse_tangent: A bound on the tangent of the angle that the filter has to remove.
    """

    solver: str
    request: Request
    attempt: A
    kappa: float
    amplitude: tuple[float, float]
    attempt_errors: dict[str, float]
    schedule: Schedule
    first_probability: float
    filter: Projection | None = None
    filter_probability: float = 1.0
    coarse_tangent: float = 0.0

    @property
    def success_probability(self) -> float:
        return self.first_probability * self.filter_probability

    @property
    def gate_budget(self) -> float:
        """How far rounding, and again synthesis, may move the whole unitary in operator norm."""
        return sine_of(GATE_SHARE * self.request.eps) * self._final_amplitude()

    @property
    def mixed_budget(self) -> float:
        """How far mixed synthesis may move the whole circuit as a channel, in diamond norm."""
        return self.gate_budget**2 / sine_of(GATE_SHARE * self.request.eps)

    @property
    def error_terms(self) -> dict[str, float]:
        """Terms whose sum bounds the distance of the output state from the solution."""
        sine = sum(self.attempt_errors.values())
        if self.filter is None:
            terms = {name: e * distance(sine) / sine for name, e in self.attempt_errors.items()}
        else:
            tangent = self.filter.window.ripple * self.coarse_tangent
            terms = {"filter": distance(math.sin(math.atan(tangent)))}
        if self.request.input_error:
            terms["input"] = self.request.input_error
        gates = GATE_SHARE * self.request.eps
        terms["angles"] = ANGLE_SHARE * self.request.eps
        return {**terms, "data_rounding": gates, "rotation_synthesis": gates}

    @property
    def error_bound(self) -> float:
        return sum(self.error_terms.values())

    @property
    def phase_degree(self) -> int:
        """The highest degree of a polynomial whose phases the circuit needs."""
        return max(self.attempt.phase_degree, self.filter.steps if self.filter else 0)

    def angle_loss(self, unitary_error: float = 0.0) -> float:
        """How far angles computed in double precision can turn the output, as a sine.

        The `angles` term of the budget holds if this is within it. `unitary_error` is how far the
        angles of tables and of single rotations may move the whole circuit, in operator norm.
        """
        # Amplification keeps the direction of the successful branch, so one attempt's loss counts.
        loss = phase_error(self.attempt.phase_degree) + self.attempt.weight_error
        loss /= self.amplitude[0] or _NOMINAL_AMPLITUDE
        if self.filter is not None:
            passing = math.sqrt(self.filter_probability) or _NOMINAL_AMPLITUDE
            loss = (loss + phase_error(self.filter.steps)) / passing
        return loss + unitary_error / self._final_amplitude()

    def restoration(self) -> complex:
        """The factor that takes an attempt's successful branch to the solution, for a unit b."""
        return self.attempt.restoration(math.sqrt(self.request.xi_low * self.request.xi_high))

    def expected_runs(self) -> tuple[float, float]:
        """How often a success runs the amplified attempt, and the filter, which waits for it."""
        if self.success_probability == 0:
            return math.inf, math.inf
        return 1 / self.success_probability, 1 / self.filter_probability

    @functools.cached_property
    def amplified_queries(self) -> QueryPair:
        """The queries of one run before any filter."""
        attempt = self.attempt.queries(self.request.self_inverse)
        return QueryPair(b=self.attempt.closing_queries).plus(attempt, self.schedule.attempts)

    @property
    def filter_queries(self) -> QueryPair:
        return QueryPair(self.filter.steps, self.filter.steps) if self.filter else QueryPair()

    def queries(self, runs: float = 1, filters: float = 1) -> QueryPair:
        """The queries of so many runs of the amplified attempt, and so many of the filter."""
        return self.amplified_queries.times(runs).plus(self.filter_queries, filters)

    def cost(self) -> float:
        """The weighted queries of a success, with a penalty if the plan misses its target."""
        request, queries = self.request, self.queries(*self.expected_runs())
        if not request.amplified:  # An estimate takes attempts in proportion to 1 / amplitude.
            runs = 1 / self.amplitude[0] if self.amplitude[0] else math.inf
            queries = self.attempt.queries(request.self_inverse).times(runs)
        weighted = queries.weighted(request.b_weight or _TIE_WEIGHT)
        return min(weighted, _MAX_QUERIES) * self._excess() ** _MISS_POWER

    def lifted(self, factor: float) -> Self:
        """The plan for a range of xi that is `factor` times higher. Its counts and bounds stay."""
        if factor == 1:
            return self
        request, attempt = self.request.lifted(factor), self.attempt.lifted(factor)
        return replace(self, request=request, attempt=attempt)

    def with_schedule(self, schedule: Schedule) -> Self:
        """The plan with another amplification."""
        probability = schedule.guarantee(*self.amplitude)
        return replace(self, schedule=schedule, first_probability=probability)

    def with_filter(self, tangent: float, probability: float) -> Self:
        """The plan, and then a filter that takes an angle of this tangent down to the target."""
        fine = math.tan(math.asin(algorithm_budget(self.request)))
        window = Window.least(self.request.kappa, fine / (tangent if tangent < math.inf else 1))
        return replace(
            self, filter=Projection(window), filter_probability=probability, coarse_tangent=tangent
        )

    def parameters(self) -> dict[str, Any]:
        """The plan's entries for reports."""
        entries = {
            **self.attempt.parameters(),
            "kappa_effective": self.kappa,
            "amplitude": list(self.amplitude),
            "amplification": "grover" if self.schedule.floor is None else "fixed-point",
            "rounds": self.schedule.rounds,
        }
        if self.filter is None:
            return entries
        return {
            **entries,
            "coarse_error": sum(self.attempt_errors.values()),
            "coarse_probability": self.first_probability,
            "filter_degree": self.filter.steps,
            "filter_ripple": self.filter.window.ripple,
            "filter_probability": self.filter_probability,
        }

    def _final_amplitude(self) -> float:
        return math.sqrt(self.success_probability) or self.amplitude[0] or _NOMINAL_AMPLITUDE

    def _excess(self) -> float:
        """The factor by which parameters that the user has set make the plan miss its target."""
        if not self.request.overrides:
            return 1
        unbounded = min(sum(self.attempt_errors.values()), _MAX_MISS)
        return max(1, self.error_bound / self.request.eps) * max(1, unbounded)


def complete(request: Request, bounded: BoundedAttempt, *, filtered: bool = False) -> Plan:
    """Amplify an attempt and, if asked, filter its output down to the target."""
    # Computed phases may move the attempt's successful branch by this part of its length.
    drift = ANGLE_SHARE * request.eps
    low, high = bounded.amplitude
    low, high = min(max(low * (1 - drift), 0), 1), min(high * (1 + drift), 1)
    rounds = request.fixed("rounds")
    schedule = Schedule(rounds or 0)
    if low:
        schedule = best_schedule(min(low, MAX_AMPLITUDE), high, rounds)
    first = schedule.guarantee(low, high) * imperfection(request.eps)
    attempt, _, errors, kappa = bounded
    plan = Plan("", request, attempt, kappa, (low, high), errors, schedule, first)
    if not filtered:
        return plan
    sine = min(sum(errors.values()), 1)
    tangent = sine / math.sqrt(1 - sine**2) if sine < 1 else math.inf
    return plan.with_filter(tangent, HEADROOM**2 * (1 - sine**2) * imperfection(request.eps))
