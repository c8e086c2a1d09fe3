"""Read-outs on sampled measurements: the circuits, the estimators and the budget."""

import itertools
import math
from dataclasses import astuple, replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.stats import binom

import duhamel
from duhamel import Problem
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.primitives.precision import rounded
from duhamel.bloqs.readouts.estimation import Standalone
from duhamel.bloqs.readouts.stages import CIRCUITS, CircuitInputs
from duhamel.model.linalg.matrix import Matrix
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.steps import StepVariant
from duhamel.model.readouts.table import READOUTS
from duhamel.sim import answers
from duhamel.sim.circuits import CircuitEngine
from duhamel.sim.machines import CircuitMachine, ModesMachine
from duhamel.sim.modes import ModesEngine
from setups import encode, setup_for
from support import block
from systems import random_system
from unlucky import Unlucky

KINDS = ("norm", "mean", "entry", "overlap", "observable", "samples", "vector")
SOLVERS = ("qsvt", "shortcut", "tuned", "filtered", "paper")
REAL = ([[2, 1], [0.3, -1.5]], [1, 0.6])
COMPLEX = ([[2, 1j], [0.3, -1.5]], [1, 0.6 - 0.5j])
PADDED = ([[2, 1, 0], [1, -3, 0.5], [0, 0.5, 2]], [1, -1, 0.3])


def case(seed, kind, solvers=SOLVERS, **options):
    """A random system and question. The solver's estimate of xi is off by up to its factor."""
    rng = np.random.default_rng(seed)
    size, is_complex, hermitian = int(rng.choice([2, 3, 5])), seed % 3 == 1, seed % 2 == 1
    rhs = rng.choice(["random", "both", "top", "bottom"])
    matrix, b = random_system(
        rng, size, 12 ** rng.random(), hermitian=hermitian, is_complex=is_complex, rhs=rhs
    )
    x, noise = np.linalg.solve(matrix, b), rng.normal(size=(size, size, 2)) @ [1, 1j * is_complex]
    readout = {
        "entry": f"entry:{size - 1}",
        "overlap": ("overlap", noise[0] if seed % 4 else -3 * x),
        "observable": ("observable", noise + noise.conj().T if seed % 4 else np.outer(x, x.conj())),
        "samples": "samples:30",
    }.get(kind, kind)
    factor = float(rng.choice([1, 2, 2, 5, 0]))
    xi = np.linalg.norm(x) * factor ** rng.choice([-1, 1, rng.uniform(-1, 1)]) if factor else None
    told = {"xi": xi, "xi_factor": factor} if factor else {"xi": "unknown"}
    options = {"tolerance": float(rng.choice([0.2, 0.03])), "confidence": 0.9, **told, **options}
    settings = Settings(solver=solvers[seed % len(solvers)], readout=readout, **options)
    return setup_for(Problem.from_arrays(matrix, 3 * b), settings)


def only_tomography(monkeypatch):
    """It is the cheaper way only for vectors that are too long to simulate."""
    row = READOUTS["vector"]
    monkeypatch.setitem(READOUTS, "vector", row._replace(ways=row.ways[1:]))


@pytest.mark.parametrize(
    "kind",
    [
        "norm",
        *(pytest.param(k, marks=pytest.mark.slow) for k in ("overlap", "observable", "vector")),
    ],
)
def test_the_tolerance_holds_when_every_estimate_is_at_its_limit(kind, monkeypatch):
    monkeypatch.setattr(answers, "ModesMachine", Unlucky)
    worst, rng = 0, np.random.default_rng(0)
    for seed in range(8 if kind == "norm" else 24):
        setup = case(seed, kind, SOLVERS[:4], confidence=0.9999)
        answerer = answers.Answerer(setup, ModesEngine(setup))
        weight, stages = setup.access.b_weight, setup.stages
        counted = [(stage.expected_runs, count(stage.circuit)) for stage in stages]
        priced = sum(runs * (counts.A + weight * counts.b) for runs, counts in counted)
        for _ in range(3):
            measured, queries, _ = answerer.draw(rng)
            worst = max(worst, measured.error / measured.tolerance)
            assert queries.A + weight * queries.b <= 1.002 * priced
    assert 0.7 < worst <= 1


def assert_rare_misses(kind, systems, draws):
    errors, rng = [], np.random.default_rng(1)
    for seed in range(systems):
        setup = case(seed, kind, SOLVERS if systems > 10 else SOLVERS[:2])
        answerer = answers.Answerer(setup, ModesEngine(setup))
        errors += [
            answerer.draw(rng).measured.error / setup.settings.accuracy for _ in range(draws)
        ]
    missed = np.count_nonzero(np.array(errors) > 1)
    assert missed <= binom.ppf(0.5 if len(errors) >= 300 else 0.99, len(errors), 0.1)
    assert max(errors) > 0.02
    return missed


