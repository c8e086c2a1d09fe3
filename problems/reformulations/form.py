"""What every reformulation takes and gives."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.settings import Settings
from duhamel.problems.descriptions import Reformulation
from duhamel.problems.problem import EXPLICIT_QUBITS, INPUT_SHARE, Problem

#: A dense factorisation of this many rows takes a few tenths of a second.
QUICK_ROWS = 1024
#: Tables of this many entries are built in a few tenths of a second.
QUICK_ENTRIES = 50_000
#: A read-out leaves the solver about this share of its tolerance, or more.
_READOUT_SHARE = 0.01

Found = TypeVar("Found")


class Form(NamedTuple):
    """A system to encode, with the settings that give the user's answer from it."""

    problem: Problem
    settings: Settings

    @property
    def least_eps(self) -> float:
        """About the smallest error that the solver will be asked for."""
        return self.settings.accuracy * (_READOUT_SHARE if self.settings.reads_out else 1)

    def tolerates(self, error: float) -> bool:
        """Whether the solution may move by this much, relatively, before anything is encoded."""
        return error <= INPUT_SHARE * self.least_eps


def remembered(work: Callable[..., Found]) -> Callable[..., Found]:
    """Cache results and refusals alike, since each solver asks for the same forms."""

    @functools.lru_cache(maxsize=8)
    def outcome(*arguments: Any) -> Found | DuhamelError:
        try:
            return work(*arguments)
        except DuhamelError as refusal:
            return refusal

    @functools.wraps(work)
    def recall(*arguments: Any) -> Found:
        if isinstance(found := outcome(*arguments), DuhamelError):
            raise found
        return found

    return recall


def invertible(problem: Problem) -> bool:
    """Whether A is square and of full rank, as it need not be in a least-squares problem."""
    known = problem.least_squares
    return known is None or known.rank == known.rows == known.columns


def check_invertible(problem: Problem, name: str) -> None:
    if invertible(problem):
        return
    changes = "scaling any other can change the least-squares solution"
    why = "no other is definite" if name == "definite" else changes
    remedy = "Leave --reformulate out"
    if problem.shape[0] == problem.shape[1]:
        remedy += ", or leave --least-squares out if A is invertible"
    raise InapplicableError(
        f"--reformulate {name} needs a square matrix that is known to be invertible, since {why}. "
        f"{remedy}."
    )


@remembered
def stored(problem: Problem, name: str) -> LinearSystem:
    """The entries of a problem, for the reformulation of this name."""
    check_invertible(problem, name)
    operator = problem.operator
    if isinstance(operator, LinearSystem):
        return operator
    if isinstance(operator, PauliOperator) and operator.n_qubits <= EXPLICIT_QUBITS:
        rhs = None if problem.rhs is None else problem.rhs * problem.rhs_norm
        return LinearSystem.from_arrays(operator.matrix(), rhs, symmetrise=False)
    raise InapplicableError(
        f"--reformulate {name} needs the entries of A, and those of {problem.name} are not "
        "stored. Give a matrix, or use --reformulate best, which takes only what applies."
    )


def with_system(problem: Problem, system: LinearSystem) -> Problem:
    """The problem of another system, with what was known of this one's origin."""
    # The old system's notes on its bounds no longer hold, but that on where b came from does.
    old = problem.operator.notes if isinstance(problem.operator, LinearSystem) else ()
    measured = [note for note in old if not note.startswith("b is")]
    notes = [note for note in problem.notes if note not in measured] + list(system.notes)
    return replace(
        Problem.of_system(system, problem.name),
        notes=tuple(dict.fromkeys(notes)),
        inputs=problem.inputs,
        reformulation=problem.reformulation,
        least_squares=problem.least_squares,
        original=problem.original or problem,
    )


def after(first: Reformulation | None, then: Reformulation) -> Reformulation:
    """The record of two reformulations in turn."""
    if first is None:
        return then
    return Reformulation(
        f"{first.name}+{then.name}",
        f"{first.description}, then {then.description}",
        first.kappa_before,
        first.classical_operations + then.classical_operations,
    )
