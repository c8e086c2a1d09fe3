"""The queries that a bloq makes."""

from typing import Any

import sympy
from qualtran import Bloq

from duhamel.bloqs._framework.arguments import has_symbols
from duhamel.bloqs._framework.counts import count
from duhamel.model.errors import DuhamelError
from duhamel.model.queries import QueryPair


def query_counts(bloq: Bloq) -> QueryPair:
    """How often one use of a bloq calls each oracle, plain, inverted or controlled.

    The count comes from the call graph, so it is quick at any size. The bloq may be one of your
    own that has these bloqs inside it.
    """
    if not isinstance(bloq, Bloq):
        raise DuhamelError(f"Expected a Qualtran bloq, not a {type(bloq).__name__}.")
    counts = count(bloq)
    return QueryPair(_tidy(counts.A), _tidy(counts.b))


def _tidy(total: Any) -> Any:
    """A polynomial in factors, so that its form does not depend on the order of the calls."""
    return sympy.factor(total) if has_symbols(total) and total.is_polynomial() else total
