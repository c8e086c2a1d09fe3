"""The public bloqs, used as a user would use them."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sympy
from qualtran import Bloq, BloqBuilder, BloqExample
from qualtran.bloqs.basic_gates import CNOT, Hadamard, Ry, SGate, TGate, XGate, ZGate
from qualtran.bloqs.block_encoding import (
    BlockEncoding,
    LinearCombination,
    Product,
    TensorProduct,
    Unitary,
)
from qualtran.drawing import get_musical_score_data
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value
from qualtran.testing import (
    assert_equivalent_bloq_example_counts,
    assert_valid_bloq_decomposition,
    assert_wire_symbols_match_expected,
)
from scipy.linalg import expm

import duhamel
from duhamel import DuhamelError, bloqs
from duhamel.bloqs import (
    AmplitudeAmplification,
    AugmentedGenerator,
    Dilation,
    HamiltonianSimulation,
    MatrixOracle,
    PaperParameters,
    Preconditioned,
    Preconditioner,
    RecoveryState,
    RhsOracle,
    Schrodingerization,
    Solver,
    SourceState,
    examples,
    query_counts,
)
from duhamel.bloqs.algorithms.simulation import PRECISION_RANGE
from duhamel.model.maths.kernel import to_nodes
from duhamel.model.phases.jacobi_anger import jacobi_anger_order
from support import block, unitary

H, X, Z = (
    np.array(m)
    for m in ([[0.5**0.5] * 2, [0.5**0.5, -(0.5**0.5)]], [[0, 1], [1, 0]], [[1, 0], [0, -1]])
)
EXAMPLES = [each for each in vars(examples).values() if isinstance(each, BloqExample)]
PUBLIC = [getattr(bloqs, name) for name in bloqs.__all__]
CLASSES = [each for each in PUBLIC if isinstance(each, type) and issubclass(each, Bloq)]
T, KAPPA, XI, EPS = sympy.symbols("t kappa xi epsilon", positive=True)
BOX = MatrixOracle.black_box(3)
GRID = {"n_p": 1, "n_q": 1, "mu_max": 1, "nu_max": 1, "time": 1}


def contracted(encoding):
    """The encoded matrix, by Qualtran's own contraction."""
    stride = 2 ** (encoding.ancilla_bitsize + encoding.resource_bitsize)
    return encoding.alpha * encoding.tensor_contract()[::stride, ::stride]


def distance(first, second):
    return np.linalg.norm(first - second, 2)


def wide(gate):
    """An encoding that is too large to contract."""
    return TensorProduct((Unitary(gate),) * 12)


@pytest.mark.parametrize("kind", CLASSES, ids=lambda kind: kind.__name__)
def test_each_bloq_has_examples_and_a_full_docstring(kind):
    own = [example for example in EXAMPLES if example.bloq_cls is kind]
    assert {"symbolic" in example.name for example in own} == {False, True}
    assert all(f"{part}:" in kind.__doc__ for part in ("Args", "Registers", "Cost", "References"))
    section = kind.__doc__.split("Registers:")[1].split("Cost:")[0]
    documented = set(re.findall(r"^ +(\w+): ", section, re.MULTILINE))
    assert documented == {register.name for e in own for register in e().signature}


