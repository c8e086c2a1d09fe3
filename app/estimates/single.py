"""The estimate of one priced candidate."""

import math
import sys
from dataclasses import replace
from typing import Any

from duhamel.bloqs.encodings.choose import cheapest_encoding
from duhamel.estimates import assumptions, norm_notes
from duhamel.estimators.choice.candidates import Candidates
from duhamel.estimators.choice.pricing import Priced
from duhamel.estimators.setup import Setup
from duhamel.model.errors import InapplicableError
from duhamel.model.phases.accuracy import MAX_DEGREE
from duhamel.model.readouts.table import READOUTS
from duhamel.problems.answers import AnswerSize, answer_scales, answer_sizes
from duhamel.problems.kind import Kind
from duhamel.problems.problem import Problem
from duhamel.reports.answers import NAMES
from duhamel.results.estimate import (
    Classical,
    ErrorBudget,
    Estimate,
    MeasurementSummary,
    ProblemSummary,
    Readout,
)


def estimate_of(problem: Problem, candidates: Candidates, priced: Priced) -> Estimate:
    """The result for one of the problem's candidates."""
    setup, plan = priced.setup, priced.setup.strategy.plan
    physical, measure, hardware = priced.physical, candidates.measure, candidates.hardware
    error = _error(setup)
    return Estimate(
        solver=plan.solver,
        problem=_summary(problem, setup),
        readout=_readout(setup),
        plan=plan.parameters(),
        error=error,
        success_probability=setup.answer.success_probability,
        queries=priced.costs.queries,
        logical=priced.costs.logical,
        breakdown=priced.costs.breakdown,
        left_out=(*setup.kind.unpriced, *assumptions.unpriced_operands(setup.settings)),
        physical=physical,
        expected_seconds=(physical.expected_seconds or math.inf) if physical.feasible else None,
        classical=_classical(problem.kind, setup),
        norm_search=_norm_search(setup),
        assumptions=(
            *assumptions.warnings(plan.error_bound > setup.answer.eps, plan.success_probability),
            norm_notes.norm_assumption(priced, measure),
            *problem.source_notes,
            *setup.kind.notes,
            *assumptions.of_circuit(priced, error),
            *assumptions.of_hardware(hardware, physical),
        ),
        inputs=_inputs(problem, candidates),
        bloq=priced.bloq,
        worst_case=norm_notes.worst_case(priced, measure, hardware),
    )


def _inputs(problem: Problem, candidates: Candidates) -> dict[str, Any]:
    """All that is needed to redo a result."""
    settings, hardware = candidates.settings, candidates.hardware
    inputs = {"problem": problem.inputs, **settings.to_dict(), "hardware": hardware.to_dict()}
    digest = settings.question.sha256
    return inputs | ({"sha256": {"readout": digest}} if digest else {})


def _summary(problem: Problem, setup: Setup) -> ProblemSummary:
    bounds, alpha, done = setup.bounds, float(setup.oracles.matrix.alpha), setup.kind.reformulation
    steady = bounds.evolution is None
    xi = setup.settings.xi if isinstance(setup.settings.xi, float) else bounds.xi
    kappa, condition = alpha * bounds.inverse_norm, bounds.condition_number
    if steady and done is not None and problem.kind.reformulation is None:
        done = replace(done, kappa_before=_kappa(problem.kind, setup.settings.encoding))
    return ProblemSummary(
        name=problem.name,
        dimension=bounds.dimension,
        n_qubits=bounds.n_qubits,
        hermitian=bounds.hermitian,
        encoding=setup.oracles.matrix.title,
        alpha=alpha,
        kappa=kappa if steady else None,
        condition_number=condition and min(condition, kappa),  # That of a PDE is only a bound too.
        xi=xi,
        alpha_xi=alpha * xi if steady and xi else None,
        reformulation=done,
        least_squares=setup.kind.least_squares,
        evolution=setup.kind.evolution,
    )


def _kappa(kind: Kind, name: str | None) -> float:
    """That of a system in the encoding of this name, or else in its usual one."""
    encodings = kind.encodings()
    try:
        encoding = cheapest_encoding(encodings, name)
    except InapplicableError:
        encoding = cheapest_encoding(encodings)
    return float(encoding.alpha) * kind.bounds.inverse_norm


def _error(setup: Setup) -> ErrorBudget:
    plan = setup.strategy.plan
    budget = ErrorBudget(setup.answer.eps, plan.error_bound, plan.error_terms)
    if setup.phase_degree > MAX_DEGREE:
        return replace(budget, exact_angles=True)
    loss = setup.angle_loss()
    if loss <= plan.error_terms["angles"]:
        return budget
    return replace(budget, exact_angles=True, computed_angles=loss)


def _readout(setup: Setup) -> Readout:
    answer, settings = setup.answer, setup.settings
    runs = sum(stage.expected_runs for stage in setup.stages)
    if answer.scheme is None:
        return Readout("state", None, None, "retries until the flags show success", runs)
    measurements = tuple(
        MeasurementSummary(
            purpose="answer" if measurement is answer.scheme.last else measurement.purpose,
            method=measurement.method,
            runs=priced.runs,
            uses=priced.step.uses,
            queries=int(priced.step.queries().A),
            circuits=priced.step.variants * priced.step.runs,
        )
        for measurement, priced in zip(answer.scheme.measurements, answer.priced, strict=True)
    )
    sizes = answer_sizes(setup.kind, settings) or ()
    return Readout(
        kind=settings.question.kind,
        tolerance=settings.accuracy,
        confidence=settings.confidence,
        method=answer.scheme.last.method,
        runs=runs,
        relative_to="|answer|" if settings.is_relative else READOUTS[settings.question.kind].scale,
        errors=dict(answer.errors),
        risks=dict(answer.risks),
        measurements=measurements,
        answers=len(settings.question.singles),
        relative=settings.is_relative,
        allowed_error=_allowed_error(setup, sizes),
        answer_size=min((s.low if settings.is_relative else s.high for s in sizes), default=None),
    )


def _allowed_error(setup: Setup, sizes: tuple[AnswerSize, ...]) -> float | None:
    if (scales := answer_scales(setup.kind, setup.settings)) is None:
        return None
    if setup.settings.is_relative:
        scales = tuple(scale * size.high for scale, size in zip(scales, sizes, strict=True))
    return setup.settings.accuracy * max(scales)


def _classical(given: Kind, setup: Setup) -> Classical:
    """A classical method may use the reformulation too."""
    readout, accuracy = setup.settings.question.kind, setup.settings.accuracy
    costs = (kind.classical(readout, accuracy) for kind in dict.fromkeys((given, setup.kind)))
    cost = min(costs, key=lambda each: each.operations)
    answer = NAMES["vector" if readout == "state" else readout]
    fits = cost.operations < sys.float_info.max
    seconds = cost.operations / setup.settings.classical_rate if fits else None
    return Classical(cost.method, cost.operations, answer, cost.remark, seconds)


def _norm_search(setup: Setup) -> dict[str, Any] | None:
    """How the solver copes with a norm that it was not told."""
    if (search := setup.answer.decay_search) is not None:
        return search.parameters()
    if setup.settings.reads_out and setup.answer.search is not None:
        return setup.answer.search.parameters()
    copes = setup.settings.xi == "unknown" or setup.strategy.is_random
    return setup.strategy.parameters() if copes else None
