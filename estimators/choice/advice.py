"""What would be cheaper than the answer that was asked for."""

import contextlib
from dataclasses import dataclass, replace

from duhamel.estimators.choice.candidates import Candidates
from duhamel.model.errors import DuhamelError
from duhamel.model.planners import DEFAULT_SOLVER
from duhamel.problems.reformulations.table import quick_forms

#: A reformulation is pointed out if it saves more than this factor.
WORTH_SAYING = 2


@dataclass(frozen=True)
class BetterForm:
    """What a reformulation would cost with this solver, and the factor that it saves."""

    reformulation: str
    solver: str
    queries: float
    saving: float


def cheaper_solvers(given: Candidates) -> dict[str, float]:
    """The expected queries to A of each solver that beats the default one, if that was used."""
    settings = given.settings
    if settings.solver != DEFAULT_SOLVER:
        return {}
    if settings.overrides:
        given = Candidates(given.kind, replace(settings, overrides={}), given.hardware)
    found, _ = given.by_solver()
    own = found.get(DEFAULT_SOLVER)
    return {
        solver: priced.figures.queries
        for solver, priced in found.items()
        if own is None or (priced.rank < own.rank and priced.figures.queries < own.figures.queries)
    }


def better_form(given: Candidates) -> BetterForm | None:
    """The best form that is quick to find and worth saying, if the user chose none."""
    settings = given.settings
    if settings.reformulate != "none" or settings.overrides or settings.encoding is not None:
        return None
    worthwhile = []
    for form in quick_forms(given.kind, settings):
        other = Candidates(given.kind, settings, given.hardware, only=[form])
        # A form is set beside the same solver. If that has no such form, best meets best.
        for solver in dict.fromkeys((settings.solver, "best")):
            with contextlib.suppress(DuhamelError):
                after, before = other.cheapest(solver), given.cheapest(solver)
                saving = given.measure.saving(before.figures, after.figures)
                if after.rank < before.rank and saving > WORTH_SAYING:
                    worthwhile.append((after, saving))
                break
    if not worthwhile:
        return None
    best, saving = min(worthwhile, key=lambda pair: pair[0].rank)
    done = best.setup.kind.reformulation
    assert done is not None
    return BetterForm(done.name, best.setup.settings.solver, best.figures.queries, saving)
