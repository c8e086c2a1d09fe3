"""Whole solvers, run as they are counted: every ancilla, and the phase gradient as real qubits.

The Cirq engine runs lookups, adders and tests for zero by their actions, on far fewer qubits. Here
nothing is replaced. The registers and the gradient are tiny, since each of their qubits doubles
the state.
"""

import numpy as np
import pytest

from duhamel import Problem
from duhamel.bloqs.algorithms.search import assemble_probe
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.attempts.reflection import Projection
from duhamel.model.maths.chebyshev import Window
from duhamel.model.norm_search.path import PathStep
from duhamel.model.norm_search.votes import Vote
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.settings import Settings
from duhamel.problems.reformulations.table import forms
from duhamel.sim.export import Exporter
from duhamel.sim.measurement import state_distance
from duhamel.sim.runners import run_cirq
from setups import setup_for, setup_on
from support import SparseState

RHS = np.array([0.8, 0.6])
HERMITIAN = np.array([[1, 0.2], [0.2, -0.7]])
GENERAL = np.array([[1, 0.3j], [0.1, -0.8]])
#: The qubits of the phase gradient, where a plan asks for 13 or more.
BITS = 3


def setup_of(solver, matrix, rhs=RHS, *, rounds=0, **options):
    grids = {"N_p": 4, "N_q": 4} if SOLVERS[solver].evolves else {}
    options = {"encoding": "dense", "eps": 0.4, **options}
    settings = Settings(solver=solver, overrides={"rounds": rounds, **grids}, **options)
    return setup_for(Problem.from_arrays(matrix, rhs), settings)


def decomposed_run(solver):
    """The final state by system, work and flags. A dirty ancilla fails as it is freed."""
    size = sum(solver.registers.values())
    state = SparseState(size, [0], real_gradient=True)
    state.run(solver, list(range(size)))
    assert set(state.bits) == set(range(size)), "an ancilla was never freed"
    assert np.linalg.norm(state.amplitude) == pytest.approx(1, abs=1e-10)
    return state.dense().reshape([2**n for n in solver.registers.values()])


def cirq_run(solver):
    exported = Exporter().export(solver, ["system", "flags"])
    state = run_cirq(exported.circuit, exported.qubits)
    return state.reshape(*(2 ** len(exported.registers[name]) for name in solver.registers), -1)[
        ..., 0
    ]


def assert_matches_cirq(solver):
    whole, short = decomposed_run(solver), cirq_run(solver)
    assert np.linalg.norm(whole[:, 0, -1]) > 0.01
    np.testing.assert_allclose(whole[:, 0, -1], short[:, 0, -1], atol=1e-10)
    # A machine stops if the first flag is 0, so what follows that is not compared.
    passed = slice(whole.shape[2] // 2, None)
    flags = [np.sum(abs(state[:, :, passed]) ** 2, axis=(0, 1)) for state in (whole, short)]
    np.testing.assert_allclose(*flags, atol=1e-10)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_returns_its_ancillas_and_matches_cirq(solver):
    precondition = "off" if SOLVERS[solver].preconditions else "auto"
    circuit = with_bits(setup_of(solver, HERMITIAN, precondition=precondition).solver, BITS)
    assert circuit.angle_bits == BITS
    assert_matches_cirq(circuit)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_so_it_does_preconditioned_dilated_and_amplified(solver):
    precondition = "on" if SOLVERS[solver].preconditions else "auto"
    setup = setup_of(solver, GENERAL, rounds=1, precondition=precondition)
    assert_matches_cirq(with_bits(setup.solver, BITS))


def test_so_does_plain_gqsp():
    setup = setup_of("tuned", HERMITIAN, simulation="gqsp", precondition="off")
    assert_matches_cirq(with_bits(setup.solver, BITS))


def test_so_does_a_probe_of_the_norm():
    problem = Problem.from_arrays(np.diag([1, 0.05]), RHS)
    setup = setup_for(problem, Settings(xi="unknown", encoding="dense"))
    step = PathStep(Vote(1, 0.4, 0.1, 2, 1, 0.5), 1.5, 0.6, Projection(Window.least(1.5, 0.4)))
    assert_matches_cirq(with_bits(assemble_probe(step, 4.0, setup.oracles), BITS))


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["qsvt", "shortcut"])
def test_the_very_circuit_that_is_counted_solves_the_system(solver):
    """Here the gradient has all the qubits that the plan asks for."""
    setup = setup_of(solver, HERMITIAN, eps=0.3)
    output, plan = decomposed_run(setup.solver)[:, 0, -1], setup.strategy.plan
    solution = np.linalg.solve(HERMITIAN, RHS)
    norm = np.linalg.norm(output)
    assert state_distance(output / norm, solution / np.linalg.norm(solution)) <= plan.error_bound
    assert norm**2 >= plan.success_probability


@pytest.mark.slow
@pytest.mark.parametrize("solver", [name for name in SOLVERS if SOLVERS[name].definite])
def test_so_do_the_solvers_for_definite_systems(solver):
    grids = {"N_q": 4} if SOLVERS[solver].evolves else {}
    options = {"reformulate": "definite", "overrides": {"rounds": 0, **grids}}
    settings = Settings(solver=solver, eps=0.4, **options)
    form = forms(Problem.from_arrays(np.array([[1, -0.3], [-0.3, 0.8]]), RHS).kind, settings)[-1]
    setup = setup_on(form)
    assert setup.strategy.plan.request.definite
    assert_matches_cirq(with_bits(setup.solver, BITS))
