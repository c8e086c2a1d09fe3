"""The three steps of erasing a register by measurement: measure, correct the signs, reset.

A measured register stands for its classical outcome until it is reset, so a gate that it controls
is a Clifford that a classical computer turns on or off. Each step is also the unitary that defers
the measurement, which is what a state-vector simulator is given.
"""

import abc
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from qualtran import Bloq, DecomposeTypeError, Signature
from qualtran.resource_counting import CostKey, GateCounts, QECGatesCost

from duhamel.bloqs._framework.action import Gate, H, holding, phase_gate


class _ErasureStep(Bloq):
    """A step whose deferred form is its own inverse."""

    gate_counts = GateCounts(clifford=1)

    @abc.abstractmethod
    def leaf_action(self) -> list[Gate]:
        """The deferred form."""

    def my_static_costs(self, cost_key: CostKey) -> Any:
        return self.gate_counts if isinstance(cost_key, QECGatesCost) else NotImplemented

    def _unitary_(self) -> NDArray:
        size = self.signature.n_qubits()
        tensor = np.eye(2**size, dtype=complex).reshape((2,) * size + (-1,))
        for matrix, target, controls in self.leaf_action():
            held = dict(controls)
            part = tensor[tuple(held.get(qubit, slice(None)) for qubit in range(size))]
            if target is None:
                part *= matrix[0, 0]
            else:
                part[...] = np.moveaxis(np.tensordot(matrix, part, (1, target)), 0, target)
        return tensor.reshape(2**size, -1)

    def my_tensors(self, incoming: dict[str, Any], outgoing: dict[str, Any]) -> list[Any]:
        import quimb.tensor

        legs = [
            (side[register.name], bit)
            for side in (outgoing, incoming)
            for register in self.signature
            for bit in range(register.bitsize)
        ]
        return [quimb.tensor.Tensor(self._unitary_().reshape((2,) * len(legs)), legs)]


@frozen
class _HadamardStep(_ErasureStep):
    """A step whose deferred form is a Hadamard on every qubit."""

    size: int

    @property
    def signature(self) -> Signature:
        return Signature.build(outcome=self.size)

    def leaf_action(self) -> list[Gate]:
        return [Gate(H, qubit) for qubit in range(self.size)]


@frozen
class MeasureX(_HadamardStep):
    """Measures every qubit in the X basis, and leaves the outcome in the register."""

    measurement_layers = 1

    @property
    def gate_counts(self) -> GateCounts:  # type: ignore[override]
        return GateCounts(measurement=self.size)


@frozen
class Reset(_HadamardStep):
    """Returns a measured register to 0. Deferred, that register is in the uniform superposition."""


@frozen
class CorrectSigns(_ErasureStep):
    """A Z on `active`, and a CZ from it to each of `terms`, each conditioned on the outcome.

    Gate j, where gate 0 is the Z, is applied if the outcome has odd parity on the bits `masks[j]`.
    """

    size: int
    terms: int
    masks: tuple[int, ...] | None = None

    writes_a_word = True

    @property
    def signature(self) -> Signature:
        return Signature.build(active=1, terms=self.terms, outcome=self.size)

    def leaf_action(self) -> list[Gate]:
        if self.masks is None:
            raise DecomposeTypeError(f"{self} stands for any masks.")
        outcome = range(1 + self.terms, 1 + self.terms + self.size)
        return [
            phase_gate(-1, tuple({0: 1, term: 1, qubit: 1}.items()))
            for term, mask in enumerate(self.masks)
            for qubit, bit in holding(outcome, mask)
            if bit
        ]

    def adjoint(self) -> "CorrectSigns":
        return self
