import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from scipy.linalg import expm

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.bloqs import AugmentedGenerator
from duhamel.bloqs.algorithms.generator import Ramp
from duhamel.bloqs.algorithms.oracles import MatrixOracle
from duhamel.bloqs.algorithms.walk import WalkSequence
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.maths import kernel
from duhamel.model.phases.jacobi_anger import jacobi_anger_order, jacobi_anger_tail
from duhamel.model.planning.settings import Settings
from duhamel.sim.export import Exporter, count_queries
from duhamel.sim.measurement import state_distance
from duhamel.sim.runners import run_cirq
from setups import encode, setup_for
from support import block
from systems import random_system

X, Y = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]])
SMALL = {"N_p": 16, "N_q": 8, "rounds": 1}


def system(n=2, condition=2, **kind):
    return random_system(np.random.default_rng(n), n, condition, **kind)


def assert_agreement(problem, engine="cirq", slack=0.0, **options):
    """The circuit against `modes`, to the part of the budget that `modes` leaves out."""
    ran = duhamel.simulate(problem, engine=engine, **options)
    exact = duhamel.simulate(problem, engine="modes", **options)
    estimate = ran.estimate
    assert ran.queries == exact.queries == (estimate.queries.per_run.A, estimate.queries.per_run.b)
    allowed = estimate.error.terms["data_rounding"] + slack
    if "tau" in estimate.plan:
        allowed += jacobi_anger_tail(estimate.plan["tau"], estimate.plan["degree"])
    branches = [run.state * np.sqrt(run.attempt_probability) for run in (ran, exact)]
    assert np.linalg.norm(branches[0] - branches[1]) <= 2 * allowed
    turns = 2 * estimate.plan["rounds"] + 1
    assert ran.success_probability == pytest.approx(
        exact.success_probability, abs=4 * turns * allowed
    )
    return ran


@pytest.mark.parametrize("precondition", ["on", "off"])
@pytest.mark.parametrize(
    "problem",
    [
        system(hermitian=True, is_complex=False),
        system(hermitian=True),
        system(),
        system(3, is_complex=False),
    ],
    ids=["indefinite", "complex", "non-Hermitian", "padded"],
)
def test_the_paper_s_circuit_agrees_with_modes_on_a_small_plan(problem, precondition):
    options = {"eps": 1e-7, "precondition": precondition, "overrides": SMALL, "encoding": "dense"}
    assert_agreement(problem, **options)


@pytest.mark.parametrize("simulation", ["doubled", "gqsp"])
def test_the_complete_solver_in_a_plain_simulator_matches_matrix_exponentials(simulation):
    """Preconditioned and amplified, unfused, against one exponential for each mode."""
    matrix, b = system(hermitian=True)
    fixed = {"r": 2, "L": 1, "N_p": 8, "N_q": 4, "rounds": 1}
    options = {"precondition": "on", "simulation": simulation, "overrides": fixed}
    setup = setup_for(Problem.from_arrays(matrix, b), Settings(eps=1e-9, **options))
    exported, attempt = Exporter().export(setup.solver), setup.strategy.plan.attempt
    simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
    state = simulator.simulate(exported.circuit, qubit_order=exported.qubits).final_state_vector
    flagged = state.reshape(2, -1, 2)[:, :, 1]

    found, alpha = setup.strategy.plan.parameters(), setup.oracles.matrix.alpha
    sa = (matrix - (1 - found["s"]) * np.outer(b, b.conj() @ matrix)) / alpha
    dilation = np.block([[0 * sa, sa], [sa.conj().T, 0 * sa]])
    source = kernel.source_coefficients(2, found["R"], 8)
    interval = kernel.to_modes(abs(np.linspace(-1, 1, 8, endpoint=False) * found["R"]) <= 1)
    psi, chi = kernel.q_profile_coefficients(1, 4), kernel.q_recovery_coefficients(1, 4)
    branch = 0
    for mu, p_weight in zip(
        kernel.centred_modes(8, np.pi / found["R"]), source * interval.conj(), strict=True
    ):
        for nu, q_weight in zip(kernel.q_frequencies(1, 4), psi * chi.conj(), strict=True):
            h = np.kron(np.diag([-mu * found["T"], 0]), dilation)
            h = h + np.kron(nu * (X - np.eye(2)) - Y, np.eye(4)) / 2
            branch = branch + p_weight * q_weight * expm(-1j * h)[2:4, 4:6] @ b
    amplitude = (
        attempt.scale
        * np.linalg.norm(branch)
        / np.prod([np.linalg.norm(v) for v in (source, interval, psi, chi)])
    )
    assert np.linalg.norm(flagged[:, 0]) == pytest.approx(
        np.sin(3 * np.arcsin(amplitude)), abs=1e-8
    )
    assert np.linalg.norm(flagged[:, 1:]) < 1e-12
    assert (
        state_distance(flagged[:, 0] / np.linalg.norm(flagged), branch / np.linalg.norm(branch))
        < 1e-7
    )


