import json
import sys

import cirq
import numpy as np
import pytest

from duhamel.model.errors import DuhamelError
from duhamel.problems.paper_systems import spd2
from duhamel.sim.paper.willow import PROCESSOR, predicted_fidelity, willow_report
from random_circuits import plain_state


@pytest.fixture(scope="module")
def engine():
    return pytest.importorskip("cirq_google").engine


@pytest.fixture(scope="module")
def report(engine):
    return willow_report()


def test_the_compiled_circuit_fits_the_device_and_solves_the_system(engine, report):
    engine.create_device_from_processor_id(PROCESSOR).validate_circuit(report.circuit)
    (measurement,) = report.circuit[-1]
    branch = plain_state(report.circuit[:-1], measurement.qubits)[:2]
    x = np.linalg.solve(*spd2())
    overlap = abs(np.vdot(x, branch)) / np.linalg.norm(x) / np.linalg.norm(branch)
    assert np.sqrt(2 - 2 * overlap) <= report.state_error + 1e-6 <= 0.1
    assert np.linalg.norm(branch) ** 2 == pytest.approx(report.success_probability, rel=1e-6)
    assert report.compilation_error < 1e-6


def test_the_counts_are_those_of_the_circuit(report):
    plain = json.loads(json.dumps(report.to_dict()))
    gates = [op.gate for op in report.circuit.all_operations()]
    assert plain["two_qubit_gates"] == gates.count(cirq.CZ) >= plain["unrouted_two_qubit_gates"]
    assert plain["two_qubit_gates"] + plain["one_qubit_gates"] + 1 == len(gates)


def test_the_fidelity_uses_the_rates_of_cirqs_own_noise_model(engine, report):
    noise = engine.load_device_noise_properties(PROCESSOR)
    expected = np.prod([1 - np.mean(noise.readout_errors[q]) for q in report.circuit.all_qubits()])
    for op in report.circuit[:-1].all_operations():
        expected *= 1 - noise.gate_pauli_errors[cirq.OpIdentifier(type(op.gate), *op.qubits)]
    calibration = engine.load_median_device_calibration(PROCESSOR)
    assert predicted_fidelity(report.circuit, calibration) == report.fidelity
    assert report.fidelity == pytest.approx(expected)


def test_missing_cirq_google_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cirq_google", None)
    with pytest.raises(DuhamelError, match=r"\[google\]"):
        willow_report()
