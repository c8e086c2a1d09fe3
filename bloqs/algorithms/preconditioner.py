"""The preconditioner S = I - (1 - s) |b><b|, the product S A, and Hermitian dilations.

S is O_b S_0 O_b†, where S_0 scales only |0>. A bloq that is `framed` leaves the outer O_b calls
out, since those of neighbouring steps would cancel: it works in the basis where |b> is |0>.
"""

import math

from attrs import field, frozen

from duhamel.bloqs._framework.arguments import Real, check_same_size, real
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding, Wrapper
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.mixture import Mixture
from duhamel.bloqs.algorithms.oracles import as_encoding, as_preparation
from duhamel.model.errors import DuhamelError


def _factor(s: Real) -> Real:
    return real("s", s, 0, 1)


@frozen(cache_hash=True)
class Preconditioner(Encoding):
    """A block encoding of S = I - (1 - s) |b><b|, with alpha = 1.

    S A x = S b has the same solution state as A x = b. With s near xi / kappa its solution norm
    is near kappa, so an attempt succeeds with a probability that does not fall with kappa.

    Args:
        rhs: A bloq that takes |0> to |b>, from this package or from Qualtran.
        s: The factor on |b>, from 0 to 1, or a symbol. At 0, S projects |b> out.
        framed: Whether to encode O_b† S O_b, which scales only |0> and needs no query.

    Registers:
        system: The qubits of |b>.
        ancilla: One qubit. The block is where it is 0.

    Cost:
        Two queries to b, n - 1 Toffolis for n qubits, and one controlled rotation unless s is 0.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems", Section 4.2.
        They take S from Low and Su, "Quantum linear system algorithm with optimal queries to
        initial state preparation", arXiv:2410.18178.
    """

    rhs: Routine = field(converter=as_preparation)
    s: Real = field(converter=_factor)
    framed: bool = False

    hermitian_block = True
    alpha = 1
    ancilla_bitsize = 1
    component = "preconditioner"

    @property
    def system_bitsize(self) -> Size:
        return self.rhs.registers["target"]

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.always() as test:
            if not self.framed:
                c.do(self.rhs.adjoint(), system)
            along_b = c.is_zero(system, self.system_bitsize)
        if self.s == 0:
            c.x(ancilla, when=along_b)
        else:
            c.rotate("y", c.data(lambda: 2 * math.acos(self.s)), ancilla, when=along_b)
        c.undo(test)

    def __str__(self) -> str:
        return "S_0" if self.framed else "S"


@frozen(cache_hash=True)
class Preconditioned(Wrapper):
    """A block encoding of the product S A, with the alpha of A.

    Args:
        operator: A block encoding of A, from this package or from Qualtran.
        rhs: A bloq that takes |0> to |b>.
        s: The factor of the `Preconditioner` S, from 0 to 1, or a symbol.
        framed: Whether to encode O_b† S A, which saves one query to b.

    Registers:
        system: The qubits that A acts on.
        ancilla: The qubit of S, then the ancillas of A. The block is where all are 0.

    Cost:
        One query to A and two to b.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        equation (4.4).
    """

    operator: Encoding = field(converter=as_encoding)
    rhs: Routine = field(converter=as_preparation)
    s: Real = field(converter=_factor)
    framed: bool = False

    added_ancillas = 1

    def __attrs_post_init__(self) -> None:
        check_same_size(self.operator.system_bitsize, self.rhs.registers["target"])

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(self.operator, system, ancilla[1:])
        if self.framed:
            c.do(self.rhs.adjoint(), system)
        c.do(Preconditioner(self.rhs, self.s, self.framed), system, ancilla[0])

    def __str__(self) -> str:
        return "(I - bb†)A" if self.s == 0 else "SA"


