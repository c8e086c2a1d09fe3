"""Making a Matplotlib figure, and turning it into the bytes of a file."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from duhamel import __version__
from duhamel.model.errors import DuhamelError

#: Journals refuse Type 3 fonts. The salt makes the identifiers in an SVG the same on every run.
_STYLE: Any = {"pdf.fonttype": 42, "svg.hashsalt": "duhamel", "svg.fonttype": "path"}
_MADE_BY = f"Duhamel {__version__}"
_METADATA = {
    "png": {"Software": _MADE_BY},
    "pdf": {"Creator": _MADE_BY, "CreationDate": None},
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
}


class NotebookFigure(Figure):
    """A figure that a notebook shows, whether or not pyplot was ever imported there."""

    def _repr_png_(self) -> bytes:
        return image(self, "png", dpi=100)


#: Two colours that readers with any common colour blindness can tell apart.
BLUE, ORANGE = "#0072B2", "#D55E00"


def panels(ax: Any, shape: tuple[int, int], size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """The caller's axes with their figure, or if `ax` is None a new grid of this size in inches."""
    if ax is None:
        figure = NotebookFigure(figsize=size, layout="constrained")
        return figure, list(figure.subplots(*shape, squeeze=False).flat)
    given: list[Any] = list(np.ravel(np.array(ax, dtype=object)))
    if not given or not all(isinstance(axes, Axes) for axes in given):
        raise DuhamelError(
            "ax must be a Matplotlib Axes or a list of them, as from plt.subplots()."
        )
    return given[0].get_figure(root=True), given


def image(figure: Figure, format: str, *, dpi: int = 150) -> bytes:
    """The figure as png, pdf or svg."""
    file = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        figure.savefig(file, format=format, dpi=dpi, metadata=_METADATA[format])
    return file.getvalue()
