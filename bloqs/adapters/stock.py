"""Any Qualtran bloq as a routine: counted, inverted and controlled by this package's rules."""

import contextlib
import math
from typing import Any

import numpy as np
from attrs import evolve, frozen
from qualtran import (
    Adjoint,
    Bloq,
    Controlled,
    CtrlSpec,
    DecomposeNotImplementedError,
    DecomposeTypeError,
)
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.bookkeeping import Allocate, Always, ArbitraryClifford, Free
from qualtran.bloqs.mcmt import And
from qualtran.bloqs.mcmt.controlled_via_and import ControlledViaAnd
from qualtran.resource_counting import QECGatesCost, QubitCount, get_bloq_callee_counts

from duhamel.bloqs._framework.action import action_of
from duhamel.bloqs._framework.atoms import Axis, BlackBox, Rotation, Size
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import BLANK, MINUS_ONE, Op, Ops, Qubit, Tape, Wire, inverted
from duhamel.bloqs._framework.wiring import size_of
from duhamel.bloqs.adapters.bare import (
    BOOKKEEPING,
    EFFECTS,
    STATES,
    control_values,
    keeps_qubits,
    marked_ops,
)
from duhamel.bloqs.primitives.unitaries import Multiplexed, synthesise
from duhamel.model.errors import DuhamelError

#: The most qubits of a gate that is given only as a matrix. Its synthesis takes 4^qubits angles.
MAX_MATRIX_QUBITS = 8
#: Two units in the last place of a float: how far rounding may move an exact multiple of π / 4.
_ROUNDING = 2.0**-51
_ROTATIONS: dict[type, str] = {gates.Rx: "x", gates.Ry: "y", gates.Rz: "z"}
_POWERS: dict[type, str] = {gates.XPowGate: "x", gates.YPowGate: "y", gates.ZPowGate: "z"}
_SINGLY_CONTROLLED = {gates.CYGate(): gates.YGate(), gates.CHadamard(): gates.Hadamard()}


@frozen(cache_hash=True)
class Foreign(Routine):
    """A unitary Qualtran bloq as a routine, with all its registers end to end in `q`.

    It is controlled gate by gate, as the stock `controlled()` fails on many bloqs, and its
    rotations count whatever their angle. A bloq with only a call graph can be counted but not run.
    Control it through a tape, or as a part of another routine.
    """

    bloq: Bloq
    inverse: bool = False
    has_control: bool = False

    @property
    def registers(self) -> dict[str, Size]:
        return {"ctrl": int(self.has_control), "q": size_of(self.bloq)}

    def program(self, c: Tape, control: Wire, q: Wire) -> None:
        _write(c, self.bloq, q, control[0] if self.has_control else None)

    def ops(self, *, counting: bool) -> Ops:
        ops = super().ops(counting=counting)
        return inverted(ops) if self.inverse else ops

    def adjoint(self) -> "Foreign":
        return evolve(self, inverse=not self.inverse)

    def with_control(self) -> "Foreign":
        """The controlled form. `Conditional` cannot give it, as an `And` may need the control."""
        bloq = Controlled(self.bloq, CtrlSpec()) if self.has_control else self.bloq
        return Foreign(bloq, self.inverse, has_control=True)

    def __str__(self) -> str:
        name = f"{self.bloq}†" if self.inverse else str(self.bloq)
        return f"C[{name}]" if self.has_control else name


def native(bloq: Bloq) -> Bloq:
    """The bloq itself if a tape can control it, or else its `Foreign`."""
    if isinstance(bloq, Routine):
        return bloq if bloq.gradient_bits == 0 else Foreign(bloq)
    basic = not isinstance(bloq, gates.GlobalPhase) and action_of(bloq) is not None
    return bloq if basic or isinstance(bloq, BlackBox) else Foreign(bloq)


