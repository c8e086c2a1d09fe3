"""The report of a solver's formulas: one screen, or with `full` every step."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from duhamel.estimators.symbolic.answer_orders import ANSWER_INPUTS
from duhamel.estimators.symbolic.variants import Cost, Variant
from duhamel.model.formulas.closed_form import ALPHA, EPS, KAPPA, XI, Step
from duhamel.model.formulas.inputs import inputs_of, needed
from duhamel.model.formulas.table import has_formulas
from duhamel.model.formulas.time import ALPHA_L, DECAY, TIME
from duhamel.model.planners import SOLVERS
from duhamel.reports.answers import NAMES
from duhamel.reports.document import Block, Detail, Document, Formula, Formulas, Notes, Prose
from duhamel.reports.formulas import ORDER, Splitter, between, equation, notations, side_by_side
from duhamel.reports.notation import prose
from duhamel.reports.provenance import provenance
from duhamel.results.complexity import SHORT_ASSUMPTIONS, Complexity
from duhamel.results.estimate import Estimate

Row = tuple[str, Formula]
_Q_A, _Q_B = sp.symbols("Q_A Q_b")


def document(result: Complexity, detail: Detail) -> Document:
    variants = _variants(result)
    # A result of release 0.1.0 holds only what the full report shows.
    full = result.inputs.get("full", True)
    blocks = list(_full_report(result, variants) if full else _short_report(result, variants))
    assumptions = result.assumptions[: None if full else SHORT_ASSUMPTIONS]
    inputs = {key: value for key, value in result.inputs.items() if key != "full"}
    return Document(
        f"Complexity of the {result.solver} solver",
        _headline(result, variants[-1]),
        [
            *blocks,
            Notes("Assumptions", [*map(prose, assumptions), _legend(result, full)]),
            provenance(result, detail, inputs),
        ],
    )


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row for each step and each cost, in Sympy's notation."""
    rows = []
    for variant in data["variants"]:
        entries = [(s["meaning"], s["symbol"], {"formula": s["formula"]}) for s in variant["steps"]]
        for cost in variant["costs"]:
            forms = {name: cost[name] for name in ("leading", "order", "theorem")}
            forms["bound"] = cost.get("bound")
            entries.append((cost["name"], cost["symbol"], {"formula": cost["counted"], **forms}))
        rows += [
            {
                "solver": data["solver"],
                "preconditioned": variant["preconditioned"],
                "symbol": symbol["text"],
                "meaning": meaning,
                **{name: form and form["text"] for name, form in forms.items()},
            }
            for meaning, symbol, forms in entries
        ]
    rows += [
        {
            "solver": data["solver"],
            "symbol": f"Q_{oracle}",
            "meaning": f"queries to {oracle} by {way['method']} {way['variant']}".strip(),
            "order": way[oracle]["text"],
        }
        for way in data.get("readout", [])
        for oracle in "Ab"
    ]
    return [{**row, "version": data["version"], "inputs": data["inputs"]} for row in rows]


def formulas_behind(estimate: Estimate) -> list[Block]:
    """The queries of an estimate's solver in general, if it has formulas."""
    reformulation = estimate.problem.reformulation
    definite = reformulation is not None and "definite" in reformulation.name
    time = estimate.problem.evolution is not None
    if not has_formulas(estimate.solver, definite, time):
        return []
    inputs = {
        "solver": estimate.solver,
        "precondition": "off" if estimate.plan.get("s") is None else "on",
        "simulation": estimate.inputs["simulation"],
        "hermitian": definite or estimate.problem.hermitian,
        "readout": estimate.readout.kind,
        "reformulate": "definite" if definite else "none",
        "time": time,
    }
    result = Complexity.derived(inputs, gates=False)
    about = (
        "The figures in the tables come from the planner's search, not from these formulas, whose "
        "assumptions may differ. The complexity command also gives gates and qubits.",
        *map(prose, result.assumptions[:SHORT_ASSUMPTIONS]),
        _legend(result, full=False),
    )
    return [*_short_report(result, _variants(result)), Notes("About the formulas", about)]


def _variants(result: Complexity) -> list[Variant]:
    """Where there can be no preconditioner, the one variant needs no name."""
    method = SOLVERS.get(result.solver)
    plain = result.inputs.get("reformulate") != "definite" and not result.inputs.get("time")
    named = plain and (method is None or method.preconditions)
    return [variant if named else replace(variant, name="") for variant in result.variants]


def _title(subject: str, variant: Variant) -> str:
    return f"{subject} {variant.name}".rstrip()


def _headline(result: Complexity, variant: Variant) -> Prose:
    """The order of the queries to A: the solver's own, or that of each way to read the answer."""
    name, orders = NAMES[result.inputs.get("readout", "state")], [variant.costs["A"].order]
    if result.readout:
        variant = replace(variant, name=variant.name if result.readout[-1].variant else "")
        orders = [way.A for way in result.readout if way.variant == result.readout[-1].variant]
    first, *others = (notations(ORDER(order)) for order in orders)
    rest = (piece for other in others for piece in (" or ", other))
    subject = prose(f"{name[0].upper()}{name[1:]} takes ")
    return Prose(subject, first, *rest, prose(f" {_title('queries to A', variant)}."))


