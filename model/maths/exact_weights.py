"""Probabilities that a few Clifford and T gates give exactly, so that they need no synthesis.

A word is a whole number. It stands for a Hadamard on |0>, and then for each binary digit after the
leading 1: a T gate, an S gate if the digit is 1, and a Hadamard. Its weight is the probability of
the rarer outcome. See docs/derivations/cheaper-solvers.md.
"""

import bisect
import functools
import math
from typing import NamedTuple

from duhamel.model.maths.word_table import WORDS

#: The table is written in this base.
BASE = 36
#: Two weights are the same if they agree to this relative error, which is about 20 roundings.
WEIGHT_TOLERANCE = 2e-15
#: Bloch vectors are followed in fixed point with this many bits, so tiny weights keep their digits.
_BITS = 128
_ROOT_HALF = math.isqrt(1 << (2 * _BITS - 1))


class Word(NamedTuple):
    """A word's weight, its digits, and whether that is the weight of the outcome 0."""

    weight: float
    digits: str
    flipped: bool

    @classmethod
    def of(cls, number: int) -> "Word":
        digits, one = f"{number:b}"[1:], 1 << _BITS
        x, y, z = one, 0, 0
        for digit in digits:
            x, y = (x - y) * _ROOT_HALF >> _BITS, (x + y) * _ROOT_HALF >> _BITS
            x, y, z = (z, -x, -y) if digit == "1" else (z, -y, x)
        return cls((one - abs(z)) / (2 * one), digits, z < 0)


@functools.cache
def words_by_weight() -> list[Word]:
    """The words of the table, each for its rarer and its likelier outcome, by rising weight."""
    rarer = [Word.of(int(entry, BASE)) for entry in WORDS.split()]
    return sorted([*rarer, *(Word(1 - w.weight, w.digits, not w.flipped) for w in rarer[1:])])


def below(weight: float, count: int = 1) -> list[Word]:
    """Up to `count` words of at most this weight, the nearest first."""
    end = bisect.bisect_right(words_by_weight(), weight, key=lambda word: word.weight)
    return words_by_weight()[max(end - count, 0) : end][::-1]


def above(weight: float, count: int = 1) -> list[Word]:
    """Up to `count` heavier words, the nearest first. Empty if `weight` is below the table."""
    start = bisect.bisect_right(words_by_weight(), weight, key=lambda word: word.weight)
    return words_by_weight()[start : start + count] if start else []


def word_for(weight: float) -> Word | None:
    """The word of the table that has this weight, if there is one."""
    near = below(weight * (1 + WEIGHT_TOLERANCE))
    return near[0] if near and near[0].weight >= weight * (1 - WEIGHT_TOLERANCE) else None
