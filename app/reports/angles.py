"""The signal-processing angles of a circuit, as JSON that states its own conventions."""

import functools
import json
from collections.abc import Iterator
from typing import Any

from qualtran import Bloq

from duhamel.bloqs._framework.counts import queried_oracle, unwrapped
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.amplification import AmplitudeAmplification
from duhamel.bloqs.algorithms.definite import EdgeAttempt, edge_phases
from duhamel.bloqs.algorithms.qsvt import Transformation, phases_of
from duhamel.bloqs.algorithms.walk import WalkSequence
from duhamel.model.errors import DuhamelError
from duhamel.model.maths.chebyshev import chebyshev_coefficients
from duhamel.model.phases.accuracy import check_degree
from duhamel.model.phases.gqsp import gqsp_angles
from duhamel.record import record

Sequences = Iterator[dict[str, Any]]

CONVENTIONS = {
    "qsvt": "Re <0| exp(i a[d] Z) R(x) ... exp(i a[1] Z) R(x) exp(i a[0] Z) |0> = p(x), where "
    "R(x) = [[x, sqrt(1 - x^2)], [sqrt(1 - x^2), -x]] and p(x) = sum_k chebyshev[k] T_k(x).",
    "gqsp": "<1| exp(-i a[2K] Y) W ... exp(-i a[1] Y) W exp(-i a[0] Y) |0> = scale u^K sum_k "
    "J_k(tau) u^k over |k| <= K, where W = diag(1, u). With u = -i exp(i theta), the sum "
    "approximates exp(-i tau cos(theta)).",
    "amplification": "After the attempt U, each pair (a, b) multiplies the successful branch by "
    "exp(i a), applies the inverse of U, multiplies the all-zero state by exp(i b), and applies U.",
}


def angles_text(result: Any) -> str:
    """The angles of an estimate's `bloq`, in radians and in the order in which they are applied."""
    if result.bloq is None:
        raise DuhamelError("A loaded result has no circuit, and so no angles. Estimate it again.")
    sequences = [sequence for part in _parts(result.bloq, set()) for sequence in _sequences(part)]
    data = record(
        "angles",
        solver=result.solver,
        plan=result.plan,
        conventions={each["convention"]: CONVENTIONS[each["convention"]] for each in sequences},
        sequences=sequences,
    )
    return json.dumps(data, indent=1) + "\n"


def _parts(bloq: Bloq, seen: set[Bloq]) -> Iterator[Routine]:
    """Each routine of the circuit once, apart from the oracles and what is inside them."""
    bloq = unwrapped(bloq)
    if isinstance(bloq, Routine) and bloq not in seen and not queried_oracle(bloq):
        seen.add(bloq)
        for callee in bloq.build_call_graph(None):
            yield from _parts(callee, seen)
        yield bloq


@functools.singledispatch
def _sequences(routine: Routine) -> Sequences:
    return iter(())


@_sequences.register
def _of_singular_values(routine: Transformation) -> Sequences:
    polynomial = routine.polynomial
    purpose = type(polynomial).__name__.lower()
    angles = phases_of(polynomial)
    yield _qsvt(purpose, angles, chebyshev_coefficients(polynomial, polynomial.steps))


@_sequences.register
def _of_edge(routine: EdgeAttempt) -> Sequences:
    """The attempt is the mean of an even and an odd polynomial, for each vector that it takes."""
    columns = iter(edge_phases(routine.plan).T)
    for series in routine.plan.series():
        even, odd = 2 * series[:-1], 2 * series
        even[1::2], odd[::2] = 0, 0
        yield _qsvt("even part", next(columns)[:-1], even)
        yield _qsvt("odd part", next(columns), odd)


@_sequences.register
def _of_simulation(routine: WalkSequence) -> Sequences:
    series = {"tau": routine.tau, "K": routine.order, "scale": routine.scale}
    angles = gqsp_angles(*series.values())
    yield {"purpose": "Hamiltonian simulation", "convention": "gqsp", **series, "angles": angles}


@_sequences.register
def _of_amplification(routine: AmplitudeAmplification) -> Sequences:
    if routine.schedule.floor is not None:  # Grover's rounds have no angles but pi.
        check_degree(routine.schedule.rounds)
        angles = routine.schedule.phases()
        yield {"purpose": "amplification", "convention": "amplification", "angles": angles}


def _qsvt(purpose: str, angles: Any, chebyshev: Any) -> dict[str, Any]:
    return {"purpose": purpose, "convention": "qsvt", "angles": angles, "chebyshev": chebyshev}
