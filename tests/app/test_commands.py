"""Each command gives what its Python function gives, under the documented keys."""

import csv
import io
from pathlib import Path
from typing import get_args

import cirq
import numpy as np
import pytest

import duhamel
from duhamel.arguments import EncodingName
from duhamel.reports import FORMATS
from duhamel.reports.document import flattened

ESTIMATE_KEYS = {
    *("schema", "version", "solver", "success_probability", "assumptions"),
    *(f"problem.{k}" for k in ("dimension", "n_qubits", "hermitian", "alpha", "kappa", "xi")),
    *("problem.condition_number", "error.target", "error.bound"),
    *(f"queries.{when}.{oracle}" for when in ("per_run", "expected") for oracle in "Ab"),
    *(f"logical.{k}" for k in ("qubits", "toffoli", "t", "rotations")),
    *(f"physical.{k}" for k in ("qubits", "seconds", "code_distance", "failure_probability")),
}


def test_estimate_is_that_of_python(cli):
    data = cli("estimate --kappa 1e3 --xi 10 --eps 1e-4 --error-rate 5e-4 --format json").json
    problem = duhamel.Problem.from_bounds(1e3, xi=10)
    hardware = duhamel.Hardware(**data["inputs"]["hardware"])
    assert hardware.error_rate == 5e-4
    assert data == duhamel.estimate(problem, eps=1e-4, hardware=hardware).to_dict()
    assert set(flattened(data)) >= ESTIMATE_KEYS


def test_estimate_fits_a_screen_with_every_assumption(cli):
    text = cli("estimate --example spd2").out
    lines = text.splitlines()
    assert lines[0].startswith("One solution state takes")
    assert len(lines) <= 30 and max(map(len, lines)) <= 80
    for assumption in cli("estimate --example spd2 --format json").json["assumptions"]:
        assert assumption in " ".join(text.split())


def test_compare_names_the_cheapest_and_marks_what_is_quoted(cli):
    data = cli("compare --example spd2 --format json").json
    work = {
        row["solver"]: row["logical"]["expected_toffoli"] + row["logical"]["expected_t"] / 2
        for row in data["rows"]
    }
    text = " ".join(cli("compare --example spd2").out.split())
    assert text.startswith(f"The cheapest solver is {min(work, key=work.get)},")
    quoted = text[text.index("Quoted from the literature") :]
    assert all(bound["assumptions"] in quoted for bound in data["quoted"])
    assert all(set(flattened(row)) >= ESTIMATE_KEYS for row in data["rows"])


@pytest.mark.slow
@pytest.mark.parametrize("format", FORMATS)
def test_compare_lists_every_solver_for_a_public_system(cli, matrices, format):
    files = matrices / "nozzle_008_mat.npz", "--rhs", matrices / "nozzle_008_b.npy"
    done = cli(f"compare --format {format}", *files)
    assert all(name in done.out for name in ("paper", "tuned", "filtered", "qsvt", "shortcut"))


def test_sweep_makes_a_grid_and_a_plot(cli):
    line = "sweep --over kappa=1e2:1e4:3 --over error-rate=1e-3:9e-3:2 --solver shortcut"
    rows = cli(f"{line} --plot grid.svg --format json").json["rows"]
    found = [(r["problem"]["kappa"], r["inputs"]["hardware"]["error_rate"]) for r in rows]
    assert found == [(kappa, rate) for kappa in (1e2, 1e3, 1e4) for rate in (1e-3, 9e-3)]
    assert [row["physical"]["feasible"] for row in rows] == [True, False] * 3
    assert all(set(flattened(row)) >= ESTIMATE_KEYS for row in rows)
    assert "<svg" in Path("grid.svg").read_text()
    text = " ".join(cli(line).out.split())
    assert text.count("infeasible infeasible") == 3
    assert "over kappa=100:10000:3" in text


def test_size_means_the_bits_of_a_grid(cli):
    done = cli("sweep --example poisson:dim=2 --over size=2:6:3 --solver shortcut --format csv")
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert [(row["point.bits"], row["problem.n_qubits"]) for row in rows] == [
        ("2", "4"),
        ("4", "8"),
        ("6", "12"),
    ]


