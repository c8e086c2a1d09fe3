"""An equation in a TOML file. Its fields are read from files beside it, and nothing is run."""

import hashlib
import os
from pathlib import Path
from typing import Any

from duhamel.model.errors import DuhamelError
from duhamel.model.text_files import read_toml
from duhamel.problems.pde.equation import FIELDS, complex_in

#: A field belongs in a file of its own, so a longer one is no equation.
_MAX_BYTES = 2**24


def is_equation_file(path: Any) -> bool:
    return isinstance(path, str | os.PathLike) and os.fspath(path).lower().endswith(".toml")


def read_equation(path: str | os.PathLike) -> tuple[dict[str, Any], dict[str, str]]:
    """Its keys, with arrays for files, and the hash of the file and of each field's."""
    from duhamel.problems.readers import read_array

    keys, data = _parsed(path)
    hashes = {"file": hashlib.sha256(data).hexdigest()}
    for key, file in _field_files(path, keys).items():
        try:
            keys[key], hashes[key] = read_array(file)
        except DuhamelError as error:
            raise DuhamelError(f"{key}: {error}") from None
    return keys, hashes


def files_named_in(path: Any) -> list[str]:
    """Those of the fields, if this is an equation's file that can be read."""
    try:
        keys = _parsed(path)[0] if is_equation_file(path) else {}
    except DuhamelError:
        return []
    return list(_field_files(path, keys).values())


def _parsed(path: str | os.PathLike) -> tuple[dict[str, Any], bytes]:
    return read_toml(Path(path).expanduser(), _MAX_BYTES, "Put each field in a file of its own.")


def _field_files(path: str | os.PathLike, keys: dict[str, Any]) -> dict[str, str]:
    names = {key: keys.get(key) for key in FIELDS}
    return {
        key: os.path.join(os.path.dirname(path), os.path.expanduser(name))
        for key, name in names.items()
        if isinstance(name, str) and complex_in(name) is None
    }