def _write(c: Tape, bloq: Bloq, q: Wire, when: Qubit | None) -> None:
    """One level of a bloq, controlled on the qubit `when` unless that is None."""
    if not isinstance(native(bloq), Foreign):
        c.do(bloq, q, when=when)
    elif isinstance(bloq, Adjoint):
        c.do(native(bloq.subbloq).adjoint(), q, when=when)
    elif isinstance(bloq, Always):
        c.do(native(bloq.subbloq), q, when=when)
    elif isinstance(bloq, gates.Power):
        for _ in c.range(int(bloq.power)):
            c.do(native(bloq.bloq), q, when=when)
    elif isinstance(bloq, Controlled | ControlledViaAnd) or bloq in _SINGLY_CONTROLLED:
        _write_controlled(c, bloq, q, when)
    elif isinstance(bloq, gates.GlobalPhase):
        _write_phase(c, bloq.exponent, when)
    elif type(bloq) in _ROTATIONS or type(bloq) in _POWERS:
        _write_rotation(c, bloq, q, when)
    elif isinstance(bloq, gates.Identity):
        return
    elif (ops := marked_ops(bloq)) is not None:
        _write_ops(c, ops, {i: q[i] for i in range(size_of(bloq))}, when)
    elif (matrix := _matrix(bloq)) is not None:
        synthesis = None if c.counting else synthesise([matrix])
        c.do(Multiplexed(size_of(bloq), 0, False, None, synthesis), q, when=when)
    elif c.counting:
        _write_calls(c, bloq, when)
    else:
        raise DecomposeTypeError(f"{bloq} has no decomposition, so it can be counted but not run.")


def _write_ops(c: Tape, ops: list[Op], places: dict[int, Qubit], control: Qubit | None) -> None:
    for op in ops:
        when, last = None if op.always else control, op.qubits[-1] if op.qubits else 0
        wires = [places[qubit] for qubit in op.qubits if qubit in places]
        if isinstance(op.bloq, Allocate):
            places[last] = c.allocate(1)[0]
        elif isinstance(op.bloq, Free):
            c.do(op.bloq, *wires)
        elif isinstance(op.bloq, And):
            places[last] = _write_and(c, op.bloq, wires, when)
        else:
            c.do(native(op.bloq), *wires, when=when)


def _write_and(c: Tape, gate: And, wires: list[Qubit], when: Qubit | None) -> Qubit:
    """Compute or uncompute an `And`, and return its target, which stays 0 if `when` is 0."""
    values, (first, second, *target) = (gate.cv1, gate.cv2), wires
    with c.always() as joint:
        if when is not None:
            first, values = c.both(when, first, (1, gate.cv1)), (1, gate.cv2)
    if gate.uncompute:
        c.do(And(*values, uncompute=True), first, second, *target)
    else:
        target = [c.both(first, second, values)]
    c.undo(joint)
    return target[0]


def _write_controlled(c: Tape, bloq: Any, q: Wire, active: Qubit | None) -> None:
    values = control_values(bloq)
    with c.always() as joint:
        for i, value in enumerate(values):
            if active is not None:
                active = c.both(active, q[i], (1, value))
                continue
            active = q[i]
            if not value:
                c.x(active)
    c.do(native(_SINGLY_CONTROLLED.get(bloq) or bloq.subbloq), q[len(values) :], when=active)
    c.undo(joint)


def _write_phase(c: Tape, exponent: Any, when: Qubit | None) -> None:
    """Multiply by exp(iπ exponent)."""
    if when is not None:
        _write_z_power(c, exponent, (when,), None)
    elif exponent != 0 and not c.counting:
        c.do(MINUS_ONE if exponent == 1 else gates.GlobalPhase(exponent=_known(exponent)))


def _write_rotation(c: Tape, gate: Any, q: Wire, when: Qubit | None) -> None:
    """A stock rotation, as a change of basis around one about z."""
    by_angle = type(gate) in _ROTATIONS
    axis = (_ROTATIONS if by_angle else _POWERS)[type(gate)]
    exponent = gate.angle / math.pi if by_angle else gate.exponent
    with c.always() as basis:
        if axis == "y":
            c.s(q, inverse=True)
        if axis != "z":
            c.h(q)
    if by_angle and _t_power(exponent) is None:
        c.do(_rotation(c, "z", exponent), q, when=when)
    else:
        _write_z_power(c, exponent, q, when)
        _write_phase(c, exponent * (-0.5 if by_angle else getattr(gate, "global_shift", 0)), when)
    c.undo(basis)


