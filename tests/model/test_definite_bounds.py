"""The bounds of the two definite solvers, against the functions that they bound."""

import dataclasses
import math

import numpy as np
import pytest
import sympy as sp
from numpy.polynomial.chebyshev import chebval

from duhamel import DuhamelError
from duhamel.model.formulas.closed_form import Derivation
from duhamel.model.formulas.definite import DEFINITE_FORMS
from duhamel.model.formulas.inputs import step_values
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.edge_polynomial import EdgePolynomial
from duhamel.model.maths.root_profile import Root, RootWeights, norm_in_closed_form, weight_norm
from duhamel.model.phases.jacobi_anger import jacobi_anger_tail
from duhamel.model.planners.definite import plan_definite_qsvt, plan_definite_tuned
from duhamel.model.planning.plan import algorithm_budget
from duhamel.model.planning.request import Request

PLANNERS = {"qsvt": plan_definite_qsvt, "tuned": plan_definite_tuned}


def request(kappa, eps=1e-6, **more):
    return Request(kappa, kappa, kappa, eps, definite=True, **more)


def summed(weights, eigenvalues):
    """What the modes add up to."""
    frequencies = weights.spacing * np.arange(weights.half + 1)
    roots = weights.root.singular_values(eigenvalues)
    return np.sinc(np.outer(roots, frequencies) / np.pi) @ weights.table()


@pytest.mark.parametrize("seed", range(40))
def test_the_polynomial_keeps_its_ripple_and_its_peak(seed):
    rng = np.random.default_rng(seed)
    kappa, target = 10 ** rng.uniform(0, 3), 10 ** -rng.uniform(0.5, 9)
    floor = min(rng.choice([0, 1, rng.uniform(-1, 1)]) / kappa, 0.5)
    polynomial = EdgePolynomial.least(kappa, target, rng.choice([0, 0.5, 1.2]), rng.uniform(0.5, 2))
    assert polynomial.degree % 2 == 1
    assert polynomial.ripple <= target

    series = polynomial.chebyshev(floor)
    values = np.geomspace(1 / kappa, 1, 2000)
    errors = chebval(1 - 2 * (values - floor) / (1 - floor), series) * values - 1
    assert abs(errors).max() <= polynomial.ripple + 2e-13 * polynomial.peak(floor)

    grid = np.cos(np.linspace(0, np.pi / 2, 30 * polynomial.degree))
    highest = np.max(abs(chebval(grid, series)) + abs(chebval(-grid, series)))
    assert highest <= polynomial.peak(floor) * (1 + 1e-12) <= highest * (1.01 + 2 * target)


def test_the_polynomial_is_accurate_where_it_is_a_quotient_of_zeros():
    polynomial = EdgePolynomial.least(1e6, 1e-6)
    steepness = 2 * polynomial.long * math.atanh(1e-3)
    slope = polynomial.long * math.tanh(steepness) / 1e-3
    np.testing.assert_allclose(polynomial([0, 1e-22, -1e-22]), slope, rtol=1e-12)


def test_mixing_two_residuals_halves_the_cost():
    plain, mixed = (EdgePolynomial.least(1e8, 1e-6, flatness) for flatness in (0, 1.2))
    assert plain.degree == pytest.approx(14.5 / 2 * 1e4, rel=1e-3)
    assert plain.peak(0) == pytest.approx(14.5 / 2 * 1e8, rel=1e-3)
    assert mixed.degree * mixed.peak(0) < plain.degree * plain.peak(0) / 2


