"""The Toffolis of PennyLane's estimator over ours, on the same vectors and matrices.

Run `python benchmarks/rivals.py [MATRIX ...]` with the extra `rivals` installed. Both sides take
the lookup widths that need the fewest Toffolis, and two T gates count as one Toffoli.

PennyLane has no cost for a stored matrix as such, so it is given the matrix's Pauli sum, with the
cheaper of its two preparations of the coefficients. Encodings are compared by alpha times Toffolis.
"""

import functools
import importlib.util
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np

from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.encodings.choose import typical_toffolis
from duhamel.bloqs.encodings.pauli import pauli_encoding
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.encodings.stored import matrix_encodings
from duhamel.bloqs.primitives.bits import Precision
from duhamel.model.errors import DuhamelError, attempted
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.readers.files import read_system
from ratios import Ratio, report

BITS = 32
#: PennyLane's angles span π and ours span 4π, so ours need two more bits for the same step.
SAME_STEP_BITS = BITS + 2
WIDEST = 2**10
VECTOR_QUBITS = (10, 16)
SHARED = Path(__file__).resolve().parents[2] / "shared" / "matrices"
MATRICES = ("cage3", "LFAT5", "bcsstk01", "west0067", "494_bus", "young1c")


def ours(oracle: Routine, bits: int = SAME_STEP_BITS) -> float:
    return typical_toffolis(oracle, Precision(bits, WIDEST, timed=False))


def theirs(operator: Any) -> float:
    import pennylane.estimator as qre

    gates = qre.estimate(operator).gate_counts
    return gates.get("Toffoli", 0) + gates.get("T", 0) / 2


@functools.cache
def their_state(qubits: int) -> float:
    """A positive vector, with the best select-swap depth for each of its tables."""
    import pennylane.estimator as qre

    def cost(depths: list[int]) -> float:
        return theirs(qre.QROMStatePreparation(qubits, math.pi / 2**BITS, True, depths))

    depths = [1] * qubits
    for level in range(qubits):
        options = ([*depths[:level], 2**k, *depths[level + 1 :]] for k in range(level // 2 + 1))
        depths = min(options, key=cost)
    return cost(depths)


def their_pauli_sum(qubits: int, terms: int) -> float:
    import pennylane.estimator as qre

    alias = theirs(qre.AliasSampling(terms, 2.0**-BITS))
    select = theirs(qre.SelectPauli(qre.PauliHamiltonian(qubits, {"X": terms})))
    return select + 2 * min(alias, their_state((terms - 1).bit_length()))


def vector_row(qubits: int) -> Ratio:
    state = prepare_rhs(np.random.default_rng(0).uniform(1, 2, 2**qubits), qubits)
    rival, own = their_state(qubits), ours(state)
    figures = f"{rival:,.0f} over {own:,.0f} ({ours(state, BITS):,.0f} at {BITS} bits)"
    return Ratio(f"a positive vector of 2^{qubits} entries: {figures}", rival / own, least=1)


def matrix_row(path: Path) -> Ratio:
    system = LinearSystem.from_arrays(read_system(path).matrix)
    paulis = pauli_encoding(system)
    if paulis is None:
        raise DuhamelError(f"{path} has too many Pauli terms to compare.")
    rival = their_pauli_sum(system.n_qubits, len(paulis.strings()))
    encodings = attempted(lambda source: source.build(), matrix_encodings(system).values())
    best = min(encodings, key=lambda encoding: encoding.alpha * ours(encoding))
    figures = (
        f"{rival:,.0f} at alpha {paulis.alpha / system.norm:.3g} |A| over "
        f"{ours(best):,.0f} at {best.alpha / system.norm:.3g} |A|"
    )
    return Ratio(f"{path.stem}: {figures}", paulis.alpha * rival / best.alpha / ours(best), least=1)


def rows(paths: list[Path]) -> list[Ratio]:
    return [*map(vector_row, VECTOR_QUBITS), *map(matrix_row, paths)]


if __name__ == "__main__":
    if importlib.util.find_spec("pennylane") is None:
        print("PennyLane is not installed, so nothing is compared. Install the extra `rivals`.")
        sys.exit()
    at_hand = [SHARED / f"{name}.mtx" for name in MATRICES if SHARED.is_dir()]
    sys.exit(report(rows([Path(name) for name in sys.argv[1:]] or at_hand)))
