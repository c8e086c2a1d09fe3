"""Results as text, files and plots.

A module of `kinds` turns one kind of result into a `Document`, and a module of `formats` renders
any document. Both load on first use, so that the command line starts quickly.
"""

import importlib
import os
from pathlib import Path
from typing import Any

from duhamel.model.checks import one_of
from duhamel.model.errors import DuhamelError

#: Each format, which is a module of `formats`, and the suffixes that imply it.
FORMATS = {
    "table": (".txt", ""),
    "json": (".json",),
    "csv": (".csv",),
    "markdown": (".md", ".markdown"),
    "latex": (".tex",),
    "html": (".html", ".htm"),
}
IMAGE_FORMATS = ("png", "pdf", "svg")
CIRCUIT_FORMATS = ("json", "qasm")


def render(result: Any, format: str = "table") -> str:
    """A result of any kind, in one of `FORMATS`."""
    one_of("format", format, FORMATS)
    return importlib.import_module(f"duhamel.reports.formats.{format}").render(result)


def format_for(path: str | os.PathLike) -> str:
    """The format that a file's suffix implies."""
    suffix = Path(path).suffix.lower()
    for format, suffixes in FORMATS.items():
        if suffix in suffixes:
            return format
    known = ", ".join(suffixes[0] for suffixes in FORMATS.values())
    raise DuhamelError(f"No report format has the suffix {suffix}. Use {known}, or give --format.")


def image_format(path: str | os.PathLike) -> str:
    """The format of a plot, from its file's suffix."""
    return _suffix_among(path, IMAGE_FORMATS, "plot")


def circuit_format(path: str | os.PathLike) -> str:
    """The format of a circuit, from its file's suffix."""
    return _suffix_among(path, CIRCUIT_FORMATS, "circuit")


def _suffix_among(path: str | os.PathLike, choices: tuple[str, ...], what: str) -> str:
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in choices:
        wanted = " or ".join(f".{choice}" for choice in choices)
        raise DuhamelError(f"A {what} is saved as {wanted}, not as {Path(path).name!r}.")
    return suffix
