"""From a system and an encoding to the oracles, the plan and the circuits of an answer."""

import functools
from dataclasses import dataclass, replace
from typing import Self

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.oracles import MatrixOracle, Oracles, RhsOracle
from duhamel.bloqs.algorithms.parts import Parts
from duhamel.bloqs.algorithms.solver import Solver, assemble_solver
from duhamel.bloqs.encodings.choose import (
    TOFFOLIS_BESIDE_QUERIES,
    TOFFOLIS_PER_ROTATION,
    typical_toffolis,
)
from duhamel.bloqs.encodings.combinations import Diagonal
from duhamel.bloqs.primitives.precision import rounded
from duhamel.bloqs.readouts.operands import observable_scale
from duhamel.bloqs.readouts.stages import CircuitInputs, answer_stages
from duhamel.bloqs.stage import Stage
from duhamel.model.evolution.horizon import Horizon
from duhamel.model.norm_search.strategy import Strategy
from duhamel.model.phases.accuracy import ANGLE_ERROR
from duhamel.model.planning.bounds import Access, Bounds
from duhamel.model.planning.cases import PlannedRange
from duhamel.model.planning.plan import Plan
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.planning import AnswerPlan, plan_answer
from duhamel.problems.answers import size_to_price
from duhamel.problems.kind import Kind


@dataclass(frozen=True, eq=False)
class EncodedSystem:
    """A system with its two oracles, and what a planner may know of them."""

    kind: Kind
    oracles: Oracles
    access: Access

    @classmethod
    def of(cls, kind: Kind, encoding: Encoding) -> Self:
        matrix = encoding if isinstance(encoding, Parts) else MatrixOracle(encoding)
        rhs, span = _rhs_oracle(kind), kind.bounds.evolution
        # A preconditioner follows each query to b with a rotation, and half a shared test for
        # zero. If the gates of U_A are left out, so are these: only stated gates have weight.
        beside_b = 0 if "U_A" in kind.unpriced else kind.bounds.n_qubits / 2 + TOFFOLIS_PER_ROTATION
        step = typical_toffolis(matrix) + TOFFOLIS_BESIDE_QUERIES
        access = Access(
            alpha=float(matrix.alpha),
            self_inverse=matrix.self_inverse,
            dropped=float(matrix.dropped),
            b_weight=(typical_toffolis(rhs) + beside_b) / step,
            floor=matrix.floor,
        )
        if span is not None:
            horizon = Horizon(span, matrix.hermitian_parts, access.dropped)
            access = replace(access, alpha=1.0, dropped=0.0, horizon=horizon)
        n, weights = kind.bounds.n_qubits, kind.weights
        diagonal = None if weights is None else Diagonal.of(n, tuple(range(n)), weights)
        return cls(kind, Oracles(matrix, rhs, diagonal), access)


# The solvers of a comparison, and the points of a sweep, share these circuits.
@functools.lru_cache(maxsize=32)
def encoded_system(kind: Kind, encoding: str) -> EncodedSystem:
    """The system in its encoding of this name."""
    return EncodedSystem.of(kind, kind.encodings()[encoding].build())


@functools.lru_cache(maxsize=8)
def _rhs_oracle(kind: Kind) -> RhsOracle:
    return RhsOracle(kind.preparation())


@dataclass(frozen=True, eq=False)
class Setup(EncodedSystem):
    """An encoded system with the plan of an answer. Estimates count it, and simulations run it."""

    settings: Settings
    answer: AnswerPlan

    @classmethod
    def planned(cls, system: EncodedSystem, settings: Settings, xi_range: PlannedRange) -> Self:
        bounds, access = system.kind.bounds, system.access
        observable = observable_scale(bounds, settings)
        size = size_to_price(system.kind, settings) if settings.is_relative else (1.0, 1.0)
        answer = plan_answer(bounds, settings, access, xi_range, observable, size)
        return cls(system.kind, system.oracles, access, settings, answer)

    @property
    def bounds(self) -> Bounds:
        return self.kind.bounds

    @property
    def strategy(self) -> Strategy:
        return self.answer.strategy

    @property
    def circuit_inputs(self) -> CircuitInputs:
        return CircuitInputs(self.oracles, self.bounds, self.settings)

    @functools.cached_property
    def stages(self) -> tuple[Stage, ...]:
        return answer_stages(self.answer, self.circuit_inputs)

    @functools.cached_property
    def solver(self) -> Solver:
        return self.solver_for(self.strategy.plan)

    @property
    def phase_degree(self) -> int:
        """The highest degree of a polynomial whose phases the solver or a search for xi needs."""
        plan, search = self.strategy.plan, self.strategy.search
        return max(plan.phase_degree, search.probe.steps if search else 0)

    def angle_loss(self) -> float:
        """How far computing the solver's phases, tables and other angles can move its output."""
        gates = count(self.solver)
        return self.strategy.plan.angle_loss(ANGLE_ERROR * float(gates.rotations + gates.tables))

    def solver_for(self, plan: Plan) -> Solver:
        """The solver's circuit for this plan, with its tables rounded within the plan's budget."""
        return rounded(assemble_solver(plan, self.oracles), plan.gate_budget)
