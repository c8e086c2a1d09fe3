"""How a solver is run for one state: as it is, with random guesses, or after a search for xi."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, Self

from duhamel.model.norm_search.guesses import Guess, GuessingPlan, plan_guessing
from duhamel.model.norm_search.search import Search, can_probe, search_within
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.plan import Plan
from duhamel.model.planning.request import Request
from duhamel.model.queries import QueryPair

#: The widths of the range of log xi that a search may narrow to.
_WIDTHS = (0.2, 0.26, 0.34, 0.44, 0.56, 0.72, 0.92, 1.2, 1.6, 2.2, 3.0, 3.8, 4.6, 5.4, 6.4, 7.6)
#: The most risk that a search takes, however much the user allows. A search that misleads wastes
#: all the runs after it, and above this risk they cost more than the shorter search saves.
MAX_SEARCH_RISK = 0.01
#: A search before random guesses is cheap and the runs are many, so it takes this share of that.
_GUESSING_RISK_SHARE = 1 / 8
#: After a search, all the runs fail with at most this share of the risk.
_GIVING_UP_SHARE = 0.1
#: Random guesses are tried only if the ends of the range have a larger ratio than this.
_LEAST_GUESSING_RATIO = 1.6**2


@dataclass(frozen=True)
class Strategy:
    """A plan, and any search for xi that comes first.

    Whatever is found or guessed, the circuit keeps the plan's counts, since only an angle changes.

    Attributes:
        runs: After a search, the solver is run until it succeeds, but this many times at most.
    """

    plan: Plan
    search: Search | None = None
    runs: int = 1

    @property
    def guesses(self) -> tuple[Guess, ...]:
        return self.plan.guesses if isinstance(self.plan, GuessingPlan) else ()

    @property
    def is_random(self) -> bool:
        """Whether the circuit that runs depends on measurements or on a random draw."""
        return self.search is not None or bool(self.guesses)

    @property
    def success_probability(self) -> float:
        if self.search is None:
            return self.plan.success_probability
        return (1 - self.search.risk) * (1 - (1 - self.plan.success_probability) ** self.runs)

    def expected_runs(self) -> tuple[float, float, float]:
        """How often a success runs the search, the amplified attempt and the filter."""
        attempts, filters = self.plan.expected_runs()
        if self.search is None:
            return 0.0, attempts, filters
        searches = 1 / self.success_probability
        wasted = searches * self.search.risk * self.runs
        return searches, attempts + wasted, filters + wasted

    def expected_queries(self) -> QueryPair:
        searches, attempts, filters = self.expected_runs()
        solving = self.plan.queries(attempts, filters)
        return solving.plus(self.search.queries, searches) if self.search else solving

    def cost(self) -> float:
        return self.expected_queries().weighted(self.plan.request.b_weight)

    def lifted(self, factor: float) -> Self:
        """The same strategy for a range of xi that is `factor` times higher."""
        return replace(self, plan=self.plan.lifted(factor))

    def plan_for(self, top: float | None, guess: float | None) -> Plan:
        """The plan of one run, given the top of the range that was found and the guess drawn."""
        plan = self.plan
        if top is not None:
            plan = plan.lifted(max(top / plan.request.xi_high, 1))
        return plan.at(guess) if isinstance(plan, GuessingPlan) and guess is not None else plan

    def parameters(self) -> dict[str, Any]:
        if self.search is None:
            method = "random guesses" if self.guesses else "none needed"
            return {"method": method, "guesses": len(self.guesses), "confidence": 1.0}
        return {**self.search.parameters(), "guesses": len(self.guesses), "max_runs": self.runs}


@functools.lru_cache(maxsize=256)
def best_strategy(solver: str, request: Request, allowed_risk: float) -> Strategy:
    """The strategy of fewest weighted queries, with no search or, at some risk, with one."""
    guesses = SOLVERS[solver].guesses and can_probe(request) and not request.fixed("rounds")
    risk = min(allowed_risk, MAX_SEARCH_RISK)

    def plan(part: Request) -> Plan:
        plans = [make_plan(solver, part)]
        if guesses and part.xi_high > part.xi_low * _LEAST_GUESSING_RATIO:
            plans.append(plan_guessing(solver, part))
        return min(plans, key=Plan.cost)

    best = Strategy(plan(request))
    for width in _WIDTHS if risk else ():
        factor = math.exp(width / 2)
        if not can_probe(request) or request.xi_high <= request.xi_low * factor**2:
            break
        after = plan(request.lowest_part(factor**2))
        if Strategy(after).cost() >= best.cost():
            break  # The solver alone is dearer already, and a wider range is no cheaper.
        search = search_within(request, factor, risk * _GUESSING_RISK_SHARE if guesses else risk)
        runs = math.log(risk * _GIVING_UP_SHARE) / math.log1p(-after.success_probability)
        best = min(best, Strategy(after, search, math.ceil(runs)), key=Strategy.cost)
    return best