def _write_z_power(c: Tape, exponent: Any, q: Wire, when: Qubit | None) -> None:
    power = _t_power(exponent)
    if power is None:
        c.do(_rotation(c, "phase", exponent), q, when=when)
        return
    for bit, gate in enumerate((gates.TGate(), gates.SGate(), gates.ZGate())):
        if abs(power) >> bit & 1:
            c.do(gate if power > 0 else gate.adjoint(), q, when=when)


def _t_power(exponent: Any) -> int | None:
    """The integer k with Z^exponent = T^k, or None. A tiny angle is not rounded to zero."""
    if not getattr(exponent, "is_number", True):
        return None
    exact = 4 * float(exponent)
    return round(exact) if abs(exact - round(exact)) <= _ROUNDING * abs(exact) else None


def _rotation(c: Tape, axis: Axis, exponent: Any) -> Rotation:
    return Rotation(axis, None if c.counting else math.pi * _known(exponent))


def _known(exponent: Any) -> float:
    try:
        return float(exponent)
    except TypeError:
        raise DecomposeTypeError(f"The angle {exponent} is symbolic.") from None


def _matrix(bloq: Bloq) -> Any:
    """The unitary of a small gate that states one, as `MatrixGate` and Cirq's gates do."""
    if size_of(bloq) > MAX_MATRIX_QUBITS:
        return None
    matrix: Any = getattr(bloq, "matrix", None)
    if matrix is None and hasattr(bloq, "_unitary_"):
        matrix = bloq._unitary_()
    return np.array(matrix, complex) if np.shape(matrix) == (2 ** size_of(bloq),) * 2 else None


def _write_calls(c: Tape, bloq: Bloq, when: Qubit | None) -> None:
    """Count the callees of a bloq with no decomposition. Under control, each one is controlled."""
    calls = _calls(bloq)
    widths = [callee.signature.n_bits() for callee, _ in calls]
    if (declared := bloq.my_static_costs(QubitCount())) is not NotImplemented:
        widths.append(declared)
    with c.always() as held:
        if (extra := int(max(widths, default=0) - bloq.signature.n_bits())) > 0:
            c.allocate(extra)
    for callee, times in calls:
        for _ in c.range(math.ceil(times)):
            if isinstance(callee, And):
                # Counted as a Toffoli or a CNOT, whose cost does not change when inverted.
                c.do(gates.CNOT() if callee.uncompute else gates.Toffoli(), when=when)
            elif isinstance(callee, Rotation):
                c.do(callee, when=when)
            elif keeps_qubits(callee) and not isinstance(callee, BOOKKEEPING):
                c.do(native(callee), BLANK, when=when)
            elif not (isinstance(callee, BOOKKEEPING) or callee in STATES or callee in EFFECTS):
                _write_calls(c, callee, when)
    c.undo(held)


def _calls(bloq: Bloq) -> list[tuple[Bloq, Any]]:
    if isinstance(bloq, ArbitraryClifford):
        return [(gates.CNOT(), bloq.n)]
    cost = bloq.my_static_costs(QECGatesCost())
    if cost is not NotImplemented:
        calls = [
            (gates.Toffoli(), cost.toffoli + cost.and_bloq + cost.cswap),
            (gates.TGate(), cost.t),
            (Rotation("z"), cost.rotation),
            (gates.CNOT(), cost.clifford),
        ]
        return [(callee, times) for callee, times in calls if times != 0]
    with contextlib.suppress(DecomposeTypeError, DecomposeNotImplementedError):
        return get_bloq_callee_counts(bloq, ignore_decomp_failure=False)
    raise DuhamelError(
        f"{bloq} cannot be costed. Give it a decomposition into unitary gates, or a call graph."
    )
