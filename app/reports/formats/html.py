"""One page that needs no network and no script: formulas are MathML, and plots inline SVG."""

import html
import re
from collections.abc import Iterable, Iterator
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

_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
.headline { font-size: 1.15rem; border-left: 4px solid #0072b2; padding-left: .8rem; }
.note, .formulas span { color: #555; font-size: .9rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; border-block: 2px solid; font-variant-numeric: tabular-nums; }
thead { border-bottom: 1px solid; }
th, td { padding: .15rem .6rem; text-align: right; overflow-wrap: normal; }
th { vertical-align: bottom; }
td { white-space: nowrap; }
tbody tr:nth-child(even) { background: #f4f6f8; }
.words { text-align: left; }
sup { line-height: 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem; }
dt { font-weight: 600; }
dd { margin: 0; }
.formulas > div { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 2rem;
  align-items: center; padding: .4rem 0; border-bottom: 1px solid #eee; overflow: auto hidden; }
math { font-size: 1.1em; }
figure { margin: 1.5rem 0; }
svg { max-width: 100%; height: auto; }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
#: A word like 1.5e-7, as its mantissa and its exponent.
_SCIENTIFIC = re.compile(r"(?<![^ ])(-?[0-9](?:\.[0-9]+)?)e(-?[0-9]+)(?![^ ])")


def render(result: Any) -> str:
    document = document_of(result, Detail.FORMULAS)
    title = escape(document.title)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f'<h1>{title}</h1>\n<p class="headline">{escape(document.headline)}</p>',
        *(line for index, block in enumerate(document.blocks) for line in _block(block, index)),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def escape(text: str) -> str:
    if isinstance(text, Prose):
        return text.typeset(escape, lambda formula: f"<math>{formula.mathml}</math>")
    return html.escape(visible(text))


def _block(block: Block, index: int) -> Iterator[str]:
    if isinstance(block, Plot):
        label = escape(block.description)
        yield f'<figure role="img" aria-label="{label}">{_svg(block, f"plot{index}-")}</figure>'
        yield f'<p class="note">{label}. {escape(block.caption)}</p>'
        return
    if block.title:
        yield f"<h2>{escape(block.title)}</h2>"
    match block:
        case Facts():
            rows = (f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in block.rows)
            yield from ("<dl>", *rows, "</dl>")
        case Notes():
            yield from ("<ul>", *(f"<li>{escape(line)}</li>" for line in block.lines), "</ul>")
        case Formulas():
            yield '<div class="formulas">'
            for meaning, formula in block.rows:
                math = f'<math displaystyle="true">{formula.mathml}</math>'
                yield f"<div>{math}<span>{escape(meaning)}</span></div>"
            yield "</div>"
        case Table():
            yield f'<div class="scroll"><table>\n<thead>{_row(block, "th", block.header)}</thead>'
            yield from ("<tbody>", *(_row(block, "td", row) for row in block.rows))
            yield "</tbody>\n</table></div>"
            if block.note:
                yield f'<p class="note">{escape(block.note)}</p>'


def _row(table: Table, tag: str, cells: Iterable[str]) -> str:
    starts = (f'{tag} class="words"' if n in table.words else tag for n in range(len(table.header)))
    pairs = zip(starts, cells, strict=True)
    return f"<tr>{''.join(f'<{start}>{_cell(text)}</{tag}>' for start, text in pairs)}</tr>"


def _cell(text: str) -> str:
    depth, rest = indented(text)
    return "&emsp;" * depth + _SCIENTIFIC.sub(r"\1×10<sup>\2</sup>", escape(rest))


def _svg(plot: Plot, prefix: str) -> str:
    """The plot as inline SVG: no XML prolog or namespaces, and `prefix` on every identifier."""
    from duhamel.reports.images import image

    svg = image(plot.draw(), "svg").decode()
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :])
    return re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", svg)
