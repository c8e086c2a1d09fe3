"""What makes a step cheap: exact weights, shared tests for zero, and the guess inside b."""

import numpy as np
import pytest
from scipy.linalg import expm

import duhamel
from duhamel import Problem
from duhamel.bloqs import AugmentedGenerator, HamiltonianSimulation, MatrixOracle, RhsOracle
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.mixture import Mixture
from duhamel.bloqs.algorithms.preconditioner import Preconditioned
from duhamel.bloqs.algorithms.qsvt import GuessAttempt, Transformation
from duhamel.bloqs.primitives.share import PrepareWord
from duhamel.model.attempts.inversion import Inversion
from duhamel.model.attempts.reflection import Projection, Reflection
from duhamel.model.maths.chebyshev import Window
from duhamel.model.maths.exact_weights import word_for, words_by_weight
from duhamel.model.planners import paper, tuned
from duhamel.model.planners.weights import MOST_RISE, with_exact_weights
from duhamel.model.planning.settings import Settings
from setups import setup_for
from support import assert_counts, assert_forms, block, unitary
from systems import random_system

X, Y, I2 = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.eye(2)
GENERAL, B = random_system(np.random.default_rng(0), 2, 3)
HERMITIAN, _ = random_system(np.random.default_rng(1), 2, 3, hermitian=True)
RHS = RhsOracle.from_vector(B)


def oracle(matrix):
    return MatrixOracle.from_matrix(matrix, encoding="dense")


def test_every_word_has_its_weight():
    hadamard = np.array([[1, 1], [1, -1]], dtype=np.clongdouble) / np.sqrt(np.longdouble(2))
    eighth = (1 + 1j) * hadamard[0, 0]
    for word in words_by_weight():
        state = hadamard[0]
        for digit in word.digits:
            state = hadamard @ (state * [1, eighth * 1j ** int(digit)])
        assert abs(state[int(not word.flipped)]) ** 2 == pytest.approx(word.weight, rel=1e-11)
        assert word_for(word.weight) == word
        assert word_for(word.weight * (1 + 1e-14)) is None


@pytest.mark.parametrize("index", [0, 700, -2, -1])
def test_a_word_s_circuit_has_its_weight_and_its_t_gates(index):
    bloq = PrepareWord(words_by_weight()[index])
    assert abs(unitary(bloq)[1, 0]) ** 2 == pytest.approx(bloq.word.weight, rel=1e-10)
    assert (count(bloq).t, count(bloq).rotations) == (len(bloq.word.digits), 0)
    assert_counts(bloq)
    assert_forms(bloq)


@pytest.mark.parametrize(("nudge", "rotations"), [(0, 0), (1e-9, 2)])
def test_a_generator_is_exact_with_words_and_beside_them(nudge, rotations):
    weights = [word.weight for word in words_by_weight() if word.weight <= 0.5]
    first, second = weights[-40], weights[-90]
    nu_max, matrix = (1 / second - 1) / 2, oracle(HERMITIAN)
    mu_max = (nu_max + 0.5) * (1 / first - 1) * (1 + nudge) / matrix.alpha
    bloq = AugmentedGenerator(matrix, n_p=1, n_q=1, mu_max=mu_max, nu_max=nu_max, time=1)
    ramp = np.diag([-1, 0])
    k = -mu_max * np.kron(np.kron(I2, ramp), np.kron(np.diag([1, 0]), HERMITIAN))
    j = nu_max * np.kron(np.kron(ramp, I2), np.kron(X - I2, I2))
    c = -np.kron(np.eye(4), np.kron(Y, I2))
    np.testing.assert_allclose(block(bloq), k + (j + c) / 2, atol=1e-12)
    assert count(bloq).components["sum of K, J and C"].rotations == rotations


@pytest.mark.parametrize("solver", ["paper", "tuned", "filtered"])
def test_exact_weights_add_no_error_and_few_queries(solver, monkeypatch):
    pairs = []

    def watched(plan, options):
        pairs.append((plan, with_exact_weights(plan, options)))
        return pairs[-1][1]

    for planner in (paper, tuned):
        monkeypatch.setattr(planner, "with_exact_weights", watched)
    rng = np.random.default_rng(0)
    for _ in range(12):
        kappa, eps = 10 ** rng.uniform(2, 6), 10 ** rng.uniform(-10, -2)
        problem = Problem.from_bounds(kappa, xi=kappa ** rng.uniform())
        setup_for(problem, Settings(solver=solver, eps=eps))
    exact = 0
    for before, after in pairs:
        assert sum(after.attempt_errors.values()) <= sum(before.attempt_errors.values())
        assert after.error_bound <= after.request.eps
        assert after.cost() <= (1 + MOST_RISE) * before.cost()
        frequencies = after.attempt.profile.frequencies
        exact += sum(word_for(share) is not None for share in frequencies.shares)
    assert exact >= 1.6 * len(pairs) > 0


