"""The plot of one estimate."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from duhamel.reports.images import BLUE, ORANGE
from duhamel.reports.numbers import percent
from duhamel.reports.plots.axes import canvas, fit, nothing
from duhamel.results.estimate import Estimate


def figure(result: Estimate, ax: Any = None) -> Figure:
    """The frontier of qubits against runtime, and where the gates go."""
    figure, panels = canvas(result, ax, (1, 2), (10, 3.8))
    for axes, draw in zip(panels, (_frontier, _shares), strict=False):
        draw(axes, result)
    return figure


def _frontier(axes: Axes, result: Estimate) -> None:
    physical = result.physical
    axes.set_title("Qubits against runtime")
    if not physical.feasible:
        nothing(axes)
        return
    seconds = [design.expected_seconds or design.seconds for design in physical.frontier]
    qubits = [design.qubits for design in physical.frontier]
    whole = physical.answer_failure_probability is not None
    chosen: Any = result.expected_seconds if whole else physical.seconds, physical.qubits
    axes.plot(seconds, qubits, "o-", color=BLUE, label="designs")
    axes.plot(*chosen, "*", ms=16, color=ORANGE, label="chosen")
    axes.set(xlabel="expected runtime" if whole else "time of one run", ylabel="physical qubits")
    axes.legend(frameon=False)
    fit(axes, "x", seconds, time=True)
    fit(axes, "y", qubits)


def _shares(axes: Axes, result: Estimate) -> None:
    parts = result.breakdown[::-1]
    bars = axes.barh([p.name for p in parts], [100 * p.share for p in parts], color=BLUE)
    axes.bar_label(bars, [percent(part.share) for part in parts], padding=3)
    axes.set(title="Where the gates go", xlabel="% of the gates (two T gates as one Toffoli)")
    axes.margins(x=0.18)
