"""A report before it has a format. Every string in it is plain text, for the format to escape."""

import enum
import importlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

from duhamel.model.errors import DuhamelError

#: Control characters, line separators, marks that reorder text, and the bytes of a broken name.
_INVISIBLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Detail(enum.IntEnum):
    """How much a format has room for. Each level includes those below it."""

    SCREEN = 1
    TABLES = 2
    FORMULAS = 3


class Formula(NamedTuple):
    """One formula in three notations. `mathml` is the content of a <math> element."""

    text: str
    latex: str
    mathml: str


class Prose(str):
    """Text with formulas in it. Its string value is plain text; a format can typeset `pieces`."""

    pieces: tuple[str | Formula, ...]

    def __new__(cls, *pieces: str | Formula) -> "Prose":
        flat = tuple(part for piece in pieces for part in getattr(piece, "pieces", (piece,)))
        texts = (piece.text if isinstance(piece, Formula) else piece for piece in flat)
        prose = super().__new__(cls, "".join(texts))
        prose.pieces = flat
        return prose

    def typeset(self, words: Callable[[str], str], formula: Callable[[Formula], str]) -> str:
        return "".join(formula(p) if isinstance(p, Formula) else words(p) for p in self.pieces)


@dataclass(frozen=True)
class Facts:
    """Labelled lines."""

    title: str
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """Columns of numbers, except the text columns in `words`. Leading spaces indent a row."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: tuple[int, ...] = (0,)


@dataclass(frozen=True)
class Notes:
    """A list of sentences."""

    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Formulas:
    """Formulas, each with its meaning."""

    title: str
    rows: Sequence[tuple[str, Formula]]


@dataclass(frozen=True)
class Plot:
    """A Matplotlib figure, drawn only by a format that can show it. It repeats a table."""

    description: str
    draw: Callable[[], Any]
    caption: str = ""


Block = Facts | Table | Notes | Formulas | Plot


@dataclass(frozen=True)
class Document:
    """A title, the answer in a sentence, and the blocks that back it."""

    title: str
    headline: str
    blocks: Sequence[Block]


def kind_of(result: Any) -> ModuleType:
    """The module of `kinds` that describes a result."""
    if not hasattr(result, "kind"):
        raise DuhamelError(f"Expected a result of Duhamel, not a {type(result).__name__}.")
    return importlib.import_module(f"duhamel.reports.kinds.{result.kind}")


def document_of(result: Any, detail: Detail) -> Document:
    return kind_of(result).document(result, detail)


def visible(text: str) -> str:
    """The text on one line, with control and other invisible characters as backslash escapes."""
    return _INVISIBLE.sub(lambda match: ascii(match[0])[1:-1], text)


def indented(cell: str) -> tuple[int, str]:
    """A cell's depth, at two spaces a level, and its text."""
    text = cell.lstrip(" ")
    return (len(cell) - len(text)) // 2, text


def flattened(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested dictionaries as one, with dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat
