"""Circuits that encode a property of x in the amplitude of `marked` being all zeros."""

import cmath
import math
from typing import Any

from attrs import frozen

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification, Flag
from duhamel.bloqs.algorithms.solver import Solver


@frozen(cache_hash=True)
class Solution(Routine):
    """A solver without its flags: `system` holds the solution where `work` is 0."""

    amplified: AmplitudeAmplification
    closing: Routine | None = None
    filter: Routine | None = None

    @classmethod
    def of(cls, solver: Solver) -> "Solution":
        return cls(solver.amplified, solver.closing, solver.filter)

    @property
    def registers(self) -> dict[str, Size]:
        sizes = self.amplified.registers
        return {"system": sizes["system"], "work": sizes["work"] + int(self.filter is not None)}

    def program(self, c: Tape, system: Wire, work: Wire) -> None:
        size = self.amplified.registers["work"]
        own, failed = c.split(work, size, int(self.filter is not None))
        c.do(self.amplified, system, own)
        if self.closing is not None:
            c.do(self.closing, system)
        if self.filter is not None:
            c.do(Flag(size), own, failed)
            c.x(failed)
            c.do(self.filter, system, own[: self.filter.registers["work"]])


@frozen(cache_hash=True)
class Damped(Routine):
    """An attempt with its amplitude times `factor`, by one more qubit of `work`."""

    attempt: AmplitudeAmplification
    factor: Any

    component = "amplification"

    @property
    def registers(self) -> dict[str, Size]:
        sizes = self.attempt.registers
        return {"system": sizes["system"], "work": sizes["work"] + 1}

    def program(self, c: Tape, system: Wire, work: Wire) -> None:
        c.do(self.attempt, system, work[:-1])
        c.rotate("y", c.data(lambda: 2 * math.acos(self.factor)), work[-1])


@frozen
class BranchPhase:
    """The phase that turns an amplified branch into a positive multiple of x, or of -i x.

    It is computed only when called, since that may need the attempt's tables to be built.
    """

    attempt: Any
    rounds: int
    imaginary: bool

    def __call__(self) -> float:
        sign = (-1) ** self.rounds * (-1j if self.imaginary else 1)
        return cmath.phase(self.attempt.restoration(1.0) * sign)


@frozen(cache_hash=True)
class SuccessTest(Routine):
    """The attempt with `work` as `marked`, so the marked amplitude is that of its success."""

    attempt: AmplitudeAmplification

    @property
    def registers(self) -> dict[str, Size]:
        sizes = self.attempt.registers
        return {"marked": sizes["work"], "rest": sizes["system"]}

    def program(self, c: Tape, marked: Wire, rest: Wire) -> None:
        c.do(self.attempt, rest, marked)


@frozen(cache_hash=True)
class OverlapTest(Routine):
    """Measures the overlap z of the solution's branch with the state that `reference` prepares.

    With an `offset`, the amplitude is |offset + z| / (offset + 1). With none this is a Hadamard
    test, and the amplitude's square is (1 + Re z) / 2.
    """

    solution: Solution
    reference: Routine
    phase: BranchPhase | None
    offset: Any

    component = "read-out"

    @property
    def registers(self) -> dict[str, Size]:
        others = sum(self.solution.registers.values())
        if self.offset is None:
            return {"marked": 1, "rest": others}
        return {"marked": 1 + others, "rest": 0}

    def program(self, c: Tape, marked: Wire, rest: Wire) -> None:
        branch, system, work = c.split(c.join(marked, rest), 1, *self.solution.registers.values())
        with c.always() as split:
            if self.offset is None:
                c.h(branch)
            else:
                c.rotate("y", c.data(lambda: 2 * math.atan2(1, math.sqrt(self.offset))), branch)
        c.do(self.solution, system, work, when=branch)
        c.do(self.reference.adjoint(), system, when=branch)
        c.rotate("phase", c.data(self.phase), branch)  # type: ignore[arg-type]
        c.undo(split)


@frozen(cache_hash=True)
class ObservableTest(Routine):
    """The solver, then a Hadamard test of `observable`. `marked` is 0 with chance p (1 ± m) / 2.

    p is the chance of success, m the mean of the encoded block, and `minus` selects the sign. An
    encoding on fewer qubits than the system acts on the least significant ones.
    """

    solution: Solution
    observable: Encoding
    minus: bool

    component = "read-out"

    @property
    def registers(self) -> dict[str, Size]:
        sizes = self.solution.registers
        rest = sizes["system"] + self.observable.ancilla_bitsize
        return {"marked": 1 + sizes["work"], "rest": rest}

    def program(self, c: Tape, marked: Wire, rest: Wire) -> None:
        sizes = self.solution.registers
        branch, work = c.split(marked, 1, sizes["work"])
        system, ancilla = c.split(rest, sizes["system"], self.observable.ancilla_bitsize)
        c.do(self.solution, system, work)
        own = self.observable.system_bitsize
        _, observed = c.split(system, sizes["system"] - own, own)
        with c.temporarily(c.h, branch):
            c.do(self.observable, observed, ancilla, when=branch)
            if self.minus:
                c.z(branch)


@frozen(cache_hash=True)
class Interference(Routine):
    """Where `work` is 0, prepares (|0> (r + y) + |1> (r - y)) / 2 on `sign` and `system`.

    r is the state of `reference`, and y the solution's branch times exp(i `phase`). All qubits are
    then measured, with no amplitude estimation.
    """

    solution: Solution
    reference: Routine
    phase: BranchPhase | None

    component = "read-out"
    outcomes = (
        "Where the work qubits read 0, the system qubits give an index of x, and the sign qubit "
        "reads 0 to count for it and 1 to count against it."
    )

    @property
    def registers(self) -> dict[str, Size]:
        return {"sign": 1, **self.solution.registers}

    def program(self, c: Tape, sign: Wire, system: Wire, work: Wire) -> None:
        with c.temporarily(c.h, sign):
            with c.flipped(sign):
                c.do(self.reference, system, when=sign)
            c.do(self.solution, system, work, when=sign)
            c.rotate("phase", c.data(self.phase), sign)  # type: ignore[arg-type]
