"""The singular value transformation, and the filter and rival solvers that are built on it."""

import functools
import math
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.linalg import hadamard

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding, Wrapper
from duhamel.bloqs._framework.routine import OnTarget, Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.preconditioner import Preconditioned
from duhamel.model.attempts.inversion import Inversion
from duhamel.model.attempts.reflection import Projection, Reflection
from duhamel.model.maths.chebyshev import chebyshev_coefficients
from duhamel.model.phases.accuracy import check_degree
from duhamel.model.phases.qsvt import qsvt_phases

Polynomial = Inversion | Projection | Reflection


@frozen(cache_hash=True)
class ProjectorPhase(Routine):
    """exp(i angle Z ⊗ (2 |0><0| - I)) on signal and ancilla, where any `parity` picks the angle.

    It takes `size - 1` Toffolis, and a rotation for each value of the `choices` qubits of `parity`.
    """

    size: Size
    angles: tuple[float, ...] | None = None
    choices: int = 0

    component = "reflections and QSP"

    @property
    def registers(self) -> dict[str, Size]:
        return {"parity": self.choices, "signal": 1, "ancilla": self.size}

    def program(self, c: Tape, parity: Wire, signal: Wire, ancilla: Wire) -> None:
        count = 2**self.choices
        angles = c.data(lambda: hadamard(count) @ np.array(self.angles) * 2 / count)
        with c.always() as test:
            c.x(signal, when=c.is_zero(ancilla, self.size))
        for mask in range(count):
            with c.always() as choice:
                for i in range(self.choices):
                    if mask >> i & 1:
                        c.x(signal, when=parity[-1 - i])
            c.rotate("z", angles[mask], signal)
            c.undo(choice)
        c.undo(test)


@frozen(cache_hash=True)
class LeftPhase(Routine):
    """A `ProjectorPhase` between S_0 and its inverse, where S_0 scales |0> on `system` by s.

    The two share one test of `system` for zero. At s = 0 that test joins the test of the ancilla,
    and S_0 needs no qubit. Otherwise its qubit is the first of `ancilla`, and each S_0 is one
    rotation: a controlled phase in place of a controlled rotation, since what they differ by
    cancels between the two.
    """

    system_size: Size
    size: Size
    s: Any
    angles: tuple[float] | None = None

    component = "preconditioner"

    @property
    def registers(self) -> dict[str, Size]:
        return {"signal": 1, "system": self.system_size, "ancilla": self.size}

    def program(self, c: Tape, signal: Wire, system: Wire, ancilla: Wire) -> None:
        with c.always() as scaling:
            along_b = c.is_zero(system, self.system_size)
            if self.s != 0:
                c.s(ancilla[0], inverse=True)
                c.h(ancilla[0])
                turn = c.data(lambda: 2 * math.acos(self.s))
                c.rotate("phase", turn, ancilla[0], when=along_b)
                c.h(ancilla[0])
        if self.s == 0:
            c.do(ProjectorPhase(self.size + 1, self.angles), signal, along_b, ancilla)
        else:
            c.do(ProjectorPhase(self.size, self.angles), signal, ancilla)
        c.undo(scaling)


