"""The `modes` engine: each stage as a function of a matrix, with no circuit.

It shares the planner's profiles, polynomials and amplification schedule with the circuits, so it
checks the error bounds, and not those. It uses no gates, phases or block encodings: evolution is
exact and tables are not rounded, so it differs from a circuit by the plan's simulation, angle and
rounding errors. Its queries are the plan's, since no circuit runs.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import DenseSystem, Progress
from duhamel.model.attempts.reflection import Projection
from duhamel.model.norm_search.path import PathStep
from duhamel.model.planning.plan import Plan
from duhamel.model.queries import QueryPair
from duhamel.sim.reference import reference
from duhamel.sim.run_costs import Forecast
from duhamel.sim.runs import Run

#: Seconds of a singular value decomposition, for each cubed row.
_SVD_SECONDS = 2e-9
#: Bytes for each entry of the matrix.
_ENTRY_BYTES = 200.0


class ModesEngine:
    name = "modes"

    def __init__(self, setup: Setup) -> None:
        self._setup = setup

    @functools.cached_property
    def _system(self) -> DenseSystem:
        arrays = reference(self._setup)
        return DenseSystem(arrays.matrix, arrays.rhs, self._setup.access.self_inverse)

    def forecast(self) -> Forecast:
        strategy, shape = self._setup.strategy, self._setup.kind.shape
        decompositions = 2 + len(strategy.search.votes if strategy.search else strategy.guesses)
        seconds, memory = strategy.plan.attempt.branch_cost(min(shape))
        seconds += decompositions * _SVD_SECONDS * math.prod(shape) * min(shape)
        memory += _ENTRY_BYTES * math.prod(shape)
        return Forecast(sum(map(int, self._setup.solver.registers.values())), seconds, memory)

    def run(self, plan: Plan, progress: Progress) -> Run:
        branch = plan.attempt.branch(self._system, progress)
        if (weights := self._setup.kind.weights) is not None:
            branch = branch * weights
        amplitude = float(np.linalg.norm(branch))
        first = plan.schedule.probability(min(amplitude, 1))
        output = branch * math.sqrt(first) / amplitude
        if plan.filter is not None:
            output = self._system.on_kernel(plan.filter, output)
        return Run(branch, output, first, plan.queries(), plan.filter_queries)

    def probe(self, step: PathStep, guess: float) -> tuple[float, QueryPair]:
        queries = step.probe_queries
        return self.probe_probability(step.probe, guess, step.weight), QueryPair(queries, queries)

    def probe_probability(self, probe: Projection, guess: float, weight: float = 0.0) -> float:
        """The probability of success, on the system that is regularised with this weight.

        In the singular bases of A, the regularised matrix is diagonal on its row space.
        """
        values, parts = self._spectrum
        regularised = np.hypot(math.sqrt(1 - weight**2) * values, weight)
        enlarged, rhs = np.diag([*regularised, 1]), np.append(parts, guess) / math.hypot(1, guess)
        _, singular, right = np.linalg.svd(enlarged - np.outer(rhs, rhs @ enlarged))
        return float(np.linalg.norm(probe(singular) * right[:, -1]) ** 2)

    @functools.cached_property
    def _spectrum(self) -> tuple[NDArray, NDArray]:
        """The singular values of A, and the size of b along each."""
        left, values, _ = np.linalg.svd(self._system.matrix, full_matrices=False)
        return values, abs(self._system.rhs @ left.conj())
