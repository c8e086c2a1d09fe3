"""A Cirq circuit as a tree of controlled matrices, with each recurring sub-circuit read once.

Qubits become their positions in a given order. Sub-circuits are recognised by identity, because
hashing or unrolling a circuit of thousands of walk steps costs more than simulating it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.model.maths.kernel import Complexes

#: Pairs of a qubit and the value that it must hold.
Controls = tuple[tuple[int, int], ...]

#: Entries of a unitary that are this close to 0 or 1 differ from it by rounding alone.
ROUNDING = 5e-16
#: A sub-circuit is copied into its callers if they are this few, or the copies this small in all.
_INLINE_SITES = 8
_INLINE_GATES = 2048
#: No sub-circuit is copied if the copies would hold more gates than this.
_MOST_COPIED_GATES = 100_000


@dataclass(frozen=True, eq=False)
class MatrixOp:
    """`matrix` on `targets` (big-endian) where the controls hold. With no target it is a phase."""

    controls: Controls
    targets: tuple[int, ...]
    matrix: Complexes

    @property
    def qubits(self) -> tuple[int, ...]:
        return (*(qubit for qubit, _ in self.controls), *self.targets)

    @property
    def is_diagonal(self) -> bool:
        return np.count_nonzero(self.matrix) == np.count_nonzero(self.matrix.diagonal())


@dataclass(frozen=True, eq=False)
class Node:
    """`items` in order, `repetitions` times over. A recurring sub-circuit is one shared node."""

    items: tuple["MatrixOp | Node", ...]
    qubits: frozenset[int]
    repetitions: int = 1


def _node(items: Sequence[MatrixOp | Node], repetitions: int = 1) -> Node:
    qubits = frozenset(qubit for item in set(items) for qubit in item.qubits)
    return Node(tuple(items), qubits, repetitions)


def read_circuit(circuit: cirq.AbstractCircuit, qubits: Sequence[cirq.Qid]) -> Node:
    """The tree of a unitary circuit on `qubits`."""
    if len(set(qubits)) != len(qubits) or any(qubit.dimension != 2 for qubit in qubits):
        raise DuhamelError("The qubit order must list two-level qubits, each once.")
    return _Reader(qubits).circuit(circuit, ())


class _Reader:
    def __init__(self, qubits: Sequence[cirq.Qid]) -> None:
        self._position = {qubit: index for index, qubit in enumerate(qubits)}
        # Holding each circuit keeps its id from being reused.
        self._seen: dict[tuple[int, Controls], tuple[cirq.AbstractCircuit, Node]] = {}

    def circuit(self, circuit: cirq.AbstractCircuit, controls: Controls) -> Node:
        key = (id(circuit), controls)
        if key not in self._seen:
            operations = circuit.all_operations()
            items = [item for op in operations for item in self._operation(op.untagged, controls)]
            self._seen[key] = (circuit, _node(items))
        return self._seen[key][1]

    def _operation(self, op: cirq.Operation, controls: Controls) -> Iterator[MatrixOp | Node]:
        if isinstance(op, cirq.ControlledOperation):
            wires = self._positions(op.controls)
            for values in op.control_values.expand():
                more = tuple(zip(wires, map(int, values), strict=True))
                yield from self._operation(op.sub_operation.untagged, controls + more)
        elif isinstance(op, cirq.CircuitOperation):
            yield self._call(op, controls)
        else:
            matrix = cirq.unitary(op, None)
            if matrix is None:
                raise DuhamelError(
                    f"{op} is not a unitary gate. Remove measurements and noise from the "
                    "circuit, and give every symbol a value."
                )
            matrix = np.array(matrix, dtype=complex)
            yield _with_controls_exposed(MatrixOp(controls, self._positions(op.qubits), matrix))

    def _call(self, op: cirq.CircuitOperation, controls: Controls) -> Node:
        if not isinstance(op.repetitions, int | np.integer):
            raise DuhamelError(f"A sub-circuit repeats {op.repetitions} times. Give a number.")
        circuit, count = op.circuit, int(op.repetitions)
        if op.qubit_map or op.param_resolver or count < 0:
            once = op.replace(repetitions=-1 if count < 0 else 1, repetition_ids=None)
            circuit = once.mapped_circuit()
        body = self.circuit(circuit, controls)
        return body if abs(count) == 1 else Node((body,), body.qubits, abs(count))

    def _positions(self, qubits: Sequence[cirq.Qid]) -> tuple[int, ...]:
        try:
            return tuple(self._position[qubit] for qubit in qubits)
        except KeyError as error:
            raise DuhamelError(
                f"The circuit acts on {error.args[0]}. Add it to the qubit order."
            ) from None


def _with_controls_exposed(gate: MatrixOp) -> MatrixOp:
    """The gate with the controls inside its matrix, as in CNOT or CSWAP, moved to `controls`."""
    controls, targets, matrix = gate.controls, gate.targets, gate.matrix
    matrix[np.abs(matrix) < ROUNDING] = 0
    while len(targets) > 1:
        half = len(matrix) // 2
        if np.abs(matrix[:half] - np.eye(half, 2 * half)).max() > ROUNDING:
            break
        controls, targets, matrix = (*controls, (targets[0], 1)), targets[1:], matrix[half:, half:]
    return MatrixOp(controls, targets, matrix)


def distinct_nodes(root: Node) -> list[Node]:
    """Every node of the tree once, each after all that it calls."""
    found: dict[Node, None] = {}

    def visit(node: Node) -> None:
        for item in node.items:
            if isinstance(item, Node) and item not in found:
                visit(item)
        found[node] = None

    visit(root)
    return list(found)


def run_counts(root: Node) -> Counter[Node]:
    """How often the items of each node run."""
    runs = Counter({root: 1})
    for node in reversed(distinct_nodes(root)):
        runs[node] *= node.repetitions
        for item in node.items:
            if isinstance(item, Node):
                runs[item] += runs[node]
    return runs


def inline_rare_calls(root: Node) -> Node:
    """Inline sub-circuits with few callers, so that their gates can fuse with those outside."""
    nodes = distinct_nodes(root)
    sites: Counter[MatrixOp | Node] = Counter()
    for node in nodes:
        for item in node.items:
            sites[item] += node.repetitions
    replacement: dict[MatrixOp | Node, Sequence[MatrixOp | Node]] = {}
    for node in nodes:
        items = [new for item in node.items for new in replacement.get(item, (item,))]
        copied = len(items) * node.repetitions * sites[node]
        rare = sites[node] * node.repetitions <= _INLINE_SITES and copied <= _MOST_COPIED_GATES
        if node is not root and (rare or copied <= _INLINE_GATES):
            replacement[node] = items * node.repetitions
        else:
            replacement[node] = [Node(tuple(items), node.qubits, node.repetitions)]
    return _node(_postpone_first_touches(items), root.repetitions)


def _postpone_first_touches(items: Sequence[MatrixOp | Node]) -> list[MatrixOp | Node]:
    """Delay a qubit's first one-qubit gates until its next use, so that the state grows late."""
    ordered: list[MatrixOp | Node] = []
    waiting: dict[int, list[MatrixOp]] = {}
    busy: set[int] = set()
    for item in items:
        if isinstance(item, MatrixOp) and len(item.qubits) == 1 and item.qubits[0] not in busy:
            waiting.setdefault(item.qubits[0], []).append(item)
            continue
        for qubit in sorted(waiting.keys() & set(item.qubits)):
            ordered += waiting.pop(qubit)
        busy.update(item.qubits)
        ordered.append(item)
    return ordered + [gate for gates in waiting.values() for gate in gates]


def unrolled(node: Node) -> Iterator[MatrixOp]:
    """Every gate in the order in which it runs. For small circuits only."""
    for item in node.items * node.repetitions:
        yield from unrolled(item) if isinstance(item, Node) else (item,)
