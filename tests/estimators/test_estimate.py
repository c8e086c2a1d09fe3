import json

import cirq
import numpy as np
import pytest
import scipy.sparse as sp
from qualtran.resource_counting import QubitCount, get_cost_value

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.bloqs._framework.counts import count
from duhamel.estimators.choice.candidates import Candidates
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.settings import Settings
from systems import random_system

MATRIX, RHS = random_system(np.random.default_rng(0), 5, 30)
KEYS = {
    "problem": "dimension n_qubits hermitian alpha kappa condition_number xi",
    "error": "target bound terms",
    "logical": "qubits toffoli t rotations",
    "physical": "qubits seconds code_distance failure_probability",
}
INVERTIBLE = {
    "west0067.mtx": 130.2,
    "494_bus.mtx": 2.415e6,
    "LFAT5.mtx": 1.431e8,
    "Trefethen_20b.mtx": 30.35,
    "array_hermitian.mtx": 3.554,
    "array_symmetric.mtx": 3.553,
    "b1_ss.mtx": 197.4,
    "bcsstk01.mtx": 8.823e5,
    "cage3.mtx": 18.85,
    "can_24.mtx": 77.76,
    "nist_ex1.mtx": 2.515e4,
    "nozzle_008_mat.npz": 39.1,
    "nozzle_small_scr.npz": 23.41,
    "skew_int32.mtx": 1.502e6,
    "young1c.mtx": 415,
}
#: A general, a symmetric and a complex matrix, and one from an archive.
QUICK = ("west0067.mtx", "494_bus.mtx", "array_hermitian.mtx", "nozzle_small_scr.npz")


def counts(estimate):
    return estimate.queries, estimate.logical, estimate.physical.qubits


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_figure_is_that_of_the_bloq(solver):
    found = duhamel.estimate((MATRIX, RHS), solver=solver)
    counted, logical = count(found.bloq), found.logical
    assert (found.queries.per_run.A, found.queries.per_run.b) == (counted.A, counted.b)
    assert (logical.toffoli, logical.rotations) == (counted.toffoli, counted.rotations)
    assert logical.t == counted.t + logical.t_per_rotation * counted.rotations
    assert logical.qubits == get_cost_value(found.bloq, QubitCount()) + 1
    assert sum(part.toffoli for part in found.breakdown) == logical.toffoli
    assert sum(part.t for part in found.breakdown) == logical.t
    assert (
        counted.A < found.queries.expected.A <= counted.A / found.success_probability * (1 + 1e-12)
    )
    assert sum(found.error.terms.values()) == found.error.bound <= 1e-6


def test_the_json_has_the_promised_keys_and_exact_counts():
    data = json.loads(
        duhamel.estimate(Problem.from_bounds(1e15, n_qubits=100), eps=1e-15).report("json")
    )
    assert data["schema"] == 1
    assert {"solver", "plan", "success_probability", "assumptions"} <= set(data)
    for group, keys in KEYS.items():
        assert set(keys.split()) <= set(data[group])
    assert all(type(n) is int for n in [*data["queries"]["per_run"].values(), data["logical"]["t"]])
    assert data["queries"]["per_run"]["A"] > 2**60


def test_rotations_are_priced_at_the_precision_that_they_need():
    found = duhamel.estimate(Problem.from_bounds(1e4, xi=100))
    each = 2 ** ((5.75 - found.logical.t_per_rotation) / 1.03)
    moved = found.logical.rotations * each / np.sqrt(found.success_probability)
    assert 0.5 < moved / found.error.terms["rotation_synthesis"] <= 1


def test_black_boxes_cost_what_is_stated_or_are_marked():
    bare = duhamel.estimate(Problem.from_bounds(100, xi=3), solver="shortcut")
    gates = {"oracle_toffolis": 1000, "oracle_t": 10, "rhs_toffolis": 7}
    priced = duhamel.estimate(Problem.from_bounds(100, xi=3, **gates), solver="shortcut")
    queries = priced.queries.per_run
    assert priced.logical.toffoli == bare.logical.toffoli + 1000 * queries.A + 7 * queries.b
    assert priced.logical.t == bare.logical.t + 10 * queries.A
    assert (bare.left_out, priced.left_out) == (("U_A", "O_b"), ())
    assert any("LEFT OUT" in line for line in bare.assumptions)


@pytest.mark.parametrize("solver", SOLVERS)
def test_without_xi_the_cost_is_the_worst_case(solver):
    def queries(xi):
        return duhamel.estimate(Problem.from_bounds(1e3, xi=xi), solver=solver).queries.expected.A

    # The planner's search is local, so its result varies a little with xi.
    assert max(map(queries, (1, 3, 30, 300, 1e3))) == pytest.approx(queries(None), rel=1e-3)


def test_a_non_hermitian_black_box_takes_two_queries_a_step():
    plain, dilated = (
        duhamel.estimate(Problem.from_bounds(1e4, xi=100, hermitian=h)) for h in (True, False)
    )
    assert dilated.queries.per_run.A == 2 * plain.queries.per_run.A


@pytest.mark.parametrize(("matrix", "rhs"), [(1e-12, 1), (1e12, 1), (1, 1e-12), (3e-7, 1e12)])
@pytest.mark.parametrize("hermitian", [False, True])
def test_scaling_changes_no_count(matrix, rhs, hermitian):
    a, b = random_system(np.random.default_rng(1), 6, 50, hermitian=hermitian)
    assert counts(duhamel.estimate((a * matrix, b * rhs))) == counts(duhamel.estimate((a, b)))


def test_padding_changes_neither_kappa_nor_xi():
    problem = duhamel.estimate((MATRIX, RHS), encoding="dense").problem
    assert (problem.dimension, problem.n_qubits) == (5, 3)
    assert problem.kappa == pytest.approx(30, rel=1e-6)
    assert problem.xi == pytest.approx(np.linalg.norm(np.linalg.solve(MATRIX, RHS)))


