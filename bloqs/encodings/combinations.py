"""Block encodings of a coarse diagonal, and of sums and products of other encodings."""

import cmath
import math
from typing import Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from duhamel.bloqs._framework.block import Encoding, LikeInner
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.lookups import TreeStep
from duhamel.bloqs.primitives.uniform import write_phase
from duhamel.model.maths.box import Shape, places


@frozen(cache_hash=True)
class Diagonal(Encoding):
    """A diagonal matrix whose entry depends only on the qubits at `index`.

    Z and then Ry(2φ) is a reflection whose block is cos φ, so a real diagonal is self-inverse.
    """

    system_bitsize: int
    index: Shape
    alpha: float
    steps: tuple[TreeStep, ...]
    angle: float = 0.0
    bits: Bits = None

    ancilla_bitsize = 1

    @classmethod
    def of(cls, size: int, index: Shape, field: NDArray) -> Self:
        """For a field that is not all zeros, whose blocks the qubits at `index` name."""
        largest, keys = float(abs(field).max()), places(field.shape)
        if field.size == 1:
            return cls(size, (), largest, (), cmath.phase(field.item()))
        cosines = (abs(field) if np.iscomplexobj(field) else field) / largest
        steps = TreeStep.of("y", len(index), keys, 2 * np.arccos(cosines))
        if np.iscomplexobj(field):
            steps += TreeStep.of("phase", len(index), keys, np.angle(field))
        return cls(size, index, largest, steps)

    @property
    def self_inverse(self) -> bool:
        return abs(self.angle) in (0, math.pi) and all(step.axis == "y" for step in self.steps)

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.z(ancilla)
        for step in self.steps:
            target = ancilla if step.axis == "y" else ()
            step.write(c, self.bits, c.pick(system, self.index), target)
        write_phase(c, self.angle)


@frozen(cache_hash=True)
class Sum(Encoding):
    """`first` plus `second`, or minus it. The two share their ancillas, beside one that chooses."""

    first: Encoding
    second: Encoding
    minus: bool = False

    @property
    def alpha(self) -> float:
        return self.first.alpha + self.second.alpha

    @property
    def dropped(self) -> float:
        return self.first.dropped + self.second.dropped

    @property
    def system_bitsize(self) -> int:
        return int(self.first.system_bitsize)

    @property
    def ancilla_bitsize(self) -> int:
        return 1 + max(int(self.first.ancilla_bitsize), int(self.second.ancilla_bitsize))

    @property
    def self_inverse(self) -> bool:
        return self.first.self_inverse and self.second.self_inverse

    @property
    def title(self) -> str:
        return self.second.title if self.minus else self.first.title

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        choice, shared = ancilla[0], ancilla[1:]
        with c.always() as prepared:
            if self.first.alpha == self.second.alpha:
                c.h(choice)
            else:
                odds = self.second.alpha / self.first.alpha
                c.rotate("y", 2 * math.atan(math.sqrt(odds)), choice)
        c.do(self.second, system, shared[: self.second.ancilla_bitsize], when=choice)
        if self.minus:
            c.z(choice)
        with c.flipped(choice):
            c.do(self.first, system, shared[: self.first.ancilla_bitsize], when=choice)
        c.undo(prepared)


@frozen(cache_hash=True)
class Negated(LikeInner):
    """Minus the matrix of `inner`."""

    inner: Encoding

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(self.inner, system, ancilla)
        c.negate()


@frozen(cache_hash=True)
class Product(Encoding):
    """`left` times `right`, each with its own ancillas."""

    left: Encoding
    right: Encoding

    @property
    def alpha(self) -> float:
        return self.left.alpha * self.right.alpha

    @property
    def system_bitsize(self) -> int:
        return int(self.left.system_bitsize)

    @property
    def ancilla_bitsize(self) -> int:
        return int(self.left.ancilla_bitsize + self.right.ancilla_bitsize)

    @property
    def title(self) -> str:
        return self.left.title

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        left, right = c.split(ancilla, self.left.ancilla_bitsize, self.right.ancilla_bitsize)
        c.do(self.right, system, right)
        c.do(self.left, system, left)
