"""The Hamiltonians that an evolution in time simulates, for A = L + iH."""

import math
from typing import Any

from attrs import frozen
from qualtran.bloqs.basic_gates import SGate
from qualtran.symbolics import smax

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding, LikeInner
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.algorithms.generator import Ramp, write_augmented
from duhamel.bloqs.algorithms.preconditioner import Dilation, as_self_inverse
from duhamel.bloqs.primitives.share import write_share
from duhamel.model.evolution.horizon import HermitianParts
from duhamel.model.maths.profile import Frequencies


def _write_choice(c: Tape, dissipation: Any, oscillation: Any, is_h: Wire) -> None:
    """Make a fresh qubit 0 and 1 in proportion to these."""
    if dissipation == 0:
        c.x(is_h)
    else:
        write_share(c, oscillation / (dissipation + oscillation), is_h)


@frozen(cache_hash=True)
class Parts(Encoding):
    """A from self-inverse oracles for L and for H, each of which counts its own queries.

    `dissipative` is None where L is 0. The first ancilla chooses between the two.
    """

    dissipative: Encoding | None
    oscillating: Encoding

    hermitian_block = False

    @property
    def hermitian_parts(self) -> HermitianParts:
        dissipation = 0 if self.dissipative is None else self.dissipative.alpha
        return HermitianParts(dissipation, self.oscillating.alpha, len(self._oracles))

    @property
    def alpha(self) -> Any:
        return sum(oracle.alpha for oracle in self._oracles)

    @property
    def system_bitsize(self) -> Size:
        return self.oscillating.system_bitsize

    @property
    def ancilla_bitsize(self) -> Size:
        return 1 + smax(*(oracle.ancilla_bitsize for oracle in self._oracles))

    @property
    def title(self) -> str:
        titles = (f"{name}: {each.title}" for name, each in zip("HL", self._oracles, strict=False))
        return "; ".join(reversed([*titles]))

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.always() as weights:
            _write_choice(c, *self.hermitian_parts[:2], ancilla[:1])
        c.s(ancilla[0])
        self.write_either(c, ancilla[0], system, ancilla[1:])
        c.undo(weights)

    def write_either(self, c: Tape, is_h: Qubit, system: Wire, ancilla: Wire) -> None:
        """The oracle of H where `is_h` is 1, and that of L where it is 0."""
        c.do(self.oscillating, system, ancilla[: self.oscillating.ancilla_bitsize], when=is_h)
        if self.dissipative is not None:
            own = ancilla[: self.dissipative.ancilla_bitsize]
            with c.flipped(is_h):
                c.do(self.dissipative, system, own, when=is_h)

    @property
    def _oracles(self) -> list[Encoding]:
        return [each for each in (self.oscillating, self.dissipative) if each is not None]


@frozen(cache_hash=True)
class ModeGenerator(Encoding):
    """nu L - H, where nu is the frequency, up to `radius`, that the first `qubits` qubits hold.

    It is self-inverse. From one oracle for A, a use takes that oracle and its inverse: the
    `Dilation` has the block L in the state |+>, and -H in the state |+i>.
    """

    operator: Encoding
    qubits: Size
    radius: Any

    self_inverse = True
    component = "sum of L and H"

    @property
    def alpha(self) -> Any:
        dissipation, oscillation, _ = self.operator.hermitian_parts
        return self.radius * dissipation + oscillation

    @property
    def system_bitsize(self) -> Size:
        return self.qubits + self.operator.system_bitsize

    @property
    def ancilla_bitsize(self) -> Size:
        return self._own_ancillas + self.qubits

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        operator, (dissipation, oscillation, _) = self.operator, self.operator.hermitian_parts
        modes, data = c.split(system, self.qubits, operator.system_bitsize)
        own, ramp = c.split(ancilla, self._own_ancillas, self.qubits)
        if oscillation == 0:
            c.do(Ramp(self.qubits), modes, ramp)
            c.do(as_self_inverse(operator, "An evolution"), data, own)
            return
        is_h = own[0]
        with c.always() as weights:
            _write_choice(c, self.radius * dissipation, oscillation, own[:1])
        if dissipation != 0:
            with c.flipped(is_h):
                c.do(Ramp(self.qubits), modes, ramp, when=is_h)
        if isinstance(operator, Parts):
            c.z(is_h)
            operator.write_either(c, is_h, data, own[1:])
        else:
            with c.always() as basis:
                c.h(own[1])
                c.do(SGate(), own[1], when=is_h)
            c.do(Dilation(operator), own[1], data, own[2:])
            c.undo(basis)
        c.undo(weights)

    @property
    def _own_ancillas(self) -> Size:
        operator = self.operator
        if operator.hermitian_parts.oscillation == 0:
            return as_self_inverse(operator, "An evolution").ancilla_bitsize
        return operator.ancilla_bitsize + (0 if isinstance(operator, Parts) else 2)


@frozen(cache_hash=True)
class SourceGenerator(LikeInner):
    """Minus the `ModeGenerator` of the paper's augmented matrix [[A, -g], [0, 0]], g = `coupling`.

    That matrix gets the least shift that makes it dissipative, given that `inner` encodes A plus
    `shift`. The system is the modes, the qubit that is 1 on the source, and that of A.
    """

    inner: ModeGenerator
    coupling: Any
    shift: float

    added_system = 1
    added_ancillas = 2
    component = "sum of K, J and C"

    @property
    def frequencies(self) -> Frequencies:
        stretch = math.hypot(1, self.shift / self.coupling) if self.shift else 1
        return Frequencies(self.inner.alpha, self.inner.radius * stretch, self.coupling)

    @property
    def alpha(self) -> Any:
        return self.frequencies.tau

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        size, rest = self.inner.qubits, self.inner.ancilla_bitsize - self.inner.qubits
        modes, source, data = c.split(system, size, 1, self.inner.operator.system_bitsize)
        choice, own, ramp = c.split(ancilla, 2, rest, size)
        write_augmented(
            c,
            self.frequencies,
            (choice, source, own[:1]),
            lambda k_term: c.do(self.inner, modes, data, own, ramp, when=k_term),
            lambda j_term: c.do(Ramp(size), modes, ramp, when=j_term),
            -math.atan2(self.coupling, self.shift) if self.shift else None,
        )
