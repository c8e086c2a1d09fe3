"""Centring an observable, and judging the entries of x together in the 2-norm."""

import math

import cirq
import numpy as np
import pytest
from scipy.stats import binom

import duhamel
from duhamel import Problem
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.overlaps import likely_mean
from duhamel.model.readouts.window import least_window, mean_square_about, uses_about
from setups import setup_for

SYSTEM = ([[2, 1], [0.3, -1.5]], [1, 0.6])
Z = cirq.Z(cirq.LineQubit(0))


@pytest.mark.parametrize(
    ("observable", "share"),
    [(np.diag([1, 0]), 0.5), (np.diag([1.02, 0.98]), 0.025), (1 + 0.02 * Z, 0.025), (np.eye(2), 1)],
)
def test_an_observable_costs_in_proportion_to_the_width_of_its_spectrum(observable, share):
    problem = Problem.from_bounds(1e4, xi=100, n_qubits=1)
    ours, plain = (
        duhamel.estimate(problem, solver="shortcut", readout=("observable", each), tolerance=1e-3)
        for each in (observable, "Z")
    )
    assert 1.02 * share >= ours.queries.expected.A / plain.queries.expected.A


@pytest.mark.parametrize("engine", ["modes", "cirq"])
def test_a_centred_observable_is_measured_with_its_centre(engine):
    observable, x = np.array([[-3, 0.2j], [-0.2j, -3.4]]), np.linalg.solve(*SYSTEM)
    options = {"solver": "shortcut", "tolerance": 0.02, "xi_factor": 1, "engine": engine}
    ran = duhamel.simulate(SYSTEM, readout=("observable", observable), **options)
    exact = (x @ observable @ x).real / (x @ x)
    assert ran.readout.value == pytest.approx(exact, abs=0.02 * np.linalg.norm(observable, 2))
    assert any("times I is encoded" in line for line in ran.estimate.assumptions)


@pytest.mark.parametrize("error", [0.3, 0.02, 2e-3])
@pytest.mark.parametrize("risk", [1e-2, 1e-5, 1e-10])
def test_the_mean_square_error_is_bounded_closely_for_every_angle(error, risk):
    window = least_window(error, risk, mean_square_about(risk))
    table, grid, found = window.amplitudes(), window.grid, []
    for theta in [0, math.pi / 2, *(0.7 + np.linspace(0, math.pi / grid, 5))]:
        chances = abs(np.fft.fft(table * np.exp(2j * theta * np.arange(len(table))), grid)) ** 2
        errors = np.array([window.angle(k) - theta for k in range(grid)]) / error
        found.append(chances / grid @ np.where(abs(errors) <= 1, errors**2, 0))
    assert max(found) <= window.mean_square() <= mean_square_about(risk)
    if risk < 1e-3:
        assert window.mean_square() < 1.15 * max(found)
        assert window.uses < 1.1 * uses_about(error, risk) + 2


@pytest.mark.parametrize("count", [1, 10, 1000])
def test_the_likely_mean_holds_for_the_most_spread_numbers(count):
    """Numbers that are 0 or 1 have the heaviest tail."""
    limit = likely_mean(0.07, count, 1e-3)
    assert binom.sf(limit * count, count, 0.07) <= 1e-3 < binom.sf(0.6 * limit * count, count, 0.07)


def test_a_long_vector_spends_its_tolerance_in_the_2_norm():
    problem = Problem.from_bounds(1e4, xi=100, n_qubits=10)
    answer = setup_for(problem, Settings(solver="shortcut", readout="vector")).answer
    assert answer.expected_queries().A <= 2.2e8 * 1e4
    step, rng = answer.priced[-1].step, np.random.default_rng(0)
    assert step.total_risk <= dict(answer.risks)["statistics"] / 0.98 * (1 + 1e-9)
    thetas = rng.uniform(0.5, 1, 1024)
    errors = [step.window.angle(step.window.draw(theta, rng)) - theta for theta in thetas]
    # The branch is x times at least this amplitude, and an error in θ moves it 1 + offset times.
    found = np.linalg.norm(errors) * (1 + step.offset) / step.plan.amplitude[0]
    assert 0.7 < found / dict(answer.errors)["statistics"] <= 1
