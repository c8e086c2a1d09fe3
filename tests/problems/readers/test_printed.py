"""Matrices as people type them, and as programs print them."""

import io

import numpy as np
import pytest
import scipy.sparse as sp
import sympy

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers import read_system, read_vector
from systems import dense, read_matrix

A = [[4, -1], [-2, 5]]
THIRDS = [[1, -1 / 3], [-1 / 3, 1]]
WIDE = np.random.default_rng(0).integers(-999, 999, (30, 30)) / 8


@pytest.fixture
def saved(tmp_path):
    def save(content, name="a.txt"):
        (tmp_path / name).write_bytes(content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "content",
    [
        "[[4, -1], [-2, 5]]",
        "[\n [4,\n  -1],\n [-2,\n  5]\n]",
        '[["4", "-1"], ["-2", "5"]]',
        "import numpy as np\nA = np.array([[4, -1],  # top\n  [-2, 5]], dtype=float)\nprint(A)",
        "[[np.float64(4.0), np.float64(-1.0)], [np.float64(-2.0), np.float64(5.0)]]",
        "Out[3]: \narray([[ 4., -1.],\n       [-2.,  5.]], dtype=float32)",
        "tensor([[ 4., -1.],\n        [-2.,  5.]])",
        "np.array([[4, -2], [-1, 5]]).T",
        "np.array([[8, -2], [-4, 10]]) / 2",
        "K = (1/2) * [8 -2; -4 10];",
        "A = [4 -1; -2 5]; b = [1; 2];",
        "A = [4, -1 % top\n     -2, ...\n 5]",
        "A = [4 -2; -1 5]';",
        "[ 4 -1]\n[-2  5]",
        "Out[1]= {{4, -1}, {-2, 5}}",
        "m = {{4.`, -1.}, {-2, 0.5*^1}} // MatrixForm",
        "$$A = \\begin{pmatrix} 4 & -1 \\\\\n -2 & 5 \\end{pmatrix}$$",
        "structure(c(4, -2, -1, 5), dim = c(2L, 2L))",
        '{"A": [[4, -1], [-2, 5]], "b": [1, 2], "n": 2}',
        '{"system": {"name": "x", "matrix": [[4, -1], [-2, 5]]}}',
        "4 -1;\n-2 5;\n",
        "4,-1;\n-2,5;\n",
        "4, -1;\n-2, 5\n",
        "4 -1; -2 5",
        "// exported\n[[4, -1], [-2, 5]]",
        "\x1b[1m4\x1b[0m -1\n-2 5",
        ">> A\n\nA =\n\n     4    -1\n    -2     5\n\n>> ",
        "A =\n\n   4  -1\n  -2   5\n\nn = 2\nb =\n\n   1\n   2\n",
        "K =\n   1.0e-02 *\n  400 -100\n -200 500\n",
        "A =\n Column 1:\n 4\n -2\n Column 2:\n -1\n 5\n",
        "A =\n\n   (1,1)        4\n   (2,1)       -2\n   (1,2)       -1\n   (2,2)        5\n",
        "A =\n\nCompressed Column Sparse (rows = 2, cols = 2, nnz = 4 [100%])\n\n"
        "  (1, 1) -> 4\n  (2, 1) -> -2\n  (1, 2) -> -1\n  (2, 2) -> 5\n",
        "> A\n     [,1] [,2]\n[1,]    4   -1\n[2,]   -2    5\n",
        "     [,1]\n[1,]    4\n[2,]   -2\n     [,2]\n[1,]   -1\n[2,]    5\n",
        "      u  v\n[1,]  4 -1\n[2,] -2  5\n",
        "  [,1] [,2]\nu    4   -1\nv   -2    5\n",
        '"V1" "V2"\n"1" 4 -1\n"2" -2 5\n',
        '"u","v"\n"1",4,-1\n"2",-2,5\n',
        "  V1 V2\n1  4 -1\n2 -2  5\n",
        "2×2 Matrix{Int64}:\n  4  -1\n -2   5\n",
        ",2,5\n2,4,-1\n5,-2,5\n",
        "bus,7,3\n7,4,-1\n3,-2,5\n",
        "node,u,v\n1,4,-1\n2,-2,5\n",
        "2\n4 -1\n-2 5\n",
        "Here is run 3:\n```text\n4 -1\n-2 5\n```\nThanks, 2 more to come",
        "```python\n[[4, -1],\n [-2, 5]]\n```",
        "| u | v |\n|---|--:|\n| 4 | -1 |\n| -2 | 5 |\n",
        "|    |   0 |   1 |\n|---:|----:|----:|\n|  0 |   4 |  -1 |\n|  1 |  -2 |   5 |",
        "4,-1,fixed end\n-2,5,free end\n",
        "4,-1,fixed end\n-2,5\n",
        'u,v,Notes\n4,-1,\n-2,5,"see 3, 4; or not"\n',
        "4;-1;top, left\n-2;5,0;bottom\n",
        "4 -1 first row, 1 of 2\n-2 5 second row\n",
        "4, -1  # row 1\n-2, 5  # row 2\n",
        ",0,1,note\n0,4,-1,top\n1,-2,5,bottom\n",
        "[units: kN]\n4 -1\n-2 5\n",
        "[1] 4 -1\n[2] -2 5\n",
        "n = 2\n4 -1\n-2 5\n",
        "# name: A\n# type: int32 matrix\n# ndims: 2\n 2 2\n 4\n -2\n -1\n 5\n",
        "# name: s\n# type: string\n# elements: 1\n# length: 2\nhi\n\n\n# name: K\n"
        "# type: sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 2\n1 1 4\n2 1 -2\n1 2 -1\n2 2 5\n",
    ],
)
def test_ways_to_write_one_matrix(saved, content):
    assert dense(read_matrix(saved(content))).tolist() == A


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,-1/3\n-1/3,1\n", THIRDS),
        ("1 -1/3\n-1/3 1\n", THIRDS),
        ("[1//1 -1//3; -1//3 1//1]", THIRDS),
        ("[[1, Fraction(-1, 3)], [Rational(-1, 3), 1]]", THIRDS),
        ("1.,2.5*^-7\n0.,3 x 10^2\n", [[1, 2.5e-7], [0, 300]]),
        ('"Sqrt[4]","1/2 + I/4"\n0,3\n', [[2, 0.5 + 0.25j], [0, 3]]),
        ("{{2 Sqrt[4], 1 - 2 I}, {Sqrt[-1], I}}", [[4, 1 - 2j], [1j, 1j]]),
        ("[1 -2j; 3 - 4i 5]", [[1, -2j], [3 - 4j, 5]]),
        ("[1 2i; 0 1]'", [[1, 0], [-2j, 1]]),
        ("[[ True False]\n [False  True]]", np.eye(2)),
        ("# name: A\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n1\n", np.eye(2)),
        (
            "# name: A\n# type: complex matrix\n# rows: 1\n# columns: 2\n (1,2) (3,0)\n",
            [[1 + 2j, 3]],
        ),
        ('2 x 2 sparse Matrix of class "dgCMatrix"\n\n[1,] 1 .\n[2,] . 1\n', np.eye(2)),
        ("My matrix\n1 5 0.5\n2 7 1\n3 1 1\n", [[1, 5, 0.5], [2, 7, 1], [3, 1, 1]]),
        ("5", [[5]]),
        ("A =\n 5", [[5]]),
    ],
)
def test_other_numbers(saved, content, expected):
    assert np.array_equal(dense(read_matrix(saved(content))), expected)


