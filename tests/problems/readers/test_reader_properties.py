"""Whatever a file holds, the result is the right numbers or a DuhamelError."""

import contextlib
import gzip
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.readers import read_vector
from systems import read_matrix

A = np.array([[4, 1j, 0], [2, 3, 0], [0, -1, 5.5]])
WRITERS = {
    "coordinate": lambda file, a: scipy.io.mmwrite(file, sp.coo_array(a), symmetry="general"),
    "array": lambda file, a: scipy.io.mmwrite(file, a, symmetry="general"),
    "csv": lambda file, a: np.savetxt(file, a, delimiter=","),
    "npy": np.save,
    "npz": lambda file, a: sp.save_npz(file, sp.csr_array(a)),
    "mat4": lambda file, a: scipy.io.savemat(file, {"A": sp.csc_array(a)}, format="4"),
    "mat5": lambda file, a: scipy.io.savemat(file, {"Problem": {"A": sp.csc_array(a), "b": a[0]}}),
    "mat7": lambda file, a: scipy.io.savemat(file, {"A": a}, do_compression=True),
}
PIECES = [
    *"0123456789,,;; \t\n\n\n.-+eDij()\"'#%|x[[]]{}/*=^",
    "A =\n",
    "nan",
    "1e308",
    "1e-320",
    "\r\n",
    "1,234",
]

FINITE = st.floats(allow_nan=False, allow_infinity=False)
SHAPES = st.integers(1, 4).map(lambda n: (n, n))
REAL = arrays(float, SHAPES, elements=FINITE)
MATRICES = REAL | arrays(complex, SHAPES, elements=st.builds(complex, FINITE, FINITE))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("readers") / "file"


def written(writer, matrix):
    file = io.BytesIO()
    WRITERS[writer](file, matrix)
    return file.getvalue()


def check_result_or_refusal(path):
    with contextlib.suppress(DuhamelError):
        assert read_vector(path).entries.ndim == 1
    with contextlib.suppress(DuhamelError):
        system = LinearSystem.from_arrays(read_matrix(path))
        assert 0 < 1 / system.norm <= system.xi <= system.inverse_norm < np.inf
        assert 0 <= system.xi_error <= 1


@given(MATRICES, st.sampled_from(sorted(WRITERS)), st.booleans())
def test_every_format_round_trips_exactly(path, matrix, writer, compress):
    content = written(writer, matrix)
    path.write_bytes(gzip.compress(content) if compress else content)
    assert np.array_equal(sp.csr_array(read_matrix(path, layout="table")).toarray(), matrix)


@settings(max_examples=200)
@given(
    REAL,
    st.sampled_from([(",", "."), (", ", "."), (";", ","), ("\t", "."), ("\t", ","), ("  ", ".")]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["", "My matrix\n", "# 1, 2\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    st.sampled_from("eEdD"),
)
def test_text_styles_give_the_same_numbers(path, matrix, marks, end, title, encoding, exponent):
    delimiter, point = marks
    text = end.join(delimiter.join(f"{value:.17e}" for value in row) for row in matrix)
    if len(matrix) == 1 and point == ",":
        text += ";"  # Alone, 1,5 is two cells.
    path.write_bytes((title + text.replace(".", point).replace("e", exponent)).encode(encoding))
    # One number under a title is not taken for a matrix, and some 3 x 3 tables could be lists.
    layout = "table" if len(matrix) != 2 else None
    assert np.array_equal(read_matrix(path, layout=layout), matrix)


@pytest.mark.parametrize("writer", WRITERS)
@given(
    edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), max_size=3),
    cut=st.none() | st.integers(0, 999),
)
def test_damaged_files(path, writer, edits, cut):
    content = bytearray(written(writer, A))
    for position, value in edits:
        content[position % len(content)] = value
    path.write_bytes(content[:cut])
    check_result_or_refusal(path)


@settings(max_examples=400)
@given(
    st.sampled_from(["", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n"]),
    st.lists(st.sampled_from(PIECES), max_size=24).map("".join) | st.text(max_size=24),
)
def test_arbitrary_text(path, start, text):
    path.write_bytes((start + text).encode())
    check_result_or_refusal(path)


@given(MATRICES)
def test_any_finite_matrix(path, matrix):
    path.write_bytes(written("npy", matrix))
    check_result_or_refusal(path)
