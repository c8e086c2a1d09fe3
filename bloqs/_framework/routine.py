"""The base of this package's bloqs: one program gives the decomposition and every count."""

import abc
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
from attrs import frozen
from qualtran import Bloq, BloqBuilder, CtrlSpec, DecomposeTypeError, Register, Signature
from qualtran.resource_counting import CostKey, QubitCount, get_cost_value
from qualtran.symbolics import is_symbolic, smax

from duhamel.bloqs._framework.action import Gate, action_of, write_controlled
from duhamel.bloqs._framework.arguments import has_symbols
from duhamel.bloqs._framework.atoms import BlackBox, Size
from duhamel.bloqs._framework.tape import BLANK, Loop, Op, Ops, Tape, each_op, inverted, map_ops
from duhamel.bloqs._framework.wiring import assemble, size_of

if TYPE_CHECKING:
    from qualtran.drawing import WireSymbol

#: The register of the shared phase-gradient state. It is the last of any routine that needs it.
GRADIENT = "gradient"
#: How many bloqs a cache remembers. One solver has a few hundred distinct ones, so several fit.
CACHED_BLOQS = 4096


class Routine(Bloq):
    """A unitary on named registers, written once as a program on a `Tape`.

    A subclass is a frozen attrs class that defines `registers` and `program`. It then decomposes,
    counts with symbolic sizes, and works inverted and controlled. A leaf also defines `action`.
    """

    #: The cost breakdown's line for its gates, except those of callees that name their own.
    component: ClassVar[str | None] = None

    @property
    def outcomes(self) -> str | None:
        """For a whole circuit, a sentence on how to read its measurements, for exported files."""
        return None

    @property
    @abc.abstractmethod
    def registers(self) -> dict[str, Size]:
        """Names and sizes, without the phase gradient."""

    def program(self, c: Tape, *wires: Any) -> None:
        """Write the circuit. There is one wire for each register, a tuple even for one qubit."""
        raise NotImplementedError

    def action(self, *wires: Any) -> list[Gate] | None:
        """The same unitary without ancillas, if a simulator may run this routine as a leaf."""
        return None

    @functools.cached_property
    def gradient_bits(self) -> Size:
        """The size of the phase gradient that this routine borrows, or 0."""
        callees = (op.bloq for op, _ in each_op(_sketch(self)) if isinstance(op.bloq, Routine))
        return next((bloq.gradient_bits for bloq in callees if bloq.gradient_bits != 0), 0)

    @functools.cached_property
    def scratch(self) -> Size:
        """The most qubits that the program allocates at once, those of its callees included."""
        return _peak(_sketch(self))[1]

    @functools.cached_property
    def signature(self) -> Signature:
        return Signature.build(**self.registers, **{GRADIENT: self.gradient_bits})

    @property
    def symbolic(self) -> bool:
        """Whether a parameter that sets its angles or its length is symbolic."""
        kind = type(self)
        fields = attrs.fields(kind) if attrs.has(kind) else ()
        return has_symbols(*(getattr(self, field.name) for field in fields))

    def ops(self, *, counting: bool) -> Ops:
        """The ops that the program writes on a counting tape, or else on a building tape."""
        if counting:
            tape = Tape(counting=True, control=conditional)
            self.program(tape, *[BLANK] * len(self.registers))
            return tape.finish()
        if is_symbolic(*self.registers.values(), self.gradient_bits):
            raise DecomposeTypeError(f"{self} has a symbolic size.")
        if self.symbolic:
            raise DecomposeTypeError(f"{self} has a symbolic parameter.")
        size = size_of(self)
        tape = Tape(counting=False, control=conditional, first_free=size)
        self.program(tape, *self._wires())
        return map_ops(tape.finish(), functools.partial(_with_gradient, size=size))

    def leaf_action(self) -> list[Gate] | None:
        return self.action(*self._wires())

    def build_composite_bloq(self, bb: BloqBuilder, **soquets: Any) -> dict[str, Any]:
        return assemble(bb, self, (op for op, _ in each_op(self.ops(counting=False))), soquets)

    def build_call_graph(self, ssa: Any) -> dict[Bloq, Size]:
        calls: dict[Bloq, Size] = {}
        for op, times in each_op(_sketch(self)):
            calls[op.bloq] = calls.get(op.bloq, 0) + times
        return calls

    def my_static_costs(self, cost_key: CostKey) -> Any:
        if not isinstance(cost_key, QubitCount):
            return NotImplemented
        return sum(self.registers.values()) + self.gradient_bits + self.scratch

    def adjoint(self) -> "Routine":
        return Inverse(self)

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> "WireSymbol":
        """A labelled box on every wire and no title, since a Cirq diagram has no titles."""
        from qualtran.drawing import Text, TextBox

        return Text("") if reg is None else TextBox(self.label(reg.name))

    def label(self, register: str) -> str:
        """What a diagram writes on one register."""
        return str(self)

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> tuple[Bloq, Callable]:
        if ctrl_spec != CtrlSpec():
            return super().get_ctrl_system(ctrl_spec)
        bloq = Conditional(self)

        def add(bb: BloqBuilder, ctrl_soqs: Any, in_soqs: dict) -> tuple[Any, Any]:
            control, *rest = bb.add_t(bloq, **{bloq.control_name: ctrl_soqs[0]}, **in_soqs)
            return [control], rest

        return bloq, add

    def _wires(self) -> list[tuple[int, ...]]:
        sizes = self.registers.values()
        return Tape(counting=False, control=conditional).split(tuple(range(sum(sizes))), *sizes)


