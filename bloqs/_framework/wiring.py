"""Conversion between Qualtran's composite bloqs and lists of ops on numbered qubits.

A bloq's own qubits are numbered from 0 in the order of its signature, and ancillas follow.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qualtran import (
    Bloq,
    BloqBuilder,
    CompositeBloq,
    DanglingT,
    LeftDangle,
    Register,
    RightDangle,
    Side,
    Signature,
)
from qualtran.bloqs.basic_gates import TwoBitSwap
from qualtran.bloqs.bookkeeping import Cast, Join, Join2, Partition, Split, Split2

from duhamel.bloqs._framework.tape import Op

Qubits = tuple[int, ...]
_RELABELLING = (Split, Split2, Join, Join2, Partition, Cast)


def size_of(bloq: Bloq) -> int:
    """The number of qubits in an op of this bloq."""
    return sum(int(register.total_bits()) for register in bloq.signature)


def _slots(signature: Signature, qubits: Iterable[int]) -> Iterator[tuple[Register, tuple, Qubits]]:
    """(register, index, its qubits) for each element of each register, in order."""
    remaining = iter(qubits)
    for register in signature:
        for index in register.all_idxs():
            yield register, index, tuple(itertools.islice(remaining, int(register.bitsize)))


class _Soquets:
    """The live soquets of a builder, split and joined on demand."""

    def __init__(self, bb: BloqBuilder) -> None:
        self._bb = bb
        self._soquet: dict[Qubits, Any] = {}
        self._group: dict[int, Qubits] = {}

    def store(self, signature: Signature, qubits: Qubits, side: Side, soquets: dict) -> None:
        for register, index, group in _slots(signature, qubits):
            if register.side & side:
                value = soquets[register.name]
                self._put(group, value[index] if index else value)

    def fetch(self, signature: Signature, qubits: Qubits, side: Side) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for register, index, group in _slots(signature, qubits):
            if register.side & side:
                soquet = self._take(group, register)
                if index:
                    array = found.setdefault(register.name, np.empty(register.shape, object))
                    array[index] = soquet
                else:
                    found[register.name] = soquet
        return found

    def _put(self, group: Qubits, soquet: Any) -> None:
        self._soquet[group] = soquet
        self._group.update(dict.fromkeys(group, group))

    def _take(self, group: Qubits, register: Register) -> Any:
        if group in self._soquet:
            return self._soquet.pop(group)
        for qubit in group:
            if len(holder := self._group[qubit]) > 1:
                for q, bit in zip(holder, self._bb.split(self._soquet.pop(holder)), strict=True):
                    self._put((q,), bit)
        bits = [self._soquet.pop((qubit,)) for qubit in group]
        dtype: Any = register.dtype
        return bits[0] if len(bits) == 1 else self._bb.join(np.array(bits), dtype)


def assemble(bb: BloqBuilder, bloq: Bloq, ops: Iterable[Op], soquets: dict) -> dict[str, Any]:
    """Add the ops of a bloq's decomposition to a builder, and return the final soquets."""
    live, own = _Soquets(bb), tuple(range(size_of(bloq)))
    live.store(bloq.signature, own, Side.LEFT, soquets)
    for op in ops:
        if len(op.qubits) != size_of(op.bloq):
            raise ValueError(f"{bloq} gives {len(op.qubits)} qubits to {op.bloq}.")
        signature = op.bloq.signature
        outputs = bb.add_d(op.bloq, **live.fetch(signature, op.qubits, Side.LEFT))
        live.store(signature, op.qubits, Side.RIGHT, outputs)
    return live.fetch(bloq.signature, own, Side.RIGHT)


def flatten(bloq: Bloq) -> list[Op]:
    """One level of any bloq's decomposition, in the order that it was written.

    Each ancilla gets a new number. Where the decomposition only relabels qubits, swaps move them
    to the places that the signature gives them.
    """
    composite = bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
    inputs: dict[Any, dict[tuple, Any]] = defaultdict(dict)
    for wire in composite.connections:
        inputs[wire.right.binst][wire.right.reg.name, wire.right.idx] = wire.left
    own = list(_slots(composite.signature, range(size_of(composite))))
    held: dict[tuple, Qubits] = {
        (LeftDangle, reg.name, i): group for reg, i, group in own if reg.side & Side.LEFT
    }
    fresh = itertools.count(size_of(composite))

    def incoming(instance: Any, register: Register, index: tuple) -> Qubits:
        source = inputs[instance][register.name, index]
        return held.pop((source.binst, source.reg.name, source.idx))

    ops = []
    instances = (i for i in composite.bloq_instances if not isinstance(i, DanglingT))
    for instance in sorted(instances, key=lambda instance: instance.i):
        slots = [(reg, i) for reg in instance.bloq.signature for i in reg.all_idxs()]
        taken = {(reg, i): incoming(instance, reg, i) for reg, i in slots if reg.side & Side.LEFT}
        relabels = isinstance(instance.bloq, _RELABELLING)
        supply = itertools.chain(*taken.values()) if relabels else fresh
        qubits: list[int] = []
        for reg, i in slots:
            group = taken.get((reg, i)) or tuple(itertools.islice(supply, int(reg.bitsize)))
            qubits += group
            if reg.side & Side.RIGHT:
                held[instance, reg.name, i] = group
        if not relabels:
            ops.append(Op(instance.bloq, tuple(qubits)))
    places = {
        place: qubit
        for reg, i, group in own
        if reg.side & Side.RIGHT
        for place, qubit in zip(group, incoming(RightDangle, reg, i), strict=True)
    }
    return ops + _swaps(places)


def _swaps(sources: dict[int, int]) -> list[Op]:
    """Swaps that move the qubit at `sources[place]` to `place`, for every place."""
    swaps = []
    while sources:
        place, source = sources.popitem()
        if place != source:
            swaps.append(Op(TwoBitSwap(), (place, source)))
            sources = {p: source if s == place else s for p, s in sources.items()}
    return swaps
