import numpy as np

from definite_systems import line
from duhamel.bloqs.algorithms.definite import SquareRoot
from duhamel.bloqs.algorithms.oracles import Oracles
from duhamel.bloqs.algorithms.solver import attempt_circuit
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planners.definite import plan_definite_qsvt, plan_definite_tuned
from duhamel.model.planning.request import Request
from setups import encode_definite, encode_grid


def seeds():
    grid = encode_grid(1, 1, definite=True)
    request = Request(4, 4, 4, 0.4, definite=True)
    attempts = [plan(request).attempt for plan in (plan_definite_qsvt, plan_definite_tuned)]
    oracles = Oracles(grid, prepare_rhs(None, 1))
    stored = encode_definite(LinearSystem.from_arrays(line(3), np.ones(3)), name="sparse")
    bloqs = [
        *(attempt_circuit(attempt, *oracles.queried) for attempt in attempts),
        encode_grid(3, 1, definite=True),
        SquareRoot(stored, stored.floor),
    ]
    return [with_bits(bloq, 4) for bloq in bloqs]
