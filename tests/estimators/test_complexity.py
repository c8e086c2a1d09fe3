import dataclasses
import functools
import json
import math
import re

import numpy as np
import pytest
import sympy as sp

import duhamel
from duhamel import Problem
from duhamel.bloqs._framework import counts, routine
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.algorithms.generator import AugmentedGenerator
from duhamel.bloqs.algorithms.oracles import Oracles
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.estimators.symbolic.answer_orders import DIMENSION, SAMPLES, TOLERANCE
from duhamel.model.formulas import closed_form
from duhamel.model.formulas.closed_form import ALPHA, EPS, KAPPA, XI
from duhamel.model.formulas.inputs import INPUTS, on_arrays, step_values
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.norm_search.strategy import Strategy
from duhamel.model.phases.jacobi_anger import jacobi_anger_tail
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.plan import ANGLE_SHARE, algorithm_budget, imperfection
from duhamel.model.planning.request import Request
from setups import derive_complexity, solver_of

LOG = sp.log(1 / EPS)
PRECONDITIONING = [name for name, method in SOLVERS.items() if method.preconditions]
EVOLVING = [name for name, method in SOLVERS.items() if method.evolves]
#: Each solver's options, and how far above the estimate its bound may be at xi = sqrt(kappa).
CASES = [
    *((solver, {}, 1.5) for solver in SOLVERS),
    *((solver, {"precondition": "off"}, 1.65) for solver in PRECONDITIONING),
    ("qsvt", {"reformulate": "definite"}, 1.5),
    ("tuned", {"reformulate": "definite"}, 1.8),
]
MORE_CASES = [
    (solver, {**options, **more}, limit)
    for solver, options, limit in CASES
    for more in ({"simulation": "gqsp"}, {"hermitian": False})
    if solver in EVOLVING and not (options.get("reformulate") and "hermitian" in more)
]


@functools.cache
def derived(solver, **options):
    return derive_complexity(solver, **{"gates": False, **options})


def planned(solver, options, kappa, xi, eps, factor=1):
    """The expected queries to A of the planner's own plan."""
    request = Request(
        kappa,
        max(xi / factor, 1),
        min(xi * factor, kappa),
        eps,
        self_inverse=options.get("hermitian", True),
        precondition=options.get("precondition", "auto"),
        simulation=options.get("simulation", "doubled"),
        definite="reformulate" in options,
    )
    return Strategy(make_plan(solver, request)).expected_queries().A


def queries(solver, options):
    """The closed form and the bound, as functions of kappa, xi and eps."""
    complexity = derived(solver, **{k: v for k, v in options.items() if k != "precondition"})
    cost = complexity.variants[0 if "precondition" in options else -1].costs["A"]
    return on_arrays(cost.counted, cost.steps), on_arrays(cost.bound, ())


def random_cases(rng, size):
    """kappa, xi and eps from the whole range of a bound, and often from its edges."""
    kappa = 10 ** (1 + 14 * rng.random(size) ** 2)
    xi = kappa ** np.clip(rng.uniform(-0.2, 1.2, size), 0, 1)
    return kappa, xi, 10 ** -np.clip(rng.uniform(2, 17, size), 3, 16)


def numeric(value, values):
    """A symbolic plan, or any part of one, at these values."""
    if dataclasses.is_dataclass(value):
        return type(value)(**{name: numeric(part, values) for name, part in vars(value).items()})
    if not isinstance(value, sp.Expr):
        return value
    number = float(value.xreplace(values))
    return round(number) if value.is_integer else number


def check_bound(solver, options, limit, errors, draws):
    closed, bound = queries(solver, options)
    for kappa in (1e3, 3e5, 1e9):
        for eps in np.geomspace(1e-3, 1e-12, errors):
            at = kappa, math.sqrt(kappa), eps
            assert 1 <= bound(*at) / planned(solver, options, *at) <= limit, at
    for at in zip(*random_cases(np.random.default_rng(0), draws), strict=True):
        assert planned(solver, options, *map(float, at)) <= closed(*at) <= bound(*at), at