@pytest.mark.parametrize(
    "matrix", [WIDE[:2, :2], WIDE, WIDE * 1e-9, WIDE[:9, :9] + 1j * WIDE[-9:, -9:]]
)
@pytest.mark.parametrize(
    "show", [str, repr, lambda a: str(a.tolist()), lambda a: repr(a.view(np.matrix))]
)
def test_what_numpy_prints(saved, matrix, show):
    assert np.allclose(read_matrix(saved(show(matrix))), matrix, rtol=1e-12, atol=0)
    assert np.allclose(read_vector(saved(show(matrix[0]))).entries, matrix[0], rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    "show",
    [
        str,
        sympy.latex,
        sympy.mathematica_code,
        sympy.octave_code,
        sympy.pretty,
        lambda m: sympy.pretty(m, use_unicode=False),
    ],
)
def test_what_sympy_prints(saved, show):
    matrix = sympy.Matrix([[4, -sympy.Rational(1, 3)], [1 + 2 * sympy.I, 0.25]])
    assert np.array_equal(read_matrix(saved(show(matrix))), np.array(matrix, complex))
    matrix[0, 0] = (1 + sympy.sqrt(5)) / 2
    try:
        assert np.allclose(read_matrix(saved(show(matrix))), np.array(matrix, complex))
    except DuhamelError:
        assert "\n" in show(matrix)  # A formula that is drawn on several lines.


