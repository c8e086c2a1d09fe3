"""u(0) and b as a user gives them, which may be the names of files."""

import os
from typing import Any, NamedTuple

from duhamel.model.readouts.question import IN_MEMORY


class Operand(NamedTuple):
    """Its value, what a report records of it, and the hash of its file and the notes on that."""

    value: Any
    recorded: Any
    sha256: str | None = None
    notes: tuple[str, ...] = ()


def number_in(given: Any) -> float | None:
    """The number that a text spells, unless a file has that name."""
    try:
        return float(given) if isinstance(given, str) and not os.path.exists(given) else None
    except ValueError:
        return None


def read_operand(given: Any, unknowns: Any, *, field: bool) -> Operand:
    """A file holds a vector for the `unknowns` of a matrix, or else a `field` of a PDE."""
    if (number := number_in(given)) is not None:
        return Operand(number, number)
    if not isinstance(given, str | os.PathLike):
        return Operand(given, given if isinstance(given, int | float) else IN_MEMORY)
    from duhamel.problems.readers import read_array, read_vector

    if field:
        array, digest = read_array(given)
        return Operand(array, os.fspath(given), digest)
    vector = read_vector(given, unknowns)
    return Operand(vector.entries, os.fspath(given), vector.sha256, vector.notes)
