"""The path of regularised systems, and the votes that follow the solution norm along it.

The system [c A, f I] with c² + f² = 1 has any condition number k from 1 to kappa, as f is chosen.
The norm of its least solution grows with k, from 1 to xi, and never faster than k. So a range that
is known at one k is known, a little wider, at the next, and the costs sum geometrically.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from duhamel.model.attempts.reflection import Projection
from duhamel.model.maths.chebyshev import Window
from duhamel.model.norm_search.votes import Vote, votes_for

#: A wider range of log xi is cheaper to narrow on a better conditioned system. Found by trial.
_STEADY_WIDTH = 2.0
#: Steps before the last few are cheap, so they move at most this far in log k and accept wider
#: ranges instead. Going backwards the width then grows geometrically, which keeps the steps few.
_MAX_EARLY_MOVE, _LAST_FEW = 1.0, 3
#: A path is tried with this many first votes, since rounding a low degree makes costs uneven.
_FIRST_VOTES = 4


@dataclass(frozen=True)
class PathStep:
    """A vote on the system of the path whose condition number is `kappa`.

    `weight` is that system's f, and is 0 at the end of the path, where the system is A.
    """

    vote: Vote
    kappa: float
    weight: float
    probe: Projection

    @property
    def queries(self) -> int:
        """To A, and as many to b."""
        return self.vote.probes * self.probe_queries

    @property
    def probe_queries(self) -> int:
        """One probe's queries to each oracle. It omits the first query of its polynomial."""
        return self.probe.steps - 1


@functools.lru_cache(maxsize=1024)
def plan_path(kappa: float, known: float, width: float, risk: float) -> tuple[PathStep, ...]:
    """Cheap steps that narrow a range of log xi from the width `known` to `width`."""
    return min(_paths(kappa, known, width, risk), key=lambda path: sum(s.queries for s in path))


def risk_share(index: int) -> float:
    """The share of the risk for the step that has `index` steps after it. The shares sum to 1.

    Shares are equal within blocks of 1, 2, 4, ... steps, so that cached votes are reused.
    """
    return 0.75 / 8 ** ((index + 1).bit_length() - 1)


def _paths(kappa: float, known: float, width: float, risk: float) -> Iterator[tuple[PathStep, ...]]:
    """Works back from the last step, and yields each path whose first step needs no other.

    The depth of a system is the logarithm of kappa over its condition number.
    """
    later: tuple[PathStep, ...] = ()
    depth = 0.0
    for index in itertools.count():
        risks = risk * risk_share(index), risk * risk_share(index + 1)
        spare = max(width - _STEADY_WIDTH, 0.0)
        move = spare if index < _LAST_FEW else min(spare, _MAX_EARLY_MOVE)
        for deeper in dict.fromkeys((0.0, move)):
            votes, best = _choices(width - deeper, *risks)
            if not later:  # A vote that stands alone may take all the risk.
                votes, _ = _choices(width - deeper, risk, risks[1])
            prior = min(known + depth + deeper, math.log(kappa) - depth - deeper)
            enough = (vote for vote in votes if vote.reach >= prior)
            for first in itertools.islice(enough, _FIRST_VOTES):
                yield _step(first, kappa, depth + deeper), *later
        if best.reach >= prior:
            return
        depth, width = depth + deeper, best.reach
        later = (_step(best, kappa, depth), *later)


def _step(vote: Vote, kappa: float, depth: float) -> PathStep:
    weight = math.sqrt(math.expm1(2 * depth) / (kappa**2 - 1))
    own = kappa * math.exp(-depth)
    return PathStep(vote, own, weight, Projection(Window.least(own, vote.ripple)))


@functools.lru_cache(maxsize=1024)
def _choices(width: float, risk: float, earlier_risk: float) -> tuple[tuple[Vote, ...], Vote]:
    """The votes for a width by rising cost, and the best once earlier votes are paid for too."""
    rate = _steady_cost(earlier_risk)

    def total(vote: Vote) -> float:
        return vote.cost + rate * math.exp(max(width, _STEADY_WIDTH) - vote.reach)

    votes: list[Vote] = []
    for more in votes_for(width, risk):
        votes += more
        if more and min(vote.cost for vote in more) > min(map(total, votes)):
            break
    return tuple(sorted(votes, key=lambda vote: vote.cost)), min(votes, key=total)


@functools.lru_cache(maxsize=256)
def _steady_cost(risk: float) -> float:
    """The cost, over kappa, of an endless path of identical votes. It only guides the choices."""
    best = math.inf
    for more in votes_for(_STEADY_WIDTH, risk):
        if more and min(vote.cost for vote in more) > best:
            break
        best = min([best, *(vote.cost / -math.expm1(vote.width - vote.reach) for vote in more)])
    return best
