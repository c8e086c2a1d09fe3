"""u(T) from each solver, on modes and as a circuit, against `scipy.linalg.expm`."""

import cirq
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from qualtran.bloqs.basic_gates import Hadamard, OnEach, SU2RotationGate
from qualtran.bloqs.block_encoding import Unitary

import duhamel
from duhamel import Problem
from duhamel.bloqs import DissipativeEvolution, MatrixOracle, query_counts
from duhamel.model.errors import DuhamelError
from duhamel.sim.export import Exporter
from duhamel.sim.runners import run_cirq
from evolutions import Case, seeded

SPIRAL, ROD = np.array([[0.6, 0.5], [-0.3, 0.1]]), np.array([[1.0, -1], [-1, 1]])
START, SOURCE = np.array([1, 0.5j]), np.array([0.3, -1])


def checked(case, **options):
    ran, exact = duhamel.simulate(case.problem(), **options), case.solution()
    plan, bound = ran.estimate.plan, ran.estimate.error.bound
    assert np.linalg.norm(ran.x - exact) <= bound * np.linalg.norm(exact)
    assert ran.state_error <= bound <= options["eps"]
    assert plan["amplitude"][0] ** 2 <= ran.attempt_probability <= plan["amplitude"][1] ** 2
    assert ran.success_probability >= ran.estimate.success_probability
    assert ran.queries == ran.counted
    return ran


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.slow) for n in range(12, 200))]
)
def test_no_bound_fails_on_seeded_systems(seed):
    options = {"eps": [1e-9, 1e-5, 0.02][seed % 7 % 3], "engine": "modes", "encoding": "dense"}
    for solver in ("paper", "tuned"):
        checked(seeded(seed), solver=solver, **options)
    for solver in ("tuned", "qsvt"):
        checked(seeded(seed, hermitian=True), solver=solver, reformulate="definite", **options)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (Case(SPIRAL, 0.5, START, None), {"solver": "tuned"}),
        (Case(ROD, 0.3, START, None), {"solver": "paper", "simulation": "gqsp"}),
        (Case(ROD, 2, START, SOURCE), {"solver": "qsvt", "reformulate": "definite"}),
        (Case(ROD, 0.5, START, None), {"solver": "tuned", "reformulate": "definite"}),
        (Case(1j * ROD, 1, START, None), {"solver": "tuned"}),
        slow(
            Case(SPIRAL - 0.4 * np.eye(2) + [[0.2, 0], [0, 0]], 1, START, SOURCE),
            {"solver": "tuned"},
        ),
        slow(Case(ROD, 0.3, None, SOURCE), {"solver": "paper"}),
        slow(Case(1j * ROD, 1, None, SOURCE), {"solver": "tuned"}),
        slow(Case(ROD, 2, START, SOURCE), {"solver": "tuned", "reformulate": "definite"}),
        slow(
            Case(np.array([[0, -0.3], [3, 0.2]]), 0.5, START, None),
            {"solver": "tuned", "reformulate": "scale"},
        ),
    ],
)
def test_each_solver_runs_as_a_circuit(case, options):
    ran = checked(case, eps=0.1, engine="cirq", **options)
    assert ran.queries == ran.estimate.queries.per_run


