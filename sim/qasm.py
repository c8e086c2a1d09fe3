"""A Cirq circuit as OpenQASM 2.0, in which each distinct sub-circuit is written once."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import cirq
import numpy as np

from duhamel.sim.gate_tree import MatrixOp, Node, read_circuit
from duhamel.sim.synthesis import Instruction, synthesise


def to_qasm(circuit: cirq.AbstractCircuit, qubits: Sequence[cirq.Qid]) -> str:
    """The program of a unitary circuit, in which `q[i]` is `qubits[i]`.

    It is exact up to one global phase, adds no qubit, and uses only x, cx, ccx, ry and rz. Each
    sub-circuit is a `gate`, defined once. The circuit's tags, which say what success is, become
    comments.
    """
    writer = _Writer()
    body = list(writer.statements(read_circuit(circuit, qubits), "q[{}]".format))
    legend = [f"// q[{index}]: {' '.join(str(q).split())}" for index, q in enumerate(qubits)]
    notes = [f"// {' '.join(tag.split())}" for tag in circuit.tags if isinstance(tag, str)]
    header = ["OPENQASM 2.0;", 'include "qelib1.inc";', *notes, *writer.definitions.values()]
    return "\n".join([*header, *legend, f"qreg q[{len(qubits)}];", *body, ""])


def _statement(name: str, arguments: Sequence[str], angle: str | None = None) -> str:
    return f"{name}{f'({angle})' if angle else ''} {','.join(arguments)};"


def _wires(count: int) -> list[str]:
    return [f"w{index}" for index in range(count)]


class _Writer:
    """Collects `gate` definitions, each after those that it uses."""

    def __init__(self) -> None:
        self.definitions: dict[str, str] = {}
        self._names: dict[Node, str | None] = {}

    def statements(self, node: Node, wire: Callable[[int], str]) -> Iterator[str]:
        """The items of `node`, once."""
        for are_gates, group in itertools.groupby(node.items, lambda i: isinstance(i, MatrixOp)):
            items: list[Any] = list(group)
            if are_gates:
                yield from (self._instruction(step, wire) for step in synthesise(items))
                continue
            for call in items:
                arguments = [wire(qubit) for qubit in sorted(call.qubits)]
                yield from (_statement(name, arguments) for name in self._calls(call))

    def _calls(self, node: Node) -> Iterator[str]:
        """The names of the gates to call for `node`. Repetitions use repeated squaring."""
        if node.repetitions != 1:
            (body,) = node.items
            assert isinstance(body, Node)
            for name in self._calls(body):
                wires, power = _wires(len(node.qubits)), name
                for bit in range(node.repetitions.bit_length()):
                    if bit:
                        twice = [_statement(power, wires)] * 2
                        power = self._define(f"{name}_x{2**bit}", wires, twice)
                    if node.repetitions >> bit & 1:
                        yield power
            return
        if node not in self._names:
            lines = list(self.statements(node, "w{}".format))
            wires = [f"w{qubit}" for qubit in sorted(node.qubits)]
            label = f"sub{len(self._names)}"
            self._names[node] = self._define(label, wires, lines) if lines else None
        if known := self._names[node]:
            yield known

    def _instruction(self, step: Instruction, wire: Callable[[int], str]) -> str:
        name = step.name
        if name in ("mcrz", "mcp"):
            name = (self._mcrz if name == "mcrz" else self._mcp)(len(step.qubits))
        # The grammar wants a decimal point in every real number.
        angle = None if step.angle is None else np.format_float_scientific(step.angle, trim="0")
        return _statement(name, [wire(qubit) for qubit in step.qubits], angle)

    def _define(self, name: str, wires: list[str], lines: list[str], angle: str = "") -> str:
        if name not in self.definitions:
            head = _statement(name, wires, angle).rstrip(";")
            self.definitions[name] = "\n".join([f"gate {head} {{", *(f"  {x}" for x in lines), "}"])
        return name

    def _mcp(self, count: int) -> str:
        """exp(it) on all ones: a rotation of the last qubit, and half the phase on the others."""
        wires = _wires(count)
        lines = [
            _statement(self._mcrz(width), wires[:width], f"t/{2 ** (count - width)}")
            for width in range(count, 0, -1)
        ]
        return self._define(f"mcp_{count}", wires, lines, "t")

    def _mcrz(self, count: int) -> str:
        """rz(t) on the last qubit where the others are 1, in a linear number of gates.

        Each half of the controls flips the target, borrowing the other half. The rotations by t/4
        between the flips cancel unless both halves flip.
        """
        if count == 1:
            return "rz"
        *controls, target = wires = _wires(count)
        first, second = controls[: count // 2], controls[count // 2 :]
        lines = [
            *_flip(first, target, second),
            _statement("rz", [target], "-t/4"),
            *_flip(second, target, first),
            _statement("rz", [target], "t/4"),
        ]
        return self._define(f"mcrz_{count}", wires, lines * 2, "t")


def _flip(controls: list[str], target: str, borrowed: list[str]) -> list[str]:
    """X where all controls are 1, by the usual ladder of Toffolis through qubits in any state."""
    if len(controls) <= 2:
        return [_statement("c" * len(controls) + "x", [*controls, target])]
    chain = [controls[0], *borrowed[: len(controls) - 2], target]
    toffolis = [
        _statement("ccx", [control, chain[index], chain[index + 1]])
        for index, control in enumerate(controls[1:])
    ]
    return [*toffolis[::-1], *toffolis[1:], *toffolis[-2::-1], *toffolis[1:-1]]