@pytest.mark.parametrize("doubled", [True, False])
def test_a_walk_of_a_mixture_simulates_it_with_one_zero_test_a_step(doubled):
    mixture = Mixture(oracle(HERMITIAN), 1, 0.3)
    bloq = HamiltonianSimulation(mixture, t=1, precision=1e-6, doubled=doubled)
    wanted = expm(-1j * HERMITIAN * [[1, 0.3], [0.3, 1]])
    np.testing.assert_allclose(block(bloq), wanted, atol=1e-6)
    wide = Mixture(MatrixOracle.black_box(11), 11, 0.3)
    counts = count(HamiltonianSimulation(wide, t=1, order=100, doubled=doubled))
    assert counts.components["preconditioner"].toffoli == 10 * (103 if doubled else 102)


@pytest.mark.parametrize(
    ("polynomial", "s"), [(Projection(Window(6, 0.3)), 0), (Inversion(Window(6, 0.3), 9, 0.4), 0.4)]
)
def test_shared_tests_give_the_transformation_of_the_product(polynomial, s):
    def branch(bloq):
        stride = 2 ** bloq.registers["work"]
        return unitary(bloq, [0, stride])[::stride]

    product = Transformation(Preconditioned(oracle(GENERAL), RHS, s, True), polynomial)
    shared = Transformation(oracle(GENERAL), polynomial, RHS, s)
    np.testing.assert_allclose(branch(shared), branch(product), atol=1e-12)


@pytest.mark.parametrize("guess", [1, 2.5, 40])
def test_a_reflection_gives_the_solution_with_its_sign_and_norm(guess):
    matrix = oracle(GENERAL)
    x = matrix.alpha * np.linalg.solve(GENERAL, B)
    kappa = matrix.alpha * np.linalg.norm(np.linalg.inv(GENERAL), 2)
    plan = Reflection(Window.least(kappa, 1e-5), guess)
    bloq = GuessAttempt(plan, guess, matrix, RHS)
    branch = unitary(bloq, [0])[:: 2 ** bloq.registers["work"], 0]
    np.testing.assert_allclose(branch * plan.restoration(np.linalg.norm(x)), x, atol=1e-3)
    assert (count(bloq).A, count(bloq).b) == plan.queries(False) == (plan.steps - 1,) * 2


@pytest.mark.parametrize(
    ("solver", "queries", "gates"),
    [("paper", 3.00408e7, 1.030e10), ("tuned", 1.72188e6, 5.573e8), ("filtered", 282614, 4.893e7)],
)
def test_the_solvers_cost_no_more_than_in_the_first_release(solver, queries, gates):
    cost = duhamel.estimate(Problem.from_bounds(1e4, xi=100), solver=solver, minimise="gates")
    assert cost.queries.expected.A / queries <= 1.005
    assert cost.logical.expected_work <= 0.8 * gates


@pytest.mark.parametrize(
    ("problem", "solver", "released"),
    [
        (Problem.from_bounds(1e4, xi=100), "paper", 343),
        (Problem.from_example("poisson:dim=3,bits=20"), "shortcut", 388),
    ],
    ids=["paper", "shortcut"],
)
def test_a_mixed_step_costs_well_under_the_first_release_s(problem, solver, released):
    cost = duhamel.estimate(problem, solver=solver, synthesis="mixed", minimise="gates")
    assert cost.logical.work / cost.queries.per_run.A <= 0.6 * released


def test_a_solver_with_exact_weights_runs_in_cirq():
    problem = np.diag([1, -0.4]), [1, 0.6]
    options = {"solver": "filtered", "eps": 1e-3, "precondition": "on"}
    ran = duhamel.simulate(problem, engine="cirq", **options)
    assert count(ran.estimate.bloq).components["sum of K, J and C"].rotations == 0
    assert ran.state_error <= 1e-3
    assert ran.queries.A == ran.estimate.queries.per_run.A