def test_the_ramp_s_real_ancillas_change_nothing(monkeypatch):
    options = {"eps": 1e-3, "precondition": "off", "overrides": {"N_p": 8, "N_q": 4, "rounds": 1}}
    narrow = duhamel.simulate(system(hermitian=True), engine="cirq", **options)
    monkeypatch.setattr(Ramp, "action", lambda *_: None)
    wide = duhamel.simulate(system(hermitian=True), engine="cirq", **options)
    assert wide.qubits >= narrow.qubits + 2
    np.testing.assert_allclose(wide.x, narrow.x, atol=1e-10)
    assert wide.success_probability == pytest.approx(narrow.success_probability, abs=1e-10)


@pytest.mark.parametrize(("doubled", "per_degree"), [(True, 1), (False, 2)])
def test_hamiltonian_simulation_at_tau_100(doubled, per_degree):
    matrix = MatrixOracle(encode(LinearSystem.from_arrays(system(hermitian=True)[0]), name="dense"))
    generator = AugmentedGenerator(
        matrix, n_p=2, n_q=1, mu_max=95 / matrix.alpha, nu_max=4.5, time=1
    )
    order = jacobi_anger_order(generator.alpha, 1e-6)
    walk = WalkSequence(generator, generator.alpha, order, doubled, 0.99)
    exported = Exporter().export(walk, ["system"])
    qubits = exported.registers["system"]
    rest = [qubit for qubit in exported.qubits if qubit not in qubits]
    start = cirq.Circuit(cirq.ry(0.5 + i).on(qubit) for i, qubit in enumerate(qubits))
    found = run_cirq(start + exported.circuit, [*rest, *qubits])[: 2 ** len(qubits)] / 0.99
    expected = expm(-1j * block(generator)) @ start.final_state_vector(dtype=np.complex128)
    assert generator.alpha == pytest.approx(100)
    assert np.linalg.norm(found - expected) < 1e-6
    assert count_queries(exported.circuit).A <= per_degree * order + 2 < per_degree * 130


@pytest.mark.parametrize("solver", ["tuned", "filtered"])
def test_the_cheaper_solvers_run_on_their_own_plans(solver):
    ran = assert_agreement(
        system(hermitian=True), solver=solver, eps=0.05, precondition="off", xi_factor=1.5
    )
    assert ran.state_error <= ran.estimate.error.bound
    assert ran.success_probability >= ran.estimate.success_probability


@pytest.mark.parametrize("solver", ["qsvt", "shortcut"])
@pytest.mark.parametrize("name", ["spd2", "asym2", "poisson4", "cage3.mtx"])
def test_the_rivals_run_in_cirq(solver, name, request):
    is_file = name.endswith(".mtx")
    problem = request.getfixturevalue("matrices") / name if is_file else Problem.from_example(name)
    ran = assert_agreement(problem, solver=solver, eps=1e-3)
    assert ran.state_error <= 1e-3
    assert ran.vector_error <= 3e-3
    assert ran.success_probability >= ran.estimate.success_probability


@pytest.mark.parametrize(
    "example",
    ["poisson:dim=1,bits=2", "poisson:dim=2,bits=1", "convection-diffusion:dim=1,bits=2,peclet=3"],
)
def test_structured_problems_pass(example):
    assert (
        assert_agreement(Problem.from_example(example), solver="shortcut", eps=1e-2).state_error
        <= 1e-2
    )


def test_a_pauli_sum_passes():
    a, b = cirq.LineQubit.range(2)
    terms = 2 * cirq.Z(a) + 0.5 * cirq.X(a) * cirq.Y(b) - 0.3j * cirq.Z(b)
    ran = assert_agreement((terms, [1, 2, 0, 1j]), solver="qsvt", eps=1e-4)
    np.testing.assert_allclose(
        ran.x, np.linalg.solve(terms.matrix([a, b]), [1, 2, 0, 1j]), atol=1e-3
    )


