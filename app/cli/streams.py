"""Standard output, which gets only the report, and the progress bar on standard error."""

import codecs
import contextlib
import io
import sys
import unicodedata
from collections.abc import Callable, Iterator

from duhamel.model.errors import DuhamelError

_NEAREST = "duhamel-nearest"


def tolerate_any_encoding() -> None:
    """Let an ASCII or a legacy terminal show the nearest letters that it has."""
    codecs.register_error(_NEAREST, _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_NEAREST)


def _nearest(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    base = "u" if letter == "µ" else unicodedata.normalize("NFD", letter)[0]
    return base if base.isascii() and base.isalpha() else ascii(letter)[1:-1], error.start + 1


def show(text: str, *, for_reading: bool) -> None:
    """Write to standard output: in the terminal's encoding if `for_reading`, or else in UTF-8."""
    if sys.stdout is None:
        raise DuhamelError("Standard output is closed. Name a file with --output.")
    try:
        if for_reading or not hasattr(sys.stdout, "buffer"):
            sys.stdout.write(text)
        else:
            sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # Typer ends the process quietly.
    except OSError as error:
        raise DuhamelError(f"Cannot write to standard output: {error.strerror}.") from None


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function of the fraction done. The bar shows only on a terminal, and is erased."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda fraction: bar.update(task, total=1, completed=fraction)