@pytest.mark.parametrize(("solver", "options", "limit"), CASES, ids=str)
def test_the_bound_is_above_the_plan_and_near_it(solver, options, limit):
    check_bound(solver, options, limit, errors=4, draws=12)


@pytest.mark.slow
@pytest.mark.parametrize(("solver", "options", "limit"), CASES + MORE_CASES, ids=str)
def test_the_bound_holds_for_every_option(solver, options, limit):
    check_bound(solver, options, limit, errors=14, draws=100)
    closed, bound = queries(solver, options)
    at = random_cases(np.random.default_rng(1), 1_000_000)
    assert (closed(*at) <= bound(*at)).all()


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_bound_is_above_whole_estimates(solver):
    cost = derived(solver).costs["A"]
    assert len(sp.sstr(cost.bound)) < 50
    assert cost.bound_range == {"kappa": (10, 1e15), "eps": (1e-16, 1e-3)}
    for kappa, xi, eps in [(10, 1, 7e-4), (40, 40, 3.3e-9), (700, None, 1e-3), (2e12, 1, 1e-16)]:
        found = duhamel.estimate(Problem.from_bounds(kappa, xi=xi), eps=eps, solver=solver)
        assert cost.bound.subs({KAPPA: kappa, EPS: eps}) >= found.queries.expected.A


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "kappa", [3e5, *(pytest.param(kappa, marks=pytest.mark.slow) for kappa in (1e3, 1e9))]
)
def test_the_closed_form_is_just_above_the_estimate(solver, kappa):
    costs = derived(
        solver, gates=True, precondition="on" if solver in PRECONDITIONING else "auto"
    ).costs
    for eps in np.logspace(-3, -12, 10):
        problem = Problem.from_bounds(kappa, xi=100, oracle_toffolis=100)
        found = duhamel.estimate(problem, eps=eps, solver=solver)
        values = step_values(costs["A"].steps, kappa=kappa, xi=100, eps=eps, oracle_toffolis=100)
        estimated = {
            "A": found.queries.expected.A,
            "b": found.queries.expected.b,
            "toffoli": found.logical.expected_toffoli,
        }
        for name, number in estimated.items():
            assert 1 <= costs[name].counted.xreplace(values) / number <= 1.3, (name, kappa, eps)


@pytest.mark.parametrize("solver", PRECONDITIONING)
def test_the_closed_form_is_further_above_for_the_largest_norm(solver):
    closed, _ = queries(solver, {})
    at = [(kappa, kappa, eps) for kappa in (1e3, 1e9) for eps in np.geomspace(1e-3, 1e-12, 7)]
    assert 1.3 < max(closed(*point) / planned(solver, {}, *point) for point in at) <= 2.75


@pytest.mark.parametrize("factor", [1, 2])
@pytest.mark.parametrize("precondition", ["off", "on"])
def test_the_paper_s_closed_forms_cover_a_norm_factor(precondition, factor):
    """They are near the plan for the whole range. An estimate may search, and so be cheaper."""
    cost = derived("paper").variants[precondition == "on"].costs["A"]
    for eps in (1e-3, 1e-7, 1e-12):
        closed = cost.evaluate(kappa=1e5, xi=100, eps=eps, xi_factor=factor)
        plan = planned("paper", {"precondition": precondition}, 1e5, 100, eps, factor)
        assert 1 <= closed / plan <= 1.3
        options = {"eps": eps, "xi_factor": factor, "precondition": precondition}
        found = duhamel.estimate(Problem.from_bounds(1e5, xi=100), xi=100, **options)
        assert closed >= found.queries.expected.A


