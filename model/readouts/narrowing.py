"""The measurements that narrow a loose range of the solution norm before the answer's own."""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

from duhamel.model.norm_search.search import Search, can_probe, search_within
from duhamel.model.planning.request import Request
from duhamel.model.readouts.norms import NormEstimate, norm_by_attempt, norm_by_probe

#: The ratio of the ends of the range that a search leaves.
SEARCH_RATIO = 4.0
#: The ratios that a coarse estimate may leave for a finer one to start from.
_INTERMEDIATE_RATIOS = (1.5, SEARCH_RATIO, 25.0)
#: The last estimate costs the most, and takes this share of the risk.
_LAST_SHARE = 0.7


class Narrowing(NamedTuple):
    """A search, if there is one, and then estimates that each start where the last ended.

    `cost` is their weighted queries for the lowest norm.
    """

    search: Search | None = None
    estimates: tuple[NormEstimate, ...] = ()
    cost: float = 0.0

    @property
    def search_risk(self) -> float:
        return self.search.risk if self.search else 0.0

    @property
    def risk(self) -> float:
        return self.search_risk + sum(estimate.risk for estimate in self.estimates)

    def then(self, estimate: NormEstimate) -> "Narrowing":
        return Narrowing(self.search, (*self.estimates, estimate), self.cost + estimate.cost())


@functools.lru_cache(maxsize=1024)
def best_narrowing(solver: str, request: Request, ratio: float, risk: float) -> Narrowing:
    """The cheapest way found from the request's range to one whose ends have this ratio."""
    whole = request.xi_high / request.xi_low
    if ratio >= whole:
        return Narrowing()
    options = [Narrowing().then(_estimate(solver, request, whole, ratio, risk))]
    if ratio == SEARCH_RATIO and (search := search_within(request, math.sqrt(ratio), risk)):
        options.append(Narrowing(search, (), search.queries.weighted(request.b_weight)))
    # Without probes each estimate needs a plan of its own, and a longer chain gains little.
    for middle in _INTERMEDIATE_RATIOS if can_probe(request) else _INTERMEDIATE_RATIOS[:1]:
        if ratio < middle < whole:
            before = best_narrowing(solver, request, middle, (1 - _LAST_SHARE) * risk)
            last = _estimate(solver, request, middle, ratio, _LAST_SHARE * risk)
            options.append(before.then(last))
    return min(options, key=lambda option: option.cost)


def _estimate(solver: str, request: Request, start: float, end: float, risk: float) -> NormEstimate:
    """The estimate that takes a range from the ratio `start` to the ratio `end`."""
    part, factor = request.lowest_part(start), math.sqrt(end)
    if can_probe(request):
        return norm_by_probe(solver, replace(part, overrides=()), 1 / factor, factor, risk)
    return norm_by_attempt(solver, part, 1 / factor, factor, risk, request.xi_high)
