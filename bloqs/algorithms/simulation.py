"""Hamiltonian simulation as a block encoding."""

import functools
from typing import Any

import sympy
from attrs import field, frozen

from duhamel.bloqs._framework.arguments import Real, has_symbols, integer, keep, real
from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.oracles import as_encoding
from duhamel.bloqs.algorithms.preconditioner import as_self_inverse
from duhamel.bloqs.algorithms.walk import WalkSequence
from duhamel.model.errors import DuhamelError
from duhamel.model.formulas.closed_form import order_formula
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.phases.accuracy import phase_error
from duhamel.model.phases.jacobi_anger import jacobi_anger_order, jacobi_anger_tail

#: The range of `precision` over which a test holds `order_formula` above the exact order.
PRECISION_RANGE = (1e-40, 0.5)


@frozen(cache_hash=True)
class HamiltonianSimulation(Encoding):
    """A block encoding of exp(-i H t), by qubitisation and quantum signal processing.

    Its `alpha` is about 1.001, since the series is kept a little below 1. Its `epsilon` is the sum
    of three bounds: the terms left out of the series, which stay within `precision`; the
    floating-point error of the phases; and |t| times the `epsilon` of the encoding.

    Args:
        encoding: A block encoding of a Hermitian H, from this package or from Qualtran.
        t: The time, a real number or a symbol.
        precision: The most that cutting the Jacobi-Anger series may change exp(-i H t), in norm.
        doubled: Whether each use of the encoding serves both directions of the walk.
        order: Where to cut the series, if you would rather give that than a precision.
        scale: The factor on the series, 1 / alpha. By default it is just under 1.

    Registers:
        system: The qubits that H acts on.
        ancilla: One signal qubit, then the ancillas of the encoding. The block is where all are 0.

    Cost:
        K + 2 uses of a self-inverse encoding, or 2 K if not `doubled`, where the `degree` K is
        about tau + (tau log²(1 / precision))^(1/3) and tau = |t| times the encoding's alpha. An
        encoding that is not self-inverse is used twice as often, and takes one more ancilla.

    Raises:
        DuhamelError: If H is not Hermitian, or is too large to check and not declared to be.

    References:
        Low and Chuang, "Hamiltonian simulation by qubitization", arXiv:1610.06546.
        Motlagh and Wiebe, "Generalized quantum signal processing", arXiv:2308.01501.
        Berry, Motlagh, Pantaleoni and Wiebe, "Doubling the efficiency of Hamiltonian simulation
        via generalized quantum signal processing", arXiv:2401.10321.
    """

    encoding: Encoding = field(converter=as_encoding)
    t: Real = field(kw_only=True)
    precision: Real | None = field(default=None, kw_only=True)
    doubled: bool = field(default=True, kw_only=True)
    order: Size | None = field(default=None, kw_only=True)
    scale: Real | None = field(default=None, kw_only=True)

    hermitian_block = False

    def __attrs_post_init__(self) -> None:
        keep(self, encoding=as_self_inverse(self.encoding, "HamiltonianSimulation"))
        keep(self, t=real("t", self.t))
        if (self.precision is None) == (self.order is None):
            raise DuhamelError("HamiltonianSimulation takes either a precision or an order.")
        if self.order is None:
            keep(self, precision=real("precision", self.precision, *PRECISION_RANGE))
        else:
            keep(self, order=integer("order", self.order, 2))
            if self.doubled and not has_symbols(self.order) and self.order % 2:
                raise DuhamelError(f"A doubled simulation needs an even order, not {self.order}.")
        if self.scale is not None:
            if not has_symbols(self.scale) and not 0 < real("scale", self.scale) < 1:
                raise DuhamelError(f"scale must be between 0 and 1, but is {self.scale}.")
        elif not has_symbols(self._tail) and self._tail >= 1:
            raise DuhamelError(
                f"Order {self.order} is too low for alpha |t| = {self._tau:g}. Give a precision."
            )

    @functools.cached_property
    def degree(self) -> Size:
        """Where the series is cut: `order`, or the least order that meets `precision`."""
        if self.order is not None:
            return self.order
        if has_symbols(self._tau, self.precision):
            return order_formula(self._tau, sympy.log(1 / sympy.sympify(self.precision)))
        return jacobi_anger_order(float(self._tau), float(self.precision or 0))

    @property
    def alpha(self) -> Any:
        return 1 / self._scale

    @property
    def dropped(self) -> Any:
        # Two Hermitian matrices that differ by d have exponentials that differ by at most d |t|.
        inherited = abs(self.t) * self.encoding.dropped
        return self._tail + self.alpha * phase_error(2 * self.degree) + inherited

    @property
    def system_bitsize(self) -> Size:
        return self.encoding.system_bitsize

    @property
    def ancilla_bitsize(self) -> Size:
        return self._walk.registers["signal"] + self.encoding.ancilla_bitsize

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        walk = self._walk
        signal, inner = c.split(ancilla, walk.registers["signal"], self.encoding.ancilla_bitsize)
        backwards = sympy.sympify(self.t).is_negative
        c.do(walk.adjoint() if backwards else walk, signal, system, inner)

    @functools.cached_property
    def _walk(self) -> WalkSequence:
        return WalkSequence(self.encoding, self._tau, self.degree, self.doubled, self._scale)

    @property
    def _tau(self) -> Any:
        alpha = self.encoding.alpha
        return abs(self.t) if alpha == 1 else alpha * abs(self.t)

    @property
    def _tail(self) -> Any:
        """A bound on the terms of the series that are left out."""
        if not has_symbols(self._tau, self.degree):
            return jacobi_anger_tail(float(self._tau), int(self.degree))
        if self.precision is None:
            return sympy.Function("tail")(self._tau, self.degree)
        return self.precision

    @property
    def _scale(self) -> Any:
        return HEADROOM / (1 + self._tail) if self.scale is None else self.scale

    def __str__(self) -> str:
        return "exp(-iHt)"
