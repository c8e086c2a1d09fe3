"""The exact chance that a read-out misses, for the worst system that its plan admits.

Nothing is sampled. The amplitudes come from the solver's guarantees and not from the planner's
margins, and every outcome of the clock goes through the real estimator.
"""

import functools
import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
from scipy.optimize import brentq

from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.planning.bounds import Access
from duhamel.model.planning.cases import cases_of
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts import steps
from duhamel.model.readouts.planning import plan_answer
from duhamel.model.readouts.repetition import runs_for
from duhamel.model.readouts.window import MIN_RISK, PhaseWindow, least_window
from duhamel.problems.problem import Problem


@functools.cache
def planned(solver, readout, kappa=50, real=True, b_weight=0.0, **options):
    problem = Problem.from_bounds(kappa, xi=kappa**0.6, real=real, n_qubits=1)
    settings = Settings(solver=solver, readout=readout, **{"tolerance": 0.05, **options})
    return answer_for(problem.kind.bounds, settings, Access(1.0, True, 0.0, b_weight))


def answer_for(bounds, settings, access):
    """The plan for the lowest estimate of xi."""
    return plan_answer(bounds, settings, access, cases_of(bounds, settings, access)[0].ranges[0])


class Fixed(tuple):
    """A machine whose clock shows these outcomes, for the first and the second phase."""

    def clock(self, step, variant):
        return self[variant.second]


def systems(measurement, step, xi):
    """For the norm xi: the circuits' amplitudes, the true value, and the limits on the error."""
    plan, attempt, off = step.plan, step.plan.attempt, step.plan.error_bound
    ideal = xi / abs(attempt.restoration(xi))
    if step.circuit in ("probe", "success"):
        found = [ideal * (1 - off), ideal * (1 + off)]
        if step.circuit == "probe":
            phi = math.atan(xi / attempt.guess)
            leaks = 0, attempt.window.ripple * math.sin(phi)
            found = [HEADROOM * math.hypot(math.cos(phi), leak) for leak in leaks]
        limits = (measurement.down - 1) * xi, (measurement.up - 1) * xi
        yield from (([amplitude], xi, limits) for amplitude in found)
        return
    for value, sign in itertools.product((-1, -0.7, 0, 0.7, 1), (-1, 1)):
        if step.circuit == "observable":
            own = sum(plan.attempt_errors.values())
            sizes = ideal * (1 - own), ideal * (1 + own)
            mean = math.cos(math.acos(value) + sign * 2 * off)
            for size in attempt.amplitude(xi) if isinstance(attempt, Reflection) else sizes:
                chance = plan.schedule.probability(min(step.damping * size, 1))
                found = np.sqrt(chance * (1 + np.array([mean, -mean])) / 2)
                yield found[: step.phases], value, (-measurement.tolerance, measurement.tolerance)
            continue
        limits = -measurement.tolerance * xi, measurement.tolerance * xi
        turn = 1 if step.circuit == "offset" else np.exp(0.25j * np.pi)
        z = ideal * (value + sign * off) * turn
        found = [abs(step.offset + z) / (step.offset + 1)]
        if step.circuit == "hadamard":
            found = np.sqrt((1 + np.array([z.real, z.imag])) / 2)
        yield found, value * xi * turn, limits


def norms(step, count):
    """Those near the ends of the range, which put θ at many places on the clock's grid."""
    low, high = step.plan.request.xi_low, step.plan.request.xi_high
    moves = np.geomspace(1, min(high / low, 1 + (step.error or 0) / 4), count)
    return [*(low * moves), math.sqrt(low * high), *(high / moves)]


def share_of_limit(estimates, truth, limits):
    errors = np.asarray(estimates) - truth
    return abs(errors) / np.where(errors.real < 0, -limits[0], limits[1])


