"""What every engine does."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from numpy.typing import NDArray

from duhamel.model.attempts.attempt import Progress
from duhamel.model.norm_search.path import PathStep
from duhamel.model.planning.plan import Plan
from duhamel.model.queries import QueryPair
from duhamel.sim.run_costs import Forecast

if TYPE_CHECKING:
    from duhamel.sim.export import Exported


@dataclass(frozen=True, eq=False)
class Run:
    """One run of a solver. Vectors have the user's dimension.

    Attributes:
        branch: The successful branch of a single attempt, not normalised.
        output: The successful branch of the whole solver, not normalised.
        first_probability: That the amplified attempt succeeds, before any filter.
        filter_calls: The part of `calls` that a failed attempt would have saved.
    """

    branch: NDArray
    output: NDArray
    first_probability: float
    calls: QueryPair
    filter_calls: QueryPair
    exported: "Exported | None" = None


class Engine(Protocol):
    """Runs the solvers of one setup, and the probes of its search for the solution norm."""

    name: str

    def forecast(self) -> Forecast: ...

    def run(self, plan: Plan, progress: Progress) -> Run: ...

    def probe(self, step: PathStep, guess: float) -> tuple[float, QueryPair]:
        """The probability that it succeeds, and its queries."""
