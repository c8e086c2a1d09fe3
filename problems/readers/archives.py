"""Tar and zip archives, such as SuiteSparse's. Nothing is unpacked onto the disk."""

import io
import re
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.variables import check_bytes, choice_error, parsing

Members = dict[str, tuple[int, Callable[[], bytes]]]

_CLUTTER = re.compile(r"(?i)(?:^|/)(?:__MACOSX/|\.[^/.]|README|LICEN[CS]E)")
_RHS = re.compile(r"(?i)(?:.*_)?(?:b|rhs1?)")


def zip_names(source: SourceFile) -> list[str]:
    """The members of a zip archive, or none if the file is not one."""
    if not source.data.startswith(b"PK\x03\x04"):
        return []
    with parsing("zip, .npz or Excel"):
        return zipfile.ZipFile(io.BytesIO(source.data)).namelist()


def zip_member(source: SourceFile) -> SourceFile:
    with parsing("zip"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        files = [item for item in archive.infolist() if not item.is_dir()]
        return _pick(source, {f.filename: (f.file_size, partial(archive.read, f)) for f in files})


def tar_member(source: SourceFile) -> SourceFile:
    with parsing("tar"), tarfile.open(fileobj=io.BytesIO(source.data), mode="r:") as archive:

        def read(item: tarfile.TarInfo) -> bytes:
            stream = archive.extractfile(item)
            return stream.read() if stream else b""

        return _pick(source, {f.name: (f.size, partial(read, f)) for f in archive if f.isfile()})


def _stem(name: str) -> str:
    return re.sub(r"\.\w+(?:\.(?:gz|bz2|xz))?$", "", PurePosixPath(name).name)


def _pick(source: SourceFile, members: Members) -> SourceFile:
    """The member named in FILE:NAME, or else the only one whose name suits A or b."""
    names = [name for name in members if not _CLUTTER.search(name)]
    if not names:
        raise DuhamelError("The archive holds no matrix file.")
    rhs = [name for name in names if _RHS.fullmatch(_stem(name))]
    if source.selector is not None:
        chosen = [n for n in names if source.selector in (n, PurePosixPath(n).name, _stem(n))]
        problem = f"The archive has no single file {source.selector!r}"
    else:
        # SuiteSparse keeps NAME/NAME.mtx beside NAME/NAME_b.mtx and other parts of the problem.
        main = [name for name in names if _stem(name) in ("A", PurePosixPath(name).parent.name)]
        others = [name for name in names if name not in rhs]
        chosen = (rhs if source.vector else main or others) or (names if len(names) == 1 else [])
        problem = f"It is not clear which file is {'b' if source.vector else 'A'}"
    if len(chosen) != 1:
        raise choice_error(problem, dict.fromkeys(names))
    size, read = members[chosen[0]]
    check_bytes(size, "The decompressed file")
    if source.selector is None and len(names) > 1:
        source.note(f"{'b' if source.vector else 'A'} is read from {chosen[0]!r}.")
    source.unused_rhs += [name for name in rhs if name != chosen[0]]
    return replace(source, name=chosen[0], data=read(), selector=None)
