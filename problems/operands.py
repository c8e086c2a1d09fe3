"""Read-outs whose vector c or observable M is in a file."""

import hashlib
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
    from duhamel.problems.readers import read_array, read_matrix

    name = os.fspath(argument)
    if kind == "observable" and not os.path.exists(_path_of(name)):
        raise DuhamelError(
            f"There is no file {name!r}. An observable is a matrix file, or letters from I, X, "
            "Y and Z."
        )
    operand = read_array(name)[0] if kind == "overlap" else read_matrix(name)
    return replace(parse_readout((kind, operand)), text=f"{kind}:{name}", sha256=_file_hash(name))


def _path_of(name: str) -> str:
    """The path, without any `:NAME` that selects a variable."""
    path = os.path.expanduser(name)
    return path if os.path.exists(path) else path.rpartition(":")[0]


def _file_hash(name: str) -> str | None:
    if not os.path.isfile(path := _path_of(name)):
        return None  # A pipe cannot be read twice.
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
