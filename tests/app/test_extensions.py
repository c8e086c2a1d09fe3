"""A kind of problem, and a solver with a kind of attempt, each added by one module from outside."""

import numpy as np
import pytest

from outside import flip_problem, series_solver

#: The solution of the default example `flips`.
X = np.array([1, 0, 0, -0.25]) / (1 - 0.25**2)
READOUTS = {
    "norm": np.linalg.norm(X),
    "mean": X.mean(),
    "entry:3": X[3],
    "overlap:c.csv": X @ [1, 2, 3, 4],
    "observable:XX": 2 * X[0] * X[3] / (X @ X),
    "samples:50": (X / np.linalg.norm(X)) ** 2,
    "vector": X,
}
NEW = "--example flips --solver series"


@pytest.fixture(autouse=True)
def extended(monkeypatch, tmp_path):
    flip_problem.register(monkeypatch)
    series_solver.register(monkeypatch)
    (tmp_path / "c.csv").write_text("1\n2\n3\n4\n")


@pytest.mark.parametrize(
    "command",
    [
        "estimate --example flips",
        f"estimate {NEW} --xi unknown --minimise qubits --least-squares --reformulate best",
        "estimate --kappa 30 --solver series --xi-factor 3",
        f"sweep {NEW} --over bits=2:40:3",
        "complexity --solver series",
        "complexity --solver series --readout norm",
    ],
)
def test_a_command_reports_in_every_format_and_reruns(cli, command):
    for format in ("table", "csv", "latex"):
        assert cli(f"{command} --format {format}").status == 0
    assert cli(f"{command} -o saved.json").status == 0
    assert cli("rerun saved.json --format json").json["changes"] == []


def test_both_are_compared_with_the_rest(cli):
    data = cli("compare --example flips --format json").json
    assert data["rows"][-1]["solver"] == "series" and len(data["rows"]) == 6
    assert "Every spin flips at once." in data["assumptions"]
    assert "series" in cli("estimate --example flips --format json").json["alternatives"]


@pytest.mark.parametrize("options", ["--engine cirq", "--engine modes --xi-factor 2"])
def test_the_state_is_right_and_runs_with_the_counted_queries(cli, options):
    data = cli(f"simulate {NEW} --eps 1e-3 --format json {options}").json
    np.testing.assert_allclose(np.array(data["x"]) @ [1, 1j], X, atol=1e-3)
    assert data["queries"] == data["estimate"]["queries"]["per_run"]


@pytest.mark.parametrize("readout", READOUTS)
def test_every_read_out_is_within_its_tolerance(cli, readout):
    line = f"simulate {NEW} --engine modes --readout {readout} --tolerance 0.05 --format json"
    measured = cli(line).json["readout"]
    exact, wanted = np.array(measured["exact"]), np.array(READOUTS[readout])
    np.testing.assert_allclose(
        exact @ [1, 1j] if exact.ndim > wanted.ndim else exact, wanted, atol=1e-9
    )
    assert measured["error"] <= 0.05


def test_what_does_not_apply_is_refused_with_its_reason(cli):
    assert "needs the entries" in cli(f"estimate {NEW} --reformulate scale").err
    assert "no preconditioner" in cli(f"estimate {NEW} --precondition on").err
    assert "no Hamiltonian" in cli(f"estimate {NEW} --simulation gqsp").err
