"""What the text formats share: encodings, and the ways in which people spell numbers."""

import cmath
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.model.text_files import marked_encoding
from duhamel.problems.readers.expressions import evaluate

#: Long texts are taken this much at a time, since a list of all their lines is too large.
BLOCK_CHARACTERS = 1 << 20
#: What a program prints in place of the entries that it leaves out.
ELLIPSIS = re.compile(r"\.\.\.|[…⋮⋯⋱]|<<\d+>>")
ABRIDGED = "The printout leaves entries out. Save the matrix to a file, or print all of it."

_PLAIN = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "\N{THIN SPACE}": " ",
    "\N{DOT OPERATOR}": "*",
    "\N{DOUBLE-STRUCK ITALIC SMALL I}": "I",
    "\x1a": "",  # The end-of-file mark of DOS.
}
_UNSIGNED = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)"
_NUMBER = re.compile(
    rf"[+-]?{_UNSIGNED}|(?:[+-]?{_UNSIGNED}(?=[+-]))?[+-]?{_UNSIGNED}j", flags=re.ASCII
)
_FRACTION = re.compile(rf"([+-]?{_UNSIGNED}) ?//? ?({_UNSIGNED})", flags=re.ASCII)
# Mathematica's 2.5*^-7, and 2.5 x 10^-7.
_POWER_OF_TEN = re.compile(r"(?<=[\d.])(?:\*\^| ?[*x×] ?10\^)")
# Arithmetic needs one of these, so that a date or a range is not taken for it.
_ALGEBRA = re.compile(r"[Ss]qrt|√|\b[Pp]i\b|π|\bI\b|`")
_FENCE = re.compile(r"(?m)^[ \t]*(?:```|~~~)[^`\n]*$")
_LIKE_THOUSANDS = r"[+-]?[1-9]\d{{0,2}}[{0}]\d{{3}}"


def decode(data: bytes) -> str:
    """The text of a file, with plain line ends, spaces and minus signs."""
    encoding = marked_encoding(data)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise _not_text() from None
        # Numbers are spelled alike in every code page, so only a title can come out wrong.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise _not_text()
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    return re.sub(r"\x1b\[[\d;]*m", "", text) if "\x1b" in text else text  # A terminal's colours.


def unfence(text: str) -> str:
    """The text with everything outside its Markdown code fences blanked, if it has any."""
    if not any(mark in text and 3 * mark in text for mark in "`~"):  # One mark is found faster.
        return text
    parts = _FENCE.split(text)
    if len(parts) < 3:
        return "".join(parts)
    if len(parts) > 3 and not all(re.search(r"[=[]", part) for part in parts[1::2]):
        raise DuhamelError("The file has several code blocks. Keep the one with the numbers.")
    for index in range(0, len(parts), 2):
        for line in parts[index].split("\n"):
            check_no_scale(line, line_at(text, text.find(line)))
        parts[index] = "\n" * parts[index].count("\n")
    return "".join(parts)


def check_no_scale(title: str, line: int) -> None:
    """Refuse to skip a line that seems to give a factor for the numbers."""
    factor = r"[×*x] ?\(?(?:10 ?(?:\^|\*\*)|1(?:\.0*)?e[+-]?\d)|10[⁻²³⁴-⁹]|(?:^|[(\[])[×x] ?1000"
    words = r"(?:scal(?:e|ing)(?: factor)?|multiplier|(?:multipl|divid|scal)\w+ by)(?: is|\W)*\d"
    if re.search(rf"(?i){factor}|{words}|\d *\*\s*$", title):
        raise at_line(
            line,
            f"{quote(title.strip())} seems to give a scale factor. To apply one, put it on a line "
            "of its own, as in '1e3 *'. Otherwise start this line with #.",
        )


