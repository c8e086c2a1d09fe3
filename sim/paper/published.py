"""The figures printed in section 5 of the paper, for comparison only.

They are from Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems".
"""

from typing import NamedTuple


class TableEntry(NamedTuple):
    """A row of the table. The field names are the keys of the JSON output."""

    system: str
    N_p: int
    qubits: int
    e_vec: float
    e_state: float
    probability: float
    gain: float


TABLE = (
    TableEntry("SPD2", 128, 16, 4.36e-5, 1.37e-5, 3.53e-3, 9.00),
    TableEntry("Asym2", 256, 17, 4.28e-5, 1.96e-5, 1.90e-3, 13.00),
    TableEntry("Poisson4", 512, 19, 5.01e-5, 6.86e-6, 4.03e-3, 9.00),
)

#: Each curve's values as the text quotes them, by the number of steps, N_q or N_p.
CURVES: dict[str, dict[int, float]] = {
    "steps_evolution": {32: 2.98e-3, 512: 1.15e-5},
    "steps_e_vec": {512: 4.36e-5},
    "profile_e_vec": {32: 5.27e-3, 256: 4.48e-6},
    "profile_e_state": {32: 1.31e-3, 256: 1.45e-6},
    "projection": {64: 1.20e-3, 128: 3.56e-6, 256: 2.23e-15},
    "interval_probability": {128: 3.53e-3, 256: 3.73e-3},
    "point_probability": {128: 3.93e-4, 256: 1.96e-4},
    "grid_e_vec": {32: 7.71e-3},
}

#: The fall of the evolution error for each doubling of the steps, "approximately".
STEP_RATIO = 4.0
#: The paper's bound on the errors of its checks by quadrature and by independent matrices.
CHECK_CEILING = 1e-12
#: The largest error of a state preparation, in the software that the authors used.
PREPARATION_ERROR = 4.41e-9
