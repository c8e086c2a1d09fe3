"""What the Schrödingerization circuit needs to know about its two auxiliary registers."""

import abc
from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.typing import NDArray

#: The bounds on a gain are moved apart by this factor, to cover their own rounding.
GAIN_MARGIN = 1e-12
#: Stands for a norm that a grid too coarse leaves no positive bound on.
LEAST_NORM = 1e-30


class Profile(abc.ABC):
    """The frequencies of the p and q registers, and the four states prepared on them.

    Times are in units of T, so that mode l of p has the frequency `p_max (2 l / N_p - 1)`, and
    mode m of q has `nu_max (2 m / N_q - 1)`. In an estimate no table is ever built.
    """

    #: The qubits of the two registers.
    n_p: Any
    n_q: Any
    #: Whether recovery is on the grid, after a centred QFT, and not in Fourier coordinates.
    nodal: ClassVar[bool]
    #: Whether the source of q is real. That of p, and the recovery state of p, always are.
    real_source_q: ClassVar[bool]

    @property
    @abc.abstractmethod
    def frequencies(self) -> "Frequencies": ...

    @property
    def interval(self) -> tuple[Any, Any] | None:
        """If the recovery state of p is uniform on its middle nodes: their number, and its bits."""
        return None

    @abc.abstractmethod
    def source_p(self) -> NDArray: ...

    @abc.abstractmethod
    def source_q(self) -> NDArray: ...

    @abc.abstractmethod
    def recovery_p(self) -> NDArray: ...

    @abc.abstractmethod
    def recovery_q(self) -> NDArray: ...

    @abc.abstractmethod
    def gain(self) -> tuple[float, float]:
        """Bounds on the ideal amplitude of success for each unit of the solution norm."""

    @abc.abstractmethod
    def restoration(self) -> complex:
        """The factor that takes the successful branch to the solution, from the exact tables."""

    @abc.abstractmethod
    def errors(self, xi: float) -> dict[str, float]:
        """Bounds on each error of the recovered vector, relative to a solution of norm >= xi."""

    @abc.abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The plan's entries for reports."""


@dataclass(frozen=True)
class Frequencies:
    """The scalars of H T = -p |0><0| ⊗ A + coupling (nu (X - I) - Y) / 2."""

    p_max: Any
    nu_max: Any
    coupling: Any

    @property
    def tau(self) -> Any:
        """The normalisation of H T, and so the length of the one simulation."""
        return self.p_max + self.coupling * (2 * self.nu_max + 1) / 2

    @property
    def shares(self) -> tuple[Any, Any]:
        """The share of J and C in that normalisation, and the share of C in theirs."""
        return self.coupling * (2 * self.nu_max + 1) / 2 / self.tau, 1 / (2 * self.nu_max + 1)
