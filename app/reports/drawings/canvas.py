"""What the two pictures share: a page measured in inches, boxes, and the text of a count."""

import textwrap
from typing import Any

import sympy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.textpath import TextPath
from qualtran import Bloq

from duhamel.model.errors import DuhamelError
from duhamel.reports.images import BLUE, ORANGE, NotebookFigure
from duhamel.reports.numbers import up

#: Font sizes, in points.
NAME_SIZE, NOTE_SIZE = 10, 8
INK, GREY = "#1a1a1a", "#555555"
#: The edge and the face of a box: for an oracle, for a bloq that calls one, and for the rest.
ORACLE, CALLER, PLAIN = (ORANGE, "#fbe9dd"), (BLUE, "#e0eef7"), (GREY, "#f4f4f4")
#: The space, in inches, between a box and its text, and between the drawing and the page's edge.
PADDING = 0.12
_POINTS_PER_INCH = 72
#: A formula is broken into lines of this many characters, and cut after this many lines.
_FORMULA_WIDTH, _FORMULA_LINES = 34, 3


def page(left: float, right: float, top: float, bottom: float) -> tuple[Figure, Axes]:
    """A figure whose coordinates are inches, with y running down."""
    left, right, top, bottom = left - PADDING, right + PADDING, top - PADDING, bottom + PADDING
    figure = NotebookFigure(figsize=(right - left, bottom - top))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    return figure, axes


def width_of(text: str, size: float) -> float:
    """The width in inches of the longest line, at a font size in points."""
    lines = (line.replace("$", "S") for line in text.splitlines() if line.strip())
    ends = (TextPath((0, 0), line, size=size).vertices[:, 0].max() for line in lines)
    return float(max(ends, default=0)) / _POINTS_PER_INCH


def write(axes: Axes, x: float, y: float, text: str, size: float, **style: Any) -> None:
    style = {"ha": "center", "va": "center", "color": INK, "zorder": 4, **style}
    axes.text(x, y, text, fontsize=size, parse_math=False, **style)


def box(
    axes: Axes, x: float, y: float, width: float, height: float, colours: tuple[str, str]
) -> None:
    """A rounded box with its centre at (x, y)."""
    corner, shape = (x - width / 2, y - height / 2), "round,pad=0,rounding_size=0.05"
    axes.add_patch(
        FancyBboxPatch(corner, width, height, shape, ec=colours[0], fc=colours[1], zorder=2)
    )


def amount(count: Any) -> str:
    """A number as reports round it, or a formula on a few short lines."""
    value = sympy.sympify(count)
    if not value.free_symbols:
        return up(int(value) if value == int(value) else float(value))
    floats = {number: sympy.Float(number, 3) for number in value.atoms(sympy.Float)}
    text = str(value.xreplace(floats)).replace("**", "^").replace("*", " ")
    return textwrap.fill(text, _FORMULA_WIDTH, max_lines=_FORMULA_LINES, placeholder=" …")


def check_bloq(bloq: object) -> None:
    if not isinstance(bloq, Bloq):
        raise DuhamelError(
            f"Expected a bloq, not a {type(bloq).__name__}. A result has its circuit in `bloq`."
        )