def worst_miss(measurement, step):
    window = step.window
    grid, table = window.grid, window.amplitudes()
    estimates = np.array([measurement.estimate(step, Fixed([k])) for k in range(grid // 2 + 1)])
    estimates, worst = np.concatenate([estimates, estimates[-2:0:-1]]), 0
    for xi in norms(step, 6):
        for (amplitude,), truth, limits in systems(measurement, step, xi):
            phases = np.exp(2j * math.asin(min(amplitude, 1)) * np.arange(len(table)))
            chances = abs(np.fft.fft(table * phases, grid)) ** 2 / grid
            worst = max(worst, chances[share_of_limit(estimates, truth, limits) > 1].sum())
    return worst


@pytest.mark.parametrize(
    ("solver", "readout", "options"),
    [
        ("qsvt", "norm", {}),
        ("qsvt", "norm", {"confidence": 1 - 1e-8, "tolerance": 0.15}),
        pytest.param("tuned", "norm", {}, marks=pytest.mark.slow),
        ("shortcut", "norm", {"confidence": 0.5, "xi_factor": 2.5, "tolerance": 0.02}),
        ("qsvt", "mean", {}),
        ("shortcut", "mean", {"tolerance": 0.1}),
        ("shortcut", "observable", {}),
        pytest.param("qsvt", "observable", {"tolerance": 0.03}, marks=pytest.mark.slow),
    ],
)
def test_the_risk_holds_and_a_window_a_fifth_shorter_would_break_it(
    solver, readout, options, monkeypatch
):
    answer = planned(solver, readout, **options)
    risks = dict(answer.risks)
    pairs = list(zip(answer.scheme.measurements, (p.step for p in answer.priced), strict=True))
    *coarse, fine = (worst_miss(*pair) for pair in pairs)
    assert fine <= risks["statistics"] and 0 < sum(coarse) <= risks["narrowing"]

    def shorter(*limits):
        window = least_window(*limits)
        return replace(window, uses=int(0.4 * window.uses) * 2 + 1)

    monkeypatch.setattr(steps, "least_window", shorter)
    *coarse, fine = (worst_miss(*pair) for pair in pairs)
    assert fine > risks["statistics"] and sum(coarse) > risks["narrowing"]


@pytest.mark.parametrize("confidence", [0.5, 1 - 1e-8])
@pytest.mark.parametrize(
    ("solver", "readout", "options"),
    [
        ("qsvt", "norm", {"kappa": 1}),
        ("qsvt", "norm", {"kappa": 1.2, "precondition": "off"}),
        ("qsvt", "norm", {"kappa": 200, "precondition": "off"}),
        ("shortcut", "norm", {"kappa": 1}),
        ("shortcut", "norm", {"xi_factor": 20}),
        ("qsvt", "mean", {"kappa": 1}),
        ("shortcut", "mean", {}),
    ],
)
def test_so_does_the_risk_where_nothing_is_linear(solver, readout, options, confidence):
    """At the loosest tolerance, with amplitudes near 0 and near 1."""
    answer = planned(solver, readout, tolerance=0.5, confidence=confidence, **options)
    for measurement, priced in zip(answer.scheme.measurements, answer.priced, strict=True):
        assert worst_miss(measurement, priced.step) <= priced.step.risk * 0.98


def worst_corner(measurement, step):
    """The largest share of the tolerance that is used when every θ is off by all that it may be."""
    scale, error, worst = step.window.grid / math.pi, step.window.error, 0
    for xi in norms(step, 1):
        for amplitudes, truth, limits in systems(measurement, step, xi):
            angles = np.arcsin(np.minimum(amplitudes, 1))
            ends = scale * np.clip(angles[:, None] + [-error, error], 0, math.pi / 2)
            for outcomes in itertools.product(*ends):
                estimate = measurement.estimate(step, Fixed(outcomes))
                worst = max(worst, np.max(share_of_limit(estimate, truth, limits)))
    return worst


@pytest.mark.parametrize("solver", ["qsvt", "shortcut"])
@pytest.mark.parametrize(
    ("readout", "phases", "tolerance"),
    [
        *itertools.product(["norm"], [1], [1e-3, 1e-10]),
        *itertools.product(["mean"], [1, 2], [1e-3, 1e-10]),
        *itertools.product(["observable"], [1, 2], [0.05, 1e-3]),
        ("observable", 2, 1e-10),
    ],
)
def test_the_tolerance_is_spent_but_not_passed(readout, phases, solver, tolerance):
    """Two phases are a complex overlap, or an observable that is found as a ratio."""
    real = readout != "mean" or phases == 1
    last = planned(solver, readout, tolerance=tolerance, real=real).scheme.last
    ways = (step for plan in last.plans for step in last.options(plan) if step.phases == phases)
    step = min(ways, key=lambda step: step.cost())
    planned_for = last.up - 1 if readout == "norm" else last.tolerance
    # With one phase, an observable's errors peak at different means, so they never all add up.
    spent = 0.75 if (readout, phases) == ("observable", 1) else 0.8
    assert spent * tolerance < worst_corner(last, step) * planned_for <= tolerance


def test_a_complex_overlap_keeps_its_digits_at_a_tiny_amplitude():
    answer = planned("qsvt", "mean", kappa=1e14, real=False, precondition="off", xi="unknown")
    last, step = answer.scheme.last, answer.priced[-1].step
    quarter, scale = step.window.grid // 4, 2 * math.pi / step.window.grid
    found = last.estimate(step, Fixed([quarter + 3, quarter - 5])) / abs(step.plan.restoration())
    assert found == pytest.approx((3 - 5j) * scale, rel=1e-9, abs=0)


@pytest.mark.parametrize("error", [0.3, 1e-3, 1e-12])
@pytest.mark.parametrize("risk", [0.3, 1e-4, 1e-12])
def test_no_place_on_the_grid_is_worse_than_the_one_that_is_priced(error, risk):
    window = least_window(error, risk)
    band, gap = 2 * error, 2 * math.pi / window.grid
    for shift in np.linspace(0, 1, 41):
        phases = band - gap * (shift + np.arange(math.ceil(2 * band / gap) + 1))
        assert 1 - math.fsum(window._probabilities(phases[phases >= -band])) <= risk
    assert PhaseWindow(int(0.47 * window.uses) * 2 - 1, error).miss_probability() > risk


@pytest.mark.parametrize("error", [0.01, 1e-11, 1e-25])
def test_the_smallest_risk_is_not_lost_in_rounding(error):
    window = least_window(error, MIN_RISK)
    with mpmath.workdps(40):
        waves = [(mpmath.mpf(u), mpmath.mpf(c)) for u, c in zip(*window._waves, strict=True)]

        def transform(phase):
            halves = [((phase - u) / 2 or mpmath.mpf("1e-80"), c) for u, c in waves]
            return sum(c * mpmath.sin(window.points * h) / mpmath.sin(h) for h, c in halves)

        band, gap = 2 * mpmath.mpf(error), 2 * mpmath.pi / window.grid
        inside = sum(transform(band - k * gap) ** 2 for k in range(1, int(2 * band / gap) + 1))
        missed = 1 - inside / window.grid / sum(c * transform(u) for u, c in waves)
    assert 0.95 * window.miss_probability() < missed <= window.miss_probability()


@pytest.mark.parametrize("readout", ["norm", "mean", "observable", "samples:20"])
@pytest.mark.parametrize("b_weight", [0.0, 0.7])
def test_the_price_bounds_both_kinds_of_query_whatever_norm_is_found(readout, b_weight):
    """Near kappa the preconditioner stops paying, and dropping it can add queries to A."""
    answer = planned("qsvt", readout, b_weight=b_weight, xi="unknown")
    scheme, priced = answer.scheme, answer.priced[-1].step
    found = [scheme.step(scheme.last, xi) for xi in np.geomspace(1, 50, 40)]
    spent = np.array([np.multiply(step.queries(), step.variants * step.runs) for step in found])
    stated = np.multiply(priced.queries(), priced.variants * priced.runs)
    assert (spent <= stated).all() and (spent[-1] < stated).all()


def test_the_price_covers_a_first_estimate_that_misleads_as_badly_as_it_can():
    answer = planned("qsvt", "norm", kappa=1e4, precondition="off", xi_factor=15, confidence=0.5)
    scheme, priced = answer.scheme, answer.priced[-1]
    misled, longest = scheme.narrowing.risk, scheme.last.step(1).cost()
    mean = (1 - misled) * priced.step.cost() + misled * longest
    assert priced.runs > 1.001 and priced.runs * priced.step.cost() >= mean * (1 - 1e-12)


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("solver", ["qsvt", "shortcut"])
def test_interference_holds_when_bias_gates_and_chance_all_turn_x_one_way(solver, real):
    problem = Problem.from_bounds(50, xi=10, real=real, n_qubits=40)
    settings = Settings(solver=solver, readout="vector", tolerance=0.05)
    answer = answer_for(problem.kind.bounds, settings, Access(1.0, True, 0.0, 0.0))
    last, step = answer.scheme.last, answer.priced[-1].step
    plan, worst = step.plan, 0
    chance = brentq(lambda e: runs_for(2**40, step.phases, e, last.risk) / step.runs - 1, 1e-4, 1)
    gates = 4 * step.gate_budget * math.sqrt(step.phases * 2**40)
    for xi in norms(step, 1):
        ideal = xi / abs(plan.attempt.restoration(xi))
        sine = plan.error_bound + (chance + gates) / math.sqrt(plan.schedule.probability(ideal))
        turned = [math.sqrt(1 - sine**2), sine]
        machine = SimpleNamespace(counts=lambda _, v, z=turned: np.outer([not v.second, 0], z))
        worst = max(worst, np.linalg.norm(last.estimate(step, machine) / xi - [1, 0]))
    assert 0.9 * 0.05 < worst <= 0.05
