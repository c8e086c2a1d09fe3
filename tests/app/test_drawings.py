"""The score and the call graph show what the circuit does."""

import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from qualtran.bloqs.basic_gates import Hadamard

import duhamel
from duhamel import draw_call_graph, draw_score
from duhamel.bloqs import examples
from duhamel.model.planners import SOLVERS
from duhamel.reports.document import Plot
from duhamel.reports.drawings.report import circuit_plots


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts if text.get_text()]


def assert_legible(figure):
    """No text leaves the page or covers another."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts if text.get_text()]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b.padded(-1)) for a, b in itertools.combinations(boxes, 2))


def test_the_score_of_an_attempt_has_a_line_for_each_register_and_a_box_for_each_step():
    figure = draw_score(examples.schrodingerization_symbolic())
    lines = ["system (n)", "signal (1)", "q (n_q)", "p (n_p)", "source (1)", "half (1)"]
    assert texts(figure)[:6] == lines
    steps = ["Source", "exp(-iHt)", "U_A: K + 2\nO_b: 2 K + 4", "Recovery†", "X"]
    assert texts(figure)[7:] == steps
    assert (len(figure.axes[0].lines), len(figure.axes[0].patches)) == (7, 4)


def test_a_loop_is_drawn_once_with_its_length():
    assert "k times" in texts(draw_score(examples.amplitude_amplification_symbolic()))


def test_an_inverse_is_drawn_backwards():
    names = texts(draw_score(examples.schrodingerization().adjoint()))
    assert names.index("Recovery") < names.index("exp(-iHt)†") < names.index("Source†")


def test_the_arrows_of_the_call_graph_give_the_calls():
    shown = texts(draw_call_graph(examples.solver_symbolic()))
    calls = dict(zip(shown[1::2], shown[2::2], strict=True))
    assert (calls["Schrodingerization"], calls["AugmentedGenerator"]) == ("2 k + 1", "K + 2")
    assert calls["U_A"] == calls["HamiltonianSimulation"] == "1"
    assert shown.count("FramedDilation") == 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_has_legible_pictures(solver):
    result = duhamel.estimate(duhamel.Problem.from_bounds(1e9, xi=100), solver=solver)
    plots = [block for block in circuit_plots(result.bloq) if isinstance(block, Plot)]
    assert "attempt" in plots[0].description
    assert "call graph" in plots[-1].description
    for plot in plots:
        assert_legible(plot.draw())


def test_a_read_out_shows_the_attempt_inside_it_and_opens_its_solver_once():
    result = duhamel.estimate(([[2, 1], [1, 3]], [1, 0]), solver="paper", readout="mean")
    score, graph = (b.draw() for b in circuit_plots(result.bloq) if isinstance(b, Plot))
    assert {"Source", "exp(-iHt)", "Recovery†"} <= set(texts(score))
    assert texts(graph).count("Schrodingerization") == 1
    assert sum(name.endswith("(again)") for name in texts(graph)) == 1
    assert_legible(graph)


@pytest.mark.parametrize("draw", [draw_score, draw_call_graph])
def test_a_long_formula_stays_on_the_page(draw):
    assert_legible(draw(examples.hamiltonian_simulation_symbolic()))


@pytest.mark.parametrize("thing", [Hadamard(), "solver"])
def test_what_has_no_score_is_refused(thing):
    with pytest.raises(duhamel.DuhamelError):
        draw_score(thing)
