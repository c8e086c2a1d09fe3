import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from duhamel.model.errors import DuhamelError
from duhamel.model.maths.amplification import best_schedule
from duhamel.model.norm_search.strategy import Strategy
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.request import Request
from duhamel.model.planning.settings import Settings


def per_kappa(solver, kappa=1e4, eps=1e-6, factor=1, **options):
    plan = make_plan(solver, Request(kappa, 100 / factor, 100 * factor, eps, **options))
    return Strategy(plan).expected_queries()[0] / kappa


@st.composite
def requests(draw):
    kappa = 10 ** draw(st.floats(0, 14))
    low = kappa ** draw(st.floats(0, 1))
    return Request(
        kappa,
        low,
        min(kappa, low * draw(st.sampled_from([1, 1, 1.3, 4, 1000]))),
        0.5 * 10 ** -draw(st.floats(0, 14.5)),
        self_inverse=draw(st.booleans()),
        precondition=draw(st.sampled_from(["auto", "off"])),
        simulation=draw(st.sampled_from(["doubled", "gqsp"])),
    )


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=40)
@given(request_=requests())
def test_every_plan_meets_its_target_and_harder_problems_cost_no_less(solver, request_):
    plan = make_plan(solver, request_)
    assert all(0 <= term < math.inf for term in plan.error_terms.values())
    assert plan.error_bound <= request_.eps
    assert 0.1 < plan.success_probability <= 1
    cost = Strategy(plan).expected_queries()[0]
    assert 1 <= cost < math.inf
    harder = [
        replace(request_, kappa=request_.kappa * 3),
        replace(request_, eps=request_.eps / 10),
        replace(request_, xi_low=max(1, request_.xi_low / 2)),
    ]
    for other in harder:
        assert Strategy(make_plan(solver, other)).expected_queries()[0] >= 0.9 * cost


@pytest.mark.parametrize(
    ("solver", "eps", "ceiling"),
    [
        *(("paper", 1e-6, 3184), ("tuned", 1e-6, 182), ("filtered", 1e-6, 29.9)),
        *(("paper", 1e-10, 13000), ("tuned", 1e-10, 480), ("filtered", 1e-10, 42)),
    ],
)
def test_query_ceilings(solver, eps, ceiling):
    assert per_kappa(solver, eps=eps) <= ceiling


def test_plain_gqsp_costs_twice_as_much():
    assert per_kappa("paper", simulation="gqsp") == pytest.approx(2 * per_kappa("paper"), rel=0.01)
    assert per_kappa("paper", simulation="gqsp") <= 16_000


def test_a_loose_norm_estimate_stays_affordable():
    assert per_kappa("filtered", factor=2) <= 130


def test_queries_are_linear_in_kappa():
    ratios = [per_kappa("paper", kappa) for kappa in np.logspace(3, 9, 13)]
    assert max(ratios) / min(ratios) < 1.15


@pytest.mark.parametrize("eps", [1e-3, 1e-6, 1e-10])
def test_shortcut_costs_what_dalzell_gives(eps):
    assert per_kappa("shortcut", eps=eps) == pytest.approx(
        math.log(2 * math.sqrt(2) / eps), rel=0.02
    )


@pytest.mark.parametrize("precondition", ["on", "off"])
def test_qsvt_has_the_degree_of_the_optimal_polynomial(precondition):
    plan = make_plan("qsvt", Request(1e4, 100, 100, 1e-6, precondition=precondition))
    a, share = 1 / plan.kappa, 0.96e-6
    n = math.ceil(math.acosh(1 / share) / math.acosh((1 + a * a) / (1 - a * a)))
    assert plan.attempt.steps == 2 * n - 1


def test_the_paper_plan_keeps_the_paper_s_rules():
    plan = make_plan("paper", Request(50, 3, 3, 1e-5))
    found = plan.parameters()
    assert found["T"] == 5 * found["kappa_effective"]
    assert found["T"] + 4 <= found["R"] < 2 * (found["T"] + 4)
    assert found["mu_max"] == pytest.approx(math.pi * found["N_p"] / (2 * found["R"]))
    assert list(plan.error_terms) == [
        *("kernel", "periodisation", "p_projection", "q_profile", "q_projection"),
        *("simulation", "angles", "data_rounding", "rotation_synthesis"),
    ]


def test_fixed_parameters_are_kept_and_their_error_is_reported():
    fixed = {"r": 8, "R": 14, "N_p": 128, "L": 6, "N_q": 128, "rounds": 0}
    request = Request(2, 1.5, 1.5, 1e-8, precondition="off", overrides=tuple(fixed.items()))
    plan = make_plan("paper", request)
    assert {name: plan.parameters()[name] for name in fixed} == pytest.approx(fixed)
    assert 4.36e-5 < plan.error_bound < 0.01


@pytest.mark.parametrize("ratio", [1, 1.5, 4, 100])
@pytest.mark.parametrize("low", [1e-3, 0.05, 0.3])
def test_a_schedule_keeps_its_guarantee_over_the_whole_range(low, ratio):
    high = min(low * ratio, 1)
    schedule = best_schedule(low, high)
    found = min(schedule.probability(a) for a in np.linspace(low, high, 2001))
    assert found == pytest.approx(schedule.guarantee(low, high), abs=1e-9)
    assert schedule.attempts / found <= 1.9 / low


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"eps": 0}, "eps must be a number from 1e-16 to 0.5"),
        ({"eps": float("nan")}, "eps must be"),
        ({"xi_factor": 0.5}, "xi_factor must be"),
        ({"xi": "big"}, "number or 'unknown'"),
        ({"xi": "unknown", "xi_factor": 2}, "has no factor"),
        ({"precondition": "maybe"}, "Choose from: auto, on, off"),
        ({"overrides": {"N_p": 100}}, "power of two"),
        ({"overrides": {"r": 2.5}}, "whole number"),
    ],
)
def test_bad_settings_name_the_cause(options, cause):
    with pytest.raises(DuhamelError, match=cause):
        Settings(**options)


def test_a_parameter_of_another_solver_is_refused():
    with pytest.raises(DuhamelError, match="no parameter 'r'"):
        make_plan("tuned", Request(10, 1, 1, 0.1, overrides=(("r", 3),)))
