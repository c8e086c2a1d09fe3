"""Harwell-Boeing and Rutherford-Boeing files, with any full right-hand side.

The layout is that of Duff, Grimes and Lewis, "Users' Guide for the Harwell-Boeing Sparse Matrix
Collection" (1992). `scipy.io.hb_read` takes only real unsymmetric matrices with no right-hand side.
"""

import contextlib
import itertools
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers import entries
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.text import number_stream, quote
from duhamel.problems.readers.variables import Variable, check_dense

_HEADER = re.compile(
    r"(?im)^\s*(?P<cards>\d+(?:[ \t]+\d+){3,4})\s*\n"
    r"[ \t]*(?P<type>[rcipq][suhzr][ae])(?P<sizes>(?:[ \t]+\d{1,18}){3,4})\s*\n"
    r"[ \t]*(?P<formats>\(.*)\n"
)
_FORMAT = re.compile(
    r"(?i)(?:(-?\d+)P,?)?(\d{0,4})\(?(?:I|ES?|D|F|G)([1-9]\d?)(?:\.(\d+))?(?:E\d)?"
)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
_HEADER_CHARACTERS = 2000


def recognises(source: SourceFile) -> bool:
    """Whether the text opens with the lines of counts, sizes and Fortran formats."""
    return _HEADER.search(source.head, 0, _HEADER_CHARACTERS) is not None


def variables(source: SourceFile) -> dict[str, Variable]:
    """The matrix as `A`, and any right-hand sides as `b`."""
    header = _HEADER.search(source.head, 0, _HEADER_CHARACTERS)
    assert header is not None
    field, symmetry, storage = tuple(header["type"].lower())
    if storage == "e" or field == "q":
        lack = "holds element matrices" if storage == "e" else "keeps its values elsewhere"
        raise DuhamelError(f"The file {lack}. Export the assembled matrix with its values.")
    rows, columns, count = map(int, header["sizes"].split()[:3])
    check_size((rows, columns), count)
    formats = list(_FORMAT.finditer(header["formats"].replace(" ", "")))
    if len(formats) < 2 + (field != "p"):
        raise DuhamelError(f"The Fortran formats {quote(header['formats'])} are not understood.")
    lines = (line[0] for line in re.compile(r".*\S").finditer(source.text, header.end()))
    rhs = next(lines, "").split() if sum(map(int, header["cards"].split()[4:])) else []

    starts = _section(lines, formats[0], columns + 1)
    indices = _section(lines, formats[1], count)
    values = np.ones(count) if field == "p" else _values(lines, formats[2], count, field)
    lengths = np.diff(starts)
    whole = all((part == np.round(part)).all() for part in (starts, indices))
    if not whole or starts[0] != 1 or starts[-1] != count + 1 or (lengths < 0).any():
        raise DuhamelError("The column pointers do not match the entries. Is the file damaged?")
    places = np.column_stack([indices, np.repeat(np.arange(1, columns + 1), lengths.astype(int))])
    matrix = entries.assemble(source, places, values, (rows, columns), 1)
    if symmetry in _SYMMETRIES:
        matrix = entries.mirror(matrix, _SYMMETRIES[symmetry])
    found = {"A": Variable(matrix.shape, lambda: matrix)}
    if rhs:
        found["b"] = Variable(None, partial(_rhs, lines, formats[-1], rhs, rows, field))
    elif next(lines, None):
        raise DuhamelError("More lines follow the entries that the header declares.")
    return found


def _rhs(
    lines: Iterator[str], form: re.Match[str], header: list[str], rows: int, field: str
) -> np.ndarray:
    if header[0][0] not in "Ff" or not re.fullmatch("[0-9]{1,9}", "".join(header[1:2])):
        raise DuhamelError("Only a right-hand side in full storage is read. Save b by itself.")
    shape = (rows, int(header[1]))
    check_dense(shape)
    return _values(lines, form, shape[0] * shape[1], field).reshape(shape, order="F")


def _values(lines: Iterator[str], form: re.Match[str], count: int, field: str) -> np.ndarray:
    if field != "c":
        return _section(lines, form, count)
    return as_numbers(_section(lines, form, 2 * count).view(complex), "The matrix")


def _section(lines: Iterator[str], form: re.Match[str], count: int) -> np.ndarray:
    """The next `count` numbers, split at spaces if that finds them all, else at fixed widths."""
    each, width = max(int(form[2] or 1), 1), int(form[3])
    cards = list(itertools.islice(lines, -(-count // each)))
    with contextlib.suppress(DuhamelError):
        if len(numbers := _numbers("\n".join(cards), form)) == count:
            return numbers
    cells = (card[at : at + width] for card in cards for at in range(0, each * width, width))
    # Old files write the exponent +05 as a space and 05.
    fields = (re.sub(r"(?<=[DEde]) ", "+", cell) for cell in cells)
    numbers = _numbers("\n".join(fields), form)
    if len(numbers) != count:
        raise DuhamelError(
            f"Expected {count:,} numbers in the format {form[0]}, but found {len(numbers):,}. "
            "Is the file cut short?"
        )
    return numbers


def _numbers(text: str, form: re.Match[str]) -> np.ndarray:
    if "I" in form[0].upper():
        return number_stream(text)
    # Fortran drops the letter from an exponent of three digits.
    text = re.sub(r"(?<=\d)(?=[+-]\d{3}(?![\d.]))", "E", text.upper().replace("D", "E"))
    numbers = number_stream(text)
    # Fortran rescales a number with no point if the format has decimals, and one with no exponent
    # if the format has a scale factor. The file's author may not have meant either.
    decimals, scale_factor = int(form[4] or 0), int(form[1] or 0)
    shifted = []
    if decimals and text.count(".") < len(numbers):
        shifted.append(r"[+-]?0*[1-9]\d*(?:E\S*)?")
    if scale_factor and text.count("E") < len(numbers):
        shifted.append(r"[+-]?[0.]*[1-9][\d.]*")
    if shifted and (found := re.search(rf"(?<!\S)(?:{'|'.join(shifted)})(?!\S)", text)):
        raise DuhamelError(
            f"The format {form[0]} would rescale {quote(found[0])}. "
            "Write it with a decimal point and an exponent."
        )
    return numbers
