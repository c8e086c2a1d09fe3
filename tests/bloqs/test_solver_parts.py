"""The parts of the solvers against their matrices, from their gate-level decompositions."""

import tracemalloc

import numpy as np
import pytest
from qualtran import Adjoint, Controlled, CtrlSpec
from qualtran.testing import assert_valid_bloq_decomposition
from scipy.linalg import block_diag

from duhamel import Problem
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification, Flag, PhaseOnZero
from duhamel.bloqs.algorithms.generator import AugmentedGenerator, Ramp
from duhamel.bloqs.algorithms.oracles import MatrixOracle, RhsOracle
from duhamel.bloqs.algorithms.preconditioner import (
    Dilation,
    Preconditioned,
    PreconditionedDilation,
    Preconditioner,
)
from duhamel.bloqs.algorithms.qsvt import (
    EnlargedMatrix,
    EnlargedRhs,
    ProjectorPhase,
    Transformation,
)
from duhamel.bloqs.algorithms.walk import DoubledTurn, PlainTurn, WalkSequence
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.primitives.fourier import CentredQFT
from duhamel.model.attempts.reflection import Projection
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import Window
from duhamel.model.maths.kernel import to_nodes
from duhamel.model.maths.profile import Frequencies
from duhamel.model.planning.settings import Settings
from setups import encode, setup_for
from support import action_unitary, assert_counts, assert_forms, block, unitary
from systems import random_system

X, Y, I2 = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.eye(2)
GENERAL, B = random_system(np.random.default_rng(0), 2, 3)
HERMITIAN, _ = random_system(np.random.default_rng(1), 2, 3, hermitian=True)
S = I2 - 0.7 * np.outer(B, B.conj())
RHS = RhsOracle(prepare_rhs(B, (len(B) - 1).bit_length()))
FREQUENCIES = Frequencies(3.0, 1.25, 1.5)


def oracle(matrix):
    return MatrixOracle(encode(LinearSystem.from_arrays(matrix), name="dense"))


def dilated(matrix):
    return np.block([[0 * matrix, matrix], [matrix.conj().T, 0 * matrix]])


def ramp(bits):
    return np.diag(np.linspace(-1, 1, 2**bits, endpoint=False))


def generator(matrix, n_p, n_q):
    f = FREQUENCIES
    scalars = {"mu_max": f.p_max, "nu_max": f.nu_max, "time": 1 / f.coupling}
    return AugmentedGenerator(oracle(matrix), n_p=n_p, n_q=n_q, **scalars)


def generator_matrix(matrix, n_p, n_q):
    def kron(q, p, source, system):
        return np.kron(np.kron(q, p), np.kron(source, system))

    p, q, f = np.eye(2**n_p), np.eye(2**n_q), FREQUENCIES
    k = -kron(q, f.p_max * ramp(n_p), np.diag([1, 0]), matrix)
    return k + f.coupling * (kron(f.nu_max * ramp(n_q), p, X - I2, I2) - kron(q, p, Y, I2)) / 2


FRAME = unitary(RHS)
FRAMES = np.kron(I2, FRAME)
ENCODINGS = {
    "S": (Preconditioner(RHS, 0.3), S, (0, 2)),
    "projector": (Preconditioner(RHS, 0), I2 - np.outer(B, B.conj()), (0, 2)),
    "SA": (Preconditioned(oracle(GENERAL), RHS, 0.3), S @ GENERAL, (1, 2)),
    "framed SA": (
        Preconditioned(oracle(GENERAL), RHS, 0.3, True),
        FRAME.conj().T @ S @ GENERAL,
        (1, 1),
    ),
    "dilation": (Dilation(oracle(GENERAL)), dilated(GENERAL), (2, 0)),
    "Hermitian dilation": (Dilation(oracle(HERMITIAN)), dilated(HERMITIAN), (1, 0)),
    "dilated SA": (PreconditionedDilation(oracle(GENERAL), RHS, 0.3), dilated(S @ GENERAL), (2, 4)),
    "framed dilated SA": (
        PreconditionedDilation(oracle(HERMITIAN), RHS, 0.3, True),
        FRAMES.conj().T @ dilated(S @ HERMITIAN) @ FRAMES,
        (1, 2),
    ),
    "ramp of 1": (Ramp(1), ramp(1), (0, 0)),
    "ramp of 3": (Ramp(3), ramp(3), (0, 0)),
    "enlarged": (EnlargedMatrix(oracle(GENERAL)), block_diag(GENERAL, I2), (1, 0)),
    "H": (
        generator(HERMITIAN, 1, 1),
        generator_matrix(HERMITIAN, 1, 1),
        (1, 0),
    ),
}
OTHERS = [
    *(CentredQFT(3), PhaseOnZero(3, True), PhaseOnZero(1, False, 0.4), Flag(2)),
    EnlargedRhs(RHS, 2.5),
    *(PlainTurn(2, 0.1), DoubledTurn(2, True, (0.1, 0.2, 0.3)), ProjectorPhase(2, (0.3,))),
    DoubledTurn(1, False, (0.3, 0.4, 0.5)),
    Transformation(oracle(GENERAL), Projection(Window(4, 0.3)), RHS),
    *(WalkSequence(oracle(HERMITIAN), 1.5, 4, doubled, 0.9) for doubled in (False, True)),
]


