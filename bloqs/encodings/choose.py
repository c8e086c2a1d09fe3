"""The choice of an encoding where no solver is at hand.

An estimate does not use this choice for A: it costs every encoding inside the whole circuit.
"""

import functools

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.encodings.sources import Encodings, EncodingSource, named
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.precision import TRIAL_BITS, with_bits
from duhamel.bloqs.primitives.qrom import TYPICAL_TOFFOLI_STEPS
from duhamel.model.errors import attempted

# Typical values, for when the circuit around an oracle is not yet known.
#: Fifty T gates, which synthesise a rotation to about 1e-13.
TOFFOLIS_PER_ROTATION = 25
#: The reflections and rotations of one step of the paper's solver, without its oracles.
TOFFOLIS_BESIDE_QUERIES = 280
#: The three registers of an addition into the phase gradient.
QUBITS_BESIDE_ANCILLAS = 3 * TRIAL_BITS
#: Scores this close are tied, so that rounding does not decide.
TIE = 1e-6
_NARROW = Precision(TRIAL_BITS)


def cheapest_encoding(encodings: Encodings, name: str | None = None) -> Encoding:
    """The encoding of this name, or the one of least `score`."""
    best: list[Encoding] = []

    def consider(source: EncodingSource) -> None:
        if best and source.stand_in and score(source.stand_in()) > score(best[0]):
            return
        encoding = source.build()
        if not best or score(encoding) * (1 + TIE) < score(best[0]):
            best[:] = [encoding]

    attempted(consider, named(encodings, name).values())
    return best[0]


def score(encoding: Encoding) -> float:
    """About proportional to the qubits times the seconds of a solver that uses the encoding.

    The walk steps are in proportion to alpha, and each takes one query, or two unless the
    encoding is self-inverse.
    """
    queries = 1 if encoding.self_inverse else 2
    step = queries * typical_toffolis(encoding) + TOFFOLIS_BESIDE_QUERIES
    return encoding.alpha * step * (1 + int(encoding.ancilla_bitsize) / QUBITS_BESIDE_ANCILLAS)


@functools.lru_cache(maxsize=64)
def typical_toffolis(oracle: Routine, bits: Precision | None = _NARROW) -> float:
    """The time of one query in Toffolis, by default with narrow lookups at a typical precision.

    Clifford gates take no time if the lookups are not `timed`.
    """
    counts = count(with_bits(oracle, bits))
    cliffords = counts.clifford_steps / TYPICAL_TOFFOLI_STEPS if bits and bits.timed else 0
    return counts.toffoli + counts.t / 2 + TOFFOLIS_PER_ROTATION * counts.rotations + cliffords
