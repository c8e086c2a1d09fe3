"""A complete LaTeX document in ASCII. Each tabular needs only booktabs, so it can be pasted."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from duhamel.reports.document import (
    Block,
    Detail,
    Facts,
    Formulas,
    Notes,
    Plot,
    Prose,
    Table,
    document_of,
    indented,
    visible,
)
from duhamel.reports.notation import prose

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex}
\renewcommand{\labelitemi}{$\bullet$}
% Shrinks a table or a formula that is wider than the line.
\newsavebox{\fitbox}
\newcommand{\fit}[1]{\sbox{\fitbox}{#1}\leavevmode\ifdim\wd\fitbox>\linewidth
  \resizebox{\linewidth}{!}{\usebox{\fitbox}}\else\usebox{\fitbox}\fi}
\begin{document}
\raggedright"""
#: A tabular cannot break across pages, so a longer table is continued in another.
_ROWS_ON_PAGE = 45
_HEADING_WIDTH = 10
#: A longer word, such as a path, may break after every eighth character.
_LONG_WORD = re.compile(r"\S{30,}")
_GREEK = {c: unicodedata.name(c).split()[-1].lower() for c in "αβγδεζηθικμνξπρστυφχψω"}

#: Only glyphs of the Computer Modern fonts, which every installation has as outlines.
_SPECIAL = {
    **{c: f"\\{c}" for c in "&%#_"},
    **{c: f"{{{c}}}" for c in "[]*"},  # After a line break these would be read as its options.
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"\\texttt{{\\char{ord(c)}}}" for c in '\\{}$^~"`'},
    **{c: f"$\\{name}$" for c, name in _GREEK.items()},
    "λ": r"$\lambda$",  # Unicode spells it lamda.
    "µ": r"$\mu$",
    "×": r"$\times$",
    "†": r"$\dagger$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "–": "--",
    "—": "---",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327", "`'^~=\"vc", strict=True))


def render(result: Any) -> str:
    document = document_of(result, Detail.FORMULAS)
    parts = [_PREAMBLE, rf"\section*{{{escape(document.title)}}}", escape(document.headline)]
    parts += [part for block in document.blocks for part in _block(block)]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def escape(text: str) -> str:
    """The words as text, and the mathematics among them as mathematics."""
    marked = text if isinstance(text, Prose) else prose(text)
    return marked.typeset(_words, lambda formula: f"${formula.latex}$")


def _words(text: str) -> str:
    """A character that the fonts lack is written as its code point, like [U+4E2D]."""
    text = unicodedata.normalize("NFC", visible(text))
    breakable = {i for word in _LONG_WORD.finditer(text) for i in range(*word.span(), 8)}
    pieces = []
    for i, character in enumerate(text):
        pieces.append(_character(character))
        if text[i : i + 2] in ("--", "''"):
            pieces.append("{}")  # Prevents the ligature.
        if i in breakable:
            pieces.append(r"\hspace{0pt}")
    return "".join(pieces)


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _block(block: Block) -> Iterator[str]:
    if isinstance(block, Plot):
        return
    if block.title:
        yield rf"\subsection*{{{escape(block.title)}}}"
    match block:
        case Facts():
            items = (rf"\item[{escape(label)}] {escape(text)}" for label, text in block.rows)
            yield _latex_list("description", items)
        case Notes():
            yield _latex_list("itemize", (rf"\item {escape(line)}" for line in block.lines))
        case Formulas():
            for meaning, formula in block.rows:
                # The meaning sits at the right margin: of this line if it fits, or of the next.
                yield (
                    rf"\fit{{$\displaystyle {formula.latex}$}}\hspace*{{\fill}}\allowbreak\quad"
                    rf"\hspace*{{\fill}}\mbox{{\small {escape(meaning)}}}\smallskip"
                )
        case Table():
            for start in range(0, len(block.rows), _ROWS_ON_PAGE):
                yield _tabular(block, block.rows[start : start + _ROWS_ON_PAGE])
            if block.note:
                yield rf"\nopagebreak{{\small {escape(block.note)}\par}}"


def _latex_list(environment: str, items: Iterator[str]) -> str:
    begin = rf"\begin{{{environment}}}\setlength{{\itemsep}}{{0pt}}\setlength{{\parskip}}{{0pt}}"
    return "\n".join([begin, *items, rf"\end{{{environment}}}"])


def _tabular(table: Table, rows: Sequence[Sequence[str]]) -> str:
    sides = ["l" if index in table.words else "r" for index in range(len(table.header))]
    crowded = len(sides) > 5
    headings = [
        _multiline_heading(heading, side) if crowded else escape(heading)
        for heading, side in zip(table.header, sides, strict=True)
    ]
    lines = [
        r"\fit{%",
        rf"\begin{{tabular}}{{{''.join(sides)}}}",
        r"\toprule",
        " & ".join(headings) + r" \\",
        r"\midrule",
        *(" & ".join(map(_cell, row)) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}%",
        "}",
    ]
    return "\n".join(lines)


def _multiline_heading(heading: str, side: str) -> str:
    lines = textwrap.wrap(heading, _HEADING_WIDTH, break_long_words=False)
    if len(lines) < 2:
        return escape(heading)
    body = r"\\".join(map(escape, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _cell(text: str) -> str:
    depth, rest = indented(text)
    return r"\quad " * depth + "$-$".join(map(escape, re.split(r"(?<!\S)-(?=\d|\s|$)", rest)))
