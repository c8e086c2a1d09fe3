"""Evolution in time: exp(-A t) as a block encoding, and the attempts that give u(T)."""

import functools
import math
from typing import Any, cast

from attrs import field, frozen

from duhamel.bloqs._framework.arguments import Real, has_symbols, keep, positive, real
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.definite import square_root
from duhamel.bloqs.algorithms.oracles import as_encoding
from duhamel.bloqs.algorithms.parts import ModeGenerator, SourceGenerator
from duhamel.bloqs.algorithms.simulation import HamiltonianSimulation
from duhamel.bloqs.primitives.bits import Bits
from duhamel.bloqs.primitives.fourier import CentredQFT
from duhamel.bloqs.primitives.states import LazyTable, PrepareState
from duhamel.model.attempts.transport import RootTransport, Transport
from duhamel.model.evolution.kernels import Kernel, TunedKernel
from duhamel.model.formulas.time import tuned_kernel_formula
from duhamel.model.planners.time import BEST_WIDTH

#: The range of `precision` over which tests hold the kernel, and its formulas, to their bounds.
PRECISION_RANGE = (1e-30, 0.1)
#: The simulation's share of it, which covers the factor lambda.
_SIMULATION_PARTS = 64


@frozen(cache_hash=True)
class KernelState(Routine):
    """Takes |0> to a kernel's "source" or "recovery" state: a table, and any Fourier transform."""

    kernel: Kernel
    name: str
    bits: Bits = None

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": self.kernel.selects + self.kernel.qubits}

    def program(self, c: Tape, target: Wire) -> None:
        kernel = self.kernel
        size, real = kernel.selects + kernel.table_bits, kernel.real or self.name == "recovery"
        _, low = c.split(target, kernel.qubits - kernel.table_bits, size)
        c.do(PrepareState(size, LazyTable(kernel, self.name), real, self.bits), low)
        if kernel.nodal:
            c.do(CentredQFT(kernel.qubits).adjoint(), target)

    def __str__(self) -> str:
        return self.name.capitalize()


@frozen(cache_hash=True)
class DissipativeEvolution(Encoding):
    """A block encoding of exp(-A t), for an A whose Hermitian part is positive semidefinite.

    It is Schrödingerization with the kernel of the `tuned` solver. Its `alpha` is that kernel's
    lambda, from 1.5 to 2.7. The Hermitian part is not checked, and a wrong one gives a wrong block.

    Args:
        encoding: A block encoding of A, from this package or from Qualtran.
        t: The time, a positive number or a symbol.
        precision: The most that the kernel and the cut series may change exp(-A t), in norm. It may
            be a symbol. `epsilon` adds the errors of the phases and of the encoding.

    Registers:
        system: The qubits that A acts on.
        ancilla: The modes of q, and the ancillas of the simulation. The block is where all are 0.

    Cost:
        About 2 (R + 1) alpha t uses of the encoding, or R alpha t if it is self-inverse, where R is
        near 0.63 log(1 / precision) and alpha is the encoding's.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems", Lemma 4.1.
        The kernel is derived in docs/derivations/evolution.md, after Apel and Berntson,
        arXiv:2610.03669.
    """

    encoding: Encoding = field(converter=as_encoding)
    t: Real = field(kw_only=True)
    precision: Real = field(kw_only=True)

    def __attrs_post_init__(self) -> None:
        keep(self, t=positive("t", self.t))
        keep(self, precision=real("precision", self.precision, *PRECISION_RANGE))

    @functools.cached_property
    def kernel(self) -> Kernel:
        reach = self.t * self.encoding.hermitian_parts.dissipation
        error = self.precision * (_SIMULATION_PARTS - 3) / _SIMULATION_PARTS
        if has_symbols(reach, error):
            return tuned_kernel_formula(error, reach)
        return TunedKernel.of(float(error), BEST_WIDTH * math.log(1 / error), float(reach))

    @functools.cached_property
    def simulation(self) -> HamiltonianSimulation:
        generator = ModeGenerator(self.encoding, self.kernel.qubits, self.kernel.radius)
        precision = self.precision / _SIMULATION_PARTS
        return HamiltonianSimulation(generator, t=-self.t, precision=precision)

    @property
    def alpha(self) -> Any:
        return self.kernel.norm() * self.simulation.alpha

    @property
    def dropped(self) -> Any:
        inherited = (self.kernel.radius + 1) * self.t * self.encoding.dropped
        own = self.precision * (_SIMULATION_PARTS - 3) / _SIMULATION_PARTS
        return own + self.kernel.norm() * (self.simulation.dropped + inherited)

    @property
    def system_bitsize(self) -> Size:
        return self.encoding.system_bitsize

    @property
    def ancilla_bitsize(self) -> Size:
        return self.kernel.qubits + self.simulation.ancilla_bitsize

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        modes, rest = c.split(ancilla, self.kernel.qubits, self.simulation.ancilla_bitsize)
        c.do(KernelState(self.kernel, "source"), modes)
        c.do(self.simulation, modes, system, rest)
        c.do(KernelState(self.kernel, "recovery").adjoint(), modes)

    def __str__(self) -> str:
        return "exp(-At)"


