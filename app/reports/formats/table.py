"""Plain text for a terminal of 80 columns."""

import io
import textwrap
from collections.abc import Iterator
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from duhamel.reports.document import (
    Block,
    Detail,
    Facts,
    Formulas,
    Notes,
    Table,
    document_of,
    visible,
)

WIDTH = 80
_RULE_UNDER_HEADER = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)


def render(result: Any) -> str:
    document = document_of(result, Detail.SCREEN)
    blocks = ("\n".join(_block(block)) for block in document.blocks)
    return "\n\n".join([_drawn(_text(document.headline)), *filter(None, blocks)]) + "\n"


def _block(block: Block) -> Iterator[str]:
    if isinstance(block, Facts | Table | Notes | Formulas) and block.title:
        yield _drawn(_text(block.title))
    match block:
        case Facts():
            yield _hanging([(f"{label} ", text) for label, text in block.rows])
        case Notes():
            yield _hanging([("-", line) for line in block.lines])
        case Formulas():
            for meaning, formula in block.rows:
                yield from _formula(meaning, formula.text)
        case Table():
            yield _table(block)
            if block.note:
                yield _drawn(_text(block.note))


def _formula(meaning: str, text: str) -> Iterator[str]:
    """The meaning sits at the right margin: of the last line if it fits, and else of the next."""
    indents: dict[str, Any] = {"initial_indent": "  ", "subsequent_indent": " " * 6}
    *lines, last = textwrap.wrap(text, WIDTH, break_long_words=False, **indents)
    if len(last) + len(meaning) + 3 > WIDTH:
        lines, last = [*lines, last], ""
    yield from (*lines, last + meaning.rjust(WIDTH - len(last)))


def _hanging(rows: list[tuple[str, str]]) -> str:
    grid = Grid.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*map(_text, row))
    return _drawn(grid)


def _table(table: Table) -> str:
    """The table as text. Headings wrap to fit `WIDTH`. Cells never wrap, so it may be wider."""
    rows = [[_text(cell) for cell in row] for row in table.rows]
    cells = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
    gaps = 2 * (len(cells) - 1)
    widths = [max(n, cell_len(heading)) for n, heading in zip(cells, table.header, strict=True)]
    if sum(widths) + gaps > WIDTH:
        pairs = zip(cells, table.header, strict=True)
        widths = [max([n, *map(cell_len, heading.split())]) for n, heading in pairs]
    padding = (0, int(sum(widths) + gaps <= WIDTH), 0, 0)
    grid = Grid(box=_RULE_UNDER_HEADER, show_edge=False, pad_edge=False, padding=padding)
    for index, (heading, width) in enumerate(zip(table.header, widths, strict=True)):
        justify: Any = "left" if index in table.words else "right"
        grid.add_column(_text(heading), justify=justify, width=width, overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return _drawn(grid, max(WIDTH, sum(widths) + gaps + 2))


def _text(text: str) -> Text:
    return Text(visible(text))


def _drawn(renderable: Any, width: int = WIDTH) -> str:
    file = io.StringIO()
    # On a dumb terminal, Rich ignores the width unless the height is given too.
    console = Console(
        file=file,
        width=width,
        height=25,
        color_system=None,
        force_jupyter=False,
        legacy_windows=False,
    )
    console.print(renderable)
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())
