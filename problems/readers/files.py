"""Reading a system from files: opening each, and handing it to the reader of its format."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import shlex
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_dense
from duhamel.problems.readers import entries
from duhamel.problems.readers.early_limits import read_limited
from duhamel.problems.readers.formats import FORMATS
from duhamel.problems.readers.source import SourceFile, Unknowns, parse_layout
from duhamel.problems.readers.variables import Array, check_bytes, choose

Path = str | os.PathLike[str]

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# These formats' readers apply the layouts header, labels, triplets and summed. `_read` does it
# for the others.
_TABLES = ("Excel", "brackets", "display", "table")


class LoadedSystem(NamedTuple):
    """A and b, the notes for the report on how they were read, and each file's hash."""

    matrix: Array
    rhs: np.ndarray | None
    notes: tuple[str, ...]
    sha256: dict[str, str]
    unknowns: Unknowns


class LoadedVector(NamedTuple):
    entries: np.ndarray
    notes: tuple[str, ...]
    sha256: str


def read_system(
    path: Path, rhs: Path | None = None, *, layout: str | None = None, rectangular: bool = False
) -> LoadedSystem:
    """A and b in double precision, and sparse if the file is. Hashes are under "file" and "rhs".

    Args:
        path: The file of A. `FILE:NAME` selects a variable, a sheet or a member of an archive.
        rhs: The file of b, likewise.
        layout: Words of `LAYOUTS`, which decide between two readings of A's file.
        rectangular: Whether A may be rectangular, so that a tall table need not list entries.
    """
    words = parse_layout(layout)
    with _opened(path, layout=words, rectangular=rectangular) as (source, digest):
        matrix = _matrix(source)
    notes, hashes, unknowns = _notes(source), {"file": digest}, source.unknowns
    unknowns.count = matrix.shape[0]
    if rhs is None:
        return LoadedSystem(matrix, None, (*notes, *_unused_rhs(source)), hashes, unknowns)
    vector = read_vector(rhs, unknowns)
    notes = tuple(dict.fromkeys([*notes, *vector.notes]))
    return LoadedSystem(matrix, vector.entries, notes, hashes | {"rhs": vector.sha256}, unknowns)


def read_vector(path: Path, unknowns: Unknowns | None = None) -> LoadedVector:
    """The single row or column in a file, matched to the `unknowns` of a matrix, if any."""
    with _opened(path, vector=True, unknowns=unknowns or Unknowns()) as (source, digest):
        return LoadedVector(_vector(source), _notes(source), digest)


def read_array(path: Path) -> tuple[np.ndarray, str]:
    """The array in a file, of whatever shape it has, and the file's hash."""
    with _opened(path, vector=True) as (source, digest):
        return as_dense(_read(source), "The array"), digest


@contextmanager
def _opened(path: Path, **wanted: Any) -> Iterator[tuple[SourceFile, str]]:
    """The decompressed content of a file, and the SHA-256 of the file itself. Errors name it."""
    try:
        file, selector = _split_selector(os.fspath(path))
        data = _load(file)
        digest = hashlib.sha256(data).hexdigest()
        data = _decompress(data)
        yield SourceFile(file, os.path.basename(file), data, selector, **wanted), digest
    except DuhamelError as error:
        raise DuhamelError(f"{os.fspath(path)}: {error}") from None


def _notes(source: SourceFile) -> tuple[str, ...]:
    return tuple(f"{source.name}: {note}" for note in source.notes)


def _unused_rhs(source: SourceFile) -> Iterator[str]:
    if names := source.unused_rhs:
        listing = ", ".join(map(repr, names[:3])) + (", ..." if len(names) > 3 else "")
        option = shlex.quote(f"{source.path}:{names[0]}")
        yield (
            f"{source.name} also holds {listing}, which is not used. "
            f"To take it as b, add --rhs {option}."
        )


def _matrix(source: SourceFile) -> Array:
    array = _read(source)
    if array.shape in ((), (1,)) and not sp.issparse(array):
        return array.reshape(1, 1)
    if array.ndim != 2:
        raise DuhamelError(f"Expected a matrix, but found an array of shape {array.shape}.")
    for symmetry in source.layout & entries.MIRRORS.keys():
        array = entries.mirror(array, symmetry)
        source.note(f"Its one triangle is mirrored, to make a {symmetry} matrix.")
    return array


def _vector(source: SourceFile) -> np.ndarray:
    array = _read(source)
    if sum(size != 1 for size in array.shape) > 1:
        raise DuhamelError(f"Expected one row or one column, but found shape {array.shape}.")
    return np.ravel(array if isinstance(array, np.ndarray) else array.toarray())


def _read(source: SourceFile, *, inside: bool = False) -> Array:
    name = next(name for name, entry in FORMATS.items() if entry.recognises(source))
    found = FORMATS[name].read(source)
    if isinstance(found, SourceFile):
        if inside:
            raise DuhamelError("The archive holds another archive. Unpack it.")
        return _read(replace(found, data=_decompress(found.data)), inside=True)
    if isinstance(found, dict):
        # FILE:NAME cannot select a variable inside an archive's member, so none is offered as b.
        found = choose(found, replace(source, unused_rhs=[]) if inside else source)
    elif source.selector is not None:
        raise DuhamelError(
            f"The file holds one array and no names. Leave out ':{source.selector}'."
        )
    if name not in _TABLES and isinstance(found, np.ndarray) and found.ndim == 2:
        found = found[int("header" in source.layout) :, int("labels" in source.layout) :]
        if found.size and source.layout & {"triplets", "summed"}:
            return entries.interpret(source, entries.ParsedTable(found))
    return found


def _split_selector(path: str) -> tuple[str, str | None]:
    file, _, name = path.rpartition(":")
    if name and not os.path.exists(path) and os.path.isfile(os.path.expanduser(file)):
        return file, name
    return path, None


def _load(file: str) -> bytes:
    try:
        with open(os.path.expanduser(file), "rb") as stream:
            check_bytes(os.fstat(stream.fileno()).st_size, "The file")
            return read_limited(stream, "The file")
    except OSError as error:
        raise DuhamelError(f"The file cannot be read: {error.strerror}.") from None


def _decompress(data: bytes) -> bytes:
    for magic, opener in _COMPRESSIONS.items():
        if data.startswith(magic):
            try:
                with opener(io.BytesIO(data)) as stream:
                    return read_limited(stream, "The decompressed file")
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise DuhamelError("The compressed file is damaged or cut short.") from None
    return data
