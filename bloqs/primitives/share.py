"""One qubit that is 1 with a given probability."""

import functools
import math
from typing import Any

import numpy as np
from attrs import frozen
from qualtran.bloqs.basic_gates import TGate

from duhamel.bloqs._framework.action import Gate, H, X
from duhamel.bloqs._framework.arguments import has_symbols
from duhamel.bloqs._framework.atoms import rotation_matrix
from duhamel.bloqs._framework.routine import OnTarget
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.model.maths.exact_weights import Word, word_for


@frozen(cache_hash=True)
class PrepareWord(OnTarget):
    """Takes |0> to a state that reads 1 with the probability `word` encodes: one T a digit."""

    word: Word

    size = 1

    def program(self, c: Tape, target: Wire) -> None:
        c.h(target)
        for digit in self.word.digits:
            c.do(TGate(), target)
            if digit == "1":
                c.s(target)
            c.h(target)
        if self.word.flipped:
            c.x(target)

    def action(self, target: Wire) -> list[Gate]:
        return [Gate(self._matrix, target[0])]

    @functools.cached_property
    def _matrix(self) -> Any:
        """The product of the gates, renormalised to remove floating-point drift."""
        product = H
        for digit in self.word.digits:
            product = H @ rotation_matrix("phase", (1 + 2 * int(digit)) * math.pi / 4) @ product
        product = product / np.linalg.norm(product[:, 0])
        return X @ product if self.word.flipped else product


def write_share(c: Tape, share: Any, qubit: Wire) -> None:
    """Make a fresh qubit 1 with probability `share`, by an exact word or else by a rotation.

    The phases of the two amplitudes are unspecified. They cancel between PREPARE and its inverse.
    """
    if not has_symbols(share) and (word := word_for(float(share))):
        c.do(PrepareWord(word), qubit)
    else:
        c.rotate("y", c.data(lambda: 2 * math.asin(math.sqrt(share))), qubit)
