"""The `cirq` and `qsim` engines, which run exported bloqs."""

import importlib.util
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification
from duhamel.bloqs.algorithms.search import assemble_probe
from duhamel.bloqs.algorithms.solver import Solver
from duhamel.bloqs.primitives.precision import TRIAL_BITS, rounded, with_bits
from duhamel.bloqs.readouts.stages import step_circuit
from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.errors import missing_extra
from duhamel.model.maths.amplification import Schedule
from duhamel.model.norm_search.path import PathStep
from duhamel.model.norm_search.votes import PROBE_BUDGET
from duhamel.model.phases.accuracy import MAX_DEGREE, SECONDS_PER_DEGREE
from duhamel.model.planning.plan import Plan
from duhamel.model.queries import QueryPair
from duhamel.model.readouts.steps import ReadoutStep, StepVariant
from duhamel.model.readouts.window import PADDING_BITS
from duhamel.sim import run_costs
from duhamel.sim.export import Exported, Exporter, count_queries
from duhamel.sim.restoration import restoring_plan
from duhamel.sim.run_costs import Forecast
from duhamel.sim.runners import RUNNERS
from duhamel.sim.runs import Run

#: Measured on one core of an AMD EPYC: exporting and fusing one step with its own angles, and
#: one entry of a table.
_STEP_SECONDS = 8e-3
_ENTRY_SECONDS = 1e-3
#: Passes over the state for each step beside the oracles, and for each Toffoli of the oracles.
_STEP_PASSES = {"cirq": 5, "qsim": 30}
_TOFFOLI_PASSES = 0.01
#: Beyond this width nothing is exported to refine a forecast.
_HOPELESS_QUBITS = 32


class _Job(NamedTuple):
    """A circuit to be simulated `times` times, in which a plan's solver runs `uses` times.

    Its `late` qubits join the state only at the end, and so take memory but hardly any time.
    """

    plan: Plan
    qubits: int
    late: int
    uses: int = 1
    times: int = 1


