"""A three-dimensional stencil that chooses its axis by Hadamards alone."""

from attrs import frozen

from duhamel.bloqs._framework.action import Gate, holding
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.stencil import MeanOfSteps, StencilEncoding, StepAlongAxis
from duhamel.bloqs.primitives.uniform import PrepareUniform

AXES = 3
#: Pairs of qubits. A fourth would lower alpha by 1.2%, and add more than that to a step's Toffolis.
DRAWS = 3


@frozen(cache_hash=True)
class StepAlongDrawnAxis(Routine):
    """`StepAlongAxis` for the first pair of qubits that is not 11. With none, it does nothing."""

    axis_bits: Size

    @property
    def registers(self) -> dict[str, Size]:
        return {"axis": 2 * DRAWS, "outside": 1, "grid": AXES * self.axis_bits}

    def program(self, c: Tape, axis: Wire, outside: Wire, grid: Wire) -> None:
        with c.always() as drawn:
            chosen = [axis[-2], axis[-1]]
            for draw in reversed(range(DRAWS - 1)):
                pair = axis[2 * draw], axis[2 * draw + 1]
                again = c.both(*pair)
                chosen = [c.both(again, later, (1, 0)) for later in chosen]
                for bit, own in zip(chosen, pair, strict=True):
                    c.x(bit, when=own)
            found = c.both(chosen[0], chosen[1])
            c.x(found)
        c.do(StepAlongAxis(AXES, self.axis_bits), *chosen, outside, grid, when=found)
        c.undo(drawn)

    def action(self, axis: Wire, outside: Wire, grid: Wire) -> list[Gate]:
        step = StepAlongAxis(AXES, self.axis_bits)
        return [
            gate
            for draws in range(1, DRAWS + 1)
            for k in range(AXES)
            for gate in step.along(k, outside, grid, holding(axis[: 2 * draws], 4**draws - 4 + k))
        ]


@frozen(cache_hash=True)
class DyadicSteps(MeanOfSteps):
    """Steps along each of three axes with probability 21/64, and no step in the remaining 1/64.

    The probability 1/3 of an axis would take two synthesised rotations a query, and this takes
    none. One, two and four axes need no rotation anyway.
    """

    @property
    def step(self) -> Routine:
        return StepAlongDrawnAxis(self.axis_bits)

    @property
    def axes(self) -> Routine:
        return PrepareUniform(2 * DRAWS)


@frozen(cache_hash=True)
class DyadicStencil(StencilEncoding):
    """The stencil on `DyadicSteps`. Where they do not step, I - I is 0, so `alpha` is larger."""

    @property
    def alpha(self) -> float:
        return super().alpha / (1 - 4**-DRAWS)

    @property
    def title(self) -> str:
        return f"{super().title}, dyadic weights"
