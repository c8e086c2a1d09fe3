"""Matrices as programs export them."""

import datetime
import gzip
import hashlib
import io
import struct
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers import read_system, read_vector
from systems import dense, read_matrix

A = np.array([[4.0, -1, 0], [-2, 5, 0.5], [0, 3, 6]])
B = np.array([1.5, 2, -3])
SCIPY_SAMPLES = Path(scipy.io.__file__).parent / "matlab/tests/data"


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        ("1 1 2\n1 2 -1\n2 1 -4\n2 2 3\n", None, [[2, -1], [-4, 3]]),
        ("0,0,2\n1,0,-4\n0,1,-1\n1,1,3\n", None, [[2, -1], [-4, 3]]),
        ("1e0 1e0 2\n1e0 2e0 -1\n2e0 1e0 -4\n2e0 2e0 3\n2 2 0\n", None, [[2, -1], [-4, 3]]),
        ("2 2 4\n1 1 2\n1 2 -1\n2 1 -4\n2 2 3\n", None, [[2, -1], [-4, 3]]),
        ("value,col,row\n2,1,1\n-1,2,1\n-4,1,2\n", None, [[2, -1], [-4, 0]]),
        (",row,col,data\n0,0,0,2\n1,1,1,3\n", None, [[2, 0], [0, 3]]),
        ("i,j,value\n1,1,4\n2,2,5\n3,3,6\n", None, np.diag([4, 5, 6])),
        ("i j im re\n1 1 1 2\n2 2 0 3\n", None, [[2 + 1j, 0], [0, 3]]),
        ('[{"i": 0, "j": 0, "v": 2}, {"v": 3, "j": 1, "i": 1}]', None, [[2, 0], [0, 3]]),
        ("zzz = [\n1 1 2\n1 2 -1\n2 1 -4\n2 2 3\n];\n", None, [[2, -1], [-4, 3]]),
        ("1 1 2\n2 1 -1\n2 2 3\n", "table", [[1, 1, 2], [2, 1, -1], [2, 2, 3]]),
        ("1 1 2\n2 1 -1\n2 2 3\n", "triplets", [[2, 0], [-1, 3]]),
        ("1 1 2\n2 1 -1\n2 2 3\n", "symmetric", [[2, -1], [-1, 3]]),
        ("1 1 2 0\n2 1 0 1\n2 2 3 0\n", "hermitian", [[2, -1j], [1j, 3]]),
        ("1 1 2\n1 1 2\n2 1 -1\n2 2 3\n", "summed, symmetric", [[4, -1], [-1, 3]]),
        ("0,1,2\n0,0,5\n1,1,7\n1,0,1\n0,1,3\n", "header", [[5, 3], [1, 7]]),
        ("2 0\n-1 3\n", "symmetric", [[2, -1], [-1, 3]]),
        ("7 9\n2 0\n-1 3\n", "header", [[2, 0], [-1, 3]]),
        ("7 2 0\n9 -1 3\n", "labels", [[2, 0], [-1, 3]]),
        ("0 7 9\n7 2 0\n9 -1 3\n", "header,labels", [[2, 0], [-1, 3]]),
        ("%%MatrixMarket matrix coordinate real general\n1 1 2\n1 1 2\n1 1 3\n", "summed", [[5]]),
        ("2 1 0\n1 2 1\n0 1 2\n", None, [[2, 1, 0], [1, 2, 1], [0, 1, 2]]),
        ("1 1 1\n0 1 1\n0 0 1\n", None, np.tri(3).T),
        ("1 2 3\n2 3 1\n3 1 2\n", None, [[1, 2, 3], [2, 3, 1], [3, 1, 2]]),
        ("1 1 1\n1 2 4\n1 3 9\n1 4 16\n", None, np.vander([1, 2, 3, 4], 3, increasing=True)),
        ("7,2, 7,2, 3.0\n10,1, 7,2, -1.0\n10,1, 10,1, 4.0\n", None, [[3, -1], [-1, 4]]),
        ("7,2, 7,2, 3.0\n10,1, 7,2, -1.0\n10,1, 10,1, 4.0\n", "triplets", [[3, 0], [-1, 4]]),
        ("1,1,1,1,3\n1,2,1,1,-1\n1,1,1,2,-2\n1,2,1,2,4\n", None, [[3, -2], [-1, 4]]),
    ],
)
def test_lists_of_entries_and_layouts(saved, content, layout, expected):
    assert np.array_equal(dense(read_matrix(saved(content), layout=layout)), expected)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 1 2.0\n2 1 -1.0\n2 2 3.0\n", {}, "3 x 3 matrix, or a list.*--layout table"),
        ("1 2 2.0\n2 1 -1.0\n2 2 3.0\n", {}, "3 x 3 matrix, or a list"),
        ("1 1 2\n2 1 -1\n2 2 3\n3 3 1\n", {}, "lower triangle. Use --layout symmetric"),
        ("1 1 2\n1 1 2\n2 1 1\n1 2 1\n", {}, r"\(1, 1\) is listed more than once.*summed"),
        ("2 2 3\n1 1 2\n1 2 -1\n2 1 -1\n", {}, "may be an entry, or may give the size"),
        ("0,1,2\n0,0,5\n1,1,7\n1,0,1\n2,2,3\n", {}, "number the columns"),
        ("1 1 2\n1 2 -1\n2 1 -1\n2 2 3\n", {"rectangular": True}, "4 x 3 matrix or a list"),
        ("0,1\n4,1\n1,3\n", {"rectangular": True}, "only number the columns"),
        ("1 1 2 0\n2 2 3 1\n", {}, "2 x 4 matrix or a list"),
        ("1 2\n3 4\n", {"layout": "triplets"}, "not a list of entries"),
        ("1 2\n3 4\n", {"layout": "symmetric"}, "an entry and its mirror image"),
        ("1 2\n3 4\n", {"layout": "coo"}, "no layout 'coo'. Choose from table, triplets"),
        ("1 2\n3 4\n", {"layout": "table,triplets"}, "cannot be both"),
        ("1 1 2\n999999999 1 3\n", {"layout": "triplets"}, "over the limit"),
    ],
)
def test_two_readings_are_refused(saved, content, options, message):
    with pytest.raises(DuhamelError, match=message):
        read_system(saved(content), **options)


