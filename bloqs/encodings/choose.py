"""The choice of the cheapest block encoding of an operator."""

import functools
import math
from typing import Any

from attrs import evolve

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.encodings.candidates import CANDIDATES
from duhamel.bloqs.encodings.floors import floors_of
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.precision import TRIAL_BITS, with_bits
from duhamel.bloqs.primitives.qrom import TYPICAL_TOFFOLI_STEPS
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.system import LinearSystem

# Typical values, which only rank the candidates: an estimate prices the winners in full.
#: Fifty T gates, which synthesise a rotation to about 1e-13.
TOFFOLIS_PER_ROTATION = 25
#: The reflections and rotations of one step of the paper's solver, without its oracles.
TOFFOLIS_BESIDE_QUERIES = 280
#: The three registers of an addition into the phase gradient.
QUBITS_BESIDE_ANCILLAS = 3 * TRIAL_BITS
NARROW = Precision(TRIAL_BITS)
#: Scores this close are tied, so that rounding does not decide.
TIE = 1e-6
#: Up to so many non-zeros, every encoding is built in a fraction of a second.
QUICK_ENTRIES = 2**16
#: Ten times the gates take a step in code distance, which outweighs a few logical qubits.
FEWER_QUBITS_SLACK = 10
#: About how far the typical values can misjudge the Toffolis of one encoding against another's.
FEWER_GATES_SLACK = 1.25


@functools.lru_cache(maxsize=64)
def typical_toffolis(oracle: Routine, precision: Precision = NARROW) -> float:
    """The gates of one query as Toffolis, with the time of its Cliffords if it is `timed`."""
    counts = count(with_bits(oracle, precision))
    cliffords = precision.timed * counts.clifford_steps / TYPICAL_TOFFOLI_STEPS
    return counts.toffoli + counts.t / 2 + TOFFOLIS_PER_ROTATION * counts.rotations + cliffords


def score(encoding: Encoding, precision: Precision = NARROW) -> float:
    """Proportional to a solver's Toffolis, or if `timed` to its qubits times its seconds.

    Alpha sets the walk steps, and each step makes queries.
    """
    gates = _score(encoding.alpha, encoding.self_inverse, typical_toffolis(encoding, precision))
    return gates * (1 + precision.timed * int(encoding.ancilla_bitsize) / QUBITS_BESIDE_ANCILLAS)


def encode(operator: Any, *, name: str | None = None, exact: bool = False) -> Encoding:
    """The one of `CANDIDATES` that `name` asks for, or that of least `score`.

    An `exact` encoding drops nothing from the matrix, not even rounding noise.
    """
    names = _names(operator)
    if not names:
        kind = type(operator).__name__
        raise DuhamelError(f"Expected a LinearSystem, Stencil or PauliOperator, not a {kind}.")
    if name is not None and name not in names:
        raise DuhamelError(
            f"This problem has no encoding {name!r}. Choose from {', '.join(names)}."
        )
    encoding = _built(operator, name or _winner(operator, NARROW, exact))
    if encoding is None:
        if isinstance(operator, LinearSystem):
            raise DuhamelError(f"This matrix is too large for the {name} encoding. Use sparse.")
        raise DuhamelError(f"The {name} encoding does not suit this problem. Leave --encoding out.")
    if exact and encoding.dropped:
        raise DuhamelError(
            f"The {name} encoding would drop rounding noise from this matrix, which is not safe "
            "here. Use sparse."
        )
    return encoding


@functools.lru_cache(maxsize=16)
def rivals(operator: LinearSystem, goal: str) -> tuple[str, ...]:
    """The exact encodings that may serve a goal better than the one that `encode` chooses.

    They are those of least score at some width of the lookups, for the goal "gates" those near it,
    and for "qubits" those that take fewer. Only for "gates" is more than one encoding of a large
    matrix built.
    """
    usual, quick = encode(operator), operator.matrix.nnz <= QUICK_ENTRIES
    precision, found = Precision(TRIAL_BITS, timed=goal != "gates"), []
    if quick or goal == "gates":
        found.append(_winner(operator, precision, False))
        # The best width for a table is about the square root of its length over its word's.
        while precision.width * precision.room <= typical_toffolis(usual):
            precision = evolve(precision, width=4 * precision.width)
            found.append(_winner(operator, precision, False))
    for name in _names(operator) if quick and goal != "volume" else ():
        if (other := _built(operator, name)) is None:
            continue
        if goal == "gates":
            best = encode(operator, name=_winner(operator, precision, False))
            near = score(other, precision) <= FEWER_GATES_SLACK * score(best, precision)
        else:
            near = score(other) <= FEWER_QUBITS_SLACK * score(usual)
            near = near and _qubits(other) < _qubits(usual)
        found += [name] * near
    others = (name for name in dict.fromkeys(found) if name != _winner(operator, NARROW, False))
    return tuple(name for name in others if not encode(operator, name=name).dropped)


def _names(operator: Any) -> list[str]:
    return [name for name, candidate in CANDIDATES.items() if isinstance(operator, candidate.takes)]


@functools.lru_cache(maxsize=len(CANDIDATES))
def _built(operator: Any, name: str) -> Encoding | None:
    return CANDIDATES[name].build(operator)


@functools.lru_cache(maxsize=16)
def _winner(operator: Any, precision: Precision, exact: bool) -> str:
    """The name of least score. A candidate is not built if a floor shows that it would lose."""
    names = _names(operator)
    best, least = names[0], math.inf
    for name in names if len(names) > 1 else ():
        floors = floors_of(operator, name) if least < math.inf else ()
        if any(_score(f.alpha, operator.hermitian, f.toffolis(precision)) > least for f in floors):
            continue
        encoding = _built(operator, name)
        if encoding is None or (exact and encoding.dropped):
            continue
        if (value := score(encoding, precision)) * (1 + TIE) < least:
            best, least = name, value
    return best


def _score(alpha: float, self_inverse: bool, toffolis: float) -> float:
    return alpha * ((1 if self_inverse else 2) * toffolis + TOFFOLIS_BESIDE_QUERIES)


def _qubits(encoding: Encoding) -> int:
    """What an encoding adds to the system, when no angle is looked up."""
    return int(encoding.ancilla_bitsize) + int(encoding.scratch)
