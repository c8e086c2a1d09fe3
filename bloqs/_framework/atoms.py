"""The type of a size, a rotation that always counts, a black box, and a hashable array."""

import hashlib
import math
from typing import Any, Literal, Protocol

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike, NDArray
from qualtran import Bloq, BloqBuilder, DecomposeTypeError, Signature
from qualtran.bloqs.basic_gates import Ry, Rz, ZPowGate
from qualtran.resource_counting import CostKey, GateCounts, QECGatesCost, QubitCount


class Size(Protocol):
    """A Python integer or a Sympy expression, as a type checker sees it.

    The union of the two would need a cast wherever a size is known to be a number. This protocol
    asks only for integer arithmetic, which a string, a float and None do not have.
    """

    def __add__(self, other: Any, /) -> Any: ...
    def __radd__(self, other: Any, /) -> Any: ...
    def __sub__(self, other: Any, /) -> Any: ...
    def __rsub__(self, other: Any, /) -> Any: ...
    def __mul__(self, other: Any, /) -> Any: ...
    def __rmul__(self, other: Any, /) -> Any: ...
    def __truediv__(self, other: Any, /) -> Any: ...
    def __rtruediv__(self, other: Any, /) -> Any: ...
    def __floordiv__(self, other: Any, /) -> Any: ...
    def __rfloordiv__(self, other: Any, /) -> Any: ...
    def __mod__(self, other: Any, /) -> Any: ...
    def __pow__(self, other: Any, /) -> Any: ...
    def __rpow__(self, other: Any, /) -> Any: ...
    def __lshift__(self, other: Any, /) -> Any: ...
    def __rlshift__(self, other: Any, /) -> Any: ...
    def __rshift__(self, other: Any, /) -> Any: ...
    def __rrshift__(self, other: Any, /) -> Any: ...
    def __lt__(self, other: Any, /) -> bool: ...
    def __le__(self, other: Any, /) -> bool: ...
    def __gt__(self, other: Any, /) -> bool: ...
    def __ge__(self, other: Any, /) -> bool: ...
    def __neg__(self) -> Any: ...
    def __hash__(self) -> int: ...
    def __index__(self) -> int: ...


Axis = Literal["y", "z", "phase"]


def rotation_matrix(axis: Axis, angle: float) -> NDArray:
    """exp(-i angle Y / 2), exp(-i angle Z / 2) or diag(1, exp(i angle))."""
    if axis == "y":
        cos, sin = math.cos(angle / 2), math.sin(angle / 2)
        return np.array([[cos, -sin], [sin, cos]], dtype=complex)
    return np.diag(np.exp(1j * angle * np.array([-0.5, 0.5] if axis == "z" else [0, 1])))


@frozen(cache_hash=True)
class Rotation(Bloq):
    """`rotation_matrix(axis, angle)` on one qubit. Call graphs leave the angle out.

    It always counts as one rotation. The stock gates count a small angle as a Clifford, which
    would make a count depend on angles that an estimate never computes.
    """

    axis: Axis
    angle: float | None = None

    @property
    def signature(self) -> Signature:
        return Signature.build(q=1)

    def build_composite_bloq(self, bb: BloqBuilder, **soquets: Any) -> dict[str, Any]:
        q = soquets["q"]
        if self.angle is None:
            raise DecomposeTypeError(f"{self} stands for any angle.")
        if self.axis == "phase":
            return {"q": bb.add(ZPowGate(exponent=self.angle / math.pi), q=q)}
        return {"q": bb.add((Ry if self.axis == "y" else Rz)(self.angle), q=q)}

    def adjoint(self) -> "Rotation":
        return self if self.angle is None else evolve(self, angle=-self.angle)

    def my_static_costs(self, cost_key: CostKey) -> Any:
        return GateCounts(rotation=1) if isinstance(cost_key, QECGatesCost) else NotImplemented

    def __str__(self) -> str:
        return f"Rotation({self.axis})"


@frozen(cache_hash=True)
class BlackBox(Bloq):
    """An unknown unitary of a stated cost, which is the same inverted or controlled."""

    name: str
    size: Size
    toffolis: Size = 0
    t: Size = 0
    inverted: bool = False

    @property
    def signature(self) -> Signature:
        return Signature.build(q=self.size)

    @property
    def measurement_layers(self) -> Size:
        """Each of its Toffolis may be erased by a measurement."""
        return self.toffolis

    def adjoint(self) -> "BlackBox":
        return evolve(self, inverted=not self.inverted)

    def my_static_costs(self, cost_key: CostKey) -> Any:
        if isinstance(cost_key, QECGatesCost):
            return GateCounts(toffoli=self.toffolis, t=self.t)
        return self.size if isinstance(cost_key, QubitCount) else NotImplemented

    def __str__(self) -> str:
        return f"{self.name}†" if self.inverted else self.name


class FrozenArray:
    """A read-only array that compares by content, so that it can be a field of a bloq."""

    def __init__(self, values: ArrayLike) -> None:
        self.values = np.array(values, order="C")
        self.values.flags.writeable = False
        digest = hashlib.sha256(self.values.ravel().data).digest()
        self._key = (self.values.shape, self.values.dtype.str, digest)

    def __call__(self) -> NDArray:
        return self.values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrozenArray) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"FrozenArray(shape={self.values.shape})"
