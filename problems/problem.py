"""A linear system or an evolution in time, in any of the forms that a user may have it."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from duhamel.bloqs.encodings.sources import Encodings
from duhamel.model.checks import in_range, one_of, whole
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import clean_matrix
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import positive
from duhamel.model.planning.request import MAX_KAPPA
from duhamel.problems.evolution.kind import AwaitingTime
from duhamel.problems.evolution.operands import read_operand
from duhamel.problems.evolution.start import Start
from duhamel.problems.evolution.stored import evolve_matrix
from duhamel.problems.examples import check_not_an_example, example, example_text, parse_example
from duhamel.problems.kind import Kind
from duhamel.problems.kinds import pauli_sum as pauli_sums
from duhamel.problems.kinds.multilevel import Multilevel
from duhamel.problems.kinds.stated import BlackBoxes, UserBloqs, stated_bounds
from duhamel.problems.kinds.volumes import FiniteVolumes, evolve_equation
from duhamel.problems.measuring import any_matrix, invertible_matrix, rounding_warning
from duhamel.problems.pde.equation import KEYS, Equation, numeric_keys, varied_keys
from duhamel.problems.pde.files import is_equation_file, read_equation

#: With b outside the range, the least alpha_A xi that a problem given by its bounds may have.
_LEAST_XI = 1e-15
_ALL_ONES = "b is all ones, since none was given."
_SUPERSEDED = "The norms that were supplied are not used: those of the scaled system are measured."
_NEEDS_BOUND = "A x = b needs inverse_norm, a bound on ||A^-1||. Give that, or a time."
_ON_TRUST = "The bound on the inverse, and any xi or self-inverseness, are taken on trust."


class Timing(NamedTuple):
    """What a problem needs to evolve in time.

    Attributes:
        evolve: Gives the evolution, unless the problem's kind does.
        given: The b and the decay that came with A.
        unknowns: Those of A's file, to which a file of u(0) or b is matched.
        asked, base: The arguments of `Problem.evolving` so far, and the problem before them.
    """

    evolve: Callable[[Start], Kind] | None = None
    given: dict[str, Any] = {}  # noqa: RUF012
    unknowns: Any = None
    asked: dict[str, Any] = {}  # noqa: RUF012
    base: Any = None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Problem:
    """A x = b or du/dt = -A u + b, and where it came from. Build one with a `from_` method.

    Attributes:
        kind: The system itself, which answers every question about A and b.
        inputs: What is needed to build the problem again.
        source_notes: What was assumed in reading it. They hold for every form of the system.
        equation: The keys of a PDE, with arrays for its fields.
        timing: What an evolution in time is made from.
    """

    name: str
    kind: Kind
    inputs: dict[str, Any] = field(default_factory=dict)
    source_notes: tuple[str, ...] = ()
    equation: dict[str, Any] | None = None
    timing: Timing = field(default_factory=Timing)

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
        steady: bool = True,
    ) -> Self:
        """A system of NumPy arrays or SciPy sparse matrices. b is all ones if absent.

        `norm` and `inverse_norm` replace the computed bounds. With `inverse_norm` and `xi`, a large
        system is not solved at all. A matrix that is singular only for its scaling is accepted
        if `reformulate` is scale or best. With `least_squares` any matrix is, and x is A⁺b, where
        singular values under `rank_threshold` times the largest count as zero. Without `steady`,
        A x = b is not measured, so that A may be singular, and the problem needs a time.
        """
        supplied: dict[str, Any] = {"norm": norm, "inverse_norm": inverse_norm, "xi": xi}
        if not steady:
            cleaned = clean_matrix(matrix)
            timing = Timing(functools.partial(evolve_matrix, cleaned), {"rhs": rhs})
            awaiting = AwaitingTime.of(cleaned.shape[0])
            return cls(name=name, kind=awaiting, inputs={"arrays": name}, timing=timing)
        if least_squares:
            scale = reformulate == "scale"
            kind = any_matrix(matrix, rhs, scale=scale, threshold=rank_threshold, **supplied)
        else:
            scale = reformulate in ("scale", "best")
            kind = invertible_matrix(matrix, rhs, may_scale=scale, **supplied)
        inputs, notes = _given({"arrays": name, **supplied}), _rhs_notes(rhs)
        if kind.reformulation is not None:
            inputs["reformulate"] = reformulate
            notes += (_SUPERSEDED,) if _given(supplied) else ()
        timing = Timing(given={"rhs": None if rhs is None else kind.stored_arrays()[1]})
        problem = cls(name=name, kind=kind, inputs=inputs, source_notes=notes, timing=timing)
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
        steady: bool = True,
    ) -> Self:
        """A system in files of any format in docs/inputs.md. The rest is as in `from_arrays`.

        A .toml file holds the keys of `from_pde`.
        """
        from duhamel.problems.readers import read_system

        check_not_an_example(os.fspath(path))
        if is_equation_file(path):
            extra = _given({"--rhs": rhs, "--norm": norm, "--layout": layout, "xi": xi})
            if extra:
                raise DuhamelError(f"{next(iter(extra))} does not apply to a PDE. Leave it out.")
            how = {"inverse_norm": inverse_norm, "least_squares": least_squares, "steady": steady}
            return cls._from_equation_file(path, how)._asking(least_squares, rank_threshold)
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
            steady=steady,
        )
        files = {"file": os.fspath(path), "rhs": rhs and os.fspath(rhs), "layout": layout}
        inputs = _given({**problem.inputs, "arrays": None, **files, "sha256": found.sha256})
        warning = rounding_warning(found.matrix, problem.condition_number)
        notes = *warning, *found.notes, *problem.source_notes
        timing = problem.timing._replace(unknowns=found.unknowns)
        return replace(problem, inputs=inputs, source_notes=notes, timing=timing)

    @classmethod
    def from_pde(
        cls,
        *,
        inverse_norm: float | None = None,
        least_squares: bool = False,
        steady: bool = True,
        **keys: Any,
    ) -> Self:
        """-div(a grad u) + v . grad u + c u = f on a box, in 1 to 3 dimensions.

        The keys are cells, length, boundary, diffusion, reaction, source, initial, velocity and
        scheme, as in docs/tasks/your-own-pde.md. A field is a number or a coarse array.
        `inverse_norm` replaces the computed bound, and a singular equation needs `least_squares`.
        With `initial`, or without `steady`, the steady equation need not have a solution.
        """
        equation, supplied = Equation.of(keys), positive(inverse_norm, "--inverse-norm")
        kind: Kind = AwaitingTime.of(equation.dimension)
        try:
            if steady and equation.scheme == "multilevel":
                kind = Multilevel.of(equation.steady(), supplied)
            elif steady:
                kind = FiniteVolumes.of(equation.steady(), supplied, least_squares)
        except DuhamelError as error:
            if "initial" not in keys:
                raise
            kind = AwaitingTime.of(equation.dimension, str(error))
        inputs = _given({"pde": "arrays", "inverse_norm": supplied, "steady": steady and None})
        timing = Timing(functools.partial(evolve_equation, keys))
        problem = cls(name="PDE", kind=kind, inputs=inputs, equation=keys, timing=timing)
        return problem._asking(least_squares)

    @classmethod
    def _from_equation_file(cls, path: str | os.PathLike, how: dict[str, Any]) -> Self:
        try:
            keys, hashes = read_equation(path)
            for key in keys:
                one_of("key", key, KEYS)
            problem = cls.from_pde(**how, **keys)
        except DuhamelError as error:
            raise DuhamelError(f"{os.fspath(path)}: {error}") from None
        inputs = _given({"file": os.fspath(path), **problem.inputs, "pde": None, "sha256": hashes})
        return replace(problem, name=Path(path).name, inputs=inputs)

    @classmethod
    def from_example(cls, name: str) -> Self:
        """spd2, asym2 or poisson4 of the paper, or a grid such as "poisson:dim=3,bits=20"."""
        return cls(name=name, kind=example(name), inputs={"example": name})

    @classmethod
    def from_bounds(
        cls,
        kappa: float | None = None,
        *,
        decay: float | None = None,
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
        `least_squares`, `kappa` bounds the pseudo-inverse, and `xi` may be under 1. An evolution in
        time takes its `decay` in place of `kappa`.
        """
        if (kappa is None) == (decay is None):
            raise DuhamelError("Black boxes take kappa, or for an evolution in time the decay.")
        kappa = None if kappa is None else in_range("kappa", kappa, 1, MAX_KAPPA)
        least, most = _LEAST_XI if least_squares else 1, kappa or 1
        xi = None if xi is None else in_range("xi", xi, least, most)
        bounds = stated_bounds(n_qubits, most, xi, hermitian=hermitian, real=real)
        gates = {"oracle_toffolis": oracle_toffolis, "oracle_t": oracle_t}
        gates |= {"rhs_toffolis": rhs_toffolis, "rhs_t": rhs_t}
        oracles: dict[str, Any] = {
            "oracle_ancillas": whole("oracle_ancillas", oracle_ancillas, 1, 1e6),
            **{key: None if n is None else whole(key, n, 0, 1e18) for key, n in gates.items()},
        }
        sizes = {"kappa": kappa, "decay": decay, "n_qubits": bounds.n_qubits, "xi": xi}
        inputs = _given({**sizes, "hermitian": bounds.hermitian, "real": bounds.real, **oracles})
        kind = BlackBoxes(bounds=bounds, **oracles)
        return cls(
            name="black boxes" if kappa is None else f"kappa = {kappa:g}",
            kind=kind if kappa else AwaitingTime.of(bounds.dimension, "--decay needs --time."),
            inputs=inputs,
            source_notes=(kind.oracle_note,),
            timing=Timing(kind.evolving, {"decay": decay}),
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
        steady: bool = True,
    ) -> Self:
        """A `cirq.PauliSum`, on its sorted qubits or on `qubits`, the first most significant.

        Beyond 12 qubits it needs `inverse_norm`, unless one term outweighs all the others.
        """
        paulis = PauliOperator.from_pauli_sum(pauli_sum, qubits)
        kind: Kind = AwaitingTime.of(paulis.dimension)
        if steady:
            kind = pauli_sums.pauli_sum(
                paulis, rhs, inverse_norm, least_squares=least_squares, threshold=rank_threshold
            )
        timing = Timing(functools.partial(pauli_sums.evolve_paulis, paulis), {"rhs": rhs})
        inputs = _given({"pauli_sum": str(pauli_sum), "inverse_norm": inverse_norm})
        notes = _rhs_notes(rhs)
        problem = cls(name="Pauli sum", kind=kind, inputs=inputs, source_notes=notes, timing=timing)
        return problem._asking(least_squares, rank_threshold)

    @classmethod
    def from_bloqs(
        cls,
        encoding: Any,
        preparation: Any = None,
        *,
        inverse_norm: float | None = None,
        xi: float | None = None,
        self_inverse: bool = False,
        real: bool = False,
        least_squares: bool = False,
    ) -> Self:
        """A Qualtran `BlockEncoding` of A, and a bloq that takes |0> to |b> with no junk.

        `self_inverse` says that the encoding's whole unitary is Hermitian, and `real` that A and b
        are real; both save queries. With `least_squares`, `inverse_norm` bounds the pseudo-inverse.
        An evolution in time needs none.
        """
        if not hasattr(encoding, "system_bitsize") or not hasattr(encoding, "alpha"):
            raise DuhamelError(f"Expected a Qualtran BlockEncoding, not {type(encoding).__name__}.")
        xi = None if xi is None else in_range("xi", xi, 1e-300)
        bound = 1 if inverse_norm is None else in_range("inverse_norm", inverse_norm, 1e-300)
        bounds = stated_bounds(
            encoding.system_bitsize, bound, xi, hermitian=self_inverse, real=real
        )
        kind = UserBloqs(bounds=bounds, notes=(_ON_TRUST,), encoding=encoding, rhs=preparation)
        stated = {"inverse_norm": inverse_norm, "xi": xi, "self_inverse": self_inverse}
        return cls(
            name=str(encoding),
            kind=kind if inverse_norm else AwaitingTime.of(bounds.dimension, _NEEDS_BOUND),
            timing=Timing(kind.evolving, {"rhs": preparation}),
            inputs=_given({"encoding": str(encoding), **stated, "real": real or None}),
            source_notes=_rhs_notes(preparation),
        )._asking(least_squares)

    @property
    def dimension(self) -> int:
        """The length of x."""
        return self.kind.bounds.dimension

    @property
    def n_qubits(self) -> int:
        """The qubits of the register that holds b, and then x."""
        return self.kind.bounds.n_qubits

    @property
    def hermitian(self) -> bool:
        return self.kind.bounds.hermitian

    @property
    def inverse_norm(self) -> float:
        """An upper bound on ||A^-1||, or on the norm of the pseudo-inverse."""
        return self.kind.bounds.inverse_norm

    @property
    def xi_range(self) -> tuple[float, float] | None:
        """Bounds on ||x|| / ||b||, if any are known."""
        return self.kind.bounds.xi_range

    @property
    def condition_number(self) -> float | None:
        return self.kind.bounds.condition_number

    @property
    def notes(self) -> tuple[str, ...]:
        """The assumptions made, one sentence each."""
        return *self.source_notes, *self.kind.notes

    def encodings(self) -> Encodings:
        """The block encodings of A, which `duhamel.bloqs.MatrixOracle.from_matrix` takes."""
        return self.kind.encodings()

    def as_least_squares(self, rank_threshold: float | None = None) -> Self:
        """The same problem, asking for A⁺b."""
        kind = self.kind.as_least_squares(rank_threshold)
        threshold = None if rank_threshold is None else float(rank_threshold)
        inputs = self.inputs | _given({"least_squares": True, "rank_threshold": threshold})
        same = kind is self.kind and inputs == self.inputs
        return self if same else replace(self, kind=kind, inputs=inputs)

    def evolving(
        self,
        time: float | None = None,
        *,
        initial: Any = None,
        rhs: Any = None,
        negate: bool = False,
        decay: float | None = None,
    ) -> Self:
        """du/dt = -A u + b up to this time, for the same A. What is not given stays as it was.

        `initial` and `rhs` are each a vector, its file, a number for every entry, or a bloq that
        prepares it. With `negate`, the matrix is -A. `decay` is (||u(0)|| + T ||b||) / ||u(T)||,
        for where that cannot be computed.
        """
        timing, base = self.timing, self.timing.base or self
        asked = {"time": time, "initial": initial, "rhs": rhs, "negate": negate or None}
        asked = timing.asked | _given({**asked, "decay": decay})
        if "time" not in asked:
            raise DuhamelError(f"--{next(iter(asked), 'initial')} applies only with --time.")
        if self.inputs.get("least_squares"):
            raise DuhamelError("--least-squares does not apply with --time. Leave it out.")
        read = {
            name: read_operand(asked[name], timing.unknowns, field=self.equation is not None)
            for name in ("initial", "rhs")
            if name in asked
        }
        values = timing.given | asked | {name: each.value for name, each in read.items()}
        start = Start(source=values.pop("rhs", None), **values)
        hashes = base.inputs.get("sha256", {}) | _given({k: v.sha256 for k, v in read.items()})
        inputs = base.inputs | asked | {name: each.recorded for name, each in read.items()}
        notes = [note for note in base.source_notes if note != _ALL_ONES]
        notes += [note for each in read.values() for note in each.notes]
        return replace(
            self,
            kind=(timing.evolve or base.kind.evolving)(start),
            inputs=_given({**inputs, "time": start.time, "steady": None, "sha256": hashes or None}),
            source_notes=tuple(dict.fromkeys(notes)),
            timing=timing._replace(asked=asked, base=base),
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the numbers that `varied` can change."""
        if (base := self.timing.base) is not None:
            own = ("time", "decay") if "decay" in self.inputs else ("time",)
            return *own, *(name for name in base.parameters if name not in ("kappa", "xi"))
        if self.equation is not None:
            return numeric_keys(self.equation)
        if "example" in self.inputs:
            return tuple(parse_example(self.inputs["example"])[1])
        return ("kappa", "xi", "n_qubits") if "n_qubits" in self.inputs else ()

    def varied(self, **changes: Any) -> Self:
        """The same equation, example or bounds, with other values of some `parameters`."""
        if not changes:
            return self
        if (base := self.timing.base) is not None:
            own = {name: changes.pop(name) for name in ("time", "decay") if name in changes}
            return base.varied(**changes).evolving(**self.timing.asked | own)
        if self.equation is not None:
            names = "inverse_norm", "least_squares", "steady"
            known = {name: self.inputs.get(name) for name in names}
            problem = self.from_pde(**_given(known), **varied_keys(self.equation, changes))
            return replace(problem, name=self.name, inputs=self.inputs | changes)
        if "example" not in self.inputs:
            return self.from_bounds(**self.inputs | changes)
        name, parameters = parse_example(self.inputs["example"])
        problem = self.from_example(example_text(name, parameters | changes))
        return problem._asking("least_squares" in self.inputs, self.inputs.get("rank_threshold"))

    def __repr__(self) -> str:
        shown = ("name", "dimension", "hermitian", "inverse_norm", "xi_range", "condition_number")
        return f"Problem({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def _asking(self, least_squares: bool, rank_threshold: float | None = None) -> Self:
        if rank_threshold is not None and not least_squares:
            raise DuhamelError("--rank-threshold applies only with --least-squares.")
        return self.as_least_squares(rank_threshold) if least_squares else self


def _rhs_notes(rhs: Any) -> tuple[str, ...]:
    return (_ALL_ONES,) if rhs is None else ()


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
