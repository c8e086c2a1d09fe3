"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import zipfile
from functools import partial
from typing import IO

import numpy as np
import scipy.sparse as sp
from numpy.lib import format as npy

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.variables import (
    Variable,
    check_bytes,
    check_dense,
    checked_sparse,
    parsing,
)

_PICKLED = (
    "The file holds Python objects, and unpickling them could run code. "
    "Save numbers with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
)


def read_npy(source: SourceFile) -> np.ndarray:
    """The array in a .npy file."""
    return _load_dense(io.BytesIO(source.data))


def npz_variables(source: SourceFile) -> dict[str, Variable]:
    """The numeric arrays in an .npz file, or its one sparse matrix."""
    data = source.data
    with parsing(".npz"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        check_bytes(sum(item.file_size for item in archive.infolist()), "The decompressed file")
        headers = {name.removesuffix(".npy"): _header(archive.open(name)) for name in members}
        if {"format", "shape", "data"} <= headers.keys():
            for shape, dtype in headers.values():
                _check_member(shape, dtype)
            # Check the shape first, since SciPy allocates memory in proportion to it.
            shape = tuple(int(size) for size in _load_member(archive, "shape"))
            check_size(shape, 0)
            return {"A": Variable(shape, partial(_load_sparse, data))}
    if {"data", "indices", "indptr"} <= headers.keys():
        raise DuhamelError("The sparse format is not stated. Save it with scipy.sparse.save_npz.")
    # Objects stay on the list, so that a pickled A is refused and not passed over.
    return {
        name: Variable(
            None if dtype.hasobject and name == "A" else shape, partial(_load_member, archive, name)
        )
        for name, (shape, dtype) in headers.items()
        if dtype.kind in "biufcO"
    }


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    version = npy.read_magic(stream)
    read = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def _check_member(shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.hasobject:
        raise DuhamelError(_PICKLED)
    check_size((), math.prod(shape))
    check_bytes(math.prod(shape) * dtype.itemsize, "The array")


def _load_dense(stream: IO[bytes]) -> np.ndarray:
    with parsing("NumPy"):
        shape, dtype = _header(stream)
        check_dense(shape)
        _check_member(shape, dtype)
        stream.seek(0)
        array = npy.read_array(stream, allow_pickle=False)
        if stream.read(1):
            raise DuhamelError("More data follows the array. Save one array to a .npy file.")
        return as_numbers(array, "The array")


def _load_member(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with parsing(".npz"), archive.open(f"{name}.npy") as stream:
        return _load_dense(stream)


def _load_sparse(data: bytes) -> sp.csr_array:
    with parsing("sparse .npz"):
        return checked_sparse(sp.load_npz(io.BytesIO(data)))
