"""Merging neighbouring gates into multiplexors, so that the state is passed over fewer times.

A qubit that a run of gates only reads (as a control, or under a diagonal gate) selects a matrix
from a table instead of doubling the matrix. Sets of qubits are bit masks here.
"""

import functools
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from duhamel.model.maths.kernel import Complexes
from duhamel.sim.gate_tree import Controls, MatrixOp

MAX_TARGETS = 6
#: How many runs of gates are searched for some that can join a block.
_LOOKAHEAD = 96
#: With at least this many shared controls, it is faster to copy out their slice of the state.
_SLICE_CONTROLS = 3
#: The time of a pass by its number of targets, relative to one target, measured on 20 qubits.
_PASS_COST = (1.0, 1.0, 1.0, 1.1, 1.5, 2.3, 4.2)


@dataclass(frozen=True, eq=False)
class FusedBlock:
    """Gates that run as one multiplexor, on the slice of the state where `controls` hold."""

    gates: tuple[MatrixOp, ...]
    controls: Controls
    selectors: tuple[int, ...]
    targets: tuple[int, ...]

    @property
    def qubits(self) -> tuple[int, ...]:
        return (*(qubit for qubit, _ in self.controls), *self.selectors, *self.targets)

    @property
    def cost(self) -> float:
        """The time to apply it, in passes over the state with one target."""
        beyond = max(0, len(self.targets) - MAX_TARGETS)
        whole = _PASS_COST[len(self.targets) - beyond] * 2**beyond
        return (whole + 4) / 2 ** len(self.controls) if self.controls else whole

    def table(self) -> Complexes:
        """The product of the gates: an axis for each selector, then the two of a matrix."""
        size, wires = 2 ** len(self.targets), self.selectors + self.targets
        table = np.tile(np.eye(size, dtype=complex), (2,) * len(self.selectors) + (1, 1))
        tensor = table.reshape((2,) * len(wires) + (size,))
        for gate in self.gates:
            values = dict(gate.controls)
            part = tensor[tuple(values.get(wire, slice(None)) for wire in wires)]
            free = [wire for wire in wires if wire not in values]
            first = [free.index(wire) for wire in gate.targets]
            part = part.transpose(first + [axis for axis in range(part.ndim) if axis not in first])
            part[...] = (gate.matrix @ part.reshape(len(gate.matrix), -1)).reshape(part.shape)
        return table


@dataclass
class _GateRun:
    """Consecutive gates that touch the same qubits, and change those in `writes`."""

    gates: list[MatrixOp]
    touches: int
    writes: int


def table_bits(n_qubits: int) -> int:
    """log2 of the most entries that a table may have. It stays well below a large state."""
    return max(12, min(16, n_qubits - 2), n_qubits - 4)


def fuse(gates: Sequence[MatrixOp], n_qubits: int, *, thorough: bool = False) -> list[FusedBlock]:
    """Blocks whose product is that of `gates`. A `thorough` search tries more partitions."""
    bits = table_bits(n_qubits)
    runs = _runs(gates, bits)
    widths = range(3, MAX_TARGETS + 1) if thorough else [4]
    options = [list(_partition(runs, width, bits)) for width in widths]
    if thorough:
        # The greedy search can find a better partition when it runs backwards.
        options += [list(_partition(runs[::-1], width, bits, -1))[::-1] for width in widths]
    return min(options, key=lambda blocks: sum(block.cost for block in blocks))


def multiplexors(gates: Sequence[MatrixOp], bits: int) -> list[FusedBlock]:
    """Like `fuse`, but merging only gates on the very same qubits, in tables of up to 2^bits."""
    return [_block([run], bits) for run in _runs(gates, bits)]


def _mask(qubits: Iterable[int]) -> int:
    return sum(1 << qubit for qubit in qubits)


def _members(mask: int) -> tuple[int, ...]:
    return tuple(qubit for qubit in range(mask.bit_length()) if mask >> qubit & 1)


def _size(touches: int, writes: int) -> int:
    """The base-2 logarithm of the number of entries in the table."""
    return touches.bit_count() + writes.bit_count()


def _runs(gates: Sequence[MatrixOp], bits: int) -> list[_GateRun]:
    """Collect the gates of each multiplexor, which Cirq's moments may have interleaved."""
    runs: list[_GateRun] = []
    for gate in gates:
        touches, writes = _mask(gate.qubits), 0 if gate.is_diagonal else _mask(gate.targets)
        home = None
        for run in reversed(runs[-_LOOKAHEAD:]):
            joint = run.writes | writes
            if run.touches == touches and joint in (run.writes, writes):
                home = run if _size(touches, joint) <= bits else None
                break
            if run.writes & touches or run.touches & writes:
                break
        if home is None:
            runs.append(_GateRun([gate], touches, writes))
        else:
            home.gates.append(gate)
            home.writes |= writes
    return runs


def _partition(
    runs: Sequence[_GateRun], width: int, bits: int, direction: int = 1
) -> Iterator[FusedBlock]:
    window: list[_GateRun] = []
    position = 0
    while window or position < len(runs):
        more = runs[position : position + _LOOKAHEAD - len(window)]
        window, position = [*window, *more], position + len(more)
        chosen = _best_choice(window, width, bits)
        yield _block([window[index] for index in chosen][::direction], bits)
        window = [run for index, run in enumerate(window) if index not in chosen]


def _best_choice(window: Sequence[_GateRun], width: int, bits: int) -> list[int]:
    """The indices of the runs for the next block. Targets are added greedily to the first's."""
    targets = window[0].writes
    if _size(window[0].touches, targets) > bits:
        return [0]
    best = _reachable(window, targets, bits)
    while True:
        wider = sorted({targets | run.writes for run in window} - {targets})
        trials = [(_reachable(window, m, bits), m) for m in wider if m.bit_count() <= width]
        chosen, targets = max(trials, key=lambda trial: len(trial[0]), default=([], 0))
        if len(chosen) <= len(best):
            return best
        best = chosen


def _reachable(window: Sequence[_GateRun], targets: int, bits: int) -> list[int]:
    """The runs that write only `targets`, fit the table, and commute with the runs they skip."""
    chosen, touches, passed_touches, passed_writes = [], targets, 0, 0
    for index, run in enumerate(window):
        blocked = run.writes & (passed_touches | ~targets) or run.touches & passed_writes
        if not blocked and _size(touches | run.touches, targets) <= bits:
            chosen.append(index)
            touches |= run.touches
        else:
            passed_touches |= run.touches
            passed_writes |= run.writes
    return chosen


def _block(runs: Sequence[_GateRun], bits: int) -> FusedBlock:
    gates = tuple(gate for run in runs for gate in run.gates)
    touches = functools.reduce(operator.or_, (run.touches for run in runs))
    writes = functools.reduce(operator.or_, (run.writes for run in runs))
    shared = set(gates[0].controls).intersection(*(gate.controls for gate in gates))
    if len(shared) < _SLICE_CONTROLS and _size(touches, writes) <= bits:
        shared = set()
    selectors = touches & ~writes & ~_mask(qubit for qubit, _ in shared)
    return FusedBlock(gates, tuple(sorted(shared)), _members(selectors), _members(writes))
