import bz2
import gzip
import io
import lzma
import pickle
import struct
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers import read_vector, variables
from systems import dense, read_matrix

A = np.array([[4, 1j, 0], [2, 3, 0], [0, -1, 5]])
B = np.array([1.0, 2, 3])


def save_variables(path, **arrays):
    if path.suffix == ".mat":
        scipy.io.savemat(path, arrays)
    else:
        np.savez(path, **arrays)


@pytest.mark.parametrize("dtype", ["?", "i1", ">u4", "f2", ">f8", "c8"])
def test_npy_types_become_double(tmp_path, dtype):
    np.save(tmp_path / "a.npy", np.asfortranarray(np.tri(3).astype(dtype)))
    matrix = read_matrix(tmp_path / "a.npy")
    assert matrix.dtype == float
    assert np.array_equal(matrix, np.tri(3))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_npz(tmp_path, layout):
    sp.save_npz(tmp_path / "a.npz", sp.csr_matrix(A).asformat(layout))
    matrix = read_matrix(tmp_path / "a.npz")
    assert isinstance(matrix, sp.csr_array)
    assert np.array_equal(matrix.toarray(), A)


@pytest.mark.parametrize("layout", [np.asarray, sp.csc_array])
@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_matlab_versions(tmp_path, layout, options):
    scipy.io.savemat(tmp_path / "a.mat", {"note": "text", "K": layout(A), "b": B}, **options)
    assert np.array_equal(dense(read_matrix(tmp_path / "a.mat")), A)
    assert np.array_equal(read_vector(tmp_path / "a.mat").entries, B)


def test_suitesparse_struct(tmp_path):
    problem = {"name": "x/y", "A": sp.csc_array(A), "Zeros": np.eye(3), "b": B, "aux": {"c": 2 * B}}
    scipy.io.savemat(tmp_path / "a.mat", {"Problem": problem}, do_compression=True)
    assert np.array_equal(dense(read_matrix(tmp_path / "a.mat")), A)
    assert np.array_equal(read_vector(tmp_path / "a.mat").entries, B)
    assert np.array_equal(read_vector(f"{tmp_path}/a.mat:Problem.aux.c").entries, 2 * B)


@pytest.mark.parametrize("name", ["a.mat", "a.npz"])
def test_choice_among_variables(tmp_path, name):
    path = tmp_path / name
    save_variables(path, M=2 * A, A=A, x=2 * B, b=B)
    assert np.array_equal(read_matrix(path), A)
    assert np.array_equal(read_vector(path).entries, B)
    save_variables(path, K=A, M=2 * A, x=B)
    assert np.array_equal(read_matrix(f"{path}:M"), 2 * A)
    with pytest.raises(DuhamelError, match=r"which variable is A.*FILE:NAME.*'K'.*'M'"):
        read_matrix(path)
    with pytest.raises(DuhamelError, match="which variable is b"):
        read_vector(path)
    with pytest.raises(DuhamelError, match="no numeric variable 'Z'"):
        read_matrix(f"{path}:Z")


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression(tmp_path, module, monkeypatch):
    path = tmp_path / "a"
    path.write_bytes(module.compress(b"1 2\n3 4\n" + b"\n" * 9999))
    assert read_matrix(path).tolist() == [[1, 2], [3, 4]]
    monkeypatch.setattr(variables, "MAX_BYTES", 1000)
    with pytest.raises(DuhamelError, match="decompressed file is over the limit"):
        read_matrix(path)
    path.write_bytes(module.compress(b"1 2\n3 4\n")[:-5])
    with pytest.raises(DuhamelError, match="cut short"):
        read_matrix(path)


class Marker:
    """Unpickling one creates a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([Marker(tmp_path / "unpickled")])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", A=objects, M=A)
    np.savez(tmp_path / "sparse.npz", data=objects, format="csr", shape=(1, 1))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "a.npz", "sparse.npz", "a.pkl"):
        with pytest.raises(DuhamelError, match="run code"):
            read_matrix(tmp_path / name)
    assert not (tmp_path / "unpickled").exists()


def test_headers_that_claim_too_much(tmp_path):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, claim)
    (tmp_path / "a.npy").write_bytes(header.getvalue())
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    np.savez(tmp_path / "s.npz", format="coo", shape=(10**12,) * 2, data=[1], row=[0], col=[0])
    for version in "45":
        path = tmp_path / f"v{version}.mat"
        scipy.io.savemat(path, {"A": np.eye(7)}, format=version)
        sizes = struct.pack("ii", 7, 7), struct.pack("ii", 10**6, 10**6)
        path.write_bytes(path.read_bytes().replace(*sizes))
    packed = zlib.compress(struct.pack("II", 14, 2**31))
    start = (tmp_path / "v5.mat").read_bytes()[:128]
    (tmp_path / "v7.mat").write_bytes(start + struct.pack("II", 15, len(packed)) + packed)
    for path in tmp_path.iterdir():
        with pytest.raises(DuhamelError, match="over the limit"):
            read_matrix(path)


def test_file_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(variables, "MAX_BYTES", 100)
    np.save(tmp_path / "a.npy", A)
    with pytest.raises(DuhamelError, match="The file is over the limit"):
        read_matrix(tmp_path / "a.npy")


def test_sparse_indices_out_of_range(tmp_path):
    parts = {"data": [1, 1], "indices": [0, 10**6], "indptr": [0, 1, 2]}
    np.savez(tmp_path / "a.npz", format="csc", shape=(2, 2), **parts)
    with pytest.raises(DuhamelError, match="damaged"):
        read_matrix(tmp_path / "a.npz")


def test_other_files_are_named_with_a_remedy(tmp_path):
    (tmp_path / "a.mat").write_bytes(b"MATLAB 7.3".ljust(512) + b"\x89HDF\r\n")
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    np.save(tmp_path / "cube.npy", np.ones((2, 2, 2)))
    np.save(tmp_path / "words.npy", np.array([["1"]]))
    for name, message in {
        "a.mat": "MATLAB 7.3 file is damaged",
        "a.xlsx": "Excel file is damaged",
        "cube.npy": r"shape \(2, 2, 2\)",
        "cube.npy:A": "Leave out ':A'",
        "words.npy": "must hold numbers",
        "absent.mtx": r"absent\.mtx: The file cannot be read",
        ".": "cannot be read",
    }.items():
        with pytest.raises(DuhamelError, match=message):
            read_matrix(tmp_path / name)
