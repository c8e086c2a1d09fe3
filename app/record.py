"""Results as plain values that JSON can hold."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from duhamel import __version__

SCHEMA = 1


def record(kind: str, **entries: Any) -> dict[str, Any]:
    """A result's JSON, under the keys that every one starts with."""
    return {"schema": SCHEMA, "version": __version__, "kind": kind, **plain(entries)}


def plain(value: Any) -> Any:
    """Dictionaries, lists and Python scalars. Complex numbers are pairs, and infinity is None."""
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, complex):
        return [value.real, value.imag]
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return plain(fields_of(value))
    return value


def fields_of(value: Any, *without: str) -> dict[str, Any]:
    """The fields of a dataclass by name, except these."""
    names = (field.name for field in dataclasses.fields(value))
    return {name: getattr(value, name) for name in names if name not in without}
