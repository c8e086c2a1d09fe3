"""The encodings that a matrix offers. Until one is built, Qualtran need not be loaded."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from duhamel.model.errors import InapplicableError

if TYPE_CHECKING:
    from duhamel.bloqs._framework.block import Encoding


class EncodingSource(NamedTuple):
    """A way to encode a matrix.

    Attributes:
        build: Returns the encoding, or raises an `InapplicableError` that says why there is none.
        stand_in: For an encoding that is slow to build, returns a quick one that costs no more.
            It can only be counted. If it loses, the real one need not be built.
    """

    build: Callable[[], "Encoding"]
    stand_in: Callable[[], "Encoding"] | None = None


#: By name. A tie goes to the first.
Encodings = Mapping[str, EncodingSource]


def named(encodings: Encodings, name: str | None) -> Encodings:
    """The one encoding of this name, or all of them for None."""
    if name is None:
        return encodings
    if name not in encodings:
        remedy = f"Choose from {', '.join(encodings)}" if len(encodings) > 1 else "Leave it out"
        raise InapplicableError(f"This problem has no encoding {name!r}. {remedy}.")
    return {name: encodings[name]}