def test_complexity_follows_its_flags(cli):
    data = cli("complexity --solver shortcut --non-hermitian --format json").json
    assert (data["solver"], data["inputs"]["hermitian"]) == ("shortcut", False)
    assert data["variants"][0]["costs"][0]["order"]["text"] == "kappa*log(1/epsilon)"


def test_simulate_solves_measures_and_saves_the_circuit(cli):
    matrix, rhs = np.array([[2.0, 1], [0, 3]]), np.array([1.0, -2])
    np.save("a.npy", matrix), np.save("b.npy", rhs), np.save("z.npy", np.diag([1.0, -1]))
    data = cli(
        "simulate a.npy --rhs b.npy --solver shortcut --eps 0.01 --shots 1e4 --seed 3 "
        "--observable z.npy --save-circuit run.json --format json"
    ).json
    x = np.linalg.solve(matrix, rhs)
    state, measured = np.array(data["state"]) @ [1, 1j], data["measurements"]
    assert data["engine"] == "cirq"
    assert abs(np.vdot(state, x)) / np.linalg.norm(x) == pytest.approx(1, abs=1e-4)
    assert data["queries"] == data["estimate"]["queries"]["per_run"]
    assert measured["expectation"] == pytest.approx((x[0] ** 2 - x[1] ** 2) / (x @ x), abs=0.02)
    assert measured["sampled_expectation"] == pytest.approx(measured["expectation"], abs=0.05)
    assert sum(measured["counts"]) == measured["successes"] <= 10_000
    assert (data["inputs"]["observable"], data["inputs"]["seed"]) == ("z.npy", 3)
    assert len(cirq.read_json("run.json").all_qubits()) == data["qubits"]


def test_an_unknown_norm_reports_its_trial(cli):
    done = cli("simulate --example spd2 --solver filtered --xi unknown --engine modes")
    assert "Trial    xi unknown" in done.out and "queries to A, planned" in done.out


def test_the_product_formula_has_no_prediction(cli):
    line = "simulate --example spd2 --circuit product-formula --steps 64 --engine modes"
    data = cli(f"{line} --format json").json
    assert data["estimate"] is None and data["queries"]["A"] == 2 * 64 * 7
    assert "measured" in (text := cli(line).out) and "predicted" not in text


def test_reproduce_sets_ours_beside_the_published(cli):
    data = cli("reproduce --engine modes --format json").json
    assert data["agrees"] and len(data["rows"]) == 3
    for row in data["rows"]:
        for key in ("N_p", "qubits", "e_vec", "e_state", "probability", "gain"):
            assert row[key] == pytest.approx(row["published"][key], rel=0.01)


@pytest.mark.slow
def test_reproduce_draws_the_figures_and_compiles_for_willow(cli):
    pytest.importorskip("cirq_google")
    done = cli("reproduce --engine modes --willow --figures new/folder")
    assert "Compiled for willow_pink" in done.out
    names = sorted(path.name for path in Path("new/folder").iterdir())
    assert names == ["kernel.pdf", "kernel.png", "validation.pdf", "validation.png"]


def test_the_suffix_of_the_output_gives_its_format(cli):
    assert cli("estimate --kappa 10 --solver shortcut -o out.csv") == (0, "", "")
    assert Path("out.csv").read_text().startswith("solver,")


@pytest.mark.parametrize("flags", ["--xi 10", "--confidence 0.9"])
def test_a_swept_xi_factor_counts_as_the_flag(cli, flags):
    common = f"--kappa 100 --solver qsvt {flags} --format json"
    rows = cli(f"sweep {common} --over xi-factor=1,2").json["rows"]
    for factor, row in zip((1, 2), rows, strict=True):
        assert row["queries"] == cli(f"estimate {common} --xi-factor {factor}").json["queries"]


def test_the_help_names_every_encoding(cli):
    shown = cli("estimate --help").out.partition("--encoding")[2].partition("--set")[0]
    assert all(name in shown for name in get_args(EncodingName))
