"""What an answer costs, and what the commands say of it."""

import functools
import hashlib
import math
import re

import cirq
import numpy as np
import pytest
import scipy.sparse as sp

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.bloqs.primitives.precision import table_reads
from duhamel.reports import FORMATS

BOUNDS = Problem.from_bounds(1e4, xi=100)
SYSTEM = ([[2, 1, 0], [1, -3, 0.5], [0, 0.5, 2]], [1, -1, 0.3])


def queries(problem=BOUNDS, **options):
    return duhamel.estimate(problem, **{"solver": "qsvt", **options}).queries.expected.A


@functools.cache
def on_bounds(readout, solver="qsvt"):
    """An estimate that several tests share."""
    return duhamel.estimate(BOUNDS, solver=solver, readout=readout)


def test_the_norm_meets_its_targets():
    assert queries(readout="norm", solver="best") <= 4_000e4
    assert on_bounds("norm", "tuned").queries.expected.A <= 30_000e4


@pytest.mark.parametrize("solver", ["tuned", "qsvt"])
def test_a_real_overlap_costs_little_more_than_the_norm(solver):
    norm, overlap = (on_bounds(kind, solver).queries.expected.A for kind in ("norm", "overlap"))
    assert norm < overlap < 2 * norm
    assert queries(Problem.from_bounds(1e4, xi=100, real=False), readout="overlap") > overlap


def test_a_loose_norm_costs_little():
    exact, *loose = (queries(readout="mean", xi_factor=factor) for factor in (1, 2, 100))
    assert exact < min(loose) and max(*loose, queries(readout="mean", xi="unknown")) < 1.3 * exact


def test_without_the_preconditioner_the_last_circuit_adapts():
    options = {"readout": "norm", "precondition": "off"}
    assert queries(**options) < 1.1 * queries(xi_factor=1, **options)


@pytest.mark.parametrize("readout", ["norm", "entry:5", "observable", "samples:100", "vector"])
@pytest.mark.parametrize("solver", [pytest.param("tuned", marks=pytest.mark.slow), "shortcut"])
def test_one_budget_covers_the_answer(readout, solver):
    problem = Problem.from_bounds(1e6, oracle_toffolis=100, rhs_toffolis=10, n_qubits=6)
    options = {"tolerance": 0.03, "confidence": 0.999, "xi": "unknown"}
    cost = duhamel.estimate(problem, readout=readout, solver=solver, **options)
    assert sum(cost.readout.errors.values()) <= 0.03 * (1 + 1e-12)
    assert sum(cost.readout.risks.values()) <= 1e-3 and min(cost.readout.risks.values()) > 0
    assert cost.physical.answer_failure_probability <= cost.readout.risks["faults"]
    assert max(m.queries for m in cost.readout.measurements) == cost.queries.per_run.A
    assert "search" in cost.readout.risks and cost.norm_search is not None


@pytest.mark.parametrize("synthesis", ["mixed", "unmixed"])
def test_the_gates_that_are_counted_are_fine_enough_for_their_risk(synthesis):
    cost = duhamel.estimate(SYSTEM, solver="qsvt", readout="norm", xi_factor=1, synthesis=synthesis)
    gates, risks = cost.logical, cost.readout.risks
    angles = sum(n for (_, word), n in table_reads(cost.bloq).items() if word is None)
    rounding = math.pi * angles / 2**gates.angle_bits if gates.angle_bits else 0
    slope, offset = (0.53, 4.86) if synthesis == "mixed" else (1.03, 5.75)
    synthesised = gates.rotations * 2 ** ((offset - gates.t_per_rotation) / slope)
    root = math.sqrt(risks["statistics"]) + rounding
    missed = root**2 + synthesised if synthesis == "mixed" else (root + synthesised) ** 2
    assert 0.1 * risks["gates"] < missed - risks["statistics"] <= risks["gates"]


def test_the_vector_takes_the_cheaper_of_two_methods():
    short, long = (
        duhamel.estimate(Problem.from_bounds(100, n_qubits=n), solver="qsvt", readout="vector")
        for n in (4, 30)
    )
    assert "estimation" in short.readout.method and "interference" in long.readout.method


