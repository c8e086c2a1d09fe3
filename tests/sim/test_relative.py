"""A tolerance that is a share of the answer, and several answers at once."""

import math
import re

import numpy as np
import pytest
from scipy.stats import binom

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.model.planning.settings import Settings
from duhamel.sim import answers
from duhamel.sim.modes import ModesEngine
from setups import setup_for
from systems import random_system
from unlucky import Unlucky

SOLVERS = ("qsvt", "shortcut", "tuned", "filtered", "paper")
SMALL = ([[2, 1], [1, 3]], [1, 0])


def small_answer(seed, size):
    """A system, and an overlap or an observable whose answer is `size` of its scale."""
    rng = np.random.default_rng(seed)
    is_complex = seed % 3 == 1
    matrix, b = random_system(rng, 4, 8 ** rng.random(), hermitian=seed % 2, is_complex=is_complex)
    x = np.linalg.solve(matrix, b)
    unit, other = np.linalg.qr(np.column_stack([x, rng.normal(size=4)]))[0].T
    signed = size * rng.choice([-1, 1])
    if seed % 4 == 3:
        observable = signed * np.outer(unit, unit.conj()) + np.outer(other, other.conj())
        return (matrix, b), ("observable", observable)
    return (matrix, b), ("overlap", signed * unit + math.sqrt(1 - size**2) * other)


def answerer(system, **options):
    setup = setup_for(Problem.from_arrays(*system), Settings(**options))
    return setup, answers.Answerer(setup, ModesEngine(setup))


def runs(cases, draws, solvers):
    """Each run's error over the tolerance, and its queries over the price and a plain read-out."""
    for seed, size in enumerate(np.geomspace(1, 1e-4, cases)):
        (system, readout), tolerance = small_answer(seed, size), (0.01, 0.05)[seed // 2 % 2]
        options = {"solver": solvers[seed % len(solvers)], "readout": readout}
        setup, machine = answerer(system, relative=True, tolerance=tolerance, **options)
        plain, _ = answerer(system, tolerance=tolerance * size, **options)
        price, rng = setup.answer.expected_queries().A, np.random.default_rng(seed)
        for _ in range(draws):
            ran = machine.draw(rng)
            measured = ran.measured
            assert measured.error == pytest.approx(abs(measured.value / measured.exact - 1))
            yield (
                measured.error / tolerance,
                ran.queries.A / price,
                price / plain.answer.expected_queries().A,
            )


@pytest.mark.parametrize(
    ("cases", "draws", "solvers"),
    [(8, 4, SOLVERS[:2]), pytest.param(60, 5, SOLVERS, marks=pytest.mark.slow)],
)
def test_it_seldom_misses_and_costs_under_three_plain_read_outs(cases, draws, solvers):
    errors, spent, prices = np.transpose(list(runs(cases, draws, solvers)))
    allowed = binom.ppf(0.99, cases * draws, 0.01)
    assert np.count_nonzero(errors > 1) <= allowed
    assert np.count_nonzero(spent > 1) <= allowed
    assert prices.max() <= 3


def test_the_tolerance_and_the_price_hold_when_every_estimate_is_at_its_limit(monkeypatch):
    monkeypatch.setattr(answers, "ModesMachine", Unlucky)
    errors, spent, _ = np.transpose(list(runs(8, 6, SOLVERS[:2])))
    assert 0.5 < errors.max() <= 1
    assert 0.9 < spent.max() <= 1.01


def test_what_runs_does_not_depend_on_the_size_that_is_priced():
    problem = Problem.from_bounds(100, xi=10)
    options = {"solver": "qsvt", "readout": "overlap", "relative": True}
    large, small = (
        setup_for(problem, Settings(answer_size=size, xi=10, **options)).answer
        for size in (0.5, 1e-3)
    )
    assert large.relative == small.relative
    assert small.expected_queries().A > 300 * large.expected_queries().A
    for answer in (large, small):
        assert sum(risk for _, risk in answer.risks) <= 0.01
        assert sum(error for _, error in answer.errors) <= 0.01


def test_the_risks_of_every_measurement_that_may_run_fit_the_confidence():
    settings = Settings(solver="shortcut", readout="overlap", relative=True, answer_size=0.1)
    answer = setup_for(Problem.from_bounds(100), settings).answer
    relative, faults = answer.relative, dict(answer.risks)["faults"]
    deepest = relative.dearest((relative.least_size,) * 2, (1, 4))
    assert sum(each.purpose == "sizing" for each in deepest.earlier) >= relative.levels - 2
    assert 0.0075 < sum(each.risk for each in deepest.measurements) <= 0.01 - faults + 1e-12


def test_it_runs_as_circuits_in_cirq():
    options = {"readout": "entry:1", "tolerance": 0.4, "confidence": 0.8, "xi_factor": 1}
    ran = duhamel.simulate(SMALL, solver="qsvt", relative=True, engine="cirq", **options)
    assert ran.readout.value == pytest.approx(-0.2, rel=0.4)
    assert ran.queries == ran.counted and ran.queries.A <= ran.estimate.queries.expected.A


def test_the_mean_of_a_rod_comes_out_with_its_sign(shared):
    system = shared("exports") / "rod.mtx", shared("exports") / "dipole.csv"
    options = {"solver": "qsvt", "readout": "mean", "seed": 3, "engine": "modes"}
    plain = duhamel.simulate(system, **options)
    assert "answering 0 would pass; --relative" in " ".join(str(plain).split())
    assert plain.readout.difference <= plain.readout.allowed_error
    assert plain.readout.allowed_error == pytest.approx(plain.estimate.readout.allowed_error)
    ran = duhamel.simulate(system, relative=True, **options)
    assert ran.readout.value == pytest.approx(0.00198, rel=0.012)


def test_an_entry_of_a_large_grid_is_costed_in_years():
    options = {"solver": "qsvt", "reformulate": "definite", "readout": "entry:537395712"}
    plain = duhamel.estimate("poisson:dim=3,bits=10", **options)
    assert 0.01 / plain.readout.answer_size == pytest.approx(147, rel=0.01)
    serial = duhamel.Hardware.from_base(layout="serial")
    relative = duhamel.estimate("poisson:dim=3,bits=10", relative=True, hardware=serial, **options)
    assert 50 < relative.expected_seconds / (365.25 * 86_400) < 220


@pytest.mark.parametrize(
    "readout", [pytest.param("entry:0", marks=pytest.mark.slow), "mean", ("overlap", [1, 0, -2])]
)
def test_scaled_columns_change_neither_the_size_nor_the_promise(readout):
    matrix = np.array([[2, 1, 0], [1, 3, 1], [0, 1, 2.0]]) * [1e4, 1, 1e-1]
    options = {"solver": "qsvt", "readout": readout, "relative": True, "tolerance": 0.05}
    given = duhamel.estimate((matrix, [1, 2, 4]), **options).readout
    ran = duhamel.simulate((matrix, [1, 2, 4]), reformulate="scale", engine="modes", **options)
    assert ran.readout.value == pytest.approx(ran.readout.exact, rel=0.05)
    assert ran.estimate.readout.answer_size == pytest.approx(given.answer_size, rel=1e-3)
    assert ran.estimate.readout.allowed_error == pytest.approx(0.05 * abs(ran.readout.exact), 1e-3)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (([[2, 1], [1, 2]], [1, -1]), {"readout": "mean"}, "zero to rounding"),
        (([[2, 0], [0, 2]], [1, 0]), {"readout": "entry:0,1"}, "One of the answers is zero"),
        (Problem.from_bounds(10), {"readout": "overlap"}, "Give it with --answer-size"),
        (SMALL, {"readout": "mean", "answer_size": 0.9}, "the answer is 0.447 of its scale"),
        (Problem.from_bounds(10), {"readout": "mean", "answer_size": 1e-11}, "as small as 1e-11"),
        (SMALL, {"readout": "samples:3"}, "--relative applies only with"),
        (SMALL, {"readout": "norm", "answer_size": 1}, "--answer-size applies only with"),
        (SMALL, {"readout": "entry:1,1"}, "asked for twice"),
        (SMALL, {"readout": "entry:1,"}, "needs a whole index"),
        (SMALL, {"readout": "entry:0,2"}, "out of range"),
        (SMALL, {"readout": ("overlap", np.ones((3, 2)))}, "has 3 entries, but x has 2"),
    ],
)
def test_refusals(problem, options, message):
    with pytest.raises(DuhamelError, match=message):
        duhamel.estimate(problem, solver="qsvt", relative=True, **options)


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("solver", ["qsvt", "shortcut"])
def test_several_answers_share_their_first_stages_and_one_confidence(solver, relative):
    matrix, b = random_system(np.random.default_rng(0), 5, 6)
    x, columns = np.linalg.solve(matrix, b), np.random.default_rng(1).normal(size=(5, 3))
    options = {"solver": solver, "relative": relative, "xi": "unknown", "engine": "modes"}
    for readout, exact in (("entry:4,0,2", x[[4, 0, 2]]), (("overlap", columns), columns.T @ x)):
        ran = duhamel.simulate((matrix, b), readout=readout, **options)
        np.testing.assert_allclose(ran.readout.exact, exact)
        assert ran.readout.error <= 0.01 and len(ran.to_frame()) == 3
        *first, last = ran.estimate.readout.measurements
        assert last.circuits % 3 == 0 and ran.estimate.readout.answers == 3
        assert all(each.circuits == 1 for each in first if each.purpose == "narrowing")
        assert ran.estimate.success_probability >= 0.99


