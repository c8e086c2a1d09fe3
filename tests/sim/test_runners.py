import sys
import tracemalloc

import cirq
import numpy as np
import pytest
import sympy

from duhamel.model.errors import DuhamelError
from duhamel.sim import runners
from duhamel.sim.fusion import FusedBlock, fuse, table_bits
from duhamel.sim.gate_tree import read_circuit
from duhamel.sim.run_costs import TABLE_BYTES, predict_bytes, predict_seconds
from duhamel.sim.runners import run_cirq, run_qsim
from random_circuits import multiplexor, nested_circuit, plain_state, random_operation

A, B, C = cirq.LineQubit.range(3)


@pytest.fixture(params=["cirq", "qsim"])
def runner(request):
    """A runner and its precision."""
    if request.param == "cirq":
        return run_cirq, 1e-13
    pytest.importorskip("qsimcirq")
    return run_qsim, 1e-5


@pytest.mark.parametrize(("seed", "n_qubits"), [(0, 5), (1, 6), (2, 8), (3, 11), (4, 16)])
def test_state_and_phase_match_the_plain_simulator(runner, seed, n_qubits):
    run, tolerance = runner
    circuit, qubits = nested_circuit(seed, n_qubits)
    state = run(circuit, qubits)
    assert state.dtype == np.complex128
    assert np.linalg.norm(state - plain_state(circuit, qubits)) < tolerance


def test_gates_with_every_other_qubit_as_a_control(runner):
    run, tolerance = runner
    rng, qubits = np.random.default_rng(5), cirq.LineQubit.range(15)
    circuit = cirq.Circuit(
        cirq.H.on_each(qubits),
        [random_operation(rng, qubits, most_controls=15) for _ in range(30)],
        cirq.global_phase_operation(1j).controlled_by(*qubits, control_values=[0] * 15),
        multiplexor(rng, qubits[:2], qubits[2]),
    )
    assert np.linalg.norm(run(circuit, qubits) - plain_state(circuit, qubits)) < tolerance


@pytest.mark.parametrize(
    "operations",
    [
        [],
        [cirq.global_phase_operation(1j)],
        [cirq.X(C)],
        [cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A)), repetitions=0)],
        [cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(A)), qubit_map={A: B}, repetitions=3)],
        [
            cirq.H.on_each(A, B),
            cirq.X(C).controlled_by(A, B, control_values=cirq.SumOfProducts([(0, 1), (1, 0)])),
        ],
    ],
)
def test_corner_cases(runner, operations):
    run, tolerance = runner
    circuit = cirq.Circuit(operations)
    assert np.linalg.norm(run(circuit, [A, B, C]) - plain_state(circuit, [A, B, C])) < tolerance


@pytest.mark.parametrize("table_bytes", [TABLE_BYTES, 0])
def test_a_recurring_step_is_fused_once_and_kept_if_it_fits(monkeypatch, table_bytes):
    monkeypatch.setattr(runners, "TABLE_BYTES", table_bytes)
    built, table = [], FusedBlock.table
    monkeypatch.setattr(FusedBlock, "table", lambda block: built.append(block) or table(block))
    rng, qubits = np.random.default_rng(6), cirq.LineQubit.range(7)
    step = cirq.FrozenCircuit(random_operation(rng, qubits) for _ in range(60))
    circuit = cirq.Circuit(
        [cirq.ry(rng.random()).on(A), cirq.CircuitOperation(step)] for _ in range(40)
    )
    assert np.linalg.norm(run_cirq(circuit, qubits) - plain_state(circuit, qubits)) < 1e-12
    assert (len(built) == len(set(built))) == bool(table_bytes)
    assert len(set(built)) < 40 + 30


@pytest.mark.parametrize("thorough", [False, True])
def test_fusion_keeps_every_gate_in_few_small_tables(thorough):
    rng, qubits = np.random.default_rng(7), cirq.LineQubit.range(20)
    circuit = cirq.Circuit(
        multiplexor(rng, qubits[:8], qubits[10]),
        multiplexor(rng, qubits[5:10], qubits[11]),
        [random_operation(rng, qubits[10:], most_controls=2) for _ in range(40)],
    )
    gates = read_circuit(circuit, qubits).items
    blocks = fuse(gates, 20, thorough=thorough)
    assert sorted(id(gate) for block in blocks for gate in block.gates) == sorted(map(id, gates))
    assert len(blocks) <= 14
    assert max(block.table().size for block in blocks) <= 2 ** table_bits(20)


def test_a_late_flag_does_not_widen_the_steps_before_it(monkeypatch):
    widths, gate = [], runners.Multiplexor
    monkeypatch.setattr(runners, "Multiplexor", lambda *a: widths.append(len(a[2])) or gate(*a))
    step = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(A), cirq.CX(A, B)), repetitions=1500)
    run_cirq(cirq.Circuit(cirq.X(C), step, cirq.CX(A, C)), [A, B, C])
    assert widths == [2] * 1500 + [3]


def test_progress_rises_to_one(runner):
    circuit, qubits = nested_circuit(8, 6, repetitions=400)
    seen = []
    runner[0](circuit, qubits, progress=seen.append)
    assert len(seen) > 1
    assert seen == sorted(seen)
    assert seen[0] > 0
    assert seen[-1] == 1


def test_memory_is_within_the_prediction():
    circuit, qubits = nested_circuit(9, 20, gates=4, repetitions=1)
    tracemalloc.start()
    run_cirq(circuit, qubits)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < predict_bytes(20) - TABLE_BYTES


def test_predictions_cover_widths_that_cannot_run():
    assert predict_seconds(5000, 10) > predict_seconds(30, 10) > predict_seconds(30, 1) > 0


@pytest.mark.parametrize(
    ("operation", "qubits", "message"),
    [
        (cirq.measure(A), [A], "not a unitary"),
        (cirq.X(A) ** sympy.Symbol("t"), [A], "not a unitary"),
        (cirq.X(B), [A], "Add it to the qubit order"),
        (cirq.X(A), [A, A], "each once"),
        (cirq.X(A), [], "empty"),
    ],
)
def test_bad_circuits_are_refused(runner, operation, qubits, message):
    with pytest.raises(DuhamelError, match=message):
        runner[0](cirq.Circuit(operation), qubits)


def test_missing_qsim_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    with pytest.raises(DuhamelError, match=r"\[qsim\]"):
        run_qsim(cirq.Circuit(), [A])