def test_qsim_runs_the_same_circuit():
    pytest.importorskip("qsimcirq")
    options = {"eps": 1e-5, "precondition": "on", "overrides": SMALL}
    assert assert_agreement(system(), engine="qsim", slack=1e-4, **options).engine == "qsim"


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["tuned", "filtered"])
def test_a_complex_non_hermitian_4x4_system_in_cirq(solver):
    ran = assert_agreement(system(4, 4), solver=solver, eps=1e-2)
    assert ran.state_error <= 1e-2
    assert ran.success_probability >= ran.estimate.success_probability


@pytest.mark.slow
def test_the_paper_s_own_plan_for_spd2_in_cirq():
    ran = assert_agreement(Problem.from_example("spd2"), eps=0.1, precondition="off")
    assert ran.estimate.plan["rounds"] > 3
    assert ran.state_error <= 0.1
    assert ran.success_probability >= ran.estimate.success_probability


@pytest.mark.slow
def test_west0067_on_modes(matrices):
    ran = duhamel.simulate(matrices / "west0067.mtx", engine="modes", eps=1e-6)
    assert max(ran.state_error, ran.vector_error) <= 1e-6


def test_an_engine_is_chosen_and_a_run_that_cannot_fit_is_refused():
    assert duhamel.simulate(Problem.from_example("spd2"), solver="qsvt").engine == "cirq"
    assert duhamel.simulate(system(4, 50), eps=1e-4).engine == "modes"
    with pytest.raises(DuhamelError, match="--engine modes fits"):
        duhamel.simulate(system(4, 50), eps=1e-4, engine="cirq")
    with pytest.raises(DuhamelError, match="modes engine cannot run"):
        duhamel.simulate(system(4, 1e10), eps=1e-4)
    with pytest.raises(DuhamelError, match="Black-box"):
        duhamel.simulate(Problem.from_bounds(10))


@pytest.fixture(scope="module")
def solved():
    return duhamel.simulate(Problem.from_example("asym2"), solver="qsvt", eps=1e-2, engine="cirq")


def test_saved_circuits_give_the_same_state(solved, tmp_path):
    solved.save_circuit(tmp_path / "circuit.json")
    solved.save_circuit(tmp_path / "circuit.qasm")
    from_json = cirq.read_json(tmp_path / "circuit.json")
    from_qasm = circuit_from_qasm((tmp_path / "circuit.qasm").read_text())
    for circuit, order in (
        (from_json, solved.qubit_order),
        (from_qasm, sorted(from_qasm.all_qubits())),
    ):
        state = (
            cirq.Simulator(dtype=np.complex128)
            .simulate(circuit, qubit_order=order)
            .final_state_vector
        )
        flagged = state.reshape(2, -1, 2)[:, 0, 1]
        assert state_distance(flagged / np.sqrt(solved.success_probability), solved.state) < 1e-7


def test_shots_and_observables(solved):
    counts = solved.sample(100_000, seed=1)
    assert counts == solved.sample(100_000, seed=1)
    assert sum(counts.values()) / 1e5 == pytest.approx(solved.success_probability, abs=0.01)
    assert counts[0] / sum(counts.values()) == pytest.approx(abs(solved.state[0]) ** 2, abs=0.01)
    exact = np.vdot(solved.state, Y @ solved.state).real
    for observable in (Y, "y", cirq.Y(cirq.LineQubit(0))):
        assert solved.expectation(observable) == pytest.approx(exact)
    assert solved.expectation("Y", shots=100_000, seed=2) == pytest.approx(exact, abs=0.02)
    with pytest.raises(DuhamelError, match="Hermitian"):
        solved.expectation([[0, 1], [0, 0]])


@pytest.mark.parametrize("encoding", ["dense", "pauli", "banded", "sparse"])
@pytest.mark.parametrize("hermitian", [False, True])
def test_every_encoding_of_a_matrix_solves_it(encoding, hermitian):
    matrix = np.array([[2, 0.5j, 0], [-0.5j if hermitian else 0.3, -2, 1], [0, 1, 3]])
    solver = {"solver": "qsvt"} if not hermitian else {"overrides": {**SMALL, "N_p": 4, "N_q": 4}}
    ran = assert_agreement((matrix, [1, 1j, -2]), encoding=encoding, eps=1e-3, **solver)
    assert encoding in ran.estimate.problem.encoding.lower()
    assert hermitian or ran.vector_error <= 1e-3
