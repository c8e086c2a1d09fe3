"""A linear system, in any of the forms that a user may have it."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from duhamel.model.checks import in_range
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.equilibration import ScaledSystem
from duhamel.model.linalg.least_squares import Leak, any_system
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.request import MAX_KAPPA
from duhamel.problems import fields, variants
from duhamel.problems.descriptions import LeastSquares, Reformulation
from duhamel.problems.examples import example
from duhamel.problems.fields import EXPLICIT_QUBITS, UNIFORM, qubit_count
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.kinds.stencil import Stencil
from duhamel.problems.measuring import invertible_system, ranked_system
from duhamel.problems.operators import BlackBoxes, UserBloqs
from duhamel.problems.variants import INPUT_SHARE

__all__ = ["EXPLICIT_QUBITS", "INPUT_SHARE", "BlackBoxes", "Problem", "UserBloqs"]

#: With b outside the range, the least alpha_A xi that a problem given by its bounds may have.
_LEAST_XI = 1e-15

Operator = LinearSystem | Stencil | Elements | PauliOperator | BlackBoxes | UserBloqs


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A x = b, with the bounds that a solver is entitled to. Build one with a `from_` method.

    Attributes:
        dimension: The length of x, which lies on the first basis states of `n_qubits` qubits.
        inverse_norm: An upper bound on ||A^-1||, or on the norm of the pseudo-inverse.
        xi_range: Bounds on ||x|| / ||b||, or None.
        notes: The assumptions made, one line each.
        inputs: What is needed to build the problem again.
        real: Whether A and b, and so x, are known to be real.
        definite: Whether A is definite and is to be encoded as I - 2A / alpha.
        original: The user's own problem, if this is a reformulation of it.
        range_share: A lower bound on alpha_A xi. It is 1 unless b is outside the range of A.
    """

    name: str
    dimension: int
    hermitian: bool
    inverse_norm: float
    xi_range: tuple[float, float] | None = None
    condition_number: float | None = None
    notes: tuple[str, ...] = field(default=(), repr=False)
    inputs: dict[str, Any] = field(default_factory=dict, repr=False)
    operator: Operator = field(repr=False)
    rhs: np.ndarray | None = field(default=None, repr=False)
    rhs_norm: float = field(default=1.0, repr=False)
    real: bool = field(default=True, repr=False)
    definite: bool = field(default=False, repr=False)
    reformulation: Reformulation | None = field(default=None, repr=False)
    original: "Problem | None" = field(default=None, repr=False)
    least_squares: LeastSquares | None = field(default=None, repr=False)
    range_share: float = field(default=1.0, repr=False)
    leak: Leak = field(default=Leak(), repr=False)
    unsymmetrised: Callable[[], LinearSystem] | None = field(default=None, repr=False)

    @classmethod
    def from_arrays(
        cls,
        matrix: Any,
        rhs: Any = None,
        *,
        norm: float | None = None,
        inverse_norm: float | None = None,
        xi: float | None = None,
        name: str = "matrix",
        reformulate: str = "none",
        least_squares: bool = False,
        rank_threshold: float | None = None,
    ) -> Self:
        """A system of NumPy arrays or SciPy sparse matrices. b is all ones if absent.

        `norm` and `inverse_norm` replace the computed bounds. With `inverse_norm` and `xi`, a large
        system is not solved at all. A matrix that is singular only for its scaling is accepted
        if `reformulate` is scale or best. With `least_squares` any matrix is, and x is A⁺b, where
        singular values under `rank_threshold` times the largest count as zero.
        """
        bounds: dict[str, Any] = {"norm": norm, "inverse_norm": inverse_norm, "xi": xi}
        if least_squares:
            scale = reformulate == "scale"
            system = ranked_system(matrix, rhs, scale=scale, threshold=rank_threshold, **bounds)
        else:
            scale = reformulate in ("scale", "best")
            system = invertible_system(matrix, rhs, may_scale=scale, **bounds)
        how = system.reformulation if isinstance(system, ScaledSystem) else None
        inputs = _given({"arrays": name, **bounds, "reformulate": how and reformulate})
        problem = replace(cls.of_system(system, name), inputs=inputs, reformulation=how)
        if system.symmetrisation_error and how is None:
            given = matrix.copy() if hasattr(matrix, "copy") else matrix
            again = functools.partial(
                LinearSystem.from_arrays, given, system.rhs, symmetrise=False, **bounds
            )
            problem = replace(problem, unsymmetrised=again)
        return problem._asking(least_squares, rank_threshold)

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike,
        rhs: str | os.PathLike | None = None,
        *,
        norm: float | None = None,
        inverse_norm: float | None = None,
        xi: float | None = None,
        layout: str | None = None,
        reformulate: str = "none",
        least_squares: bool = False,
        rank_threshold: float | None = None,
    ) -> Self:
        """A system in files of any format in docs/inputs.md. The rest is as in `from_arrays`."""
        from duhamel.problems.readers import read_system

        found = read_system(path, rhs, layout=layout, rectangular=least_squares)
        problem = cls.from_arrays(
            found.matrix,
            found.rhs,
            norm=norm,
            inverse_norm=inverse_norm,
            xi=xi,
            name=Path(path).name,
            reformulate=reformulate,
            least_squares=least_squares,
            rank_threshold=rank_threshold,
        )
        files = {"file": os.fspath(path), "rhs": rhs and os.fspath(rhs), "layout": layout}
        inputs = _given({**problem.inputs, "arrays": None, **files, "sha256": found.sha256})
        return replace(problem, inputs=inputs, notes=(*found.notes, *problem.notes))

    @classmethod
    def from_example(cls, name: str) -> Self:
        """spd2, asym2 or poisson4 of the paper, or a grid such as "poisson:dim=3,bits=20"."""
        made = example(name)
        if not isinstance(made, Stencil | Elements):
            return replace(cls.from_arrays(*made, name=name), inputs={"example": name})
        return cls(name=name, inputs={"example": name}, **fields.of_grid(made))

    @classmethod
    def from_bounds(
        cls,
        kappa: float,
        *,
        n_qubits: int = 20,
        xi: float | None = None,
        hermitian: bool = True,
        real: bool = True,
        least_squares: bool = False,
        oracle_ancillas: int = 1,
        oracle_toffolis: int | None = None,
        oracle_t: int | None = None,
        rhs_toffolis: int | None = None,
        rhs_t: int | None = None,
    ) -> Self:
        """Black-box oracles with alpha_A = 1, so that `xi` lies from 1 to `kappa`.

        A query costs the stated gates, controlled or not. Gates not stated are left out. With
        `least_squares`, `kappa` bounds the pseudo-inverse, and `xi` may be under 1.
        """
        kappa, n_qubits = in_range("kappa", kappa, 1, MAX_KAPPA), qubit_count(n_qubits)
        xi = None if xi is None else in_range("xi", xi, _LEAST_XI if least_squares else 1, kappa)
        boxes = BlackBoxes.checked(oracle_ancillas, oracle_toffolis, oracle_t, rhs_toffolis, rhs_t)
        sizes = {"kappa": kappa, "n_qubits": n_qubits, "xi": xi, "hermitian": bool(hermitian)}
        return cls(
            name=f"kappa = {kappa:g}",
            dimension=2**n_qubits,
            hermitian=bool(hermitian),
            inverse_norm=kappa,
            xi_range=None if xi is None else (xi, xi),
            real=bool(real),
            inputs=_given({**sizes, "real": bool(real), **boxes.keywords}),
            operator=boxes,
        )._asking(least_squares)

    @classmethod
    def from_pauli_sum(
        cls,
        pauli_sum: Any,
        rhs: Any = None,
        *,
        qubits: Any = None,
        inverse_norm: float | None = None,
        least_squares: bool = False,
        rank_threshold: float | None = None,
    ) -> Self:
        """A `cirq.PauliSum`, on its sorted qubits or on `qubits`, the first most significant.

        Beyond 12 qubits it needs `inverse_norm`, unless one term outweighs all the others.
        """
        operator = PauliOperator.from_pauli_sum(pauli_sum, qubits)
        inputs = _given({"pauli_sum": str(pauli_sum), "inverse_norm": inverse_norm})
        if operator.n_qubits > EXPLICIT_QUBITS:
            found = fields.of_large_pauli_sum(operator, rhs, inverse_norm)
        else:
            measure: Any = LinearSystem.from_arrays
            if least_squares:
                measure = functools.partial(any_system, threshold=rank_threshold)
            system = measure(operator.matrix(), rhs, inverse_norm=inverse_norm, symmetrise=False)
            found = fields.of_system(system) | {"operator": operator}
        return cls(name="Pauli sum", inputs=inputs, **found)._asking(least_squares, rank_threshold)

    @classmethod
    def from_bloqs(
        cls,
        encoding: Any,
        preparation: Any = None,
        *,
        inverse_norm: float,
        xi: float | None = None,
        self_inverse: bool = False,
        real: bool = False,
        least_squares: bool = False,
    ) -> Self:
        """A Qualtran `BlockEncoding` of A, and a bloq that takes |0> to |b> with no junk.

        `self_inverse` says that the encoding's whole unitary is Hermitian, and `real` that A and b
        are real; both save queries. With `least_squares`, `inverse_norm` bounds the pseudo-inverse.
        """
        if not hasattr(encoding, "system_bitsize") or not hasattr(encoding, "alpha"):
            raise DuhamelError(f"Expected a Qualtran BlockEncoding, not {type(encoding).__name__}.")
        xi = None if xi is None else in_range("xi", xi, 1e-300)
        bounds = {"inverse_norm": inverse_norm, "xi": xi, "self_inverse": self_inverse}
        trust = "The bound on the inverse, and any xi or self-inverseness, are taken on trust."
        return cls(
            name=str(encoding),
            dimension=2 ** qubit_count(encoding.system_bitsize),
            hermitian=self_inverse,
            inverse_norm=in_range("inverse_norm", inverse_norm, 1e-300),
            xi_range=None if xi is None else (xi, xi),
            notes=(UNIFORM, trust) if preparation is None else (trust,),
            inputs=_given({"encoding": str(encoding), **bounds, "real": real or None}),
            operator=UserBloqs(encoding, preparation, self_inverse),
            real=bool(real),
        )._asking(least_squares)

    @classmethod
    def of_system(cls, system: LinearSystem, name: str) -> Self:
        """The problem of a system that has been measured."""
        return cls(name=name, **fields.of_system(system))

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and the columns of A."""
        rows = self.dimension if self.least_squares is None else self.least_squares.rows
        return rows, self.dimension

    @property
    def n_qubits(self) -> int:
        """The qubits of the register that holds b, and then x."""
        if isinstance(self.operator, Elements):
            return self.operator.n_qubits
        return max((max(self.shape) - 1).bit_length(), 1)

    @property
    def is_black_box(self) -> bool:
        return isinstance(self.operator, BlackBoxes)

    @property
    def symmetrisation_error(self) -> float:
        """How far making A exactly Hermitian can have moved x, relatively."""
        return self.operator.symmetrisation_error if isinstance(self.operator, LinearSystem) else 0

    @property
    def input_error(self) -> float:
        """How far, relatively, the answer for the encoded system can lie from x."""
        consistent = self.least_squares is None or self.least_squares.consistent
        return self.symmetrisation_error + (self.leak.in_range if consistent else self.leak.linear)

    def as_least_squares(self, rank_threshold: float | None = None) -> Self:
        """The same problem, asking for A⁺b."""
        return variants.as_least_squares(self, rank_threshold)

    def accurate_to(self, eps: float) -> Self:
        """The problem, without any tidying of A or b that would matter at this eps."""
        return variants.accurate_to(self, eps)

    def _asking(self, least_squares: bool, rank_threshold: float | None = None) -> Self:
        if rank_threshold is not None and not least_squares:
            raise DuhamelError("--rank-threshold applies only with --least-squares.")
        return self.as_least_squares(rank_threshold) if least_squares else self


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
