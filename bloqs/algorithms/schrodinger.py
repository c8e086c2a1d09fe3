"""One attempt of the Schrödingerization solvers."""

import functools
from typing import ClassVar

from attrs import field, frozen

from duhamel.bloqs._framework.arguments import check_same_size
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import OnRegisters, Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.generator import AugmentedGenerator
from duhamel.bloqs.algorithms.mixture import Mixture
from duhamel.bloqs.algorithms.oracles import as_encoding, as_preparation
from duhamel.bloqs.algorithms.parameters import PaperParameters
from duhamel.bloqs.algorithms.preconditioner import Dilation, FramedDilation
from duhamel.bloqs.algorithms.profile_states import RecoveryState, SourceState, checked_bits
from duhamel.bloqs.algorithms.simulation import HamiltonianSimulation
from duhamel.bloqs.primitives.bits import Bits
from duhamel.model.attempts.attempt import Attempt
from duhamel.model.attempts.evolution import Evolution
from duhamel.model.errors import DuhamelError

#: The attempt's registers as the simulation takes them: first its system, then its ancilla.
_SIMULATED = ("q", "p", "source", "half", "system", "signal", "ancilla")


def _evolution(parameters: PaperParameters | Evolution) -> Evolution:
    if isinstance(parameters, PaperParameters):
        return parameters.evolution
    if not isinstance(parameters, Attempt):
        raise DuhamelError(f"Expected PaperParameters first, not a {type(parameters).__name__}.")
    return parameters


@frozen(cache_hash=True)
class Schrodingerization(Routine):
    """One attempt to solve A x = b: prepare the source, simulate H once, and project.

    From all zeros, `system` holds a multiple of x on the branch where every other register is 0.
    With preconditioning it holds O_b† times that, because the O_b that ends one step of the walk
    would cancel the O_b† that starts the next. `Solver` applies the missing O_b, which is
    `closing`, once at its end.

    Args:
        plan: The `PaperParameters` that were chosen for this very `matrix`.
        matrix: A block encoding of A, from this package or from Qualtran.
        rhs: A bloq that takes |0> to |b>.
        bits: The precision of the tables of angles. By default the rotations are exact, and the
            bloq needs no phase gradient.

    Registers:
        system: The qubits of b and of x.
        signal: The qubit that signal processing rotates.
        q: The Fourier modes of the variable that makes the equation unitary.
        p: The Fourier modes of the convection variable.
        source: The qubit that is 1 on the source and 0 on the solution.
        half: The qubit of the dilation. It is absent if U_A is self-inverse and there is no S.
        ancilla: The ancillas of the encoding of H.

    Cost:
        `degree` + 2 steps of the walk. Each makes one query to A, or two if U_A is not
        self-inverse. With preconditioning each also makes two to b; without it there is one in all.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        the proofs of Theorems 4.1 and 4.2.
    """

    plan: Evolution = field(converter=_evolution)
    matrix: Encoding = field(converter=as_encoding)
    rhs: Routine = field(converter=as_preparation)
    bits: Bits = field(default=None, converter=checked_bits)

    # A subclass may override `operator`. Any qubits that its system has beyond those of A come
    # first, and make up `half`. The first of them tells the halves of a dilation apart: b enters
    # in half 0, and the answer is read from `answer_half` with the others at 0.
    answer_half: ClassVar[int] = 1

    def __attrs_post_init__(self) -> None:
        check_same_size(self.matrix.system_bitsize, self.rhs.registers["target"])

    @property
    def operator(self) -> Encoding:
        """The Hermitian matrix that H is built on, before any preconditioning."""
        if self.plan.s is not None:
            return FramedDilation(self.matrix, self.rhs)
        plain = self.matrix.self_inverse and not self.plan.dilated
        return self.matrix if plain else Dilation(self.matrix)

    @functools.cached_property
    def generator(self) -> Encoding:
        """H, in units that make the evolution time 1.

        The mixture of a `PreconditionedDilation` leaves J and C alone, so it is taken of all of H.
        """
        profile, operator = self.plan.profile, self.operator
        scalars = profile.frequencies
        terms = AugmentedGenerator(
            operator,
            n_p=profile.n_p,
            n_q=profile.n_q,
            mu_max=scalars.p_max / operator.alpha,
            nu_max=scalars.nu_max,
            time=1 / scalars.coupling,
        )
        s = self.plan.s
        return terms if s is None else Mixture(terms, operator.system_bitsize, s)

    @functools.cached_property
    def simulation(self) -> HamiltonianSimulation:
        plan = self.plan
        return HamiltonianSimulation(
            self.generator, t=1, doubled=plan.doubled, order=plan.order, scale=plan.scale
        )

    @property
    def closing(self) -> Routine | None:
        """What must follow on `system` to give x: O_b with preconditioning, and else nothing."""
        return None if self.plan.s is None else self.rhs

    @property
    def registers(self) -> dict[str, Size]:
        generator, n = self.generator, self.matrix.system_bitsize
        return {
            "system": n,
            "signal": self.simulation.ancilla_bitsize - generator.ancilla_bitsize,
            "q": self.plan.profile.n_q,
            "p": self.plan.profile.n_p,
            "source": 1,
            "half": self.operator.system_bitsize - n,
            "ancilla": generator.ancilla_bitsize,
        }

    def program(self, c: Tape, *wires: Wire) -> None:
        sizes, profile = self.registers, self.plan.profile
        system, _, q, p, source, half, _ = wires
        c.do(SourceState(profile, self.bits), q, p, source)
        if self.plan.s is None:
            c.do(self.rhs, system)
        c.do(OnRegisters(self.simulation, tuple(sizes.items()), _SIMULATED), *wires)
        c.do(RecoveryState(profile, self.bits).adjoint(), q, p)
        if sizes["half"] != 0 and self.answer_half:
            c.x(half[0])
