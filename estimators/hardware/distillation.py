"""Supplies of T states: raw, cultivated, and distilled through any number of 15-to-1 levels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from duhamel.estimators.hardware.code import DISTANCES, Floats

# Our cut-off: first-order error formulas mean little in a unit that fails more often.
MIN_ACCEPTANCE = 0.5


@dataclass(frozen=True)
class Supply:
    """Ways to make a T state, as parallel arrays with one entry for each way."""

    volume: Floats  # expected qubit-cycles for a state, all levels and retries included
    error: Floats
    min_distance: Floats  # the least code distance of a unit that consumes the state
    levels: list[tuple[str, ...]]

    def __add__(self, other: "Supply") -> "Supply":
        return Supply(
            np.concatenate([self.volume, other.volume]),
            np.concatenate([self.error, other.error]),
            np.concatenate([self.min_distance, other.min_distance]),
            self.levels + other.levels,
        )


class Protocol(NamedTuple):
    name: str
    inputs: int
    undetected: int  # the output error is undetected * input error ** order
    order: int


FIFTEEN_TO_ONE = Protocol("15-to-1", inputs=15, undetected=35, order=3)  # Bravyi and Kitaev
EIGHT_T_TO_CCZ = Protocol("8T-to-CCZ", inputs=8, undetected=28, order=2)  # arXiv:1812.01238


@dataclass(frozen=True)
class Unit:
    """A distillation circuit. The arrays run over `DISTANCES`."""

    protocol: Protocol
    qubits: Floats
    cycles: Floats
    fault: Floats  # the chance that the unit's own patches spoil the output
    rejection: Floats  # the chance that they make it discard the output

    def input_error(self, output_error: float) -> float:
        """The input error at which distillation alone leaves `output_error`."""
        return (output_error / self.protocol.undetected) ** (1 / self.protocol.order)


@dataclass(frozen=True)
class Level:
    """One unit fed by a supply, as parallel arrays over the useful (source, distance) pairs."""

    distance: Floats
    qubits: Floats  # of the unit alone
    cycles: Floats  # for an accepted output
    feed: Floats  # qubit-cycles that the inputs of an accepted output take
    error: Floats
    levels: Callable[[int], tuple[str, ...]]


def level(unit: Unit, supply: Supply, *, floor: float) -> Level:
    """Feed `unit` from `supply`, at distances up to the first whose fault is below `floor`."""
    needed = (unit.fault >= floor) | (supply.min_distance.max(initial=0) > DISTANCES)
    count = np.count_nonzero(needed) + 1
    acceptance = 1 - unit.protocol.inputs * supply.error[:, None] - unit.rejection[:count]
    fits = DISTANCES[:count] >= supply.min_distance[:, None]
    source, size = np.nonzero(fits & (acceptance >= MIN_ACCEPTANCE))
    accepted = acceptance[source, size]
    distance = DISTANCES[size]
    return Level(
        distance=distance,
        qubits=unit.qubits[size],
        cycles=unit.cycles[size] / accepted,
        feed=unit.protocol.inputs * supply.volume[source] / accepted,
        error=(unit.protocol.undetected * supply.error**unit.protocol.order)[source]
        + unit.fault[size],
        levels=lambda i: (
            *supply.levels[source[i]],
            f"{unit.protocol.name} at d={distance[i]:.0f}",
        ),
    )


def distilled(unit: Unit, raw: Supply, *, levels: range, floor: float) -> Supply:
    """The Pareto front of volume and error, down to `floor`, over a range of level counts."""
    if levels.stop == 1:
        return raw
    fewer = range(max(levels.start - 1, 0), levels.stop - 1)
    below = distilled(unit, raw, levels=fewer, floor=unit.input_error(floor))
    top = level(unit, below, floor=floor)
    volume = top.qubits * top.cycles + top.feed
    kept = pareto(volume, np.maximum(top.error, floor))
    made = Supply(volume[kept], top.error[kept], np.zeros(len(kept)), [top.levels(i) for i in kept])
    return raw + made if 0 in levels else made


def pareto(x: Floats, y: Floats) -> NDArray[np.intp]:
    """Indices of the points that no other matches or beats in both, by rising x and falling y."""
    order = np.lexsort((y, x))
    best = np.minimum.accumulate(y[order])
    return order[best < np.concatenate([[np.inf], best[:-1]])]