@frozen(cache_hash=True)
class TransportAttempt(Routine):
    """From all zeros, leaves a multiple of u(T) in `system`, on the branch where all else is 0.

    The qubit `source` is 1 on b. If there is u(0) too, it is also the first qubit of O_b.
    """

    plan: Transport
    matrix: Encoding
    rhs: Routine
    bits: Bits = None

    @property
    def generator(self) -> Encoding:
        plan, span = self.plan, self.plan.horizon.span
        modes = ModeGenerator(self.matrix, plan.kernel.qubits, plan.kernel.radius)
        if not plan.coupling:
            return modes
        return SourceGenerator(modes, plan.coupling / span.time, span.shift)

    @property
    def time(self) -> Any:
        """For how long the generator is simulated."""
        time = self.plan.horizon.span.time
        return time if self.plan.coupling else -time

    @functools.cached_property
    def simulation(self) -> HamiltonianSimulation:
        plan = self.plan
        return HamiltonianSimulation(
            self.generator, t=self.time, doubled=plan.doubled, order=plan.order, scale=plan.scale
        )

    @property
    def registers(self) -> dict[str, Size]:
        plan, n, augmented = self.plan, self.matrix.system_bitsize, int(bool(self.plan.coupling))
        return {
            "system": n,
            "source": augmented or plan.kernel.selects,
            "modes": plan.kernel.qubits,
            "half": self.generator.system_bitsize - plan.kernel.qubits - augmented - n,
            "ancilla": self.simulation.ancilla_bitsize,
        }

    def program(self, c: Tape, *wires: Wire) -> None:
        system, source, modes, half, ancilla = wires
        plan, kernel, selects = self.plan, self.plan.kernel, self.plan.horizon.span.selects
        table = c.join(source[: kernel.selects], modes)
        if kernel.qubits != 0:
            c.do(KernelState(kernel, "source", self.bits), table)
        if plan.coupling and selects:
            c.rotate("y", 2 * math.atan2(*reversed(plan.start)), source)
        elif plan.coupling:
            c.x(source)
        c.do(self.rhs, source[:selects], system)
        c.do(self.simulation, modes, source if plan.coupling else (), half, system, ancilla)
        if kernel.qubits != 0:
            c.do(KernelState(kernel, "recovery", self.bits).adjoint(), table)


@frozen(cache_hash=True)
class RootTransportAttempt(TransportAttempt):
    """The same on the square root of a semidefinite A, whose ancillas make up `half`."""

    time = 1

    @property
    def generator(self) -> Encoding:
        root = square_root(self.matrix, cast(RootTransport, self.plan).floor)
        return ModeGenerator(root, self.plan.kernel.qubits, self.plan.kernel.radius)


@frozen(cache_hash=True)
class PrepareEither(Routine):
    """Takes |0>|0> to |0> and the state of `first`, and |1>|0> to |1> and that of `second`."""

    first: Routine
    second: Routine

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": 1 + self.first.registers["target"]}

    def program(self, c: Tape, target: Wire) -> None:
        c.do(self.second, target[1:], when=target[0])
        with c.flipped(target[0]):
            c.do(self.first, target[1:], when=target[0])


@frozen(cache_hash=True)
class Weighted(Routine):
    """An attempt, and then an encoding of a diagonal on its `system`."""

    attempt: Routine
    diagonal: Encoding

    @property
    def registers(self) -> dict[str, Size]:
        return {**self.attempt.registers, "weight": self.diagonal.ancilla_bitsize}

    def program(self, c: Tape, *wires: Wire) -> None:
        c.do(self.attempt, *wires[:-1])
        c.do(self.diagonal, wires[0], wires[-1])
