"""The estimate for a solver, at the worst solution norm that the user has left open.

A planner's cost is jagged in xi, so the worst case is not searched for but made. What is left open
is priced at its lowest, and that plan can be lifted to any higher norm with the same counts. An
estimate for a higher norm counts the lifted plan beside its own, and takes the cheaper.
docs/derivations/unknown-norm.md has the argument.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from duhamel.bloqs.assembly import Setup
from duhamel.estimators.designs import has_rival_encodings
from duhamel.estimators.estimate import Estimate, priced_setup
from duhamel.estimators.hardware import Hardware
from duhamel.estimators.logical import expected_queries
from duhamel.estimators.norm_notes import priced_in_queries
from duhamel.model.errors import DuhamelError
from duhamel.model.norm_search.strategy import LEAST_SAVING
from duhamel.model.planning.access import PAST_THE_LADDER, RUNG, is_open, request_for
from duhamel.model.planning.settings import Settings
from duhamel.problems.problem import BlackBoxes, Problem, UserBloqs

#: A plan that costs this many times another is clearly dearer, and so are those from further down:
#: rounding the sizes of registers has not been seen to move the gates of a step by over 1.31.
_CLEARLY = 1.5
#: The same for queries to A where b has no price. The planner then minimises the measure itself,
#: and has not been seen to miss by over 1.08.
_CLEARLY_IN_QUERIES = 1.15
#: The same, where only the planner's weighted sum of both kinds of query is at hand.
_CLEARLY_IN_SUM = 3.0
#: Under this share of kappa, the place of a range moves the bounds of a plan by under 0.2%.
_FAR_FROM_KAPPA = 0.06

Counted = tuple[Setup, Estimate]


def price(estimate: Estimate) -> float:
    """Gates decide where the gates of U_A are known, and queries to A where they are left out."""
    if "U_A" in estimate.left_out:
        return estimate.queries.expected.A
    return estimate.logical.expected_work


@dataclass(frozen=True)
class _Candidate:
    """A setup, which is counted only if its plan does not settle the matter."""

    setup: Setup
    hardware: Hardware

    @functools.cached_property
    def priced(self) -> Counted:
        return priced_setup(self.setup, self.hardware)

    @property
    def planned(self) -> float:
        """The weighted queries that the planner minimised."""
        scheme = self.setup.answer.scheme
        return scheme.cost if scheme else self.setup.strategy.cost()

    @property
    def price(self) -> float:
        if priced_in_queries(self.setup) and not self.setup.settings.reads_out:
            return self.setup.strategy.expected_queries()[0]
        return price(self.priced[1])

    def lifted_from(self, steps_down: int) -> "_Candidate | None":
        """The candidate with a plan from further down, or None if that is clearly dearer."""
        try:
            setup = Setup.of(self.setup.problem, self.setup.settings, steps_down)
        except DuhamelError:  # No worst case rests on a plan that cannot be made.
            return None
        other = _Candidate(setup, self.hardware)
        if setup.settings.reads_out:
            a_alone = priced_in_queries(setup) and setup.access.b_weight > 0
            return other if a_alone or other.planned <= _CLEARLY_IN_SUM * self.planned else None
        (a, b), (own_a, own_b) = (s.strategy.expected_queries() for s in (setup, self.setup))
        return None if a > _CLEARLY * own_a and b >= _CLEARLY * own_b else other

    def resembles(self, other: "_Candidate | None") -> bool:
        """Whether the two are one plan, but for the last digits of its bounds."""
        return other is not None and abs(self.planned / other.planned - 1) < LEAST_SAVING


def worst_estimate(problem: Problem, settings: Settings, hardware: Hardware) -> Counted:
    """The estimate for one solver on one form of a system, and the setup that it counts."""
    return _worst(problem, settings, hardware).priced


def worst_queries(problem: Problem, settings: Settings, hardware: Hardware) -> float:
    """The expected queries to A of `worst_estimate`. Gates are counted only if they decide them."""
    chosen = _worst(problem, settings, hardware)
    if has_rival_encodings(chosen.setup):
        return chosen.priced[1].queries.expected.A
    return expected_queries(chosen.setup.stages)


def _worst(problem: Problem, settings: Settings, hardware: Hardware) -> _Candidate:
    found = list(_candidates(_Candidate(Setup.of(problem, settings), hardware)))
    return min(found, key=lambda each: each.price) if found[1:] else found[0]


def _candidates(own: _Candidate) -> Iterator[_Candidate]:
    """A setup, and the plans that would be stated as worst cases had the user left more open."""
    problem, settings = own.setup.problem, own.setup.settings
    may_be_open = settings.factor > 1 or isinstance(problem.operator, BlackBoxes | UserBloqs)
    is_worst = settings.xi == "unknown" or is_open(problem, settings)
    if is_worst or settings.overrides or not may_be_open:
        yield own
        return
    told = request_for(problem, settings, own.setup.access, own.setup.answer.eps)
    lowest = own.lifted_from(PAST_THE_LADDER) if told.xi_low >= 1 else None
    yield from filter(None, (lowest,) if own.resembles(lowest) else (own, lowest))
    if settings.xi is None or settings.factor == 1:
        return
    # The true norm may be anywhere in the range, and its worst estimate puts the range below it.
    descent = settings.factor**2 if told.xi_low < 1 else min(settings.factor**2, told.xi_low / RUNG)
    in_queries = priced_in_queries(own.setup) and own.setup.access.b_weight == 0
    clearly = _CLEARLY_IN_QUERIES if in_queries else _CLEARLY
    rung: _Candidate | None = own
    for steps in range(math.ceil(math.log(descent, RUNG)) + 1):
        top = told.xi_high / RUNG**steps
        if top < _FAR_FROM_KAPPA * told.kappa and rung is not None and rung.resembles(lowest):
            return
        rung = own.lifted_from(steps)
        if rung is None:
            return
        if not rung.resembles(lowest):
            if rung.price > clearly * own.price:
                return
            yield rung
