"""An equation in a TOML file, on the command line."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import duhamel


def test_a_file_is_costed_swept_and_rerun(cli, tmp_path):
    (tmp_path / "in").mkdir()
    np.savetxt(tmp_path / "in/a.csv", [[1, 2], [3, 4]], delimiter=",")
    (tmp_path / "in/flow.toml").write_text('cells = [16, 8]\ndiffusion = "a.csv"\nsource = 1\n')
    flags = "--solver qsvt --reformulate definite --readout mean"
    assert cli(f"estimate in/flow.toml {flags} --output one.json").status == 0
    assert cli(f"sweep in/flow.toml {flags} --over cells=16:1024:3 -o all.json").status == 0
    swept = duhamel.load(tmp_path / "all.json")
    assert [row.problem.dimension for row in swept] == [128, 128 * 64, 1024 * 512]
    assert "classical method is faster at every point" in " ".join(str(swept).split())
    for report in ("one.json", "all.json"):
        assert "Nothing differs" in cli(f"rerun {report}").out
    assert cli("estimate in/flow.toml --output in/a.csv").status == 2
    np.savetxt(tmp_path / "in/a.csv", [[1, 2], [3, 5]], delimiter=",")
    assert "the file of diffusion" in " ".join(cli("rerun one.json").out.split())


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("cells = [4]\nsource = 1\nleast_squares = true", "", "Unknown key 'least_squares'"),
        ('cells = [4]\nsource = "f.npy"', "", "source: f.npy: The file cannot be read"),
        ("cells = [4\n", "", "not valid TOML"),
        pytest.param(f"cells = [{'9' * 5000}]", "", "not valid TOML", id="long number"),
        ("cells = [4]\nsource = 1", "--rhs flow.toml", "--rhs does not apply to a PDE"),
        ("cells = [4]\nsource = 1\nvelocity = 1", "--reformulate definite", "needs no velocity"),
    ],
)
def test_a_bad_file_is_refused(text, flags, message, cli, tmp_path):
    (tmp_path / "flow.toml").write_text(text)
    ran = cli(f"estimate flow.toml --solver qsvt {flags}")
    assert ran.status == 2 and message in " ".join(ran.err.split())


def test_a_sparse_field_is_not_filled_in_beyond_the_limit(tmp_path):
    scipy.io.mmwrite(tmp_path / "f.mtx", sp.coo_array(([1.0], ([0], [0])), shape=(10**6, 10**6)))
    (tmp_path / "rod.toml").write_text('cells = [4, 4]\nsource = "f.mtx"')
    with pytest.raises(duhamel.DuhamelError, match=r"source: .* entries are over the limit"):
        duhamel.Problem.from_file(tmp_path / "rod.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_may_be_saved_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "rod.toml").write_bytes("cells = [8]\r\nsource = 1\r\n".encode(encoding))
    assert duhamel.Problem.from_file(tmp_path / "rod.toml").equation == {"cells": [8], "source": 1}


def test_a_bound_on_the_condition_number_is_never_above_kappa():
    wave = duhamel.Problem.from_pde(cells=[4096], reaction="-1e6-1e4j", source=1)
    problem = duhamel.estimate(wave, solver="shortcut").problem
    assert problem.condition_number <= problem.kappa


@pytest.mark.parametrize("values", ["0,1", "-1,1", "1,0"])
def test_a_sweep_prints_listed_values_that_no_ratio_joins(cli, tmp_path, values):
    (tmp_path / "rod.toml").write_text("cells = [8]\nsource = 1\n")
    status, out, err = cli(f"sweep rod.toml --solver qsvt --over reaction={values}")
    assert (status, err) == (0, "")
    assert f"reaction={values}" in out
