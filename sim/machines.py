"""The machines that a read-out runs on. They hand out sampled outcomes, and nothing else."""

import abc
import itertools
import math
from typing import cast

import numpy as np
from numpy.typing import NDArray

from duhamel.bloqs.primitives.precision import rounded
from duhamel.bloqs.readouts.operands import encode_observable
from duhamel.bloqs.readouts.stages import step_circuit
from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.attempts.reflection import Projection, Reflection
from duhamel.model.planning.plan import Plan
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.operands import references_of
from duhamel.model.readouts.steps import ReadoutStep, StepVariant
from duhamel.sim.circuits import CircuitEngine
from duhamel.sim.export import Exported, count_queries
from duhamel.sim.modes import ModesEngine
from duhamel.sim.runs import Engine, Run


class SampledMachine(abc.ABC):
    """Draws outcomes, and adds up what the circuits that gave them took.

    Attributes:
        history: Each step so far, and how often its circuits ran.
        skipped_filters: How many of those runs stopped before their filter.
        longest: The circuit of most queries so far, if circuits are run.
        state: The output of the solver, if it was sampled.
    """

    def __init__(
        self, setup: Setup, engine: Engine, rng: np.random.Generator, progress: Progress
    ) -> None:
        self._setup, self._engine, self._rng, self._progress = setup, engine, rng, progress
        self._work = sum(p.step.variants * p.step.queries().A for p in setup.answer.priced)
        self._done = 0.0
        self._last: tuple[Plan, Run, complex] | None = None
        self.queries, self._most = QueryPair(), 0.0
        self.history: list[tuple[ReadoutStep, int]] = []
        self.skipped_filters = 0
        self.longest: Exported | None = None
        self.state: NDArray | None = None

    @abc.abstractmethod
    def clock(self, step: ReadoutStep, variant: StepVariant) -> int: ...

    @abc.abstractmethod
    def _interference(self, step: ReadoutStep, variant: StepVariant, runs: int) -> NDArray:
        """The probability of each sign and each index of x."""

    def counts(self, step: ReadoutStep, variant: StepVariant) -> NDArray:
        chances = self._interference(step, variant, int(step.runs))
        every = np.append(chances, max(1 - chances.sum(), 0))
        drawn = self._rng.multinomial(int(step.runs), every / every.sum())
        return drawn[:-1].reshape(chances.shape)

    def indices(self, step: ReadoutStep, wanted: int, most_runs: float) -> list[int]:
        run, rng = self._run(step.plan), self._rng
        chance = min(float(np.linalg.norm(run.output) ** 2), 1)
        found = int(rng.binomial(int(most_runs), chance)) if most_runs < math.inf else wanted
        if found < wanted:
            wanted, failures = found, int(most_runs) - found
        else:  # There are enough in time, so the run that completes them is drawn given that.
            draws = (int(rng.negative_binomial(wanted, chance)) for _ in itertools.count())
            failures = next(drawn for drawn in draws if wanted + drawn <= most_runs)
        early = rng.binomial(
            failures, np.clip((1 - run.first_probability) / (1 - chance or 1), 0, 1)
        )
        self._spend(step, run.calls, wanted + failures, run.exported)
        self.queries = self.queries.plus(run.filter_calls, -int(early))
        self.skipped_filters += int(early)
        self.state = run.output / math.sqrt(chance)
        chances = abs(self.state) ** 2
        return rng.choice(len(chances), wanted, p=chances / chances.sum()).tolist()

    def _run(self, plan: Plan) -> Run:
        if self._last is None or self._last[0] != plan:
            self._last = plan, self._engine.run(plan, lambda _: None), plan.restoration()
        return self._last[1]

    def _report(self, step: ReadoutStep, done: float) -> None:
        self._progress(min((self._done + done * step.queries().A) / (self._work or 1), 1))

    def _spend(
        self, step: ReadoutStep, calls: QueryPair, runs: int = 1, circuit: Exported | None = None
    ) -> None:
        self._report(step, 1)
        self._done += calls.A
        same = bool(self.history) and self.history[-1][0] is step
        self.history.append((step, runs + (self.history.pop()[1] if same else 0)))
        self.queries = self.queries.plus(calls, runs)
        if self._most <= calls.A:
            self.longest, self._most = circuit, calls.A