class CircuitEngine:
    def __init__(self, setup: Setup, name: str) -> None:
        if name == "qsim" and importlib.util.find_spec("qsimcirq") is None:
            raise missing_extra("The qsim engine", "qsim")
        self._setup, self.name, self._exporter = setup, name, Exporter()
        self._probe_exporter = Exporter()  # So that a probe's scratch does not widen the solver.

    def forecast(self) -> Forecast:
        jobs, bits = list(self._jobs()), self._setup.solver.angle_bits or TRIAL_BITS
        oracles = [with_bits(oracle, bits) for oracle in self._setup.oracles.queried]
        toffolis = sum(count(oracle).toffoli for oracle in oracles)
        scratch = 0
        if max(job.qubits for job in jobs) < _HOPELESS_QUBITS and toffolis * _ENTRY_SECONDS < 10:
            for oracle in oracles:
                self._exporter.export(oracle)
            scratch = self._exporter.scratch_qubits
        seconds = sum(job.times * self._seconds(job, scratch, toffolis) for job in jobs)
        qubits, obstacle = scratch + max(job.qubits for job in jobs), None
        if max(job.plan.phase_degree for job in jobs) > MAX_DEGREE:
            obstacle = f"phases are found only up to degree {MAX_DEGREE:,}"
        memory = run_costs.predict_bytes(qubits, engine=self.name)
        return Forecast(qubits, seconds, memory, obstacle)

    def run(self, plan: Plan, progress: Progress) -> Run:
        solver, attempts = self._setup.solver_for(plan), plan.schedule.attempts
        bare = AmplitudeAmplification(solver.amplified.attempt, Schedule(0))
        single = evolve(solver, amplified=bare, filter=None)
        share = 1.0 if single == solver else attempts / (attempts + 1)
        exported, state = self._solve(solver, lambda done: progress(done * share))
        first = float(np.linalg.norm(state[:, :, state.shape[2] // 2 :]) ** 2)
        branch = output = self._flagged(state)
        if single != solver:
            branch = self._flagged(
                self._solve(single, lambda f: progress(share + f * (1 - share)))[1]
            )
        late = QueryPair()
        if solver.filter is not None:
            late = count_queries(self._exporter.export(solver.filter).circuit)
        return Run(branch, output, first, count_queries(exported.circuit), late, exported)

    def probe(self, step: PathStep, guess: float) -> tuple[float, QueryPair]:
        probe = rounded(assemble_probe(step, guess, self._setup.oracles), PROBE_BUDGET)
        exported = self._probe_exporter.export(probe, ["flags"])
        state = RUNNERS[self.name](exported.circuit, exported.qubits)
        flag = exported.qubits.index(exported.registers["flags"][0])
        flagged = state.reshape([2] * len(exported.qubits)).take(1, axis=flag)
        return float(np.linalg.norm(flagged) ** 2), count_queries(exported.circuit)

    def simulate(
        self, circuit: Routine, keep: Sequence[str], progress: Progress | None = None
    ) -> tuple[Exported, NDArray]:
        """The state that a whole circuit leaves. The registers in `keep` have all their qubits."""
        exported = self._exporter.export(circuit, keep)
        return exported, RUNNERS[self.name](exported.circuit, exported.qubits, progress=progress)

    def _solve(self, solver: Solver, progress: Progress) -> tuple[Exported, NDArray]:
        """The final state, indexed by system, work and flags, with no weight on the scratch."""
        exported, state = self.simulate(solver, ["system", "flags"], progress)
        sizes = (2 ** len(exported.registers[name]) for name in ("system", "work", "flags"))
        return exported, state.reshape(*sizes, -1)[..., 0]

    def _flagged(self, state: NDArray) -> NDArray:
        return state[self._setup.bounds.places(), 0, -1]

    def _jobs(self) -> Iterator[_Job]:
        setup = self._setup
        if setup.answer.scheme is None:
            yield self._solving(setup.strategy.plan, max(1, len(setup.strategy.guesses)))
        if (restoring := restoring_plan(setup)) is not None:
            yield self._solving(restoring)
        yield from (self._measuring(priced.step) for priced in setup.answer.priced)

    def _solving(self, plan: Plan, times: int = 1) -> _Job:
        sizes = self._setup.solver_for(plan).registers
        return _Job(plan, _width(sizes, plan), int(sizes["flags"]), times=times)

    def _measuring(self, step: ReadoutStep) -> _Job:
        setup = self._setup
        circuit = step_circuit(step, StepVariant(), setup.circuit_inputs)
        qubits = _width(circuit.registers, step.plan)
        if step.error is None:
            return _Job(step.plan, qubits, 0, times=step.variants)
        return _Job(step.plan, qubits, PADDING_BITS, step.window.uses, step.variants)

    def _seconds(self, job: _Job, scratch: int, toffolis: int) -> float:
        plan, attempt, search = job.plan, job.plan.attempt, self._setup.answer.search
        own_angles = attempt.steps + (plan.filter.steps if plan.filter else 0)
        steps = own_angles + attempt.steps * plan.schedule.attempts * (plan.schedule.rounds > 0)
        probing = sum(step.probe.steps for step in search.votes) if search else 0
        seconds = 2 * (own_angles + probing) * _STEP_SECONDS + toffolis * _ENTRY_SECONDS
        seconds += SECONDS_PER_DEGREE * plan.phase_degree + job.uses * _STEP_SECONDS
        seconds += 8 * _ENTRY_SECONDS * sum(2.0**size for size in attempt.mode_registers)
        each = _STEP_PASSES[self.name] + _TOFFOLI_PASSES * toffolis
        passes, running = (job.uses * steps + probing) * each, job.qubits + scratch - job.late
        return seconds + run_costs.predict_seconds(running, passes, engine=self.name)


def _width(registers: dict, plan: Plan) -> int:
    """The qubits of an exported circuit, without the oracles' scratch."""
    # One qubit stands for the ancilla that weighs the modes, which is as wide as their register.
    return sum(map(int, registers.values())) - max(plan.attempt.mode_registers, default=1) + 1
