"""The stated error and probability against measured ones, on seeded random systems."""

import numpy as np
import pytest

import duhamel
from duhamel.model.planners import SOLVERS
from systems import stress_case


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "first", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(10, 200, 10))]
)
def test_bounds_hold_on_random_systems(solver, first):
    for seed in range(first, first + 10):
        problem, options = stress_case(seed)
        # At this confidence no search among so few runs is allowed to mislead.
        ran = duhamel.simulate(
            problem, solver=solver, engine="modes", confidence=1 - 1e-5, **options
        )
        estimate = ran.estimate
        assert ran.state_error <= estimate.error.bound <= options["eps"], seed
        low, high = estimate.plan["amplitude"]
        assert low <= np.sqrt(ran.attempt_probability) <= high, seed
        if ran.trial is None:
            assert ran.success_probability >= estimate.success_probability, seed
        if SOLVERS[solver].linear:
            assert ran.vector_error <= options["eps"], seed
