"""What a user asks of a simulation, checked before anything runs."""

from dataclasses import dataclass, replace
from typing import Any

from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.checks import one_of, whole
from duhamel.model.errors import DuhamelError
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.operands import observable_of
from duhamel.model.readouts.question import IN_MEMORY
from duhamel.sim import measurement
from duhamel.sim.reference import check_explicit
from duhamel.sim.run_costs import Limits
from duhamel.sim.simulation import Outcome, simulate_product_formula, simulate_setup

#: A state's error, if none is given: fine circuits are too long to run.
DEFAULT_EPS = 0.1


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The arguments of `duhamel.simulate` that `duhamel.estimate` does not have."""

    engine: str | None = None
    circuit: str = "qsp"
    steps: int | None = None
    shots: int | None = None
    observable: Any = None
    seed: int | None = 0
    limits: Limits = Limits()  # noqa: RUF009

    def __post_init__(self) -> None:
        one_of("circuit", self.circuit, ("qsp", "product-formula"))
        if self.circuit == "qsp" and self.steps is not None:
            raise DuhamelError("Only the product formula has steps. Add --circuit product-formula.")
        measurement.generator(self.seed)
        if self.shots is not None:
            object.__setattr__(self, "shots", whole("shots", self.shots, 1, measurement.MAX_SHOTS))
        if self.observable is not None:
            object.__setattr__(self, "observable", measurement.observable_question(self.observable))

    def with_defaults(self, settings: Settings) -> Settings:
        """The settings with a simulation's defaults, if they suit this experiment."""
        if settings.eps is None and not settings.reads_out:
            settings = replace(settings, eps=DEFAULT_EPS)
        if self.circuit != "qsp" and replace(settings, overrides={}) != Settings(eps=DEFAULT_EPS):
            raise DuhamelError(
                "The product formula is the paper's own. It takes only steps and --set."
            )
        if settings.reads_out and (self.shots, self.observable) != (None, None):
            raise DuhamelError(
                "--shots and --observable measure one state, and a read-out makes its own "
                "measurements. Use --readout samples:N or --readout observable:X."
            )
        return settings

    def run(self, setup: Setup, progress: Progress) -> Outcome:
        check_explicit(setup)
        if self.observable is not None:
            observable_of(self.observable, setup.bounds.dimension)  # Its size is checked.
        if self.circuit == "qsp":
            return simulate_setup(setup, self.engine, self.limits, self.seed, progress)
        return simulate_product_formula(setup, self.engine, self.limits, self.steps, progress)

    def measure(self, outcome: Outcome) -> dict[str, Any]:
        """The shots and the observable, on the state that came out."""
        found: dict[str, Any] = {}
        if self.shots is not None and outcome.state is not None:
            counts = outcome.sample(self.shots, seed=self.seed)
            found = {"shots": self.shots, "successes": sum(counts.values())}
            found["counts"] = [counts.get(index, 0) for index in range(len(outcome.state))]
        if self.observable is not None:
            found["expectation"] = outcome.expectation(self.observable)
            # The same seed gives the same number of successes, and there may be none to average.
            if found.get("successes"):
                found["sampled_expectation"] = outcome.expectation(
                    self.observable, shots=self.shots, seed=self.seed
                )
        return found

    def inputs(self, setup: Setup, outcome: Outcome, planned: dict[str, Any]) -> dict[str, Any]:
        """All that is needed to redo the run. `planned` holds the inputs of its estimate."""
        inputs = {"problem": planned["problem"], "circuit": self.circuit}
        if self.circuit == "qsp":
            inputs |= {key: value for key, value in planned.items() if key != "hardware"}
        else:
            inputs["steps"] = outcome.parameters["steps"]
            inputs["overrides"] = dict(setup.settings.overrides)
        sampled = self.shots or setup.answer.decay_search or outcome.trial or outcome.readout
        inputs |= {"engine": outcome.engine, "shots": self.shots}
        inputs |= {"seed": self.seed if sampled else None, "observable": self._observable_name}
        if self.observable is not None and self.observable.sha256:
            inputs["sha256"] = {"observable": self.observable.sha256}
        return inputs

    @property
    def _observable_name(self) -> str | None:
        """The observable as a report records it: a file, a Pauli sum, or "matrix" for an array."""
        if self.observable is None:
            return None
        name = self.observable.text.partition(":")[2]
        if name == IN_MEMORY:
            return "matrix"
        return str(self.observable.operand) if name.startswith("<") else name
