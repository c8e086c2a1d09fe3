"""The steps of a routine and the registers that each touches, at any size and in constant time."""

from typing import Any

from qualtran import Bloq

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import Routine, conditional
from duhamel.bloqs._framework.tape import Blank, Op, Ops, Qubit, Tape, Wire

#: In a traced op, this stands for any qubit that the routine allocates.
SCRATCH = -1


class _TracedWire(Blank):
    """A placeholder wire that records the positions of the registers that it comes from."""

    def __init__(self, positions: frozenset[int]) -> None:
        self.positions = positions


class _TracingTape(Tape):
    """A counting tape whose ops hold the positions of registers in place of qubits."""

    def do(self, bloq: Bloq, *wires: Qubit | Wire, when: Qubit | Wire | None = None) -> None:
        if when is not None:
            bloq, wires = conditional(bloq), (when, *wires)
        self.ops.append(Op(bloq, tuple(sorted(self.join(*wires).positions)), self._always))

    def join(self, *wires: Qubit | Wire) -> Any:
        parts = (getattr(wire, "positions", {SCRATCH}) for wire in wires if wire != ())
        return _TracedWire(frozenset().union(*parts))

    def split(self, wire: Wire, *sizes: Size) -> list[Wire]:
        return [self.join() if size == 0 else wire for size in sizes]


def trace(routine: Routine) -> Ops:
    """One level of a routine's program. A register of size 0 is never touched."""
    tape = _TracingTape(counting=True, control=conditional)
    sizes = enumerate(routine.registers.values())
    routine.program(tape, *(_TracedWire(frozenset([i] if n != 0 else [])) for i, n in sizes))
    return tape.finish()