@pytest.mark.parametrize("name", ENCODINGS)
def test_encoding_equals_its_matrix(name):
    bloq, matrix, queries = ENCODINGS[name]
    np.testing.assert_allclose(block(bloq), matrix, atol=1e-10)
    assert (count(bloq).A, count(bloq).b) == queries


def test_generator_with_registers_of_different_sizes():
    found = block(generator(HERMITIAN, 3, 2))
    np.testing.assert_allclose(found, generator_matrix(HERMITIAN, 3, 2), atol=1e-10)


@pytest.mark.parametrize("bloq", [*(case[0] for case in ENCODINGS.values()), *OTHERS], ids=str)
def test_every_part_works_and_counts_inverted_and_controlled(bloq):
    assert_valid_bloq_decomposition(bloq)
    assert_counts(bloq)
    assert_forms(bloq, leaf=not isinstance(bloq, Ramp))


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_the_ramp_s_action_is_its_unitary_on_the_plane_that_it_keeps(bits):
    size, whole, narrow = 2**bits, unitary(Ramp(bits)), action_unitary(Ramp(bits))
    for mode in range(1, size):
        start = np.eye(size * size)[mode * size]
        away = whole @ start - start * whole[mode * size, mode * size]
        plane = np.column_stack([start, away / np.linalg.norm(away)])
        pair = [mode * size, mode * size + size // 2]
        np.testing.assert_allclose(whole @ plane, plane @ narrow[np.ix_(pair, pair)], atol=1e-12)
    assert whole[0, 0] == pytest.approx(-1) == narrow[0, 0]


def test_centred_qft_is_the_paper_s_phi():
    phi = np.column_stack([to_nodes(column) for column in np.eye(16)])
    np.testing.assert_allclose(unitary(CentredQFT(4)), phi, atol=1e-12)


@pytest.mark.parametrize("schedule", [Schedule(2), Schedule(3, 0.2)], ids=str)
def test_amplification_gives_the_schedule_s_probability(schedule):
    attempt = Transformation(oracle(GENERAL), Projection(Window(4, 0.3)), RHS)
    stride = 2 ** attempt.registers["work"]
    before = unitary(attempt, [0])[::stride, 0]
    after = unitary(AmplitudeAmplification(attempt, schedule), [0])[::stride, 0]
    assert np.linalg.norm(after) ** 2 == pytest.approx(schedule.probability(np.linalg.norm(before)))
    assert abs(np.vdot(before, after)) == pytest.approx(
        np.linalg.norm(before) * np.linalg.norm(after)
    )


def test_queries_are_counted_through_qualtran_s_own_wrappers():
    query = oracle(GENERAL)
    for wrapped in (
        Adjoint(query),
        Controlled(query, CtrlSpec()),
        query.controlled(CtrlSpec(cvs=[0, 1])),
    ):
        assert count(wrapped).A == 1


SMALL = {"N_p": 8, "N_q": 8, "rounds": 1}


@pytest.mark.parametrize(
    ("matrix", "options"),
    [
        (GENERAL, {"solver": "paper", "precondition": "on", "overrides": SMALL}),
        (
            HERMITIAN,
            {"solver": "paper", "precondition": "off", "simulation": "gqsp", "overrides": SMALL},
        ),
        (GENERAL, {"solver": "tuned", "precondition": "off", "xi_factor": 2}),
        (HERMITIAN, {"solver": "filtered", "precondition": "on"}),
        (GENERAL, {"solver": "qsvt", "precondition": "on", "xi_factor": 3}),
        (GENERAL, {"solver": "shortcut", "xi": "unknown"}),
    ],
)
def test_a_whole_solver_s_counts_equal_its_decomposition_s_and_its_planner_s(matrix, options):
    setup = setup_for(Problem.from_arrays(matrix, B), Settings(eps=0.2, **options))
    assert_counts(setup.solver)
    plan, counts = setup.strategy.plan, count(setup.solver)
    filtering = plan.filter.steps if plan.filter else 0
    assert (counts.A - filtering, counts.b - filtering) == plan.amplified_queries
    assert counts.tables * np.pi / 2**setup.solver.angle_bits <= plan.gate_budget


def test_counting_allocates_nothing_of_size_kappa():
    def peak(kappa):
        tracemalloc.start()
        counts = count(
            setup_for(Problem.from_bounds(kappa, n_qubits=100), Settings(eps=1e-15)).solver
        )
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert type(counts.toffoli) is int
        assert 1000 * kappa < counts.A
        return most

    assert peak(1e12) < 5e6