@pytest.mark.parametrize("seed", range(30))
def test_the_weights_add_up_to_the_inverse(seed):
    rng = np.random.default_rng(seed)
    kappa, floor = 10 ** rng.uniform(0, 3), rng.choice([0, 0, rng.uniform(-1, 0.5)])
    plan = plan_definite_tuned(request(kappa, 10 ** -rng.uniform(0.5, 10), floor=floor / kappa))
    profile, values = plan.attempt.profile, np.geomspace(1 / kappa, 1, 500)
    bound = plan.attempt_errors["kernel"] + plan.attempt_errors["sampling"]
    assert abs(summed(profile.weights, values) * values - 1).max() <= bound

    source, recovery = profile.source_p(), profile.recovery_p()
    np.testing.assert_allclose([source @ source, recovery @ recovery], profile.norm)
    product = (source * recovery)[1:]
    np.testing.assert_allclose(product, product[::-1])
    np.testing.assert_allclose(2 * product[len(product) // 2 :], profile.weights.table())
    assert source[0] == 0


@pytest.mark.parametrize("terms", [0, 1, 3, 10, 25])
def test_the_sampling_error_is_bounded_within_a_small_factor(terms):
    weights = RootWeights(Root.of(2700, 0), 32.0, 11, terms)
    values = np.linspace(1 / 2700, 1, 400)
    error = abs(summed(weights, values) * values - 1).max()
    assert error <= weights.correction_error() <= 50 * error


@pytest.mark.parametrize("kappa", [30, 1e3, 1e5, 1e7])
def test_the_closed_form_bounds_the_norm_of_the_weights(kappa):
    weights = plan_definite_tuned(request(kappa)).attempt.profile.weights
    exact = abs(weights.table()).sum()
    assert exact <= norm_in_closed_form(weights) <= exact * (1 + 2 / kappa + 1e-8)


def test_a_large_plan_builds_no_table(monkeypatch):
    monkeypatch.delattr(RootWeights, "table")
    assert plan_definite_tuned(request(1e12)).error_bound <= 1e-6


@pytest.mark.parametrize("solver", PLANNERS)
def test_the_cost_grows_as_the_root_of_kappa(solver):
    small, large = (PLANNERS[solver](request(kappa)).cost() for kappa in (1e10, 1e14))
    assert large / small == pytest.approx(100, rel=0.05)


def test_a_fixed_register_is_kept_or_refused():
    plan = plan_definite_tuned(request(100, overrides=(("N_p", 1024),)))
    assert plan.parameters()["N_p"] == 1024
    with pytest.raises(DuhamelError, match="N_p = 8 cannot resolve"):
        plan_definite_tuned(request(100, overrides=(("N_p", 8),)))


def numeric(value, values):
    if dataclasses.is_dataclass(value):
        return type(value)(**{name: numeric(part, values) for name, part in vars(value).items()})
    if not isinstance(value, sp.Expr):
        return value
    number = float(value.xreplace(values))
    return round(number) if value.is_integer else number


@pytest.mark.parametrize("solver", DEFINITE_FORMS)
def test_the_formulas_are_a_valid_plan(solver):
    d = Derivation(False, True)
    symbolic = DEFINITE_FORMS[solver](d)
    for i, eps in enumerate(np.logspace(-2, -16, 35)):
        kappa, factor = (4, 30, 1e3, 1e6, 1e12)[i % 5], (1, 1.3, 2)[i % 3]
        xi = (2, kappa / 2)[i % 2]
        values = step_values(tuple(d.steps), kappa=kappa, xi=xi, eps=eps, xi_factor=factor)
        attempt, low, high = numeric(symbolic.attempt, values), xi / factor, xi * factor
        if solver == "qsvt":
            assert attempt.window.peak(0) <= attempt.peak, (kappa, eps)
            error, gains = attempt.window.ripple, [1 / attempt.peak] * 2
        else:
            stated = attempt.profile
            terms = numeric(next(s.symbol for s in d.steps if s.symbol.name == "m_p"), values)
            weights = RootWeights(Root.of(kappa, 0), stated.steepness, stated.n_p, terms)
            assert terms <= weights.half
            assert weights.spacing <= min(stated.spacing * (1 + 1e-12), math.pi / 2)
            assert weight_norm(weights) <= stated.norm * (1 + 1e-8)
            profile = dataclasses.replace(stated, weights=weights)
            gains = profile.gain()
            tail = jacobi_anger_tail(profile.frequencies.tau, attempt.order)
            error = sum(profile.errors(low).values()) + tail / (gains[0] * low)
        assert error <= algorithm_budget(request(kappa, eps)), (kappa, eps)
        amplitude = 0.99 * gains[0] * low * (1 - error), 0.99 * gains[1] * high * (1 + error)
        least = numeric(symbolic.schedule.floor, values)
        rounds = numeric(symbolic.schedule.rounds, values)
        assert least <= amplitude[0] * (1 + 1e-9)
        promised = numeric(symbolic.first_probability, values)
        schedules = Schedule(rounds), Schedule(rounds, least)
        assert promised <= max(schedule.guarantee(*amplitude) for schedule in schedules)