def test_what_scipy_prints(saved):
    assert dense(read_matrix(saved(str(sp.csr_array(A))))).tolist() == A
    with pytest.raises(DuhamelError, match="leaves entries out"):
        read_matrix(saved(str(sp.csr_array(WIDE))))


@pytest.mark.parametrize("size", [2, 3, 5, 30])
@pytest.mark.parametrize("named", [False, True])
def test_what_pandas_prints_and_writes(saved, size, named):
    pd = pytest.importorskip("pandas")
    matrix, names = WIDE[:size, :size], [f"n{k}" for k in range(size)] if named else None
    frame = pd.DataFrame(matrix, names, names)
    texts = [
        frame.to_string(),
        frame.to_string(line_width=60),
        frame.to_csv(),
        frame.to_csv(sep="\t"),
    ]
    texts += [frame.to_csv(index=False), frame.to_csv(sep=";", decimal=",")]
    texts += [frame.to_json(orient=orient) for orient in ("values", "split", "records")]
    for text in texts:
        assert np.array_equal(read_matrix(saved(text)), matrix), text
    series = pd.Series(matrix[0], names)
    texts = [
        repr(series),
        series.to_csv(),
        series.to_csv(index=False),
        series.to_csv(sep="\t", header=False),
    ]
    for text in texts:
        found = read_system(saved(frame.to_csv()), saved(text, "b.txt"))
        assert np.array_equal(found.rhs, matrix[0]), text
    with pytest.raises(DuhamelError, match="rows or columns"):
        read_matrix(saved(frame.to_json()))
    with pytest.raises(DuhamelError, match="leaves entries out"):
        read_matrix(saved(pd.DataFrame(WIDE).to_string(max_cols=6)))


def test_a_wide_matlab_display(saved):
    text = io.StringIO("K =\n\n   1.0e+03 *\n\n")
    text.seek(0, io.SEEK_END)
    for start in range(0, 30, 7):
        text.write(f"  Columns {start + 1} through {min(start + 7, 30)}\n\n")
        np.savetxt(text, WIDE[:, start : start + 7], "%10.4f")
    found = read_system(saved(text.getvalue()))
    assert np.array_equal(found.matrix, 1000 * WIDE)
    assert "multiplied by the factor 1.0e+03 on line 3" in found.notes[0]
    with pytest.raises(DuhamelError, match="does not follow on"):
        read_matrix(saved(text.getvalue().replace("8 through 14", "15 through 21")))