def _short_report(result: Complexity, variants: list[Variant]) -> Iterator[Block]:
    *others, last = variants
    if result.readout:
        yield from _readout_orders(result, named=bool(last.name))
        return
    yield from _quotable_bound(last)
    orders = _orders(last.costs.values())
    for other in others:
        orders += [(other.name, equation(c.symbol, ORDER(c.order))) for c in _queries(other)]
    yield Formulas(_title("Orders", last), orders)
    yield from _queries_by_part(last)


def _full_report(result: Complexity, variants: list[Variant]) -> Iterator[Block]:
    yield from _readout_orders(result, named=bool(variants[-1].name))
    for variant in reversed(variants):
        costs = list(variant.costs.values())
        leading = [(prose(cost.name), equation(cost.symbol, cost.leading, "~")) for cost in costs]
        yield from _quotable_bound(variant)
        yield Formulas(_title("Orders", variant), _orders(costs))
        yield Formulas(_title("Leading terms", variant), leading)
        yield from _queries_by_part(variant, outlined=False)
        yield from _derivation(variant, costs)


def _readout_orders(result: Complexity, named: bool) -> Iterator[Formulas]:
    for way in reversed(result.readout):
        rows = [
            (prose("queries to A"), equation(_Q_A, ORDER(way.A))),
            (prose("queries to b"), equation(_Q_B, ORDER(way.b))),
        ]
        variant = f", {way.variant}" if named and way.variant else ""
        yield Formulas(f"By {way.method}{variant}", rows)


def _queries(variant: Variant) -> list[Cost]:
    return [variant.costs["A"], variant.costs["b"]]


def _quotable_bound(variant: Variant) -> Iterator[Formulas]:
    cost = variant.costs["A"]
    if cost.bound is None or cost.bound_range is None:
        return
    kappa, eps = cost.bound_range["kappa"], cost.bound_range["eps"]
    where = between(kappa[0], KAPPA, kappa[1]), " and ", between(eps[0], EPS, eps[1])
    rows = [(Prose("for ", *where), equation(cost.symbol, cost.bound, "<="))]
    yield Formulas(prose(_title("A bound on the expected queries to A", variant)), rows)


def _orders(costs: Iterable[Cost]) -> list[Row]:
    rows: list[Row] = []
    for cost in costs:
        proved = ", as the paper proves" if cost.theorem == cost.order else ""
        rows.append((prose(cost.name + proved), equation(cost.symbol, ORDER(cost.order))))
        if cost.theorem is not None and not proved:
            theorem = equation(cost.symbol, ORDER(cost.theorem))
            lemma = "the paper's lemma, for short times too"
            rows.append((lemma if cost.order.has(TIME) else "the paper's weaker theorem", theorem))
    return rows


def _queries_by_part(variant: Variant, outlined: bool = True) -> Iterator[Formulas]:
    rows: list[Row] = [
        (prose(name), side_by_side(equation(_Q_A, a), equation(_Q_B, b)))
        for name, a, b in variant.parts
    ]
    if outlined:
        rows += [("expected in all", equation(c.symbol, c.counted)) for c in _queries(variant)]
        rows += [
            (prose(meaning), equation(symbol, formula, "=" if exact else "~"))
            for symbol, formula, meaning, exact in variant.outline
        ]
    if rows:
        yield Formulas(_title("The queries of each part", variant), rows)


def _derivation(variant: Variant, costs: Sequence[Cost]) -> Iterator[Formulas]:
    splitter = Splitter()

    def rows(steps: Iterable[Step]) -> Iterator[Row]:
        for symbol, formula, meaning in steps:
            for line in splitter.lines(symbol, formula):
                label = prose(meaning)
                if line.symbol != symbol:
                    label = Prose("part of ", notations(symbol))
                if line.condition is not None:
                    case = ("if ", notations(line.condition)) if line.condition.args else ()
                    label = Prose(*case or ["otherwise"])
                yield label, equation(line.symbol, line.formula)

    steps = needed(variant.steps, *(cost.counted for cost in costs))
    yield Formulas(_title("Steps", variant), list(rows(steps)))
    closed = [Step(cost.symbol, cost.counted, cost.name) for cost in costs]
    yield Formulas(_title("Closed forms", variant), list(rows(closed)))


def _legend(result: Complexity, full: bool) -> Prose:
    """The meaning of each symbol that the report can show."""
    used = set().union(*((way.A + way.b).free_symbols for way in result.readout))
    if full:
        used |= set(result.symbols.values()) - {symbol for symbol, _ in ANSWER_INPUTS.values()}
    elif not result.readout:
        used = {EPS}.union(*(cost.order.free_symbols for cost in result.costs.values()))
    used |= {KAPPA, XI, ALPHA, TIME, DECAY, ALPHA_L}
    pieces = [
        piece
        for symbol, meaning in (inputs_of(result.steps) | ANSWER_INPUTS).values()
        if symbol in used
        for piece in ("; ", notations(symbol), prose(f" is {meaning}"))
    ]
    return Prose(*pieces[1:], ".", " LambertW is the principal branch." if full else "")
