"""The order of a read-out's queries, counted from its bloqs with symbolic sizes.

The solver's error is a fixed share of the tolerance, and so is that of an estimation. Those shares
change no order, so here both are the tolerance itself, and no constant is kept.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy as sp

from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification
from duhamel.bloqs.algorithms.qsvt import GuessAttempt
from duhamel.bloqs.algorithms.solver import Oracles, Solver, assemble_solver
from duhamel.bloqs.encodings.rhs import PrepareUniform
from duhamel.bloqs.readouts.estimation import AmplitudeEstimation, Standalone
from duhamel.bloqs.readouts.marking import (
    Interference,
    ObservableTest,
    OverlapTest,
    Solution,
    SuccessTest,
)
from duhamel.bloqs.readouts.operands import BlackBoxObservable, BlackBoxReference
from duhamel.estimators.symbolic.asymptotics import Asymptotics
from duhamel.estimators.symbolic.variants import variant_name
from duhamel.model.formulas.closed_form import EPS, Derivation, SymbolicPlan, enlarged
from duhamel.model.formulas.inputs import N
from duhamel.model.maths.amplification import Schedule
from duhamel.model.planning.attempts import Projection, Reflection

TOLERANCE, DIMENSION, SAMPLES = sp.symbols("delta N N_s", positive=True)
#: What the orders depend on, beside the inputs of a state's formulas.
ANSWER_INPUTS = {
    "tolerance": (TOLERANCE, "the tolerance"),
    "dimension": (DIMENSION, "the number of entries of x"),
    "samples": (SAMPLES, "the number of samples"),
}


class AnswerOrder(NamedTuple):
    """The arguments of O() for the queries to A and to b of one way to get an answer."""

    method: str
    variant: str
    A: Any
    b: Any


class _Source(NamedTuple):
    """A solver's plan, and whether its attempt leaves x times a known factor."""

    d: Derivation
    plan: SymbolicPlan
    oracles: Oracles
    linear: bool

    def solver(self, amplified: bool = True) -> Solver:
        schedule = self.plan.schedule if amplified else Schedule(0)
        return assemble_solver(self.plan.attempt, schedule, self.plan.filter, self.oracles)

    def of_vector(self) -> "_Source":
        """What leaves x with a known phase: the solver's attempt, or else a reflection."""
        if self.linear:
            return self
        d = Derivation(False, self.d.doubled)
        return _Source(d, enlarged(d), self.oracles, linear=False)

    @property
    def amplitude(self) -> Any:
        """That of one attempt. An attempt that needs no amplification has one of order 1."""
        return self.plan.schedule.floor or 1

    def estimation(self, test: Routine, error: Any) -> Routine:
        """Amplitude estimation to within `error`, which takes of order 1 / error rounds."""
        rounds = self.d.let("k_e", sp.ceiling(1 / error), "rounds of estimation", integer=True)
        size = self.d.let("n_e", sp.ceiling(sp.log(rounds, 2)), "qubits of the clock", integer=True)
        return Standalone(AmplitudeEstimation(test, rounds, size))


class _Runs(NamedTuple):
    """A circuit, and the order of the times that it runs."""

    method: str
    source: _Source
    circuit: Routine
    times: Any = 1


def _norm(source: _Source) -> _Runs:
    source = source.of_vector()
    attempt, oracles = source.plan.attempt, source.oracles
    method, bare = "estimation on one attempt", source.solver(amplified=False).amplified
    if isinstance(attempt, Reflection):
        probe = GuessAttempt(Projection(attempt.window), attempt.guess, oracles.matrix, oracles.rhs)
        method, bare = (
            "estimation on the enlarged system",
            AmplitudeAmplification(probe, Schedule(0)),
        )
    return _Runs(method, source, source.estimation(SuccessTest(bare), EPS * source.amplitude))


def _overlap(source: _Source, error: Any = EPS) -> _Runs:
    source = source.of_vector()
    test = OverlapTest(
        Solution.of(source.solver(amplified=False)), BlackBoxReference(N), None, None
    )
    return _Runs(
        "estimation of an overlap", source, source.estimation(test, error * source.amplitude)
    )


def _entries(source: _Source) -> _Runs:
    """Each entry gets its share of the error, and of the risk, which costs a logarithm."""
    one = _overlap(source, EPS / (sp.sqrt(DIMENSION) * sp.log(DIMENSION)))
    return one._replace(method="estimation of each entry", times=DIMENSION)


def _tomography(source: _Source) -> _Runs:
    source = source.of_vector()
    circuit = Interference(Solution.of(source.solver()), PrepareUniform(N), None)
    return _Runs("repeated interference", source, Standalone(circuit), DIMENSION / EPS**2)


def _observable(source: _Source) -> _Runs:
    test = ObservableTest(Solution.of(source.solver()), BlackBoxObservable(N), False)
    return _Runs("estimation on a Hadamard test", source, source.estimation(test, EPS))


def _samples(source: _Source) -> _Runs:
    return _Runs("repeated runs", source, source.solver(), SAMPLES)


#: The ways of each row of `READOUTS`. The planner takes the cheapest.
WAYS: dict[str, tuple[Callable[[_Source], _Runs], ...]] = {
    "norm": (_norm,),
    "mean": (_overlap,),
    "entry": (_overlap,),
    "overlap": (_overlap,),
    "observable": (_observable,),
    "samples": (_samples,),
    "vector": (_entries, _tomography),
}


def answer_orders(
    kind: str, d: Derivation, plan: SymbolicPlan, oracles: Oracles, linear: bool
) -> Iterator[AnswerOrder]:
    """The orders of each way to this read-out, with the plan that `d` derives."""
    for way in WAYS[kind]:
        own = Derivation(d.preconditioned, d.doubled, list(d.steps))
        method, source, circuit, times = way(_Source(own, plan, oracles, linear))
        counts, limits = count(circuit), Asymptotics(source.d.steps, ())
        # Expanded, a count has terms of its own for the attempt and for any filter.
        orders = (times * limits.order(sp.expand(n)) for n in (counts.A, counts.b))
        variant = variant_name(d) if source.d is own else ""
        yield AnswerOrder(method, variant, *(order.xreplace({EPS: TOLERANCE}) for order in orders))
