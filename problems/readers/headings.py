"""Telling a table's titles, header and row labels from its numbers."""

import re
from typing import NamedTuple

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers.cells import (
    EMPTY_CELL,
    ONLY_NUMBERS,
    Dialect,
    Line,
    dialect_of,
    is_word,
    without_remark,
)
from duhamel.problems.readers.entries import ParsedTable, named_columns
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.text import at_line, quote, to_number

_INDEX_NAME = re.compile(r"(?i)index|idx|id|row|node|bus|dof|label|no\.?|Unnamed: 0")
_RULE = re.compile(r"\s*[-=_*~]{3,}[\s=_*~-]*")


class TableStart(NamedTuple):
    """What the first lines show of a table.

    Attributes:
        titles: The lines above the numbers.
        header: The cells of the last of those, which may name the columns.
        rows: The lines of numbers that were looked at.
        labelled: Whether the first column holds labels.
        numbered: Whether those are numbers, which only the header marks as labels.
        columns: Where the row, column and value are, if the header names them.
    """

    dialect: Dialect
    titles: list[Line]
    header: list[str]
    rows: list[Line]
    labelled: bool
    numbered: bool
    columns: list[int] | None


def inspect_start(source: SourceFile, lines: list[Line], dialect: Dialect | None) -> TableStart:
    """Find where the numbers start, and how they are laid out."""
    sample = _sample_rows(lines)
    dialect = dialect or _dialect(source, lines, sample)
    width = len(dialect.before_remark(dialect.split(sample[-1])))
    labelled = width > 1 and all(is_word(dialect.split(line)[0]) for line in sample[-9:])
    if width > 1:
        lines = [line for line in lines if line[1] != EMPTY_CELL] or lines
    start = 0
    for index, line in enumerate(lines):
        if line[1] != EMPTY_CELL:
            if not _is_heading(dialect, lines[index:], width, labelled):
                break
            start = index + 1
    if "header" in source.layout and start < len(lines):
        above = dialect.split(lines[start - 1]) if start else []
        if len(above) != width and not _all_whole(above):  # No header has been skipped yet.
            start += 1
    if start == len(lines):
        raise at_line(lines[-1][0], f"Expected a row of numbers, not {quote(lines[-1][1])}.")
    titles, rows = [line for line in lines[:start] if line[1] != EMPTY_CELL], lines[start:]
    named = [line for line in titles if not _RULE.fullmatch(line[1])]
    header = dialect.split(named[-1])[:width] if named else []
    numbered = not labelled and width > 1 and bool(header)
    numbered = numbered and _marks_labels(source, dialect, named[-1], rows, width)
    labelled = labelled or numbered or (width > 1 and "labels" in source.layout)
    names = header[len(header) - width + 1 :] if labelled and len(header) >= width - 1 else header
    columns = named_columns(names) if len(names) == width - labelled else None
    return TableStart(dialect, titles, names, rows, labelled, numbered, columns)


def finish_table(
    source: SourceFile, top: TableStart, values: np.ndarray, labels: list[str]
) -> ParsedTable:
    """The table, once its labels are checked and any line or column of indices is removed."""
    if top.columns and not source.vector and "table" not in source.layout:
        return ParsedTable(values[:, top.columns], listed=True)
    if not source.layout & {"table", "header", "labels"}:
        _check_order(source, top, labels)
    if not source.vector and "table" not in source.layout:
        _check_no_total(top, values, labels)
    if not source.vector:
        source.unknowns.labels = labels or None
    sizes = top.dialect.split(top.titles[-1]) if top.titles and not top.labelled else []
    if _all_whole(sizes) and "header" not in source.layout and int(sizes[0]) != len(values):
        raise at_line(top.titles[-1][0], f"This is neither a row nor the size, {values.shape}.")
    cells = [top.dialect.before_remark(top.dialect.split(row)) for row in top.rows[:9]]
    indexed = all(row[0].isdigit() for row in cells) and any("." in row[-1] for row in cells)
    if source.vector:
        values = _without_numbering(source, top, values, indexed)
    elif not source.layout & {"table", "triplets", "header"} and not top.labelled:
        values = _without_column_numbers(source, top, values)
    return ParsedTable(values, indexed=indexed, named=top.labelled and not top.numbered)


def _sample_rows(lines: list[Line]) -> list[Line]:
    """The lines from which to infer the layout: those with only numbers, or else the last."""
    numeric = [line for line in lines if ONLY_NUMBERS.fullmatch(line[1])]
    if len(numeric) == 1 and numeric[0] != lines[-1] and re.match(r"\s+0\s+1\b", numeric[0][1]):
        numeric = []  # It numbers the columns, above rows with labels.
    undated = [line for line in numeric if not re.search(r"\d[/.-]\d+[/.-]\d{2}", line[1])]
    return undated or numeric or lines[-1:]


