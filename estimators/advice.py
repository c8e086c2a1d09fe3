"""What would be cheaper than the estimate that was asked for."""

import contextlib
import functools
import math
from dataclasses import replace

from duhamel.estimators.compare import cheapest, each_solver, queries_by_solver
from duhamel.estimators.estimate import BetterForm, Estimate
from duhamel.estimators.hardware import Hardware
from duhamel.estimators.worst_case import price
from duhamel.model.errors import DuhamelError
from duhamel.model.planners import DEFAULT_SOLVER
from duhamel.model.planning.settings import Settings
from duhamel.problems.problem import Problem
from duhamel.problems.reformulations import Form, promising_forms

#: A reformulation is pointed out if it saves more than this factor.
WORTH_SAYING = 2


def with_advice(
    own: Estimate, problem: Problem, settings: Settings, hardware: Hardware
) -> Estimate:
    """The estimate, with the cheaper solvers if its own is the default, and a better form."""
    if settings.solver == DEFAULT_SOLVER:
        costs = queries_by_solver(problem, replace(settings, overrides={}), hardware)
        limit = costs.get(own.solver, math.inf)
        own = replace(own, alternatives={s: cost for s, cost in costs.items() if cost < limit})
    if settings.reformulate != "none" or settings.overrides or settings.encoding is not None:
        return own

    @functools.cache
    def best_as_given() -> Estimate:
        if settings.solver != DEFAULT_SOLVER:
            return own
        return min((rival for _, rival in each_solver(problem, settings, hardware)[0]), key=price)

    # A form is set beside the same solver, or else its best solver beside the best as given.
    found = [
        (own if after.solver == settings.solver else best_as_given(), after)
        for form in promising_forms(problem, settings)
        if (after := _reformulated(form, hardware))
    ]
    worthwhile = [pair for pair in found if price(pair[0]) > WORTH_SAYING * price(pair[1])]
    if not worthwhile:
        return own
    before, after = min(worthwhile, key=lambda pair: price(pair[1]))
    assert after.problem.reformulation is not None
    name, saving = after.problem.reformulation.name, price(before) / price(after)
    return replace(
        own, better_form=BetterForm(name, after.solver, after.queries.expected.A, saving)
    )


def _reformulated(form: Form, hardware: Hardware) -> Estimate | None:
    """With the same solver, or if that has no such form, with the best."""
    for solver in (form.settings.solver, "best"):
        settings = replace(form.settings, solver=solver)
        with contextlib.suppress(DuhamelError):
            return cheapest(form.problem, settings, hardware, forms=lambda *it: [Form(*it)])[1]
    return None
