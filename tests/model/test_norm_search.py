"""The votes, the path and the guesses that do without the solution norm."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import binom

from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.norm_search.guesses import plan_guessing
from duhamel.model.norm_search.path import risk_share
from duhamel.model.norm_search.search import search_within
from duhamel.model.norm_search.strategy import best_strategy
from duhamel.model.norm_search.votes import PROBE_BUDGET
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.plan import GATE_SHARE
from duhamel.model.planning.request import Request

#: kappa, the range that is told, the factor sought and the risk.
SEARCHES = [
    (5, 1, 5, 1.3, 0.01),
    (1e4, 1, 1e4, 1.4, 0.01),
    (1e4, 50, 200, 1.2, 0.2),
    (1e6, 30, 1e6, 2, 1e-9),
    (1e15, 1, 1e15, 10, 1e-3),
    (1e15, 1e3, 1e9, 1.6, 0.5),
]
#: The expected queries to A of `shortcut` over kappa, for an unknown norm, in version 0.1.0.
RELEASED = {
    1: 6.012,
    2: 15.781,
    3: 17.354,
    5: 20.41,
    10: 25.264,
    30: 29.635,
    100: 34.312,
    1000: 42.905,
    10000: 51.44,
}


def search_of(kappa, low, high, factor, risk):
    request = Request(kappa, low, high, 1e-6)
    return request, search_within(request, factor, risk)


def strategy_of(solver, kappa, low, high, eps=1e-6, **fields):
    return best_strategy(solver, Request(kappa, low, high, eps, **fields), 0.01)


@pytest.mark.parametrize("case", SEARCHES)
def test_every_vote_keeps_its_width_and_its_risk(case):
    _, search = search_of(*case)
    assert sum(step.vote.risk for step in search.votes) <= search.risk
    for step in search.votes:
        vote, counts = step.vote, np.arange(step.vote.probes + 1)
        feet, tops = np.transpose([vote.narrow(0, vote.reach, count) for count in counts])
        assert max(tops - feet) <= vote.width + 1e-12
        norms = np.linspace(0, vote.reach, 400)[:, None]
        cos2 = 1 / (1 + np.exp(2 * (norms - vote.guess(0, vote.reach))))
        least = np.maximum(HEADROOM**2 * cos2 - 4 * PROBE_BUDGET, 0)
        most = HEADROOM**2 * (cos2 + step.probe.window.ripple**2 * (1 - cos2)) + 4 * PROBE_BUDGET
        too_high = binom.pmf(counts, vote.probes, least) * (norms < feet)
        too_low = binom.pmf(counts, vote.probes, most) * (norms > tops)
        assert max((too_high + too_low).sum(axis=1)) <= vote.risk


def test_the_shares_of_the_risk_sum_to_one():
    assert 0.999 < sum(map(risk_share, range(1000))) <= 1


@pytest.mark.parametrize("case", SEARCHES)
def test_votes_that_do_not_mislead_lead_to_the_norm(case):
    """Each vote gets the most extreme count that does not mislead it, on a two-mode spectrum."""
    request, search = search_of(*case)
    kappa, rng = request.kappa, np.random.default_rng(0)
    for share in (0, 1, *rng.random(8)):
        xi = request.xi_low * (request.xi_high / request.xi_low) ** share
        values = np.array([1 / (xi * (kappa / xi) ** rng.choice([0, rng.random(), 1])), 1])
        along = (xi**2 - 1) / (values[0] ** -2 - 1 or 1)

        def successes(step, guess, values=values, weights=(along, 1 - along)):
            squares = (1 - step.weight**2) * values**2 + step.weight**2
            assert min(squares) >= (1 - 1e-9) / step.kappa**2
            assert 1 - 1e-9 <= guess <= step.kappa * (1 + 1e-9)
            chance = HEADROOM**2 / (1 + np.dot(weights, 1 / squares) / guess**2)
            tail = step.vote.risk / 2
            return int(rng.choice([binom.ppf, binom.isf])(tail, step.vote.probes, chance))

        top = search.run(request, successes)
        assert top / search.factor**2 * (1 - 1e-9) <= xi <= top * (1 + 1e-9)
        assert top <= request.xi_high * (1 + 1e-9)


def test_the_search_costs_a_fixed_multiple_of_kappa():
    costs = [search_of(k, 1, k, 1.5, 0.01)[1].queries.A / k for k in (1e4, 1e8, 1e15)]
    assert max(costs) < 1.01 * min(costs)


def test_an_unknown_norm_takes_under_45_kappa_and_no_more_than_it_did():
    for kappa in np.geomspace(1e3, 1e15, 25):
        assert strategy_of("shortcut", kappa, 1, kappa).cost() <= 45 * kappa
    for kappa, before in RELEASED.items():
        assert strategy_of("shortcut", kappa, 1, kappa).cost() <= before * kappa


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("kappa", "eps"), [(300, 1e-3), (1e9, 1e-9)])
def test_knowing_more_never_costs_more(solver, kappa, eps):
    middle, factors = math.sqrt(kappa), (1, 1.3, 2, 4, 10, 1e3, 1e9)
    ranges = [(max(middle / factor, 1), min(middle * factor, kappa)) for factor in factors]
    costs = [strategy_of(solver, kappa, *told, eps).cost() for told in ranges]
    assert all(closer <= looser * 1.005 for closer, looser in itertools.pairwise(costs))


@pytest.mark.parametrize("kind", [{"consistent": False}, {"definite": True}])
def test_no_search_where_the_enlarged_system_does_not_apply(kind):
    assert search_within(Request(1e4, 1, 1e4, 1e-6, **kind), 2, 0.01) is None


def test_least_squares_takes_a_norm_under_one_and_no_preconditioner():
    strategy = strategy_of("qsvt", 100, 0.01, 100, consistent=False)
    assert strategy.search is None and strategy.plan.attempt.s is None


@pytest.mark.parametrize("ratio", [3, 40, 1e5])
def test_random_guesses_meet_their_bounds_after_the_worst_guess(ratio):
    plan = plan_guessing("shortcut", Request(1e6, 2, 2 * ratio, 1e-4))
    attempts = [Reflection(plan.attempt.window, 2 * guess.ratio) for guess in plan.guesses]
    weights = [guess.probability for guess in plan.guesses]
    for xi in np.geomspace(2, 2 * ratio, 53):
        least = np.array([attempt.amplitude(xi)[0] for attempt in attempts]) * HEADROOM
        assert least**2 @ weights >= plan.success_probability
        assert plan.gate_budget / least.min() <= GATE_SHARE * 1e-4 * (1 + 1e-9)
        assert max(a.error(xi) for a in attempts) <= plan.attempt_errors["polynomial"] + 1e-12


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_lifted_plan_keeps_its_counts(solver):
    low = make_plan(solver, Request(100, 1, 3, 1e-3))
    high = low.lifted(30)
    assert (low.queries(), low.expected_runs()) == (high.queries(), high.expected_runs())
    assert low.attempt != high.attempt
