"""Amplitude amplification, and the flag qubit that marks success."""

from typing import Any

import sympy
from attrs import frozen
from qualtran import Bloq
from qualtran.bloqs.block_encoding import BlockEncoding

from duhamel.bloqs._framework.arguments import Real, has_symbols, integer
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import OnRegisters, OnTarget, Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.oracles import as_encoding
from duhamel.model.checks import in_range
from duhamel.model.errors import DuhamelError
from duhamel.model.maths.amplification import BEST_ANGLE, Schedule, best_schedule

#: Far below any amplitude that a solver meets, and far above where its square would underflow.
_LEAST_AMPLITUDE = 1e-100


@frozen(cache_hash=True)
class PhaseOnZero(OnTarget):
    """Multiplies |0> by -1 if `plain`, and otherwise by exp(i angle): `size - 1` Toffolis."""

    size: Size
    plain: bool
    angle: float | None = None

    component = "amplification"

    def program(self, c: Tape, target: Wire) -> None:
        with c.temporarily(c.is_zero, target, self.size) as zero:
            if self.plain:
                c.z(zero)
            else:
                c.rotate("phase", self.angle, zero)


def as_attempt(attempt: Bloq) -> Routine:
    """The bloq as a routine with `system` as its first register. It must have another too."""
    if isinstance(attempt, BlockEncoding):
        return as_encoding(attempt)
    if not isinstance(attempt, Bloq):
        raise DuhamelError(f"Expected a Qualtran bloq, not a {type(attempt).__name__}.")
    own = isinstance(attempt, Routine)
    sizes = getattr(attempt, "registers", {}) if own else _sizes(attempt)
    if "system" not in sizes or len(sizes) < 2:
        raise DuhamelError(
            f"An attempt needs a register named 'system', and others that are 0 on success. "
            f"{type(attempt).__name__} has: {', '.join(sizes)}."
        )
    if isinstance(attempt, Routine) and next(iter(sizes)) == "system":
        return attempt
    from duhamel.bloqs.adapters.foreign import adapt_unitary

    layout = {"system": sizes["system"], **sizes}
    return OnRegisters(attempt if own else adapt_unitary(attempt), (*layout.items(),), (*sizes,))


def _sizes(bloq: Bloq) -> dict[str, Any]:
    return {register.name: register.total_bits() for register in bloq.signature}


def _schedule_for(amplitude: Any) -> Schedule:
    """The schedule of the fewest expected attempts, for an amplitude or a range of them."""
    if has_symbols(amplitude):
        return Schedule(sympy.floor(BEST_ANGLE / (2 * sympy.asin(amplitude))))
    pair = isinstance(amplitude, tuple | list) and len(amplitude) == 2
    low, high = amplitude if pair else (amplitude, amplitude)
    low = in_range("amplitude", low, _LEAST_AMPLITUDE, 1)
    high = in_range("the upper bound on the amplitude", high, low, 1)
    return Schedule(0) if low == 1 else best_schedule(low, high)


@frozen(init=False)
class AmplitudeAmplification(Routine):
    """An attempt run from all zeros, with its successful branch amplified.

    The branch keeps its direction, up to a global phase. After k of Grover's rounds an amplitude
    a becomes sin((2k + 1) arcsin a). Give one of `rounds`, `amplitude` and `schedule`.

    Args:
        attempt: A unitary bloq with a register `system`. It succeeds where all its other registers
            are 0. Any block encoding will do.
        schedule: The `schedule` of some `PaperParameters`.
        rounds: The number k of Grover's rounds, or a symbol.
        amplitude: The amplitude of success, or a pair of bounds on it. The schedule is then the
            one with the fewest expected attempts per success, so one run may still fail.
            For a wide range that is fixed-point amplification, which cannot overshoot.

    Registers:
        system: The attempt's `system`.
        work: Its other registers, end to end. Success is where all these qubits are 0.

    Cost:
        2k + 1 uses of the attempt or its inverse, and 2k reflections.

    References:
        Brassard, Høyer, Mosca and Tapp, "Quantum amplitude amplification and estimation",
        arXiv:quant-ph/0005055.
        Yoder, Low and Chuang, "Fixed-point quantum search with an optimal number of queries",
        arXiv:1409.3305.
    """

    attempt: Routine
    schedule: Schedule

    outcomes = "A run succeeds if every qubit named work reads 0."

    def __init__(
        self,
        attempt: Bloq,
        schedule: Schedule | None = None,
        *,
        rounds: Size | None = None,
        amplitude: Real | tuple[float, float] | None = None,
    ) -> None:
        given = sum(choice is not None for choice in (schedule, rounds, amplitude))
        if given != 1 or not isinstance(schedule, Schedule | None):
            raise DuhamelError(
                "AmplitudeAmplification takes exactly one of rounds=, amplitude= and the schedule "
                "of some PaperParameters."
            )
        if rounds is not None:
            schedule = Schedule(integer("rounds", rounds, 0))
        self.__attrs_init__(as_attempt(attempt), schedule or _schedule_for(amplitude))

    @property
    def registers(self) -> dict[str, Size]:
        system, *others = self.attempt.registers.values()
        return {"system": system, "work": sum(others)}

    @property
    def symbolic(self) -> bool:
        return has_symbols(self.schedule.rounds, self.schedule.floor)

    def program(self, c: Tape, system: Wire, work: Wire) -> None:
        sizes, plain = self.registers, self.schedule.floor is None
        phases = None if plain or c.counting else self.schedule.phases()
        c.do(self.attempt, system, work)
        for j in c.range(self.schedule.rounds):
            success, start = phases[j] if phases else (None, None)
            c.do(PhaseOnZero(sizes["work"], plain, success), work)
            with c.temporarily(c.do, self.attempt.adjoint(), system, work):
                c.do(PhaseOnZero(sizes["system"] + sizes["work"], plain, start), system, work)


@frozen(cache_hash=True)
class Flag(Routine):
    """Flips `flag` if `work` is 0."""

    size: Size

    component = "amplification"

    @property
    def registers(self) -> dict[str, Size]:
        return {"work": self.size, "flag": 1}

    def program(self, c: Tape, work: Wire, flag: Wire) -> None:
        with c.temporarily(c.is_zero, work, self.size) as zero:
            c.x(flag, when=zero)
