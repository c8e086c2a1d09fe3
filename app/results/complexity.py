"""A solver's costs as formulas."""

from duhamel.estimators.symbolic import complexity
from duhamel.printable import Printable


class Complexity(Printable, complexity.Complexity):
    """What `duhamel.complexity` returns."""

    kind = "complexity"
