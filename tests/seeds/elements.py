"""Small bloqs that reach every routine of the finite-element oracles."""

from duhamel.bloqs.encodings.elements import ElementEncoding
from duhamel.bloqs.encodings.load import PrepareLoad
from duhamel.problems.kinds.elements import Elements


def seeds():
    return [ElementEncoding(Elements(2, 2)), PrepareLoad(Elements(1, 3), 6)]
