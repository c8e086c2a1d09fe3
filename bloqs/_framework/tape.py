"""The tape on which a routine writes its circuit.

A routine's program runs on two kinds of tape. A building tape records every gate on numbered
qubits. A counting tape records one turn of each loop and ignores qubits and angles, so it takes
constant time and accepts symbolic sizes. The decomposition and the call graph thus come from one
program.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, ParamSpec, TypeVar

from qualtran import Bloq, QAny, QBit
from qualtran.bloqs.basic_gates import CNOT, CZ, GlobalPhase, Hadamard, SGate, XGate, YGate, ZGate
from qualtran.bloqs.bookkeeping import Allocate
from qualtran.bloqs.mcmt import And
from qualtran.symbolics import is_symbolic

from duhamel.bloqs._framework.atoms import Axis, Rotation, Size

#: The number of a qubit. On a counting tape, `BLANK` stands for every qubit and every wire.
Qubit = int
#: Qubits, the most significant first.
Wire = tuple[Qubit, ...]
P = ParamSpec("P")
T = TypeVar("T")

MINUS_ONE = GlobalPhase(exponent=1)
#: Stands for every other global phase on a counting tape. Its angle, π / 8, is not a Clifford's.
ANY_PHASE = GlobalPhase(exponent=0.125)
_CLIFFORDS = {XGate, YGate, ZGate, Hadamard, SGate, CNOT, CZ}


class UnevenLoopError(Exception):
    """A program's loop cannot be counted as one turn times the number of turns."""


class Blank:
    """A placeholder for wires and data on a counting tape. Indexing and arithmetic return it."""

    def _itself(self, *_: Any) -> "Blank":
        return self

    __getitem__ = __neg__ = __add__ = __radd__ = __mul__ = __rmul__ = __truediv__ = _itself
    __iter__ = None


BLANK: Any = Blank()


class Op(NamedTuple):
    """A bloq on qubits listed in the order of its signature.

    An op marked `always` stays uncontrolled when its routine is controlled.
    """

    bloq: Bloq
    qubits: tuple[int, ...]
    always: bool = False


class Loop(NamedTuple):
    """A loop on a counting tape: the ops of one turn, and the number of turns."""

    times: Size
    body: list["Op | Loop"]


Ops = list[Op | Loop]


def map_ops(ops: Ops, change: Callable[[Op], Op], *, reverse: bool = False) -> Ops:
    """Change every op, also inside loops."""
    return [
        Loop(op.times, map_ops(op.body, change, reverse=reverse))
        if isinstance(op, Loop)
        else change(op)
        for op in (reversed(ops) if reverse else ops)
    ]


def inverted(ops: Ops) -> Ops:
    """The ops that undo these."""
    return map_ops(ops, lambda op: Op(_adjoint(op.bloq), op.qubits, op.always), reverse=True)


def _adjoint(bloq: Bloq) -> Bloq:
    return _and(bloq.cv1, bloq.cv2, not bloq.uncompute) if type(bloq) is And else bloq.adjoint()


#: Cached, since `And` is the commonest gate and is slow to construct.
_and = functools.lru_cache(maxsize=8)(And)


def each_op(ops: Ops, times: Size = 1) -> Iterator[tuple[Op, Size]]:
    """Every op, with the number of times that it runs."""
    for op in ops:
        if isinstance(op, Loop):
            yield from each_op(op.body, times * op.times)
        else:
            yield op, times


