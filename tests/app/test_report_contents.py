"""What a report shows is what the result holds."""

import dataclasses
import math

import pytest
import sympy as sp

import duhamel
from duhamel.estimators.hardware import resolve_hardware
from duhamel.model.formulas.inputs import step_values
from duhamel.model.formulas.table import has_formulas
from duhamel.model.planners import SOLVERS
from duhamel.reports import FORMATS, numbers
from duhamel.reports.call_graph import call_graph
from duhamel.reports.document import indented
from duhamel.reports.formulas import Splitter, equation, text


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (numbers.up(1.2301e9), "1.24e9"),
        (numbers.up(1e-6), "1e-6"),
        (numbers.up(797_873.2), "797,874"),
        (numbers.up(10**400 + 1), "1.01e400"),
        (numbers.up(math.inf), "unbounded"),
        (numbers.down(0.99999), "0.999"),
        (numbers.up_within(9.9951e-7, 9.996e-7), "9.996e-7"),
        (numbers.duration(7_201), "2.01 hours"),
        (numbers.scientific(4.3626e-5, 4), "4.363e-5"),
    ],
)
def test_rounding_never_flatters(shown, expected):
    assert shown == expected


@pytest.mark.parametrize("factor", [1, 2])
def test_the_printed_lines_evaluate_to_the_closed_form(result_of, factor):
    """Through the naming of parts, the cases and the logarithms to base 2."""
    result = result_of("complexity")
    inputs = {"kappa": 1e4, "xi": 50, "eps": 1e-6, "xi_factor": factor, "oracle_toffolis": 70}
    exact = step_values(result.steps, **inputs)
    functions = {"ln": sp.log, "ceil": sp.ceiling, "log2": lambda x: sp.log(x, 2)}
    known = {text(symbol): value for symbol, value in exact.items()}
    wanted = [(step.symbol, step.formula) for step in result.steps]
    for symbol, formula in [*wanted, *((c.symbol, c.counted) for c in result.costs.values())]:
        whole, *parts = Splitter().lines(symbol, formula)
        values = {}
        for line in [*parts, whole]:
            assert len(text(line.formula)) < 150
            if line.condition is None or line.condition.xreplace(exact):
                value = sp.sympify(text(line.formula), {**known, **values, **functions})
                values.setdefault(text(line.symbol), value)
        assert float(values[text(symbol)]) == pytest.approx(float(formula.xreplace(exact)))


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "qsvt", "reformulate": "definite", "readout": "entry:3"},
        {"solver": "shortcut", "readout": "vector", "full": True},
        {"solver": "tuned", "precondition": "on"},
    ],
)
def test_saved_formulas_keep_their_options(tmp_path, options):
    result = duhamel.complexity(**options)
    result.save(tmp_path / "saved.json")
    assert duhamel.load(tmp_path / "saved.json").report() == result.report()
    again = duhamel.rerun(tmp_path / "saved.json")
    assert not again.changes and again.result.inputs == result.inputs


def test_an_estimate_shows_the_formulas_of_its_own_form():
    problem = duhamel.Problem.from_bounds(100, xi=10)
    page = duhamel.estimate(problem, solver="qsvt", reformulate="definite").report("markdown")
    assert "positive definite" in page and r"Q_{A} \le" in page and "Closed forms" not in page


def test_mathml_keeps_two_numbers_apart():
    n = sp.Symbol("n")
    assert "<mn>3</mn><mo>⋅</mo><msup><mn>2</mn>" in equation(n, 3 * 2**n).mathml


@pytest.mark.parametrize("solver", ["paper", "filtered", "qsvt", "shortcut"])
def test_the_call_graph_adds_up(solver):
    problem = duhamel.Problem.from_bounds(3, n_qubits=2, hermitian=False, oracle_toffolis=5)
    result = duhamel.estimate(problem, eps=0.1, solver=solver)
    rows = [
        (indented(name)[0], [int(cell.replace(",", "")) for cell in cells])
        for name, _, *cells in call_graph(result).rows
    ]
    queries, logical = result.queries.per_run, result.logical
    assert rows[0][1] == [queries.A, queries.b, logical.toffoli, logical.rotations]
    for index, (depth, totals) in enumerate(rows):
        end = next((i for i in range(index + 1, len(rows)) if rows[i][0] <= depth), len(rows))
        if callees := [cells for level, cells in rows[index:end] if level == depth + 1]:
            assert list(map(sum, zip(*callees, strict=True))) == totals


def test_the_plots_show_the_results(result_of):
    comparison, sweep = result_of("compare"), result_of("sweep")
    dots = [line.get_xdata()[0] for line in comparison.plot().axes[0].lines]
    counted = [row.queries.expected.A for row in comparison.rows]
    assert dots == [*counted, *(bound.queries for bound in comparison.quoted)]
    feasible, gap = sweep.plot().axes[4].lines[0].get_ydata()
    assert feasible == sweep.rows[0].physical.qubits and math.isnan(gap)


@pytest.mark.parametrize("options", [{"overrides": {"r": 2, "N_p": 4}}, {"xi": "unknown"}])
def test_an_estimate_with_no_design_still_renders(options):
    hardware = dataclasses.replace(resolve_hardware(), error_rate=9e-3)
    result = duhamel.estimate(duhamel.Problem.from_bounds(100), hardware=hardware, **options)
    assert "infeasible" in result.report() and "infeasible" in result._repr_markdown_()
    assert [label.get_text() for label in result.plot().axes[0].texts] == ["infeasible"]


def test_a_miss_leads_the_report(result_of):
    missed = dataclasses.replace(result_of("simulate"), state_error=0.2)
    assert "OVER eps" in missed.report().split("\n\n")[0].replace("\n", " ")
    ours = result_of("reproduce")
    row = ours.rows[0]._replace(ours=ours.rows[0].ours._replace(e_vec=1.0))
    assert "DIFFER" in dataclasses.replace(ours, rows=(row,)).report().split("\n\n")[0]


@pytest.mark.slow
@pytest.mark.parametrize("time", [False, True])
@pytest.mark.parametrize("hermitian", [True, False])
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_formulas_of_every_solver_print_in_every_format(solver, hermitian, time):
    forms = ("none", "definite") if hermitian else ("none",)
    for form in (form for form in forms if has_formulas(solver, form == "definite", time)):
        options = {"solver": solver, "hermitian": hermitian, "time": time, "reformulate": form}
        result = duhamel.complexity(**options, full=True)
        assert all("Q_" in result.report(format) for format in FORMATS if format != "html")
        assert "<math" in result.report("html")