@pytest.mark.parametrize("solver", PRECONDITIONING)
@pytest.mark.parametrize("preconditioned", [False, True])
def test_the_steps_are_a_valid_plan(solver, preconditioned):
    d = closed_form.Derivation(preconditioned, True)
    symbolic = closed_form.CLOSED_FORMS[solver](d)
    for i, eps in enumerate(np.logspace(-2, -16, 57 if solver == "paper" else 20)):
        kappa, factor = (10, 37, 500, 1e4, 1e15)[i % 5], (1, 1.3, 2, 1)[i % 4]
        xi = (factor, 5, kappa / factor)[i % 3]
        values = step_values(tuple(d.steps), kappa=kappa, xi=xi, eps=eps, xi_factor=factor)
        attempt = numeric(symbolic.attempt, values)
        low, high = xi / factor / (attempt.s or 1), xi * factor / (attempt.s or 1)
        budget = algorithm_budget(Request(kappa, 1, 1, eps))
        if solver == "qsvt":
            error, gains = attempt.window.ripple, [HEADROOM / attempt.peak] * 2
            assert attempt.window.inverse_peak() <= attempt.peak
        else:
            gains = attempt.profile.gain()
            tail = jacobi_anger_tail(attempt.profile.frequencies.tau, attempt.order)
            error = sum(attempt.profile.errors(low).values()) + tail / (gains[0] * low)
            assert attempt.scale <= HEADROOM / (1 + tail)
            gains = [attempt.scale * gain for gain in gains]
        if symbolic.filter is None:
            assert error <= budget, (kappa, eps)
        else:
            ripple = numeric(symbolic.filter, values).window.ripple
            assert ripple * math.tan(math.asin(error)) <= budget
            passing = HEADROOM**2 * (1 - error**2) * imperfection(eps)
            assert numeric(symbolic.filter_probability, values) <= passing
        drift = ANGLE_SHARE * eps
        amplitude = (
            gains[0] * low * (1 - error) * (1 - drift),
            gains[1] * high * (1 + error) * (1 + drift),
        )
        least = numeric(symbolic.schedule.floor, values)
        rounds = numeric(symbolic.schedule.rounds, values)
        assert least <= amplitude[0] * (1 + 1e-9)
        best = max(s.guarantee(*amplitude) for s in (Schedule(rounds), Schedule(rounds, least)))
        assert numeric(symbolic.first_probability, values) <= best * imperfection(eps)


def test_the_reflection_s_steps_are_a_valid_plan():
    d = closed_form.Derivation(False, True)
    symbolic = closed_form.enlarged(d)
    for i, eps in enumerate(np.logspace(-2, -16, 12)):
        kappa, factor = (10, 1e4, 1e9)[i % 3], (1, 1.3, 2, 1)[i % 4]
        values = step_values(tuple(d.steps), kappa=kappa, xi=5, eps=eps, xi_factor=factor)
        attempt = numeric(symbolic.attempt, values)
        assert attempt.error(5 * factor) <= algorithm_budget(Request(kappa, 5, 5, eps))
        least = min(attempt.amplitude(xi)[0] for xi in (5 / factor, 5 * factor))
        chance = (least * (1 - ANGLE_SHARE * eps)) ** 2 * imperfection(eps)
        assert numeric(symbolic.first_probability, values) <= chance


@pytest.mark.parametrize(("solver", "options", "_"), CASES, ids=str)
def test_no_two_things_share_a_name(solver, options, _):
    for variant in derived(
        solver, **{k: v for k, v in options.items() if k != "precondition"}
    ).variants:
        names = [str(row[0]) for row in (*variant.steps, *INPUTS.values())]
        assert len(names) == len(set(names))


