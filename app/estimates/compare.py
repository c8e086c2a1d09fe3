"""An estimate for every solver, beside the published bounds of others."""

from duhamel.estimates.norm_notes import measure_name
from duhamel.estimates.quoted import quoted_bounds
from duhamel.estimates.single import estimate_of
from duhamel.estimators.choice.candidates import Candidates
from duhamel.problems.problem import Problem
from duhamel.results.tables import Comparison

#: The JSON's `criterion` spells this measure out.
_CRITERIA = {"expected gates": "expected Toffolis, with two T gates as one"}


def comparison_of(problem: Problem, candidates: Candidates) -> Comparison:
    best, settings = candidates.cheapest("best"), candidates.settings
    found, omitted = candidates.by_solver()
    rows = tuple(estimate_of(problem, candidates, priced) for priced in found.values())
    # They are bounds for one state of an invertible system.
    comparable = not settings.reads_out and best.setup.kind.least_squares is None
    # Rivals may use any form that a row does, so they get the best conditioned.
    system = min((row.problem for row in rows), key=lambda each: each.kappa)
    quoted = quoted_bounds(system.kappa, settings.accuracy, system.hermitian) if comparable else ()
    measure = measure_name(candidates.measure, best)
    cheapest, criterion = best.setup.settings.solver, _CRITERIA.get(measure, measure)
    return Comparison(rows, cheapest, criterion, quoted, omitted)