def _dialect(source: SourceFile, lines: list[Line], sample: list[Line]) -> Dialect:
    # A header with an empty corner shows that 2,1 is two cells, even in a vector.
    vector = source.vector and not re.match(r'(?:"")?,[^,]', lines[0][1])
    plain = [without_remark(line) for line in sample]
    if not any(re.search(r"\S[\s,;|]+\S|[,;|]", content) for _, content in plain):
        # A single column shows its delimiter only before a remark.
        for line in lines:
            found = re.match(r'\s*([-+.\deE]+)([,;])\s*"?[^\W\d]{2}', line[1])
            if found and (line > sample[0] or not found[1].isdigit()):
                return Dialect(found[2])
    return dialect_of(plain, vector=vector, rectangular=source.rectangular)


def _all_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(to_number(cell) is not None for cell in cells)


def _all_whole(cells: list[str]) -> bool:
    return bool(cells) and all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells)


def _counts_up(cells: list[str], firsts: tuple[int, ...] | None = (0, 1)) -> bool:
    """Whether the cells are consecutive integers, from one of `firsts` or else from any."""
    if not _all_whole(cells[:1]) or (firsts and int(cells[0]) not in firsts):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def _first_cells(dialect: Dialect, rows: list[Line]) -> list[str]:
    return [dialect.split((number, content[:999]))[0] for number, content in rows]


def _is_heading(dialect: Dialect, lines: list[Line], width: int, labelled: bool) -> bool:
    """Whether the first of these lines is a title or a header, and not a damaged row."""
    cells = dialect.split(lines[0])
    if _RULE.fullmatch(lines[0][1]) or named_columns(cells) or named_columns(cells[1:]):
        return len(cells) < 3 or not _all_numbers(cells)
    if [cell.lower() for cell in cells[:2]] == ["i", "j"] and is_word(cells[-1]):
        return True
    if dialect.is_remark(cells[width:]) and _all_numbers(cells[not cells[0] or labelled : width]):
        # "2024 results" above a column is a title, unless the next row has a remark too.
        lone = width == 1 and dialect.delimiter is None and cells[0].isdigit()
        if lone and lines[1:] and not dialect.is_remark(dialect.split(lines[1])[1:]):
            return True
        cells = cells[:width]
    if lines[1:] and _numbers_columns(dialect, lines, cells, width):
        return True
    if len(cells) == width:
        cells = cells[1:] if labelled else cells
        words = sum(map(is_word, cells))
        return words > 0 and words > sum(to_number(cell) is not None for cell in cells)
    if len(cells) < min(width, 3) and _all_whole(cells) and int(cells[-1]) == width - labelled:
        return True  # The size, which `finish_table` checks.
    # A word before a row's worth of numbers: a label, or a remark such as "about 4.5".
    if _all_numbers(cells[1:]) and (labelled or (len(cells) == width + 1 and "." in cells[-1])):
        return False
    return any(is_word(cell) for cell in cells)


def _numbers_columns(dialect: Dialect, lines: list[Line], cells: list[str], width: int) -> bool:
    """Whether the first line gives the columns numbers as names, beside a column of labels."""
    if len(cells) == width > 1 and (not cells[0] or is_word(cells[0])):
        names = cells[1:]
        if not cells[0] and _counts_up(names) and cells != ["", "1"]:
            return True
        counted = False
    elif len(cells) == width - 1 and lines[0][1][0] in ' \t"':
        names, counted = cells, _counts_up(cells, None)
    else:
        return False
    below = _first_cells(dialect, lines[1:])
    if counted and (_counts_up(below) or all(map(is_word, below))):
        return True
    same = len(below) > 1 and below == names[: len(below)]
    return _all_whole(names) and (same or (len(names) > 1 and sorted(below) == sorted(names)))


def _marks_labels(
    source: SourceFile, dialect: Dialect, heading: Line, rows: list[Line], width: int
) -> bool:
    """Whether a header shows the first column to be labels, though they are numbers."""
    header, below = dialect.split(heading)[:width], _first_cells(dialect, rows)
    if len(header) == width:
        if not header[0] or (len(below) > 1 and below == header[1 : len(below) + 1]):
            return True
        fits = source.rectangular or len(rows) != width
        indexed = _INDEX_NAME.fullmatch(header[0]) and not named_columns(header)
        return bool(indexed and fits and _counts_up(below) and "table" not in source.layout)
    if len(header) != width - 1 or "table" in source.layout:
        return False
    # R and pandas omit the corner cell. A title could have as many words, so look for more signs.
    if '"' in heading[1] and rows[0][1].lstrip().startswith('"'):
        return len(rows) != width or rows[0][1].count('"') < 2 * width
    aligned = heading[1][0] in " \t" and dialect.delimiter is None and len(rows) != width
    regular = _all_whole(header) or _numbering(header) is not None or aligned
    return regular and len(rows) > 1 and (_counts_up(below) or below == header[: len(below)])


