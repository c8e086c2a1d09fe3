"""The plan of a whole answer, and its one budget. docs/derivations/read-out.md derives it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.norm_search.search import Search
from duhamel.model.norm_search.strategy import Strategy, choose_strategy
from duhamel.model.planners import SOLVERS, planner_for
from duhamel.model.planning.access import Access, request_for
from duhamel.model.planning.request import Request
from duhamel.model.planning.settings import TOLERANCE_RANGE, Settings
from duhamel.model.readouts.operands import reference_of
from duhamel.model.readouts.repetition import Samples
from duhamel.model.readouts.schemes import Scheme, best_scheme
from duhamel.model.readouts.steps import GATE_RISK_SHARE, Measurement, ReadoutStep, adapts
from duhamel.model.readouts.table import READOUTS, Goal, Row
from duhamel.problems.problem import Problem

#: Beyond this, a part of the risk would be lost in rounding, or beyond the hardware models.
MAX_CONFIDENCE = 1 - 1e-8
#: The longest x that can be read whole, so that its cost stays within a double's range.
_MAX_VECTOR_QUBITS = 256
#: The least tolerance that a scaling of the columns may leave.
_LEAST_TOLERANCE = 1e-12
#: The part of the tolerance that is kept for computing margins and estimates in double precision.
#: Each takes a few operations, and each operation errs by at most 2^-53 of the answer's scale.
ROUNDING_ERROR = 64 * 2.0**-53
#: The places, among those where a narrowed range can lie, at which a step is priced.
_PLACES = 7


class Priced(NamedTuple):
    """The dearest step that a measurement takes, and how often its circuits run on average."""

    step: ReadoutStep
    runs: float
    filters: float = 0.0


@dataclass(frozen=True)
class AnswerPlan:
    """How an answer is got. For a state, only the first two are set.

    Attributes:
        strategy: For a read-out, it holds the solver's plan in the last step.
        eps: The error that the solver is planned for.
        fault_budget: The answer's share of risk for logical faults, if it sets one.
        priced: One for each measurement of the scheme.
        risks: Terms whose sum bounds the chance that the answer misses its tolerance.
        errors: Terms whose sum is at most the tolerance.
    """

    strategy: Strategy
    eps: float
    fault_budget: float | None = None
    scheme: Scheme | None = None
    priced: tuple[Priced, ...] = ()
    risks: tuple[tuple[str, float], ...] = ()
    errors: tuple[tuple[str, float], ...] = ()

    @property
    def search(self) -> Search | None:
        """The search for the solution norm that comes first, if there is one."""
        return self.scheme.narrowing.search if self.scheme else self.strategy.search

    @property
    def success_probability(self) -> float:
        """That of one run for a state, and that of a right answer for a read-out."""
        if self.scheme is None:
            return self.strategy.success_probability
        return 1 - sum(risk for _, risk in self.risks)


def plan_answer(
    problem: Problem, settings: Settings, access: Access, spread: float = 1.0
) -> AnswerPlan:
    """Plan the solver, and the read-out after it.

    Args:
        spread: The normalisation of an observable's encoding, over the observable's norm.
    """
    request = request_for(problem, settings, access, settings.accuracy)
    if not settings.reads_out:
        return AnswerPlan(choose_strategy(settings, request), request.eps)
    row, risk = READOUTS[settings.question.kind], 1 - settings.confidence
    _check(row, problem, settings, request)
    goal = _goal(problem, settings, request, spread)
    scheme = best_scheme(row, goal, request, risk)
    if scheme.cost == math.inf:
        cause = "the parameters that were set" if request.overrides else "the inexact encoding of A"
        raise InapplicableError(
            f"With {cause}, the {settings.solver} solver is too coarse for this tolerance and "
            "confidence. Ask for less, or make the solver finer."
        )
    priced = _priced(scheme, _true_range(problem, settings, access, request))
    risks, last = _risks(scheme, priced, risk), priced[-1].step
    scale = settings.accuracy / (goal.tolerance + ROUNDING_ERROR)
    errors = tuple((name, error * scale) for name, error in last.errors if error)
    eps = max(last.plan.request.eps, last.plan.error_bound)
    return AnswerPlan(
        Strategy(last.plan), eps, risks["faults"], scheme, priced, tuple(risks.items()), errors
    )


def _check(row: Row, problem: Problem, settings: Settings, request: Request) -> None:
    planner_for(settings.solver, request)  # A solver that does not suit the system is refused.
    question = settings.question
    if settings.confidence > MAX_CONFIDENCE:
        raise DuhamelError("The confidence of a read-out can be 1 - 1e-8 at most.")
    priced = (settings.readout_toffolis, settings.readout_t) != (None, None)
    if priced and not question.is_black_box:
        raise DuhamelError(
            "--readout-toffolis and --readout-t price a black box, and apply only with a bare "
            "--readout overlap or --readout observable."
        )
    if question.kind == "vector" and problem.dimension > 2**_MAX_VECTOR_QUBITS:
        raise DuhamelError(
            f"A vector of over 2^{_MAX_VECTOR_QUBITS} entries is not read whole. Ask for its norm, "
            "an entry or an overlap."
        )
    own_attempt = row.of_state or SOLVERS[settings.solver].linear
    for name, _ in request.overrides:
        if not (row.of_state if name == "rounds" else own_attempt):
            raise DuhamelError(
                f"{name} has no effect when the {settings.solver} solver gives the read-out "
                f"{question.kind}. Leave it unset."
            )


def _goal(problem: Problem, settings: Settings, request: Request, spread: float) -> Goal:
    question, tolerance, real = settings.question, settings.accuracy, problem.real
    if question.is_overlap:
        reference = reference_of(question, problem)
        real = real and reference.real
        tolerance *= question.ratio * (reference.own_norm / reference.norm)
        if tolerance < _LEAST_TOLERANCE:
            raise InapplicableError(
                "Scaling the columns leaves too little of the tolerance. Leave --xi out, raise "
                "--tolerance, or change the units of the unknowns."
            )
    tolerance, samples = min(tolerance, TOLERANCE_RANGE[1]) - ROUNDING_ERROR, question.number
    return Goal(
        settings.solver,
        tolerance,
        real,
        problem.dimension,
        spread,
        request.xi_high,
        request.xi_low if settings.xi == "unknown" else request.xi_high,
        samples if question.kind == "samples" else 0,
    )


def _true_range(
    problem: Problem, settings: Settings, access: Access, request: Request
) -> tuple[float, float]:
    """Where the norm really is. It decides what the answer costs, and never what is run."""
    if problem.xi_range is None or settings.xi == "unknown":
        return request.xi_low, request.xi_high
    slack = 1 + 2 * request.input_error
    return access.alpha * problem.xi_range[0] / slack, access.alpha * problem.xi_range[1] * slack


def _priced(scheme: Scheme, truth: tuple[float, float]) -> tuple[Priced, ...]:
    search, found = scheme.narrowing.search, []
    misled = search.risk if search else 0.0
    for measurement in scheme.measurements:
        step = _dearest(scheme, measurement, truth)
        runs, filters = step.variants * step.runs, 0.0
        if isinstance(measurement, Samples):
            wasted = misled and misled * measurement.most_runs(step)
            runs += wasted
            filters = measurement.wanted / step.plan.filter_probability + wasted
        # A measurement that was misled may take the longer step of the least norm.
        longer = 1 + misled * max(measurement.cost() / step.cost() - 1, 0)
        found.append(Priced(step, runs * longer, filters * longer if step.plan.filter else 0.0))
        misled += step.variants * step.risk
    return tuple(found)


def _dearest(scheme: Scheme, measurement: Measurement, truth: tuple[float, float]) -> ReadoutStep:
    ends = [scheme.rise(measurement, low) for low in (truth[0] / measurement.width, truth[1])]
    varies = ends[0] < ends[1] and any(map(adapts, measurement.plans))
    rises = np.geomspace(ends[0], ends[1], _PLACES).tolist() if varies else ends[:1]
    return max(filter(None, map(measurement.step, rises)), key=ReadoutStep.cost)


def _risks(scheme: Scheme, priced: tuple[Priced, ...], risk: float) -> dict[str, float]:
    search, last = scheme.narrowing.search, scheme.last
    *coarse, fine = (entry.step.variants * entry.step.risk for entry in priced)
    risks = {
        "search": search.risk if search else 0.0,
        "narrowing": sum(coarse) * (1 - GATE_RISK_SHARE),
        "statistics": fine * (1 - GATE_RISK_SHARE) or last.risk,
        "gates": (sum(coarse) + fine) * GATE_RISK_SHARE,
    }
    risks["faults"] = risk * (1 - 1e-6) - sum(risks.values())
    return {name: share for name, share in risks.items() if share}
