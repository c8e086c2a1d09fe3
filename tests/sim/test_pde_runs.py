"""A user's own equation, from its file to an answer."""

import numpy as np
import pytest

import duhamel
from duhamel import DuhamelError, Problem

ROD = {"cells": [4], "diffusion": [1, 3], "boundary": [[1, 0]], "reaction": 20, "source": 5}
PLATE = {"cells": [3, 6], "diffusion": [[1, 2, 3]], "boundary": [[1, 0], "periodic"], "source": 1}


def solution(problem):
    matrix, rhs = problem.kind.arrays()
    return np.linalg.pinv(matrix.toarray()) @ rhs


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        (ROD, {"solver": "qsvt", "reformulate": "definite"}),
        (ROD | {"cells": [3], "diffusion": [1, 3, 2], "velocity": -2}, {"solver": "shortcut"}),
        (
            {"cells": [4], "diffusion": [1, 2], "source": -1, "scheme": "multilevel"},
            {"solver": "qsvt"},
        ),
        pytest.param(
            PLATE | {"cells": [2, 3], "reaction": 30}, {"solver": "qsvt"}, marks=pytest.mark.slow
        ),
    ],
)
def test_a_variable_coefficient_runs_in_cirq(keys, options):
    problem = Problem.from_pde(**keys)
    ran = duhamel.simulate(problem, eps=0.05, engine="cirq", **options)
    assert ran.state_error <= 0.05 and ran.queries == ran.counted
    assert np.linalg.norm(ran.x - solution(problem)) <= 0.06 * np.linalg.norm(ran.x)


def test_a_mean_over_a_region_is_a_coarse_overlap():
    problem, region = Problem.from_pde(**PLATE), np.array([[0, 1, 0]])
    ran = duhamel.simulate(problem, solver="qsvt", readout=("overlap", region), engine="modes")
    assert ran.readout.exact == pytest.approx(solution(problem).reshape(3, 6)[:, 2:4].sum())
    assert ran.readout.error <= 0.01
    large = Problem.from_pde(**PLATE | {"cells": [10**6, 3 * 2**20]})
    assert duhamel.estimate(large, solver="qsvt", readout=("overlap", region)).readout.answers == 1
    with pytest.raises(DuhamelError, match=r"c has the shape \(2, 2\), which does not divide"):
        duhamel.estimate(problem, readout=("overlap", np.eye(2)))
    with pytest.raises(DuhamelError, match="power of two on every axis but the first"):
        duhamel.estimate(problem, readout=("observable", np.eye(18)))


@pytest.mark.slow
@pytest.mark.parametrize("readout", ["mean", "entry:4"])
def test_a_read_out_finds_the_entries_between_the_padding(readout):
    problem = Problem.from_pde(cells=[2, 3], reaction=60, source=[[1, 2, 3], [4, 9, 6]])
    options = {"tolerance": 0.2, "xi_factor": 1, "reformulate": "definite", "engine": "cirq"}
    assert duhamel.simulate(problem, solver="qsvt", readout=readout, **options).readout.error <= 0.2


@pytest.mark.parametrize(("source", "consistent"), [([1, -1], True), ([1, 0], False)])
def test_a_closed_box_is_solved_by_least_squares(source, consistent):
    keys = {"boundary": "no-flux", "diffusion": [1, 2], "source": source, "least_squares": True}
    small, large = (Problem.from_pde(cells=[cells], **keys) for cells in (16, 2**20))
    ran = duhamel.simulate(small, solver="qsvt", eps=0.01, engine="modes")
    assert np.linalg.norm(ran.x - solution(small)) <= 0.011 * np.linalg.norm(ran.x)
    squares = duhamel.estimate(large, solver="qsvt").problem.least_squares
    assert (squares.rank, squares.consistent) == (2**20 - 1, consistent)
    assert large.xi_range[0] == pytest.approx(small.xi_range[0], rel=0.02)


def test_a_sweep_says_from_where_the_quantum_solver_wins():
    keys = {"cells": [2**14] * 3, "reaction": -1e8 - 1e6j, "source": 1}
    options = {"solver": "shortcut", "readout": "norm", "classical_rate": 1e9}
    swept = duhamel.sweep(Problem.from_pde(**keys), {"cells": [2**8, 2**14, 2**16]}, **options)
    seconds = [(row.expected_seconds, row.classical.seconds) for row in swept]
    assert [quantum < classical for quantum, classical in seconds] == [False, True, True]
    assert "faster than the classical method from cells = 16,384 up" in " ".join(str(swept).split())
    assert swept[0].classical.seconds == swept[0].classical.operations / 1e9
    labels = [line.get_label() for axes in swept.plot().axes for line in axes.lines]
    assert labels.count("classical") == 1


@pytest.mark.parametrize(
    ("name", "options", "most"),
    [
        ("darcy", {"readout": "mean", "reformulate": "best"}, 5e10),
        ("darcy-multilevel", {"readout": "norm"}, 3.5e5),
        ("helmholtz", {}, 1.5e5),
    ],
)
@pytest.mark.slow
def test_the_public_equations(name, options, most, shared):
    cost = duhamel.estimate(shared("pde") / f"{name}.toml", solver="best", **options)
    assert most >= cost.queries.expected.A
    if name == "darcy":
        assert cost.logical.expected_toffoli <= 3000 * cost.queries.expected.A
    if name == "darcy-multilevel":
        assert cost.expected_seconds <= 24 * 3600
