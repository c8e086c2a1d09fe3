"""Properties of the choice of the cheapest, on seeded matrices and bounds."""

import contextlib
import itertools
import math

import numpy as np
import pytest

import duhamel
from definite_systems import line, network
from duhamel import DuhamelError, Hardware, Problem
from duhamel.bloqs.encodings.stored import STAND_INS
from duhamel.estimates.single import estimate_of
from duhamel.estimators.choice.candidates import Candidates, stand_in_rank
from duhamel.estimators.choice.lazy import Lazy
from duhamel.estimators.choice.measure import GOALS
from duhamel.estimators.choice.pricing import price
from duhamel.estimators.setup import EncodedSystem, Setup
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.cases import cases_of
from duhamel.model.planning.settings import Settings
from setups import priced_of
from systems import random_system

READOUTS = ("state", "state", "norm", "mean", "samples:30", "vector", "observable")
#: What more knowledge, a looser tolerance or a lower confidence may add to a cost.
MOST_ADDED = 1.05


def seeds(quick, total):
    slow = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, total))
    return pytest.mark.parametrize("seed", [*range(quick), *slow])


def a_matrix(rng):
    size = int(rng.integers(2, 14))
    units = np.geomspace(1, 10 ** rng.uniform(0, 1.5), size)
    kinds = (
        lambda: random_system(rng, size, 10 ** rng.uniform(0.3, 3), hermitian=rng.random() < 0.5),
        lambda: (line(size) * np.outer(units, units), rng.normal(size=size)),
        lambda: (network(rng, size + 2, 0.05), None),
        lambda: (units[:, None] * (line(size) + np.eye(size, k=1) / 2), None),
    )
    return Problem.from_arrays(*kinds[rng.integers(len(kinds))]())


def some_bounds(rng):
    kappa = 10 ** rng.uniform(0.3, rng.choice([2, 8]))
    gates = {
        "oracle_toffolis": int(10 ** rng.uniform(1, 4)),
        "rhs_toffolis": int(rng.integers(999)),
    }
    known = {"xi": kappa ** rng.random(), "hermitian": bool(rng.integers(2)), "n_qubits": 6}
    return Problem.from_bounds(kappa, **known, **(gates if rng.random() < 0.5 else {}))


def a_question(rng, readouts=READOUTS):
    readout = str(rng.choice(readouts))
    if readout == "state":
        return {"eps": 10 ** -rng.uniform(1.5, 9)}
    return {"readout": readout, "tolerance": 10 ** -rng.uniform(1, 3)}


def estimate(problem, hardware=None, **options):
    """`duhamel.estimate` without its advice, which would take most of the time."""
    candidates = Candidates(problem.kind, Settings(**options), hardware or Hardware.from_base())
    return estimate_of(problem, candidates, candidates.cheapest())


def figure(cost, goal):
    """What `--minimise` names, from the figures that a report prints."""
    if "U_A" in cost.left_out and goal != "qubits":
        return cost.queries.expected.A
    if goal == "gates":
        return cost.logical.expected_toffoli + cost.logical.expected_t / 2
    if not cost.physical.feasible:
        return math.inf
    qubits, seconds = cost.physical.qubits, cost.expected_seconds
    return {"volume": qubits * seconds, "qubits": qubits, "time": seconds}[goal]


def fixed_choices(problem, **options):
    """The estimate of every solver, form and encoding that applies, each asked for by name."""
    stored = problem.kind.stored_arrays() is not None
    forms = ("none", "scale", "definite") if stored else ("none",)
    for solver, form, name in itertools.product(SOLVERS, forms, problem.encodings()):
        with contextlib.suppress(DuhamelError):
            yield estimate(problem, solver=solver, reformulate=form, encoding=name, **options)


@seeds(3, 40)
def test_best_is_no_worse_than_any_fixed_choice_and_infeasible_only_if_all_are(seed):
    rng = np.random.default_rng([1, seed])
    problem = some_bounds(rng) if seed % 3 == 2 else a_matrix(rng)
    asked = a_question(rng, READOUTS if seed > 1 else ["state"])
    everything = {"solver": "best", "reformulate": "best", **asked}
    fewest = None
    for goal in GOALS:
        fixed = list(fixed_choices(problem, minimise=goal, **asked))
        best = estimate(problem, minimise=goal, **everything)
        assert figure(best, goal) <= min(figure(each, goal) for each in fixed), goal
        fewest = best.physical.qubits if goal == "qubits" else fewest
    for goal in GOALS:
        fits, too_small = (
            estimate(problem, Hardware.from_base(max_qubits=limit), minimise=goal, **everything)
            for limit in (fewest, fewest - 1)
        )
        assert fits.physical.qubits == fewest
        assert f"smallest design has {fewest:,} " in too_small.physical.reason


