"""Read-outs whose vector c or observable M is in a file."""

import os
from dataclasses import replace
from typing import Any

from duhamel.model.errors import DuhamelError
from duhamel.model.readouts.question import Question, is_pauli_string, parse_readout, split_readout


def read_question(given: Any) -> Question:
    """The question that a value of `readout` asks, with any file that it names read and hashed."""
    if isinstance(given, Question):
        return given
    kind, argument = split_readout(given)
    has_file = kind == "overlap" or (kind == "observable" and not is_pauli_string(argument))
    if not (has_file and isinstance(argument, str | os.PathLike) and os.fspath(argument)):
        return parse_readout(given)
    from duhamel.problems.readers import read_array, read_system

    name = os.fspath(argument)
    path = os.path.expanduser(name)  # It may end in a `:NAME` that selects a variable.
    exists = os.path.exists(path) or os.path.exists(path.rpartition(":")[0])
    if kind == "observable" and not exists:
        raise DuhamelError(
            f"There is no file {name!r}. An observable is a matrix file, or letters from I, X, "
            "Y and Z."
        )
    if kind == "overlap":
        operand, digest = read_array(name)
    else:
        found = read_system(name)
        operand, digest = found.matrix, found.sha256["file"]
    return replace(parse_readout((kind, operand)), text=f"{kind}:{name}", sha256=digest)