@pytest.mark.parametrize("negate", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_users_bloqs_are_contracted_shifted_and_run(negate):
    problem = Problem.from_bloqs(Unitary(Hadamard()), self_inverse=True)
    options = {"time": 0.3, "negate": negate, "initial": [1, 2], "solver": "tuned"}
    ran = duhamel.simulate(problem, engine="cirq", **options)
    exact = scipy.linalg.expm((0.3 if negate else -0.3) * cirq.unitary(cirq.H)) @ [1, 2]
    assert np.linalg.norm(ran.x - exact) <= 0.1 * np.linalg.norm(exact)
    assert ran.estimate.problem.evolution.shift == pytest.approx(1)


def test_a_bloq_for_the_start_is_real_only_if_the_user_says_so():
    problem = Problem.from_arrays(SPIRAL).evolving(1, initial=SU2RotationGate(0.7, 0.3, 1.9))
    measured = duhamel.simulate(problem, readout="mean", solver="tuned", engine="modes").readout
    assert abs(measured.exact.imag) > 0.1
    assert measured.error <= measured.tolerance
    for real in (False, True):
        own = Problem.from_bloqs(Unitary(Hadamard()), real=real).evolving(1, initial=Hadamard())
        assert own.kind.bounds.real == real


@pytest.mark.parametrize("stored", [False, True])
def test_a_wide_bloq_for_the_start_takes_the_decay_on_trust(stored):
    problem = Problem.from_example("poisson:dim=3,bits=20")
    if stored:
        problem = Problem.from_arrays(sp.eye_array(2**18), steady=False)
    initial = OnEach(problem.n_qubits, Hadamard())
    with pytest.raises(DuhamelError, match="Give it with --decay"):
        problem.evolving(1, initial=initial)
    assert problem.evolving(1, initial=initial, decay=2).xi_range == (0.5, 0.5)


def test_a_bloq_for_the_start_needs_a_power_of_two():
    with pytest.raises(DuhamelError, match="cannot prepare 3 entries"):
        Problem.from_arrays(np.eye(3)).evolving(1, initial=OnEach(2, Hadamard()))


def test_the_public_bloq_has_the_exponential_as_its_block():
    bloq = DissipativeEvolution(MatrixOracle.from_matrix(SPIRAL), t=0.7, precision=0.05)
    exported = Exporter().export(bloq, ["system"])
    circuit = cirq.Circuit(cirq.H(exported.qubits[0])) + exported.circuit
    column = run_cirq(circuit, exported.qubits).reshape(2, -1)[:, 0] * bloq.alpha
    exact = scipy.linalg.expm(-0.7 * SPIRAL) @ [1, 1] / 2**0.5
    assert np.linalg.norm(column - exact) <= bloq.epsilon <= 0.05
    assert query_counts(bloq) == (2 * (bloq.simulation.degree + 2), 0)


@pytest.mark.parametrize(
    "readout",
    [
        "norm",
        "entry:1",
        ("observable", np.diag([1.0, -1])),
        *map(slow, ["mean", "vector", "samples:50"]),
    ],
)
@pytest.mark.parametrize(
    "options", [{"solver": "tuned"}, {"solver": "qsvt", "reformulate": "definite", "xi": "unknown"}]
)
def test_every_read_out_is_within_its_tolerance(readout, options):
    problem = Case(ROD + np.eye(2) / 2, 2, START, SOURCE).problem()
    ran = duhamel.simulate(problem, readout=readout, tolerance=0.05, engine="modes", **options)
    assert ran.readout.error <= 0.05 and ran.queries == ran.counted


@pytest.mark.parametrize("time", [0.1, 1.3, 5])
def test_the_search_finds_the_decay_within_its_price(time):
    case = Case(ROD + np.eye(2), time, START, None)
    options = {"solver": "qsvt", "reformulate": "definite", "eps": 1e-3, "xi": "unknown"}
    priced = duhamel.estimate(case.problem(), **options)
    told = duhamel.estimate(case.problem(), **options | {"xi": None})
    assert told.queries.expected.A < priced.queries.expected.A < 100 * told.queries.expected.A
    for seed in range(6):
        ran = duhamel.simulate(case.problem(), engine="modes", seed=seed, **options)
        low, high = ran.parameters["amplitude"]
        assert ran.state_error <= 1e-3 and low**2 <= ran.attempt_probability <= high**2
        assert ran.queries.A <= priced.queries.per_run.A


@pytest.mark.parametrize(
    "source",
    [
        "poisson:dim=2,bits=2",
        ("convection-diffusion:dim=2,bits=2,peclet=3", -0.5),
        Problem.from_pde(cells=[3, 2], initial=[[1], [2], [0]], boundary="no-flux"),
        Problem.from_pde(cells=[4], velocity=6, boundary=[[1, "no-flux"]], reaction="-3+2j"),
    ],
)
def test_grids_and_equations_evolve_with_the_decay_that_they_state(source):
    ran = duhamel.simulate(source, time=0.2, solver="tuned", eps=1e-4, engine="modes")
    low, high = ran.parameters["amplitude"]
    assert ran.vector_error <= 1e-4 and low**2 <= ran.attempt_probability <= high**2


@pytest.mark.parametrize(
    ("name", "answer"),
    [("heat-cont", 9.4746e-4), slow("CDplayer", -4.5667e5), slow("iss", 3.2097e-3)],
)
def test_the_impulse_responses_of_the_public_systems(shared, name, answer):
    stem = shared("dynamics") / name
    options = {"time": 1, "negate": True, "initial": f"{stem}_u0.txt", "reformulate": "best"}
    ran = duhamel.simulate(
        f"{stem}.mat:A", readout=f"overlap:{stem}_c.txt", solver="tuned", engine="modes", **options
    )
    assert ran.readout.exact == pytest.approx(answer, rel=1e-4)
    assert abs(ran.readout.value - answer) <= ran.readout.allowed_error
