"""The Bessel tail bound, the order taken from it, and the series' coefficients."""

import math

import mpmath
import numpy as np
import pytest
from scipy.special import airy, jv

from duhamel.model.errors import DuhamelError
from duhamel.model.phases.jacobi_anger import bessel_series, jacobi_anger_order, jacobi_anger_tail


def sample(count, *, max_tau, min_tau=1e-3):
    rng = np.random.default_rng(count)
    taus = np.exp(rng.uniform(math.log(min_tau), math.log(max_tau), count))
    return zip(taus.tolist(), (0.5 * 10 ** rng.uniform(-40, 0, count)).tolist(), strict=True)


def test_the_bound_is_above_the_true_tail_and_close_to_it():
    for tau, tail in sample(200, max_tau=1e5):
        order = jacobi_anger_order(tau, tail)
        true = 2 * np.abs(jv(order + 1 + np.arange(2000), tau)).sum()
        assert true <= jacobi_anger_tail(tau, order) <= 2 * true


def test_the_bound_holds_from_the_turning_point_on():
    for tau in (0.01, 0.999, 7.0, 30.5, 999.99):
        for order in range(int(tau), int(tau) + 20):
            true = 2 * np.abs(jv(order + 1 + np.arange(500), tau)).sum()
            assert true <= jacobi_anger_tail(tau, order)
    assert jacobi_anger_tail(7.0, 6) == math.inf


def test_the_bound_follows_the_airy_limit_at_huge_times():
    for tau, tail in sample(30, min_tau=1e15, max_tau=1e32):
        order = jacobi_anger_order(tau, tail)
        x = (order - int(tau)) * (2 / tau) ** (1 / 3) + np.linspace(0, 12, 4001)
        true = 2 * np.trapezoid(airy(x)[0], x)
        assert true <= jacobi_anger_tail(tau, order) <= 2 * true


def test_rounding_does_not_move_the_bound():
    for tau, tail in sample(300, max_tau=1e32):
        order = jacobi_anger_order(tau, tail)
        with mpmath.workdps(100):
            n = mpmath.mpf(order + 1)
            a = mpmath.acosh(n / tau)
            first = mpmath.exp(-n * (a - mpmath.tanh(a)))
            exact = 2 * first / mpmath.sqrt(2 * mpmath.pi * n * mpmath.tanh(a)) / -mpmath.expm1(-a)
        assert jacobi_anger_tail(tau, order) == pytest.approx(float(exact), rel=1e-8, abs=0)


def test_the_order_is_the_least_even_one_and_obeys_the_closed_form():
    for tau, tail in sample(5000, min_tau=1e-12, max_tau=1e32):
        order = jacobi_anger_order(tau, tail)
        assert type(order) is int and order % 2 == 0 and order >= 2
        assert jacobi_anger_tail(tau, order) <= tail
        assert order == 2 or jacobi_anger_tail(tau, order - 2) > tail
        log = math.log(1 / tail)
        excess = order - int(tau) - tau % 1
        assert excess <= (9 / 8 * tau * log**2) ** (1 / 3) + log / math.sqrt(20) + 2


@pytest.mark.parametrize("tau", [0, 5e-324, 1e-200, 3, 1e100])
@pytest.mark.parametrize("tail", [1e-300, 1, 1e6])
def test_extreme_requests_are_met(tau, tail):
    assert jacobi_anger_tail(tau, jacobi_anger_order(tau, tail)) <= tail


@pytest.mark.parametrize(("tau", "order"), [(0, 3), (1e-9, 40), (2.404825557695773, 9), (400, 470)])
def test_the_series_holds_bessel_values(tau, order):
    indices = range(-order, order + 1, 1 + order // 50)
    exact = [float(mpmath.besselj(k, tau)) / 2 for k in indices]
    assert np.abs(bessel_series(tau, order, 0.5)[:: indices.step] - exact).max() < 1e-15


@pytest.mark.parametrize(
    ("tau", "tail"), [(-1, 0.1), (math.nan, 0.1), (math.inf, 0.1), (1, 0), (1, math.nan)]
)
def test_bad_requests_are_refused(tau, tail):
    with pytest.raises(DuhamelError, match="must be"):
        jacobi_anger_order(tau, tail)


@pytest.mark.parametrize("order", [-1, 4.0])
def test_bad_orders_are_refused(order):
    with pytest.raises(DuhamelError, match="integer"):
        jacobi_anger_tail(1.0, order)
