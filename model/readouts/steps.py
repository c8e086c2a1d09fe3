"""A measurement, the circuit that it runs, and the machine that gives it outcomes."""

import abc
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

from numpy.typing import NDArray

from duhamel.model.planning.plan import Plan
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.window import MIN_RISK, PhaseWindow, least_window, uses_about

#: The share of an amplitude estimation's risk that goes to imperfect gates.
GATE_RISK_SHARE = 0.02

#: The circuits around a solver. bloqs/readouts/marking.py says what each measures.
Circuit = Literal["probe", "success", "offset", "hadamard", "observable", "interference", "state"]


@dataclass(frozen=True, kw_only=True)
class ReadoutStep:
    """A circuit, and how it is run: inside amplitude estimation, or again and again.

    Attributes:
        plan: The solver's part of the circuit.
        phases: How many variants there are that differ in a phase or a sign: 1 or 2.
        entries: If not 0, there is a variant for each of this many entries of x, or overlaps.
        error, risk: The error in θ that each estimation may pass, with this probability.
        mean_square: A limit on `PhaseWindow.mean_square`, if the errors are summed in squares.
        joint_risk: The chance that this sum is too large, although no estimation passes `error`.
        runs: How often each variant runs, on average, if there is no estimation.
        offset: What the `offset` circuit adds to an overlap.
        damping: A factor on the attempt's amplitude, which `plan.amplitude` includes.
        gate_budget: How far rounding, and again synthesis, may move a repeated circuit.
        errors: What the step adds to the error of the answer, by source.
    """

    circuit: Circuit
    plan: Plan
    phases: int = 1
    entries: int = 0
    error: float | None = None
    risk: float = 0.0
    mean_square: float = 1.0
    joint_risk: float = 0.0
    runs: float = 1
    offset: float = 0.0
    damping: float = 1.0
    gate_budget: float = 0.0
    errors: tuple[tuple[str, float], ...] = ()

    @property
    def variants(self) -> int:
        return self.phases * (self.entries or 1)

    @property
    def total_risk(self) -> float:
        return self.variants * self.risk + self.joint_risk

    @property
    def window(self) -> PhaseWindow:
        assert self.error is not None
        return least_window(self.error, self._window_risk, self.mean_square)

    def budgets(self) -> tuple[float, float]:
        """How far the gates may move the circuit: as a unitary, and under mixed synthesis."""
        if self.circuit == "state":
            return self.plan.gate_budget, self.plan.mixed_budget
        if self.error is None:
            return self.gate_budget, 2 * self.gate_budget
        # Each error of the unitary adds to the amplitude of a miss, and a channel's to its chance.
        exact = math.sqrt(self._window_risk)
        each = (math.sqrt(self.risk) - exact) / 2
        return each, self.risk - (exact + each) ** 2

    @property
    def uses(self) -> int:
        """How often one circuit runs the solver's part or its inverse."""
        return 1 if self.error is None else self.window.uses

    def queries(self) -> QueryPair:
        """The queries of one circuit."""
        return self._queries_of_a_use().times(self.uses)

    @functools.cached_property
    def total_queries(self) -> QueryPair:
        """The mean queries of all the step's circuits, to a few percent and without its window.

        They are infinite if no window reaches the error and the risk.
        """
        if self.circuit == "state":  # A run that fails stops before its filter.
            return self.plan.queries(self.runs, self.runs * self.plan.first_probability)
        uses = self.runs
        if self.error is not None:
            possible = self.error > 0 and self._window_risk >= MIN_RISK
            uses = uses_about(self.error, self._window_risk) if possible else math.inf
        return self._queries_of_a_use().times(self.variants * uses)

    def cost(self) -> float:
        return self.total_queries.weighted(self.plan.request.b_weight)

    def lifted(self, factor: float) -> Self:
        """The step for a range of xi that is `factor` times higher, at the same cost."""
        return replace(self, plan=self.plan.lifted(factor))

    def _queries_of_a_use(self) -> QueryPair:
        first, filtering = self.plan.amplified_queries, self.plan.filter_queries
        # The amplitude of success does not need the step that closes an attempt.
        unused = self.plan.attempt.closing_queries if self.circuit == "success" else 0
        return QueryPair(first.A + filtering.A, first.b + filtering.b - unused)

    @property
    def _window_risk(self) -> float:
        return self.risk * (1 - GATE_RISK_SHARE)


