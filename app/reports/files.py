"""Writing a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path

from duhamel.model.errors import DuhamelError


def write_atomically(path: str | os.PathLike, content: str | bytes) -> None:
    """Replace a file in one step, through any links and with its permissions. Text is UTF-8.

    A pipe, a device or an open descriptor such as /dev/stdout is written to, not replaced.
    """
    data = content.encode() if isinstance(content, str) else content
    with _as_duhamel_error(path):
        old = _status(path)
        stream = _stream(path, old)
        if stream is None:
            _replace(Path(os.path.realpath(path)), data, old)
            return
        with open(stream, "ab", closefd=not isinstance(stream, int)) as file:
            file.write(data)


def check_writable(path: str | os.PathLike) -> None:
    """Raise now what `write_atomically` would raise after the work is done."""
    with _as_duhamel_error(path):
        if _stream(path, _status(path)) is None:
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()


def check_folder(path: str | os.PathLike) -> None:
    """Raise now if files could not be written in this folder, once `make_folder` has made it."""
    with _as_duhamel_error(path):
        nearest = next(each for each in (Path(path), *Path(path).parents) if os.path.lexists(each))
        tempfile.TemporaryFile(dir=nearest).close()


def make_folder(path: str | os.PathLike) -> None:
    with _as_duhamel_error(path):
        os.makedirs(path, exist_ok=True)


def _status(path: str | os.PathLike) -> os.stat_result | None:
    """The status of the writable file at `path`, or None if there is no file yet."""
    if not os.path.basename(path) or os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    try:
        status = os.stat(path)
    except FileNotFoundError:
        return None
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    return status


def _stream(path: str | os.PathLike, status: os.stat_result | None) -> int | str | None:
    """The descriptor or path to append to, or None for a file that can be replaced."""
    if status is None:
        return None
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            if os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    is_descriptor = os.path.realpath(Path(path).parent) == os.path.realpath("/dev/fd")
    return os.fspath(path) if is_descriptor or not stat.S_ISREG(status.st_mode) else None


def _replace(target: Path, data: bytes, old: os.stat_result | None) -> None:
    draft = target.with_name(f".duhamel-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if old is not None:
                with contextlib.suppress(AttributeError, OSError):  # chown may be absent or denied.
                    os.chown(draft, old.st_uid, old.st_gid)
                draft.chmod(stat.S_IMODE(old.st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def _as_duhamel_error(path: str | os.PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if missing else (error.strerror or str(error)).lower()
        raise DuhamelError(f"Cannot write {os.fspath(path)!r}: {cause}. Name another.") from None
