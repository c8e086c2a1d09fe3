"""What a cultivated T state costs (Gidney, Shutty and Jones, arXiv:2409.17595)."""

import math

import numpy as np

PHYSICAL_ERRORS = (5e-4, 1e-3, 2e-3)
# T-state error: expected qubit-cycles, retries included, at each of PHYSICAL_ERRORS, as simulated
# for Qualtran's FLASQ model. A row stops where its error is out of reach. The errors have been
# challenged (arXiv:2512.23037), and docs/hardware.md measures what that could change.
VOLUMES = {
    1e-4: (7_132, 8_005, 20_942),
    1e-5: (7_411, 9_789, 140_021),
    1e-6: (8_013, 15_310, 593_562),
    1e-7: (10_090, 23_214),
    1e-8: (11_850, 32_109),
}
# Gidney (arXiv:2505.15917) allows 30,000 qubit-cycles where the table has 23,214. We give every
# entry the same allowance.
ALLOWANCE = 30_000 / VOLUMES[1e-7][1]
ESCAPE_DISTANCE = 15  # a cultivated state ends at this distance, so its consumer needs as much
_ROUNDING = 1e-9  # so that a sweep's 0.0010000000000000002 still counts as 1e-3


def cultivation_volumes(physical_error: float) -> dict[float, float]:
    """Qubit-cycles for each T-state error that is in reach.

    Nothing is extrapolated: a lower error rate than the table's is priced as its lowest, and a row
    is dropped past its last entry. Between entries we follow the chord on log-log axes, which with
    the allowance lies above every simulated point.
    """
    at, columns = math.log(physical_error), np.log(PHYSICAL_ERRORS)
    return {
        error: ALLOWANCE * math.exp(np.interp(at, columns[: len(row)], np.log(row)))
        for error, row in VOLUMES.items()
        if physical_error <= PHYSICAL_ERRORS[len(row) - 1] * (1 + _ROUNDING)
    }
