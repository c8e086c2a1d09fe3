"""The upper levels of a bloq's call graph, as a tree and as an indented table."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from qualtran import Bloq
from qualtran.resource_counting import get_bloq_callee_counts, get_cost_value

from duhamel.bloqs._framework.counts import QueriesAndGates, queried_oracle, unwrapped
from duhamel.bloqs._framework.routine import OnRegisters, Routine
from duhamel.reports.document import Table
from duhamel.reports.numbers import in_columns, up
from duhamel.results.estimate import Estimate

_COLUMNS = {
    "A": "queries to A",
    "b": "queries to b",
    "toffoli": "Toffolis",
    "rotations": "rotations",
}
ORACLES = {"A": "U_A", "b": "O_b"}
OTHER = "other gates"

#: Bloqs of one name, each with how often the root calls it from one place in the graph.
Calls = Mapping[Bloq, Any]


class CallNode(NamedTuple):
    """The bloqs of one name under one caller. `calls` and `totals` are for one call of the root."""

    name: str
    calls: Any
    totals: Mapping[str, Any]
    callees: tuple["CallNode", ...]

    @property
    def queries(self) -> bool:
        return any(self.totals[oracle] != 0 for oracle in ORACLES)


def call_tree(bloq: Bloq) -> CallNode:
    """Only bloqs that query an oracle are opened, and those that cost nothing are left out."""
    name = _name(bloq)
    return _node(str(bloq) if name == OTHER else name, {bloq: 1}, {})


def call_graph(result: Estimate) -> Table:
    note = (
        "Totals for one call of the top bloq, each row including those below it. Inverted and "
        "controlled calls count with the plain ones. Only bloqs that query an oracle are opened."
    )
    if result.norm_search and "max_runs" in result.norm_search:
        note += " The search for xi and the further tries are not in this bloq."
    rows = list(_rows(call_tree(result.bloq), 0))
    return Table("Call graph", ("bloq", "calls", *_COLUMNS.values()), in_columns(rows), note)


def _rows(node: CallNode, depth: int) -> Iterator[tuple[str, ...]]:
    times = "" if node.name == OTHER else up(int(node.calls))
    yield "  " * depth + node.name, times, *(up(int(node.totals[kind])) for kind in _COLUMNS)
    for callee in node.callees:
        yield from _rows(callee, depth + 1)


def _node(name: str, calls: Calls, cache: dict) -> CallNode:
    totals: Counter[str] = Counter()
    for bloq, times in calls.items():
        tally: Any = get_cost_value(bloq, QueriesAndGates(), costs_cache=cache)
        for (_, kind), count in tally.items():
            totals[kind] += times * count
    node = CallNode(name, sum(calls.values()), totals, ())
    if name in ORACLES.values() or not node.queries:
        return node
    groups: dict[str, Counter[Bloq]] = defaultdict(Counter)
    for bloq, outer in calls.items():
        for callee, inner in _callees(bloq):
            groups[_name(callee)][callee] += outer * inner
    callees = (_node(label, groups[label], cache) for label in sorted(groups, key=OTHER.__eq__))
    costly = (callee for callee in callees if any(callee.totals[kind] != 0 for kind in _COLUMNS))
    return node._replace(callees=tuple(costly))


def _callees(bloq: Bloq) -> Iterator[tuple[Bloq, Any]]:
    """Passes over mere relabellings, and over the same bloq under one control fewer."""
    for callee, times in get_bloq_callee_counts(bloq):
        core = unwrapped(callee)
        if isinstance(core, OnRegisters) or core == unwrapped(bloq):
            yield from ((inner, times * n) for inner, n in _callees(callee))
        else:
            yield callee, times


def _name(bloq: Bloq) -> str:
    if oracle := queried_oracle(bloq):
        return ORACLES[oracle]
    core = unwrapped(bloq)
    return type(core).__name__ if isinstance(core, Routine) else OTHER
