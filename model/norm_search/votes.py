"""What repeated probes tell of the solution norm. docs/derivations/unknown-norm.md derives it.

A probe with the guess t succeeds with a probability near t² / (t² + xi²), so a count of successes
gives a confidence interval for log(xi / t). Widths here are those of ranges of log xi.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, ndtri

from duhamel.model.maths.chebyshev import HEADROOM

#: The error allowed in one probe's unitary for rounding, and the same again for synthesis.
PROBE_BUDGET = 1e-5
#: Each of those two moves a probability by at most twice its budget.
_SLACK = 4 * PROBE_BUDGET
_RIPPLES = (0.05, 0.1, 0.17, 0.27, 0.4)
#: The numbers of probes that are tried grow by one part in this many.
_FINENESS = 10


@dataclass(frozen=True)
class Vote:
    """Repeated probes at one guess, which narrow any range of width `reach` to width `width`.

    Attributes:
        ripple: A bound on the magnitude of the probes' window outside its gap.
        risk: A bound on the probability that the new range misses xi.
        position: Where the guess lies in the old range, from 0 at its bottom to 1 at its top.
    """

    probes: int
    ripple: float
    risk: float
    reach: float
    width: float
    position: float

    @property
    def cost(self) -> float:
        """Its approximate queries, divided by the condition number of the probed system."""
        return self.probes * math.acosh(1 / self.ripple)

    def guess(self, low: float, high: float) -> float:
        """The logarithm of the guess, for this range of log xi."""
        return low + (high - low) * self.position

    def narrow(self, low: float, high: float, successes: int) -> tuple[float, float]:
        """The range of log xi after this many successes at the guess."""
        ends = intervals(self.probes, self.risk, self.ripple)
        bottom, top = (min(max(self.guess(low, high) + end[successes], low), high) for end in ends)
        return float(bottom), float(top)


def intervals(probes: int, risk: float, ripple: float | NDArray) -> tuple[NDArray, NDArray]:
    """For each count of successes, the ends of a confidence interval for log(xi / guess)."""
    least = _clopper_pearson(probes, risk)
    most = 1 - least[::-1]
    # The probability is from cos² to cos² + ripple² sin², where the tangent is xi / guess.
    high = np.minimum((most + _SLACK) / HEADROOM**2, 1)
    low = np.clip(((least - _SLACK) / HEADROOM**2 - ripple**2) / (1 - ripple**2), 0, 1 - _SLACK)
    with np.errstate(divide="ignore"):
        return np.log(1 / high - 1) / 2, np.log(1 / low - 1) / 2


def votes_for(width: float, risk: float) -> Iterator[list[Vote]]:
    """For each of an endless, rising series of probe counts, the votes that give this width."""
    # In the normal approximation, fewer probes than these narrow nothing.
    probes = max(math.floor(0.8 * (2 * ndtri(risk / 2) / width) ** 2), 1)
    while True:
        yield _votes(probes, width, risk)
        probes += 1 + probes // _FINENESS


@functools.lru_cache(maxsize=1024)
def _clopper_pearson(probes: int, risk: float) -> NDArray:
    """For each count of successes, the lower confidence limit on the probability, at risk / 2."""
    counts = np.arange(1, probes + 1)
    return np.append(0, betaincinv(counts, probes + 1 - counts, risk / 2))


def _votes(probes: int, width: float, risk: float) -> list[Vote]:
    """For each ripple, the vote with this many probes that narrows the widest range, if any.

    A confidence interval wider than `width` must be clipped by an end of the old range: by its top
    for the counts of successes below some split, and by its bottom for the rest.
    """
    lowers, uppers = intervals(probes, risk, np.array(_RIPPLES)[:, None])
    wide = uppers - lowers > width
    top = np.minimum.accumulate(np.where(wide, lowers + width, np.inf), axis=1)[:, :-1]
    least_bottom = np.where(wide, uppers - width, -np.inf)
    bottom = np.maximum.accumulate(least_bottom[:, ::-1], axis=1)[:, -2::-1]
    reaches = np.where((bottom <= 0) & (top >= 0), top - bottom, 0)
    return [
        Vote(probes, ripple, risk, float(reach[split]), width, float(-below[split] / reach[split]))
        for ripple, reach, below in zip(_RIPPLES, reaches, bottom, strict=True)
        if reach[split := reach.argmax()] > width
    ]