@pytest.mark.parametrize(
    "content",
    [
        "[1.5, 2, -3]",
        "b = [1.5 2 -3]';",
        "A = [1 0; 0 1];\nb = [1.5; 2; -3];",
        "{3/2, 2, -3}",
        "Matrix([[3/2], [2], [-3]])",
        "[1]  1.5  2.0\n[3] -3.0\n",
        "b =\n   1.0e-01 *\n  15\n  20\n -30\n",
        "b =\n Columns 1 and 2:\n 1.5 2\n Column 3:\n -3\n",
        '"x"\n"1" 1.5\n"2" 2\n"3" -3\n',
        "1.5,top\n2\n-3,bottom\n",
        "2024 results\n1.5\n2\n-3\n",
        '{"0": 1.5, "1": 2, "2": -3}',
    ],
)
def test_ways_to_write_one_vector(saved, content):
    assert read_vector(saved(content)).entries.tolist() == [1.5, 2, -3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0a\nsize 482\n", "Git LFS"),
        ("<!DOCTYPE html>\n<html>\n404\n", "web page"),
        ("Not Found\n404\n", "does not look like a matrix"),
        ("Starting solver\niterations 12\n", "does not look like a matrix"),
        ("residual 0.5\nresidual 0.25\n", "does not look like a matrix"),
        ("404 Not Found\n", "does not look like a matrix|Expected a row"),
        ("status = 404\n", "line 1"),
        ('{"message": "Not Found", "status": 404}', "no numeric array"),
        ("[2024-01-02 10:00] started\n[2024-01-02 10:01] done\n", "line 1|line 2"),
        (str(np.eye(40)), "leaves entries out"),
        (repr(np.eye(40)), "leaves entries out"),
        ("[[4, -1], [-2]]", "has 1 entries, but the first has 2"),
        ("[[4, -1],\n [-2, 5]", "line 1: This bracket is never closed"),
        ("[[4, -1],\n [k, 5]]", "line 2: 'k' is not a number"),
        ("[[4, null], [-2, 5]]", "'null' is not a number"),
        ("[[4, 1/0], [-2, 5]]", "not finite"),
        ("[[4, __import__('os')], [-2, 5]]", "not a number"),
        ("[[4, 9**9**9**9], [-2, 5]]", "not a number"),
        ("[4, 1 -1; 2, 5]", "'1 -1' is not a number"),
        ("[[[1, 2], [3, 4]], [[5, 6], [7, 8]]]", "Expected a row in brackets"),
        ("A = -[4 -1; -2 5]", "not understood"),
        ("A = h * [4 -1; -2 5]", "not understood"),
        ("A = np.diag([4, 5])", "not understood"),
        ("A = [4 -1; -2 5] + eye(2)", "not understood"),
        ("A = [4 -1; -2 5];\nA(1,1) = 7;", "line 2: .* is not run"),
        ("A = [4 -1; -2 5]; A = A / 2;", "is not run"),
        ("K = [4 k; -2 5];\nM = [1 0; 0 1];", "which variable is A"),
        ("\\frac{1}{3}\\begin{pmatrix} 4 & -1 \\\\ -2 & 5 \\end{pmatrix}", "line 1"),
        ("Stiffness (x 10^3)\n4 -1\n-2 5\n", "line 1: .* scale factor"),
        ("Scale factor: 1000\n4 -1\n-2 5\n", "line 1: .* scale factor"),
        ("K = 1e3 *\n4 -1\n-2 5\n", "line 1: .* scale factor"),
        ("4 -1\n1e3 *\n-2 5\n", "line 2: A scale factor must come once"),
        ("4,1/2/2024\n-2,5\n", "line 1"),
        ("4,1 1/2\n-2,5\n", "line 1"),
        ("4 -1 million\n-2 5 million\n", "line "),
        ("4,-1,and,3\n-2,5,and,7\n", "line "),
        (",2,5\n5,-2,5\n2,4,-1\n", "same labels in another order"),
        ("a,4,-1\nb,-2,5\nTotal,2,4\n", "last row, 'Total', is the sum"),
        (",u,v\nv,-2,5\nu,4,-1\n", "same labels in another order"),
        ("```\n1 2\n```\n```\n3 4\n```\n", "several code blocks"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(DuhamelError, match=message):
        read_matrix(saved(content))


def test_b_must_have_the_labels_of_a_in_order(saved):
    matrix = saved(",2,5\n2,4,-1\n5,-2,5\n")
    assert read_system(matrix, saved(",b\n2,1\n5,7\n", "b")).rhs.tolist() == [1, 7]
    with pytest.raises(DuhamelError, match="another order"):
        read_system(matrix, saved(",b\n5,7\n2,1\n", "b"))
    with pytest.raises(DuhamelError, match="If the 0 on line 1 is a header"):
        read_system(matrix, saved("0\n1\n7\n", "b"))


def test_whatever_is_skipped_is_noted(saved):
    assert read_system(saved("# comment\n4 -1\n-2 5\n")).notes == ()
    assert read_system(saved("Run 3\nnode,u,v\na,4,-1\nb,-2,5,loose\n")).notes == (
        "a.txt: Lines 1 to 2 are skipped as a title or header: 'Run 3'.",
        "a.txt: The first column is skipped as labels.",
        "a.txt: Text after the numbers is skipped as notes, as on line 4.",
    )
