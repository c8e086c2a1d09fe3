"""Solvers on rectangular and singular systems, against NumPy's pseudo-inverse."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.model.attempts.attempt import DenseSystem
from duhamel.model.linalg.least_squares import SLOPE
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.request import Request
from duhamel.model.planning.settings import Settings
from duhamel.model.planning.told import told_request
from duhamel.sim.measurement import state_distance
from duhamel.sim.modes import ModesEngine
from duhamel.sim.reference import reference
from rectangular import deficient, neumann
from setups import setup_for

slow = pytest.mark.slow
LINEAR = [name for name, method in SOLVERS.items() if method.linear]


def unit(vector):
    return vector / np.linalg.norm(vector)


def quiet(_):
    pass


def check_bounds(matrix, rhs, solver, **options):
    """Hold every plan that may run to its bounds. Returns the strategy, if the solver has one."""
    problem = Problem.from_arrays(matrix, rhs, least_squares=True)
    if not (problem.kind.least_squares.consistent or SOLVERS[solver].linear):
        with pytest.raises(DuhamelError, match="needs b in the range"):
            setup_for(problem, Settings(solver=solver, **options))
        return None
    setup = setup_for(problem, Settings(solver=solver, encoding="dense", **options))
    x, engine, strategy = (
        np.linalg.pinv(matrix, rcond=1e-10) @ rhs,
        ModesEngine(setup),
        setup.strategy,
    )

    def check(plan):
        """The probability of success, once the error is seen to be within its bound."""
        output = engine.run(plan, quiet).output
        assert state_distance(unit(output), unit(x)) <= plan.error_bound <= options["eps"]
        return np.linalg.norm(output) ** 2

    whole = make_plan(solver, told_request(setup.bounds, setup.settings, setup.access))
    assert check(whole) >= whole.success_probability
    for top in tops(strategy, setup.answer.told, np.linalg.norm(reference(setup).solution)):
        foot = strategy.plan_for(top, None).request.xi_low
        guesses = [(foot * ratio, weight) for ratio, weight in strategy.guesses] or [(None, 1)]
        mean = sum(weight * check(strategy.plan_for(top, guess)) for guess, weight in guesses)
        assert mean >= strategy.plan.success_probability
    return strategy


def tops(strategy, told, xi):
    """The lowest and the highest range that a search can leave without having misled."""
    if strategy.search is None:
        return [None]
    ratio = strategy.search.factor**2
    return {min(max(top, told.xi_low * ratio), told.xi_high) for top in (xi, xi * ratio)}


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(n, marks=slow) for n in range(4, 200))])
def test_no_bound_fails_on_random_systems(seed):
    matrix, rhs, _ = deficient(seed)
    rng = np.random.default_rng(seed)
    factor = float(rng.choice([1, 1, 2]))
    xi = np.linalg.norm(np.linalg.pinv(matrix, rcond=1e-10) @ unit(rhs))
    options = {"eps": 10 ** -rng.uniform(1, 8), "xi": xi * factor ** rng.choice([-1, 1])}
    for solver in SOLVERS:
        check_bounds(matrix, rhs, solver, xi_factor=factor, **options)
    check_bounds(matrix, rhs, list(SOLVERS)[seed % len(SOLVERS)], xi="unknown", eps=options["eps"])


@pytest.mark.parametrize("solver", ["qsvt", "shortcut"])
def test_the_plan_that_a_search_or_a_guess_leaves(solver):
    matrix = np.array([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1e-3, 0]])
    strategy = check_bounds(matrix, np.array([1, 1, 0.02]), solver, xi="unknown", eps=1e-6)
    assert strategy.search is not None or (solver == "shortcut" and strategy.guesses)


@pytest.mark.parametrize(
    "solver", ["qsvt", *(pytest.param(name, marks=slow) for name in ("paper", "tuned", "best"))]
)
@pytest.mark.parametrize("name", ["ash219", "lp_afiro", "Ragusa16", "neumann", "neumann in range"])
def test_published_matrices_and_a_neumann_laplacian(name, solver, shared):
    if name.startswith("neumann"):
        matrix, rhs = neumann(5, 2), np.arange(25.0) - 12 * name.endswith("range")
    else:
        matrix = sp.csr_array(scipy.io.mmread(shared("matrices") / f"{name}.mtx"))
        rhs = np.cos(np.arange(matrix.shape[0]))
    run = duhamel.simulate(
        (matrix, rhs), least_squares=True, eps=1e-6, solver=solver, engine="modes"
    )
    x = np.linalg.pinv(matrix.toarray(), rcond=1e-10) @ rhs
    assert state_distance(run.state, unit(x)) <= 1e-6
    if solver != "best":
        assert np.linalg.norm(run.x - x) <= 1e-6 * np.linalg.norm(x)


@pytest.mark.parametrize("solver", LINEAR)
@pytest.mark.parametrize(("kappa", "eps"), [(1, 0.3), (1, 1e-10), (30, 1e-2), (30, 1e-16)])
def test_the_answer_to_a_small_singular_value_is_within_its_bound(solver, kappa, eps):
    plan = make_plan(solver, Request(kappa, 1, 1, eps, self_inverse=False, consistent=False))
    values = np.geomspace(1e-6, 0.1, 20) / kappa
    arrays = DenseSystem(np.diag(values), np.ones(20), False)
    answers = abs(plan.attempt.branch(arrays, quiet) * plan.restoration())
    assert np.all(answers <= SLOPE * kappa**2 * values)


@pytest.mark.parametrize("r", [2, 8, 200])
@pytest.mark.parametrize("modes", [4, 16, 64, 1024])
def test_the_papers_window_is_flat_enough_on_any_grid(r, modes):
    request = Request(1, 1, 1, 1e-12, False, consistent=False, overrides=(("N_p", modes), ("r", r)))
    plan, values = make_plan("paper", request), np.geomspace(1e-3, 0.1, 20)
    arrays = DenseSystem(np.diag(values), np.ones(20), False)
    answers = abs(plan.attempt.branch(arrays, quiet) * plan.restoration())
    assert np.all(answers <= 0.8 * SLOPE * values)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("dropped", "residual"), [(0, 3e-4), (1e-5, 1e-4), (1e-6, 1.0)])
def test_the_effect_of_a_residual_and_a_dropped_value_is_within_its_bound(
    solver, dropped, residual
):
    matrix, rhs = np.diag([1, 0.3, 0.1, dropped]), np.array([1, 0.3, 0.1, residual])
    problem = Problem.from_arrays(matrix, rhs, least_squares=True, rank_threshold=1e-3)
    xi, consistent = problem.xi_range[0], residual < 1
    if not (consistent or SOLVERS[solver].linear):
        return
    plan = make_plan(solver, Request(10.001, xi, xi, 1e-11, False, consistent=consistent))
    setup = setup_for(Problem.from_arrays(np.eye(4)), Settings())
    engine = ModesEngine(setup)
    engine._system = DenseSystem(matrix, unit(rhs))
    bound = problem.kind.system.truncation
    error = state_distance(unit(engine.run(plan, quiet).output), unit(np.array([1, 1, 1, 0])))
    assert error <= (bound.in_range if consistent else bound.linear) < 0.1
    if solver == "qsvt" and not consistent:
        assert error > bound.linear / 2.5


def test_a_hermitian_matrix_is_dilated_when_b_is_outside_its_range():
    matrix, rhs = np.diag([1.0, -0.5, 0]), np.array([1, 1, 3000])
    assert check_bounds(matrix, rhs, "paper", eps=1e-4) is not None


@pytest.mark.parametrize(
    ("matrix", "rhs", "solver", "encoding"),
    [
        ([[2, 0], [0, 2], [1, -1]], [1, 2, 2], "qsvt", "sparse"),
        ([[2, 0, 1j], [0, 2, 0]], [1, 2], "shortcut", "banded"),
        ([[1, -1], [-1, 1]], [1, 0], "qsvt", "pauli"),
        pytest.param([[1, -1], [-1, 1]], [1, 0], "tuned", "dense", marks=slow),
    ],
)
def test_circuits(matrix, rhs, solver, encoding):
    options = {"solver": solver, "encoding": encoding, "eps": 0.05, "engine": "cirq"}
    run = duhamel.simulate((matrix, rhs), least_squares=True, **options)
    assert state_distance(run.state, unit(np.linalg.pinv(matrix) @ rhs)) <= 0.05


def test_a_users_singular_bloq():
    from qualtran.bloqs.basic_gates import Identity, ZGate
    from qualtran.bloqs.block_encoding import LinearCombination, Unitary

    projector = LinearCombination((Unitary(Identity()), Unitary(ZGate())), (0.5, 0.5), lambd_bits=1)
    problem = Problem.from_bloqs(projector, inverse_norm=1, xi=0.5**0.5, least_squares=True)
    run = duhamel.simulate(problem, solver="qsvt", eps=1e-3, engine="modes")
    np.testing.assert_allclose(run.x, [0.5**0.5, 0], atol=1e-3)


def test_compare_leaves_out_what_needs_b_in_the_range():
    result = duhamel.compare(([[1, 0], [0, 1], [1, 1]], [1, 0, 0]), least_squares=True)
    assert {row.solver for row in result.rows} == set(LINEAR)
    assert "needs b in the range" in str(result)


@pytest.mark.parametrize("readout", ["norm", "entry:1", "vector"])
def test_a_read_out_with_b_outside_the_range(readout):
    matrix, rhs = np.array([[1, 0], [1, 1], [1, 2], [1, 3]]), np.array([3, -4, -2, 4])
    options = {"readout": readout, "tolerance": 0.02, "solver": "qsvt", "engine": "modes"}
    run = duhamel.simulate((matrix, rhs), least_squares=True, **options)
    x = np.linalg.pinv(matrix) @ rhs
    exact = {"norm": np.linalg.norm(x), "entry:1": x[1], "vector": x}[readout]
    assert np.linalg.norm(np.subtract(run.readout.value, exact)) <= 0.02 * np.linalg.norm(x)
