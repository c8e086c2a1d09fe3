"""Reformulated systems, run and judged against the user's own system."""

import cirq
import mpmath
import numpy as np
import pytest

import duhamel
from definite_systems import definite_matrix, line, network
from duhamel import Problem
from duhamel.bloqs.encodings.stencil import MeanOfSteps
from duhamel.model.planning.settings import Settings
from duhamel.problems.reformulations.table import forms
from duhamel.sim.measurement import state_distance
from duhamel.sim.run_costs import Limits
from duhamel.sim.simulation import simulate_setup
from setups import setup_on
from systems import random_system

FAMILIES = ("definite", "nearly dominant", "rows scaled")


def exact_solution(matrix, rhs):
    """In 80 digits, which no scaling here can exhaust."""
    with mpmath.workdps(80):
        solution = mpmath.lu_solve(mpmath.matrix(matrix.tolist()), mpmath.matrix(rhs.tolist()))
    return np.array([complex(value) for value in solution])


def stress_case(seed):
    """A system and the options of a run, whose estimate of xi is off by up to its factor."""
    rng, family = np.random.default_rng(seed), FAMILIES[seed % 3]
    n, is_complex, sign = int(rng.integers(2, 9)), bool(rng.integers(2)), rng.choice([-1, 1])
    options = {"reformulate": "definite", "solver": ("qsvt", "tuned")[seed % 2]}
    if family == "definite":
        matrix = sign * definite_matrix(rng, n, 1e4 ** rng.random(), is_complex)
    elif family == "nearly dominant":
        leak, miss = 10 ** -rng.uniform(0, 2), rng.uniform(0, 0.45)
        matrix = sign * network(rng, 4 * n, leak, miss=miss, is_complex=is_complex)
        options["encoding"] = "sparse"
    else:
        matrix, _ = random_system(rng, n, 30 ** rng.random(), is_complex=is_complex)
        solver = ("paper", "tuned", "filtered", "qsvt", "shortcut")[seed % 5]
        options = {"reformulate": "scale", "solver": solver}
    left, values, _ = np.linalg.svd(matrix)
    ends = left[:, 0] + values[-1] / values[0] * left[:, -1]
    rhs = (rng.normal(size=len(matrix)), ends, left[:, -1])[rng.integers(3)]
    if family == "rows scaled":
        units = 10 ** rng.permutation(np.r_[-15, rng.uniform(-15, 15, n - 2), 15])
        matrix, rhs = units[:, None] * matrix, units * rhs if rng.integers(2) else rhs
    solution, factor = exact_solution(matrix, rhs), float(rng.choice([1, 1, 1.2, 2, 4]))
    xi = np.linalg.norm(solution) / np.linalg.norm(rhs) * factor ** rng.choice([-1, 1, 0.3])
    options |= {"eps": 10 ** -rng.uniform(1, 8), "xi": float(xi), "xi_factor": factor}
    # At this confidence no search for xi among so few runs is allowed to mislead.
    options["confidence"] = 1 - 1e-5
    return (matrix, rhs), solution, options


@pytest.mark.parametrize(
    "seeds",
    [
        range(6),
        *(
            pytest.param(range(k, min(k + 50, 200)), marks=pytest.mark.slow)
            for k in range(6, 200, 50)
        ),
    ],
)
def test_bounds_hold_against_the_system_as_given(seeds):
    for seed in seeds:
        problem, solution, options = stress_case(seed)
        ran, size = duhamel.simulate(problem, engine="modes", **options), np.linalg.norm(solution)
        estimate = ran.estimate
        error = state_distance(ran.state, solution / size)
        assert error <= estimate.error.bound <= options["eps"], seed
        assert ran.state_error == pytest.approx(error, abs=1e-11), seed
        if ran.trial is None:
            assert ran.success_probability >= estimate.success_probability, seed
        low, high = estimate.plan["amplitude"]
        assert low <= np.sqrt(ran.attempt_probability) <= high, seed
        if options["solver"] in ("paper", "tuned", "qsvt"):
            assert np.linalg.norm(ran.x - solution) <= options["eps"] * size, seed


CIRCUITS = {
    "negative and complex": (-np.array([[2, 1j], [-1j, 1.5]]), np.array([1, 0.5j]), "dense"),
    "nearly dominant": (line(4, 1.95), np.ones(4), "banded"),
    "by tables": (np.array([[2.0, -1, 0], [-1, 2, 1], [0, 1, 3]]), np.array([1.0, 2, 0]), "sparse"),
}


@pytest.mark.parametrize(
    ("solver", "case", "eps"),
    [
        ("qsvt", "negative and complex", 1e-6),
        ("qsvt", "nearly dominant", 1e-4),
        ("qsvt", "by tables", 1e-3),
        pytest.param("tuned", "negative and complex", 0.1, marks=pytest.mark.slow),
    ],
)
def test_a_definite_solver_runs_in_cirq_as_it_is_counted(solver, case, eps):
    matrix, rhs, encoding = CIRCUITS[case]
    options = {"solver": solver, "eps": eps, "encoding": encoding, "reformulate": "definite"}
    ran = duhamel.simulate((matrix, rhs), engine="cirq", **options)
    solution, counted = np.linalg.solve(matrix, rhs), ran.estimate.queries.per_run
    assert (ran.queries.A, ran.queries.b) == (counted.A, counted.b)
    assert np.linalg.norm(ran.x - solution) <= eps * np.linalg.norm(solution)
    assert ran.success_probability >= ran.estimate.success_probability
    modes = duhamel.simulate((matrix, rhs), engine="modes", **options)
    assert ran.attempt_probability == pytest.approx(modes.attempt_probability, rel=eps)


