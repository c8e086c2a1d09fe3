"""The encodings of definite matrices, and their square root, gate by gate."""

import numpy as np
import pytest
import sympy
from attrs import evolve

from definite_systems import definite_matrix, line, network
from duhamel import DuhamelError
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.definite import SquareRoot
from duhamel.bloqs.algorithms.oracles import BlackBoxEncoding, MatrixOracle, Oracles
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.encodings.stencil import MeanOfSteps
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.formulas.closed_form import Derivation
from duhamel.model.formulas.definite import DEFINITE_FORMS
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planners import make_plan
from duhamel.model.planning.request import Request
from duhamel.problems.kinds.stencil_bounds import Stencil
from setups import encode_definite, encode_grid, solver_of
from support import assert_forms, block

RNG = np.random.default_rng(0)
BITS = 30
CASES = {
    "dense": ("dense", definite_matrix(RNG, 3, 50), 1),
    "dense and complex": ("dense", definite_matrix(RNG, 4, 50, True), 1),
    "a multiple of I": ("dense", 3 * np.eye(2), 1),
    "diagonal": ("sparse", np.diag([1.0, 2, 3]), 1),
    "dominant": ("sparse", network(RNG, 6, 1e-3), 0),
    "dominant and complex": ("sparse", network(RNG, 4, 1e-3, is_complex=True), 0),
    "nearly dominant": ("sparse", line(15, 1.985), -1),
    "Toeplitz": ("banded", line(7), 0),
    "strictly dominant": ("banded", line(4, 3.0), 1),
    "short of dominant": ("banded", line(4, 1.9), -1),
    "uneven diagonal": ("banded", line(6) + np.diag(RNG.random(6)), 1),
}


def encoded_matrix(encoding):
    """The A that an encoding's block stands for."""
    edge = block(with_bits(encoding, BITS)) / encoding.alpha
    top, bottom = encoding.top, encoding.bottom
    return ((top + bottom) * np.eye(len(edge)) - (top - bottom) * edge) / 2


@pytest.mark.parametrize("case", CASES)
def test_a_stored_encoding_equals_its_matrix(case):
    name, matrix, side = CASES[case]
    encoding, size = encode_definite(LinearSystem.from_arrays(matrix), name=name), len(matrix)
    found = encoded_matrix(encoding)
    np.testing.assert_allclose(found[:size, :size], matrix, atol=1e-6)
    np.testing.assert_allclose(found[size:, :size], 0, atol=1e-6)
    assert encoding.bottom * side > 0 or (side == 0 and encoding.bottom > -1e-14)
    if size <= 4:
        assert_forms(with_bits(encoding, 5))


@pytest.mark.parametrize(("dim", "bits"), [(1, 1), (1, 3), (2, 2), (3, 1)])
def test_the_mean_of_the_steps_is_the_poisson_stencil(dim, bits):
    encoding, stencil = encode_grid(dim, bits, definite=True), Stencil(dim, bits)
    assert (encoding.alpha, encoding.floor) == (4 * dim, 0)
    np.testing.assert_allclose(encoded_matrix(encoding), stencil.matrix().toarray(), atol=1e-12)
    assert_forms(encoding)


@pytest.mark.parametrize("case", ["dense", "Toeplitz", "short of dominant"])
def test_the_root_squares_to_the_matrix(case):
    name, matrix, _ = CASES[case]
    encoding, size = encode_definite(LinearSystem.from_arrays(matrix), name=name), len(matrix)
    root = SquareRoot(encoding, encoding.floor)
    square = np.linalg.matrix_power(block(with_bits(root, BITS)), 2)
    shift = max(-encoding.floor, 0)
    expected = (matrix / encoding.alpha + shift * np.eye(size)) / (1 + shift)
    np.testing.assert_allclose(square[:size, :size], expected, atol=1e-6)
    np.testing.assert_allclose(square[size:, :size], 0, atol=1e-6)
    if case == "dense":
        assert_forms(with_bits(root, 5))


def test_the_cheapest_encoding_is_chosen():
    def chosen(matrix):
        return type(encode_definite(LinearSystem.from_arrays(matrix)).inner).__name__

    rng = np.random.default_rng(1)
    scattered = np.ix_(*[rng.permutation(256)] * 2)
    assert chosen(line(256)) == "BandedEncoding"
    assert chosen(line(256)[scattered]) == "SparseEncoding"
    assert chosen(definite_matrix(rng, 16, 100)) == "DenseEncoding"


@pytest.mark.parametrize(
    ("name", "reason"),
    [("sparse", "near diagonal dominance"), ("banded", "few diagonals"), ("pauli", "Choose from")],
)
def test_an_encoding_that_cannot_hold_the_matrix_says_why(name, reason):
    system = LinearSystem.from_arrays(definite_matrix(np.random.default_rng(2), 6, 1e3))
    with pytest.raises(DuhamelError, match=reason):
        encode_definite(system, name=name)


@pytest.mark.parametrize("solver", DEFINITE_FORMS)
def test_the_solvers_count_with_symbolic_sizes(solver):
    n, a = sympy.symbols("n a", positive=True, integer=True)
    plan = DEFINITE_FORMS[solver](Derivation(False, True))
    for inner in (BlackBoxEncoding(n, a, True), MeanOfSteps(3, n)):
        oracles = Oracles(MatrixOracle(inner), prepare_rhs(None, inner.system_bitsize))
        schedule = plan.schedule
        solving = with_bits(solver_of(plan.attempt, schedule, None, oracles), 20)
        assert sympy.expand(count(solving).A - plan.attempt.steps * schedule.attempts) == 0


def test_a_step_on_the_grid_takes_a_toffoli_for_each_qubit():
    steps = MeanOfSteps(3, 20)
    assert count(evolve(steps, axis_bits=21)).toffoli - count(steps).toffoli == 3


@pytest.mark.parametrize(("solver", "queries"), [("qsvt", 1), ("tuned", 2)])
def test_an_oracle_that_is_not_self_inverse_costs_what_is_planned(solver, queries):
    plan = make_plan(solver, Request(50, 50, 50, 1e-3, self_inverse=False, definite=True))
    oracles = Oracles(MatrixOracle(BlackBoxEncoding(2, 1, False)), prepare_rhs(None, 2))
    counted = count(with_bits(solver_of(plan.attempt, plan.schedule, None, oracles), 20)).A
    assert counted == plan.amplified_queries.A
    assert counted == queries * plan.attempt.steps * plan.schedule.attempts
