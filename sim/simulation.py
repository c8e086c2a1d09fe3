"""Running a solver, and judging its output against a direct solve."""

import functools
from dataclasses import dataclass, field, replace
from typing import Any

import cirq
import numpy as np
from numpy.typing import NDArray

from duhamel.bloqs._framework.counts import count
from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.checks import one_of
from duhamel.model.errors import DuhamelError
from duhamel.model.planning.cases import PlannedRange
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.decay_search import FACTOR
from duhamel.model.readouts.operands import observable_of
from duhamel.sim import measurement
from duhamel.sim.answers import Answerer, Measured, check_measurable
from duhamel.sim.circuits import CircuitEngine
from duhamel.sim.machines import ModesMachine
from duhamel.sim.modes import ModesEngine
from duhamel.sim.paper.instance import make_instance
from duhamel.sim.paper.product_formula import forecast, run_instance
from duhamel.sim.qasm import to_qasm
from duhamel.sim.reference import explicit_system, reference
from duhamel.sim.restoration import restored, restoring_plan
from duhamel.sim.run_costs import Limits, choose_engine
from duhamel.sim.runs import Engine
from duhamel.sim.unknown_norm import Sampler, Trial, told_the_norm

#: The paper's names for the parameters of the product formula.
_PRODUCT_FORMULA = {"r": "r", "N_p": "n_p", "L": "length", "N_q": "n_q"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """What a run gave. Vectors have the user's dimension.

    A read-out measures its qubits and leaves no state, so there all that describes one is None.

    Attributes:
        state: The output on success, normalised.
        x: The solution, with its norm restored from the amplitude of one attempt.
        state_error: The distance of `state` from the direct solution's, up to a global phase.
        vector_error: The relative error of `x`.
        attempt_probability: The probability of success before amplification.
        queries: Counted in the circuit that ran, or in all those of a read-out.
        counted: The queries in the call graphs of the same circuits.
        readout: The measured answer, beside the exact one.
        trial: What the sampled run did, if the solution norm was searched for or guessed.
        circuit: The `cirq.Circuit`, or None on the modes engine. Of a read-out it is the longest.
            `qubit_order` lists its qubits.
    """

    engine: str
    qubits: int
    state: NDArray | None = field(default=None, repr=False)
    x: NDArray | None = field(default=None, repr=False)
    state_error: float | None = None
    vector_error: float | None = None
    attempt_probability: float | None = None
    success_probability: float | None = None
    queries: QueryPair
    counted: QueryPair | None = None
    readout: Measured | None = None
    trial: Trial | None = None
    parameters: dict[str, Any] = field(repr=False)
    circuit: cirq.Circuit | None = field(repr=False)
    qubit_order: tuple[cirq.Qid, ...] | None = field(repr=False)

    def sample(self, shots: int, *, seed: int | None = None) -> dict[int, int]:
        """How often each index of x is read, in those of `shots` runs that succeed."""
        return measurement.sample(*self._output(), shots, seed)

    def expectation(
        self, observable: Any, *, shots: int | None = None, seed: int | None = None
    ) -> float:
        """The mean of a matrix, a Pauli string like "ZI" or a `cirq.PauliSum` on line qubits.

        It is exact, or over the successes among `shots` runs.
        """
        state, probability = self._output()
        operator = observable_of(measurement.observable_question(observable), len(state))
        if shots is None:
            return operator.mean_in(state)
        values, vectors = np.linalg.eigh(operator.matrix().toarray())
        padded = np.pad(state, (0, len(values) - len(state)))
        counts = measurement.sample(padded @ vectors.conj(), probability, shots, seed)
        if not counts:
            raise DuhamelError(f"None of the {shots} shots succeeded. Take more.")
        return float(np.average(values[list(counts)], weights=list(counts.values())))

    def circuit_text(self, format: str) -> str:
        """The circuit as Cirq's "json" or as OpenQASM 2.0, "qasm"."""
        one_of("circuit format", format, ("json", "qasm"))
        if self.circuit is None or self.qubit_order is None:
            raise DuhamelError("The modes engine builds no circuit. Use --engine cirq.")
        if format == "qasm":
            return to_qasm(self.circuit, self.qubit_order)
        return str(cirq.to_json(self.circuit, indent=None))

    def _output(self) -> tuple[NDArray, float]:
        if self.state is None or self.success_probability is None:
            raise DuhamelError("A read-out leaves no state to measure. Simulate without one.")
        return self.state, self.success_probability


def _engine_for(setup: Setup, name: str) -> Engine:
    return ModesEngine(setup) if name == "modes" else CircuitEngine(setup, name)


def simulate_setup(
    setup: Setup, engine_name: str | None, limits: Limits, seed: int | None, progress: Progress
) -> Outcome:
    rng, setup = measurement.generator(seed), told_the_norm(setup)
    check_measurable(setup)
    if setup.answer.decay_search is not None:
        setup = _after_decay_search(setup, rng, limits)
    engine = functools.cache(functools.partial(_engine_for, setup))
    accuracy = "the tolerance" if setup.settings.reads_out else "eps"
    remedy = f"Raise {accuracy} or the limits, or use --solver shortcut"
    name = choose_engine(engine_name, lambda each: engine(each).forecast(), limits, remedy)
    simulate = _simulate_answer if setup.settings.reads_out else _simulate_state
    return simulate(setup, engine(name), rng, progress)


def _after_decay_search(setup: Setup, rng: np.random.Generator, limits: Limits) -> Setup:
    """The setup for the range of xi that a sampled search finds, on the modes engine."""
    search, engine = setup.answer.decay_search, ModesEngine(setup)
    assert search is not None
    choose_engine("modes", lambda _: engine.forecast(), limits, "Raise the limits, or give --xi")
    low = search.run(ModesMachine(setup, engine, rng, lambda _: None))
    high = min(low * FACTOR**2, search.request.kappa)
    found = replace(search.request, xi_low=min(low, high), xi_high=high)
    return Setup.planned(setup, setup.settings, PlannedRange(found))


def _simulate_state(
    setup: Setup, engine: Engine, rng: np.random.Generator, progress: Progress
) -> Outcome:
    truth, plan, trial = reference(setup), setup.strategy.plan, None
    if setup.settings.xi == "unknown" or setup.strategy.is_random:
        trial, run = Sampler(setup, engine, progress).draw(rng)
        plan = setup.strategy.plan_for(trial.xi_top, trial.guess)
    else:
        run = engine.run(plan, progress)
    state = run.output / np.linalg.norm(run.output)
    if (restoring := restoring_plan(setup)) is None:
        factor = complex(np.vdot(state, run.branch * plan.restoration()))
    else:
        factor = restored(state, engine.run(restoring, lambda _: None).branch, restoring)
    size, counts = np.linalg.norm(truth.solution), count(setup.solver_for(plan))
    return Outcome(
        engine=engine.name,
        qubits=len(run.exported.qubits) if run.exported else engine.forecast().qubits,
        state=state * np.exp(1j * np.angle(factor)),
        x=state * factor * truth.unit,
        state_error=measurement.state_distance(state, truth.solution / size),
        vector_error=float(np.linalg.norm(state * factor - truth.solution) / size),
        attempt_probability=float(np.linalg.norm(run.branch) ** 2),
        success_probability=float(np.linalg.norm(run.output) ** 2),
        queries=run.calls,
        counted=QueryPair(int(counts.A), int(counts.b)),
        trial=trial,
        parameters=plan.parameters(),
        circuit=run.exported and run.exported.circuit,
        qubit_order=tuple(run.exported.qubits) if run.exported else None,
    )


def _simulate_answer(
    setup: Setup, engine: Engine, rng: np.random.Generator, progress: Progress
) -> Outcome:
    answerer = Answerer(setup, engine)
    measured, queries, machine = answerer.draw(rng, progress)
    longest, registers = machine.longest, setup.stages[-1].circuit.registers
    return Outcome(
        engine=engine.name,
        qubits=len(longest.qubits) if longest else sum(map(int, registers.values())),
        queries=queries,
        counted=answerer.counted(machine),
        readout=measured,
        parameters=machine.history[-1][0].plan.parameters(),
        circuit=longest and longest.circuit,
        qubit_order=tuple(longest.qubits) if longest else None,
    )


def simulate_product_formula(
    setup: Setup, engine: str | None, limits: Limits, steps: int | None, progress: Progress
) -> Outcome:
    """The circuit of section 5 of the paper. Its queries to A are controlled exponentials."""
    system, parameters = explicit_system(setup), {} if steps is None else {"steps": steps}
    for name, value in setup.settings.overrides.items():
        one_of("parameter of the product formula", name, _PRODUCT_FORMULA)
        parameters[_PRODUCT_FORMULA[name]] = value  # type: ignore[assignment]
    instance = make_instance(system.matrix, system.rhs, **parameters)
    remedy = "Lower N_p or N_q, or raise the limits"
    engine = choose_engine(engine, functools.partial(forecast, instance), limits, remedy)
    result = run_instance(instance, engine=engine, progress=progress)
    used = instance.parameters
    named = {name: getattr(used, own) for name, own in _PRODUCT_FORMULA.items()}
    return Outcome(
        engine=engine,
        qubits=instance.n_qubits,
        state=result.state,
        x=result.x,
        state_error=result.state_error,
        vector_error=result.vector_error,
        attempt_probability=result.success_probability,
        success_probability=result.success_probability,
        queries=QueryPair(instance.controlled_exponentials, 1),
        parameters={**named, "steps": used.steps, "T": used.time, "R": used.radius},
        circuit=result.circuit,
        qubit_order=result.qubit_order,
    )
