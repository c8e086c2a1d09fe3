"""A weighted sum of G and R G R for a reflection R, which gives the preconditioned dilation."""

import math
from typing import Any

from attrs import frozen

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding, Wrapper
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire


@frozen(cache_hash=True)
class Mixture(Wrapper):
    """((1 + s) G + (1 - s) R G R) / 2, where G is the matrix of the self-inverse `operator`.

    R reflects about 0 on the last `tested` qubits of the system. The unitary is V† U V, where V
    rotates one more ancilla, the first, and applies R if that is 1.
    """

    operator: Encoding
    tested: Size
    s: Any

    added_ancillas = 1
    self_inverse = True
    component = "preconditioner"

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.always() as entry:
            self.enter(c, system, ancilla)
        c.do(self.operator, system, ancilla[1:])
        c.undo(entry)

    def enter(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        """Write V, which prepares the weights and applies the controlled R."""
        c.do(EnterMixture(self.tested, self.s), self.tested_part(c, system), ancilla[0])

    def tested_part(self, c: Tape, system: Wire) -> Wire:
        return c.split(system, self.system_bitsize - self.tested, self.tested)[1]


@frozen(cache_hash=True)
class EnterMixture(Routine):
    """The V of a `Mixture`: `size - 1` Toffolis and one rotation."""

    size: Size
    s: Any

    component = "preconditioner"

    @property
    def registers(self) -> dict[str, Size]:
        return {"tested": self.size, "choice": 1}

    def program(self, c: Tape, tested: Wire, choice: Wire) -> None:
        c.rotate("y", c.data(lambda: math.acos(self.s)), choice)
        with c.temporarily(c.is_zero, tested, self.size) as zero:
            c.z(choice, when=zero)


@frozen(cache_hash=True)
class TurnInMixture(Routine):
    """V `turn` V†: the gates between two uses of a `Mixture`'s operator in a walk.

    `turn` does not act on the system, so V and V† share one test of the system for zero.
    """

    turn: Routine
    size: Size
    s: Any

    component = "preconditioner"

    @property
    def registers(self) -> dict[str, Size]:
        return {"tested": self.size, **self.turn.registers}

    def program(self, c: Tape, tested: Wire, signal: Wire, ancilla: Wire) -> None:
        with c.always() as leaving:
            zero = c.is_zero(tested, self.size)
            c.z(ancilla[0], when=zero)
            c.rotate("y", c.data(lambda: -math.acos(self.s)), ancilla[0])
        c.do(self.turn, signal, ancilla)
        c.undo(leaving)
