"""Which forms of a system there are, and what each is told."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

from definite_systems import definite_matrix, line, network
from duhamel import DuhamelError, Problem
from duhamel.model.errors import InapplicableError
from duhamel.model.linalg.definiteness import discs, has_cholesky_factor
from duhamel.model.linalg.equilibration import scale_both, scale_rows
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.settings import Settings
from duhamel.problems.reformulations.scale import scaling_remedy
from duhamel.problems.reformulations.table import forms, quick_forms
from systems import random_unitary

UNITS = np.array([1e-3, 1, 50, 2e3])
STIFFNESS = line(4) * np.outer(UNITS, UNITS)
RHS = np.array([1.0, 2, -3, 4])
PENALTY = line(4) + np.diag([1e36, 0, 0, 1e36])


def names(found):
    return [form.kind.reformulation and form.kind.reformulation.name for form in found]


def only(problem, **options):
    (form,) = forms(problem.kind, Settings(**options))
    return form


def test_best_lists_every_combination_that_applies():
    problem = Problem.from_arrays(STIFFNESS, RHS)
    found = forms(problem.kind, Settings(reformulate="best"))
    assert names(found) == [None, "scale", "definite"]
    assert found[0].kind is problem.kind
    overlap = forms(problem.kind, Settings(reformulate="best", readout="mean"))
    assert names(overlap) == [None, "scale", "scale", "definite", "scale+definite"]
    again = forms(problem.kind, Settings(reformulate="best", readout="mean", solver="qsvt"))
    assert [form.kind for form in again] == [form.kind for form in overlap]


@pytest.mark.parametrize("readout", ["state", "norm", "vector", "samples:3", "observable:ZZ"])
def test_columns_are_left_alone_unless_the_answer_is_an_overlap(readout):
    form = only(Problem.from_arrays(STIFFNESS, RHS), reformulate="scale", readout=readout)
    np.testing.assert_allclose(form.kind.system.solve(), np.linalg.solve(STIFFNESS, RHS))
    np.testing.assert_allclose(np.linalg.norm(form.kind.system.matrix.toarray(), axis=1), 1)


def test_best_never_assumes_that_an_oracle_is_definite():
    problem = Problem.from_bounds(1e6, xi=1e6)
    assert names(forms(problem.kind, Settings(reformulate="best"))) == [None]
    form = only(problem, reformulate="definite")
    assert form.kind.bounds.definite
    assert "on trust" in form.kind.notes[-1]


@pytest.mark.parametrize(
    ("make", "name", "reason"),
    [
        (lambda: Problem.from_bounds(10), "scale", "needs the entries"),
        (lambda: Problem.from_example("poisson:dim=2,bits=3"), "scale", "needs the entries"),
        (lambda: Problem.from_bounds(10, hermitian=False), "definite", "Hermitian"),
        (lambda: Problem.from_arrays([[2, 1], [0, 2]]), "definite", "Hermitian"),
        (lambda: Problem.from_arrays(np.diag([1, -1])), "definite", "not all of one sign"),
        (lambda: Problem.from_arrays([[1, 2], [2, 1]]), "definite", "Cholesky"),
        (lambda: Problem.from_arrays(np.eye(3, 2), least_squares=True), "scale", "least-squares"),
        (lambda: Problem.from_arrays(np.ones((2, 2)), least_squares=True), "definite", "square"),
        (lambda: Problem.from_arrays(PENALTY, reformulate="best"), "definite", "once it is scaled"),
    ],
)
def test_a_reformulation_that_does_not_apply_says_why(make, name, reason):
    problem = make()
    with pytest.raises(InapplicableError, match=reason):
        forms(problem.kind, Settings(reformulate=name))
    assert forms(problem.kind, Settings(reformulate="best"))


def test_a_large_matrix_must_be_nearly_dominant():
    square = sp.diags_array([1.0, -4, 6.5, -4, 1], offsets=range(-2, 3), shape=(4100, 4100))
    with pytest.raises(InapplicableError, match=r"misses by 3\.5"):
        only(Problem.from_arrays(square), reformulate="definite")


def test_a_negative_matrix_keeps_the_sign_of_x():
    form = only(Problem.from_arrays(-STIFFNESS, RHS), reformulate="definite")
    assert form.kind.system.matrix.diagonal().min() > 0
    np.testing.assert_allclose(form.kind.system.solve(), np.linalg.solve(-STIFFNESS, RHS))
    np.testing.assert_allclose(form.kind.system.padded_rhs(), -RHS / np.linalg.norm(RHS))


@pytest.mark.parametrize("seed", range(30))
def test_no_indefinite_matrix_passes_for_definite(seed):
    rng, n = np.random.default_rng(seed), 8
    if seed % 2:
        vectors = random_unitary(rng, n, bool(seed % 3))
        matrix = vectors * np.r_[0, 0.1 + rng.random(n - 1)] @ vectors.conj().T
        matrix = (matrix + matrix.conj().T) / 2
    else:
        matrix = network(rng, n, 0)
    least = 10 ** -rng.uniform(2, 12)
    below, above = (LinearSystem.from_arrays(matrix + s * least * np.eye(n)) for s in (-1, 1))
    assert not discs(below).nearly_dominant(below.inverse_norm)
    assert not has_cholesky_factor(below)
    assert has_cholesky_factor(above)
    assert discs(above).nearly_dominant(above.inverse_norm) or seed % 2


@pytest.mark.parametrize("seed", range(10))
def test_the_discs_hold_the_spectrum_and_ignore_b(seed):
    rng = np.random.default_rng(seed)
    matrix = network(rng, 12, 0.1, miss=0.4) if seed % 2 else definite_matrix(rng, 5, 20, True)
    first, second = (
        discs(LinearSystem.from_arrays(matrix, rng.normal(size=len(matrix)))) for _ in range(2)
    )
    values = np.linalg.eigvalsh(matrix)
    assert first.bottom <= values[0] < values[-1] <= first.top
    np.testing.assert_array_equal(first.weights, second.weights)


def test_scaling_both_ways_keeps_dominance():
    matrix = network(np.random.default_rng(0), 60, 1e-3)
    *_, form = forms(Problem.from_arrays(matrix).kind, Settings(reformulate="best", readout="mean"))
    assert form.kind.reformulation.name == "scale+definite"
    assert "by diagonal dominance" in form.kind.reformulation.description


def test_xi_is_that_of_the_system_as_given():
    problem, solution = Problem.from_arrays(STIFFNESS, RHS), np.linalg.solve(STIFFNESS, RHS)
    xi = float(np.linalg.norm(solution) / np.linalg.norm(RHS))
    form = only(problem, reformulate="scale", xi=1.5 * xi, xi_factor=2)
    assert form.settings.xi == pytest.approx(1.5 * form.kind.system.xi)
    assert form.settings.factor == 2
    with pytest.raises(DuhamelError, match=f"as given, which is {xi:.4g}".replace("+", ".")):
        only(problem, reformulate="scale", xi=3 * xi, xi_factor=2)


@pytest.mark.parametrize("told", ["a number", "unknown", None])
def test_scaled_columns_tell_the_solver_no_more_than_it_may_know(told):
    seen = []
    for rhs in np.eye(4):
        size = np.linalg.norm(np.linalg.solve(STIFFNESS, rhs))
        problem = Problem.from_arrays(STIFFNESS, rhs)
        xi = float(size) if told == "a number" else told
        form = forms(problem.kind, Settings(reformulate="scale", readout="mean", xi=xi))[-1]
        system, settings = form.kind.system, form.settings
        assert settings.question.ratio <= size / np.linalg.norm(system.solve())
        if told == "a number":
            assert settings.xi / settings.factor <= system.xi <= settings.xi * settings.factor
        seen.append((settings.question.ratio, settings.factor))
    assert (len(set(seen)) == 1) == (told is not None)


def test_a_tight_eps_takes_weights_that_round_nothing():
    problem = Problem.from_arrays(STIFFNESS, RHS)
    usual, tight = (only(problem, reformulate="scale", eps=eps).kind for eps in (1e-6, 1e-15))
    assert usual.bounds.input_error > 0 == tight.bounds.input_error
    assert set(np.frexp(tight.scaling.rows)[0]) == {0.5}


def test_a_refusal_that_scaling_would_cure_names_it():
    with pytest.raises(DuhamelError, match=r"only because of its scaling.*--reformulate scale"):
        Problem.from_arrays(PENALTY)
    for singular in ([[1e30, 2e30], [1, 2]], [[1e30, 1], [0, 0]]):
        for reformulate in ("none", "scale"):
            with pytest.raises(DuhamelError, match="singular") as refusal:
                Problem.from_arrays(singular, reformulate=reformulate)
            assert "--reformulate" not in str(refusal.value)
    assert "--reformulate scale" in scaling_remedy(Problem.from_arrays(np.diag([1, 1e13])).kind)
    assert scaling_remedy(Problem.from_arrays(line(4)).kind) == ""


def test_a_rescued_matrix_has_only_scaled_forms():
    problem = Problem.from_arrays(PENALTY, [0, 1, 1, 0], reformulate="scale")
    problem = pickle.loads(pickle.dumps(problem))
    assert names(forms(problem.kind, Settings())) == [
        "scale",
        "scale",
    ]  # By length, and by largest entry.
    found = forms(problem.kind, Settings(reformulate="best", readout="mean"))
    assert names(found) == ["scale", "scale", "scale", "scale+definite"]
    for form in forms(problem.kind, Settings(reformulate="scale", xi=1.0)):
        assert form.settings.xi == pytest.approx(form.kind.system.xi)


def test_badly_scaled_columns_are_cured_only_for_an_overlap():
    matrix = (line(3) + 0.3) * [1e-20, 1, 1e20]
    with pytest.raises(DuhamelError, match="rows and columns scaled"):
        Problem.from_arrays(matrix)
    problem = Problem.from_arrays(matrix, reformulate="scale")
    with pytest.raises(InapplicableError, match="unless its columns are scaled"):
        forms(problem.kind, Settings(reformulate="scale"))
    form = only(problem, reformulate="scale", readout="entry:0")
    solution = form.settings.question.weights * form.kind.system.solve()
    np.testing.assert_allclose(matrix @ solution, 1)


def test_weights_survive_extreme_magnitudes():
    matrix = sp.csr_array(np.array([[1e240, 1e239], [1e-240, 3e-240]]))
    for scaling in (scale_rows(matrix), scale_both(matrix)):
        scaled = scaling.rows[:, None] * matrix.toarray()
        assert np.linalg.cond(scaled * (1 if scaling.columns is None else scaling.columns)) < 5


def test_only_forms_that_may_pay_are_promising():
    def promising(problem):
        return names(quick_forms(problem.kind, Settings()))

    assert promising(Problem.from_arrays(STIFFNESS)) == ["scale", "definite"]
    assert promising(Problem.from_example("poisson:dim=3,bits=20")) == ["definite"]
    assert promising(Problem.from_arrays([[2, 1], [0, 2]])) == []
    assert promising(Problem.from_bounds(1e6)) == []
    band = sp.diags_array([-1.0, 3, -1], offsets=[-1, 0, 1], shape=(1500, 1500))
    assert promising(Problem.from_arrays(band)) == ["definite"]
    uneven = sp.diags_array(np.geomspace(1, 1e4, 1500)) @ band
    assert promising(Problem.from_arrays(uneven)) == ["scale", "scale", "scale+definite"]