class Tape:
    """Records a circuit. Each method that takes `when` controls its gate on that qubit."""

    def __init__(
        self, *, counting: bool, control: Callable[[Bloq], Bloq], first_free: int = 0
    ) -> None:
        self.counting = counting
        self.ops: Ops = []
        self._control = control
        self._next = first_free
        self._always = False
        self._open_loops = 0

    def finish(self) -> Ops:
        """The recorded ops, once the program has ended."""
        if self._open_loops:
            raise UnevenLoopError("A loop over `c.range` was left early. Use Python's `range`.")
        return self.ops

    def do(self, bloq: Bloq, *wires: Qubit | Wire, when: Qubit | Wire | None = None) -> None:
        """Apply a bloq to the wires, end to end. The phase gradient is wired automatically."""
        if when is not None:
            bloq, wires = self._control(bloq), (when, *wires)
        self.ops.append(Op(bloq, () if self.counting else self.join(*wires), self._always))

    def join(self, *wires: Qubit | Wire) -> Wire:
        """The wires end to end."""
        if self.counting:
            return BLANK
        return tuple(q for wire in wires for q in (wire if isinstance(wire, tuple) else (wire,)))

    def split(self, wire: Wire, *sizes: Size) -> list[Wire]:
        """Consecutive pieces of these sizes, from the start of the wire."""
        if self.counting:
            return [BLANK] * len(sizes)
        ends = [sum(sizes[: i + 1]) for i in range(len(sizes))]
        return [wire[end - size : end] for end, size in zip(ends, sizes, strict=True)]

    def pick(self, wire: Wire, places: Iterable[int]) -> Wire:
        """The qubits at these places of a wire."""
        return BLANK if self.counting else tuple(wire[place] for place in places)

    def data(self, compute: Callable[[], Any]) -> Any:
        """`compute()` on a building tape. A counting tape skips the work and returns `BLANK`."""
        return BLANK if self.counting else compute()

    def range(self, times: Size) -> Iterator[int]:
        """A loop whose turns all make the same calls. A symbolic count is taken to be positive.

        A building tape compares the kinds of bloq in every turn. A counting tape compares the
        bloqs themselves in the first, second and last turns, and keeps the first.

        Raises:
            UnevenLoopError: If two turns differ. Python's `range` counts such a loop turn by turn.
        """
        turns: Iterable[int]
        if not self.counting:
            turns = range(times)
        elif is_symbolic(times):
            turns = (0, 1)
        else:
            turns = sorted({0, min(1, int(times) - 1), int(times) - 1}) if times > 0 else ()
        outer, first = self.ops, None
        self._open_loops += 1
        for turn in turns:
            self.ops = []
            yield turn
            calls = self._calls()
            if not self.counting:
                outer.extend(self.ops)
            elif first is None:
                outer.append(Loop(times, self.ops))
            if first is None:
                first = calls
            elif calls != first:
                raise UnevenLoopError(
                    f"Turns 0 and {turn} of a loop over `c.range` make different calls, so its "
                    "count would be wrong. Use Python's `range`, or make the turns alike."
                )
        self.ops = outer
        self._open_loops -= 1

    def repeat(self, times: Size, *bloqs: Bloq) -> None:
        """On a counting tape, a loop over these gates. Its turns are alike, and are not checked."""
        assert self.counting
        if is_symbolic(times) or times > 0:
            self.ops.append(Loop(times, [Op(bloq, (), self._always) for bloq in bloqs]))

    def _calls(self) -> dict[object, Size]:
        """The calls of the current turn, except Cliffords marked `always`, which are free."""
        calls: dict[object, Size] = defaultdict(int)
        for op, times in each_op(self.ops):
            if not (op.always and type(op.bloq) in _CLIFFORDS):
                calls[op.bloq if self.counting else type(op.bloq), op.always] += times
        return calls

    @contextmanager
    def always(self) -> Iterator[Ops]:
        """Leave the gates inside uncontrolled if the routine is controlled. Yields their ops."""
        recorded: Ops = []
        start, before, self._always = len(self.ops), self._always, True
        yield recorded
        self._always = before
        recorded.extend(self.ops[start:])

    def undo(self, ops: Ops) -> None:
        """Uncompute what `always` recorded, and free the qubits that it took."""
        self.ops.extend(inverted(ops))

    @contextmanager
    def temporarily(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> Iterator[T]:
        """Call `step` under `always`, yield its result, and `undo` it after the gates inside."""
        with self.always() as ops:
            result = step(*args, **kwargs)
        yield result
        self.undo(ops)

    def flipped(self, qubit: Qubit | Wire) -> AbstractContextManager[None]:
        """Flip a qubit around the gates inside, so that `when=qubit` acts where it was 0."""
        return self.temporarily(self.x, qubit)

    @contextmanager
    def rooted(self, *, when: Wire | None = None) -> Iterator[Qubit]:
        """Yield a fresh qubit that is 1. A control of the routine acts on that qubit alone.

        The gates inside are never controlled, so they must do nothing when it is 0.
        """
        with self.temporarily(self.allocate, 1) as root:
            self.x(root, when=when)
            with self.always():
                yield root[0]
            self.x(root, when=when)

    def allocate(self, size: Size) -> Wire:
        """Fresh qubits in |0>. Call it inside `always`, and free them by `undo`."""
        wire = self._fresh(size)
        self.do(Allocate(QBit() if size == 1 else QAny(size)), wire)
        return wire

    def both(
        self, first: Qubit | Wire, second: Qubit | Wire, values: Sequence[int] = (1, 1)
    ) -> Qubit:
        """A fresh qubit that is 1 if two qubits hold `values`. Use it like `allocate`."""
        result = self._fresh(1)[0]
        self.do(_and(values[0], values[1], False), first, second, result)
        return result

    def is_zero(self, wire: Wire, size: Size) -> Qubit:
        """A qubit that is 1 if the wire is all zeros. Do not use the wire until `undo`."""
        if size == 1:
            self.x(wire)
            return wire[0]
        return self.and_zero(self.both(wire[0], wire[1], (0, 0)), wire[2:], size - 2)

    def and_zero(self, flag: Qubit, digits: Wire, size: Size) -> Qubit:
        """A qubit that is 1 if `flag` is and the digits are all 0. Use it like `both`."""
        for i in self.range(size):
            flag = self.both(flag, digits[i], (1, 0))
        return flag

    def x(self, qubit: Qubit | Wire, *, when: Qubit | Wire | None = None) -> None:
        if when is None:
            self.do(XGate(), qubit)
        else:
            self.do(CNOT(), when, qubit)

    def y(self, qubit: Qubit | Wire, *, when: Qubit | Wire | None = None) -> None:
        self.do(YGate(), qubit, when=when)

    def z(self, qubit: Qubit | Wire, *, when: Qubit | Wire | None = None) -> None:
        if when is None:
            self.do(ZGate(), qubit)
        else:
            self.do(CZ(), when, qubit)

    def s(self, qubit: Qubit | Wire, *, inverse: bool = False) -> None:
        self.do(SGate(is_adjoint=inverse), qubit)

    def h(self, qubit: Qubit | Wire) -> None:
        self.do(Hadamard(), qubit)

    def h_each(self, wire: Wire, size: Size) -> None:
        for i in self.range(size):
            self.h(wire[i])

    def rotate(
        self, axis: Axis, angle: Any, qubit: Qubit | Wire, *, when: Qubit | Wire | None = None
    ) -> None:
        self.do(Rotation(axis, None if self.counting else float(angle)), qubit, when=when)

    def negate(self) -> None:
        """Multiply the state by -1, which matters once the routine is controlled."""
        self.do(MINUS_ONE)

    def phase(self, angle: Any) -> None:
        """Multiply the state by exp(i angle). Controlled, this is one rotation at any angle."""
        # An exponent in [2, 4) is never mistaken for `MINUS_ONE`, which is free to control.
        self.do(ANY_PHASE if self.counting else GlobalPhase(exponent=2 + angle / math.pi % 2))

    def _fresh(self, size: Size) -> Wire:
        if self.counting:
            return BLANK
        self._next += size
        return tuple(range(self._next - size, self._next))
