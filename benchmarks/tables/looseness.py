"""How far each solver's bounds are from what the `modes` engine measures on random systems."""

import numpy as np

from duhamel import Problem
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.settings import Settings
from duhamel.sim.measurement import state_distance
from duhamel.sim.modes import ModesEngine
from duhamel.sim.reference import reference
from setups import setup_for
from systems import stress_case

SYSTEMS = 60
#: An error below this is rounding, as it is whenever b is a singular vector.
ROUNDING = 1e-13


def _row(solver: str) -> str:
    errors, probabilities = [], []
    for arrays, options in map(stress_case, range(SYSTEMS)):
        setup = setup_for(Problem.from_arrays(*arrays), Settings(solver=solver, **options))
        if setup.strategy.is_random:
            continue
        plan, solution = setup.strategy.plan, reference(setup).solution
        output = ModesEngine(setup).run(plan, lambda _: None).output
        amplitude = np.linalg.norm(output)
        error = state_distance(output / amplitude, solution / np.linalg.norm(solution))
        if error > ROUNDING:
            errors.append(plan.error_bound / error)
        probabilities.append(amplitude**2 / plan.success_probability)
    spread = (f"{x:,.0f}" if x >= 100 else f"{x:.1f}" for x in np.quantile(errors, [0, 0.5, 0.9]))
    margins = (f"{ratio:.4f}" for ratio in np.quantile(probabilities, [0, 0.5]))
    return f"| `{solver}` | {' | '.join([*spread, *margins])} |"


def table() -> str:
    header = (
        "| solver | bound over error: least | median | 90th percentile "
        "| probability over its bound: least | median |"
    )
    return "\n".join([header, "|---|---|---|---|---|---|", *map(_row, SOLVERS)])
