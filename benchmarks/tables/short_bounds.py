"""Each solver's short bound, and how far above the planner's own plan it lies."""

import itertools
import math

import numpy as np

from duhamel.model.formulas.inputs import on_arrays
from duhamel.model.formulas.table import has_formulas
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.request import Request
from duhamel.reports.formulas import text
from setups import derive_complexity

KAPPAS, ERRORS = np.geomspace(1e3, 1e9, 7).tolist(), np.geomspace(1e-3, 1e-12, 28).tolist()


def _row(solver: str, precondition: str, reformulate: str) -> str:
    options = {"precondition": precondition, "reformulate": reformulate}
    cost = derive_complexity(solver, gates=False, **options).costs["A"]
    bound, definite = on_arrays(cost.bound, ()), reformulate == "definite"

    def spread(power: float) -> str:
        ratios = []
        for kappa, eps in itertools.product(KAPPAS, ERRORS):
            xi = kappa**power
            request = Request(kappa, xi, xi, eps, precondition=precondition, definite=definite)
            plan = make_plan(solver, request)
            ratios.append(bound(kappa, xi, eps) / plan.queries(*plan.expected_runs()).A)
        return (
            f"{math.floor(100 * min(ratios)) / 100:.2f} to {math.ceil(100 * max(ratios)) / 100:.2f}"
        )

    form = "definite" if definite else "no preconditioning" * (precondition == "off")
    name = f"`{solver}`{f', {form}' * bool(form)}"
    return f"| {name} | `{text(cost.bound)}` | {spread(0.5)} | {spread(1)} |"


def table() -> str:
    cases = [
        *((solver, "auto", "none") for solver in SOLVERS),
        *((solver, "off", "none") for solver, method in SOLVERS.items() if method.preconditions),
        *((solver, "auto", "definite") for solver in SOLVERS if has_formulas(solver, True)),
    ]
    header = "| solver | bound on the queries to A | over the estimate, αξ = √κ | αξ = κ |"
    return "\n".join([header, "|---|---|---|---|", *(_row(*case) for case in cases)])
