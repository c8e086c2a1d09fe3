"""Which lookup widths save enough in a circuit to be worth counting."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from attrs import evolve

from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.precision import table_reads
from duhamel.bloqs.primitives.qrom import TYPICAL_TOFFOLI_STEPS, lookup_of

#: Wider than the best lookup of any table that fits in memory or in a profile.
UNLIMITED = 2**64


class Use(NamedTuple):
    """A circuit, its precision with narrow lookups, and how often it runs."""

    circuit: Routine
    precision: Precision
    runs: float


def useful_widths(uses: Iterable[Use], *, least_gain: float) -> Iterator[int]:
    """The widths 2, 4, 8, ... that each save over `least_gain` Toffolis on the last one yielded.

    Time counts as Toffolis if the precision is `timed`. Tables are priced by formula, for speed.
    """
    tables = [
        (table, word_bits or precision.bits, precision, times * runs)
        for circuit, precision, runs in uses
        for (table, word_bits), times in table_reads(circuit).items()
    ]

    def cost(width: int) -> float:
        total = 0.0
        for table, word_bits, narrow, times in tables:
            precision = evolve(narrow, width=width)
            total += times * lookup_of(table, word_bits, None, precision).price(precision)
        return total / TYPICAL_TOFFOLI_STEPS

    width, kept = 1, cost(1)
    least = cost(UNLIMITED) if kept > least_gain else kept
    while kept - least > least_gain:
        width *= 2
        if kept - (now := cost(width)) > least_gain:
            kept = now
            yield width
