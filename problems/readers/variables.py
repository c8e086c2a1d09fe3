"""Named variables in a file, their limits and the choice between them."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.model.linalg.sparse_checks import check_sparse
from duhamel.problems.readers.source import SourceFile

MAX_BYTES = 2**29
_NAMES_SHOWN = 8
_RHS_NAMES = ("b", "rhs")

Array: TypeAlias = sp.csr_array | np.ndarray


@dataclass(frozen=True)
class Variable:
    """A numeric array in a file, which is loaded only if it is chosen.

    Its `shape` is None if that is not known before it is loaded.
    """

    shape: tuple[int, ...] | None
    load: Callable[[], Array]


def parsed(source: SourceFile, parse: Callable[[SourceFile], Array]) -> Variable:
    """A variable that is parsed now for its shape. Notes and errors appear only on `load`."""
    trial = replace(source, notes=[], unknowns=replace(source.unknowns))
    try:
        array = parse(trial)
    except DuhamelError:
        shape = None
        # A column under a header fails as a matrix. Its shape as a vector rules it out as A.
        with suppress(DuhamelError):
            shape = parse(replace(trial, vector=True)).shape
        return Variable(shape, lambda: parse(source))

    def load() -> Array:
        source.notes.extend(trial.notes)
        vars(source.unknowns).update(vars(trial.unknowns))
        return array

    return Variable(array.shape, load)


def check_bytes(size: int, what: str) -> None:
    """Refuse a file, or its decompressed content, beyond the limit."""
    if size > MAX_BYTES:
        raise DuhamelError(
            f"{what} is over the limit of {MAX_BYTES / 2**20:g} MiB. "
            "Save a sparse matrix in a sparse format, or describe it by its bounds with --kappa."
        )


def check_dense(shape: tuple[int, ...]) -> None:
    """Refuse a dense array beyond the limits."""
    check_size(shape, math.prod(shape))


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Report any exception as a damaged `kind` file, since binary parsers raise many types."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except DuhamelError:
        raise
    except Exception as error:
        raise DuhamelError(f"The {kind} file is damaged or cut short. Save it again.") from error


def checked_sparse(matrix: Any) -> sp.csr_array:
    """A sparse matrix from a file. SciPy's kernels trust its indices, so check them first."""
    check_size(matrix.shape, matrix.data.size)
    check_sparse(matrix, "The file is damaged: its matrix")
    entries = matrix.tocoo()
    return sp.csr_array((as_numbers(entries.data, "The array"), entries.coords), matrix.shape)


def choose(variables: dict[str, Variable], source: SourceFile) -> Array:
    """Load the variable named in FILE:NAME, or else the only one whose name or shape suits."""
    if not variables:
        raise DuhamelError("The file holds no numeric array.")
    name, role = source.selector, "b" if source.vector else "A"
    problem = f"There is no numeric variable {name!r}"
    if name is None:
        name = _default_rhs(variables) if source.vector else _default_matrix(variables, source)
        problem = f"It is not clear which variable is {role}"
    if name is None or name not in variables:
        raise choice_error(problem, {key: variable.shape for key, variable in variables.items()})
    if source.selector is None and len(variables) > 1 and _last_part(name) != role:
        source.note(f"{role} is taken to be {name!r}. Write {source.path}:NAME to choose another.")
    array = variables[name].load()
    if not source.vector and array.ndim == 2:
        others = {key: variable for key, variable in variables.items() if key != name}
        source.unused_rhs += _named(others, _RHS_NAMES) or [
            key for key, variable in others.items() if _is_vector(variable.shape, array.shape[0])
        ]
    return array


def choice_error(problem: str, shapes: dict[str, Any]) -> DuhamelError:
    """The error that asks the user to choose among these names."""
    listing = [f"{key!r} {shape or ''}".rstrip() for key, shape in shapes.items()]
    more = ", ..." if len(listing) > _NAMES_SHOWN else ""
    shown = ", ".join(listing[:_NAMES_SHOWN])
    return DuhamelError(f"{problem}. Write FILE:NAME with one of {shown}{more}.")


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def _named(variables: dict[str, Variable], usual: tuple[str, ...]) -> list[str]:
    return [name for name in variables if _last_part(name) in usual]


def _is_vector(shape: tuple[int, ...] | None, size: int) -> bool:
    return shape is not None and math.prod(shape) == max(shape, default=1) == size > 1


def _only(names: list[str]) -> str | None:
    return names[0] if len(names) == 1 else None


def _default_rhs(variables: dict[str, Variable]) -> str | None:
    """The variable named b or rhs, or the only one. A vector with another name could be x."""
    return _only(_named(variables, _RHS_NAMES) or list(variables))


def _default_matrix(variables: dict[str, Variable], source: SourceFile) -> str | None:
    shapes = {name: variable.shape for name, variable in variables.items()}
    matrices = [key for key, s in shapes.items() if s is None or (len(s) == 2 and min(s) > 1)]
    named = _named(variables, ("A",))
    if not matrices:
        return _only(named or list(variables))
    # A scalar or a vector named A is more likely an area than the matrix.
    if chosen := [name for name in named if name in matrices]:
        return _only(chosen)
    if source.rectangular:
        return _only(matrices + [key for key in named if math.prod(shapes[key] or ()) > 1])
    return _only([key for key in matrices if len(set(shapes[key] or ())) < 2] or matrices)
