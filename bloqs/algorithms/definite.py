"""The two attempts for a definite matrix A, whose oracle U has the block E = I - 2A / alpha."""

import functools
import math
from typing import Any, cast

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.preconditioner import HermitianPart
from duhamel.bloqs.algorithms.qsvt import ProjectorPhase
from duhamel.bloqs.algorithms.schrodinger import Schrodingerization
from duhamel.bloqs.primitives.share import write_share
from duhamel.model.attempts.evolution import RootEvolution
from duhamel.model.attempts.inversion import EdgeInversion
from duhamel.model.attempts.transport import EdgeDecay
from duhamel.model.phases.accuracy import check_degree
from duhamel.model.phases.qsvt import qsvt_phases


@frozen(cache_hash=True)
class EdgeAttempt(Routine):
    """From all zeros, leaves P(E) b in `system`, on the branch where all else is 0.

    P has no parity, so it is the mean of the even P(E) + P(-E) and the odd P(E) - P(-E). The last
    qubit of `parity` picks the phases of one or the other. They share every query but the last,
    which only the odd one makes, and so the attempt takes one query for each unit of degree.
    If the plan `selects`, a first qubit picks between two vectors, each with its own polynomial.
    """

    plan: EdgeInversion | EdgeDecay
    matrix: Encoding
    rhs: Routine

    @property
    def registers(self) -> dict[str, Size]:
        matrix = self.matrix
        return {
            "system": matrix.system_bitsize,
            "parity": 1 + self.plan.selects,
            "signal": 1,
            "ancilla": matrix.ancilla_bitsize,
        }

    def program(self, c: Tape, system: Wire, parity: Wire, signal: Wire, ancilla: Wire) -> None:
        phases, selects = c.data(lambda: edge_phases(self.plan)), self.plan.selects

        def turn(j: int) -> None:
            angles = None if c.counting else tuple(phases[j].tolist())
            phase = ProjectorPhase(self.matrix.ancilla_bitsize, angles, 1 + selects)
            c.do(phase, parity, signal, ancilla)

        with c.always() as means:
            if selects:
                write_share(c, cast(EdgeDecay, self.plan).shares()[1], parity[:1])
            c.h(parity[-1])
            c.h(signal)
        c.do(self.rhs, parity[:selects], system)
        for j in c.range(self.plan.steps // 2):
            turn(2 * j)
            with c.temporarily(c.do, self.matrix, system, ancilla):
                turn(2 * j + 1)
        turn(-2)
        c.do(self.matrix, system, ancilla, when=parity[-1])
        turn(-1)
        c.undo(means)


@functools.lru_cache(maxsize=8)
def edge_phases(plan: EdgeInversion | EdgeDecay) -> NDArray:
    """For each step, the phase of each polynomial's even part and that of its odd part."""
    check_degree(plan.steps)
    columns, is_odd = [], np.arange(plan.steps + 1) % 2
    for series in plan.series():
        even, odd = (2 * series * (1 - is_odd))[:-1], 2 * series * is_odd
        columns += [np.append(qsvt_phases(even), 0), qsvt_phases(odd)]
    return np.column_stack(columns)


@frozen(cache_hash=True)
class SquareRoot(Encoding):
    """M = a (I - 2Π) + b U, on the ancilla and the system of U, in one query. Here a + b = 1.

    Π projects on a zero ancilla, and there M² is (a - b)² + 2ab (I - E). With (a - b)² = `floor`
    that is A / alpha. So M has the eigenvalues ±s of the dilation of the square-root factor
    (I - U) Π / 2, and the same even functions, without the dilation's qubit or its test of Π.
    """

    operator: Encoding
    floor: Any = 0

    alpha = 1
    ancilla_bitsize = 1
    self_inverse = True
    component = "square root of A"

    @property
    def system_bitsize(self) -> Size:
        return self.operator.ancilla_bitsize + self.operator.system_bitsize

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        size = self.operator.ancilla_bitsize
        inner, data = c.split(system, size, self.operator.system_bitsize)
        with c.always() as weights:
            if self.floor > 0:
                c.rotate("y", c.data(lambda: math.acos(math.sqrt(self.floor))), ancilla)
            else:
                c.h(ancilla)
        with c.always() as test:
            c.x(ancilla)
            zero = c.is_zero(inner, size)
        c.z(zero, when=ancilla[0])
        c.undo(test)
        c.do(self.operator, data, inner, when=ancilla[0])
        c.undo(weights)


@frozen(cache_hash=True)
class RootSchrodingerization(Schrodingerization):
    """Schrödingerization with H built on the square root of A.

    The weights in p are even, so the attempt applies a function of M² to b, which is 1 / M².
    """

    answer_half = 0

    @property
    def operator(self) -> Encoding:
        return square_root(self.matrix, cast(RootEvolution, self.plan).floor)


def square_root(matrix: Encoding, floor: Any) -> SquareRoot:
    return SquareRoot(matrix if matrix.self_inverse else HermitianPart(matrix), floor)