def test_black_boxes_are_priced_or_named():
    free = on_bounds("overlap")
    priced = duhamel.estimate(BOUNDS, solver="qsvt", readout="overlap", readout_toffolis=10**6)
    uses = priced.readout.measurements[-1].uses
    assert priced.logical.toffoli - free.logical.toffoli == uses * 10**6
    assert "O_c" in free.left_out and "O_c" not in priced.left_out
    assert any("taken to be real" in line for line in free.assumptions)


def test_an_observable_s_normalisation_is_paid_for():
    a, b = cirq.LineQubit.range(2)
    single, summed = (
        queries(SYSTEM, readout=("observable", m), solver="shortcut")
        for m in ("ZX", cirq.Z(a) * cirq.X(b) + cirq.X(a) + cirq.Y(a))
    )
    assert 1.5 < summed / single < 2.2  # The 1-norm is sqrt(3) times the norm.


@pytest.mark.slow
def test_a_sparse_observable_may_have_empty_rows():
    matrix = sp.random_array((300, 300), density=2e-3, rng=np.random.default_rng(0)).tolil()
    matrix[280:], matrix[:, 280:] = 0, 0
    assert queries(
        sp.diags_array(np.linspace(1, 2, 300)), readout=("observable", matrix + matrix.T)
    )


@pytest.mark.parametrize(
    "readout",
    [
        f"entry:{2**60 - 1}",
        "vector",
        *(pytest.param(k, marks=pytest.mark.slow) for k in ("norm", "mean")),
    ],
)
def test_a_huge_system_stores_no_vector(readout):
    problem = Problem.from_example("poisson:dim=3,bits=20")
    assert queries(problem, readout=readout, tolerance=1e-10, confidence=1 - 1e-8) > 1e20


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"readout": "drag"}, "Unknown read-out 'drag'"),
        ({"readout": 3}, "pair like"),
        ({"readout": "norm:2"}, "takes no argument"),
        ({"readout": "entry"}, "needs a whole index"),
        ({"readout": "entry:1.5"}, "whole number"),
        ({"readout": "entry:-1"}, "index of the entry"),
        ({"readout": "entry:3"}, "entries 0 to 2"),
        ({"readout": "samples:0"}, "number of samples"),
        ({"readout": "overlap:"}, "Name a file"),
        ({"readout": "overlap:absent.csv"}, "cannot be read"),
        ({"readout": ("overlap", [1, 2])}, "c has 2 entries, but x has 3"),
        ({"readout": ("overlap", [0, 0, 0])}, "c is zero"),
        ({"readout": ("overlap", [0, np.nan, 0])}, "finite"),
        ({"readout": ("overlap", np.ones((3, 2, 2)))}, "a matrix of columns"),
        ({"readout": ("observable", np.eye(2))}, "is 2 x 2, but x has 3"),
        ({"readout": ("observable", np.ones((3, 2)))}, "square"),
        ({"readout": ("observable", np.triu(np.ones((3, 3))))}, "not Hermitian"),
        ({"readout": ("observable", np.zeros((3, 3)))}, "is zero"),
        ({"readout": ("observable", 1j * cirq.X(cirq.LineQubit(0)))}, "not Hermitian"),
        ({"readout": ("observable", cirq.X(cirq.LineQubit(2)))}, "line qubits 0 to 1"),
        ({"readout": "observable:ZZZ"}, "2 of the letters"),
        ({"readout": "observable:ZQ"}, "letters from I, X, Y and Z"),
        ({"readout": "observable:absent.csv"}, "no file 'absent.csv'"),
        ({"readout": ("overlap", [1.5e308, 1.5e308, 0])}, "Rescale it"),
        ({"readout": ("observable", np.full((3, 3), 1e308))}, "Rescale it"),
        ({"readout": "norm", "tolerance": 0.7}, "tolerance must be"),
        ({"readout": "norm", "eps": 1e-3}, "--eps is the error of a state"),
        ({"readout": "norm", "confidence": 1 - 1e-11}, "1 - 1e-8 at most"),
        ({"readout": "mean", "readout_toffolis": 5}, "price a black box"),
        ({"readout": "norm", "overrides": {"rounds": 1}}, "rounds has no effect"),
        ({"readout": "norm", "solver": "tuned", "overrides": {"N_p": 4}}, "too coarse"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(options, cause):
    with pytest.raises(DuhamelError, match=cause):
        queries(SYSTEM, **options)


@pytest.mark.parametrize(
    ("system", "readout", "text", "cause"),
    [
        ("--example spd2", "overlap:f.csv", "1\n2\n3\n", "c has 3 entries, but x has 2.$"),
        ("--example spd2", "overlap:f.csv", "0\n0\n", "c is zero"),
        ("--example spd2", "overlap:f.csv", "1 0\n3 0\n", "c is zero"),
        ("--example spd2", "observable:f.csv", "1,2\n3,4\n", "not Hermitian"),
        ("--example spd2", "observable:f.csv", "1\n2\n", "square"),
        ("--kappa 10", "overlap:f.csv", "1\n2\n", "c has 2 entries.*--n-qubits"),
        ("--kappa 10", "observable:f.csv", "1,0\n0,1\n", "is 2 x 2.*--n-qubits"),
        ("--kappa 10", "observable:ZZ", "", "20 of the letters.*--n-qubits"),
        ("--kappa 10 --n-qubits 2", "entry:4", "", "entries 0 to 3.*--n-qubits"),
    ],
)
def test_so_is_one_from_a_file_or_beside_bounds(system, readout, text, cause, cli, tmp_path):
    (tmp_path / "f.csv").write_text(text)
    ran = cli(f"estimate {system} --solver qsvt --readout {readout}")
    assert ran.status == 2 and re.search(cause, " ".join(ran.err.split()))


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_size_of_c_does_not_matter(scale):
    options = {"solver": "qsvt", "tolerance": 0.1, "engine": "modes"}
    ran = duhamel.simulate(SYSTEM, readout=("overlap", [scale, scale, 0]), **options).readout
    assert ran.error <= 0.1
    assert ran.exact / scale == pytest.approx(np.linalg.solve(*SYSTEM)[:2].sum())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"readout": "overlap"}, "black box cannot be simulated"),
        ({"readout": "norm", "shots": 5}, "makes its own measurements"),
        ({"readout": "samples:1e9"}, "samples at most"),
    ],
)
def test_what_cannot_be_simulated_is_refused(options, cause):
    with pytest.raises(DuhamelError, match=cause):
        duhamel.simulate(SYSTEM, solver="qsvt", **options)


