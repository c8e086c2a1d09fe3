"""What an estimate says of the solution norm."""

import math
from dataclasses import dataclass
from typing import Any

from duhamel.bloqs.assembly import Setup
from duhamel.estimators.logical import T_PER_TOFFOLI, Logical, Queries
from duhamel.model.planning.access import estimate_is_open, is_open
from duhamel.problems.problem import BlackBoxes


@dataclass(frozen=True)
class WorstCase:
    """The case that is priced when the norm, or the estimate of it, is left open.

    Attributes:
        over: "xi", or "the estimate of xi" if the norm itself is known.
        measure: What no other case needs more of: "expected gates" or "expected queries to A".
        xi: The solution norm of the case.
        estimate: What the solver is told in it.
        most_queries: No case needs more expected queries to A. None if no such bound is known.
    """

    over: str
    measure: str
    xi: float
    estimate: float
    most_queries: float | None = None


def priced_in_queries(setup: Setup) -> bool:
    """Whether the gates of U_A are left out, so that plans are ranked by their queries to A."""
    source = setup.problem.operator
    return isinstance(source, BlackBoxes) and "U_A" in source.left_out


def worst_case(setup: Setup, queries: Queries, logical: Logical) -> WorstCase | None:
    """Which case a setup of these costs stands for, if it is a worst case."""
    case, source = _case(setup), setup.problem.operator
    if case is None or setup.settings.overrides:
        return None
    most = None
    if priced_in_queries(setup):
        most = queries.expected.A
    elif isinstance(source, BlackBoxes):
        # No case has more gates than this one, and each of its queries takes some of them.
        each = (source.toffolis or 0) + (source.t or 0) / T_PER_TOFFOLI
        most = logical.expected_work / each if each else None
    return WorstCase(case[0], _measure(setup), *case[1:], most)


def norm_search(setup: Setup) -> dict[str, Any] | None:
    """How the solver copes with a norm that it was not told, for the JSON."""
    if setup.settings.reads_out and setup.answer.search is not None:
        return setup.answer.search.parameters()
    copes = setup.settings.xi == "unknown" or setup.strategy.is_random
    return setup.strategy.parameters() if copes else None


def norm_assumption(setup: Setup) -> str:
    sentences = _what_is_priced(setup), _what_is_told(setup), _how_it_copes(setup)
    return " ".join(sentence for sentence in sentences if sentence)


def _case(setup: Setup) -> tuple[str, float, float] | None:
    """What is left open, and the norm and the estimate that stand for it."""
    problem, settings, least = setup.problem, setup.settings, 1 / setup.access.alpha
    if is_open(problem, settings):
        return "xi", least, min(least * settings.factor, problem.inverse_norm)
    if problem.xi_range is None or not estimate_is_open(problem, settings):
        return None
    low, high = problem.xi_range
    xi, factor = low if low == high else math.sqrt(low) * math.sqrt(high), settings.factor
    # A lower estimate would waste part of its range on norms that cannot occur.
    useful = (
        min(least * factor, problem.inverse_norm) if setup.strategy.plan.request.consistent else 0
    )
    return "the estimate of xi", xi, max(xi / factor, useful)


def _measure(setup: Setup) -> str:
    return "expected queries to A" if priced_in_queries(setup) else "expected gates"


def _what_is_priced(setup: Setup) -> str:
    case = _case(setup)
    if case is None:
        return ""
    over, xi, estimate = case
    which = f"xi = {xi:.4g}" if over == "xi" else ""
    if setup.settings.factor > 1:
        which += f"{' with ' * bool(which)}the estimate {estimate:.4g}"
    if setup.settings.overrides:
        return f"This is for {which}; with the parameters that were set, another may cost more."
    return (
        f"This is the solver's worst case over {over} in {_measure(setup)}: {which}. Every "
        "figure is for that case; another may have a longer runtime or more "
        f"{'gates' if priced_in_queries(setup) else 'queries'}."
    )


def _what_is_told(setup: Setup) -> str:
    if setup.settings.xi == "unknown":
        line, request = (
            "xi is unknown, and the costs hold for every value",
            setup.strategy.plan.request,
        )
        if request.consistent:
            return f"{line} of it."
        return f"{line} with alpha xi of {setup.problem.range_share:.3g} or more."
    factor = setup.settings.factor
    known = "exactly" if factor == 1 else f"within a factor {factor:g}"
    return (
        f"The solver is told xi {known}; the cost of learning that is left out "
        "(--xi unknown counts it)."
    )


def _how_it_copes(setup: Setup) -> str:
    strategy = setup.strategy
    if strategy.search is None or setup.settings.reads_out:
        return "Each run guesses it at random." * bool(strategy.guesses)
    tries = "one try" if strategy.runs == 1 else f"up to {strategy.runs} tries"
    return (
        f"A run is a search for it, then {tries}{' at random guesses' * bool(strategy.guesses)}; "
        "the bloq is one try only. The search misleads, unnoticed, with probability "
        f"{strategy.search.risk:.2g} at most, and then the error bound does not hold."
    )