def _numbering(names: list[str]) -> list[int] | None:
    """The numbers in names such as c1, c2, c3."""
    found = [re.fullmatch(r"(\D*)([0-9]{1,9})", name) for name in names if name]
    if not found or not all(found) or len({match[1] for match in found if match}) > 1:
        return None
    return [int(match[2]) for match in found if match]


def _check_order(source: SourceFile, top: TableStart, labels: list[str]) -> None:
    """Refuse labels that suggest the rows or columns are not in their proper order."""
    line = top.titles[-1][0] if top.titles else top.rows[0][0]
    others = source.unknowns.labels if source.vector else top.header
    if labels and labels == others:
        return
    if labels and others and sorted(labels) == sorted(others):
        what = "the matrix's rows" if source.vector else "the columns"
        raise at_line(
            line, f"The rows and {what} have the same labels in another order. Sort them."
        )
    numbers = _numbering(top.header)
    if numbers and numbers != sorted(numbers):
        raise at_line(
            line, "The columns are numbered out of order. Sort them, or delete this header."
        )
    if top.numbered and not _counts_up(labels) and not all(map(is_word, labels)):
        raise at_line(
            line,
            "The first cell is empty, but the column below does not number the rows in order. "
            "Fill in the cell, or delete the column. For A, --layout labels skips it.",
        )
    numbers = _numbering(labels)
    if numbers and numbers != sorted(numbers) == list(range(min(numbers), max(numbers) + 1)):
        raise at_line(line, "The rows are numbered out of order. Sort them, or delete the labels.")


def _check_no_total(top: TableStart, values: np.ndarray, labels: list[str]) -> None:
    """Refuse a spreadsheet's totals, which would pass for an equation or an unknown."""
    for kind, names, lines in (("row", labels, values), ("column", top.header, values.T)):
        named = len(lines) > 1 and names and re.search(r"(?i)\b(?:totals?|sum)\b", names[-1])
        with np.errstate(all="ignore"):
            if named and np.allclose(lines[:-1].sum(axis=0), lines[-1], rtol=1e-3, atol=0):
                raise DuhamelError(
                    f"The last {kind}, {quote(names[-1])}, is the sum of the others. Delete it, "
                    "or keep it with --layout table."
                )


def _without_column_numbers(source: SourceFile, top: TableStart, values: np.ndarray) -> np.ndarray:
    """The values without pandas's header 0, 1, 2, ..., if removing it leaves a square matrix."""
    rows, columns = values.shape
    names, line = top.dialect.split(top.rows[0]), top.rows[0][0]
    if rows <= columns or columns < 2 or not _counts_up(names, (0,)):
        return values
    listlike = columns == 3 and (values[:, :2] == np.round(values[:, :2].real)).all()
    if source.rectangular or (rows == columns + 1 and listlike and values[:, :2].real.min() >= 0):
        raise at_line(
            line,
            "This line may only number the columns. Use --layout header to skip it, "
            "or --layout table or triplets to keep it.",
        )
    if rows > columns + 1:
        return values
    source.note(f"Line {line} is skipped, since it only numbers the columns.")
    return values[1:]


def _without_numbering(
    source: SourceFile, top: TableStart, values: np.ndarray, indexed: bool
) -> np.ndarray:
    """b without a column of row numbers, or a first line with pandas's 0 or b's length."""
    rows, columns = values.shape
    line, wanted = top.rows[0][0], source.unknowns.count
    if columns == 2 and rows > 1 and (indexed or rows > 2) and not top.labelled:
        first = values[0, 0]
        counts = first in (0, 1) and np.array_equal(values[:, 0], first + np.arange(rows))
        if counts and (indexed or b"dtype: " in source.data[-99:]):
            source.note("The first column is skipped, since it only numbers the rows.")
            return values[:, 1:]
    cells = [top.dialect.split(row)[0] for row in top.rows[:9]]
    if columns == 1 and rows - 1 == wanted and cells[0] in ("0", str(wanted)) and not top.titles:
        if any(re.fullmatch(r"[+-]?\d+", cell) for cell in cells[1:]):
            raise DuhamelError(
                f"b has {rows:,} entries, but the matrix has {wanted:,} rows. If the {cells[0]} on "
                f"line {line} is a header, such as pandas writes, delete it."
            )
        source.note(f"The {cells[0]} on line {line} is skipped as a header.")
        return values[1:]
    return values
