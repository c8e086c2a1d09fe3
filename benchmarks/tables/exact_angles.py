"""The smallest eps at which each solver's bound covers angles computed in double precision."""

import duhamel
from duhamel.model.planners import SOLVERS

KAPPAS = ("10", "1e3", "1e5")


def _cell(solver: str, kappa: float) -> str:
    problem, found = duhamel.Problem.from_bounds(kappa, xi=kappa**0.5), "cannot be built"
    for digits in range(1, 17):
        if duhamel.estimate(problem, solver=solver, eps=10.0**-digits).error.exact_angles:
            break
        found = f"1e-{digits}"
    return found


def table() -> str:
    rows = (
        f"| `{solver}` | {' | '.join(_cell(solver, float(kappa)) for kappa in KAPPAS)} |"
        for solver in SOLVERS
    )
    return "\n".join([f"| solver | κ = {' | '.join(KAPPAS)} |", "|---|---|---|---|", *rows])
