"""MATLAB's .mat files, versions 4 to 7.

Versions 5 to 7 are parsed here, since `scipy.io.loadmat` trusts the sizes and type codes inside
them: one damaged byte can crash the interpreter. Only numeric arrays and structs are needed.
"""

import io
import itertools
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy.io
import scipy.sparse as sp

from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.variables import (
    Array,
    Variable,
    check_bytes,
    check_dense,
    checked_sparse,
    parsing,
)

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
# Codes for the type of an element, then for the class of an array.
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_COMPRESSED = 15
_STRUCT, _SPARSE, _DENSE = 2, 5, range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200

Element = tuple[int, memoryview]


def recognises(source: SourceFile) -> bool:
    """Whether this is a binary .mat file."""
    data = source.data
    return data[_HEADER_BYTES - 4 : _HEADER_BYTES] in _BYTE_ORDERS or _is_version_4(data)


def variables(source: SourceFile) -> dict[str, Variable]:
    """The numeric arrays in the file. A field of a struct is named like `Problem.A`."""
    data = source.data
    with parsing("MATLAB"):
        order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])
        if order is None:
            return {
                name: Variable(shape, partial(_load_version_4, data, name, shape, kind))
                for name, shape, kind in scipy.io.whosmat(io.BytesIO(data))
                if kind != "char"
            }
        found: dict[str, Variable] = {}
        inflated = 0
        for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                (size,) = struct.unpack_from(
                    order + "I", zlib.decompressobj().decompress(body, 8), 4
                )
                inflated += size
                check_bytes(inflated, "The decompressed file")
                body = _inflate(body, size + 8)[8:]
            found.update(_arrays(body, order, None))
        return found


def _inflate(body: memoryview, size: int) -> memoryview:
    inflater = zlib.decompressobj()
    content = inflater.decompress(body, size + 8)
    if not inflater.eof:  # Only at the end is the checksum verified.
        raise ValueError("The compressed element does not end where it should.")
    return memoryview(content)


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    """The type and content of each tagged element."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:  # A small element: a 4-byte tag, then up to 4 bytes of data.
            yield kind & 0xFFFF, data[at + 4 : at + 8][: kind >> 16]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("An element runs past the end.")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _numbers(element: Element, order: str) -> np.ndarray:
    return np.frombuffer(element[1], order + _TYPES[element[0]])


def _arrays(body: memoryview, order: str, name: str | None) -> Iterator[tuple[str, Variable]]:
    """The array in `body`, or those in its fields. Fields are named by their struct."""
    if not body:
        return
    parts = _elements(body, order)
    flags = int(_numbers(next(parts), order)[0])
    kind = flags & 0xFF
    if kind not in (_STRUCT, _SPARSE, *_DENSE):
        return
    shape = tuple(_numbers(next(parts), order).tolist())
    own_name = bytes(next(parts)[1]).decode("latin-1")
    name = name or own_name
    if kind != _STRUCT:
        if name:  # MATLAB keeps its own data in a nameless array.
            content = list(itertools.islice(parts, 4))
            yield name, Variable(shape, partial(_load, flags, shape, content, order))
    elif math.prod(shape) == 1:
        width = int(_numbers(next(parts), order)[0])
        names = bytes(next(parts)[1]).decode("latin-1")
        for index, (_, field) in enumerate(parts):
            field_name = names[index * width : (index + 1) * width].partition("\0")[0]
            yield from _arrays(field, order, f"{name}.{field_name}")


def _load(flags: int, shape: tuple[int, ...], content: list[Element], order: str) -> Array:
    with parsing("MATLAB"):
        if min(shape) < 0:
            raise ValueError("A dimension is negative.")
        if flags & 0xFF != _SPARSE:
            check_dense(shape)
            return _values(flags, content, order).reshape(shape, order="F")
        check_size(shape, 0)
        rows, starts = (_numbers(part, order).astype(np.int64) for part in content[:2])
        count = starts[-1]
        check_size(shape, count)
        # MATLAB labels a logical matrix's values as doubles, but writes a byte for each.
        if flags & _LOGICAL_FLAG and len(content[2][1]) in (count, len(rows)):
            values = np.frombuffer(content[2][1], "u1").astype(bool).astype(float)
        else:
            values = _values(flags, content[2:], order)
        return checked_sparse(sp.csc_array((values[:count], rows[:count], starts), shape))


def _values(flags: int, content: list[Element], order: str) -> np.ndarray:
    parts = [_numbers(part, order) for part in content]
    if len(parts) != (2 if flags & _COMPLEX_FLAG else 1) or len(parts[0]) != len(parts[-1]):
        raise ValueError("The real and imaginary parts do not match the flags.")
    check_size((), len(parts[0]))
    values = parts[0].astype(float)
    return as_numbers(values + 1j * parts[1], "The array") if len(parts) == 2 else values


def _is_version_4(data: bytes) -> bool:
    """Version 4 has no signature: it opens with a type code, a shape and a complex flag."""
    if len(data) < 20:
        return False
    headers = (struct.unpack_from(order + "5I", data) for order in "<>")
    return any(code < 1100 and imaginary < 2 for code, _, _, imaginary, _ in headers)


def _load_version_4(data: bytes, name: str, shape: tuple[int, ...], kind: str) -> Array:
    with parsing("MATLAB"):
        shape = tuple(int(size) for size in shape)
        check_size(shape, 0 if kind == "sparse" else math.prod(shape))
        array = scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]
        return checked_sparse(array) if sp.issparse(array) else as_numbers(array, "The array")
