"""A search that narrows the range of the solution norm before the solver runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from duhamel.model.attempts.reflection import Projection
from duhamel.model.norm_search.path import PathStep, plan_path
from duhamel.model.planning.request import Request
from duhamel.model.queries import QueryPair


@dataclass(frozen=True)
class Search:
    """Votes that find xi within `factor`, and that mislead with probability `risk` at most."""

    votes: tuple[PathStep, ...]
    factor: float
    risk: float

    @property
    def probes(self) -> int:
        return sum(step.vote.probes for step in self.votes)

    @property
    def probe(self) -> Projection:
        """The polynomial of the longest probe."""
        return max((step.probe for step in self.votes), key=lambda probe: probe.steps)

    @property
    def queries(self) -> QueryPair:
        """The queries of the whole search, which do not depend on the outcomes."""
        total = sum(step.queries for step in self.votes)
        return QueryPair(total, total)

    def run(self, request: Request, successes: Callable[[PathStep, float], int]) -> float:
        """The top of the range found, given the successes of a step's probes at a guess."""
        bottom, top = math.log(request.xi_low), math.log(request.xi_high)
        low, high, level = 0.0, 0.0, 0.0  # The path starts at k = 1, where the norm is 1.
        for step in self.votes:
            before, level = level, math.log(step.kappa)
            depth = math.log(request.kappa) - level
            high = min(high + level - before, top)
            low = min(max(low, bottom - depth), high)
            count = successes(step, math.exp(step.vote.guess(low, high)))
            low, high = step.vote.narrow(low, high, count)
        least = request.xi_low * self.factor**2
        return min(max(math.exp(high + depth), least), request.xi_high)

    def parameters(self) -> dict[str, Any]:
        """The search's entries for reports. Each list has one entry for each vote."""
        return {
            "method": "path search",
            "factor": self.factor,
            "confidence": 1 - self.risk,
            "votes": [step.vote.probes for step in self.votes],
            "probe_degree": self.probe.steps,
            "probe_degrees": [step.probe.steps for step in self.votes],
            "path": [step.kappa for step in self.votes],
        }


def can_probe(request: Request) -> bool:
    """Whether probes and guesses apply. Both need the system to be enlarged with a guess."""
    return request.consistent and not request.definite


def search_within(request: Request, factor: float, risk: float) -> Search | None:
    """A search that finds xi within `factor`, or None if that is known or cannot be probed."""
    if not can_probe(request) or request.xi_high <= request.xi_low * factor**2:
        return None
    # Rounded, so that all ranges of one ratio share a search.
    known = round(math.log(request.xi_high / request.xi_low), 10)
    return Search(plan_path(request.kappa, known, 2 * math.log(factor), risk), factor, risk)
