"""The block encoding of a finite-difference stencil, by arithmetic alone."""

import math

from attrs import frozen
from qualtran.bloqs.mcmt import And

from duhamel.bloqs._framework.action import Controls, Gate, holding
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.encodings.rhs import PreparePrefix, PrepareUniform
from duhamel.bloqs.primitives.lookups import adding
from duhamel.bloqs.primitives.tables import aliased, iterate
from duhamel.problems.kinds.stencil import Stencil


@frozen(cache_hash=True)
class StepAlongAxis(Routine):
    """Adds 1 to the coordinate that `axis` names, and flips `outside` if it overflows."""

    dim: int
    axis_bits: Size

    @property
    def registers(self) -> dict[str, Size]:
        return {
            "axis": (self.dim - 1).bit_length(),
            "outside": 1,
            "grid": self.dim * self.axis_bits,
        }

    def program(self, c: Tape, axis: Wire, outside: Wire, grid: Wire) -> None:
        def increment(k: int, active: Qubit) -> None:
            digits, carries = c.data(lambda: self._coordinate(grid, k)), [active]
            for i in c.range(self.axis_bits):
                carries.append(c.both(carries[-1], digits[-1 - i]))
            c.x(outside, when=carries[-1])
            for i in c.range(self.axis_bits):
                carry = carries.pop()
                c.do(And(uncompute=True), carries[-1], digits[i], carry)
                c.x(digits[i], when=carries[-1])

        iterate(c, axis, self.registers["axis"], self.dim, increment)

    def action(self, axis: Wire, outside: Wire, grid: Wire) -> list[Gate]:
        axes = [(aliased(k, self.dim), holding(axis, k)) for k in range(2 ** len(axis))]
        return [gate for k, where in axes for gate in self.along(k, outside, grid, where)]

    def along(self, k: int, outside: Wire, grid: Wire, controls: Controls) -> list[Gate]:
        """The action for axis k."""
        return adding((*outside, *self._coordinate(grid, k)), 1, controls)

    def _coordinate(self, grid: Wire, k: int) -> Wire:
        return grid[k * self.axis_bits : (k + 1) * self.axis_bits]


@frozen(cache_hash=True)
class StencilEncoding(Encoding):
    """The sum over `dim` axes of tridiag(-1 - q, 2 + q, -1), with alpha = dim (4 + 2q).

    The ancillas choose an axis, whether to move and which way, and flag a step off the grid. It
    takes about one Toffoli for each system qubit and reads no table. `axis_bits` may be symbolic.
    """

    dim: int
    axis_bits: Size
    cell_peclet: float = 0.0

    @property
    def title(self) -> str:
        return f"{2 * self.dim + 1}-point stencil, by arithmetic"

    @property
    def alpha(self) -> float:
        return self.dim * (4.0 + 2 * self.cell_peclet)

    @property
    def system_bitsize(self) -> Size:
        return self.dim * self.axis_bits

    @property
    def ancilla_bitsize(self) -> int:
        return int(self.step.registers["axis"]) + 3

    @property
    def step(self) -> Routine:
        return StepAlongAxis(self.dim, self.axis_bits)

    @property
    def axes(self) -> Routine:
        """The preparation of the register `axis` of the step."""
        size = (self.dim - 1).bit_length()
        return PrepareUniform(size) if self.dim == 2**size else PreparePrefix(size, self.dim)

    @property
    def self_inverse(self) -> bool:
        return self.cell_peclet == 0

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        size = self.ancilla_bitsize - 3
        axis, moves, backward, outside = c.split(ancilla, size, 1, 1, 1)
        with c.always() as prepared:
            if size:
                c.do(self.axes, axis)
            c.h(moves)
            if self.self_inverse:
                c.h(backward)
            else:
                c.rotate("y", 2 * math.atan((1 + self.cell_peclet) ** -0.5), backward)
        with c.always() as mirrored:  # A step forward between complements is a step back.
            for i in c.range(self.system_bitsize):
                c.x(system[i], when=backward)
        c.do(self.step, axis, outside, system, when=moves)
        c.undo(mirrored)
        c.z(moves)
        if self.self_inverse:
            c.x(backward)
        c.undo(prepared)


def stencil_encoding(stencil: Stencil) -> StencilEncoding:
    return StencilEncoding(stencil.dim, stencil.bits, stencil.cell_peclet)