@seeds(4, 60)
def test_no_lower_bound_passes_the_price_that_it_stands_for(seed):
    rng = np.random.default_rng([2, seed])
    problem = some_bounds(rng) if seed % 4 == 3 else a_matrix(rng)
    name, solver = (str(rng.choice(list(each))) for each in (problem.encodings(), SOLVERS))
    setup = priced_of(problem, Settings(solver=solver, encoding=name, **a_question(rng))).setup
    for goal, base in itertools.product(GOALS, ("google-2025", "beverland")):
        hardware = Hardware.from_base(base)
        measure = Candidates(problem.kind, Settings(minimise=goal), hardware).measure
        bounds = list(price(setup, hardware, measure))
        assert max(bounds) <= Lazy(price(setup, hardware, measure)).result().rank


@seeds(2, 24)
def test_no_stand_in_passes_the_price_of_its_encoding(seed):
    rng = np.random.default_rng([4, seed])
    size, name = int(rng.integers(20, 130)), list(STAND_INS)[seed % 2]
    matrix = rng.normal(size=(size, size)) + rng.uniform(3, 9) * size**0.5 * np.eye(size)
    problem = Problem.from_arrays(matrix)
    goal, solver = (str(rng.choice(list(each))) for each in (GOALS, SOLVERS))
    settings = Settings(solver=solver, encoding=name, minimise=goal, **a_question(rng))
    candidates = Candidates(problem.kind, settings, Hardware.from_base())
    stand_in = EncodedSystem.of(problem.kind, STAND_INS[name](LinearSystem.from_arrays(matrix)))
    bounds = [
        stand_in_rank(
            Setup.planned(stand_in, settings, xi), Hardware.from_base(), candidates.measure
        )
        for xi in cases_of(problem.kind.bounds, settings, stand_in.access)[0].ranges
    ]
    assert min(bounds) <= candidates.cheapest().rank


def series(seed):
    """A problem, and options that ask for less and less or that tell the solver more and more."""
    rng = np.random.default_rng([3, seed])
    problem = some_bounds(rng) if seed % 2 else a_matrix(rng)
    options = {"solver": list(SOLVERS)[seed % len(SOLVERS)], **a_question(rng)}
    name = "eps" if "eps" in options else "tolerance"
    factors = np.sort(10 ** rng.uniform(0, rng.choice([0.5, 2]), 3))[::-1].tolist()
    told = [{"xi": "unknown"}, *({"xi_factor": factor} for factor in [*factors, 1])]
    options |= told[rng.integers(len(told))] if rng.random() < 0.5 else {}
    plain = {key: value for key, value in options.items() if key not in ("xi", "xi_factor")}
    yield problem, [plain | each for each in told]
    yield problem, [options | {name: options[name] * factor} for factor in (1, 1.1, 1.5, 3)]
    yield problem, [options | {"confidence": each} for each in (0.9999, 0.99, 0.9, 0.5)]


@seeds(5, 100)
def test_more_knowledge_a_looser_tolerance_or_a_lower_confidence_costs_no_more(seed):
    for problem, easier in series(seed):
        costs = [figure(estimate(problem, **options), "volume") for options in easier]
        least_so_far = np.minimum.accumulate(costs)
        assert np.all(costs <= MOST_ADDED * least_so_far), (easier, costs)


@seeds(2, 20)
def test_advice_is_better_in_the_figure_that_is_minimised(seed):
    rng = np.random.default_rng([4, seed])
    problem, goal = a_matrix(rng), list(GOALS)[seed % len(GOALS)]
    cost = duhamel.estimate(problem, minimise=goal, **(asked := a_question(rng, ["state"])))
    for solver, queries in cost.alternatives.items():
        other = estimate(problem, solver=solver, minimise=goal, **asked)
        assert figure(other, goal) <= figure(cost, goal) and queries == other.queries.expected.A
    if (form := cost.better_form) is not None:
        other = estimate(problem, solver=form.solver, reformulate="best", minimise=goal, **asked)
        assert 2 * figure(other, goal) < figure(cost, goal)


def test_a_limit_on_qubits_is_met_by_another_encoding(matrices):
    hardware = Hardware.from_base(max_qubits=60_000)
    found = duhamel.estimate(matrices / "can_24.mtx", solver="best", hardware=hardware)
    assert found.physical.feasible and found.problem.encoding.startswith("dense")
    found = duhamel.estimate(matrices / "west0067.mtx", solver="best", minimise="qubits")
    assert found.physical.qubits <= 63_264
