"""A solver run without the solution norm, on sampled measurements.

All that reaches the decisions here is the outcome of a flag, drawn at the engine's probability.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from duhamel.estimators.setup import Setup
from duhamel.model.attempts.attempt import Progress
from duhamel.model.errors import DuhamelError
from duhamel.model.norm_search.path import PathStep
from duhamel.model.norm_search.search import Search
from duhamel.model.planning.cases import cases_of
from duhamel.model.planning.told import left_open
from duhamel.model.queries import QueryPair
from duhamel.sim.reference import reference
from duhamel.sim.runs import Engine, Run

_MAX_GUESSES = 100_000


@dataclass(frozen=True)
class Trial:
    """What one sampled run did. `xi_top` is the top of the range found, in units of 1 / alpha_A."""

    succeeded: bool
    probes: int
    tries: int
    xi_top: float | None
    guess: float | None
    queries: QueryPair


class SearchOutcome(NamedTuple):
    """The top of the range that a sampled search found, and what the search took."""

    top: float
    probes: int
    queries: QueryPair


class Searcher:
    """Draws runs of one search. Each probe is simulated once, however often it is drawn."""

    def __init__(self, setup: Setup, search: Search, engine: Engine) -> None:
        self._search, self._request = search, setup.answer.told
        self._probe = functools.cache(engine.probe)

    def draw(self, rng: np.random.Generator) -> SearchOutcome:
        spent = QueryPair()

        def successes(step: PathStep, guess: float) -> int:
            nonlocal spent
            probability, calls = self._probe(step, guess)
            spent = spent.plus(calls, step.vote.probes)
            return int(rng.binomial(step.vote.probes, min(probability, 1)))

        top = self._search.run(self._request, successes)
        return SearchOutcome(top, self._search.probes, spent)


class Sampler:
    """Draws trials of a setup's strategy."""

    def __init__(self, setup: Setup, engine: Engine, progress: Progress) -> None:
        self._strategy = strategy = setup.strategy
        self._searcher = strategy.search and Searcher(setup, strategy.search, engine)
        self._run = functools.cache(
            lambda top, guess: engine.run(strategy.plan_for(top, guess), progress)
        )

    def draw(self, rng: np.random.Generator) -> tuple[Trial, Run]:
        """Search if the strategy does, then try until a success or the strategy's last run."""
        strategy, guess = self._strategy, None
        if strategy.success_probability == 0:
            raise DuhamelError("With the parameters that were set, no success is guaranteed.")
        top, probes, spent = self._searcher.draw(rng) if self._searcher else (None, 0, QueryPair())
        lowest = strategy.plan_for(top, None).request.xi_low
        for tries in range(1, (strategy.runs if self._searcher else _MAX_GUESSES) + 1):  # noqa: B007
            if strategy.guesses:
                ratios, weights = zip(*strategy.guesses, strict=True)
                guess = lowest * float(rng.choice(ratios, p=weights))
            run, outcome = self._run(top, guess), rng.random()
            spent = spent.plus(run.calls)
            if outcome >= run.first_probability:
                spent = spent.plus(run.filter_calls, -1)
            if succeeded := bool(outcome < np.linalg.norm(run.output) ** 2):
                break
        return Trial(succeeded, probes, tries, top, guess, spent), run


def told_the_norm(setup: Setup) -> Setup:
    """The setup to run, where the one that was costed is a worst case over xi or its estimate.

    If the true norm is outside that case's range, the lowest plan is lifted to hold it.
    """
    if left_open(setup.bounds, setup.settings) is None:
        return setup
    xi, told = float(np.linalg.norm(reference(setup).solution)), setup.answer.told
    if told.xi_low <= xi <= told.xi_high:
        return setup
    lowest = cases_of(setup.bounds, setup.settings, setup.access)[0].ranges[0]
    ratio = lowest.request.xi_high / lowest.request.xi_low
    return Setup.planned(setup, setup.settings, lowest.starting_at(xi / ratio))