def test_schrodingerization_on_the_root_of_a_stencil_runs_in_cirq():
    problem = Problem.from_example("poisson:dim=1,bits=1")
    ran = duhamel.simulate(problem, solver="tuned", reformulate="definite", eps=0.3, engine="cirq")
    assert ran.queries.A == ran.estimate.queries.per_run.A
    assert np.linalg.norm(ran.x - 1) <= 0.3 * np.sqrt(2)


def test_a_user_s_bloq_is_taken_to_be_of_the_definite_kind():
    # Its alpha is 1, so it stands for the stencil over 4.
    solution = np.linalg.solve(line(4) / 4, np.full(4, 0.5))
    problem = Problem.from_bloqs(MeanOfSteps(1, 2), inverse_norm=10.5, xi=np.linalg.norm(solution))
    ran = duhamel.simulate(problem, solver="qsvt", reformulate="definite", eps=1e-4, engine="cirq")
    np.testing.assert_allclose(ran.x, solution, rtol=2e-4)
    assert ran.vector_error <= 1e-4


@pytest.mark.parametrize("reformulate", ["scale", "definite"])
def test_a_small_pauli_sum_is_written_out(reformulate):
    first, second = cirq.LineQubit.range(2)
    terms = cirq.X(first) * cirq.Y(second) + 0.5 * cirq.Z(first) - 1.2
    options = {"solver": "qsvt", "eps": 1e-5, "engine": "modes", "reformulate": reformulate}
    ran = duhamel.simulate((terms, [1, 2, 0, -1]), **options)
    solution = np.linalg.solve(terms.matrix(), [1, 2, 0, -1])
    assert np.linalg.norm(ran.x - solution) <= 1e-5 * np.linalg.norm(solution)


@pytest.mark.parametrize("reformulate", ["scale", "definite"])
def test_a_rounding_asymmetry_is_paid_for_or_kept(reformulate):
    matrix = line(3) + 1e-11 * np.eye(3, k=1)
    options = {"solver": "qsvt", "engine": "modes", "reformulate": reformulate}
    ran = duhamel.simulate(matrix, eps=1e-8, **options)
    assert state_distance(ran.state, np.array([3, 4, 3]) / 34**0.5) <= 1e-8
    assert (ran.estimate.error.terms["input"] > 1e-11) == (reformulate == "definite")
    if reformulate == "definite":
        with pytest.raises(duhamel.DuhamelError, match="Hermitian"):
            duhamel.simulate(matrix, eps=1e-12, **options)


@pytest.mark.parametrize("solver", ["qsvt", "tuned"])
def test_one_definite_plan_serves_every_unknown_norm(solver):
    matrix = definite_matrix(np.random.default_rng(3), 4, 30)
    options = {"solver": solver, "reformulate": "definite", "xi": "unknown", "eps": 1e-3}
    plans = []
    for rhs in np.linalg.eigh(matrix)[1].T:
        ran = duhamel.simulate((matrix, rhs), engine="modes", **options)
        assert ran.success_probability >= ran.estimate.success_probability
        assert ran.vector_error <= 1e-3
        plans.append(ran.estimate.plan)
    assert all(plan == plans[0] for plan in plans)


@pytest.mark.parametrize("solver", ["paper", "qsvt"])
@pytest.mark.parametrize(
    ("files", "solution"),
    [
        (("penalty.csv", "penalty_b.csv"), [1e-36, 1, 1, 1e-36]),
        (("unit_row.csv",), [1, 1 / 2.1e11, 1 / 2.1e11]),
    ],
)
def test_badly_scaled_files_simulate_to_eps(shared, solver, files, solution):
    problem = Problem.from_file(*(shared("cases") / name for name in files), reformulate="scale")
    ran = duhamel.simulate(problem, solver=solver, reformulate="scale", eps=1e-6, engine="modes")
    assert np.linalg.norm(ran.x - solution) <= 1e-6 * np.linalg.norm(solution)


@pytest.mark.parametrize(
    ("readout", "vector", "told"),
    [
        ("mean", np.full(4, 0.25), {}),
        ("entry:2", np.eye(4)[2], {"xi": "unknown"}),
        (("overlap", [1, -2j, 0, 3]), np.array([1, -2j, 0, 3]), {"xi_factor": 1}),
    ],
)
@pytest.mark.parametrize("definite", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_overlap_with_scaled_columns_is_the_user_s(readout, vector, told, definite):
    units = np.array([1, 30, 0.2, 900])
    matrix, rhs = line(4) * np.outer(units, units), np.array([1.0, 50, -1, 400])
    name = "scale+definite" if definite else "scale"
    settings = Settings(solver="qsvt", readout=readout, reformulate="best", tolerance=0.05, **told)
    *_, form = (
        form
        for form in forms(Problem.from_arrays(matrix, rhs).kind, settings)
        if form.kind.reformulation and form.kind.reformulation.name == name
    )
    assert form.settings.question.weights is not None
    solution, setup = np.linalg.solve(matrix, rhs), setup_on(form)
    for seed in range(3):
        found = simulate_setup(setup, "modes", Limits(), seed, lambda _: None).readout
        value, exact = found.value, np.vdot(vector, solution)
        error = abs(value - exact) / np.linalg.norm(vector) / np.linalg.norm(solution)
        assert found.exact == pytest.approx(exact)
        assert found.error == pytest.approx(error)
        assert error <= 0.05
