"""The full cost of one solver on one problem."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.assembly import Setup
from duhamel.estimators.assumptions import assumptions
from duhamel.estimators.classical import Classical, classical_cost
from duhamel.estimators.designs import costs_of
from duhamel.estimators.hardware import Hardware, PhysicalCost
from duhamel.estimators.logical import Component, Logical, Queries
from duhamel.estimators.norm_notes import WorstCase, norm_search, worst_case
from duhamel.estimators.readout import Readout, readout_left_out, summarise_readout
from duhamel.model.planning.settings import Settings
from duhamel.model.record import record
from duhamel.problems.descriptions import LeastSquares, Reformulation
from duhamel.problems.problem import BlackBoxes, Problem


@dataclass(frozen=True)
class ProblemSummary:
    """The system as the solver sees it.

    `kappa` is `alpha` times the bound on the inverse. It and `alpha_xi` are what --kappa and --xi
    take to describe the same system by its bounds.
    """

    name: str
    dimension: int
    n_qubits: int
    hermitian: bool
    encoding: str
    alpha: float
    kappa: float
    condition_number: float | None
    xi: float | None
    alpha_xi: float | None = None
    reformulation: Reformulation | None = None
    least_squares: LeastSquares | None = None


@dataclass(frozen=True)
class ErrorBudget:
    """A bound on the 2-norm error of the state, up to a global phase, and its terms."""

    target: float
    bound: float
    terms: dict[str, float]


@dataclass(frozen=True)
class BetterForm:
    """What a reformulation would cost with this solver, and the factor that it saves."""

    reformulation: str
    solver: str
    queries: float
    saving: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """The cost of a solver. Its attributes are the keys of the JSON, and `bloq` is the circuit.

    Attributes:
        error: That of the solver's state. `readout` has the errors and risks of a read-out.
        success_probability: A guaranteed lower bound for one run, or a read-out's confidence.
        left_out: The oracles whose gates are not in the counts.
        expected_seconds: The mean time to a success, or None where the hardware is infeasible.
        norm_search: How an unknown solution norm is dealt with, or None.
        alternatives: The expected queries to A of cheaper solvers, by name.
        worst_case: The case that is priced, if xi or its estimate was left open.
        better_form: A reformulation that would more than halve the cost, if one is quick to find.
        bloq: The longest circuit of the answer. A search for xi, further tries and the other
            circuits of a read-out are counted, but are not in it.
    """

    solver: str
    problem: ProblemSummary
    readout: Readout
    plan: dict[str, Any]
    error: ErrorBudget
    success_probability: float
    queries: Queries
    logical: Logical
    breakdown: tuple[Component, ...]
    left_out: tuple[str, ...]
    physical: PhysicalCost
    expected_seconds: float | None
    classical: Classical
    norm_search: dict[str, Any] | None
    assumptions: tuple[str, ...]
    inputs: dict[str, Any]
    bloq: Routine = field(repr=False)
    alternatives: dict[str, float] = field(default_factory=dict)
    worst_case: WorstCase | None = None
    better_form: BetterForm | None = None

    def to_dict(self) -> dict[str, Any]:
        """The JSON. An expectation that is not finite is None."""
        apart = ("bloq", "physical", "expected_seconds")
        names = (f.name for f in dataclasses.fields(Estimate) if f.name not in apart)
        physical = {**self.physical.to_dict(), "expected_seconds": self.expected_seconds}
        return record("estimate", **{n: getattr(self, n) for n in names}, physical=physical)


def priced_setup(setup: Setup, hardware: Hardware) -> tuple[Setup, Estimate]:
    """The setup that was counted, whose encoding may be another, and its estimate."""
    budget = min(hardware.failure_budget, setup.answer.fault_budget or 1)
    costs = costs_of(setup, dataclasses.replace(hardware, failure_budget=budget))
    inputs, setup = inputs_of(setup.problem, setup.settings, hardware), costs.setup
    problem, plan = setup.problem, setup.strategy.plan
    boxes = problem.operator.left_out if isinstance(problem.operator, BlackBoxes) else ()
    return setup, Estimate(
        solver=plan.solver,
        problem=_summary(setup),
        readout=summarise_readout(setup),
        plan=plan.parameters(),
        error=ErrorBudget(setup.answer.eps, plan.error_bound, plan.error_terms),
        success_probability=setup.answer.success_probability,
        queries=costs.queries,
        logical=costs.logical,
        breakdown=costs.breakdown,
        left_out=(*boxes, *readout_left_out(setup)),
        physical=costs.physical,
        expected_seconds=costs.expected_seconds,
        classical=classical_cost(problem, setup.settings),
        norm_search=norm_search(setup),
        assumptions=(*assumptions(setup), *costs.assumptions, *hardware.assumptions()),
        inputs=inputs,
        bloq=costs.bloq,
        worst_case=worst_case(setup, costs.queries, costs.logical),
    )


def inputs_of(problem: Problem, settings: Settings, hardware: Hardware) -> dict[str, Any]:
    """All that is needed to redo a result."""
    inputs = {"problem": problem.inputs, **settings.to_dict(), "hardware": hardware.to_dict()}
    digest = getattr(settings.question, "sha256", None)
    return inputs | ({"sha256": {"readout": digest}} if digest else {})


def _summary(setup: Setup) -> ProblemSummary:
    problem, xi, alpha = setup.problem, setup.settings.xi, setup.access.alpha
    if not isinstance(xi, float):
        low, high = problem.xi_range or (0, 0)
        xi = (low if low == high else math.sqrt(low) * math.sqrt(high)) or None
    return ProblemSummary(
        name=problem.name,
        dimension=problem.dimension,
        n_qubits=problem.n_qubits,
        hermitian=problem.hermitian,
        encoding=setup.oracles.matrix.title,
        alpha=alpha,
        kappa=alpha * problem.inverse_norm,
        condition_number=problem.condition_number,
        xi=xi,
        alpha_xi=xi and alpha * xi,
        reformulation=problem.reformulation,
        least_squares=problem.least_squares,
    )