def test_several_overlaps_run_in_cirq_from_a_file_and_are_saved(tmp_path):
    np.savetxt(tmp_path / "c.csv", [[1, 1], [0.5, -1]], delimiter=",")
    options = {"tolerance": 0.3, "xi_factor": 1, "solver": "qsvt", "engine": "cirq"}
    ran = duhamel.simulate("spd2", readout=f"overlap:{tmp_path / 'c.csv'}", **options)
    assert ran.readout.error <= 0.3 and ran.queries == ran.counted
    ran.save(tmp_path / "run.json")
    assert str(duhamel.load(tmp_path / "run.json")) == str(ran)
    assert not duhamel.rerun(tmp_path / "run.json").changes


SCALES = {
    "norm": "of itself",
    "mean": "of the root mean square of x",
    "entry:0": "of the norm of x",
    "observable:Z": "of the observable's norm",
    "samples:2": "in total variation",
    "vector": "of its norm",
}


@pytest.mark.parametrize("readout", SCALES)
def test_every_headline_names_the_scale(readout):
    options = {"readout": readout, "solver": "qsvt"}
    results = [
        duhamel.estimate(SMALL, **options),
        duhamel.compare(SMALL, readout=readout),
        duhamel.sweep(SMALL, {"tolerance": [0.1, 0.01]}, **options),
        duhamel.simulate(SMALL, engine="modes", **options),
    ]
    for result in results:
        headline = re.sub(r"\s+", " ", str(result).split("\n\n")[0])
        assert SCALES[readout] in headline
