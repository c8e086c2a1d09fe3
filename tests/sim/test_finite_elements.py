"""Solvers and read-outs on the multilevel finite-element problem, and what it costs."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

import duhamel
from duhamel.model.planners import SOLVERS
from duhamel.problems.kinds.stencil_bounds import Stencil
from duhamel.sim.measurement import state_distance
from elements_assembly import assembled_integral

slow = pytest.mark.slow
EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "finite_elements.py"


def grid(dim, bits):
    return duhamel.Problem.from_example(f"poisson-fem:dim={dim},bits={bits}")


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_finds_the_gradient(solver):
    run = duhamel.simulate(grid(2, 2), solver=solver, eps=1e-5, engine="modes")
    assert run.state_error <= 1e-5 and len(run.x) == 128
    if SOLVERS[solver].linear:
        assert np.linalg.norm(run.x) ** 2 == pytest.approx(assembled_integral(2, 2), rel=3e-5)


@pytest.mark.parametrize(
    ("solver", "bits"), [("shortcut", 2), pytest.param("tuned", 2, marks=slow)]
)
def test_a_line_runs_as_a_circuit(solver, bits):
    run = duhamel.simulate(grid(1, bits), solver=solver, eps=0.05, engine="cirq")
    # u' is 1/2 less the position, and the gradient on a cell is its mean there.
    gradient = np.kron(0.5 - (np.arange(2**bits) + 0.5) / 2**bits, [1, 0])
    assert state_distance(run.state, gradient / np.linalg.norm(gradient)) <= 0.05


def test_the_measured_norm_gives_the_integral():
    run = duhamel.simulate(grid(2, 4), readout="norm", tolerance=1e-3, solver="tuned")
    assert assembled_integral(2, 4) == pytest.approx(0.03494, abs=5e-6)
    assert run.readout.value == pytest.approx(assembled_integral(2, 4) ** 0.5, rel=1e-3)


@slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "readout", ["norm", "mean", "entry:2", "observable:ZIZ", "samples:5", "vector"]
)
def test_every_read_out_works_with_every_solver(solver, readout):
    options = {"solver": solver, "readout": readout, "tolerance": 0.05, "engine": "modes"}
    assert duhamel.simulate(grid(1, 2), **options).readout.error <= 0.05


def test_the_norm_on_a_huge_grid_is_cheap_and_hardly_grows():
    half, full = (duhamel.estimate(grid(3, n), readout="norm", solver="best") for n in (10, 20))
    assert min(1e5, 1.6 * half.queries.expected.A) >= full.queries.expected.A
    assert full.expected_seconds <= 24 * 3600


@slow
def test_the_example_compares_like_with_like():
    example = runpy.run_path(EXAMPLE)
    rows = {bits: example["costs"](bits) for bits in (4, 8)}
    assert example["table"](rows).count("\n") == 3 and len(example["plot"](rows).axes[0].lines) == 5
    # The mean over the root mean square, which falls to its limit as the grid is refined.
    small, large = Stencil(3, 3), Stencil(3, 20)
    x = spsolve(small.matrix(), np.ones(small.points**3))
    limit = 0.0201685 * (large.points + 1) ** 2 / large.xi_range[1]
    assert x.mean() / np.sqrt(np.mean(x**2)) > limit > example["BY_MEAN"]["tolerance"] / 0.01
