"""The bounds behind a read-out's budget, each against a direct computation."""

import math
import pickle

import numpy as np
import pytest
from scipy.signal.windows import dpss
from scipy.stats import binom

from duhamel.model.maths.chebyshev import HEADROOM, Window
from duhamel.model.planning.request import Request
from duhamel.model.readouts.norms import norm_by_probe, probe_angle
from duhamel.model.readouts.question import parse_readout
from duhamel.model.readouts.repetition import Samples, runs_for
from duhamel.model.readouts.solver_plans import reflection_plan
from duhamel.model.readouts.window import PhaseWindow, least_window, uses_about


def outcomes(window, theta):
    """The distribution of the clock, from the table that the circuit prepares."""
    turned = window.amplitudes() * np.exp(2j * theta * np.arange(2**window.size))
    one_sign = abs(np.fft.fft(turned, window.grid)) ** 2 / window.grid
    return (one_sign + np.roll(one_sign[::-1], 1)) / 2


def misses(window, theta):
    grid = np.arange(window.grid)
    angles = np.pi * np.minimum(grid, window.grid - grid) / window.grid
    return outcomes(window, theta)[abs(angles - theta) > window.error].sum()


@pytest.mark.parametrize("error", [0.35, 0.11, 0.02, 0.004])
@pytest.mark.parametrize("risk", [0.4, 0.05, 1e-3, 1e-7, 1e-12])
def test_the_stated_risk_is_that_of_the_worst_angle(error, risk):
    window = least_window(error, risk)
    step = np.pi / window.grid
    worst = step * round(0.78 / step) - error * (1 + 1e-7)
    angles = [worst, 0, error / 2, np.pi / 2, *(0.7 + step * np.linspace(0, 1, 13))]
    found = [misses(window, theta) for theta in angles]
    assert np.linalg.norm(window.amplitudes()) == pytest.approx(1, abs=1e-12)
    assert max(found) <= window.miss_probability() <= risk
    assert found[0] >= (0.95 if error < 0.3 else 0.3) * window.miss_probability()


@pytest.mark.parametrize("error", np.geomspace(1e-2, 1e-13, 23))
def test_estimation_is_near_the_optimal_constant(error):
    assert 2.5 < least_window(error, 0.05).uses * error < 2.7
    for risk in (0.05, 1e-4, 1e-10):
        assert uses_about(error, risk) == pytest.approx(least_window(error, risk).uses, rel=0.05)


def test_the_window_is_scipy_s_prolate_one():
    window = PhaseWindow(199, 0.02)
    expected = dpss(200, 200 * 0.02 / np.pi, norm=2)
    assert window.amplitudes()[:200] == pytest.approx(expected, abs=1e-9)


def test_draws_follow_the_distribution_into_its_tails():
    window, rng = PhaseWindow(63, 0.01), np.random.default_rng(0)
    drawn = np.bincount([window.draw(0.4, rng) for _ in range(1000)], minlength=window.grid)
    assert abs(np.cumsum(drawn / 1000 - outcomes(window, 0.4))).max() < 0.05
    long = least_window(1e-11, 0.01)
    assert abs(long.angle(long.draw(0.4, rng)) - 0.4) < 1e-11


@pytest.mark.parametrize("width", [1, 1.2, 4, 25, 400])
@pytest.mark.parametrize("limits", [(0.5, 1.5), (0.5, 2), (0.9, 1.1), (1 - 1e-5, 1 + 1e-5)])
@pytest.mark.parametrize("kappa", [500, 1e6])
def test_the_probe_s_margin_holds_inside_the_range(kappa, width, limits):
    step = norm_by_probe("shortcut", Request(kappa, 1, width, 0.1), *limits, 0.01).step()
    leak, estimates = step.plan.attempt.window.ripple**2, []
    for ratio in np.geomspace(width**-0.5, width**0.5, 101):
        for theta in (probe_angle(ratio, 0) - step.error, probe_angle(ratio, leak) + step.error):
            passed = (math.sin(theta) / HEADROOM) ** 2
            estimates.append(math.sqrt((1 - passed) / (passed - leak / 2)) / ratio)
    assert limits[0] <= min(estimates) and max(estimates) <= limits[1]
    assert max(math.log(min(estimates), limits[0]), math.log(max(estimates), limits[1])) > 0.9


def test_a_reflection_s_amplitude_stays_within_its_bounds():
    plan = reflection_plan("shortcut", Request(100, 5, 20, 0.1))
    bounds = np.array([plan.attempt.amplitude(xi) for xi in np.geomspace(5, 20, 101)])
    assert plan.amplitude[0] <= bounds.min() and min(bounds.max(), 1) <= plan.amplitude[1]
    assert isinstance(plan.attempt.window, Window) and plan.error_bound <= 0.1


@pytest.mark.parametrize("dimension", [2, 64])
def test_tomography_has_enough_runs_for_the_noisiest_vector(dimension):
    """All the weight on one entry gives the widest spread, which the bound is within 4 of."""
    branch, rng = np.eye(dimension)[0], np.random.default_rng(0)
    chances = (abs(dimension**-0.5 + np.outer([1, -1], branch)) ** 2 / 4).ravel()
    runs = runs_for(dimension, 1, 0.05, 0.01)

    def missed(runs):
        counts = rng.multinomial(runs, chances, 2000).reshape(-1, 2, dimension)
        means = (counts[:, 0] - counts[:, 1]) * dimension**0.5 / runs
        return np.mean(np.linalg.norm(means - branch, axis=1) > 0.05)

    assert missed(runs) <= 0.01 < missed(runs // (4 if dimension > 2 else 8))


@pytest.mark.parametrize("wanted", [1, 30, 10**6])
def test_samples_rarely_run_out_of_tries(wanted):
    samples = Samples((reflection_plan("shortcut", Request(100, 1, 50, 0.1)),), 1e-3, 0.1, wanted)
    step = samples.step()
    assert binom.cdf(wanted - 1, samples.most_runs(step), step.plan.success_probability) <= 1e-3


def test_imperfect_gates_stay_within_a_step_s_risk():
    step = norm_by_probe("shortcut", Request(100, 1, 4, 0.1), 0.99, 1.01, 1e-3).step()
    (each, mixed), exact = step.budgets(), math.sqrt(step.window.miss_probability())
    assert 0.97e-3 < max((exact + 2 * each) ** 2, (exact + each) ** 2 + mixed) <= 1e-3


def test_questions_compare_by_their_contents():
    first, same = (parse_readout(("overlap", [1, 2.0])) for _ in range(2))
    assert first == same == pickle.loads(pickle.dumps(first)) and hash(first) == hash(same)
    assert first != parse_readout(("overlap", [1, 3])) and first != first.on_scaled(np.ones(2), 1)
    assert parse_readout(("observable", np.eye(2))) != parse_readout(("observable", -np.eye(2)))
    assert parse_readout("samples:1e3") == parse_readout(("samples", 1000))
    assert parse_readout(f"entry:{2**60 - 1}").number == 2**60 - 1
