"""Kernels that give exp(-L - iH) as a sum of the unitaries exp(i (nu L - H)) over modes nu.

A kernel is two short tables on a grid in q. Their Fourier transforms are the source state and the
recovery state of the modes. The time is 1 here, so L and H are those of A T.
"""

import abc
import functools
import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc, ndtr

from duhamel.model.maths.kernel import bits_for, to_modes

#: Tables grow with the simulation up to 2^12 entries, where they cost 1% of lambda R or less.
LONG_TABLE_BITS = 12
#: The widest distance of the tuned kernel from the real axis. Its poles are 1 away.
_WIDEST_OFFSET = 0.6
#: The offset, and the distance from the window's edge to R, in widths of that edge.
_WIDTHS = 3
#: The share of a tuned kernel's error for cutting its tables short.
_TABLE_SHARE = 0.02
_NEWTON_STEPS = 8
#: Nodes for an upper Riemann sum, in widths of the window's edge: dense there, and then spreading.
_NODES = np.sinh(np.arange(-3.3, 24, 0.02))


@dataclass(frozen=True)
class Kernel(abc.ABC):
    """The modes nu = `radius` (2 j / N - 1) on `qubits` qubits, and the tables of their two states.

    Any field may be a symbol, if the circuit is only counted.
    """

    radius: Any
    table_bits: Any
    qubits: Any

    #: Whether the tables are on the grid in q, and not on the modes themselves.
    nodal: ClassVar[bool] = True
    #: Whether the source table is real. The recovery table always is.
    real: ClassVar[bool] = True

    @abc.abstractmethod
    def source(self) -> NDArray: ...

    @abc.abstractmethod
    def recovery(self) -> NDArray: ...

    @abc.abstractmethod
    def errors(self) -> dict[str, float]:
        """Terms whose sum bounds the norm of the weighted sum less what it stands for."""

    @property
    def selects(self) -> int:
        """1 if the tables have a first qubit that chooses between u(0) and b, and otherwise 0."""
        return 0

    def norm(self) -> float:
        """lambda, by which an attempt divides the weighted sum."""
        return float(np.linalg.norm(self.source()) * np.linalg.norm(self.recovery()))

    def norm_range(self) -> tuple[float, float]:
        """Bounds on `norm` that are quick to find at any size."""
        return (self.norm(),) * 2

    def weights(self) -> NDArray:
        """The weight of each mode, in a row for each value of the qubit that `selects`."""
        tables = [each.reshape(1 + self.selects, -1) for each in (self.source(), self.recovery())]
        if self.nodal:
            tables = [to_modes(np.pad(t[0], (0, 2**self.qubits - t.size)))[None] for t in tables]
        return tables[0] * tables[1].conj()

    def parameters(self) -> dict[str, Any]:
        sizes = {"N_q": 2**self.qubits, "table": 2**self.table_bits}
        return {"lambda": self.norm_range()[1], "R": self.radius, **sizes}

    @property
    def step(self) -> float:
        """The spacing of the grid in q."""
        return math.pi / self.radius


@dataclass(frozen=True)
class NoKernel(Kernel):
    """Where L is 0, the evolution is unitary as it is."""

    radius: Any = 0
    table_bits: Any = 0
    qubits: Any = 0

    nodal = False

    def source(self) -> NDArray:
        return np.ones(1)

    recovery = source

    def errors(self) -> dict[str, float]:
        return {}


@dataclass(frozen=True)
class PaperKernel(Kernel):
    """The source exp(-q) (1 + erf(2 sqrt(L) q)) / 2, read back on 1/2 <= q <= 1.

    `length` is the paper's L.
    """

    length: Any

    #: The table starts at q = -2, and the period must pass the norm of L by 3.
    BEFORE: ClassVar[int] = 2
    MARGIN: ClassVar[int] = 3

    @classmethod
    def of(cls, length: float, radius: float, reach: float) -> Self:
        """For an L whose norm is at most `reach`."""
        bits = bits_for((2 * length + 8 + cls.BEFORE) * radius / math.pi, 0)
        return cls(radius, bits, bits_for((reach + cls.MARGIN) * radius / math.pi, bits), length)

    def source(self) -> NDArray:
        q = self._nodes()
        return np.exp(-q) * erfc(-2 * math.sqrt(self.length) * q) / 2

    def recovery(self) -> NDArray:
        q = self._nodes()
        weights = np.exp(-q) * ((q >= 0.5) & (q <= 1))
        return weights / (weights @ weights)

    def errors(self) -> dict[str, float]:
        length, radius, step = self.length, self.radius, self.step
        nodes, recovery = self._nodes(), self.recovery()
        q, mass, span = nodes[recovery > 0], float(recovery.sum()), step * len(nodes)
        edges = np.exp(-q - 4 * length * q**2) / (4 * q * math.sqrt(math.pi * length))
        first = mass * math.exp((1 - radius**2) / (16 * length)) / (math.pi * radius)
        ends = math.exp(-nodes[-1]) + math.exp(self.BEFORE - 4 * length * self.BEFORE**2)
        return {
            "q_profile": float(recovery[recovery > 0] @ edges),
            "q_projection": 2 * first * (2 * math.pi / span + 8 * length / radius),
            "tables": 3 * mass * ends / -math.expm1(-step),
        }

    def parameters(self) -> dict[str, Any]:
        return {**super().parameters(), "L": self.length}

    def _nodes(self) -> NDArray:
        return self.step * (np.arange(2**self.table_bits) - math.ceil(self.BEFORE / self.step))


