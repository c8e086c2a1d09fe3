"""The block encodings of the frequency registers and of the generator H = K + J + C."""

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import field, frozen
from qualtran.symbolics import smax

from duhamel.bloqs._framework.action import Gate, holding
from duhamel.bloqs._framework.arguments import Real, has_symbols, integer, keep, positive
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.tape import Qubit, Tape, Wire
from duhamel.bloqs.algorithms.oracles import as_encoding
from duhamel.bloqs.algorithms.preconditioner import as_self_inverse
from duhamel.bloqs.primitives.share import write_share
from duhamel.model.maths.profile import Frequencies


@frozen(cache_hash=True)
class Ramp(Encoding):
    """diag(2 l / N - 1), which is D_mu / mu_max or D_nu / nu_max: exact, in log2 N Toffolis.

    It gives a uniform superposition of j the sign + where j < l, and - elsewhere.
    """

    system_bitsize: Size

    alpha = 1
    self_inverse = True
    component = "frequencies"

    @property
    def ancilla_bitsize(self) -> Size:
        return self.system_bitsize

    def program(self, c: Tape, mode: Wire, ancilla: Wire) -> None:
        with c.always() as comparison:
            for i in c.range(self.system_bitsize):
                c.h(ancilla[i])
                c.x(ancilla[i])
            # l plus the complement of j carries out just when j < l.
            carry = c.both(mode[-1], ancilla[-1])
            for i in c.range(self.system_bitsize - 1):
                c.x(mode[-2 - i], when=carry)
                c.x(ancilla[-2 - i], when=carry)
                below, carry = carry, c.both(mode[-2 - i], ancilla[-2 - i])
                c.x(carry, when=below)
            c.x(carry)
        c.z(carry)
        c.undo(comparison)

    def action(self, mode: Wire, ancilla: Wire) -> list[Gate]:
        """The same unitary on its invariant planes, with one ancilla in place of them all.

        It is self-inverse, so it preserves the span of |l>|0> and its image. The result is the same
        for any circuit that touches the ancilla only through this bloq and through tests for zero.
        """
        values = np.linspace(-1, 1, 2 ** len(mode), endpoint=False)
        rests = np.sqrt(1 - values**2)
        return [
            Gate(np.array([[x, rest], [rest, -x]], dtype=complex), ancilla[0], holding(mode, index))
            for index, (x, rest) in enumerate(zip(values, rests, strict=True))
        ]


@frozen(cache_hash=True)
class AugmentedGenerator(Encoding):
    """A self-inverse block encoding of the Hamiltonian H = K + J + C that Schrödingerization gives.

        H = -D_mu ⊗ |0><0| ⊗ A  +  D_nu ⊗ (X - I) / 2T  -  Y / 2T

    D_mu and D_nu are the diagonal matrices of the frequencies of p and q, which run from -mu_max
    and -nu_max upwards in 2^n_p and 2^n_q equal steps. X, Y and |0><0| act on the source qubit.
    The normalisation is alpha = mu_max alpha_A + (nu_max + 1/2) / T.

    Args:
        operator: A block encoding of a Hermitian A, from this package or from Qualtran.
        n_p: The qubits of p.
        n_q: The qubits of q.
        mu_max: The highest frequency of p.
        nu_max: The highest frequency of q.
        time: The evolution time T. Any of these five may be a symbol.

    Registers:
        system: The qubits of q, of p, the source qubit, and those that A acts on, in that order.
        ancilla: Two qubits that choose the term, the ancillas of A, and max(n_p, n_q) more.

    Cost:
        One controlled use of a self-inverse encoding of A, or two of any other, four rotations,
        and about n_p + n_q Toffolis. The planners choose values for which a few T gates take the
        place of the rotations.

    Raises:
        DuhamelError: If A is not Hermitian, or is too large to check and not declared to be.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        equations (4.1) and (4.2), and Section 5.
    """

    operator: Encoding = field(converter=as_encoding)
    n_p: Size = field(kw_only=True)
    n_q: Size = field(kw_only=True)
    mu_max: Real = field(kw_only=True)
    nu_max: Real = field(kw_only=True)
    time: Real = field(kw_only=True)

    self_inverse = True
    component = "sum of K, J and C"

    def __attrs_post_init__(self) -> None:
        keep(self, operator=as_self_inverse(self.operator, "AugmentedGenerator"))
        keep(self, n_p=integer("n_p", self.n_p, 1), n_q=integer("n_q", self.n_q, 1))
        for name in ("mu_max", "nu_max", "time"):
            keep(self, **{name: positive(name, getattr(self, name))})

    @property
    def frequencies(self) -> Frequencies:
        return Frequencies(self.mu_max * self.operator.alpha, self.nu_max, 1 / self.time)

    @property
    def alpha(self) -> Any:
        return self.frequencies.tau

    @property
    def symbolic(self) -> bool:
        return has_symbols(self.alpha)

    @property
    def dropped(self) -> Any:
        return self.mu_max * self.operator.dropped

    @property
    def system_bitsize(self) -> Size:
        return self.n_q + self.n_p + 1 + self.operator.system_bitsize

    @property
    def ancilla_bitsize(self) -> Size:
        return 2 + self.operator.ancilla_bitsize + smax(self.n_p, self.n_q)

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        operator, size = self.operator, self.operator.system_bitsize
        q, p, source, data = c.split(system, self.n_q, self.n_p, 1, size)
        sizes = 2, operator.ancilla_bitsize, smax(self.n_p, self.n_q)
        choice, inner, ramp = c.split(ancilla, *sizes)

        def write_k(k_term: Qubit) -> None:
            c.do(Ramp(self.n_p), p, ramp[: self.n_p], when=k_term)
            c.do(operator, data, inner, when=k_term)

        def write_j(j_term: Qubit) -> None:
            c.do(Ramp(self.n_q), q, ramp[: self.n_q], when=j_term)

        write_augmented(c, self.frequencies, (choice, source, inner[:1]), write_k, write_j)

    def __str__(self) -> str:
        return "U_H"


def write_augmented(
    c: Tape,
    frequencies: Frequencies,
    wires: tuple[Wire, Wire, Wire],
    write_k: Callable[[Qubit], None],
    write_j: Callable[[Qubit], None],
    turn: float | None = None,
) -> None:
    """Minus the weighted sum of K where the source qubit is 0, J where it is |->, and Y on it.

    Args:
        wires: The two qubits that choose the term, the source qubit, and an ancilla of K alone.
        write_k, write_j: Each writes its term, under the control that it is given.
        turn: J acts instead on the state that this Y rotation takes to |1>.
    """
    choice, source, idle = wires
    not_k, is_c = c.split(choice, 1, 1)
    with c.always() as weights:
        for share, qubit in zip(frequencies.shares, (not_k, is_c), strict=True):
            write_share(c, share, qubit)
    c.negate()

    # Outside a term's projector, flipping an idle ancilla makes the block zero.
    with c.temporarily(c.both, not_k, source, (0, 0)) as k_term:
        write_k(k_term)
        c.x(idle, when=k_term)

    with c.always() as selection:
        if turn is None:
            c.h(source)  # (X - I) / 2 is minus the projector on |->.
        else:
            c.rotate("y", turn, source)
        j_term = c.both(c.both(not_k, is_c, (1, 0)), source)
    write_j(j_term)
    c.x(idle, when=j_term)
    c.undo(selection)

    with c.temporarily(c.both, not_k, is_c) as c_term:
        c.y(source, when=c_term)
        c.x(idle, when=c_term)

    c.x(idle)  # With the three flips above, this flips it just where no term acted.
    c.undo(weights)
