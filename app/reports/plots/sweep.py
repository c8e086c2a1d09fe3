"""The plot of a sweep."""

import math
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from duhamel.estimates.axes import AXES
from duhamel.reports.kinds.sweep import label, physical_axis, subject
from duhamel.reports.measures import PLOTTED, Column
from duhamel.reports.numbers import duration
from duhamel.reports.plots.axes import canvas, fit, nothing
from duhamel.results.estimate import Estimate
from duhamel.results.tables import Sweep

Curves = dict[str, list[tuple[Any, Estimate]]]

_SYMBOLS = {"kappa": r"$\kappa$", "xi": r"$\xi$", "eps": r"$\epsilon$"}
_LEGEND_ENTRIES = 10
_MARKED_POINTS = 40


def figure(result: Sweep, ax: Any = None) -> Figure:
    """Each measure against the first numerical axis, with a curve for each setting of the rest."""
    first, *others = sorted(result.over, key=lambda name: AXES[name].named)
    curves: Curves = {}
    for point, row in zip(result.points, result.rows, strict=True):
        parts = (
            label(point[name]) if AXES[name].named else f"{_name(name)} = {label(point[name])}"
            for name in others
        )
        curves.setdefault(", ".join(parts), []).append((point[first], row))
    title = f"Expected for {subject(result).rstrip(',')}"
    title += "." if "solver" in result.over else f", solver {result.inputs['solver']}."
    title += " Gaps are infeasible." * any(not row.physical.feasible for row in result.rows)
    figure, panels = canvas(result.rows[0], ax, (2, 3), (11, 6.5), title)
    for axes, measure in zip(panels, PLOTTED, strict=False):
        axes.set(title=measure.name, xlabel=_name(first))
        if values := [value for row in result.rows if (value := measure.value(row))]:
            _draw(axes, measure, curves, list(result.over[first]), first, others)
            if measure.shown is duration and physical_axis(result):
                values += _draw_classical(axes, curves)
            fit(axes, "y", values, time=measure.shown is duration)
        else:
            nothing(axes, measure.text(result.rows[0]))
    lines: list[Any] = next((list(axes.lines) for axes in panels if axes.lines), [])
    if lines and others:
        count = min(len(lines), _LEGEND_ENTRIES)
        sample: Any = [lines[round(i * (len(lines) - 1) / max(count - 1, 1))] for i in range(count)]
        if ax is None:
            figure.legend(handles=sample, loc="outside right center", frameon=False)
        else:
            panels[0].legend(handles=sample, frameon=False)
    return figure


def _draw(
    axes: Axes, measure: Column, curves: Curves, span: list[Any], first: str, others: list[str]
) -> None:
    named, heights = AXES[first].named, set()
    # Names have no order, so they get distinct colours, and numbers a scale of them.
    distinct = len(curves) <= _LEGEND_ENTRIES and all(AXES[name].named for name in others)
    for index, (text, points) in enumerate(curves.items()):
        shade = colormaps["viridis"](0.85 * index / max(len(curves) - 1, 1))
        placed = sorted(
            (span.index(x) if named else x, measure.value(row) or math.nan) for x, row in points
        )
        x, y = zip(*placed, strict=True)
        heights.add(y)
        style: Any = {"color": f"C{index}" if distinct else shade, "label": text}
        axes.plot(x, y, "o" if named else "o-", ms=4 if len(x) <= _MARKED_POINTS else 1, **style)
    if len(curves) > 1 and len(heights) == 1:
        axes.set_title(f"{measure.name} (curves coincide)")
    if named:
        axes.set_xticks(range(len(span)), span, rotation=30, ha="right", fontsize="small")
        axes.set_xlim(-0.5, len(span) - 0.5)
    else:  # Every panel spans the whole range, so that a gap shows where there is no design.
        fit(axes, "x", span, whole=AXES[first].counts, log=True)


def _draw_classical(axes: Axes, curves: Curves) -> list[float]:
    """Adds the classical runtimes to the panel of the quantum ones, and returns them."""
    found: list[float] = []
    for points in curves.values():
        x, y = zip(*sorted((x, row.classical.seconds or 0) for x, row in points), strict=True)
        (line,) = axes.plot(x, y, "s--", color="0.4", ms=3, label="classical")
        found += y
    axes.legend(handles=[line], loc="best")
    return found


def _name(name: str) -> str:
    return _SYMBOLS.get(name, name.replace("_", " "))
