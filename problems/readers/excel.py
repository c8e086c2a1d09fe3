"""Excel workbooks. Each sheet is a variable, and is read as a table."""

import io
import zipfile
from functools import partial
from typing import Any

from duhamel.model.errors import DuhamelError, missing_extra
from duhamel.problems.readers import entries, table
from duhamel.problems.readers.cells import Dialect
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.text import at_line, decode, to_number
from duhamel.problems.readers.variables import Array, Variable, parsed, parsing

#: A sheet of 1,000 x 1,000 full-precision numbers unpacks to about 55 MB, and takes 10 s to read.
MAX_WORKBOOK_BYTES = 2**27
#: The most cells, empty ones included, in the rectangle that a sheet uses.
MAX_CELLS = 20_000_000


def variables(source: SourceFile) -> dict[str, Variable]:
    """The sheets that hold numbers, by their names."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("Reading an Excel workbook", "excel") from None
    with parsing("Excel"):
        size = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
        if size > MAX_WORKBOOK_BYTES:
            raise _too_large(f"{MAX_WORKBOOK_BYTES // 2**20} MiB unpacked")
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        wanted = [sheet for sheet in book.worksheets if sheet.title == source.selector]
        sheets = {sheet.title: _rows(sheet) for sheet in wanted or book.worksheets}
    return {
        name: parsed(source, partial(_read, rows=rows))
        for name, rows in sheets.items()
        if any(to_number(str(cell)) is not None for row in rows for cell in row if cell is not None)
    }


def _too_large(limit: str) -> DuhamelError:
    return DuhamelError(f"The workbook is over the limit of {limit}. Save the sheet as CSV.")


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs declare too small a range.
    rows, cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(tuple(row))
        cells += max(len(row), 1)
        if cells > MAX_CELLS:
            raise _too_large(f"{MAX_CELLS:,} cells")
    return rows


def _read(source: SourceFile, rows: list[tuple[Any, ...]]) -> Array:
    """The sheet as text, one row to a line, without the empty columns on its left."""
    starts = [next((k for k, cell in enumerate(row) if cell is not None), None) for row in rows]
    numeric = [any(isinstance(cell, int | float) for cell in row) for row in rows]
    used = [start for start, has in zip(starts, numeric, strict=True) if has or not any(numeric)]
    margin = min(start for start in used if start is not None)
    first = numeric.index(True) if any(numeric) else 0
    last = max(index for index, start in enumerate(starts) if start is not None)
    lines = []
    for index, (row, start) in enumerate(zip(rows[: last + 1], starts, strict=False)):
        cells = row if start is None else row[min(start, margin) :]
        line = "\t".join(_text(cell, index + 1, index >= first) for cell in cells)
        lines.append('""' if start is None and index > first else line)
    text = decode("\n".join(lines).encode())
    return entries.interpret(source, table.parse(source, text, dialect=Dialect("\t")))


def _text(cell: Any, row: int, among_numbers: bool) -> str:
    if cell is None:
        return ""
    if isinstance(cell, int | float):
        return repr(cell + 0)
    if not isinstance(cell, str):
        if among_numbers:
            raise at_line(row, f"{cell} is a date. Excel turns 1/3 into one: write =1/3.")
        return f"date {cell}"
    return " ".join(cell.replace('"', "'").split())
