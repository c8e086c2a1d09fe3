"""A number of queries to each of the two oracles."""

from dataclasses import dataclass
from typing import NamedTuple


# Programs unpack it as a tuple, and pass it to `dataclasses.asdict` like the rest of a result.
@dataclass(init=False, repr=False, eq=False)
class QueryPair(NamedTuple):  # type: ignore[misc]
    """Queries to U_A and to O_b. A count is an integer or a Sympy expression, a mean a float."""

    A: float = 0
    b: float = 0

    def plus(self, other: "QueryPair", times: float = 1) -> "QueryPair":
        """The sum with `times` copies of `other`. No queries stay none, even infinitely often."""
        return QueryPair(
            self.A + (other.A and times * other.A), self.b + (other.b and times * other.b)
        )

    def times(self, factor: float) -> "QueryPair":
        return QueryPair().plus(self, factor)

    def weighted(self, b_weight: float) -> float:
        """What every planner minimises: the total, where a query to b counts as `b_weight`."""
        return self.A + (b_weight and b_weight * self.b)
