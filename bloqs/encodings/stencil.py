"""The block encoding of a finite-difference stencil, by arithmetic alone."""

import math

from attrs import frozen

from duhamel.bloqs._framework.action import Controls, Gate, holding
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding, LikeInner
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.primitives.increment import increment
from duhamel.bloqs.primitives.lookups import adding
from duhamel.bloqs.primitives.tables import iterate, visited_entry
from duhamel.bloqs.primitives.uniform import prepare_uniform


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
        def step(k: int, active: Qubit) -> None:
            digits = c.data(lambda: self._coordinate(grid, k))
            increment(c, active, digits, self.axis_bits, outside)

        iterate(c, axis, self.registers["axis"], self.dim, step)

    def action(self, axis: Wire, outside: Wire, grid: Wire) -> list[Gate]:
        axes = [(visited_entry(k, self.dim), holding(axis, k)) for k in range(2 ** len(axis))]
        return [gate for k, where in axes for gate in self.along(k, outside, grid, where)]

    def along(self, k: int, outside: Wire, grid: Wire, controls: Controls) -> list[Gate]:
        """The action for axis k."""
        return adding((*outside, *self._coordinate(grid, k)), 1, controls)

    def _coordinate(self, grid: Wire, k: int) -> Wire:
        return grid[k * self.axis_bits : (k + 1) * self.axis_bits]


@frozen(cache_hash=True)
class MeanOfSteps(Encoding):
    """The mean of the 2 `dim` steps to a neighbour on a grid, where a step off the grid gives 0.

    A step forward weighs 1 + `cell_peclet` times as much as a step back. For the Poisson stencil A
    the block is I - 2A / (4 dim). The ancillas choose an axis and a direction, and flag a step off
    the grid. It takes about one Toffoli for each system qubit. `axis_bits` may be symbolic.
    """

    dim: int
    axis_bits: Size
    cell_peclet: float = 0.0

    alpha = 1

    @property
    def self_inverse(self) -> bool:
        return self.cell_peclet == 0

    @property
    def title(self) -> str:
        return f"{2 * self.dim} steps on the grid, by arithmetic"

    @property
    def system_bitsize(self) -> Size:
        return self.dim * self.axis_bits

    @property
    def ancilla_bitsize(self) -> int:
        return int(self.step.registers["axis"]) + 2

    @property
    def step(self) -> Routine:
        return StepAlongAxis(self.dim, self.axis_bits)

    @property
    def axes(self) -> Routine:
        """The preparation of the register `axis` of the step."""
        return prepare_uniform(self.dim)

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        size = self.ancilla_bitsize - 2
        axis, backward, outside = c.split(ancilla, size, 1, 1)
        with c.always() as prepared:
            if size:
                c.do(self.axes, axis)
            if self.self_inverse:
                c.h(backward)
            else:
                c.rotate("y", 2 * math.atan((1 + self.cell_peclet) ** -0.5), backward)
        with c.always() as mirrored:  # A step forward between complements is a step back.
            for i in c.range(self.system_bitsize):
                c.x(system[i], when=backward)
        c.do(self.step, axis, outside, system)
        c.undo(mirrored)
        if self.self_inverse:
            c.x(backward)
        c.undo(prepared)


@frozen(cache_hash=True)
class StencilEncoding(LikeInner):
    """The sum over the axes of tridiag(-1 - q, 2 + q, -1), with alpha = dim (4 + 2q).

    Its block is half of I minus the block of `inner`, whose `cell_peclet` is q.
    """

    inner: MeanOfSteps

    added_ancillas = 1

    @property
    def title(self) -> str:
        return f"{2 * self.inner.dim + 1}-point stencil, by arithmetic"

    @property
    def alpha(self) -> float:
        return self.inner.dim * (4.0 + 2 * self.inner.cell_peclet)

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.temporarily(c.h, ancilla[0]):
            c.do(self.inner, system, ancilla[1:], when=ancilla[0])
            c.z(ancilla[0])
