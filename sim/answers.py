"""A read-out on sampled measurements, judged against a direct solve."""

from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.search import search_stages
from duhamel.bloqs.readouts.operands import observable_scale
from duhamel.bloqs.readouts.stages import step_circuit
from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.errors import DuhamelError
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.operands import observable_of, references_of
from duhamel.model.readouts.steps import StepVariant
from duhamel.sim.machines import CircuitMachine, ModesMachine, SampledMachine
from duhamel.sim.reference import reference
from duhamel.sim.runs import Engine
from duhamel.sim.unknown_norm import Searcher

#: The most samples that a simulation lists, and the most runs that NumPy can draw at once.
MAX_SAMPLES = 10**7
_MAX_RUNS = 2**62


@dataclass(frozen=True, eq=False)
class Measured:
    """The answer that sampled measurements gave, beside the exact one.

    Attributes:
        runs: The circuits that ran.
        value: A float, a complex overlap, an array of those or of x, or a list of sampled indices.
        exact: From a direct solve. For samples it is the distribution of the indices.
        error: On the scale of the tolerance. For samples it is the total variation of the
            distribution that they were drawn from, and 1 if too few were drawn.
        difference, allowed_error: That error and the tolerance, in the units of the answer. Of
            several answers, all three are for the one whose `error` is largest.
    """

    kind: str
    tolerance: float
    confidence: float
    method: str
    runs: int
    value: Any
    exact: Any
    error: float
    difference: float | None = None
    allowed_error: float | None = None

    def __post_init__(self) -> None:
        """JSON holds a complex number as a pair, and a saved result is rebuilt from that."""
        for name in ("value", "exact"):
            saved = getattr(self, name)
            if isinstance(saved, list) and self.kind != "samples":
                numbers = np.array(saved) @ [1, 1j]
                object.__setattr__(self, name, numbers if numbers.ndim else complex(numbers))


class _Judged(NamedTuple):
    """A value in the user's units, the exact one, their distance, and the tolerance's scale."""

    value: Any
    exact: Any
    difference: float
    scale: float


class Answered(NamedTuple):
    """One sampled answer, all the queries that it took, and the machine that it ran on."""

    measured: Measured
    queries: QueryPair
    machine: SampledMachine


def check_measurable(setup: Setup) -> None:
    """Refuse a read-out that can be costed but not run."""
    question = setup.settings.question
    if question.is_black_box:
        raise DuhamelError(
            f"A black box cannot be simulated. Give --readout {question.kind}:FILE in its place."
        )
    if question.kind == "samples" and question.number > MAX_SAMPLES:
        raise DuhamelError(f"A simulation lists {MAX_SAMPLES:,} samples at most. Ask for fewer.")
    if any(priced.step.runs > _MAX_RUNS for priced in setup.answer.priced):
        raise DuhamelError("This answer takes too many runs to sample. Raise the tolerance.")


class Answerer:
    """Draws answers to a setup's question."""

    def __init__(self, setup: Setup, engine: Engine) -> None:
        assert setup.answer.scheme is not None
        self._setup, self._scheme, self._engine = setup, setup.answer.scheme, engine
        self._machine = ModesMachine if engine.name == "modes" else CircuitMachine
        search = setup.answer.search
        self._searcher = search and Searcher(setup, search, engine)
        self._truth = reference(setup)

    def draw(self, rng: np.random.Generator, progress: Progress = lambda _: None) -> Answered:
        settings = self._setup.settings
        machine = self._machine(self._setup, self._engine, rng, progress)
        top, probes, spent = self._searcher.draw(rng) if self._searcher else (None, 0, QueryPair())
        raw = (self._setup.answer.relative or self._scheme).measure(machine, top)
        value, exact, difference, scale = self._judged(raw, machine.state)
        measured = Measured(
            kind=settings.question.kind,
            tolerance=settings.accuracy,
            confidence=settings.confidence,
            method=self._scheme.last.method,
            runs=probes + sum(times for _, times in machine.history),
            value=value,
            exact=exact,
            error=float(difference / scale),
            difference=float(difference),
            allowed_error=float(settings.accuracy * scale),
        )
        return Answered(measured, spent.plus(machine.queries), machine)

    def counted(self, machine: SampledMachine) -> QueryPair:
        """The queries in the call graphs of the circuits that an answer ran."""
        setup, search = self._setup, self._setup.answer.search
        ran = [
            (step_circuit(step, StepVariant(), setup.circuit_inputs), times)
            for step, times in machine.history
        ]
        if machine.skipped_filters:
            ran.append((cast(Any, ran[-1][0]).filter, -machine.skipped_filters))
        if search is not None:
            ran += [
                (stage.circuit, stage.per_run) for stage in search_stages(search, setup.oracles)
            ]
        total = QueryPair()
        for circuit, times in ran:
            counts = count(circuit)
            total = total.plus(QueryPair(int(counts.A), int(counts.b)), times)
        return total

    def _judged(self, raw: Any, state: NDArray | None) -> _Judged:
        bounds, settings = self._setup.bounds, self._setup.settings
        question, solution, unit = settings.question, self._truth.solution, self._truth.unit
        size = float(np.linalg.norm(solution))
        if question.kind == "norm":
            return _Judged(raw * unit, size * unit, abs(raw - size) * unit, size * unit)
        if question.kind == "vector":
            distance = float(np.linalg.norm(raw - solution)) * unit
            return _Judged(raw * complex(unit), solution * complex(unit), distance, size * unit)
        if question.kind == "samples":
            assert state is not None
            exact = abs(solution / size) ** 2
            error = abs(abs(state) ** 2 - exact).sum() / 2 if len(raw) == question.number else 1
            return _Judged(raw, exact.tolist(), error, 1)
        if question.kind == "observable":
            observable = observable_of(question, len(solution))
            value = raw * observable_scale(bounds, settings).reach * observable.least_norm
            mean = observable.mean_in(solution / size)
            scale = abs(mean) if settings.relative else observable.least_norm
            return _Judged(value, mean, abs(value - mean), scale)
        return self._judged_overlaps(raw)

    def _judged_overlaps(self, raw: Any) -> _Judged:
        settings, solution, unit = self._setup.settings, self._truth.solution, self._truth.unit
        question = settings.question
        vectors = references_of(question, self._setup.bounds)
        units = unit * np.array([c.norm for c in vectors])
        values, exact = raw * units + 0j, units * [c.along(solution) for c in vectors]
        x = solution if question.weights is None else question.weights * solution
        scales = unit * np.linalg.norm(x) * np.array([c.own_norm for c in vectors])
        differences, scales = abs(values - exact), abs(exact) if settings.relative else scales
        worst = np.argmax(differences / scales)
        if not question.parts:
            values, exact = complex(values[0]), complex(exact[0])
        return _Judged(values, exact, differences[worst], scales[worst])
