"""The encodings, the preparations and the parts of the solvers that no public example reaches."""

import numpy as np
from qualtran.bloqs.basic_gates import CNOT

from duhamel import Problem
from duhamel.bloqs import HamiltonianSimulation, MatrixOracle, Preconditioner, RhsOracle
from duhamel.bloqs.algorithms.mixture import Mixture
from duhamel.bloqs.algorithms.oracles import Oracles
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.bloqs.primitives.share import PrepareWord
from duhamel.model.attempts.inversion import Inversion
from duhamel.model.attempts.reflection import Projection, Reflection
from duhamel.model.maths.amplification import Schedule
from duhamel.model.maths.chebyshev import Window
from duhamel.model.maths.exact_weights import words_by_weight
from setups import encode, encode_grid, solver_of

BITS = 4
MATRIX = np.array([[4, 1, 0, 0], [0, 5, 0, 2], [1, 0, 3, 0], [0, -1, 1, 6]])
LAPLACIAN = 2 * np.eye(4) - np.eye(4, k=1) - np.eye(4, k=-1)


def seeds():
    system = Problem.from_arrays(MATRIX).kind.system
    encodings = [encode(system, name=name) for name in ("dense", "pauli", "banded", "sparse")]
    states = [RhsOracle.from_vector(b) for b in ([1, 1], [0, 1], [1, 1, 1], [1, 2j])]
    boxes = Oracles(MatrixOracle.black_box(2, toffolis=3), RhsOracle.black_box(2, t=5))
    tables = Oracles(MatrixOracle.black_box(1), states[-1])
    window = Window(6, 0.5)
    own = [
        *encodings,
        encode(Problem.from_arrays(LAPLACIAN).kind.system, name="banded"),
        encode_grid(2, 2),
        *states,
        RhsOracle(CNOT()),
        solver_of(Inversion(window, 10.0, 0.5), Schedule(1, 0.3), Projection(window), tables),
        solver_of(Reflection(window, 1.5), Schedule(0), None, boxes),
        HamiltonianSimulation(Preconditioner(boxes.rhs, 0.5), t=-1, precision=0.1, doubled=False),
        PrepareWord(words_by_weight()[-9]),
        HamiltonianSimulation(Mixture(boxes.matrix, 2, 0.5), t=1, precision=0.1),
    ]
    return [with_bits(bloq, BITS) for bloq in own]
