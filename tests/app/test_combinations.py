"""Read-outs, reformulations and least squares together, judged by NumPy on the system as given."""

import numpy as np
import pytest
import scipy.sparse as sp

import duhamel
from combinations import ACCURACY, case, check_reports, covering, error_of, sensible
from duhamel import DuhamelError, Problem
from duhamel.estimates.quoted import quoted_bounds
from duhamel.sim.reference import _measured

CHOICES = covering(seed=1, count=40)
PENALTY = np.array([[1e30, -1, 0], [-1, 2, -1], [0, -1, 2]])
PENALTY_X = np.array([2e-30, 1, 1])
UNITS = np.geomspace(1, 5, 12)
UNEVEN = (2 * np.eye(12) - np.eye(12, k=1) - np.eye(12, k=-1)) * np.outer(UNITS, UNITS)


@pytest.mark.slow
@pytest.mark.parametrize("index", range(len(CHOICES)))
def test_a_combination_is_answered_rightly_or_refused(index, tmp_path):
    choice = CHOICES[index]
    made, kind = case(choice, index, tmp_path), choice["kind"]
    try:
        cost = duhamel.estimate(made.problem, **made.options)
    except DuhamelError as refusal:
        assert not sensible(choice) or "needs b in the range" in str(refusal)
        return
    saved = check_reports(cost, tmp_path)
    if kind not in ("pauli", "singular pauli", "bloq"):
        assert not duhamel.rerun(saved).changes
    # These two ask for another x: one by a false statement, and one by a truncated rank.
    if kind != "bounds" and (sensible(choice) or kind not in ("bloq", "penalty")):
        run = duhamel.simulate(made.problem, engine="modes", **made.options)
        check_reports(run, tmp_path)
        assert error_of(run, made) <= ACCURACY
        assert run.x is None or np.linalg.norm(run.x - made.x) <= ACCURACY * np.linalg.norm(made.x)


@pytest.mark.parametrize("reformulate", ["none", "best"])
def test_a_rank_that_is_short_only_by_scaling_is_pointed_out(reformulate):
    cost = duhamel.estimate(PENALTY, least_squares=True, solver="qsvt", reformulate=reformulate)
    assert cost.problem.least_squares.rank == 1
    assert any("only because of the scaling" in line for line in cost.assumptions)


@pytest.mark.parametrize("matrix", [PENALTY, np.diag([1, 1e-11, 1e-13])])
def test_scaling_comes_before_the_rank(matrix):
    options = {"least_squares": True, "reformulate": "scale", "solver": "qsvt", "eps": 1e-6}
    run = duhamel.simulate(matrix, engine="modes", **options)
    x = PENALTY_X if matrix is PENALTY else 1 / matrix.diagonal()
    assert run.estimate.problem.least_squares.rank == 3
    assert np.linalg.norm(run.x - x) <= 1e-6 * np.linalg.norm(x)


def test_a_singular_matrix_is_not_put_down_to_scaling():
    matrix = np.array([[1e9, 1e9], [1, 1]])
    problem = Problem.from_arrays(matrix, [1e9, 1], least_squares=True, reformulate="scale")
    assert problem.kind.least_squares.rank == 1
    assert not any("scaling" in line for line in problem.notes)


def test_a_problem_that_exists_only_scaled_can_be_rerun(tmp_path):
    np.save(tmp_path / "A.npy", PENALTY)
    problem = Problem.from_file(tmp_path / "A.npy", reformulate="scale", inverse_norm=5)
    cost = duhamel.estimate(problem, solver="qsvt")
    assert any("supplied are not used" in line for line in cost.assumptions)
    assert not duhamel.rerun(check_reports(cost, tmp_path)).changes


def test_a_bound_so_loose_that_it_reaches_a_dropped_value_is_refused():
    matrix, options = np.diag([1, 1e-9]), {"least_squares": True, "rank_threshold": 1e-6}
    Problem.from_arrays(matrix, [1, 1e-9], inverse_norm=1e7, **options)
    with pytest.raises(DuhamelError, match="would invert singular values"):
        Problem.from_arrays(matrix, [1, 1e-9], inverse_norm=1e8, **options)


def test_an_oracle_is_named_for_the_block_that_it_has():
    matrix, options = [[2, -1], [-1, 3]], {"solver": "qsvt", "reformulate": "definite"}
    assert "I - 2A" not in duhamel.estimate(matrix, encoding="dense", **options).problem.encoding
    assert "I - 2A" in duhamel.estimate("poisson:dim=1,bits=3", **options).problem.encoding


def test_a_report_does_not_pass_off_the_scaled_system_as_the_given_one():
    options = {"solver": "qsvt", "encoding": "pauli"}
    given = duhamel.estimate(UNEVEN, **options)
    scaled = duhamel.estimate(UNEVEN, reformulate="scale", **options)
    assert scaled.problem.reformulation.kappa_before == given.problem.kappa
    assert "once scaled not Hermitian" in " ".join(str(scaled).split())


def test_a_comparison_names_each_form_and_quotes_rivals_at_the_least_kappa():
    result = duhamel.compare(UNEVEN, reformulate="best", minimise="gates", eps=1e-3)
    least = min(row.problem.kappa for row in result.rows)
    assert least < next(row.problem.kappa for row in result.rows if row.solver == result.cheapest)
    assert result.quoted == quoted_bounds(least, 1e-3, hermitian=False)
    assert "qsvt definite" in " ".join(str(result).split())


def test_the_classical_side_may_use_the_scaling_too():
    rng = np.random.default_rng(0)
    matrix = sp.random_array((300, 300), density=0.02, rng=rng) + 8 * sp.eye_array(300)
    problem = Problem.from_arrays(sp.diags_array(np.geomspace(1, 1e4, 300)) @ matrix)
    fair, plain = (
        duhamel.estimate(problem, solver="qsvt", reformulate=form).classical
        for form in ("scale", "none")
    )
    assert fair.method == "LSQR on the scaled system"
    assert fair.operations < plain.operations


def test_a_users_bloq_is_measured_once_in_a_simulation(tmp_path):
    made = case(CHOICES[0] | {"kind": "bloq", "readout": "norm", "xi": "given"}, 0, tmp_path)
    options = made.options | {"solver": "qsvt", "reformulate": "none"}
    _measured.cache_clear()
    assert error_of(duhamel.simulate(made.problem, engine="modes", **options), made) <= ACCURACY
    assert _measured.cache_info().misses == 1
