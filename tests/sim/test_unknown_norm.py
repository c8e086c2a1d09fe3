"""Searches, guesses and lifted plans, run on systems whose norm they are not told."""

import math
from dataclasses import replace

import numpy as np
import pytest

import duhamel
from duhamel import Problem
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.norm_search.search import search_within
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.request import Request
from duhamel.model.planning.settings import Settings
from duhamel.sim.circuits import CircuitEngine
from duhamel.sim.measurement import state_distance
from duhamel.sim.modes import ModesEngine
from duhamel.sim.reference import reference
from duhamel.sim.unknown_norm import Sampler, Searcher, told_the_norm
from setups import setup_for
from systems import random_system


def system(rows, condition, **kind):
    return random_system(np.random.default_rng(5), rows, condition, **kind)


def lifted_from_the_lowest_norm(problem, settings):
    """The setup that runs if the one that was costed is the worst case over every xi."""
    kind = replace(problem.kind, bounds=replace(problem.kind.bounds, xi_range=None))
    costed = setup_for(replace(problem, kind=kind), settings)
    return costed, told_the_norm(costed)


def error_of(run, truth):
    return state_distance(run.output / np.linalg.norm(run.output), truth / np.linalg.norm(truth))


@pytest.mark.parametrize(
    ("solver", "condition", "draws"),
    [
        ("shortcut", 60, 300),
        ("shortcut", 1e6, 300),
        ("qsvt", 1e4, 300),
        ("filtered", 60, 60),
        pytest.param("tuned", 60, 300, marks=pytest.mark.slow),
        pytest.param("paper", 60, 300, marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize("rhs", ["top", "both", "bottom"])
def test_an_unknown_norm_is_as_reliable_and_as_cheap_as_stated(solver, condition, draws, rhs):
    problem = Problem.from_arrays(*system(4, condition, rhs=rhs))
    settings = Settings(eps=1e-2, solver=solver, xi="unknown", confidence=0.9)
    setup, rng = setup_for(problem, settings), np.random.default_rng(0)
    strategy, truth = setup.strategy, reference(setup).solution
    assert (strategy.search is None) == ((solver, condition) == ("shortcut", 60))
    sampler = Sampler(setup, ModesEngine(setup), lambda _: None)
    good, tries, queries = 0, 0, []
    for _ in range(draws):
        trial, run = sampler.draw(rng)
        good += trial.succeeded and error_of(run, truth) <= strategy.plan.error_bound
        tries += 1 if strategy.search else trial.tries
        queries.append(trial.queries)
    stated = strategy.success_probability
    assert good / tries >= stated - 3 * np.sqrt(stated * (1 - stated) / tries)
    means, errors = np.mean(queries, axis=0), np.std(queries, axis=0) / np.sqrt(draws)
    assert np.all(means - 3 * errors <= strategy.expected_queries())


@pytest.mark.parametrize("rhs", ["top", "both", "random", "bottom"])
def test_a_search_misleads_no_more_often_than_its_risk(rhs):
    problem = Problem.from_arrays(*system(6, 1e5, rhs=rhs))
    setup = setup_for(problem, Settings(solver="qsvt", xi="unknown"))
    xi, rng = np.linalg.norm(reference(setup).solution), np.random.default_rng(1)
    search = search_within(setup.answer.told, 1.3, 0.2)
    searcher = Searcher(setup, search, ModesEngine(setup))
    tops = np.array([searcher.draw(rng).top for _ in range(300)])
    assert np.mean((tops < xi * (1 - 1e-9)) | (tops / 1.3**2 > xi * (1 + 1e-9))) <= search.risk


def test_an_unknown_norm_never_reaches_the_plan():
    matrix, _ = system(4, 60)
    left = np.linalg.svd(matrix)[0]
    settings = Settings(solver="tuned", xi="unknown")
    first, second = (setup_for(Problem.from_arrays(matrix, left[:, k]), settings) for k in (0, -1))
    assert first.strategy.search is not None
    assert first.strategy == second.strategy


@pytest.mark.parametrize("hermitian", [True, False])
def test_probes_along_the_path_agree_in_cirq_on_modes_and_with_their_bounds(hermitian):
    setup = setup_for(Problem.from_arrays(*system(2, 25, hermitian=hermitian)), Settings())
    kappa, truth = setup.strategy.plan.request.kappa, reference(setup)
    request = Request(kappa, 1, kappa, 0.1)
    steps = [search_within(request, factor, 0.01).votes[-1] for factor in (4, 2)]
    assert steps[0].weight > 0 and steps[-1].weight == 0
    engines = CircuitEngine(setup, "cirq"), ModesEngine(setup)
    for step, guess in ((steps[0], 1), (steps[0], steps[0].kappa), (steps[-1], 4)):
        ran, exact = (engine.probe(step, guess) for engine in engines)
        assert ran[0] == pytest.approx(exact[0], abs=2e-5)
        assert ran[1] == exact[1]
        wide = np.hstack([math.sqrt(1 - step.weight**2) * truth.matrix, step.weight * np.eye(2)])
        cos2 = 1 / (1 + np.linalg.norm(np.linalg.pinv(wide) @ truth.rhs / guess) ** 2)
        assert cos2 <= exact[0] / HEADROOM**2 <= cos2 + step.vote.ripple**2 * (1 - cos2)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("precondition", ["auto", "off"])
@pytest.mark.parametrize("rhs", ["both", "random", "bottom"])
def test_a_plan_lifted_from_the_lowest_norm_meets_its_bounds(solver, precondition, rhs):
    settings = Settings(solver=solver, eps=1e-3, precondition=precondition)
    _, setup = lifted_from_the_lowest_norm(Problem.from_arrays(*system(4, 20, rhs=rhs)), settings)
    plan = setup.strategy.plan
    run = ModesEngine(setup).run(plan, lambda _: None)
    assert plan.request.xi_low > 1.3
    assert plan.amplitude[0] <= np.linalg.norm(run.branch) <= plan.amplitude[1]
    assert error_of(run, reference(setup).solution) <= plan.error_bound
    if SOLVERS[solver].linear:
        assert run.branch * plan.restoration() == pytest.approx(reference(setup).solution, abs=0.03)


@pytest.mark.parametrize("solver", ["qsvt", pytest.param("tuned", marks=pytest.mark.slow)])
def test_a_damped_plan_runs_in_cirq(solver):
    settings = Settings(solver=solver, eps=0.1, precondition="off")
    problem = Problem.from_arrays(np.diag([1, 0.5]), [0.5, 1])
    _, setup = lifted_from_the_lowest_norm(problem, settings)
    plan = setup.strategy.plan
    run = CircuitEngine(setup, "cirq").run(plan, lambda _: None)
    assert plan.request.xi_low > 1.5
    assert plan.amplitude[0] <= np.linalg.norm(run.branch) <= plan.amplitude[1]
    assert error_of(run, reference(setup).solution) <= plan.error_bound


def test_a_whole_search_and_its_solver_run_in_cirq():
    problem = np.diag([1, 0.04]), [1, 0.3]
    ran = duhamel.simulate(problem, solver="qsvt", xi="unknown", eps=1e-3, engine="cirq", seed=1)
    search = ran.estimate.norm_search
    assert ran.trial.succeeded and ran.state_error <= 1e-3
    assert ran.trial.probes == sum(search["votes"])
    probing = np.dot(search["votes"], np.subtract(search["probe_degrees"], 1))
    assert probing + ran.trial.tries * ran.queries.A == ran.trial.queries.A
    assert probing + search["max_runs"] * ran.queries.A == ran.estimate.queries.per_run.A


@pytest.mark.parametrize("solver", ["tuned", "qsvt", "shortcut"])
@pytest.mark.parametrize("rhs", ["top", "random", "bottom"])
def test_the_worst_estimate_is_run_for_the_true_norm(solver, rhs):
    options = {"xi_factor": 3, "eps": 1e-3, "engine": "modes", "confidence": 0.9999}
    ran = duhamel.simulate(system(4, 60, rhs=rhs), solver=solver, **options)
    assert ran.state_error <= 1e-3
    assert ran.success_probability >= 0.1
    assert ran.estimate.worst_case.over == "the estimate of xi"


def test_a_plan_for_any_norm_is_lifted_before_it_is_run():
    problem, settings = Problem.from_arrays(*system(4, 60)), Settings(solver="qsvt", eps=1e-3)
    costed, setup = lifted_from_the_lowest_norm(problem, settings)
    run = ModesEngine(setup).run(setup.strategy.plan, lambda _: None)
    assert setup.strategy.expected_queries() == costed.strategy.expected_queries()
    assert np.linalg.norm(run.output) ** 2 >= costed.strategy.success_probability
    assert error_of(run, reference(setup).solution) <= 1e-3