@dataclass(frozen=True)
class TunedKernel(Kernel):
    """g(k) = Phi(k) / (Phi(-i) pi (1 + k²)) at k = -nu, under a smooth window that ends at R.

    log Phi is (i `height` / pi) times log(k - i `offset` - `width`) less the same with + `width`.
    The recovery state is a geometric sequence in q, and the source is the rest of g.
    """

    width: Any
    height: Any
    offset: Any

    real = False

    @staticmethod
    def of(error: float, width: float, reach: float) -> "TunedKernel":
        """One within this error for an L whose norm is at most `reach`.

        Its tables are as short as they can be, or else no longer than the simulation.
        """
        bits = min(int(math.log2(max(reach * width, 2))), LONG_TABLE_BITS)
        while (kernel := _tuned(error, width, bits)) is None:
            bits += 1
        return replace(kernel, qubits=bits_for(reach / kernel.step + 2**bits / 2, bits))

    @staticmethod
    def radius_for(width: Any, height: Any, offset: Any) -> Any:
        """The window's edge lies beyond `width` by as much as Phi needs to fall."""
        return width + offset * (3 + height / 6) / 2

    def source(self) -> NDArray:
        size = 2**self.table_bits
        indices = np.arange(-size, size + 1)
        k = indices * (2 * self.radius / size)
        k, indices = (each[self._window(k) > 0] for each in (k, indices))
        logs = np.log(k - 1j * self.offset - self.width) - np.log(k - 1j * self.offset + self.width)
        values = np.exp(self.height * (1j / math.pi * logs - self._at_pole)) / (1 + k**2)
        values *= -np.expm1(-self.step * (1 - 1j * k)) * self._window(k) * 2 / self.step
        folded = np.zeros(size, complex)
        np.add.at(folded, indices % size, values)
        return np.fft.fftshift(np.fft.fft(folded)) / size

    def recovery(self) -> NDArray:
        q = self.step * (np.arange(2**self.table_bits) - 2**self.table_bits // 2)
        return np.exp(-abs(q)) * (q <= 0)

    def norm(self) -> float:
        return _norm(replace(self, qubits=0))

    def errors(self) -> dict[str, float]:
        return {"kernel": self.tail(), "tables": self.table_factor() * math.exp(-self.depth)}

    def parameters(self) -> dict[str, Any]:
        shape = {"B": self.width, "Lambda": self.height, "delta": self.offset}
        return {**super().parameters(), **shape}

    def tail(self) -> float:
        """What the window takes from g, and what it leaves beyond R."""
        k = np.maximum(self._edge + self._blur * _NODES, 0)
        sizes = self._size(k)
        outside = ndtr((k - self._edge) / self._blur) + ndtr((-k - self._edge) / self._blur)
        ends = sizes[-1] * (k[-1] + 1 / k[-1]) + outside[0] * k[0] * self._size(0)
        spacing = 2 * self.radius / 2**self.table_bits
        beyond = self._size(self.radius) * ndtr(-_WIDTHS) * (spacing + self._blur / _WIDTHS)
        return float(2 * (sizes[:-1] * outside[1:]) @ np.diff(k) + 2 * ends + 4 * beyond)

    def table_factor(self) -> float:
        """Times exp(-`depth`), it bounds what the tables' ends and the periodic copies add."""
        growth = math.exp(self.height * (1 - self._at_pole) + _WIDTHS**2 / 2)
        sums = math.expm1(-self.offset * self.step) * math.expm1(-self.step)
        return 16 * growth / ((1 - self.offset) * sums)

    @property
    def depth(self) -> float:
        """The offset times half the length of a table in q."""
        return self.offset * self.step * 2**self.table_bits / 2

    @property
    def _blur(self) -> float:
        return self.offset / _WIDTHS

    @property
    def _edge(self) -> float:
        return self.radius - self.offset

    @property
    def _at_pole(self) -> float:
        """log Phi(-i) over the height."""
        return 2 / math.pi * math.atan(self.width / (1 + self.offset))

    def _window(self, k: NDArray) -> NDArray:
        return ndtr((self._edge - abs(k)) / self._blur) - ndtr((-self._edge - abs(k)) / self._blur)

    def _size(self, k: Any) -> Any:
        """|g|. log |Phi| is the height times the angle under which k sees the cut, over pi."""
        angle = np.arctan2(2 * self.width * self.offset, k**2 - self.width**2 + self.offset**2)
        return np.exp(self.height * (angle / math.pi - self._at_pole)) / (math.pi * (1 + k**2))


@functools.lru_cache(maxsize=4096)
def _tuned(error: float, width: float, bits: int) -> TunedKernel | None:
    """The height and the offset that meet the error, unless these tables are too short."""
    height, offset = math.log(1 / error), 0.1
    for _ in range(_NEWTON_STEPS):
        radius = TunedKernel.radius_for(width, height, offset)
        kernel = TunedKernel(radius, bits, bits, width, height, offset)
        if 0.98 * error <= sum(kernel.errors().values()) <= error:
            break
        excess = math.log(kernel.tail() / (error * (0.99 - _TABLE_SHARE)))
        height = max(height + excess / kernel._at_pole, 0)
        offset *= math.log(kernel.table_factor() / (_TABLE_SHARE * error)) / kernel.depth
        if offset > _WIDEST_OFFSET:
            return None
    return kernel if sum(kernel.errors().values()) <= error else None


_norm = functools.lru_cache(maxsize=4096)(Kernel.norm)