def test_lists_arrays_and_sparse_matrices_agree():
    rows = [[2, 1], [0, 3]]
    found = [
        counts(duhamel.estimate(m)) for m in (rows, tuple(rows), np.array(rows), sp.csr_array(rows))
    ]
    assert found == [found[0]] * 4


def test_rounding_in_a_hermitian_matrix_is_removed_only_where_eps_allows():
    matrix, _ = random_system(np.random.default_rng(1), 4, 10, hermitian=True)
    matrix[0, 1] += 1e-11
    loose, tight = (duhamel.estimate(matrix, eps=eps) for eps in (1e-6, 1e-11))
    assert loose.problem.hermitian
    assert 0 < loose.error.terms["input"] < 1e-9
    assert not tight.problem.hermitian
    assert any("stays non-Hermitian" in line for line in tight.assumptions)


def test_pauli_noise_is_dropped_only_where_eps_allows():
    a, b, c, d = cirq.LineQubit.range(4)
    terms = 0.7 * cirq.X(a) * cirq.X(d) + 0.1 * cirq.Z(b) + 0.2 * cirq.Z(c) + 1.01 * cirq.I(a)
    loose, tight = (duhamel.estimate(terms.matrix([a, b, c, d]), eps=eps) for eps in (1e-6, 1e-15))
    assert "input" in loose.error.terms
    assert "input" not in tight.error.terms


def test_a_cost_beyond_the_hardware_keeps_its_logical_counts():
    found = duhamel.estimate(Problem.from_bounds(1e15, oracle_toffolis=10**9), eps=1e-15)
    assert not found.physical.feasible
    assert found.physical.qubits is found.physical.failure_probability is None
    assert found.logical.toffoli > 1e27


def test_paper_names_the_cheaper_solvers_at_their_own_estimates():
    problem = Problem.from_bounds(1e4, xi=100)
    alternatives = duhamel.estimate(problem).alternatives
    assert set(alternatives) == set(SOLVERS) - {"paper"}
    for solver, queries in alternatives.items():
        assert queries == duhamel.estimate(problem, solver=solver).queries.expected.A


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (Problem.from_bounds(300, hermitian=False), {"xi": "unknown"}),
        (Problem.from_bounds(300), {"readout": "norm"}),
        (Problem.from_bounds(300), {"readout": "mean"}),
        (Problem.from_arrays(np.diag([1.0, 2, 3, 40]) + 0.1), {"minimise": "qubits"}),
    ],
)
def test_planned_queries_are_those_that_are_counted(problem, options):
    candidates = Candidates(problem.kind, Settings(**options), duhamel.Hardware.from_base())
    for priced in candidates.by_solver()[0].values():
        planned = priced.setup.answer.expected_queries()
        assert planned == pytest.approx(priced.costs.queries.expected, rel=1e-12)


def test_best_takes_the_cheapest_of_the_comparison():
    comparison = duhamel.compare((MATRIX, RHS))
    assert [row.solver for row in comparison.rows] == list(SOLVERS)
    best = duhamel.estimate((MATRIX, RHS), solver="best")
    assert best.solver == comparison.cheapest
    assert best.logical.expected_work == min(row.logical.expected_work for row in comparison.rows)


def test_a_dear_right_hand_side_turns_preconditioning_off():
    problem = Problem.from_bounds(1e3, xi=100, oracle_toffolis=10, rhs_toffolis=10**7)
    best = duhamel.estimate(problem, solver="best")
    assert best.solver == "qsvt"
    assert best.queries.per_run.b < 100


def test_the_quoted_bounds_follow_their_formulas():
    quoted = {q.solver: q for q in duhamel.compare(Problem.from_bounds(1e4, xi=100)).quoted}
    assert quoted["randomised adiabatic"].queries / 1e4 == pytest.approx(
        835.4 + np.log(16e6), rel=1e-4
    )
    assert quoted["discrete adiabatic"].queries > 2305e4
    assert not quoted["discrete adiabatic, measured"].proven


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in INVERTIBLE],
)
def test_public_matrices(name, matrices):
    found = duhamel.estimate(matrices / name)
    assert found.problem.condition_number == pytest.approx(INVERTIBLE[name], rel=1e-3)
    assert found.problem.kappa >= found.problem.condition_number * (1 - 1e-9)
    assert found.error.bound <= 1e-6
    assert found.physical.failure_probability <= 0.01


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: duhamel.estimate([[1, 2], [2, 4]]), "singular"),
        (lambda: duhamel.estimate(np.ones((2, 3))), "rectangular"),
        (lambda: duhamel.estimate(np.ones((0, 0))), "empty"),
        (lambda: duhamel.estimate([[1, np.nan], [0, 1]]), "finite"),
        (lambda: duhamel.estimate((np.eye(2), [0, 0])), "zero"),
        (lambda: duhamel.estimate((np.eye(2), [1, 2, 3])), "3"),
        (lambda: duhamel.estimate(np.eye(2), xi=5), "not within a factor"),
        (lambda: duhamel.estimate(np.eye(2), solver="hhl"), "Choose from"),
        (lambda: duhamel.estimate(np.eye(2), epsilon=0.1), "Unknown option"),
        (lambda: duhamel.compare(np.eye(2), overrides={"r": 3}), "one solver only"),
        (lambda: Problem.from_bounds(0.5), "kappa must be"),
        (lambda: Problem.from_bounds(10, xi=11), "xi must be"),
        (lambda: Problem.from_example("poisson:size=3"), "It takes: dim, bits"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuhamelError, match=cause):
        make()