def test_the_symbolic_count_equals_that_of_the_concrete_circuit():
    d = closed_form.Derivation(True, True)
    symbolic = closed_form.CLOSED_FORMS["paper"](d)
    (variant,) = derived("paper", gates=True, precondition="on").variants
    values = step_values(
        variant.steps, kappa=1e4, xi=100, eps=1e-6, oracle_toffolis=7, rhs_toffolis=3
    )
    setup = duhamel.estimate(Problem.from_bounds(1e4, oracle_toffolis=7, rhs_toffolis=3)).bloq
    oracles = setup.amplified.attempt.matrix, setup.amplified.attempt.rhs
    parts = (numeric(part, values) for part in (symbolic.attempt, symbolic.schedule))
    bloq = solver_of(*parts, None, Oracles(*oracles))
    concrete = count(with_bits(bloq, numeric(variant.bloq.angle_bits, values)))
    formulas = count(variant.bloq)
    for kind in ("A", "b", "toffoli", "rotations", "tables"):
        assert float(getattr(formulas, kind).xreplace(values)) == pytest.approx(
            getattr(concrete, kind), abs=0.1
        )


def test_orders():
    without, with_ = (variant.costs for variant in derived("paper").variants)
    ratio = KAPPA / (ALPHA * XI)
    assert without["A"].order == KAPPA * ratio * LOG
    assert without["A"].theorem == KAPPA * ratio * sp.log(ratio / EPS)
    assert without["b"].order == without["b"].theorem == ratio
    assert with_["A"].order == with_["b"].order == with_["A"].theorem == KAPPA * LOG
    assert (
        derived("tuned").costs["A"].order
        == derived("qsvt").costs["A"].order
        == KAPPA * LOG ** sp.Rational(3, 2)
    )
    assert (
        derived("filtered").costs["A"].order == derived("shortcut").costs["A"].order == KAPPA * LOG
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_closed_form_approaches_its_leading_term(solver):
    cost, at = derived(solver).costs["A"], {"kappa": 1e20, "xi": 3, "eps": sp.Float("1e-20000")}
    values = step_values(cost.steps, **at)
    assert float(cost.counted.xreplace(values) / cost.leading.xreplace(values)) == pytest.approx(
        1, abs=0.05
    )


def test_the_closed_form_has_only_the_inputs():
    complexity = derived("paper")
    cost, symbols = complexity.variants[0].costs["A"], complexity.symbols
    assert complexity.costs["A"].closed_form.free_symbols == {KAPPA, EPS, symbols["xi_factor"]}
    at = {"kappa": 1e4, "xi": 100, "eps": 1e-6, "alpha": 1, "xi_factor": 1}
    assert cost.closed_form.free_symbols == {symbols[name] for name in at}
    function = sp.lambdify([symbols[name] for name in at], cost.closed_form, "mpmath")
    number = function(*at.values())
    assert float(number) == pytest.approx(cost.evaluate(**at))


def test_the_json_holds_the_bound_and_its_range():
    cost = json.loads(json.dumps(derived("shortcut").to_dict()))["variants"][0]["costs"][0]
    assert cost["order"]["latex"] and cost["bound_range"]["eps"] == [1e-16, 1e-3]
    assert cost["bound"]["text"] == sp.sstr(derived("shortcut").costs["A"].bound)


def test_changing_the_circuit_changes_the_formula(monkeypatch):
    before, program = derived("paper").costs["A"], AugmentedGenerator.program

    def twice(self, c, *wires):
        program(self, c, *wires)
        program(self, c, *wires)

    monkeypatch.setattr(AugmentedGenerator, "program", twice)
    routine._sketch.cache_clear()
    counts._TALLIES.clear()
    try:
        after = derive_complexity("paper", precondition="on", gates=False).costs["A"]
    finally:
        routine._sketch.cache_clear()
        counts._TALLIES.clear()
        routine._footprint.cache_clear()
    assert sp.expand(after.counted - 2 * before.counted) == 0
    assert float(after.leading / before.leading) == pytest.approx(2, rel=0.01)
    assert float(after.bound / before.bound) == pytest.approx(2, rel=0.01)


def test_the_orders_for_definite_systems():
    for solver in ("tuned", "qsvt"):
        costs, ratio = derived(solver, reformulate="definite").costs, KAPPA / (ALPHA * XI)
        assert costs["A"].order == sp.sqrt(KAPPA) * ratio * LOG**2
        assert costs["b"].order == ratio * LOG


def answer_order(solver, kind):
    """Those of the queries to A, with preconditioning where there is any."""
    options = {"precondition": "on"} if solver in PRECONDITIONING else {}
    return [way.A for way in derived(solver, readout=kind, **options).readout]


@pytest.mark.parametrize(
    "solver",
    ["qsvt", "shortcut", *(pytest.param(name, marks=pytest.mark.slow) for name in EVOLVING)],
)
def test_the_orders_of_the_read_outs(solver):
    state = derived(solver).costs["A"].order.subs(EPS, TOLERANCE)
    one = state if SOLVERS[solver].linear else KAPPA * sp.log(1 / TOLERANCE)
    for kind in ("norm", "mean", "entry", "overlap"):
        assert answer_order(solver, kind) == [one / TOLERANCE]
    assert answer_order(solver, "observable") == [state / TOLERANCE]
    assert answer_order(solver, "samples") == [state * SAMPLES]
    entries = DIMENSION ** sp.Rational(3, 2) * sp.log(DIMENSION) / TOLERANCE
    assert answer_order(solver, "vector") == [one * entries, one * DIMENSION / TOLERANCE**2]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["norm", "overlap", "observable", "samples:1000"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_estimates_of_a_read_out_grow_as_its_order(solver, kind):
    """Over four decades of both inputs, where a wrong power would show as a factor of 100."""
    (order,), ratios = answer_order(solver, kind), []
    for kappa, tolerance in [(1e4, 1e-3), (1e8, 1e-3), (1e4, 1e-7)]:
        problem = Problem.from_bounds(kappa, xi=100)
        found = duhamel.estimate(problem, solver=solver, readout=kind, tolerance=tolerance)
        at = {KAPPA: kappa, TOLERANCE: tolerance, SAMPLES: 1000}
        ratios.append(found.queries.expected.A / float(order.subs(at)))
    assert max(ratios) / min(ratios) < 2.2


def check_screen(solver, **options):
    screen = derived(solver, gates=True, **options).report()
    lines = screen.splitlines()
    assert len(lines) <= 50 and max(map(len, lines)) <= 80
    assert ("Q_A <= " in screen) == ("readout" not in options)
    assert not re.search(r"\bu_\d", screen)


def test_the_report_is_one_screen():
    check_screen("paper", precondition="on")
    check_screen("shortcut", precondition="auto")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "options"),
    [
        *(case[:2] for case in CASES),
        ("filtered", {"simulation": "gqsp", "hermitian": False}),
        ("tuned", {"readout": "vector"}),
    ],
    ids=str,
)
def test_every_report_is_one_screen(solver, options):
    check_screen(solver, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reformulate": "definite"}, "no formulas for definite systems. Use tuned or qsvt"),
        ({"solver": "qsvt", "reformulate": "definite", "hermitian": False}, "is Hermitian"),
        ({"solver": "qsvt", "reformulate": "definite", "precondition": "on"}, "no preconditioner"),
        ({"reformulate": "scale"}, "needs a matrix"),
        ({"readout": "drag"}, "Unknown read-out"),
    ],
)
def test_what_has_no_formulas_is_refused(options, cause):
    with pytest.raises(duhamel.DuhamelError, match=cause):
        duhamel.complexity(**options)


def test_a_solver_without_formulas_is_refused_and_still_reported(monkeypatch):
    monkeypatch.setitem(SOLVERS, "bare", SOLVERS["shortcut"]._replace(formulas=None))
    with pytest.raises(duhamel.DuhamelError, match="The bare solver has no formulas"):
        derive_complexity("bare")
    for solver in ("bare", "shortcut"):
        report = duhamel.estimate(Problem.from_bounds(10, xi=2), solver=solver).report("markdown")
        assert ("About the formulas" in report) == (solver == "shortcut")
