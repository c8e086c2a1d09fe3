"""The circuits of a strategy: the solver, and any search for the solution norm before it."""

import math
from typing import Any

from attrs import frozen

from duhamel.bloqs._framework.block import Encoding, Wrapper
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification
from duhamel.bloqs.algorithms.oracles import Oracles
from duhamel.bloqs.algorithms.qsvt import EnlargedMatrix, EnlargedRhs, GuessAttempt
from duhamel.bloqs.algorithms.solver import Solver, assemble_solver
from duhamel.bloqs.stage import Stage
from duhamel.model.maths.amplification import Schedule
from duhamel.model.norm_search.path import PathStep
from duhamel.model.norm_search.search import Search
from duhamel.model.norm_search.strategy import Strategy
from duhamel.model.norm_search.votes import PROBE_BUDGET


@frozen(cache_hash=True)
class RegularisedMatrix(Wrapper):
    """The wide matrix [c A, f I], with c² + f² = 1, above a block row of zeros.

    No singular value is below f, whatever A is. It keeps the normalisation of A, and takes one
    controlled query, one rotation, and one more qubit in each register.

    Args:
        operator: The encoding of A.
        weight: f, from 0 to 1.

    Registers:
        system: A qubit that chooses the block, and then the system of A.
        ancilla: A qubit that discards the second block row, and then the ancillas of A.
    """

    operator: Encoding
    weight: Any

    added_system = 1
    added_ancillas = 1
    component = "preconditioner"

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(EnlargedMatrix(self.operator), system, ancilla[1:])
        c.rotate("y", c.data(lambda: -2 * math.asin(self.weight)), system[0])
        c.x(ancilla[0], when=system[0])


def assemble_probe(step: PathStep, guess: float, oracles: Oracles) -> Solver:
    """One probe of a step of the search. Only its flag is used."""
    matrix: Encoding = oracles.matrix
    rhs: Routine = oracles.rhs
    if step.weight:
        matrix, rhs = RegularisedMatrix(matrix, step.weight), EnlargedRhs(rhs, 0)
    return Solver(AmplitudeAmplification(GuessAttempt(step.probe, guess, matrix, rhs), Schedule(0)))


def search_stages(search: Search, oracles: Oracles, expected: float = 1.0) -> tuple[Stage, ...]:
    """One stage for each vote of a search that an answer runs `expected` times."""
    return tuple(
        Stage(
            name="norm search",
            circuit=assemble_probe(step, 1.0, oracles),
            per_run=step.vote.probes,
            expected_runs=step.vote.probes * expected,
            budget=PROBE_BUDGET,
            mixed_budget=2 * PROBE_BUDGET,
        )
        for step in search.votes
    )


def strategy_stages(strategy: Strategy, oracles: Oracles) -> tuple[Stage, ...]:
    """What one solution state runs. The solver is last."""
    plan, search = strategy.plan, strategy.search
    searches, attempts, filters = strategy.expected_runs()
    solving = Stage(
        name="solver",
        circuit=assemble_solver(plan, oracles),
        per_run=strategy.runs,
        expected_runs=attempts,
        expected_filters=filters if plan.filter else 0,
        budget=plan.gate_budget,
        mixed_budget=plan.mixed_budget,
    )
    return (*search_stages(search, oracles, searches), solving) if search else (solving,)