def blocks(text: str, line: int) -> Iterator[tuple[int, str]]:
    """Runs of whole lines, each with the number of its first. The text starts at `line`."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + BLOCK_CHARACTERS) + 1 or len(text)
        yield line, text[start:end]
        line, start = line + text.count("\n", start, end), end


def line_at(text: str, position: int) -> int:
    """The number of the line that holds this position, counting from 1."""
    return text.count("\n", 0, position) + 1


def to_number(cell: str) -> complex | None:
    """The value of `1.5`, `1,5`, `1D-3`, `1/3`, `1+2i`, `(1+2j)` or `sqrt(2)`; otherwise None."""
    value = _literal(cell.strip().lower())
    if value is None and _ALGEBRA.search(cell) and re.search(r"\d", cell):
        return evaluate(cell)
    return value


def _literal(cell: str) -> complex | None:
    if "^" in cell:
        cell = _POWER_OF_TEN.sub("e", cell)
    if cell.startswith("(") and cell.endswith(")"):
        cell = cell[1:-1]
        # Accountants write -5 as (5), and Fortran writes 1+5i as (1,5).
        if not cell.endswith(("i", "j")):
            return None
    if cell.endswith(("i", "j", "im")):
        cell = re.sub(r" ?\*?(?:im|i|j)$", "j", re.sub(r" ?([+-]) ?", r"\1", cell))
        cell = re.sub(r"(^|[+-])j", r"\g<1>1j", cell.replace("+-", "-"))
    cell = cell.replace("d", "e").replace(",", ".")
    if "/" in cell and (parts := _FRACTION.fullmatch(cell)):
        return complex(float(parts[1]) / float(parts[2]) if float(parts[2]) else "nan")
    return complex(cell) if _NUMBER.fullmatch(cell) else None


def finite_number(cell: str, line: int) -> complex:
    """The value of a cell that must hold a number."""
    value = to_number(cell)
    if value is not None and cmath.isfinite(value):
        return value
    if not cell:
        problem = "A cell is empty. Write 0 for a zero, or for A use --layout blanks"
    elif ELLIPSIS.search(cell) or cell == "..":
        raise at_line(line, ABRIDGED)
    elif value is not None:
        problem = f"{quote(cell)} is not finite"
    elif re.fullmatch(r"[+-]?\d{1,3}([ ,.']\d{3})+([.,]\d+)?", cell):
        problem = f"{quote(cell)} is not a number. Leave out thousands separators"
    else:
        problem = f"{quote(cell)} is not a number"
    raise at_line(line, f"{problem}.")


def plain_numbers(lines: Sequence[str], **options: Any) -> np.ndarray | None:
    """The fast path: the numbers by `numpy.loadtxt`, or None if it fails or one is not finite."""
    try:
        with warnings.catch_warnings(action="ignore"):
            values = np.loadtxt(lines, ndmin=2, comments=options.pop("comments", None), **options)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def number_stream(text: str) -> np.ndarray:
    """All the finite real numbers in a text that has nothing else but white space."""
    parts = [np.empty(0)]
    for _, block in blocks(text, 1):
        cells = block.split()
        values = plain_numbers(cells) if cells else parts[0]
        if values is None:
            wrong = next(cell for cell in cells if plain_numbers([cell]) is None)
            raise DuhamelError(f"{quote(wrong)} is not a finite number.")
        parts.append(values.ravel())
    return np.concatenate(parts)


class DecimalMarks:
    """Watches the cells of a file for a point or comma that might group thousands.

    Args:
        doubtful: The marks that may group thousands, until a cell shows them to be decimal.
    """

    def __init__(self, doubtful: str) -> None:
        self._doubtful = doubtful
        self._first: dict[str, tuple[int, str]] = {}

    def see(self, cell: str, line: int) -> None:
        """Record the marks in one cell."""
        for mark in ".,":
            if mark in cell:
                self._first.setdefault(mark, (line, cell))
                if mark in self._doubtful and not re.fullmatch(_LIKE_THOUSANDS.format(mark), cell):
                    self._doubtful = self._doubtful.replace(mark, "")

    def settled(self, mark: str) -> bool:
        """Whether more numbers with this mark would show nothing new."""
        return mark in self._first and mark not in self._doubtful

    def check(self) -> None:
        """Refuse a file with both marks, or with one that could group thousands in every cell."""
        if len(self._first) == 2:
            (earlier, example), (line, cell) = sorted(self._first.values())
            raise at_line(
                line,
                f"{quote(cell)} and {quote(example)} on line {earlier} use different decimal "
                "marks. Use one, and no thousands separators.",
            )
        for mark, (line, cell) in self._first.items():
            if mark in self._doubtful:
                whole, decimal = cell.replace(mark, ""), cell.replace(mark, ".")
                raise at_line(
                    line,
                    f"{quote(cell)} could be {whole} or {decimal}. "
                    f"Leave out thousands separators, or write {cell}0 for a decimal.",
                )


def at_line(line: int, message: str) -> DuhamelError:
    """An error at a line of the file, counting from 1."""
    return DuhamelError(f"line {line}: {message}")


def quote(text: str) -> str:
    """A piece of the file, short and safe to print."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _not_text() -> DuhamelError:
    return DuhamelError(
        "The file is damaged, or is in a binary format that is not known here. "
        "Save it as Matrix Market, .npy, .npz, .mat or CSV."
    )
