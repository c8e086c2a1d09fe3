"""What a user says of an evolution beside its matrix: the time, u(0) and b."""

import math
from dataclasses import dataclass
from numbers import Number
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from duhamel.model.checks import in_range
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import MAX_MAGNITUDE, clean_rhs
from duhamel.model.maths.loads import Load

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

#: The most that u(T) may decay by, the price of a shift included.
MAX_DECAY = 1e15
NAMES = "The initial state u(0)", "The source b"


@dataclass(frozen=True, eq=False)
class Start:
    """`initial` and `source` are each None, a number, an array or a bloq."""

    time: float
    initial: Any = None
    source: Any = None
    negate: bool = False
    decay: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.time, int | float) and self.time <= 0:
            raise DuhamelError(f"The time must be positive, but is {self.time:g}. Raise --time.")
        object.__setattr__(self, "time", in_range("time", self.time, 1e-300, 1e300))
        if self.negate not in (True, False):
            raise DuhamelError(f"negate must be True or False, not {self.negate!r}.")
        if self.decay is not None:
            object.__setattr__(self, "decay", in_range("decay", self.decay, 1 / MAX_DECAY))

    @property
    def given(self) -> tuple[Any, Any]:
        """u(0) and b. Either is zero if it is absent, and u(0) is all ones if both are."""
        return (1.0, None) if self.initial is self.source is None else (self.initial, self.source)

    def refuse_negate(self, what: str) -> None:
        if self.negate:
            raise DuhamelError(
                f"--negate is for a file that holds -A, not for {what}. Leave it out."
            )


class Vector(NamedTuple):
    """u(0) or b, with its norm over that of the operator's own b.

    That b is all ones, or for oracles a unit vector. A number stands for a multiple of it.
    """

    value: Any
    size: float

    @classmethod
    def of(cls, given: Any, name: str, dimension: int, unit: float) -> Self | None:
        """None if it is zero. `unit` is the norm of the operator's own b."""
        if given is None:
            return None
        if isinstance(given, Load):
            size = given.root_mean_square
        elif is_bloq(given):
            if dimension.bit_count() != 1:
                raise DuhamelError(
                    f"{name} is a bloq, which cannot prepare {dimension:,} entries: that is not a "
                    "power of two. Give a vector."
                )
            size = 1 / unit
        elif isinstance(given, Number):
            size = abs(in_range(name, given, -MAX_MAGNITUDE, MAX_MAGNITUDE))
        else:
            given = clean_rhs(given, dimension, name=name, may_be_zero=True)
            size = float(scipy.linalg.norm(given)) / unit
        return cls(given, size) if size else None

    @property
    def real(self) -> bool:
        """Whether it can be seen to be, which the state of a bloq cannot."""
        values = self.value.values if isinstance(self.value, Load) else self.value
        return not is_bloq(values) and not np.iscomplexobj(values)

    def circuit(self, dimension: int, n_qubits: int) -> "Routine":
        """It takes |0> to the vector over its norm."""
        from duhamel.bloqs.encodings.fields import prepare_field
        from duhamel.bloqs.encodings.rhs import prepare_rhs
        from duhamel.bloqs.primitives.uniform import prepare_uniform

        if isinstance(self.value, Load):
            return prepare_field(self.value)
        if isinstance(self.value, np.ndarray):
            return prepare_rhs(self.value, n_qubits)
        if isinstance(self.value, Number):
            return prepare_uniform(dimension, n_qubits, math.pi if self.value < 0 else 0.0)  # type: ignore[operator]
        from duhamel.bloqs.adapters.foreign import adapt_preparation

        return adapt_preparation(self.value, n_qubits)

    def entries(self, dimension: int, n_qubits: int, unit: float) -> NDArray:
        """For a small system."""
        if isinstance(self.value, Load):
            return self.value.vector()
        if isinstance(self.value, Number):
            return np.full(dimension, self.value * unit / math.sqrt(dimension))  # type: ignore[operator]
        if isinstance(self.value, np.ndarray):
            return self.value
        return self.circuit(dimension, n_qubits).tensor_contract()[:, 0]


def is_bloq(value: Any) -> bool:
    return hasattr(value, "signature")
