"""MATLAB's .mat files of version 7.3, which are HDF5."""

import io
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from duhamel.model.errors import missing_extra
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.variables import Array, Variable, check_dense, checked_sparse, parsing

_KIND = "MATLAB 7.3"
_NUMERIC = ("double", "single", "logical", "int", "uint")
_MAX_DEPTH = 8


def variables(source: SourceFile) -> dict[str, Variable]:
    """The numeric arrays in the file. A field of a struct is named like `Problem.A`."""
    try:
        import h5py
    except ImportError:
        raise missing_extra("Reading a MATLAB 7.3 file", "matlab") from None
    with parsing(_KIND):
        return dict(_arrays(h5py.File(io.BytesIO(source.data), "r"), ""))


def _members(group: Any) -> dict[str, Any]:
    """The group's hard-linked members. Other links are skipped: they can lead to another file."""
    import h5py

    held = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
    return {name: group[name] for name in held if not name.startswith("#")}


def _arrays(group: Any, prefix: str) -> Iterator[tuple[str, Variable]]:
    for name, item in _members(group).items():
        kind = item.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if kind == "struct" and hasattr(item, "keys") and prefix.count(".") < _MAX_DEPTH:
            yield from _arrays(item, f"{prefix}{name}.")
        elif kind.startswith(_NUMERIC) and not item.attrs.get("MATLAB_empty", 0):
            if "MATLAB_sparse" in item.attrs:
                parts = _members(item)
                shape = (int(item.attrs["MATLAB_sparse"]), parts["jc"].size - 1)
                yield prefix + name, Variable(shape, partial(_sparse, parts, shape))
            else:  # HDF5 lists the axes in the opposite order.
                yield prefix + name, Variable(item.shape[::-1], partial(_dense, item))


def _read(dataset: Any) -> np.ndarray:
    check_size((), math.prod(dataset.shape))
    if dataset.external or dataset.is_virtual or dataset.dtype.itemsize > 16:
        raise ValueError("MATLAB writes no such array.")
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if dataset.dtype.names else values


def _dense(dataset: Any) -> Array:
    with parsing(_KIND):
        check_dense(dataset.shape)
        return as_numbers(_read(dataset), "The array").T


def _sparse(parts: dict[str, Any], shape: tuple[int, int]) -> Array:
    with parsing(_KIND):
        check_size(shape, 0)
        starts = _read(parts["jc"]).ravel().astype(np.int64)
        if not starts.any():
            return sp.csr_array(shape)
        rows, values = (_read(parts[name]).ravel()[: starts[-1]] for name in ("ir", "data"))
        arrays = as_numbers(values, "The array"), rows.astype(np.int64), starts
        return checked_sparse(sp.csc_array(arrays, shape))