class StepVariant(NamedTuple):
    """One of a step's circuits: the second phase or sign, and an entry or an overlap."""

    second: bool = False
    entry: int = 0


class Machine(Protocol):
    """Runs circuits and returns what is measured. It is all that an estimator sees of x."""

    def clock(self, step: ReadoutStep, variant: StepVariant) -> int:
        """The outcome of one amplitude estimation."""
        ...

    def counts(self, step: ReadoutStep, variant: StepVariant) -> NDArray:
        """How often the `interference` circuit gave each sign and each index of x."""
        ...

    def indices(self, step: ReadoutStep, wanted: int, most_runs: float) -> list[int]:
        """The index read in each success of the solver, until there are enough."""
        ...


def amplitude(machine: Machine, step: ReadoutStep, variant: StepVariant = StepVariant()) -> float:  # noqa: B008
    """One estimate of the amplitude of a step's circuit."""
    return math.sin(step.window.angle(machine.clock(step, variant)))


@dataclass(frozen=True)
class Measurement(abc.ABC):
    """One part of an answer: the step that it runs, and its estimator.

    Attributes:
        plans: The solver's plans to choose from, all for the lowest range that xi can be in.
        risk: The chance that the measurement may miss its goal.
    """

    plans: tuple[Plan, ...]
    risk: float

    #: How reports describe it.
    method: ClassVar[str]
    #: What it is for, if it is not the last.
    purpose: ClassVar[str] = "sizing"

    @property
    def ratio(self) -> float:
        """The ratio of the ends of the range that it starts from."""
        return self.plans[0].request.xi_high / self.plans[0].request.xi_low

    @abc.abstractmethod
    def options(self, plan: Plan) -> Iterator[ReadoutStep]:
        """The ways to reach the goal with this plan."""

    @abc.abstractmethod
    def estimate(self, step: ReadoutStep, machine: Machine) -> Any:
        """The value, for a unit b and c, an A of normalisation 1 and an observable of scale 1."""

    @functools.cached_property
    def lowest_step(self) -> ReadoutStep | None:
        """The cheapest step for the lowest range, or None if no step reaches the goal."""
        steps = (step for plan in self.plans for step in self.options(plan))
        possible = (step for step in steps if step.cost() < math.inf)
        return min(possible, key=ReadoutStep.cost, default=None)

    def step(self, rise: float = 1.0) -> ReadoutStep:
        """The cheapest step once earlier measurements have raised the range by the factor `rise`.

        It never makes more queries to A than the lowest step, even if that would save queries to
        b. So the price of the lowest step bounds both kinds.
        """
        assert self.lowest_step is not None
        lifted = self.lowest_step.lifted(rise)
        following = (plan for plan in self.plans if plan.attempt.amplitude_follows_xi)
        others = (step for plan in following for step in self.options(_raised(plan, rise)))
        most = lifted.total_queries.A
        shorter = (step for step in others if most >= step.total_queries.A)
        return min((lifted, *shorter), key=ReadoutStep.cost)

    def expected_runs(self, step: ReadoutStep, wrong: float) -> tuple[float, float]:
        """The mean runs of the step's circuits, and of a filter that a failed run would skip.

        `wrong` is the chance that an earlier estimate of the norm was wrong.
        """
        return step.variants * step.runs, 0.0

    def cost(self) -> float:
        """The weighted queries for the lowest range."""
        return self.lowest_step.cost() if self.lowest_step else math.inf


def _raised(plan: Plan, rise: float) -> Plan:
    """The same circuit on a range that is `rise` times higher, where its amplitude is larger."""
    low, high = (min(bound * rise, 1) for bound in plan.amplitude)
    return replace(plan, request=plan.request.lifted(rise), amplitude=(low, high))


def bias(plan: Plan) -> float:
    """A bound on the error of the state, and for a linear attempt on the relative error of x."""
    return plan.error_bound * (1 + plan.request.input_error)