@pytest.mark.parametrize(
    ("kind", "runs"),
    [
        *((kind, (4, 2)) for kind in ("overlap", "samples", "tomography")),
        *(pytest.param(kind, (50, 6), marks=pytest.mark.slow) for kind in (*KINDS, "tomography")),
    ],
)
def test_misses_are_no_more_frequent_than_the_confidence_allows(kind, runs, monkeypatch):
    if kind == "tomography":
        only_tomography(monkeypatch)
    assert_rare_misses(kind.replace("tomography", "vector"), *runs)


def machines(system, **options):
    settings = Settings(**{"tolerance": 0.3, "confidence": 0.8, "xi_factor": 1.1, **options})
    setup, rng = setup_for(Problem.from_arrays(*system), settings), np.random.default_rng(0)
    engines = (CircuitMachine, CircuitEngine(setup, "cirq")), (ModesMachine, ModesEngine(setup))
    return setup, *(machine(setup, engine, rng, lambda _: None) for machine, engine in engines)


def assert_amplitudes_agree(system, within=2e-3, **options):
    """The circuit inside the estimation, once, in Cirq and from the modes of A."""
    setup, _, modes = machines(system, **options)
    step, engine = setup.answer.priced[-1].step, CircuitEngine(setup, "cirq")
    inputs = CircuitInputs(setup.oracles, setup.bounds, setup.settings)
    for variant in itertools.product((False, True)[: step.phases], range(step.entries or 1)):
        test = Standalone(CIRCUITS[step.circuit](step, StepVariant(*variant), inputs))
        exported, state = engine.simulate(rounded(test, 1e-6), [])
        marked = state.reshape(2 ** len(exported.registers["marked"]), -1)[0]
        expected = modes.amplitude(step, StepVariant(*variant))
        assert np.linalg.norm(marked) == pytest.approx(expected, abs=within)
    return step


@pytest.mark.parametrize(
    ("system", "readout", "options", "circuit"),
    [
        (PADDED, "norm", {"solver": "filtered"}, "probe"),
        (PADDED, "norm", {"precondition": "on"}, "success"),
        (PADDED, "mean", {}, "offset"),
        (REAL, "vector", {"solver": "shortcut"}, "offset"),
        (REAL, ("overlap", [1j, 2]), {"precondition": "on"}, "hadamard"),
        (COMPLEX, "entry:1", {"solver": "shortcut"}, "hadamard"),
        (COMPLEX, "observable:Y", {"solver": "shortcut"}, "observable"),
        (PADDED, ("observable", np.diag([0, -2, 0])), {}, "observable"),
    ],
)
def test_each_circuit_has_the_amplitude_that_its_estimator_assumes(
    system, readout, options, circuit
):
    step = assert_amplitudes_agree(system, 1e-5, readout=readout, **{"solver": "qsvt", **options})
    assert step.circuit == circuit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("readout", "options"),
    [
        ("entry:1", {"solver": "tuned", "precondition": "on"}),
        ("entry:0", {"solver": "tuned", "precondition": "off", "simulation": "gqsp"}),
        ("observable:X", {"solver": "filtered", "precondition": "off"}),
    ],
)
def test_so_has_each_on_a_schrodingerization_attempt(readout, options):
    system = ([[2, 0.5j], [-0.5j, -1.7]], [1, 0.6 - 0.5j])
    assert_amplitudes_agree(system, 0.02, readout=readout, tolerance=0.5, **options)


def test_damping_makes_an_observable_s_success_nearly_certain():
    modes = machines(REAL, solver="qsvt", readout="observable:X", tolerance=0.03)[2]
    step = assert_amplitudes_agree(
        REAL, 1e-5, solver="qsvt", readout="observable:X", tolerance=0.03
    )
    chance = sum(modes.amplitude(step, StepVariant(second)) ** 2 for second in (False, True))
    assert step.damping < 1 and step.phases == 1 and chance > 0.99


@pytest.mark.parametrize(("system", "solver"), [(COMPLEX, "qsvt"), (PADDED, "shortcut")])
def test_interference_in_cirq_has_the_distribution_of_the_modes(system, solver, monkeypatch):
    only_tomography(monkeypatch)
    setup, circuits, modes = machines(system, solver=solver, readout="vector", precondition="auto")
    step = setup.answer.priced[-1].step
    for rounds, second in ((0, False), (1, True)):
        step = replace(
            step, plan=replace(step.plan, schedule=replace(step.plan.schedule, rounds=rounds))
        )
        found, expected = (m._interference(step, StepVariant(second), 1) for m in (circuits, modes))
        assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("readout", [pytest.param("norm", marks=pytest.mark.slow), "entry:1"])
