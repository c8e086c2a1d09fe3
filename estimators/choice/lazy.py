"""Minima and maxima of costs that take long to find, by branch and bound.

A cost is computed in steps, each of which gives a lower bound on its rank. A minimum always works
on the cost with the lowest bound, so it never finishes one that is bound to lose.
"""

import math
from collections.abc import Generator, Sequence
from typing import Generic, Protocol, TypeVar

from duhamel.estimators.choice.measure import Rank
from duhamel.model.errors import DuhamelError, InapplicableError


class Ranked(Protocol):
    @property
    def rank(self) -> Rank: ...


R = TypeVar("R", bound=Ranked)
#: Yields lower bounds on the rank of its result, and then returns that or raises a `DuhamelError`.
Steps = Generator[Rank, None, R]


class Lazy(Generic[R]):
    """A computation in progress. Once it is `done`, `bound` is the rank of its result."""

    def __init__(self, steps: Steps[R]) -> None:
        self._steps = steps
        self._result: R | None = None
        self.refusal: DuhamelError | None = None
        self.bound: Rank = ()

    @property
    def done(self) -> bool:
        return self._result is not None or self.refusal is not None

    def advance(self) -> None:
        try:
            self.bound = max(self.bound, next(self._steps))
        except StopIteration as end:
            self._result, self.bound = end.value, end.value.rank
        except DuhamelError as refusal:
            self.refusal, self.bound = refusal, (math.inf,)

    def result(self) -> R:
        """Takes the remaining steps."""
        while not self.done:
            self.advance()
        if self._result is None:
            assert self.refusal is not None
            raise self.refusal
        return self._result


def least(costs: Sequence[Lazy[R]]) -> Steps[R]:
    """The first result of the lowest rank. Refusals are passed over, unless there is nothing else.

    Then one that is the user's to mend is raised before one that only says what does not apply.
    """
    while not (first := min(costs, key=lambda cost: cost.bound)).done:
        yield first.bound
        first.advance()
    if first.refusal is not None:
        first = min(costs, key=lambda cost: isinstance(cost.refusal, InapplicableError))
    return first.result()


def greatest(costs: Sequence[Lazy[R]]) -> Steps[R]:
    """The first result of the highest rank. A refusal of any is raised."""
    for cost in costs:
        while not cost.done:
            yield cost.bound
            cost.advance()
        yield cost.result().rank
    return max((cost.result() for cost in costs), key=lambda result: result.rank)
