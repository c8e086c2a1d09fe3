"""Hamiltonian simulation by qubitisation and generalised quantum signal processing.

docs/derivations/phases.md derives both circuits.
"""

import functools
import math
from typing import Any

from attrs import frozen

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.mixture import Mixture, TurnInMixture
from duhamel.model.phases.gqsp import doubled_angles, gqsp_angles

_doubled_angles = functools.lru_cache(maxsize=4)(doubled_angles)
_gqsp_angles = functools.lru_cache(maxsize=4)(gqsp_angles)


@frozen(cache_hash=True)
class PlainTurn(Routine):
    """A Y rotation of the signal qubit between two of the walk's reflections, 2 |0><0| - I.

    The first acts when the signal is 1 and is followed by S†. The second acts when it is 0. They
    share one test of the ancilla for zero, so the cost is `size - 1` Toffolis and one rotation.
    """

    size: Size
    angle: float | None = None

    component = "reflections and QSP"

    @property
    def registers(self) -> dict[str, Size]:
        return {"signal": 1, "ancilla": self.size}

    def program(self, c: Tape, signal: Wire, ancilla: Wire) -> None:
        with c.temporarily(c.is_zero, ancilla, self.size) as zero:
            c.z(signal, when=zero)
            c.s(signal)  # S† and the reflection's sign, which is a Z.
            c.rotate("y", c.data(lambda: self.angle), signal)
            with c.flipped(signal):
                c.z(signal)
                c.z(signal, when=zero)


@frozen(cache_hash=True)
class DoubledTurn(Routine):
    """One layer of `doubled_angles`, with I - 2 |0><0| on the ancilla if it `reflects`.

    The cost is `size - 1` Toffolis, which test the ancilla for zero, and three rotations.
    """

    size: Size
    reflects: bool
    angles: tuple[float, ...] | None = None

    component = "reflections and QSP"

    @property
    def registers(self) -> dict[str, Size]:
        return {"signal": 1, "ancilla": self.size}

    def program(self, c: Tape, signal: Wire, ancilla: Wire) -> None:
        angles = c.data(lambda: self.angles)
        c.rotate("y", angles[0], signal)
        with c.always() as test:
            zero = c.is_zero(ancilla, self.size)
            c.x(signal, when=zero)
        c.rotate("z", -angles[1], signal)
        c.rotate("z", -angles[2], zero)
        if self.reflects:
            c.z(zero)
        c.undo(test)


@frozen(cache_hash=True)
class WalkSequence(Routine):
    """`scale` exp(-i `tau` H), up to the Jacobi-Anger tail, where signal and ancilla are 0.

    H is the block of the self-inverse `generator` U, and the walk is W = (2 |0><0| - I) U. Plain
    GQSP alternates controlled W and W†: `2 order` uses of U, with one rotation for each. The
    `doubled` form merges two of those layers into one uncontrolled step with three rotations, so it
    needs `order + 2` uses, and an even order.

    If U is a `Mixture` V† U' V, the walk calls U', and each V† merges with the next step's V.
    """

    generator: Encoding
    tau: Any
    order: Size
    doubled: bool
    scale: Any

    component = "reflections and QSP"

    @property
    def registers(self) -> dict[str, Size]:
        return {"signal": 1, **self.generator.registers}

    def program(self, c: Tape, signal: Wire, system: Wire, ancilla: Wire) -> None:
        with c.always() as entry:
            if isinstance(self.generator, Mixture):
                self.generator.enter(c, system, ancilla)
        (self._doubled if self.doubled else self._plain)(c, signal, system, ancilla)
        c.undo(entry)

    def _plain(self, c: Tape, signal: Wire, system: Wire, ancilla: Wire) -> None:
        angles = c.data(lambda: 2 * _gqsp_angles(self.tau, self.order, self.scale))
        c.rotate("y", angles[0], signal)
        for j in c.range(self.order):
            self._query(c, system, ancilla, when=signal)
            angle = None if c.counting else float(angles[2 * j + 1])
            self._turn(c, PlainTurn(self.generator.ancilla_bitsize, angle), signal, system, ancilla)
            self._query_on_zero(c, signal, system, ancilla)
            c.s(signal, inverse=True)
            c.rotate("y", angles[2 * j + 2], signal)
        c.x(signal)
        c.phase(c.data(lambda: self.order % 4 * math.pi / 2))

    def _doubled(self, c: Tape, signal: Wire, system: Wire, ancilla: Wire) -> None:
        size = self.generator.ancilla_bitsize
        angles = c.data(lambda: _doubled_angles(self.tau, self.order, self.scale))

        def turn(j: int, *, reflects: bool) -> None:
            layer = None if c.counting else tuple(angles[0][j].tolist())
            self._turn(c, DoubledTurn(size, reflects, layer), signal, system, ancilla)

        with c.always() as mix:
            c.h(signal)
        c.s(signal)
        self._query_on_zero(c, signal, system, ancilla)
        turn(0, reflects=False)
        self._query(c, system, ancilla)
        for j in c.range(self.order - 1):
            turn(j + 1, reflects=True)
            self._query(c, system, ancilla)
        turn(-1, reflects=False)
        c.rotate("y", angles[1], signal)
        self._query(c, system, ancilla, when=signal)
        c.s(signal)
        c.undo(mix)
        c.phase(c.data(lambda: (self.order + 2) % 4 * math.pi / 2))

    def _query_on_zero(self, c: Tape, signal: Wire, system: Wire, ancilla: Wire) -> None:
        with c.flipped(signal):
            self._query(c, system, ancilla, when=signal)

    def _query(self, c: Tape, system: Wire, ancilla: Wire, when: Wire | None = None) -> None:
        if isinstance(self.generator, Mixture):
            c.do(self.generator.operator, system, ancilla[1:], when=when)
        else:
            c.do(self.generator, system, ancilla, when=when)

    def _turn(self, c: Tape, turn: Routine, signal: Wire, system: Wire, ancilla: Wire) -> None:
        if isinstance(self.generator, Mixture):
            shared = TurnInMixture(turn, self.generator.tested, self.generator.s)
            c.do(shared, self.generator.tested_part(c, system), signal, ancilla)
        else:
            c.do(turn, signal, ancilla)
