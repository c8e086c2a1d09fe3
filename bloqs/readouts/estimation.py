"""Amplitude estimation with a window, its public bloq, and the wrapper for a whole circuit."""

import functools
import math
from collections.abc import Callable

from attrs import field, frozen
from numpy.typing import NDArray
from qualtran.symbolics import is_symbolic

from duhamel.bloqs._framework.arguments import keep
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import OnRegisters, Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.amplification import PhaseOnZero, as_attempt
from duhamel.bloqs.primitives.fourier import CentredQFT
from duhamel.bloqs.primitives.states import LazyTable, PrepareGradient, PrepareState
from duhamel.model.checks import in_range, whole
from duhamel.model.readouts.window import MIN_RISK, PADDING_BITS, PhaseWindow, least_window


@frozen(cache_hash=True)
class GroverIterate(Routine):
    """Rotates the state that `test` prepares by 2θ. sin θ is its amplitude on `marked` = 0."""

    test: Routine

    component = "read-out"

    @property
    def registers(self) -> dict[str, Size]:
        return self.test.registers

    def program(self, c: Tape, marked: Wire, rest: Wire) -> None:
        sizes = self.registers
        c.do(PhaseOnZero(sizes["marked"], True), marked)
        with c.temporarily(c.do, self.test.adjoint(), marked, rest):
            c.do(PhaseOnZero(sizes["marked"] + sizes["rest"], True), marked, rest)


@frozen(cache_hash=True)
class WindowedEstimation(Routine):
    """From all zeros, leaves ±θ / π as a binary fraction in `clock`.

    sin θ is the amplitude with which `test` leaves its register `marked` at 0. The test or its
    inverse runs N = 2 rounds + 1 times, and never under a control. Only one reflection depends on
    the clock: it reverses the angle reached so far, so that the value m ends at (N - 2m) θ.

    Args:
        test: A routine on the registers `marked` and `rest`.
        rounds: The number of Grover iterates. It and `size` may be symbolic.
        size: The qubits that count to N. The clock has a few more, for a finer grid.
        window: Gives the amplitudes of those qubits. It is called only to build the circuit.
        bits: The precision of the window's angles, or None for exact ones.
    """

    test: Routine
    rounds: Size
    size: Size
    window: Callable[[], NDArray] | None = None
    bits: Size | None = None

    component = "read-out"
    outcomes = (
        "The clock qubits, read as a binary fraction f, give the amplitude as |sin(pi f)|. The "
        "other qubits are not measured."
    )

    @classmethod
    def of(cls, test: Routine, window: PhaseWindow) -> "WindowedEstimation":
        return cls(test, window.uses // 2, window.size, LazyTable(window, "amplitudes"))

    @property
    def registers(self) -> dict[str, Size]:
        return {"clock": self.size + PADDING_BITS, **self.test.registers}

    def program(self, c: Tape, clock: Wire, marked: Wire, rest: Wire) -> None:
        _, turn, parity = c.split(clock, PADDING_BITS, self.size - 1, 1)
        width = self.test.registers["marked"]
        reversal = PhaseOnZero(self.size - 1 + width, True)

        c.do(PrepareState(self.size, self.window, True, self.bits), turn, parity)  # type: ignore[arg-type]
        c.do(self.test, marked, rest)
        c.do(PhaseOnZero(1 + width, True), parity, marked)
        # With `turn` in Gray code, one flip per round makes it zero only in round number `turn`.
        with c.always() as coded:
            for i in c.range(self.size - 2):
                c.x(turn[-1 - i], when=turn[-2 - i])
        for j in c.range(self.rounds):
            c.do(reversal, turn, marked)
            c.do(GroverIterate(self.test), marked, rest)
            c.x(turn[-((j + 1) & -(j + 1)).bit_length()])
        c.do(reversal, turn, marked)
        flipped = 0 if is_symbolic(self.rounds) else int(self.rounds) ^ int(self.rounds) >> 1
        for place in range(flipped.bit_length()):
            if flipped >> place & 1:
                c.x(turn[-1 - place])
        c.undo(coded)
        c.do(CentredQFT(self.size + PADDING_BITS), clock)


@frozen(cache_hash=True)
class AmplitudeEstimation(Routine):
    """Measures an attempt's amplitude of success, by the circuit that the read-outs use.

    Args:
        attempt: As for `AmplitudeAmplification`. It runs from all zeros.
        error: The most by which the estimate may miss the amplitude.
        confidence: The least chance that it does not.

    Registers:
        clock: Measure these qubits, and pass the number that they hold to `amplitude`.
        system: The attempt's `system`.
        work: Its other registers, end to end.

    Cost:
        About 3.6 / error uses of the attempt or its inverse at 99% confidence, none controlled.

    References:
        Brassard, Høyer, Mosca and Tapp, "Quantum amplitude amplification and estimation",
        arXiv:quant-ph/0005055. docs/derivations/read-out.md derives the window.
    """

    attempt: Routine = field(converter=as_attempt)
    error: float = field(kw_only=True)
    confidence: float = field(default=0.99, kw_only=True)

    outcomes = WindowedEstimation.outcomes

    def __attrs_post_init__(self) -> None:
        keep(self, error=in_range("error", self.error, 1e-12, 1))
        keep(self, confidence=in_range("confidence", self.confidence, 0.5, 1 - 2 * MIN_RISK))

    def amplitude(self, outcome: int) -> float:
        """The estimate for the number measured in `clock`, whose first qubit is the highest."""
        return math.sin(self._window.angle(whole("outcome", outcome, 0, self._window.grid - 1)))

    @property
    def registers(self) -> dict[str, Size]:
        system, *others = self.attempt.registers.values()
        return {"clock": self._window.size + PADDING_BITS, "system": system, "work": sum(others)}

    def program(self, c: Tape, clock: Wire, system: Wire, work: Wire) -> None:
        layout = ("marked", self.registers["work"]), ("rest", self.registers["system"])
        test = OnRegisters(self.attempt, layout, ("rest", "marked"))
        c.do(WindowedEstimation.of(test, self._window), clock, work, system)

    @property
    def _window(self) -> PhaseWindow:
        return least_window(self.error, 1 - self.confidence)


@frozen(cache_hash=True)
class Standalone(Routine):
    """`inner`, with its phase gradient allocated and prepared, so that it runs from all zeros."""

    inner: Routine

    gradient_bits = 0

    @property
    def registers(self) -> dict[str, Size]:
        return self.inner.registers

    @property
    def outcomes(self) -> str | None:
        return self.inner.outcomes

    @functools.cached_property
    def angle_bits(self) -> Size:
        """The precision of the table angles, or 0 if there are none."""
        return self.inner.gradient_bits

    def program(self, c: Tape, *wires: Wire) -> None:
        gradient: Wire = ()
        with c.always() as catalyst:
            if self.angle_bits != 0:
                gradient = c.allocate(self.angle_bits)
                c.do(PrepareGradient(self.angle_bits), gradient)
        c.do(self.inner, *wires, gradient)
        c.undo(catalyst)

    def __str__(self) -> str:
        return "ReadOut"
