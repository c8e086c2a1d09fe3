"""Text files as editors save them: the encoding of any, and the keys of a TOML file."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from duhamel.model.errors import DuhamelError

# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark says so."""
    return next((name for name, marks in _MARKS.items() if data.startswith(marks)), None)


def read_toml(path: Path, most_bytes: int, if_longer: str) -> tuple[dict[str, Any], bytes]:
    """The keys of a file, and its bytes. `if_longer` is the remedy for one over the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise DuhamelError(f"cannot be read ({error.strerror}). Give a TOML file.") from None
    if len(data) > most_bytes:
        raise DuhamelError(f"such a file has at most {most_bytes:,} bytes. {if_longer}")
    try:
        text = data.decode(marked_encoding(data) or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DuhamelError(f"line {line} is not Unicode text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise DuhamelError("it is binary, or UTF-16 with no byte-order mark. Save it as UTF-8.")
    try:
        return tomllib.loads(re.sub(r"\r+\n?", "\n", text)), data
    except (ValueError, RecursionError) as error:
        raise DuhamelError(
            f'not valid TOML: {error}. Write each key once, as in key = 1.5e-6 or key = "text".'
        ) from None