@frozen(cache_hash=True)
class Transformation(Routine):
    """A real polynomial of the singular values, on the branch where `work` stays 0.

    It makes one query for each unit of degree. An even polynomial acts on the right singular
    vectors. The odd `Inversion` takes left singular vectors to right ones, as the inverse does.

    Args:
        operator: The encoding of A.
        polynomial: The function of the singular values.
        rhs: If this is given, the matrix is O_b† S A, where S scales |b> by `s`.
        s: That factor. At 0, S projects |b> out, and the kernel of S A is the solution.
        entered: Whether the input has been through the first U_A and O_b† already. It is for an
            even polynomial, and a state on which their effect is known.
    """

    operator: Encoding
    polynomial: Polynomial
    rhs: Routine | None = None
    s: Any = 0
    entered: bool = False

    @property
    def registers(self) -> dict[str, Size]:
        return {"system": self.operator.system_bitsize, "work": 1 + self._ancillas}

    @property
    def _ancillas(self) -> Size:
        return self.operator.ancilla_bitsize + int(self.s != 0)

    def program(self, c: Tape, system: Wire, work: Wire) -> None:
        signal, ancilla, odd = work[0], work[1:], self.polynomial.odd
        operator, rhs, inner = self.operator, self.rhs, ancilla[int(self.s != 0) :]
        phases = c.data(lambda: phases_of(self.polynomial))

        def phase(j: int, *, left: bool = False) -> None:
            angles = None if c.counting else (float(phases[j]),)
            if left and rhs is not None:
                turn = LeftPhase(operator.system_bitsize, self._ancillas, self.s, angles)
                c.do(turn, signal, system, ancilla)
            else:
                c.do(ProjectorPhase(self._ancillas, angles), signal, ancilla)

        with c.always() as real_part:
            c.h(signal)
        if odd:
            phase(0)
            whole = operator if rhs is None else Preconditioned(operator, rhs, self.s, True)
            c.do(whole.adjoint(), system, ancilla)
        elif self.entered and rhs is not None:
            phase(0)
            phase(1, left=True)
            c.do(rhs, system)
            c.do(operator.adjoint(), system, inner)
        first = odd + 2 * self.entered
        for j in c.range(self.polynomial.steps // 2 - int(self.entered)):
            phase(first + 2 * j)
            with c.always() as query:
                c.do(operator, system, inner)
                if rhs is not None:
                    c.do(rhs.adjoint(), system)
            phase(first + 2 * j + 1, left=True)
            c.undo(query)
        phase(-1)
        c.undo(real_part)


# A solver has at most three polynomials: its attempt, its filter and the probe of a search.
@functools.lru_cache(maxsize=8)
def phases_of(polynomial: Polynomial) -> NDArray:
    check_degree(polynomial.steps)
    return qsvt_phases(chebyshev_coefficients(polynomial, polynomial.steps))


@frozen(cache_hash=True)
class InversionAttempt(Routine):
    """From all zeros, the inversion polynomial of A, or of S A, applied to b."""

    plan: Inversion
    matrix: Encoding
    rhs: Routine

    @property
    def transformation(self) -> Transformation:
        if self.plan.s is None:
            return Transformation(self.matrix, self.plan)
        return Transformation(self.matrix, self.plan, self.rhs, self.plan.s)

    @property
    def registers(self) -> dict[str, Size]:
        return self.transformation.registers

    def program(self, c: Tape, system: Wire, work: Wire) -> None:
        if self.plan.s is None:
            c.do(self.rhs, system)
        c.do(self.transformation, system, work)


@frozen(cache_hash=True)
class EnlargedMatrix(Wrapper):
    """A on the first half of a space twice as large, and alpha I on the second."""

    operator: Encoding

    added_system = 1
    component = "preconditioner"

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.flipped(system[0]):
            c.do(self.operator, system[1:], ancilla, when=system[0])


@frozen(cache_hash=True)
class GuessState(OnTarget):
    """Prepares |0> + guess |1>, normalised."""

    guess: Any

    size = 1
    component = "preconditioner"

    def program(self, c: Tape, target: Wire) -> None:
        # Measured from |1>, the angle keeps its digits however large the guess is.
        c.rotate("y", c.data(lambda: 2 * math.atan(1 / self.guess)), target)
        c.x(target)


@frozen(cache_hash=True)
class EnlargedRhs(Routine):
    """Prepares (|0> + guess |1>) |b>, normalised, in one query and at most one rotation."""

    rhs: Routine
    guess: Any

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": self.rhs.registers["target"] + 1}

    def program(self, c: Tape, target: Wire) -> None:
        c.do(self.rhs, target[1:])
        if self.guess != 0:
            c.do(GuessState(self.guess), target[0])


@frozen(cache_hash=True)
class GuessAttempt(Routine):
    """A polynomial of the enlarged system, whose solution is (x, guess b), applied to |1>|b>.

    A `Reflection` moves the state into the first half, so there the extra qubit is in `work`.
    A `Projection` succeeds with a probability that compares the guess with the solution's norm,
    whatever the extra qubit holds, so there it is in `system`.

    The first U_A would leave |1>|b> alone, and the first O_b† would undo its preparation. So it
    takes one query fewer to each oracle than the degree.
    """

    polynomial: Reflection | Projection
    guess: Any
    matrix: Encoding
    rhs: Routine

    @property
    def transformation(self) -> Transformation:
        matrix, rhs = EnlargedMatrix(self.matrix), EnlargedRhs(self.rhs, self.guess)
        return Transformation(matrix, self.polynomial, rhs, entered=True)

    @property
    def registers(self) -> dict[str, Size]:
        sizes, moved = self.transformation.registers, int(self.polynomial.reflects)
        return {"system": sizes["system"] - moved, "work": sizes["work"] + moved}

    def program(self, c: Tape, system: Wire, work: Wire) -> None:
        if self.polynomial.reflects:
            system, work = c.join(work[0], system), work[1:]
        c.x(system[0])
        c.do(GuessState(self.guess).adjoint(), system[0])
        c.do(self.transformation, system, work)
