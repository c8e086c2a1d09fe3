"""Preparation of states: a table of amplitudes or weights, an interval, and the phase gradient."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import sympy
from attrs import frozen
from numpy.typing import NDArray
from qualtran.symbolics import is_symbolic

from duhamel.bloqs._framework.action import Gate
from duhamel.bloqs._framework.atoms import FrozenArray, Size
from duhamel.bloqs._framework.routine import OnTarget
from duhamel.bloqs._framework.tape import BLANK, Tape, Wire
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.tables import TableRotation


@frozen
class LazyTable:
    """The table that the method `name` of an owner, such as a kernel, builds when it is called.

    Unlike the bound method, it compares equal if the owners do, so it can be a field of a bloq.
    """

    owner: Hashable
    name: str

    def __call__(self) -> NDArray:
        return getattr(self.owner, self.name)()


@frozen(cache_hash=True)
class PrepareState(OnTarget):
    """Takes |0> to the normalised `amplitudes()`, global phase included, and leaves no junk.

    One table of rotations for each qubit sets the magnitudes, and the signs too if the amplitudes
    are `real`; otherwise one more sets the phases. The tables have 2^size entries in all, or twice
    that. `amplitudes` must be hashable, and is called only when a circuit is asked for.
    """

    size: Size
    amplitudes: Callable[[], NDArray]
    real: bool
    bits: Bits

    component = "state preparation"

    def program(self, c: Tape, target: Wire) -> None:
        def table(level: int) -> FrozenArray | None:
            return None if c.counting else FrozenArray(self._angles[level])

        if is_symbolic(self.size) and self.bits is None:
            for _ in c.range(2**self.size - 1):
                c.rotate("y", BLANK, BLANK)
        elif is_symbolic(self.size):
            # A table's cost is linear in its length, so count each level at the mean length.
            mean = (2**self.size - 1) / sympy.sympify(self.size)
            for _ in c.range(self.size):
                c.do(TableRotation("y", self.size - 1, mean, self.bits))
        else:
            for level in range(self.size):
                rotation = TableRotation("y", level, 2**level, self.bits, table(level))
                c.do(rotation, target[: level + 1])
        if not self.real:
            c.do(TableRotation("phase", self.size, 2**self.size, self.bits, table(-1)), target)

    @functools.cached_property
    def _angles(self) -> list[NDArray]:
        """The angles of each level, then the phases."""
        amplitudes = np.asarray(self.amplitudes())
        levels, weights = [np.angle(amplitudes)], amplitudes.real if self.real else abs(amplitudes)
        for _ in range(self.size):
            levels.append(2 * np.arctan2(weights[1::2], weights[::2]))
            weights = np.hypot(weights[1::2], weights[::2])
        return levels[::-1]


@frozen(cache_hash=True)
class PrepareWeights(OnTarget):
    """Takes |0> to the state whose probabilities are proportional to `weights`.

    It is the junk-free PREPARE of a linear combination of unitaries. Its tables stop at the last
    weight, so L weights take about L angles whether or not L is a power of two. Equal weights on a
    full register are free.
    """

    weights: FrozenArray
    bits: Bits

    @property
    def size(self) -> int:
        return (len(self.weights()) - 1).bit_length()

    def program(self, c: Tape, target: Wire) -> None:
        weights = self.weights()
        if len(weights) == 2**self.size and np.all(weights == weights[0]):
            c.h_each(target, self.size)
            return
        for level in range(self.size):
            length = ((len(weights) - 1) >> (self.size - level)) + 1
            angles = None if c.counting else self._angles[level]
            # Level 0 has one angle: synthesis takes about half the Toffolis of a gradient addition.
            bits = self.bits if level else None
            c.do(TableRotation("y", level, length, bits, angles), target[: level + 1])

    @functools.cached_property
    def _angles(self) -> list[FrozenArray]:
        levels, weights = [], self.weights()
        for _ in range(self.size):
            zero, one = np.pad(weights, (0, len(weights) % 2)).reshape(-1, 2).T
            levels.append(FrozenArray(2 * np.arctan2(np.sqrt(one), np.sqrt(zero))))
            weights = zero + one
        return levels[::-1]


@frozen(cache_hash=True)
class PrepareInterval(OnTarget):
    """Takes |0> to the uniform state on the `count` (odd) grid points around the centre.

    A table prepares the signed offset on `offset_bits` qubits, and CNOTs extend its sign.
    """

    size: Size
    count: Size
    offset_bits: Size
    bits: Bits

    component = "state preparation"

    def program(self, c: Tape, target: Wire) -> None:
        high, offset = c.split(target, self.size - self.offset_bits, self.offset_bits)
        offsets = LazyTable(self, "offsets")
        c.do(PrepareState(self.offset_bits, offsets, True, self.bits), offset)
        for i in c.range(self.size - self.offset_bits):
            c.x(high[i], when=offset[0])
        c.x(target[0])

    def offsets(self) -> NDArray:
        """1 at each signed offset that lies in the interval, and 0 elsewhere."""
        inside = np.arange(2**self.offset_bits) < self.count
        return np.roll(inside, -(self.count // 2)).astype(float)


@frozen(cache_hash=True)
class PrepareGradient(OnTarget):
    """Takes |0> to the phase gradient, the sum of exp(-2πi k / 2^size) |k>, in `size` rotations.

    Additions leave this state as it is, so a simulator that runs tables as leaves never needs it.
    """

    size: Size

    component = "state preparation"

    def program(self, c: Tape, target: Wire) -> None:
        for i in c.range(self.size):
            c.h(target[i])
            c.rotate("phase", -math.ldexp(math.pi, -i), target[i])

    def action(self, *wires: Any) -> list[Gate]:
        return []
