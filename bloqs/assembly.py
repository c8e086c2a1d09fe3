"""From a problem and settings to oracles, a plan and the circuits that carry it out."""

import functools
from dataclasses import dataclass, replace

from duhamel.bloqs.algorithms.solver import Oracles, Solver, assemble_solver
from duhamel.bloqs.encodings.access import oracles_of
from duhamel.bloqs.primitives.precision import rounded
from duhamel.bloqs.readouts.operands import observable_spread
from duhamel.bloqs.readouts.stages import answer_stages
from duhamel.bloqs.stage import Stage
from duhamel.model.norm_search.strategy import Strategy
from duhamel.model.planning.access import Access
from duhamel.model.planning.plan import Plan
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.planning import AnswerPlan, plan_answer
from duhamel.problems.problem import INPUT_SHARE, Problem

#: A read-out leaves the solver about this share of its tolerance, or more.
_LEAST_BIAS_SHARE = 0.01


@dataclass(frozen=True)
class Setup:
    """What an estimate counts and a simulation runs."""

    problem: Problem
    settings: Settings
    oracles: Oracles
    access: Access
    answer: AnswerPlan

    @classmethod
    def of(cls, problem: Problem, settings: Settings, steps_down: int | None = None) -> "Setup":
        """`steps_down` plans for a lower range of xi and lifts the plan: see `Access`."""
        eps = settings.accuracy * (_LEAST_BIAS_SHARE if settings.reads_out else 1)
        problem = problem.accurate_to(eps)
        oracles, access = oracles_of(problem, settings.encoding)
        if settings.encoding is None and access.dropped * problem.inverse_norm > INPUT_SHARE * eps:
            oracles, access = oracles_of(problem, None, exact=True)
        access = replace(access, steps_down=steps_down)
        answer = plan_answer(problem, settings, access, observable_spread(problem, settings))
        return cls(problem, settings, oracles, access, answer)

    @property
    def strategy(self) -> Strategy:
        return self.answer.strategy

    @functools.cached_property
    def stages(self) -> tuple[Stage, ...]:
        return answer_stages(self.answer, self.oracles, self.problem, self.settings)

    @functools.cached_property
    def solver(self) -> Solver:
        return self.solver_for(self.strategy.plan)

    def solver_for(self, plan: Plan) -> Solver:
        exact = assemble_solver(plan.attempt, plan.schedule, plan.filter, self.oracles)
        return rounded(exact, plan.gate_budget)
