"""The errors that bad input raises."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class DuhamelError(ValueError):
    """A request that cannot be met. The message names the cause and the remedy."""


class InapplicableError(DuhamelError):
    """A solver or a form does not suit this system. A comparison goes on without it."""


class SingularError(DuhamelError):
    """A matrix has no usable inverse as it stands."""


def missing_extra(what: str, extra: str) -> DuhamelError:
    """The error for a feature whose optional dependency is not installed."""
    return DuhamelError(
        f"{what} needs the '{extra}' extra. In a clone of Duhamel, run: pip install \".[{extra}]\""
    )


def attempted(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The results for the items that are not refused. If all are, raises the first refusal."""
    results, refusals = [], []
    for item in items:
        try:
            results.append(work(item))
        except DuhamelError as refusal:
            refusals.append(refusal)
    if not results:
        raise refusals[0]
    return results
