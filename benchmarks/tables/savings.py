"""What each idea saves, from the paper's plainest solver to `filtered`."""

from collections.abc import Iterable
from typing import Any
from unittest import mock

import duhamel
from duhamel.model.planners import tuned
from duhamel.model.planning.request import Request

KAPPA, XI = 1e4, 100
TARGETS = ("1e-2", "1e-6", "1e-10")


def _line(idea: str, queries: Iterable[float]) -> str:
    figures = (count / KAPPA for count in queries)
    return f"| {idea} | {' | '.join(f'{x:,.0f}' if x >= 100 else f'{x:.1f}' for x in figures)} |"


def _row(idea: str, **options: Any) -> str:
    problem = duhamel.Problem.from_bounds(KAPPA, xi=XI)
    costs = (duhamel.estimate(problem, eps=float(eps), **options) for eps in TARGETS)
    return _line(idea, (cost.queries.expected.A for cost in costs))


def table() -> str:
    # The planner is called directly, so that no cache keeps a plan with the paper's coupling.
    with mock.patch.multiple(tuned, _COUPLINGS=(1.0,), with_exact_weights=lambda plan, _: plan):
        plans = [tuned.plan_tuned(Request(KAPPA, XI, XI, float(eps))) for eps in TARGETS]
    matched = _line(
        "matched profiles in p and q", (plan.queries(*plan.expected_runs()).A for plan in plans)
    )
    plain = {"solver": "paper", "simulation": "gqsp"}
    rows = [
        f"| with | eps = {' | '.join(TARGETS)} |",
        "|---|---|---|---|",
        _row("`paper`, no preconditioner, plain GQSP", precondition="off", **plain),
        _row("the paper's preconditioner", **plain),
        _row("[doubled simulation](phases.md#doubled-simulation): `paper`", solver="paper"),
        matched,
        _row("a stronger coupling: `tuned`", solver="tuned"),
        _row("a coarse run and a filter: `filtered`", solver="filtered"),
    ]
    return "\n".join(rows)
