"""Schedules of amplitude amplification, for an amplitude known to lie in a range."""

import math
from dataclasses import dataclass
from typing import Any

#: n theta where n / sin²(n theta), the expected cost of plain amplification, is least.
BEST_ANGLE = 1.1655611852
#: n artanh(a) where n / tanh²(n artanh a), that of fixed-point amplification, is least.
BEST_FIXED_POINT = 1.0886594925
#: Beyond this n artanh(a), fixed-point amplification gains nothing, and its cosh may overflow.
_SATURATION = 100
#: Grover's schedule needs no rotations, so this factor makes it win ties.
_GROVER_PREFERENCE = 1 + 1e-9


@dataclass(frozen=True)
class Schedule:
    """`rounds` rounds, so `2 rounds + 1` attempts and inverses.

    With `floor` None the reflections are Grover's. Otherwise their phases are those of Yoder, Low
    and Chuang's fixed-point search, which never overshoots for amplitudes of `floor` or more.
    """

    rounds: Any
    floor: Any = None

    @property
    def attempts(self) -> Any:
        return 2 * self.rounds + 1

    def probability(self, amplitude: float) -> float:
        """The probability of success for exactly this amplitude."""
        n, floor = self.attempts, self.floor
        if floor is None:
            return math.sin(n * math.asin(amplitude)) ** 2
        gap = (amplitude - floor) * (amplitude + floor) / (1 - floor**2)
        root = math.sqrt(abs(gap))
        ripple = math.cos(n * math.asin(root)) if gap > 0 else math.cosh(n * math.asinh(root))
        return 1 - (ripple / math.cosh(n * math.atanh(floor))) ** 2

    def guarantee(self, low: float, high: float) -> float:
        """The least probability of success for any amplitude from `low` to `high`."""
        if self.floor is not None:
            return self.probability(min(low, self.floor))
        if self.attempts * math.asin(high) >= math.pi:
            return 0.0
        return min(self.probability(low), self.probability(high))

    def phases(self) -> list[tuple[float, float]]:
        """For each round, the phases put on the success subspace and on the initial state."""
        turns = (2 * math.pi * j / self.attempts for j in range(1, self.rounds + 1))
        alphas = [2 * math.atan2(1, math.tan(turn) * self.floor) for turn in turns]
        return [(-beta, -alpha) for alpha, beta in zip(alphas, reversed(alphas), strict=True)]


def best_schedule(low: float, high: float, rounds: int | None = None) -> Schedule:
    """The schedule with the fewest expected attempts at its guaranteed probability."""
    fixed_point = _either_side(BEST_FIXED_POINT / math.atanh(low))
    candidates = [
        Schedule(k, floor)
        for floor, best in ((None, grover_rounds(low, high)), (low, fixed_point))
        for k in (best if rounds is None else [rounds])
        if floor is None or 0 < (2 * k + 1) * math.atanh(low) < _SATURATION
    ]
    return max(
        candidates,
        key=lambda s: s.guarantee(low, high) / s.attempts * (1 if s.floor else _GROVER_PREFERENCE),
    )


def grover_rounds(low: float, high: float) -> list[int]:
    """The two numbers of rounds that are nearest to the best for plain amplification."""
    least, most = math.asin(low), math.asin(high)
    return _either_side(min(BEST_ANGLE / least, math.pi / (least + most)))


def _either_side(attempts: float) -> list[int]:
    below = max(math.floor((attempts - 1) / 2), 0)
    return [below, below + 1]
