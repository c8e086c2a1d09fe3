"""A kind of problem from outside the package: A = I + g X ⊗ ... ⊗ X, and b = |0>."""

import math
from dataclasses import dataclass

from attrs import frozen

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs.encodings.sources import EncodingSource
from duhamel.bloqs.primitives.uniform import PrepareBasisState
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.examples import EXAMPLES
from duhamel.problems.kind import Kind


@frozen
class FlipEncoding(Encoding):
    system_bitsize: int
    coupling: float

    ancilla_bitsize = 1
    self_inverse = True

    @property
    def alpha(self):
        return 1 + self.coupling

    def program(self, c, system, ancilla):
        with c.always() as weights:
            c.rotate("y", 2 * math.atan(math.sqrt(self.coupling)), ancilla)
        for i in c.range(self.system_bitsize):
            c.x(system[i], when=ancilla)
        c.undo(weights)


@dataclass(frozen=True, eq=False, kw_only=True)
class Flips(Kind):
    coupling: float

    def encodings(self):
        return {"flips": EncodingSource(lambda: FlipEncoding(self.bounds.n_qubits, self.coupling))}

    def preparation(self):
        return PrepareBasisState(self.bounds.n_qubits, 0)


def flips(bits, g):
    xi = math.hypot(1, g) / (1 - g**2)
    bounds = Bounds(
        dimension=2**bits,
        n_qubits=bits,
        hermitian=True,
        inverse_norm=1 / (1 - g),
        xi_range=(xi, xi),
    )
    return Flips(bounds=bounds, coupling=g, notes=("Every spin flips at once.",))


def register(monkeypatch):
    monkeypatch.setitem(EXAMPLES, "flips", (flips, {"bits": 2, "g": 0.25}))