class OnTarget(Routine):
    """A routine whose only register is `target`."""

    @property
    @abc.abstractmethod
    def size(self) -> Size:
        """The qubits of `target`. A subclass may give it as a field."""

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": self.size}


@frozen(cache_hash=True)
class OnRegisters(Routine):
    """`inner`, with the (name, size) registers of `layout`. It receives them in `order`."""

    inner: Bloq
    layout: tuple[tuple[str, Size], ...]
    order: tuple[str, ...]

    @property
    def registers(self) -> dict[str, Size]:
        return dict(self.layout)

    def program(self, c: Tape, *wires: Any) -> None:
        named = dict(zip(self.registers, wires, strict=True))
        c.do(self.inner, *(named[name] for name in self.order))

    def __str__(self) -> str:
        return str(self.inner)


@frozen(cache_hash=True)
class Inverse(Routine):
    """The inverse of a routine."""

    inner: Routine

    @property
    def registers(self) -> dict[str, Size]:
        return self.inner.registers

    @functools.cached_property
    def gradient_bits(self) -> Size:
        return self.inner.gradient_bits

    @functools.cached_property
    def scratch(self) -> Size:
        return self.inner.scratch

    def ops(self, *, counting: bool) -> Ops:
        return inverted(_sketch(self.inner) if counting else self.inner.ops(counting=False))

    def leaf_action(self) -> list[Gate] | None:
        gates = self.inner.leaf_action()
        return None if gates is None else [gate.inverse() for gate in reversed(gates)]

    def adjoint(self) -> Routine:
        return self.inner

    def label(self, register: str) -> str:
        return f"{self.inner.label(register)}†"

    def __str__(self) -> str:
        return f"{self.inner}†"


@frozen(cache_hash=True)
class Conditional(Routine):
    """A routine or a basic gate, controlled on a first qubit. `always` ops stay uncontrolled."""

    inner: Bloq

    @property
    def control_name(self) -> str:
        return next(iter(self.registers))

    @property
    def registers(self) -> dict[str, Size]:
        if not isinstance(self.inner, Routine):
            return {"ctrl": 1, "q": size_of(self.inner)}
        name = "ctrl"
        while name in self.inner.registers:
            name += "_"
        return {name: 1, **self.inner.registers}

    @functools.cached_property
    def gradient_bits(self) -> Size:
        return self.inner.gradient_bits if isinstance(self.inner, Routine) else 0

    def program(self, c: Tape, control: Any, *wires: Any) -> None:
        if not isinstance(self.inner, Conditional):
            write_controlled(c, self.inner, control, *wires)
            return
        with c.temporarily(c.both, control, wires[0]) as active:
            c.do(self.inner, active, *wires[1:])

    def ops(self, *, counting: bool) -> Ops:
        if isinstance(self.inner, Conditional) or not isinstance(self.inner, Routine):
            return super().ops(counting=counting)

        def control(op: Op) -> Op:
            if counting:
                return op if op.always else Op(conditional(op.bloq), ())
            shifted = tuple(qubit + 1 for qubit in op.qubits)
            if op.always:
                return Op(op.bloq, shifted, True)
            return Op(conditional(op.bloq), (0, *shifted))

        return map_ops(_sketch(self.inner) if counting else self.inner.ops(counting=False), control)

    def leaf_action(self) -> list[Gate] | None:
        gates = action_of(self.inner)
        places = range(1, size_of(self))
        return None if gates is None else [gate.moved(places, ((0, 1),)) for gate in gates]

    def adjoint(self) -> Routine:
        return Conditional(self.inner.adjoint())

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> "WireSymbol":
        from qualtran.drawing import Circle, Text, TextBox

        if reg is None:
            return Text("")
        return Circle() if reg.name == self.control_name else TextBox(str(self.inner))

    def __str__(self) -> str:
        return f"C[{self.inner}]"


def conditional(bloq: Bloq) -> Bloq:
    """The bloq with a control qubit in front."""
    if isinstance(bloq, BlackBox):
        return attrs.evolve(bloq, name=f"C[{bloq.name}]", size=bloq.size + 1)
    return bloq.with_control() if hasattr(bloq, "with_control") else Conditional(bloq)


def _with_gradient(op: Op, size: int) -> Op:
    """Append the phase gradient, the last of the caller's `size` qubits, if the op needs it."""
    bits = op.bloq.gradient_bits if isinstance(op.bloq, Routine) else 0
    if bits and len(op.qubits) < size_of(op.bloq):
        return op._replace(qubits=(*op.qubits, *range(size - bits, size)))
    return op


@functools.lru_cache(maxsize=CACHED_BLOQS)
def _sketch(routine: Routine) -> Ops:
    return routine.ops(counting=True)


@functools.lru_cache(maxsize=CACHED_BLOQS)
def _footprint(bloq: Bloq) -> tuple[Size, Size]:
    """The qubits that a bloq adds to those that it is given: at its end, and at its peak."""
    if isinstance(bloq, Routine):
        return 0, bloq.scratch
    before = sum(register.total_bits() for register in bloq.signature.lefts())
    after = sum(register.total_bits() for register in bloq.signature.rights())
    return after - before, get_cost_value(bloq, QubitCount()) - before


def _peak(ops: Ops) -> tuple[Size, Size]:
    live: Size = 0
    peaks = {0}
    for op in ops:
        if isinstance(op, Loop):
            net, peak = _peak(op.body)
            net, peak = net * op.times, peak + (op.times - 1) * _largest({net, 0})
        else:
            net, peak = _footprint(op.bloq)
        peaks.add(live + peak)
        live += net
    return live, _largest(peaks)


def _largest(sizes: set[Any]) -> Size:
    return max(sizes) if set(map(type, sizes)) == {int} else smax(*sizes)
