"""The published kernels of other solvers for du/dt = -A u, each in the place of our own.

A rival keeps our oracles, our simulation and our amplification. Its quadrature is left out, which
favours it.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from duhamel.model.evolution.kernels import NoKernel
from duhamel.model.planners.time import kernel_error, simulated
from duhamel.model.planning.plan import Plan
from duhamel.results.tables import Quoted

#: The choices of c for Low and Somma, and of beta for An, Childs and Lin.
_SHIFTS = np.geomspace(0.05, 4, 40)
_POWERS = np.arange(0.5, 0.96, 0.025)
_SAME = "with our oracles, simulation and amplification, and no cost for its quadrature"


@dataclass(frozen=True)
class _QuotedKernel(NoKernel):
    weight: float = 1.0
    error: float = 0.0

    def norm(self) -> float:
        return self.weight

    def errors(self) -> dict[str, float]:
        return {"kernel": self.error}


def quoted_kernels(plan: Plan) -> tuple[Quoted, ...]:
    """For the same request as this plan of ours, unless that needs no kernel."""
    request, attempt = plan.request, plan.attempt
    if not attempt.kernel.qubits:
        return ()
    error = kernel_error(request, attempt.loss)

    def queries(shapes: Iterable[tuple[float, float]]) -> float:
        kernels = (_QuotedKernel(radius, weight=weight, error=error) for radius, weight in shapes)
        plans = (simulated(request, replace(attempt, kernel=kernel)) for kernel in kernels)
        return min(each.queries(*each.expected_runs()).A for each in plans)

    return (
        Quoted(
            "optimal-order LCHS",
            queries(low_and_somma(error)),
            True,
            "Low and Somma, arXiv:2508.19238",
            f"their closed-form kernel at its best c, {_SAME}; tuning their wider family "
            "numerically saves about a third",
        ),
        Quoted(
            "near-optimal LCHS",
            queries(an_childs_and_lin(error)),
            True,
            "An, Childs and Lin, arXiv:2312.03916",
            f"their kernel at its best beta, with its tail integrated numerically, {_SAME}",
        ),
    )


def low_and_somma(error: float) -> Iterator[tuple[float, float]]:
    """R and the 1-norm, for each c."""
    for c in _SHIFTS:
        gamma = math.sqrt(c + math.log((1 + 1 / (2 * math.pi)) / error)) / c
        yield 2 * c * gamma**2, math.exp(c) * math.erfc(1 / (2 * gamma))


def an_childs_and_lin(error: float) -> Iterator[tuple[float, float]]:
    """R and the 1-norm, for each beta."""
    for power in _POWERS:
        k, tails = _tails(float(power))
        yield float(k[np.argmax(tails <= error)]), float(tails[0])


@functools.cache
def _tails(power: float) -> tuple[NDArray, NDArray]:
    """The weight beyond each k of exp(2^beta - (1 + ik)^beta) / (2 pi (1 - ik))."""
    k = np.sinh(np.arange(0, 14, 0.002))
    sizes = abs(np.exp(2**power - (1 + 1j * k) ** power) / (1 - 1j * k)) / math.pi
    return k, np.cumsum(((sizes[1:] + sizes[:-1]) / 2 * np.diff(k))[::-1])[::-1]
