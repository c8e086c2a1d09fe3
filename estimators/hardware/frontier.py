"""The choice of one design, and the trade of qubits for time around it."""

from collections.abc import Sequence

import numpy as np

from duhamel.estimators.hardware.cost import Design, PhysicalCost
from duhamel.estimators.hardware.distillation import pareto

MAX_FRONTIER = 12  # designs: as many as a report's table shows comfortably
MIN_GAIN = 0.01  # of the time. A larger design that saves less is left off the frontier.


def duration(design: Design) -> float:
    """The mean time for an answer, or for one run where no success is guaranteed."""
    return design.expected_seconds or design.seconds


def with_frontier(chosen: Design, designs: Sequence[Design]) -> PhysicalCost:
    """`chosen`, among at most `MAX_FRONTIER` of the designs that no other beats in both ways."""
    qubits, times = np.array([(design.qubits, duration(design)) for design in designs]).T
    front: list[Design] = []
    for design in (designs[i] for i in pareto(qubits, times)):
        if not front or design == chosen or duration(design) < (1 - MIN_GAIN) * duration(front[-1]):
            front.append(design)
    if len({chosen, *front}) > MAX_FRONTIER:
        logs = np.log([duration(design) for design in front])
        targets = np.linspace(logs[0], logs[-1], MAX_FRONTIER - 1)
        front = [front[i] for i in np.abs(logs - targets[:, None]).argmin(axis=1)]
    shown = sorted({chosen, *front}, key=lambda design: (design.qubits, duration(design)))
    return PhysicalCost(feasible=True, **vars(chosen), frontier=tuple(shown))
