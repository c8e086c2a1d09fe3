"""Decomposes any bloq into ops, and marks those that need no control when it is controlled."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from qualtran import (
    Bloq,
    CompositeBloq,
    Controlled,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    DidNotFlattenAnythingError,
    QBit,
    Side,
)
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.bookkeeping import Allocate, Cast, Free, Join, Join2, Partition, Split, Split2
from qualtran.bloqs.mcmt import And, MultiTargetCNOT
from qualtran.bloqs.mcmt.controlled_via_and import ControlledViaAnd

from duhamel.bloqs._framework.routine import CACHED_BLOQS
from duhamel.bloqs._framework.tape import Op
from duhamel.bloqs._framework.wiring import flatten, size_of

BOOKKEEPING = (Allocate, Free, Split, Split2, Join, Join2, Partition, Cast)
#: The gates that make each one-qubit state from |0>.
STATES = {
    gates.ZeroState(): (),
    gates.OneState(): (gates.XGate(),),
    gates.PlusState(): (gates.Hadamard(),),
    gates.MinusState(): (gates.XGate(), gates.Hadamard()),
}
EFFECTS = {state.adjoint(): made[::-1] for state, made in STATES.items()}
_ONE_CONTROL = (gates.CNOT, gates.CYGate, gates.CHadamard, gates.TwoBitCSwap, gates.CSwap)


def keeps_qubits(bloq: Bloq) -> bool:
    return all(register.side == Side.THRU for register in bloq.signature)


def control_values(bloq: Bloq) -> list[int]:
    """The values that a bloq's first qubits must hold for it to act, where that is known."""
    if isinstance(bloq, Controlled | ControlledViaAnd):
        registers: Iterator[Any] = zip(bloq.ctrl_spec.qdtypes, bloq.ctrl_spec.cvs, strict=True)
        return [int(b) for kind, cvs in registers for cv in np.ravel(cvs) for b in kind.to_bits(cv)]
    if isinstance(bloq, And):
        return [bloq.cv1, bloq.cv2]
    if isinstance(bloq, gates.Toffoli | gates.CZ):
        return [1, 1]
    return [1] if isinstance(bloq, (*_ONE_CONTROL, MultiTargetCNOT)) else []


@functools.lru_cache(maxsize=CACHED_BLOQS)
def marked_ops(bloq: Bloq) -> list[Op] | None:
    """One level of the decomposition with its `always` marks, or None if there is none.

    Only `And`, `Allocate` and `Free` allocate or free qubits in it, one qubit in each op.
    """
    try:
        composite = bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
        while any(_must_flatten(instance.bloq) for instance in composite.bloq_instances):
            composite = composite.flatten_once(lambda instance: _must_flatten(instance.bloq))
    except (DecomposeTypeError, DecomposeNotImplementedError, DidNotFlattenAnythingError):
        return None
    # `flatten` goes by the order of writing, which a copy restores after `flatten_once`.
    ops = [part for op in flatten(composite.copy()) for part in _split_allocations(op)]
    size = size_of(bloq)
    if any(not keeps_qubits(op.bloq) and op.qubits[-1] < size for op in ops):
        return None  # It frees one of its input qubits and returns another in its place.
    bare = _uncontrolled(ops, size)
    return [op._replace(always=i in bare) for i, op in enumerate(ops)]


def _must_flatten(bloq: Bloq) -> bool:
    known = isinstance(bloq, (And, *BOOKKEEPING)) or bloq in STATES or bloq in EFFECTS
    return not known and not keeps_qubits(bloq)


def _split_allocations(op: Op) -> Iterator[Op]:
    if isinstance(op.bloq, Allocate) or op.bloq in STATES:
        yield from (Op(Allocate(QBit()), (qubit,)) for qubit in op.qubits)
        yield from (Op(gate, op.qubits) for gate in STATES.get(op.bloq, ()))
    elif isinstance(op.bloq, Free) or op.bloq in EFFECTS:
        yield from (Op(gate, op.qubits) for gate in EFFECTS.get(op.bloq, ()))
        yield from (Op(Free(QBit()), (qubit,)) for qubit in op.qubits)
    else:
        yield op


def _uncontrolled(ops: list[Op], first_ancilla: int) -> set[int]:
    """The positions of the ops that need no control, since alone they multiply to the identity.

    They are of two kinds. One is a pair of an op and its inverse, if the pairs nest on every qubit.
    The other is controlled by an ancilla and lies inside no pair on it, so the ancilla is still 0.
    This holds for `And` too, which unary iteration uncomputes by a gate other than its inverse.
    """
    bare: set[int] = set()
    open_ops: set[int] = set()
    stacks: dict[int, list[int]] = defaultdict(list)
    awaited: dict[Op, list[int]] = defaultdict(list)

    def close(qubit: int, since: int) -> None:
        while stacks[qubit] and stacks[qubit][-1] >= since:
            open_ops.discard(stacks[qubit].pop())

    for i, op in enumerate(ops):
        controls = zip(op.qubits, control_values(op.bloq), strict=False)
        zeros = [qubit for qubit, value in controls if value and qubit >= first_ancilla]
        if isinstance(op.bloq, Allocate | Free):
            bare.add(i)
        elif zeros:
            bare.add(i)
            close(zeros[0], 0)
        elif awaited[op] and awaited[op][-1] in open_ops:
            partner = awaited[op].pop()
            bare |= {partner, i}
            for qubit in op.qubits:
                close(qubit, partner)
        else:
            open_ops.add(i)
            awaited[op._replace(bloq=op.bloq.adjoint())].append(i)
            for qubit in op.qubits:
                stacks[qubit].append(i)
    return bare