def test_rectangular_matrices(saved):
    tall = saved("1 1 2\n2 2 3\n3 1 4\n3 2 5\n")
    found = read_system(tall, layout="triplets", rectangular=True)
    assert dense(found.matrix).tolist() == [[2, 0], [0, 3], [4, 5]]
    assert read_system(tall, layout="table", rectangular=True).matrix.shape == (4, 3)
    assert read_system(saved("x\n1.5\n2\n"), rectangular=True).matrix.shape == (2, 1)


def test_abaqus_loads_go_to_their_nodes(saved):
    matrix = saved("7,2, 7,2, 3.0\n10,1, 7,2, -1.0\n10,1, 10,1, 4.0\n", "job_STIF1.mtx")
    found = read_system(matrix, saved("** Load vector\n*CLOAD, REAL\n10, 1, 2.5\n", "load.mtx"))
    assert found.rhs.tolist() == [0, 2.5]
    assert "one triangle is mirrored" in found.notes[1]
    with pytest.raises(DuhamelError, match="no node 10 with degree of freedom 2"):
        read_system(matrix, saved("10, 2, 2.5\n", "load.mtx"))


def boeing(kind, values, form="(4D8.1)", rhs="", cards="3 1 1 1"):
    """The lower triangle of a 2 x 2 matrix, in fields that touch."""
    return f"Title\n {cards}\n{kind}  2 2 3 0\n(3I1)  (3I1)  {form} {form}\n{rhs}134\n122\n{values}"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (boeing("RSA", " 2.0D+00-1.0D+00 3.0D 00\n"), [[2, -1], [-1, 3]]),
        (boeing("rua", " 2.0E+00-1.0-100 3.0E+00\n", "(1P,4E8.1)"), [[2, 0], [-1e-100, 3]]),
        (boeing("isa", " 2-1 3\n", "(9I2)"), [[2, -1], [-1, 3]]),
        (boeing("PSA", "", ""), [[1, 1], [1, 1]]),
        (boeing("CHA", "2. 0. 0. 1.\n3. 0.\n"), [[2, -1j], [1j, 3]]),
        (boeing("RZA", "0. 1. 0.\n"), [[0, -1], [1, 0]]),
    ],
)
def test_harwell_and_rutherford_boeing(saved, content, expected):
    assert dense(read_matrix(saved(content))).tolist() == expected


def test_harwell_boeing_from_scipy_and_with_a_right_hand_side(saved, tmp_path):
    scipy.io.hb_write(tmp_path / "a.rua", sp.csc_array(A))
    assert np.array_equal(dense(read_matrix(tmp_path / "a.rua")), A)
    path = saved(boeing("RSA", "2. 1. 3.\n7. 8.\n", rhs="F   1  0\n", cards="4 1 1 1 1"))
    assert read_system(path, path).rhs.tolist() == [7, 8]
    assert "also holds 'b'" in read_system(path).notes[0]
    for content, message in {
        boeing("RSE", "2. 1. 3.\n"): "element matrices",
        boeing("RSA", "2. 1.\n"): "cut short",
        boeing("RSA", "2. 1. 3.\n4.\n"): "More lines",
        boeing("RSA", "2. 15 3.\n"): "would rescale '15'",
        boeing("RSA", "2. 1. 3.\n", "(1P4F8.1)"): "would rescale '2.'",
        boeing("RSA", "2. 1. 3.\n").replace("134", "143"): "pointers",
    }.items():
        with pytest.raises(DuhamelError, match=message):
            read_matrix(saved(content))