@frozen(cache_hash=True)
class Dilation(Wrapper):
    """A self-inverse block encoding of the Hermitian matrix |0><1| ⊗ A + |1><0| ⊗ A†.

    It has the alpha of A. Its inverse takes |0>|b> to |1> times the solution of A x = b.

    Args:
        operator: A block encoding of A, from this package or from Qualtran.

    Registers:
        system: The qubit that tells the two halves apart, then the qubits that A acts on.
        ancilla: The ancillas of A. The block is where all are 0.

    Cost:
        One query to A if its encoding is self-inverse, and two controlled queries if not.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        the proof of Theorem 4.1.
    """

    operator: Encoding = field(converter=as_encoding)

    added_system = 1
    self_inverse = True

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        half, rest = system[0], system[1:]
        if self.operator.self_inverse:
            c.x(half)
            c.do(self.operator, rest, ancilla)
            return
        with c.temporarily(c.do, self.operator, rest, ancilla, when=half):
            c.x(half)


@frozen(cache_hash=True)
class HermitianPart(Wrapper):
    """A self-inverse encoding of (A + A†) / 2: <+| `Dilation` |+> on its first qubit."""

    operator: Encoding

    added_ancillas = 1
    self_inverse = True

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.temporarily(c.h, ancilla[0]):
            c.do(Dilation(self.operator), ancilla[0], system, ancilla[1:])


def as_self_inverse(encoding: Encoding, caller: str) -> Encoding:
    """A self-inverse encoding of the same Hermitian matrix. An error names the `caller`."""
    if encoding.self_inverse:
        return encoding
    if encoding.hermitian_block:
        return HermitianPart(encoding)
    if encoding.hermitian_block is None:
        raise DuhamelError(
            f"{caller} needs a Hermitian matrix, and this one is not known to be. If it is, pass "
            "MatrixOracle.from_bloq(encoding, hermitian=True). If not, pass Dilation(encoding)."
        )
    raise DuhamelError(
        f"{caller} needs a Hermitian matrix, and this one is not. Pass Dilation(encoding)."
    )


@frozen(cache_hash=True)
class FramedDilation(Wrapper):
    """The dilation of A in the basis where |b> is |0>, which takes two queries to b."""

    operator: Encoding
    rhs: Routine

    added_system = 1
    self_inverse = True

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.temporarily(c.do, self.rhs, system[1:]):
            c.do(Dilation(self.operator), system, ancilla)


@frozen(cache_hash=True)
class PreconditionedDilation(Wrapper):
    """A self-inverse block encoding of the dilation of S A, with the alpha of A.

    Let M be the dilation of A, and R the reflection about |0>|b>. M has no diagonal block, so the
    dilation of S A is the mixture ((1 + s) M + (1 - s) R M R) / 2, which takes one more ancilla.
    Unlike `Dilation(Preconditioned(...))`, it needs only one query to a self-inverse U_A.

    Args:
        operator: A block encoding of A, from this package or from Qualtran.
        rhs: A bloq that takes |0> to |b>.
        s: The factor of the `Preconditioner` S, from 0 to 1, or a symbol.
        framed: Whether to work in the basis where |b> is |0>, which saves two queries to b.

    Registers:
        system: The qubit that tells the two halves apart, then the qubits that A acts on.
        ancilla: The qubit that mixes the two terms, then the ancillas of A.

    Cost:
        The queries to A of one `Dilation`, and four queries to b.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        the proof of Theorem 4.2. The mixture is derived in docs/derivations/algorithm.md.
    """

    operator: Encoding = field(converter=as_encoding)
    rhs: Routine = field(converter=as_preparation)
    s: Real = field(converter=_factor)
    framed: bool = False

    added_system = 1
    added_ancillas = 1
    self_inverse = True
    component = "preconditioner"

    def __attrs_post_init__(self) -> None:
        check_same_size(self.operator.system_bitsize, self.rhs.registers["target"])

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.always() as outer:
            if not self.framed:
                c.do(self.rhs.adjoint(), system[1:])
        framed = FramedDilation(self.operator, self.rhs)
        c.do(Mixture(framed, self.system_bitsize, self.s), system, ancilla)
        c.undo(outer)