def test_the_manual_lists_every_public_name():
    page = Path(__file__).parents[2] / "docs" / "tasks" / "building-with-bloqs.md"
    listed = re.findall(r"^\| `(\w+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    assert set(bloqs.__all__) <= set(listed)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_works_by_itself(example):
    bloq = example()
    assert type(bloq) is example.bloq_cls
    assert pickle.loads(pickle.dumps(bloq)) == bloq
    assert "gradient" not in [register.name for register in bloq.signature]
    assert query_counts(bloq.controlled()) == query_counts(bloq.adjoint()) == query_counts(bloq)
    for cost in (QECGatesCost(), QubitCount()):
        get_cost_value(bloq, cost)
    if "symbolic" not in example.name:
        assert_valid_bloq_decomposition(bloq)
        assert_equivalent_bloq_example_counts(example)


@pytest.mark.slow
def test_importing_the_framework_loads_no_algorithm():
    code = "import duhamel.bloqs._framework.counts, sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "duhamel.bloqs._framework.tape" in loaded
    assert "duhamel.bloqs.algorithms" not in loaded


@pytest.mark.parametrize("doubled", [True, False])
@pytest.mark.parametrize("t", [1.3, -0.7, 0, sympy.pi])
def test_the_simulation_of_a_stock_encoding_is_the_exponential(t, doubled):
    simulation = HamiltonianSimulation(Unitary(Hadamard()), t=t, precision=1e-6, doubled=doubled)
    assert isinstance(simulation, BlockEncoding)
    assert simulation.epsilon <= 1e-6
    found = contracted(simulation) if t == 1.3 else block(simulation)
    assert distance(found, expm(-1j * float(t) * H)) <= simulation.epsilon
    degree = simulation.degree
    assert query_counts(simulation) == (degree + 2 if doubled else 2 * degree, 0)


def test_the_simulation_s_epsilon_is_not_far_above_its_error():
    simulation = HamiltonianSimulation(Unitary(Hadamard()), t=2, precision=1e-2)
    error = distance(block(simulation), expm(-2j * H))
    assert error <= simulation.epsilon <= 3 * error


def test_the_simulation_s_epsilon_holds_that_of_its_encoding():
    # The unitary is X turned by 0.01, and claims to encode X.
    bb = BloqBuilder()
    q = bb.add(Ry(0.02), q=bb.add(XGate(), q=bb.add_register("q", 1)))
    rough = Unitary(bb.finalize(q=q), epsilon=0.01)
    simulation = HamiltonianSimulation(rough, t=1.5, precision=1e-8)
    assert 0.005 < distance(block(simulation), expm(-1.5j * X)) <= simulation.epsilon < 0.0151


def test_a_hermitian_matrix_needs_no_self_inverse_encoding():
    b = np.array([0.6, 0.8j])
    simulation = HamiltonianSimulation(
        Preconditioner(RhsOracle.from_vector(b), s=0.25), t=1, precision=1e-4
    )
    matrix = np.eye(2) - 0.75 * np.outer(b, b.conj())
    assert distance(block(simulation), expm(-1j * matrix)) <= simulation.epsilon
    assert query_counts(simulation).b == 4 * (simulation.degree + 2)


def test_a_stock_sum_is_simulated_in_its_own_units():
    terms = LinearCombination((Unitary(XGate()), Unitary(ZGate())), (1.0, 1.0), lambd_bits=1)
    simulation = HamiltonianSimulation(terms, t=0.4, precision=1e-3)
    assert distance(block(simulation), expm(-0.4j * (X + Z))) <= simulation.epsilon


def test_a_symbolic_time_gives_a_count_that_is_never_too_low():
    formula = query_counts(HamiltonianSimulation(Unitary(Hadamard()), t=T, precision=1e-6)).A
    assert formula.free_symbols == {T}
    exact = query_counts(HamiltonianSimulation(BOX, t=1000, precision=1e-6)).A
    assert exact <= formula.subs(T, 1000) <= 1.02 * exact
    order = sympy.lambdify((T, EPS), HamiltonianSimulation(BOX, t=T, precision=EPS).degree, "math")
    for tau in np.geomspace(1e-6, 1e12, 150):
        for precision in np.geomspace(*PRECISION_RANGE, 40):
            assert order(tau, precision) >= jacobi_anger_order(tau, precision)


def test_a_large_encoding_is_taken_on_a_promise():
    uses = [
        query_counts(
            HamiltonianSimulation(MatrixOracle.from_bloq(wide(XGate()), **promise), t=1, order=4)
        ).A
        for promise in ({"self_inverse": True}, {"hermitian": True})
    ]
    assert uses == [6, 12]


def test_the_generator_is_the_paper_s_hamiltonian_in_the_units_of_a():
    matrix, time = np.array([[3.0, 1], [1, -2]]), 7
    oracle = MatrixOracle.from_matrix(matrix)
    generator = AugmentedGenerator(oracle, n_p=1, n_q=1, mu_max=2, nu_max=3, time=time)
    ramp, one, y = np.diag([-1, 0]), np.eye(2), np.array([[0, -1j], [1j, 0]])
    k = -np.kron(np.kron(one, 2 * ramp), np.kron(np.diag([1, 0]), matrix))
    rest = np.kron(3 * ramp, np.kron(one, X - one)) - np.kron(np.eye(4), y)
    assert distance(block(generator), k + np.kron(rest, one) / (2 * time)) < 1e-10
    assert generator.alpha == pytest.approx(2 * oracle.alpha + 3.5 / time)


def test_the_encodings_go_into_qualtran_s_own_combinations():
    oracle, s = MatrixOracle.from_matrix([[2, 1], [0, 3]]), Preconditioner(Hadamard(), s=0.5)
    product = Product((s, oracle))
    assert distance(contracted(product), (np.eye(2) - 0.25) @ [[2, 1], [0, 3]]) < 1e-10
    assert query_counts(product) == (1, 2)
    assert query_counts(Dilation(product)) == (2, 4)


def test_the_adjoint_of_an_encoding_encodes_the_adjoint():
    adjoint = MatrixOracle.from_matrix([[2, 1j], [0, 3]]).adjoint()
    assert distance(block(Dilation(adjoint))[:2, 2:], np.array([[2, 0], [-1j, 3]])) < 1e-10
    assert query_counts(Dilation(adjoint)) == (2, 0)


def test_a_singular_matrix_can_be_encoded():
    ring = 2 * np.eye(4) - np.roll(np.eye(4), 1, 0) - np.roll(np.eye(4), -1, 0)
    simulation = HamiltonianSimulation(MatrixOracle.from_matrix(ring), t=0.2, precision=1e-3)
    assert distance(block(simulation), expm(-0.2j * ring)) <= simulation.epsilon


def test_the_states_are_the_profile_s():
    source, recovery = examples.source_state(), examples.recovery_state()
    profile = source.profile

    def unit(*parts):
        return np.kron(*parts) / np.linalg.norm(np.kron(*parts))

    expected = np.kron(unit(profile.source_q(), profile.source_p()), [0, 1])
    np.testing.assert_allclose(unitary(source, [0])[:, 0], expected, atol=1e-12)
    modes = unitary(recovery, [0]).reshape(2**profile.n_q, -1)
    nodes = np.apply_along_axis(to_nodes, 1, np.apply_along_axis(to_nodes, 0, modes))
    expected = unit(profile.recovery_q(), profile.recovery_p())
    np.testing.assert_allclose(nodes.ravel(), expected, atol=1e-12)


def test_a_stock_attempt_is_amplified():
    bb = BloqBuilder()
    coin, system = bb.add_register("coin", 1), bb.add_register("system", 1)
    coin, system = bb.add(Ry(np.pi - 0.4), q=coin), bb.add(XGate(), q=system)
    attempt = bb.finalize(coin=coin, system=system)
    state = unitary(AmplitudeAmplification(attempt, rounds=2), [0])[:, 0]
    assert abs(state[0b10]) == pytest.approx(np.sin(5 * 0.2))
    state = unitary(AmplitudeAmplification(attempt, amplitude=np.sin(0.2)), [0])[:, 0]
    assert abs(state[0b10]) ** 2 > 0.7
    assert AmplitudeAmplification(attempt, amplitude=1).schedule.rounds == 0


@pytest.mark.parametrize("precondition", ["on", "off"])
def test_the_public_solver_is_the_one_that_an_estimate_counts(precondition):
    problem = duhamel.Problem.from_bounds(1e3, xi=30, n_qubits=5)
    estimate = duhamel.estimate(problem, eps=1e-4, precondition=precondition)
    matrix, rhs = MatrixOracle.black_box(5, alpha=4), RhsOracle.black_box(5)
    known = {"inverse_norm": 250, "xi": 7.5, "eps": 1e-4, "precondition": precondition}
    chosen = PaperParameters(matrix, **known)
    attempt = Schrodingerization(chosen, matrix, rhs)
    solver = Solver(AmplitudeAmplification(attempt, chosen.schedule))
    assert type(estimate.bloq.amplified.attempt) is Schrodingerization
    assert query_counts(solver) == query_counts(estimate.bloq)
    assert solver.signature == estimate.bloq.signature
    assert [register.name for register in solver.signature] == ["system", "work", "flags"]
    assert chosen.time == pytest.approx(estimate.plan["T"] / 4)


def test_symbolic_counts_come_with_definitions_that_bound_the_planner_s():
    def solver(kappa, xi, eps):
        chosen = PaperParameters(BOX, inverse_norm=kappa, xi=xi, eps=eps, precondition="on")
        attempt = Schrodingerization(chosen, BOX, RhsOracle.black_box(3))
        return chosen, query_counts(Solver(AmplitudeAmplification(attempt, chosen.schedule)))

    chosen, counts = solver(KAPPA, XI, EPS)
    assert sympy.expand(counts.A - (2 * chosen.rounds + 1) * (chosen.degree + 2)) == 0
    assert sympy.expand(counts.b - 2 * counts.A) == 1
    values = {KAPPA: sympy.Float(1e4), XI: sympy.Float(100), EPS: sympy.Float(1e-6)}
    for symbol, formula in chosen.definitions.items():
        values[symbol] = formula.xreplace(values).evalf()
    planned, exact = solver(1e4, 100, 1e-6)
    expected = counts.A.xreplace(values) / chosen.success_probability.xreplace(values)
    assert 1 <= expected / (exact.A / planned.success_probability) < 1.5


def test_qualtran_draws_an_attempt_with_no_splits_or_joins():
    attempt = examples.schrodingerization()
    steps = [str(instance.bloq) for instance, _, _ in attempt.decompose_bloq().iter_bloqnections()]
    assert sorted(steps) == ["O_b", "Recovery†", "Source", "exp(-iHt)"]
    assert get_musical_score_data(attempt.decompose_bloq()).max_y + 1 == len(attempt.signature)
    assert_wire_symbols_match_expected(examples.rhs_oracle(), ["O_b"])
    assert_wire_symbols_match_expected(examples.recovery_state().adjoint(), ["χ_q†", "η_p†"])
    diagram = str(examples.preconditioner().controlled().as_composite_bloq().to_cirq_circuit())
    assert diagram.count("─S─") == 2
    assert "─@─" in diagram


def parameters(**changes):
    return PaperParameters(BOX, **{"inverse_norm": 10, "xi": 2, "eps": 1e-3, **changes})


REFUSED = {
    "is not. Pass Dilation": lambda: HamiltonianSimulation(Unitary(TGate()), t=1, precision=0.1),
    "AugmentedGenerator needs a Herm": lambda: AugmentedGenerator(Unitary(SGate()), **GRID),
    "not known to be": lambda: HamiltonianSimulation(wide(XGate()), t=1, precision=0.1),
    "not its own inverse": lambda: MatrixOracle.from_bloq(Unitary(SGate()), self_inverse=True),
    "is not Hermitian": lambda: MatrixOracle.from_bloq(Unitary(SGate()), hermitian=True),
    "kappa must be at least 10": lambda: parameters(inverse_norm=2, eps=sympy.Symbol("e")),
    "Wrap a plain unitary": lambda: HamiltonianSimulation(XGate(), t=1, precision=0.1),
    "from_matrix": lambda: Dilation(np.eye(2)),
    "from_vector": lambda: Preconditioner([1, 0], s=0.5),
    "t must be a finite": lambda: HamiltonianSimulation(BOX, t="1", precision=0.1),
    "but is nan": lambda: HamiltonianSimulation(BOX, t=np.nan, precision=0.1),
    "but is 1j": lambda: HamiltonianSimulation(BOX, t=1j, precision=0.1),
    "t must be real": lambda: HamiltonianSimulation(BOX, t=sympy.I * T, precision=0.1),
    "precision must be": lambda: HamiltonianSimulation(BOX, t=1, precision=0),
    "either a precision or an order": lambda: HamiltonianSimulation(BOX, t=1),
    "too low": lambda: HamiltonianSimulation(BOX, t=10, order=4),
    "even order": lambda: HamiltonianSimulation(BOX, t=1, order=5),
    "scale must be": lambda: HamiltonianSimulation(BOX, t=1, order=4, scale=1),
    "s must be": lambda: Preconditioner(Hadamard(), s=1.5),
    "same size": lambda: Preconditioned(BOX, CNOT(), s=0.5),
    "n_p must be": lambda: AugmentedGenerator(BOX, **{**GRID, "n_p": 1.5}),
    "time must be positive": lambda: AugmentedGenerator(BOX, **{**GRID, "time": 0}),
    "n_qubits must be": lambda: MatrixOracle.black_box(0),
    "exactly one": lambda: AmplitudeAmplification(BOX, rounds=1, amplitude=0.1),
    "rounds=, amplitude=": lambda: AmplitudeAmplification(BOX, 3),
    "amplitude must be": lambda: AmplitudeAmplification(BOX, amplitude=0),
    "named 'system'": lambda: AmplitudeAmplification(CNOT(), rounds=1),
    "takes an AmplitudeAmplification": lambda: Solver(BOX),
    "Expected PaperParameters, not": lambda: SourceState(4),
    "not a str": lambda: RecoveryState("paper"),
    "PaperParameters first": lambda: Schrodingerization(BOX, BOX, Hadamard()),
    "cannot bound": lambda: parameters(inverse_norm=0.5),
    "cannot be the norm": lambda: parameters(xi=20),
    "With symbols": lambda: parameters(xi=XI, eps=0.1),
    "must be exact": lambda: PaperParameters(
        Unitary(XGate(), epsilon=0.1), inverse_norm=KAPPA, xi=1, eps=1e-3
    ),
    "bits must be": lambda: SourceState(parameters(), bits=0),
    "Duhamel's own": lambda: Solver(AmplitudeAmplification(BOX, rounds=1), closing=XGate()),
    "Rename it": lambda: parameters(inverse_norm=sympy.Symbol("K")),
    "Expected a Qualtran bloq": lambda: query_counts("solver"),
    "b is zero|not zero|all zero": lambda: RhsOracle.from_vector([0, 0]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_used_is_refused(message):
    with pytest.raises(DuhamelError, match=message):
        REFUSED[message]()