def test_the_report_leads_with_the_answer(cli, tmp_path):
    out = cli("estimate --kappa 1e4 --xi 100 --solver best --readout norm").out
    assert out.startswith("The norm of x to 1% of itself, at 99% confidence, takes ")
    assert "longest run" in out and "shortcut" in out
    assert re.search(r"one run that uses the solver [\d,]+ times", " ".join(out.split()))
    (tmp_path / "c.csv").write_text("1\n-2\n")
    saved = cli("estimate --example spd2 --solver qsvt --readout overlap:c.csv --format json").json
    assert saved["inputs"]["sha256"] == {"readout": hashlib.sha256(b"1\n-2\n").hexdigest()}
    assert {"kind", "tolerance", "confidence", "method", "runs"} <= set(saved["readout"])


@pytest.mark.parametrize(("readout", "unit"), [("entry:0", "||x||,"), ("mean", "||x|| / sqrt(")])
def test_an_error_is_stated_without_a_c_that_was_never_given(readout, unit):
    assert f"at most 0.01 {unit}" in str(on_bounds(readout))


def test_an_estimate_s_page_gives_the_budget():
    cost = duhamel.estimate(BOUNDS, solver="qsvt", readout="samples:20", confidence=0.975)
    page = cost.report("markdown")
    assert "Drawing 20 samples from x to 1% in total variation, at 97.5% confidence" in page
    assert "logical faults" in page and "in total variation" in page


@pytest.mark.parametrize("readout", ["norm", "entry:1", "observable:ZX", "samples:20", "vector"])
def test_a_measured_answer_is_saved_and_shown_in_every_format(readout, tmp_path):
    ran = duhamel.simulate(SYSTEM, solver="shortcut", readout=readout, engine="modes")
    ran.save(tmp_path / "ran.json")
    loaded = duhamel.load(tmp_path / "ran.json")
    assert np.array_equal(loaded.readout.value, ran.readout.value)
    for format in FORMATS:
        assert loaded.report(format) == ran.report(format) or format not in ("json", "csv", "table")
    assert re.search("within .*the tolerance of 1%", " ".join(str(ran).split()))
    assert (len(ran.to_dict()["readout"]["value"]) == 2) if "entry" in readout else True
