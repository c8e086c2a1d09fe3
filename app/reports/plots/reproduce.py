"""The two figures of the paper, redrawn from our own numbers."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from duhamel.model.errors import DuhamelError
from duhamel.model.maths import kernel
from duhamel.reports.images import BLUE, ORANGE, panels
from duhamel.sim.paper.reproduce import PaperResults, Series

#: The ring that marks a value from the paper.
_PUBLISHED: dict[str, Any] = {"marker": "o", "ms": 12, "fillstyle": "none", "color": "k", "ls": ""}


def figure(reproduction: PaperResults, ax: Any = None) -> Figure:
    """The four panels of section 5. Rings mark the values that the paper's text quotes."""
    figure, found = panels(ax, (2, 2), (10, 7.5))
    if len(found) != 4:
        raise DuhamelError(f"This plot has four panels, so ax must hold four, not {len(found)}.")
    steps, profile, probability, solution = found
    series = reproduction.series
    _draw_curves(steps, series["steps_evolution"], series["steps_e_vec"])
    steps.set(title="(a) Time steps, SPD2", xlabel="steps $m$", ylabel="error")
    _draw_curves(profile, series["profile_e_vec"], series["profile_e_state"])
    profile.set(
        title="(b) Periodic profile, SPD2 (exact evolution)",
        xlabel="modes $N_q$, with $L$ = 2, 4, 6, 8",
        ylabel="error",
    )
    _draw_curves(probability, series["interval_probability"], series["point_probability"])
    probability.set(title="(c) Recovery, SPD2", xlabel="modes $N_p$", ylabel="probability")
    _draw_solution(solution, reproduction)
    if ax is None:
        figure.suptitle(f"Section 5 of Yang, Yu and Zhang, on the {reproduction.engine} engine")
    return figure


def _draw_curves(axes: Axes, *curves: Series) -> None:
    lines = []
    for curve, colour, marker in zip(curves, (BLUE, ORANGE), "os", strict=True):
        lines += axes.loglog(curve.x, curve.y, marker=marker, color=colour, label=curve.quantity)
        axes.plot(*zip(*curve.published, strict=True), **_PUBLISHED)
    axes.set_xticks(curves[0].x, labels=[str(x) for x in curves[0].x])
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.25)
    axes.legend(handles=[*lines, Line2D([], [], label="published", **_PUBLISHED)], frameon=False)


def _draw_solution(axes: Axes, reproduction: PaperResults) -> None:
    def parts(vector: tuple[complex, ...]) -> list[float]:
        return [part for z in vector for part in (z.real, z.imag)]

    indices = range(1, len(reproduction.solution) + 1)
    labels = [f"{part} $x_{index}$" for index in indices for part in ("Re", "Im")]
    axes.bar(labels, parts(reproduction.direct_solution), color="0.8", label="direct solve")
    axes.plot(labels, parts(reproduction.solution), "D", color=BLUE, label="recovered")
    axes.axhline(0, color="k", linewidth=0.8)
    axes.set(title="(d) Solution, Asym2", ylabel="value")
    axes.legend(frameon=False)


def kernel_figure(*, r: int = 8) -> Figure:
    """The source kernel, its Fourier kernel and its tail integral. The paper draws r = 8."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    source, fourier, recovery = figure.subplots(1, 3)
    p, k = np.linspace(-5, 5, 1001), np.linspace(-4, 4, 2001) / kernel.width(r)
    source.plot(p, kernel.zeta(p, r), color=BLUE)
    source.set(title="(a) Source kernel", xlabel="$p$", ylabel=r"$\zeta(p)$")
    fourier.plot(k, kernel.zeta_sine_transform(k, r) / np.pi, color=BLUE)
    fourier.set(title="(b) Fourier kernel", xlabel="$k$", ylabel=r"Im $\varphi(k)$")
    recovery.plot(p, kernel.zeta_tail(p, r), color=BLUE)
    recovery.axvspan(-1, 1, color=ORANGE, alpha=0.15, linewidth=0)
    recovery.text(0, 0.5, "recovery interval", rotation=90, ha="center", va="center")
    recovery.set(title="(c) Recovery profile", xlabel="$p$", ylabel="$F(p)$")
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    figure.suptitle(rf"The smoothed-interval kernel at $r = {r}$, $\sigma = {kernel.width(r):.3g}$")
    return figure