def test_the_whole_circuit_s_clock_has_the_window_s_distribution(readout):
    setup, circuits, modes = machines(REAL, solver="qsvt", readout=readout)
    step = setup.answer.priced[-1].step
    window, theta = step.window, math.asin(modes.amplitude(step, StepVariant()))
    turned = window.amplitudes() * np.cos(theta * (window.uses - 2 * np.arange(2**window.size)))
    across = window.amplitudes() * np.sin(theta * (window.uses - 2 * np.arange(2**window.size)))
    expected = (abs(np.fft.fft([turned, across], window.grid)) ** 2).sum(axis=0) / window.grid
    assert window.uses + 1 != 2**window.size
    assert circuits.probabilities(step, StepVariant(), ["clock"]) == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize(
    ("readout", "solver", "exact"), [("norm", "shortcut", 0.6790), ("entry:1", "qsvt", -0.2727)]
)
def test_whole_circuits_in_cirq_make_the_queries_that_are_counted(readout, solver, exact):
    options = {"tolerance": 0.15, "confidence": 0.9, "solver": solver, "engine": "cirq"}
    ran = duhamel.simulate(REAL, readout=readout, xi_factor=1.2, precondition="auto", **options)
    assert ran.readout.exact == pytest.approx(exact, abs=0.02)
    assert ran.readout.error <= 0.15 and np.sign(ran.readout.value.real) == np.sign(exact)
    expected = ran.estimate.queries.expected
    assert ran.queries == ran.counted == (expected.A, expected.b)
    assert ran.state is None and ran.circuit is not None


@pytest.mark.parametrize(
    "options",
    [
        {"readout": "norm", "solver": "qsvt", "precondition": "off", "engine": "cirq"},
        pytest.param(
            {"readout": "samples:40", "solver": "filtered", "xi": "unknown", "engine": "modes"},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_so_do_those_whose_length_depends_on_the_outcomes(options):
    ran = duhamel.simulate(REAL, tolerance=0.1, confidence=0.9, **options)
    assert ran.queries == ran.counted and ran.readout.error <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "readout", "options"),
    [
        (COMPLEX, ("overlap", [1j, 2]), {"solver": "qsvt"}),
        (COMPLEX, "observable:Y", {"solver": "shortcut"}),
        (([[1, 0], [0, -1]], [1, 0.6]), "norm", {"solver": "tuned", "tolerance": 0.5}),
    ],
)
def test_so_do_a_complex_overlap_an_observable_and_schrodingerization(system, readout, options):
    options = {"tolerance": 0.25, "confidence": 0.8, "xi_factor": 1, **options}
    ran = duhamel.simulate(system, readout=readout, engine="cirq", **options)
    assert ran.readout.error <= options["tolerance"] < abs(ran.readout.exact) / 0.6
    assert ran.queries == ran.counted == astuple(ran.estimate.queries.expected)


def test_a_tall_matrix_that_zeros_make_hermitian_is_read_out():
    problem = Problem.from_arrays([[1, 0], [0, 2], [0, 0]], [1, 1, 0], least_squares=True)
    options = {"solver": "tuned", "precondition": "off", "tolerance": 0.1, "engine": "modes"}
    measured = duhamel.simulate(problem, readout="norm", **options).readout
    assert measured.value == pytest.approx(math.hypot(1, 0.5), rel=0.1)


def test_the_circuits_do_not_depend_on_the_solution():
    """Two systems that the solver is told the same of start with the same plan."""
    settings = Settings(solver="qsvt", readout="norm", xi=0.6, xi_factor=3)
    plans = [setup_for(Problem.from_arrays(np.diag([1, 4.0]), b), settings) for b in np.eye(2)]
    assert plans[0].answer.scheme == plans[1].answer.scheme


@pytest.mark.parametrize("name", ["dense", "pauli", "banded", "sparse"])
def test_every_encoding_takes_a_singular_observable(name):
    matrix = np.zeros((5, 5), complex)
    matrix[0, 2], matrix[2, 0], matrix[3, 3] = 1j, -1j, -0.5
    encoding = encode(Matrix.zero_padded(sp.csr_array(matrix), 1.0), name=name)
    assert block(encoding) == pytest.approx(np.pad(matrix, (0, 3)), abs=1e-9)


@pytest.mark.parametrize("solver", ["filtered", "shortcut"])
@pytest.mark.parametrize("told", [{}, {"xi_factor": 3}, {"xi": "unknown"}])
def test_x_has_its_norm_and_phase_whatever_the_solver(solver, told):
    system = random_system(np.random.default_rng(3), 5, 30, rhs="both")
    ran = duhamel.simulate(system, solver=solver, eps=1e-6, engine="modes", **told)
    assert ran.x == pytest.approx(np.linalg.solve(*system), abs=2e-6 * np.linalg.norm(ran.x))