def petsc(matrix, rhs, integer=">i4", scalar=">f8"):
    matrix = sp.csr_array(matrix)
    whole = [1211216, *matrix.shape, matrix.nnz, *np.diff(matrix.indptr), *matrix.indices]
    parts = [np.array(whole, integer), matrix.data.astype(scalar)]
    parts += [np.array([1211214, len(rhs)], integer), rhs.astype(scalar)]
    return b"".join(part.tobytes() for part in parts)


@pytest.mark.parametrize("integer", [">i4", ">i8"])
@pytest.mark.parametrize(("scalar", "unit"), [(">f8", 1), (">f4", 1), (">c16", 1 + 2j)])
def test_petsc(saved, integer, scalar, unit):
    content = petsc(unit * A, B, integer, scalar)
    found = read_system(saved(content), saved(content))
    assert np.array_equal(dense(found.matrix), unit * A) and np.array_equal(found.rhs, B)
    with pytest.raises(DuhamelError, match="damaged"):
        read_matrix(saved(content[:-3]))


def test_dense_petsc(saved):
    content = struct.pack(">4i", 1211216, 3, 3, -1) + A.astype(">f8").tobytes()
    assert np.array_equal(read_matrix(saved(content)), A)


def qc_cfd(matrix):
    matrix = sp.csr_array(matrix)
    parts = matrix.data.astype("<f8"), matrix.indices.astype("<i8"), matrix.indptr.astype("<i8")
    return struct.pack("<?3q", True, *matrix.shape, matrix.nnz) + b"".join(map(bytes, parts))


def test_qc_cfd(saved):
    assert np.array_equal(dense(read_matrix(saved(qc_cfd(A)))), A)
    for size in (1, 3, 0x280, 0x8B1F):  # The last two start as a pickle and a gzip file do.
        rhs = np.arange(size) + 0.5
        assert np.array_equal(
            read_vector(saved(struct.pack("<q", size) + rhs.tobytes())).entries, rhs
        )


def market(array):
    file = io.BytesIO()
    scipy.io.mmwrite(file, array)
    return file.getvalue()


def archive(kind, members):
    file = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(file, "w") as packed:
            for name, content in members.items():
                packed.writestr(name, content)
        return file.getvalue()
    with tarfile.open(fileobj=file, mode="w:gz") as packed:
        for name, content in members.items():
            item = tarfile.TarInfo(name)
            item.size = len(content)
            packed.addfile(item, io.BytesIO(content))
    return file.getvalue()


@pytest.mark.parametrize("kind", ["tar", "zip"])
def test_suitesparse_archives(saved, kind):
    members = {"x/x_coord.mtx": market(2 * A), "x/x_b.mtx": market(B[:, None])}
    path = saved(archive(kind, {**members, "x/x.mtx": market(A), "x/README.txt": b"1"}))
    found = read_system(path)
    assert np.array_equal(found.matrix, A)
    assert f"--rhs {path}:x/x_b.mtx" in found.notes[-1]
    assert np.array_equal(read_system(path, path).rhs, B)
    assert np.array_equal(read_matrix(f"{path}:x_coord"), 2 * A)
    with pytest.raises(DuhamelError, match=r"which file is A.*'K.csv', 'M.csv'"):
        read_matrix(saved(archive(kind, {"K.csv": b"1", "M.csv": b"2"})))
    with pytest.raises(DuhamelError, match="another archive"):
        read_matrix(saved(archive(kind, {"inner": archive(kind, members)})))


def matlab_73(path, **arrays):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w", userblock_size=512) as file:
        problem = file.create_group("Problem")
        problem.attrs["MATLAB_class"] = np.bytes_("struct")
        problem.create_dataset("name", data=np.ones((3, 3), "u2")).attrs["MATLAB_class"] = b"char"
        for name, array in arrays.items():
            values = array.data if sp.issparse(array) else np.ascontiguousarray(array.T)
            if np.iscomplexobj(values):
                values = values.view([("real", float), ("imag", float)])
            if sp.issparse(array):
                item = problem.create_group(name)
                item.update(
                    data=values, ir=array.indices.astype("u8"), jc=array.indptr.astype("u8")
                )
                item.attrs["MATLAB_sparse"] = np.uint64(array.shape[0])
            else:
                item = problem.create_dataset(name, data=values, compression="gzip")
            item.attrs["MATLAB_class"] = np.bytes_("double")
    return path


