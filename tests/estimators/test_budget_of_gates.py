"""The budget's lines for gates, angles and inputs, against the circuit that is counted."""

import math
from dataclasses import replace

import numpy as np
import pytest

import duhamel
from duhamel import Problem
from duhamel.bloqs._framework.counts import count
from duhamel.model.maths.chebyshev import chebyshev_coefficients
from duhamel.model.phases.accuracy import ANGLE_ERROR
from duhamel.model.phases.gqsp import doubled_angles, gqsp_angles
from duhamel.model.phases.qsvt import qsvt_phases
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.settings import Settings
from duhamel.model.planning.told import told_request
from duhamel.reports.numbers import up
from setups import setup_for
from systems import random_system

BOUNDS = Problem.from_bounds(20, xi=2)
#: Large enough that its entries are read from tables of rounded angles.
STORED = Problem.from_arrays(*random_system(np.random.default_rng(1), 16, 5))
#: The mean T count of a rotation at a given error is slope * log2(1 / error) + offset
#: (arXiv:2203.10064, Table 1), and a branch of probability P magnifies that error by P^-power.
PROTOCOLS = {"unmixed": (1.03, 5.75, 0.5), "mixed": (0.53, 4.86, 1)}

extended = pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="no extended precision")


def setup_of(kappa, xi, **options):
    return setup_for(Problem.from_bounds(kappa, xi=xi), Settings(**options))


def estimate_of(problem, solver, **options):
    # With no amplification the probability is small, so leaving it out of a line would show.
    return duhamel.estimate(problem, solver=solver, eps=1e-4, overrides={"rounds": 0}, **options)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_line_for_rounding(solver):
    cost = estimate_of(BOUNDS if SOLVERS[solver].evolves else STORED, solver, minimise="gates")
    moved = count(cost.bloq).tables * math.pi / 2**cost.logical.angle_bits
    measured = moved / math.sqrt(cost.success_probability)
    assert measured <= cost.error.terms["data_rounding"] <= 2.01 * measured


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("synthesis", PROTOCOLS)
def test_the_line_for_synthesis(solver, synthesis):
    cost = estimate_of(BOUNDS, solver, synthesis=synthesis)
    logical, terms, probability = cost.logical, cost.error.terms, cost.success_probability
    slope, offset, power = PROTOCOLS[synthesis]
    each = 2 ** ((offset - logical.t_per_rotation) / slope)
    synthesised = logical.rotations * each / probability**power
    assert synthesised <= terms["rotation_synthesis"] <= 4 * synthesised


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("dropped", [1e-9, 3e-7, 1e-5])
def test_the_line_for_an_inexact_matrix(solver, dropped):
    matrix, rhs = np.diag([1.0, 0.1]), np.array([1.0, 0.0])
    problem, settings = Problem.from_arrays(matrix, rhs), Settings(eps=1e-3)
    access = replace(setup_for(problem, settings).access, dropped=dropped)
    line = make_plan(solver, told_request(problem.kind.bounds, settings, access)).error_terms[
        "input"
    ]
    # The worst error sends x to the direction that the inverse stretches most.
    moved = np.linalg.solve(matrix + dropped * np.array([[0, 1], [1, 0]]), rhs)
    measured = np.linalg.norm(moved / np.linalg.norm(moved) - rhs)
    assert measured <= line <= 2.1 * measured


