"""A read-out on sampled measurements, judged against a direct solve."""

from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.search import search_stages
from duhamel.bloqs.readouts.operands import encode_observable
from duhamel.bloqs.readouts.stages import step_circuit
from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.errors import DuhamelError
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.operands import observable_of, reference_of
from duhamel.model.readouts.steps import StepVariant
from duhamel.sim import measurement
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
        value: A float, a complex overlap, a vector, or a list of sampled indices.
        exact: From a direct solve. For samples it is the distribution of the indices.
        error: On the scale of the tolerance. For samples it is the total variation of the
            distribution that they were drawn from, and 1 if too few were drawn.
    """

    kind: str
    tolerance: float
    confidence: float
    method: str
    runs: int
    value: Any
    exact: Any
    error: float

    def __post_init__(self) -> None:
        """JSON holds a complex number as a pair, and a saved result is rebuilt from that."""
        for name in ("value", "exact"):
            saved = getattr(self, name)
            if isinstance(saved, list) and self.kind != "samples":
                numbers = np.array(saved) @ [1, 1j]
                object.__setattr__(self, name, numbers if numbers.ndim else complex(numbers))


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
    """Draws answers to a setup's question, on an engine of this name."""

    def __init__(self, setup: Setup, name: str, engine: Engine) -> None:
        assert setup.answer.scheme is not None
        self._setup, self._scheme, self._engine = setup, setup.answer.scheme, engine
        self._machine = ModesMachine if name == "modes" else CircuitMachine
        search = setup.answer.search
        self._searcher = search and Searcher(setup, search, name)
        self._truth = reference(setup)

    def draw(self, rng: np.random.Generator, progress: Progress = lambda _: None) -> Answered:
        settings = self._setup.settings
        machine = self._machine(self._setup, self._engine, rng, progress)
        top, probes, spent = self._searcher.draw(rng) if self._searcher else (None, 0, QueryPair())
        value, exact, error = self._judged(self._scheme.measure(machine, top), machine.state)
        asked = settings.question.kind, settings.accuracy, settings.confidence
        runs = probes + sum(times for _, times in machine.history)
        measured = Measured(*asked, self._scheme.last.method, runs, value, exact, float(error))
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

    def _judged(self, raw: Any, state: NDArray | None) -> tuple[Any, Any, Any]:
        """The value in the user's units, the exact value, and the error."""
        bounds, settings = self._setup.bounds, self._setup.settings
        question, solution, unit = settings.question, self._truth.solution, self._truth.unit
        size = float(np.linalg.norm(solution))
        if question.kind == "norm":
            return raw * unit, size * unit, abs(raw / size - 1)
        if question.kind == "vector":
            error = np.linalg.norm(raw - solution) / size
            return raw * complex(unit), solution * complex(unit), error
        if question.kind == "samples":
            assert state is not None
            exact = abs(solution / size) ** 2
            error = abs(abs(state) ** 2 - exact).sum() / 2 if len(raw) == question.number else 1
            return raw, exact.tolist(), error
        if question.kind == "observable":
            value = raw * float(encode_observable(bounds, settings).alpha)
            mean = measurement.mean_of(solution / size, question)
            return (
                value,
                mean,
                abs(value - mean) / observable_of(question, len(solution)).least_norm,
            )
        c = reference_of(question, bounds)
        value = complex(raw * c.norm)
        overlap = complex(np.vdot(measurement.reference_vector(question, bounds), solution))
        x = solution if question.weights is None else question.weights * solution
        return value * unit, overlap * unit, abs(value - overlap) / c.own_norm / np.linalg.norm(x)