@pytest.mark.parametrize("layout", [np.asarray, sp.csc_array])
@pytest.mark.parametrize("matrix", [A, (1 + 2j) * A, A[:, :2]])
def test_matlab_73(tmp_path, layout, matrix):
    path = matlab_73(tmp_path / "a.mat", K=layout(matrix), b=B[:, None])
    found = read_system(path, path)
    assert np.array_equal(dense(found.matrix), matrix) and np.array_equal(found.rhs, B)


def test_files_that_matlab_itself_wrote():
    pytest.importorskip("h5py")
    if not SCIPY_SAMPLES.is_dir():
        pytest.skip("SciPy is installed without its test data")
    row = read_matrix(SCIPY_SAMPLES / "testhdf5_7.4_GLNX86.mat")
    assert np.allclose(row, [np.arange(9) * np.pi / 4])
    path = SCIPY_SAMPLES / "logical_sparse.mat"
    assert np.array_equal(dense(read_matrix(path)), scipy.io.loadmat(path)["sp_log_5_4"].toarray())


def test_a_stored_false_is_zero(tmp_path):
    logical = sp.csc_array(([True, False, True], [0, 1, 1], [0, 2, 3]))
    scipy.io.savemat(tmp_path / "a.mat", {"A": logical})
    assert dense(read_matrix(tmp_path / "a.mat")).tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("area", [0.01, np.ones(3)])
def test_an_area_named_a_does_not_win(tmp_path, area):
    scipy.io.savemat(tmp_path / "a.mat", {"A": area, "K": A, "f": B})
    found = read_system(tmp_path / "a.mat")
    assert np.array_equal(found.matrix, A)
    assert "A is taken to be 'K'" in found.notes[0] and "'f'" in found.notes[1]
    scipy.io.savemat(tmp_path / "a.mat", {"A": area, "K": A, "M": A})
    with pytest.raises(DuhamelError, match="which variable is A"):
        read_matrix(tmp_path / "a.mat")


def workbook(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_excel(tmp_path):
    rows = [["Stiffness, 2 bays"], [], [None, None, "u", "v", "w"]]
    rows += [[None, f"row {k}", *row, "checked"] for k, row in enumerate(A.tolist())]
    path = workbook(tmp_path / "a.xlsx", About=[["text"]], K=rows, b=[["load"], [1.5], ["2"], [-3]])
    found = read_system(path, path)
    assert np.array_equal(found.matrix, A) and np.array_equal(found.rhs, B)
    assert np.array_equal(read_matrix(f"{path}:K"), A)
    for rows, message in [
        ([[1, None], [3, 4]], "line 1|line 2"),
        ([[1, 2], [None, 4]], "line 2: A cell is empty"),
        ([[1, 2], [3, "=1/3"]], "line 2|line 1"),
        ([[1, 2], [3, datetime.date(2024, 1, 3)]], "line 2: .* is a date"),
        ([[1], [None], [3]], "line 2: A cell is empty"),
    ]:
        with pytest.raises(DuhamelError, match=message):
            read_matrix(workbook(path, K=rows))


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    paths = {"excel": workbook(tmp_path / "a.xlsx"), "matlab": matlab_73(tmp_path / "a.mat")}
    for library in ("h5py", "openpyxl"):
        monkeypatch.setitem(sys.modules, library, None)
    for extra, path in paths.items():
        with pytest.raises(DuhamelError, match=f"'{extra}' extra"):
            read_matrix(path)


def test_hashes_are_those_of_the_files(saved):
    matrix, rhs = saved(gzip.compress(b"1 2\n3 4\n")), saved("1\n2\n", "b")
    digests = [hashlib.sha256(path.read_bytes()).hexdigest() for path in (matrix, rhs)]
    assert read_system(matrix, rhs).sha256 == dict(zip(["file", "rhs"], digests, strict=True))
    assert list(read_system(matrix).sha256) == ["file"]


@pytest.mark.parametrize("kind", ["petsc", "qc-cfd", "tar", "zip", "boeing", "excel"])
def test_damage_gives_an_array_or_a_refusal(saved, tmp_path, kind):
    content = {
        "petsc": lambda: petsc(A, B),
        "qc-cfd": lambda: qc_cfd(A),
        "boeing": lambda: boeing(
            "RSA", "2. 1. 3.\n7. 8.\n", rhs="F 1\n", cards="4 1 1 1 1"
        ).encode(),
        "excel": lambda: workbook(tmp_path / "a.xlsx", K=A.tolist()).read_bytes(),
    }.get(kind, lambda: archive(kind, {"x/x.mtx": market(A), "x/x_b.mtx": market(B[None])}))()
    random, refused = np.random.default_rng(0), 0
    for _ in range(60):
        damaged = bytearray(content)
        damaged[random.integers(len(content))] = random.choice(list(b"\0\xff\x7f09 \n-"))
        try:
            assert read_system(saved(bytes(damaged)), tmp_path / "a").matrix.ndim == 2
        except DuhamelError:
            refused += 1
    assert refused
