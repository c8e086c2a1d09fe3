"""Phases, checked by multiplying out the circuits that they are for, one layer at a time."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from scipy.signal.windows import chebwin
from scipy.special import jv

import duhamel
from duhamel.model.attempts.inversion import Inversion
from duhamel.model.attempts.reflection import Projection, Reflection
from duhamel.model.errors import DuhamelError
from duhamel.model.maths.chebyshev import Window, chebyshev_coefficients
from duhamel.model.phases import nlft
from duhamel.model.phases.accuracy import MAX_DEGREE, phase_error
from duhamel.model.phases.gqsp import doubled_angles, gqsp_angles
from duhamel.model.phases.jacobi_anger import jacobi_anger_order, jacobi_anger_tail
from duhamel.model.phases.qsvt import qsvt_phases

PEAK = 1 - 2**-10
THETA = np.random.default_rng(0).uniform(0, 2 * np.pi, 41).astype(np.longdouble)
Z = np.exp(1j * THETA)
ONE = np.ones_like(Z)

extended = pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="no extended precision")


def rotate_y(angle, state):
    """exp(-i angle Y) on the first axis, in extended precision."""
    cos, sin = np.cos(np.longdouble(angle)), np.sin(np.longdouble(angle))
    return np.array([cos * state[0] - sin * state[1], sin * state[0] + cos * state[1]])


def gqsp_amplitude(tau, order, scale):
    first, *others = gqsp_angles(tau, order, scale)
    state, signal = rotate_y(first, [ONE, 0 * ONE]), np.array([ONE, -1j * Z])
    for angle in others:
        state = rotate_y(angle, state * signal)
    return state[1] * np.exp(-1j * order * THETA) * 1j ** (order % 4)


def doubled_amplitude(tau, order, scale):
    """The state is indexed by the signal, by whether the ancilla has left zero, and by θ."""
    layers, closing = doubled_angles(tau, order, scale)
    x, y = Z.real, Z.imag
    r = np.array([1, -1])[:, None]
    state = np.array([[x, y], [1j * ONE, 0 * ONE]])
    for j, (tilt, z, phase) in enumerate(layers.astype(np.longdouble)):
        if j:  # The walk, which turns the plane of the ancilla by θ.
            zero, rest = state[:, 0], state[:, 1]
            state = np.stack([x * zero + y * rest, x * rest - y * zero], axis=1)
        state = rotate_y(tilt / 2, state) * np.exp(-0.5j * r * (phase + z * r[:, None]))
    state = rotate_y(closing / 2, state)
    return (state[0, 0] + 1j * (x * state[1, 0] - y * state[1, 1])) / 2 * (-1) ** (order // 2)


def series(tau, order):
    k = np.arange(-order, order + 1)
    return ((-1j) ** (k % 4) * jv(k, tau)) @ np.exp(1j * np.outer(k, THETA))


def assert_simulates(circuit, tau, tail):
    order, scale = jacobi_anger_order(tau, tail), PEAK / (1 + tail)
    found = circuit(tau, order, scale) / scale
    assert np.abs(found - series(tau, order)).max() < 1e-11, (tau, tail)
    assert np.abs(found - np.exp(-1j * tau * Z.real)).max() < tail + 1e-11, (tau, tail)


def sample(count, low, high):
    rng = np.random.default_rng(count)
    taus = np.exp(rng.uniform(math.log(low), math.log(high), count))
    return zip(taus.tolist(), (10 ** rng.uniform(-13, -2, count)).tolist(), strict=True)


both_circuits = pytest.mark.parametrize("circuit", [gqsp_amplitude, doubled_amplitude])


@both_circuits
def test_random_evolutions(circuit):
    for tau, tail in sample(20, 0.5, 300):
        assert_simulates(circuit, tau, tail)


@extended
@both_circuits
@pytest.mark.parametrize("tau", [0.5, 30, 1000, pytest.param(1e5, marks=pytest.mark.slow)])
def test_no_term_of_the_series_is_dropped_and_the_angles_lose_what_is_budgeted(circuit, tau):
    order = jacobi_anger_order(tau, 1e-18)
    error = np.abs(circuit(tau, order, PEAK) - PEAK * np.exp(-1j * tau * Z.real)).max()
    assert error <= phase_error(2 * order)


@pytest.mark.slow
@extended
def test_the_angles_of_the_circuit_in_the_readme():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "write_matrix.py"))
    cost = duhamel.estimate(duhamel.Problem.from_arrays(example["plate"]()), solver="paper")
    tau, order = cost.plan["tau"], cost.plan["degree"]
    assert order > 20_000
    assert not any("exact angles" in line for line in cost.assumptions)
    tail = jacobi_anger_tail(tau, order)
    scale = PEAK / (1 + tail)
    error = np.abs(doubled_amplitude(tau, order, scale) - scale * np.exp(-1j * tau * Z.real)).max()
    assert error <= tail + phase_error(2 * order)


@extended
def test_doubled_angles_beyond_order_4096():
    order = jacobi_anger_order(5000, 1e-15)
    error = np.abs(doubled_amplitude(5000, order, PEAK) - PEAK * np.exp(-5000j * Z.real)).max()
    assert error <= phase_error(2 * order)


@both_circuits
@pytest.mark.parametrize(
    ("tau", "order", "scale"),
    [
        (0, 2, PEAK),
        (0.5, 2, 0.5),
        (1e-11, 2, PEAK),
        (1e-5, 6, PEAK),
        (3, 200, PEAK),
        (20, 20, 0.3),
        (20, 40, 1e-6),
    ],
)
def test_tiny_times_and_orders_far_from_the_usual(circuit, tau, order, scale):
    assert np.abs(circuit(tau, order, scale) - scale * series(tau, order)).max() < 1e-11


@pytest.mark.parametrize("order", [9, 11])
def test_gqsp_takes_odd_orders(order):
    assert np.abs(gqsp_amplitude(4, order, 0.9) - 0.9 * series(4, order)).max() < 1e-13


def test_angles_are_deterministic():
    assert np.array_equal(doubled_angles(20, 36, PEAK).layers, doubled_angles(20, 36, PEAK).layers)


@pytest.mark.parametrize("find", [gqsp_angles, doubled_angles])
@pytest.mark.parametrize(
    ("order", "scale", "message"),
    [(4, 0.5, "too low"), (20, 1.0, "between 0 and 1"), (10, PEAK, "reaches 1")],
)
def test_impossible_series_are_refused(find, order, scale, message):
    with pytest.raises(DuhamelError, match=message):
        find(10, order, scale)


def test_the_limits_are_stated():
    for order in (0, 9):
        with pytest.raises(DuhamelError, match="even order"):
            doubled_angles(0.5, order, 0.9)
    for find in (gqsp_angles, doubled_angles):
        with pytest.raises(DuhamelError, match="counted, but not built"):
            find(1e12, jacobi_anger_order(1e12, 1e-3), 0.9)


@pytest.mark.slow
def test_the_highest_degree():
    """The angles are checked as they are found, so this fails if they miss `phase_error`."""
    order = MAX_DEGREE // 2
    assert len(doubled_angles(order - 1000, order, PEAK).layers) == order + 1


def test_inaccurate_phases_are_not_returned(monkeypatch):
    exact = nlft.inverse_transform
    monkeypatch.setattr(nlft, "inverse_transform", lambda b: exact(b) + 1e-12)
    with pytest.raises(DuhamelError, match="miss their polynomial"):
        gqsp_angles(5, 14, 0.9)
    with pytest.raises(DuhamelError, match="miss their polynomial"):
        qsvt_phases([0, 0.3, 0, 0.5])


def transformed(phases, x):
    sine, factors = np.sqrt((1 - x) * (1 + x)), np.exp(1j * phases.astype(np.longdouble))
    upper, lower = factors[0], 0
    for phase in factors[1:]:
        upper, lower = (x * upper + sine * lower) * phase, (sine * upper - x * lower) / phase
    return upper.real


@extended
@pytest.mark.parametrize(("kappa", "ripple"), [(1.5, 0.1), (10, 1e-6), (100, 1e-14)])
def test_qsvt_phases_lose_what_is_budgeted(kappa, ripple):
    window = Window.least(kappa, ripple)
    x = np.r_[np.linspace(0, 1.5 / kappa, 60).clip(max=1), Z.real.astype(float)]
    inversion = Inversion(window, window.inverse_peak(), None)
    for polynomial in (Projection(window), Reflection(window, 1), inversion):
        phases = qsvt_phases(chebyshev_coefficients(polynomial, polynomial.steps))
        error = np.abs(transformed(phases, x.astype(np.longdouble)) - polynomial(x)).max()
        assert error <= phase_error(polynomial.steps)


def assert_transforms(chebyshev):
    phases = qsvt_phases(chebyshev)
    assert phases.shape == chebyshev.shape
    x = np.concatenate([Z.real, np.arange(5) / (5 * len(phases)), [-1, 1]])
    # At ±1 Clenshaw's recurrence loses digits at high degree, and the plain sum does not.
    values = chebval(x, chebyshev)
    values[-2:] = chebyshev.sum() * np.array([(-1) ** (len(phases) - 1), 1])
    assert np.abs(transformed(phases, x) - values).max() < 2e-11


def dolph_chebyshev(degree):
    window = chebwin(degree + 1, 120)
    chebyshev = np.zeros(degree + 1)
    chebyshev[::2] = 2 * window[degree // 2 :] * (-1) ** np.arange(degree // 2 + 1) / window.sum()
    chebyshev[0] /= 2
    return chebyshev


def at_peak(chebyshev):
    return chebyshev * PEAK / np.abs(np.fft.rfft(chebyshev, 256 * len(chebyshev)).real).max()


@pytest.mark.parametrize("degree", [2, 30, 3000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_filters_and_kernel_reflections(degree):
    chebyshev = dolph_chebyshev(degree)
    assert_transforms(PEAK * chebyshev)
    chebyshev[0] -= 0.5
    assert_transforms(2 * PEAK / (1 + 2e-6) * chebyshev)


@pytest.mark.parametrize("degree", [1, 3, 101, 2001])
def test_inversion_polynomials(degree):
    # The Chebyshev series of 1/x, damped so that it converges.
    chebyshev = np.zeros(degree + 1)
    k = np.arange(1, degree + 1, 2)
    chebyshev[1::2] = (-1) ** (k // 2) * np.exp(-((3 * k / degree) ** 2))
    assert_transforms(at_peak(chebyshev))


@pytest.mark.parametrize("degree", [*range(1, 9), 127, 128, 129, 257, 700])
def test_random_and_extremal_polynomials(degree):
    chebyshev = np.random.default_rng(degree).normal(size=degree + 1)
    chebyshev[1 - degree % 2 :: 2] = 0
    assert_transforms(at_peak(chebyshev))
    assert_transforms(PEAK * np.eye(degree + 1)[degree])
    assert_transforms(np.zeros(degree + 1))


@pytest.mark.parametrize(
    ("chebyshev", "message"),
    [
        ([0.5], "two or more"),
        ([0, 0.5j], "real"),
        ([0, math.nan], "finite"),
        ([0.1, 0.5], "must be odd"),
        ([0, 0.5, 0], "must be even"),
        ([0, 1], "reaches 1"),
        ([0, 0.7, 0, -0.7], "reaches 1"),
    ],
)
def test_bad_polynomials_are_refused(chebyshev, message):
    with pytest.raises(DuhamelError, match=message):
        qsvt_phases(chebyshev)
