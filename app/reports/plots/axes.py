"""Axes whose ticks stay apart and readable over any range, from milliseconds to aeons."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from duhamel.reports.images import panels
from duhamel.reports.kinds.estimate import without_oracles
from duhamel.reports.numbers import SECONDS, near, time_unit
from duhamel.results.estimate import Estimate

_MOST_TICKS = 5
#: Values that span more than this ratio get a logarithmic axis, and times then several units.
_LINEAR_SPAN, _ONE_UNIT_SPAN = 10, 300
_LARGEST_PLAIN = 1e5


def canvas(
    estimate: Estimate,
    ax: Any,
    shape: tuple[int, int],
    size: tuple[float, float],
    title: str = "",
) -> tuple[Figure, list[Axes]]:
    """A plot travels without its report, so it says itself what its numbers leave out."""
    figure, found = panels(ax, shape, size)
    caveat = without_oracles(estimate)
    if ax is None and title:
        figure.suptitle(title, wrap=True)
    if ax is None and caveat:
        figure.supxlabel(caveat, fontsize="small")
    return figure, found


def fit(
    axes: Axes,
    which: str,
    values: Sequence[float],
    *,
    time: bool = False,
    whole: bool = False,
    log: bool = False,
    room: float = 0.0,
) -> None:
    """Scale and mark the "x" or "y" axis for these values. `room` is a share kept for labels."""
    low, high = min(values), max(values)
    log = low > 0 and (high > _LINEAR_SPAN * low or (log and high > 2 * low)) and not whole
    unit = time_unit(math.sqrt(low * high) if log else high) if time else ""
    if log:
        span = high / low
        limits = low / span**0.06, high * span ** (0.06 + room)
        ticks = _time_ticks(*limits) if time and span > _ONE_UNIT_SPAN else {}
        ticks = ticks if len(ticks) > 1 else _log_ticks(*limits, unit)
    else:
        margin = 0.06 * (high - low) if high > 1.001 * low else 0.05 * high or 1
        limits = (0, (1.06 + room) * high or 1) if room else (low - margin, high + margin)
        ticks = _linear_ticks(
            limits[0], limits[1], unit, not time and all(v % 1 == 0 for v in values)
        )
    axes.set(**{f"{which}scale": "log" if log else "linear", f"{which}lim": limits})
    axis = getattr(axes, f"{which}axis")
    axis.set_ticks(list(ticks), list(ticks.values()), fontsize="small")
    axis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.25)


def nothing(axes: Axes, reason: str = "infeasible") -> None:
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center")
    axes.set(xticks=[], yticks=[])


def _linear_ticks(low: float, high: float, unit: str, whole: bool) -> dict[float, str]:
    size = SECONDS.get(unit, 1)
    locator = MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 5, 10], integer=whole)
    marks = [m for m in locator.tick_values(low / size, high / size) if low <= m * size <= high]
    return _labelled(marks[:: 2 if unit and len(marks) > 2 else 1], unit)  # Units take room.


def _log_ticks(low: float, high: float, unit: str) -> dict[float, str]:
    size = SECONDS.get(unit, 1)
    powers = range(math.floor(math.log10(low / size)), math.ceil(math.log10(high / size)) + 1)
    for digits in ((1,), (1, 3), (1, 2, 5)):
        marks = [float(f"{digit}e{power}") for power in powers for digit in digits]
        marks = [mark for mark in marks if low <= mark * size <= high]
        if len(marks) >= 3:
            break
    return _labelled(marks[:: math.ceil(len(marks) / _MOST_TICKS) or 1], unit)


def _time_ticks(low: float, high: float) -> dict[float, str]:
    named = {size: f"1 {_singular(unit)}" for unit, size in SECONDS.items()}
    named |= {SECONDS["years"] * 10.0**n: f"$10^{{{n}}}$ years" for n in range(2, 30, 2)}
    ticks: dict[float, str] = {}
    for time in sorted(named):
        if low <= time <= high and time >= max(ticks, default=0) * (high / low) ** (
            1 / _MOST_TICKS
        ):
            ticks[time] = named[time]
    return ticks


def _labelled(marks: list[float], unit: str) -> dict[float, str]:
    """All in one style of number."""
    plain = all(mark == 0 or 1e-3 <= abs(mark) < _LARGEST_PLAIN for mark in marks)
    texts = [near(mark, 6) if plain or not mark else _power(mark) for mark in marks]
    size = SECONDS.get(unit, 1)
    units = [_singular(unit) if mark == 1 else unit for mark in marks]
    return {m * size: f"{t} {u}".strip() for m, t, u in zip(marks, texts, units, strict=True)}


def _singular(unit: str) -> str:
    return unit if unit in ("s", "ms") else unit.removesuffix("s")


def _power(value: float) -> str:
    mantissa, exponent = f"{value:.5e}".split("e")
    factor = f"{float(mantissa):g}\\times" * (float(mantissa) != 1)
    return f"${{{factor}}}10^{{{int(exponent)}}}$"
