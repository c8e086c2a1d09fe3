"""The search over code distance, factory and factory count."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from duhamel.estimators.hardware.code import (
    DISTANCES,
    LAYOUTS,
    MAX_DISTANCE,
    ErrorModel,
    Floats,
    PatchLayout,
    patch_qubits,
)
from duhamel.estimators.hardware.cost import Design, Load
from duhamel.estimators.hardware.distillation import pareto
from duhamel.estimators.hardware.factories import NO_FACTORY, Catalogue, catalogue
from duhamel.estimators.hardware.machine import Hardware

MAX_GATES = 10**21  # Toffolis and T gates together: a billion years at 30 µs each
MAX_LOGICAL_QUBITS = 10**9  # keeps the physical counts exact in floating point
NEGLIGIBLE = 1e-3  # of the budget. Nothing is spent on lowering an error that is already below it.


class InfeasibleError(Exception):
    """No design exists. The message gives the cause and the remedy."""


@dataclass(frozen=True)
class _Data:
    """The data block, at each of several distances."""

    layout: PatchLayout
    distance: Floats
    qubits: Floats
    step: Floats  # cycles
    error: Floats  # of the whole block, in one cycle

    def __getitem__(self, i: NDArray[Any]) -> "_Data":
        return _Data(self.layout, self.distance[i], self.qubits[i], self.step[i], self.error[i])

    def cycles(self, load: Load) -> Floats:
        """The time that a load takes, if magic states never hold it up."""
        steps = self.layout.toffoli_steps * load.toffoli + load.t + load.clifford_steps
        return float(max(steps, 1)) * self.step


@dataclass(frozen=True)
class _Banks:
    """Banks of `count` identical factories, where `kind` is their index in the catalogue."""

    factories: Catalogue
    kind: NDArray[np.intp]
    count: Floats

    @property
    def qubits(self) -> Floats:
        return self.count * self.factories.qubits[self.kind]

    def cycles(self, load: Load) -> Floats:
        """The time to make the states of a load."""
        states, catalysed = self.factories.demand(toffoli=load.toffoli, t=load.t)
        each, catalysis = self.factories.cycles[self.kind], self.factories.catalysis[self.kind]
        work = np.ceil(states * each + catalysed * catalysis)
        return np.ceil(work / np.maximum(np.minimum(self.count, states), 1))

    def error(self, load: Load) -> Floats:
        """The union bound over those states."""
        states, _ = self.factories.demand(toffoli=load.toffoli, t=load.t)
        return states * self.factories.error[self.kind]


def designs_for(qubits: int, run: Load, answer: Load | None, hardware: Hardware) -> list[Design]:
    """Every design within the failure budget that no other beats in both qubits and time.

    Until the first fault, an answer runs just as it would on a perfect machine. So the chance of
    any fault is at most the union bound over the mean load of an `answer`, retries included.
    With None for it, no success is guaranteed, and the budget applies to one `run`.
    """
    load = answer or run
    _check_range(qubits, max(load.toffoli + load.t, run.toffoli + run.t), hardware)
    errors = ErrorModel(hardware.error_rate, hardware.threshold, hardware.prefactor)
    data = _data_block(qubits, load, hardware, errors)
    factories = catalogue(hardware.factory, errors) if load.toffoli or load.t else NO_FACTORY
    banks = _banks(factories, load, run, hardware, fastest=data.cycles(load)[0])
    data = data[_least_distance(data, banks, load, hardware.failure_budget)]

    def cycles_and_risk(gates: Load) -> tuple[Floats, Floats]:
        cycles = np.maximum(banks.cycles(gates), data.cycles(gates))
        return cycles, banks.error(gates) + cycles * data.error

    (cycles, risk), (run_cycles, run_risk) = cycles_and_risk(load), cycles_and_risk(run)
    total, starved = banks.qubits + data.qubits, banks.cycles(load) > data.cycles(load)
    fits = np.flatnonzero(risk <= hardware.failure_budget)
    if not fits.size:
        raise _too_noisy("the data", hardware)
    return [
        Design(
            qubits=int(total[i]),
            seconds=float(run_cycles[i] * hardware.cycle_time),
            code_distance=int(data.distance[i]),
            failure_probability=min(float(run_risk[i]), 1.0),
            factories=int(banks.count[i]),
            factory=factories.describe(banks.kind[i]),
            data_qubits=int(data.qubits[i]),
            factory_qubits=int(total[i] - data.qubits[i]),
            limited_by=_limit(starved[i], data.distance[i], hardware),
            answer_failure_probability=None if answer is None else float(risk[i]),
            expected_seconds=None if answer is None else float(cycles[i] * hardware.cycle_time),
            logical_qubits=qubits,
        )
        for i in fits[pareto(total[fits], cycles[fits])]
    ]


def least_design(qubits: int, steps: float, hardware: Hardware) -> tuple[float, float]:
    """Lower bounds on the physical qubits and the seconds, for at least these qubits and steps."""
    load = Load(0, steps)
    errors = ErrorModel(hardware.error_rate, hardware.threshold, hardware.prefactor)
    try:
        data = _data_block(qubits, load, hardware, errors)
    except InfeasibleError:
        return math.inf, math.inf
    return float(data.qubits[0]), float(data.cycles(load)[0] * hardware.cycle_time)


def within_qubit_limit(designs: list[Design], hardware: Hardware) -> list[Design]:
    """The designs that the machine has room for."""
    fewest, limit = min(design.qubits for design in designs), hardware.max_qubits or math.inf
    if fewest > limit:
        raise InfeasibleError(
            f"The smallest design has {fewest:,} physical qubits, over the limit of {limit:,}. "
            "Raise the limit or lower the error rate."
        )
    return [design for design in designs if design.qubits <= limit]


def _check_range(qubits: int, gates: float, hardware: Hardware) -> None:
    if gates > MAX_GATES:
        raise InfeasibleError(
            f"An answer takes over {MAX_GATES:.0e} Toffoli and T gates, where the hardware models "
            "stop. Lower kappa or the cost of the oracles, or take a cheaper solver."
        )
    if qubits > MAX_LOGICAL_QUBITS:
        raise InfeasibleError(
            f"The run has more than {MAX_LOGICAL_QUBITS:.0e} logical qubits, where the hardware "
            "models stop. Use narrower oracles."
        )
    if hardware.error_rate >= hardware.threshold:
        raise InfeasibleError(
            f"The error rate {hardware.error_rate:g} is not below the code's threshold "
            f"{hardware.threshold:.3g}, so no distance helps. Lower the error rate."
        )


def _too_noisy(what: str, hardware: Hardware) -> InfeasibleError:
    return InfeasibleError(
        f"At error rate {hardware.error_rate:g}, no code distance up to {MAX_DISTANCE} keeps "
        f"{what} within the failure budget {hardware.failure_budget:g}. Lower the error rate or "
        "raise the budget."
    )


def _data_block(qubits: int, load: Load, hardware: Hardware, errors: ErrorModel) -> _Data:
    """The data block at each distance that could serve."""
    layout = LAYOUTS[hardware.layout]
    patches = layout.patches(qubits)
    data = _Data(
        layout,
        DISTANCES,
        qubits=patches * patch_qubits(DISTANCES, margin=layout.margin),
        step=np.maximum(DISTANCES, hardware.reaction_time / hardware.cycle_time),
        error=patches * errors(DISTANCES) / (DISTANCES if layout.error_per_step else 1),
    )
    fits = data.cycles(load) * data.error <= hardware.failure_budget
    if not fits.any():
        raise _too_noisy("the data", hardware)
    return data[fits]


def _banks(
    factories: Catalogue, load: Load, run: Load, hardware: Hardware, *, fastest: float
) -> _Banks:
    """Each factory worth having, at each count up to the one that finishes in `fastest` cycles."""
    if factories is NO_FACTORY:
        return _Banks(factories, np.zeros(1, np.intp), np.zeros(1))
    states, _ = factories.demand(toffoli=load.toffoli, t=load.t)
    kind = np.flatnonzero(states * factories.error <= hardware.failure_budget)
    if not kind.size:
        raise _too_noisy("the magic states", hardware)
    single = _Banks(factories, kind, np.ones(len(kind)))
    work, clean = single.cycles(load), single.error(load) <= NEGLIGIBLE * hardware.failure_budget
    kept = _worth_having(single.qubits, work, clean=clean)
    if hardware.factories is not None:
        return _Banks(factories, kind[kept], np.full(len(kept), float(hardware.factories)))
    in_a_run, _ = factories.demand(toffoli=run.toffoli, t=run.t)
    most = np.minimum(np.ceil(work[kept] / fastest), max(in_a_run, 1)).astype(np.intp)
    count = np.arange(1.0, most.sum() + 1) - np.repeat(np.cumsum(most) - most, most)
    return _Banks(factories, np.repeat(kind[kept], most), count)


def _worth_having(qubits: Floats, work: Floats, *, clean: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Indices of the factories that no `clean` one matches or beats in both size and speed."""
    front = np.flatnonzero(clean)[pareto(qubits[clean], work[clean])]
    to_beat = np.concatenate([[np.inf], work[front]])
    kept = work < to_beat[np.searchsorted(qubits[front], qubits, side="right")]
    kept[front] = True
    return np.flatnonzero(kept)


def _least_distance(data: _Data, banks: _Banks, load: Load, budget: float) -> NDArray[np.intp]:
    """For each bank, the first index into `data` that fits the budget, or else the last.

    A larger distance takes more qubits and is no faster, so no other is of interest.
    """
    spare = budget - banks.error(load)
    # The data must last both the factories' time and its own.
    own = np.minimum.accumulate(data.cycles(load) * data.error)
    size = np.maximum(
        np.searchsorted(-data.error, -spare / np.maximum(banks.cycles(load), 1)),
        np.searchsorted(-own, -spare),
    )
    return np.minimum(size, len(own) - 1)


def _limit(starved: bool, distance: float, hardware: Hardware) -> str:
    if starved:
        return "factories"
    waits = hardware.reaction_time > distance * hardware.cycle_time
    return "reaction time" if waits else "lattice surgery"
