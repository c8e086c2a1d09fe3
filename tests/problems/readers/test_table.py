import codecs

import numpy as np
import pytest

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers import read_vector
from systems import read_matrix

MATRIX = [[4.5, -1], [0.002, 3]]


def saved(folder, content):
    path = folder / "a.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        "4.5,-1\n0.002,3",
        "4.5, -1,\n0.002, 3,\n",
        "  4.5   -1\n2D-3\t+3.\n",
        "4.5\t-1\r\n2e-3\t3\r\n",
        "4.5,-1\r.002,3\r",
        "4,5;-1\n0,002;3\n",
        "4.5;-1\n0.002;3\n",
        "4,5\t-1\n0,002\t3\n",
        "4,5 -1\n0,002 3\n",
        '"4,5","-1"\n"0,002","3"\n',
        "sep=;\n4,5;\N{MINUS SIGN}1\n;\n0,002;3\n",
        "Stiffness, run 2; final\n\nx1,x2\n4.5,-1\n\n# halfway\n0.002,3\n,\n",
        "2D Poisson\n4.5 -1\n0.002 3\n",
        ",0,1\n0,4.5,-1\n1,0.002,3\n",
        '"","V1","V2"\n"1",4.5,-1\n"2",0.002,3\n',
        "node,u,v\nrow 1,4.5,-1\nrow 2,0.002,3\n",
        "# Created by Octave 9\n# name: A\n# type: matrix\n 4.5 -1\n 0.002 3\n",
        "Größe\n4.5,-1\n0.002,3\n".encode("cp1252"),
        codecs.BOM_UTF16_BE + "4.5,-1\n0.002,3\n".encode("utf-16-be"),
        *("4.5,-1\n0.002,3\n".encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
    ],
)
def test_spellings_of_one_matrix(tmp_path, content):
    matrix = read_matrix(saved(tmp_path, content))
    assert matrix.dtype == float
    assert matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    "content",
    [
        "1+2i,-i\n0.5e-1i,3\n",
        " (1+2j)  (0-1j)\n (0+0.05j)  (3+0j)\n",
        "1 + 2i   0 - 1i\n0 + 0.05i   3 + 0i\n",
        "1+2*I;0+-1i\n0,05j;3\n",
        "1.0 + 2.0im\t-1im\n5D-2im\t3\n",
    ],
)
def test_complex_numbers(tmp_path, content):
    assert read_matrix(saved(tmp_path, content)).tolist() == [[1 + 2j, -1j], [0.05j, 3]]


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2\n-3\n",
        "1.5,2,-3",
        "1,5;2;-3",
        'Load\n""\nb\n1.5\n2\n-3\n',
        "b\n1,5\n2\n-3\n",
        "1,5;\n2,0;\n-3,0;\n",
        "Column 1\n1.5\n2\n-3\n",
        ",0\n0,1.5\n1,2\n2,-3\n",
    ],
)
def test_rows_and_columns(tmp_path, content):
    assert read_vector(saved(tmp_path, content)).entries.tolist() == [1.5, 2, -3]


def test_two_integers_a_line_are_a_matrix_and_not_decimals(tmp_path):
    assert read_matrix(saved(tmp_path, "2,1\n1,2\n")).tolist() == [[2, 1], [1, 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("u,v\n", "line 1: Expected a row of numbers"),
        ("1,2\n\n3\n", "line 3: This row has 1 cell"),
        ("1,,2\n1,2,3\n4,5,6\n", "line 1: A cell is empty"),
        ("x,2\n3,4\n", "line 1: 'x' is not a number"),
        ("1,2\nd,4\n", "line 2: 'd' is not a number"),
        ("1,2\n3,nan\n", "line 2: 'nan' is not finite"),
        ("1,2\n3,1e999\n", "line 2: '1e999' is not finite"),
        ("1,2\n(3),4\n", r"line 2: '\(3\)' is not a number"),
        ("1,2\n3,1_0\n", "line 2: '1_0' is not a number"),
        ("1,2\n3,4\nTotal,6\n", "line 3: 'Total'"),
        ("1;2\n3;1.234\n", "line 2: '1.234' could be 1234 or 1.234"),
        ("1\t2\n3\t1,234\n", "line 2: '1,234' could be 1234 or 1.234"),
        ("1,5;2\n3;1.234\n", "line 2: .* different decimal marks"),
        ("1,5;2\n3;1.234,5\n", "line 2: .* thousands"),
        (",1,2\n3,4,5\n6,7,8\n", "line 1: The first cell is empty"),
        (",1\n1,2\n", "line 1: A cell is empty"),
        ("c2,c1\n1,2\n3,4\n", "line 1: .* out of order"),
        (b"1,2\n3,\0\n", "damaged"),
    ],
)
def test_refused_matrices(tmp_path, content, message):
    with pytest.raises(DuhamelError, match=message):
        read_matrix(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,5\n", "line 1: '1,5' could be one number or two"),
        ("1,234\n2\n", "line 1: '1,234' could be 1234"),
        ("1 2\n3 4\n", "one row or one column"),
        ("1.O\n2\n", "line 1: '1.O'"),
        ("about 4.5\n2\n", "line 1: 'about'"),
        ("NA\n2\n", "line 1: 'NA'"),
        ("1\n#N/A\n2\n", "line 2: '#N/A'"),
        ('1\n""\n2\n', "line 2: A cell is empty"),
    ],
)
def test_refused_vectors(tmp_path, content, message):
    with pytest.raises(DuhamelError, match=message):
        read_vector(saved(tmp_path, content))


def test_savetxt_round_trip_is_exact(tmp_path):
    matrix = np.random.default_rng(0).standard_normal((5, 10)).view(complex)
    np.savetxt(tmp_path / "a.txt", matrix)
    assert np.array_equal(read_matrix(tmp_path / "a.txt"), matrix)
