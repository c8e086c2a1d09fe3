"""The complete solver, and its assembly from a plan and two oracles."""

import functools

from attrs import field, frozen

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification, Flag
from duhamel.bloqs.algorithms.definite import EdgeAttempt, RootSchrodingerization
from duhamel.bloqs.algorithms.oracles import Oracles
from duhamel.bloqs.algorithms.qsvt import GuessAttempt, InversionAttempt, Transformation
from duhamel.bloqs.algorithms.schrodinger import Schrodingerization
from duhamel.bloqs.algorithms.transport import RootTransportAttempt, TransportAttempt, Weighted
from duhamel.bloqs.primitives.states import PrepareGradient
from duhamel.model.attempts.evolution import Evolution, RootEvolution
from duhamel.model.attempts.inversion import EdgeInversion, Inversion
from duhamel.model.attempts.reflection import Reflection
from duhamel.model.attempts.transport import EdgeDecay, RootTransport, Transport
from duhamel.model.errors import DuhamelError
from duhamel.model.formulas.closed_form import SymbolicPlan
from duhamel.model.planning.plan import Plan


@frozen(cache_hash=True)
class Solver(Routine):
    """The whole circuit. From all zeros, `system` holds the solution state if every flag is 1.

    This is the `bloq` of an estimate. It prepares any phase gradient that its parts need.

    Args:
        amplified: The amplified attempt.
        closing: A last step on `system`. By default it is the one that the attempt asks for, which
            is O_b after a preconditioned `Schrodingerization`.
        filter: A routine on `system` and `work` that removes what is left of the error.

    Registers:
        system: The qubits of the solution.
        work: The other registers of the attempt, end to end. They are 0 on success.
        flags: One qubit that tells whether the attempt succeeded, and one more for any filter. A
            machine measures the first, and starts again at once if it is 0.

    Cost:
        That of its parts, and one Toffoli for nearly every qubit of `work` to set each flag.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        Theorems 4.1 and 4.2.
    """

    amplified: AmplitudeAmplification
    closing: Routine | None = field()
    filter: Routine | None = None

    outcomes = "A run succeeds if every qubit named flags reads 1. The system qubits then hold x."
    gradient_bits = 0

    @closing.default
    def _closing_of_the_attempt(self) -> Routine | None:
        return getattr(getattr(self.amplified, "attempt", None), "closing", None)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.amplified, AmplitudeAmplification):
            raise DuhamelError(
                f"A Solver takes an AmplitudeAmplification, not a {type(self.amplified).__name__}. "
                "For a single attempt, pass AmplitudeAmplification(attempt, rounds=0)."
            )
        if not isinstance(self.closing, Routine | None) or not isinstance(
            self.filter, Routine | None
        ):
            raise DuhamelError(
                "The closing step and the filter of a Solver must be Duhamel's own bloqs. "
                "Wrap a preparation of b in RhsOracle."
            )

    @property
    def registers(self) -> dict[str, Size]:
        return {**self.amplified.registers, "flags": 1 if self.filter is None else 2}

    @functools.cached_property
    def angle_bits(self) -> Size:
        """The precision of the table angles, or 0 if there are none."""
        return self.amplified.gradient_bits

    def program(self, c: Tape, system: Wire, work: Wire, flags: Wire) -> None:
        gradient: Wire = ()
        with c.always() as prepared:
            if self.angle_bits != 0:
                gradient = c.allocate(self.angle_bits)
                c.do(PrepareGradient(self.angle_bits), gradient)

        def run(part: Routine, *wires: Qubit | Wire) -> None:
            c.do(part, *wires, gradient if part.gradient_bits != 0 else ())

        run(self.amplified, system, work)
        if self.closing is not None:
            run(self.closing, system)
        run(Flag(self.registers["work"]), work, flags[0])
        if self.filter is not None:
            size = self.filter.registers["work"]
            run(self.filter, system, work[:size])
            run(Flag(size), work[:size], flags[1])
        c.undo(prepared)


@functools.singledispatch
def attempt_circuit(attempt: object, matrix: Encoding, rhs: Routine) -> Routine:
    """The circuit of a planned attempt. Each kind adds itself by `attempt_circuit.register`."""
    raise NotImplementedError(
        f"{type(attempt).__name__} has no circuit. Register one with attempt_circuit.register."
    )


attempt_circuit.register(Evolution, Schrodingerization)
attempt_circuit.register(RootEvolution, RootSchrodingerization)
attempt_circuit.register(Inversion, InversionAttempt)
attempt_circuit.register(EdgeInversion, EdgeAttempt)
attempt_circuit.register(EdgeDecay, EdgeAttempt)
attempt_circuit.register(Transport, TransportAttempt)
attempt_circuit.register(RootTransport, RootTransportAttempt)


@attempt_circuit.register
def _reflection(attempt: Reflection, matrix: Encoding, rhs: Routine) -> Routine:
    return GuessAttempt(attempt, attempt.guess, matrix, rhs)


def assemble_solver(plan: Plan | SymbolicPlan, oracles: Oracles) -> Solver:
    """The solver with exact table angles. Sizes and parameters may be symbolic."""
    matrix, rhs = oracles.queried
    attempt = attempt_circuit(plan.attempt, matrix, rhs)
    if oracles.weights is not None:
        attempt = Weighted(attempt, oracles.weights)
    kernel_filter = None if plan.filter is None else Transformation(matrix, plan.filter, rhs)
    return Solver(AmplitudeAmplification(attempt, plan.schedule), filter=kernel_filter)