class CircuitMachine(SampledMachine):
    """Runs every circuit whole, from all zeros to the state that is measured."""

    def clock(self, step: ReadoutStep, variant: StepVariant) -> int:
        chances = self.probabilities(step, variant, ["clock"])
        return int(self._rng.choice(len(chances), p=chances / chances.sum()))

    def probabilities(
        self, step: ReadoutStep, variant: StepVariant, read: list[str], runs: int = 1
    ) -> NDArray:
        """The chances of the values of the registers that are read, with one axis for each."""
        setup, engine = self._setup, cast(CircuitEngine, self._engine)
        circuit = step_circuit(step, variant, setup.circuit_inputs)
        kept = [name for name in read if name != "work"]
        exported, state = engine.simulate(
            rounded(circuit, step.budgets()[0]), kept, lambda done: self._report(step, done)
        )
        self._spend(step, count_queries(exported.circuit), runs, exported)
        sizes = [2 ** len(exported.registers[name]) for name in read]
        return (abs(state.reshape(*sizes, -1)) ** 2).sum(axis=-1, dtype=float)

    def _interference(self, step: ReadoutStep, variant: StepVariant, runs: int) -> NDArray:
        chances = self.probabilities(step, variant, ["sign", "system", "work"], runs)
        return chances[:, self._setup.bounds.places(), 0]


class ModesMachine(SampledMachine):
    """Finds each circuit's amplitude from the solver's output, and draws from the exact law."""

    def clock(self, step: ReadoutStep, variant: StepVariant) -> int:
        self._spend(step, step.queries())
        return step.window.draw(math.asin(min(self.amplitude(step, variant), 1)), self._rng)

    def amplitude(self, step: ReadoutStep, variant: StepVariant) -> float:
        """That of the circuit inside the step's amplitude estimation."""
        bounds, settings = self._setup.bounds, self._setup.settings
        if step.circuit == "probe":
            attempt: Reflection = step.plan.attempt
            engine = cast(ModesEngine, self._engine)
            return math.sqrt(engine.probe_probability(Projection(attempt.window), attempt.guess))
        if step.circuit == "success":
            return float(np.linalg.norm(self._run(step.plan).branch))
        if step.circuit == "observable":
            output = self._run(step.plan).output
            if step.damping != 1:
                output = self._branch(step, StepVariant())
            encoding, _, rest = encode_observable(bounds, settings)
            assert rest is not None
            mean = rest.mean_in(output) / encoding.alpha * (-1 if variant.second else 1)
            return math.sqrt(max(np.linalg.norm(output) ** 2 + mean, 0) / 2)
        branch = self._branch(step, variant)
        if settings.question.is_overlap:
            overlap = references_of(settings.question, bounds)[variant.entry].along(branch)
        else:
            overlap = branch[variant.entry]
        if step.circuit == "offset":
            return abs(step.offset + overlap) / (step.offset + 1)
        return math.sqrt(max(1 + overlap.real, 0) / 2)

    def _interference(self, step: ReadoutStep, variant: StepVariant, runs: int) -> NDArray:
        self._spend(step, step.queries(), runs)
        branch = self._branch(step, variant)
        return abs(len(branch) ** -0.5 + np.outer([1, -1], branch)) ** 2 / 4

    def _branch(self, step: ReadoutStep, variant: StepVariant) -> NDArray:
        """The amplified branch, turned to be a positive multiple of x or of -i x."""
        branch = self._run(step.plan).branch
        size = float(np.linalg.norm(branch))
        gain = math.sin(step.plan.schedule.attempts * math.asin(min(step.damping * size, 1))) / size
        assert self._last is not None
        turn = self._last[2] * (-1j if variant.second else 1)
        return branch * gain * turn / abs(turn)
