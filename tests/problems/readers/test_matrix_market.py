import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers import read_vector, text
from systems import dense, read_matrix


def saved(folder, kind, body):
    path = folder / "a.mtx"
    path.write_text(f"%%MatrixMarket matrix {kind}\n{body}")
    return path


@pytest.mark.parametrize("layout", [np.asarray, sp.coo_array])
@pytest.mark.parametrize("field", ["integer", "real", "complex"])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_every_field_and_symmetry(tmp_path, layout, field, symmetry):
    a, b = np.random.default_rng(0).integers(-9, 9, (2, 4, 4))
    a = {"integer": a, "real": a / 8, "complex": a + 1j * b}[field]
    a = (
        a
        + {"general": 0, "symmetric": a.T, "skew-symmetric": -a.T, "hermitian": a.conj().T}[
            symmetry
        ]
    )
    scipy.io.mmwrite(tmp_path / "a.mtx", layout(a), field=field, symmetry=symmetry)
    assert np.array_equal(dense(read_matrix(tmp_path / "a.mtx")), a)


def test_public_files_read_as_in_scipy(matrices):
    paths = sorted(matrices.glob("*.mtx"))
    assert paths
    for path in paths:
        assert np.array_equal(dense(read_matrix(path)), dense(scipy.io.mmread(path))), path


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        ("coordinate pattern symmetric", "2 2 2\n1 1\n2 1\n", [[1, 1], [1, 0]]),
        ("Coordinate REAL General", "% c\n\n2 2 2\n1 1 1D-3 % c\n\n2 2 +2.", [[1e-3, 0], [0, 2]]),
        ("coordinate real general", "2 2 2\n1 1 0,5\n2 2 2\n% a, b\n", [[0.5, 0], [0, 2]]),
        ("coordinate complex hermitian", "2 2 1\n1 2 1 2\n", [[0, 1 + 2j], [1 - 2j, 0]]),
        ("coordinate real general", "2 2 0\n", [[0, 0], [0, 0]]),
    ],
)
def test_quirks(tmp_path, kind, body, expected):
    assert dense(read_matrix(saved(tmp_path, kind, body))).tolist() == expected


def test_vectors(tmp_path):
    assert read_vector(saved(tmp_path, "array real general", "1 2\n3\n4\n")).entries.tolist() == [
        3,
        4,
    ]
    (tmp_path / "b").write_text("%%MatrixMarket vector coordinate real general\n3 1\n2 5\n")
    assert read_vector(tmp_path / "b").entries.tolist() == [0, 5, 0]


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("coordinate real", "1 1 1\n1 1 1\n", "line 1: The banner must"),
        ("coordinate real general", "", "No size line"),
        ("coordinate real general", "2 2\n", "line 2: Expected the size"),
        ("coordinate real general", "2 2 2\n1 1 1\n", "line 2: .* 2 entries, but the file has 1"),
        ("coordinate real general", "2 2 1\n1 1 1\n\n2 2 1\n", "line 5: This entry is beyond"),
        ("coordinate real general", "2 2 2\n2 2 1\n0 1 1\n", "line 4: The row index 0"),
        ("coordinate real general", "2 2 1\n1 3 1\n", "line 3: The column index 3"),
        ("coordinate real general", "2 2 1\n1.5 1 1\n", "line 3: The row index 1.5"),
        ("coordinate real general", "2 2 1\n1 1 1 2\n", "line 3: The banner calls for 3"),
        ("coordinate real general", "2 2 1\n1 1 1+2i\n", "line 3: Write a complex entry"),
        ("coordinate real general", "2 2 1\n1 1 inf\n", "line 3: 'inf' is not finite"),
        ("coordinate real general", "2 2 1\n1 1 1,234\n", "line 3: '1,234' could be"),
        ("coordinate real general", "2 2 2\n1 1 1\n1 1 2\n", "line 4: .* repeats that on line 3"),
        ("coordinate pattern general", "2 2 1\n1 1 5\n", "line 3: The banner calls for 2"),
        ("coordinate real symmetric", "2 2 2\n2 1 5\n1 2 5\n", "line 4: .* mirrors that on line 3"),
        ("coordinate real symmetric", "2 3 0\n", "must be square"),
        ("coordinate real skew-symmetric", "2 2 1\n1 1 5\n", "line 3: .* must be zero"),
        ("coordinate complex hermitian", "2 2 1\n1 1 5 1\n", "line 3: .* must be real"),
        ("array real symmetric", "2 2\n1\n2\n2\n3\n", "line 6: This entry is beyond"),
        ("array real general", "2 2\n1 2\n3 4\n", "line 3: The banner calls for 1"),
        ("coordinate real general", f"9 9 {10**12}\n", "over the limit"),
        ("coordinate real general", f"{10**12} {10**12} 1\n1 1 1\n", "over the limit"),
        ("array real general", "1000000 1000000\n", "over the limit"),
    ],
)
def test_refusals(tmp_path, kind, body, message):
    with pytest.raises(DuhamelError, match=message):
        read_matrix(saved(tmp_path, kind, body))


def test_entries_without_a_banner_are_not_taken_for_a_table(tmp_path):
    (tmp_path / "a.mtx").write_text("2 2 2\n1 1 4\n2 2 5\n")
    assert dense(read_matrix(tmp_path / "a.mtx")).tolist() == [[4, 0], [0, 5]]
    (tmp_path / "a.mtx").write_text("2 2\n1 1\n")
    with pytest.raises(DuhamelError, match="banner is missing"):
        read_matrix(tmp_path / "a.mtx")


def test_entries_and_line_numbers_carry_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 64)
    body = "99 99 99\n" + "".join(f"{k} {k} {k}\n" for k in range(1, 100))
    matrix = read_matrix(saved(tmp_path, "coordinate real general", body))
    assert matrix.diagonal().tolist() == list(range(1, 100))
    with pytest.raises(DuhamelError, match="line 82: 'x'"):
        read_matrix(saved(tmp_path, "coordinate real general", body.replace("80\n", "x\n")))