@extended
def test_the_line_for_angles_holds_down_to_where_the_report_gives_it_up():
    targets = 10 ** -np.arange(6, 14, 0.25)
    setups = (setup_of(400, 1, solver="qsvt", precondition="off", eps=eps) for eps in targets)
    last = None
    for setup in setups:
        if setup.angle_loss() > setup.strategy.plan.error_terms["angles"]:
            break
        last = setup
    plan = last.strategy.plan
    polynomial = plan.attempt
    phases = qsvt_phases(chebyshev_coefficients(polynomial, polynomial.steps))
    x = np.linspace(0, 1, 200).astype(np.longdouble)
    sine, factors = np.sqrt(1 - x * x), np.exp(1j * phases.astype(np.longdouble))
    upper, lower = factors[0], 0
    for factor in factors[1:]:
        upper, lower = (x * upper + sine * lower) * factor, (sine * upper - x * lower) / factor
    measured = float(abs(upper.real - polynomial(x)).max()) / plan.amplitude[0]
    assert measured <= plan.angle_loss() <= 8 * measured
    assert plan.angle_loss() < last.angle_loss() <= plan.error_terms["angles"]
    assert plan.error_terms["angles"] <= 2 * last.angle_loss()


@extended
def test_a_layer_s_three_rotations_are_as_accurate_as_is_charged():
    def rotation(pauli, angle):
        angle = np.asarray(angle, dtype=np.longdouble)[..., None, None]
        return np.cos(angle) * np.eye(2) - 1j * np.sin(angle) * np.array(pauli)

    x, y, z = [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]
    (layers, closing), plain = doubled_angles(1, 2, 0.9), np.pad(gqsp_angles(1, 2, 0.9), 1)
    found, exact = np.eye(2), np.eye(2)
    for j, (tilt, turn, _) in enumerate(layers):
        before, middle, after = (-1) ** j * plain[2 * j : 2 * j + 3]
        found = rotation(z, turn / 2) @ rotation(y, tilt / 2) @ found
        exact = rotation(z, -after / 2) @ rotation(x, middle) @ rotation(z, before / 2) @ exact
    error = np.linalg.norm((rotation(y, closing / 2) @ found - exact).astype(complex), 2)
    assert error <= 7 * ANGLE_ERROR


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_report_says_when_the_bound_assumes_exact_angles(solver):
    def says(eps):
        cost = duhamel.estimate(Problem.from_bounds(100, xi=10), solver=solver, eps=eps)
        assert cost.error.terms["angles"] > 0
        return any("assumes exact angles" in line for line in cost.assumptions)

    assert says(1e-14)
    assert says(1e-12)
    assert not says(1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["shortcut", "qsvt", "filtered"])
def test_a_circuit_in_cirq_is_within_the_loss_that_the_report_states(solver):
    problem = Problem.from_arrays(*random_system(np.random.default_rng(2), 2, 2, hermitian=True))
    options = {"solver": solver, "eps": 1e-15, "precondition": "off"}
    ran = duhamel.simulate(problem, engine="cirq", **options)
    loss = setup_for(problem, Settings(**options)).angle_loss()
    assert ran.state_error <= ran.estimate.error.bound + loss


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_report_says_when_the_phases_are_out_of_reach(solver):
    cost = duhamel.estimate(Problem.from_bounds(1e7, xi=100), solver=solver)
    line = " ".join(str(cost).split())
    assert "(eps 1e-6), if the angles are exact; there are too many to compute" in line
    assert "cannot be built" in line
    assert ("Plain GQSP" in line) == SOLVERS[solver].evolves


def test_the_line_for_the_error_says_what_computed_angles_may_add():
    cost = duhamel.estimate(Problem.from_bounds(1e6), solver="qsvt", reformulate="definite")
    assert cost.error.exact_angles and cost.error.computed_angles > cost.error.target
    assert "(eps 1e-6), if the angles are exact; computed ones may add" in " ".join(
        str(cost).split()
    )
    assert "angles are exact" not in str(duhamel.estimate(Problem.from_bounds(10), solver="qsvt"))


def test_the_plain_gqsp_figure_is_that_of_its_own_estimate():
    problem = Problem.from_bounds(1e7, xi=100)
    doubled, plain = (duhamel.estimate(problem, simulation=kind) for kind in ("doubled", "gqsp"))
    figures = [up(cost.queries.expected.A) for cost in (plain, doubled)]
    assert any(all(figure in line for figure in figures) for line in doubled.assumptions)
