"""Every solver and every form of a problem, and the choice of the cheapest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from duhamel.bloqs.encodings.access import oracles_of
from duhamel.estimators.estimate import Estimate, inputs_of
from duhamel.estimators.hardware import Hardware
from duhamel.estimators.quoted import Quoted, quoted_bounds
from duhamel.estimators.worst_case import Counted, price, worst_estimate, worst_queries
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.settings import Settings
from duhamel.model.record import record
from duhamel.problems.problem import Problem
from duhamel.problems.reformulations import Form, forms

Forms = Callable[[Problem, Settings], list[Form]]
Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Comparison:
    """An estimate for each solver, the `cheapest` by `criterion`, and the `quoted` bounds.

    `omitted` gives the reason for each solver that does not suit the system.
    """

    rows: tuple[Estimate, ...]
    cheapest: str
    criterion: str
    quoted: tuple[Quoted, ...]
    omitted: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        first = self.rows[0]
        return record(
            "compare",
            cheapest=self.cheapest,
            criterion=self.criterion,
            rows=[row.to_dict() for row in self.rows],
            quoted=self.quoted,
            omitted=self.omitted,
            assumptions=[line for line in first.assumptions if self._shared(line)] + self._own(),
            inputs={name: value for name, value in first.inputs.items() if name != "solver"},
        )

    def _shared(self, line: str) -> bool:
        return all(line in row.assumptions for row in self.rows)

    def _own(self) -> list[str]:
        return [
            f"{row.solver}: {line}"
            for row in self.rows
            for line in row.assumptions
            if not self._shared(line)
        ]


def _goal(estimate: Estimate) -> tuple[str, tuple[float, ...]]:
    """What is minimised, and its value. A design that fits the hardware beats one that does not."""
    qubits, seconds = estimate.physical.qubits, estimate.expected_seconds
    unfit, goal = qubits is None or seconds is None, estimate.inputs["minimise"]
    if "U_A" in estimate.left_out:
        return "expected queries to A", (False, price(estimate))
    if goal == "qubits" and qubits and seconds:
        return "physical qubits", (False, qubits, seconds)
    if goal == "volume" and qubits and seconds:
        return "physical qubits times runtime", (False, qubits * seconds)
    return "expected Toffolis, with two T gates as one", (unfit, price(estimate))


def _rank(estimate: Estimate) -> tuple[float, ...]:
    return _goal(estimate)[1]


def cheapest(
    problem: Problem, settings: Settings, hardware: Hardware, *, forms: Forms = forms
) -> Counted:
    """The estimate that the settings ask for, where the solver or the form may be "best"."""
    if settings.solver != "best":
        return _cheapest_form(problem, settings, hardware, forms)
    found, _ = each_solver(problem, settings, hardware, forms)
    # Solvers that read an answer from the same circuit tie. It is the later one's own.
    return min(reversed(found), key=lambda priced: _rank(priced[1]))


def compare_solvers(problem: Problem, settings: Settings, hardware: Hardware) -> Comparison:
    found, omitted = each_solver(problem, settings, hardware)
    rows = tuple(estimate for _, estimate in found)
    best = min(reversed(rows), key=_rank)
    # They are bounds for one state of an invertible system.
    comparable = not settings.reads_out and best.problem.least_squares is None
    # Rivals may use any form that a row does, so they get the best conditioned.
    summary = min((row.problem for row in rows), key=lambda each: each.kappa)
    quoted = (
        quoted_bounds(summary.kappa, settings.accuracy, summary.hermitian) if comparable else ()
    )
    return Comparison(rows, best.solver, _goal(best)[0], quoted, omitted)


def each_solver(
    problem: Problem, settings: Settings, hardware: Hardware, forms: Forms = forms
) -> tuple[list[Counted], dict[str, str]]:
    found, omitted = _by_solver(settings, lambda own: _cheapest_form(problem, own, hardware, forms))
    return list(found.values()), omitted


def queries_by_solver(problem: Problem, settings: Settings, hardware: Hardware) -> dict[str, float]:
    """The expected queries to A of `each_solver`'s estimates, in a fraction of its time."""

    def queries(own: Settings) -> float:
        if len(found := forms(problem, own)) == 1:
            return worst_queries(*found[0], hardware)
        return _cheapest_form(problem, own, hardware, forms)[1].queries.expected.A

    return _by_solver(settings, queries)[0]


def _by_solver(
    settings: Settings, work: Callable[[Settings], Found]
) -> tuple[dict[str, Found], dict[str, str]]:
    """The result for each solver that suits the system, and the reason for each that does not."""
    if settings.overrides:
        raise DuhamelError("Parameters can be set for one solver only. Name the solver.")
    found, omitted = {}, {}
    for solver, method in SOLVERS.items():
        unable = settings.precondition == "on" and not method.preconditions
        own = replace(
            settings, solver=solver, precondition="auto" if unable else settings.precondition
        )
        try:
            found[solver] = work(own)
        except InapplicableError as reason:
            omitted[solver] = str(reason)
    if not found:
        # The solver that suits the most systems has the reason that the others share.
        ablest = max(omitted, key=lambda name: (bool(SOLVERS[name].definite), SOLVERS[name].linear))
        raise InapplicableError(omitted[ablest])
    return found, omitted


def _cheapest_form(
    problem: Problem, settings: Settings, hardware: Hardware, forms: Forms
) -> Counted:
    """A form that is refused is passed over, unless every form is."""
    found, refusals = [], []
    for form in forms(problem, settings):
        try:
            found.append(worst_estimate(*form, hardware))
        except DuhamelError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0]
    setup, estimate = min(found, key=lambda priced: _rank(priced[1]))
    done = estimate.problem.reformulation
    if done is not None and done.kappa_before is None and problem.reformulation is None:
        done = replace(done, kappa_before=_kappa(problem, settings.encoding))
    summary = replace(estimate.problem, reformulation=done)
    return setup, replace(estimate, problem=summary, inputs=inputs_of(problem, settings, hardware))


def _kappa(problem: Problem, encoding: str | None) -> float:
    """That of the system as given, in the encoding that was asked for if it has that one."""
    try:
        access = oracles_of(problem, encoding)[1]
    except DuhamelError:
        access = oracles_of(problem, None)[1]
    return access.alpha * problem.inverse_norm
