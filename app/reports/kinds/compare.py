"""The report of every solver on one problem."""

from typing import Any

from duhamel.model.planners import SOLVERS
from duhamel.reports import measures
from duhamel.reports.document import Block, Detail, Document, Facts, Notes, Plot, Table
from duhamel.reports.kinds import estimate
from duhamel.reports.numbers import down, near, up, up_within
from duhamel.reports.problem import form_name
from duhamel.reports.provenance import provenance
from duhamel.results.tables import Comparison


def document(result: Comparison, detail: Detail) -> Document:
    best = next(row for row in result.rows if row.solver == result.cheapest)
    pairs = zip(result.rows, measures.cells(result.rows), strict=True)
    rows = [(row.solver, *cells) for row, cells in pairs]
    wide = detail > Detail.SCREEN
    note = f"{measures.NOTE} {estimate.without_oracles(best)}".strip() if wide else measures.NOTE
    if len({form_name(row) for row in result.rows}) > 1:
        forms = ", ".join(f"{row.solver} {form_name(row)}" for row in result.rows)
        note = f"{note} Each solver has its own best form: {forms}."
    blocks: list[Block] = [
        Table("Costs" if wide else "", ("solver", *measures.HEADER), rows, note),
        Facts("", [*estimate.describe_problem(best), *estimate.classical(best)]),
        Plot("The costs of each solver", result.plot),
    ]
    blocks += _quoted(result, detail) if result.quoted else []
    blocks += [Notes("Left out", list(result.omitted.values()))] if result.omitted else []
    reasons = [f"{row.solver}: {row.physical.reason}" for row in result.rows if row.physical.reason]
    blocks += [Notes("Infeasible on this hardware", reasons)] if reasons else []
    if wide:
        blocks += [_guarantees(result), *estimate.details(best, detail, of=f" of {best.solver}")]
    blocks += [Notes("Assumptions", result.assumptions), provenance(result, detail)]
    verdict = f"The cheapest solver is {best.solver}, by {result.criterion}."
    headline = f"{verdict} {estimate.headline(best)}"
    return Document(f"Solvers compared: {best.problem.name}", headline, blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row for each solver. The quoted bounds are not estimates, and are left to the JSON."""
    return [
        {"solver": row["solver"], "cheapest": row["solver"] == data["cheapest"]}
        | estimate.records(row)[0]
        for row in data["rows"]
    ]


def _quoted(result: Comparison, detail: Detail) -> list[Block]:
    title = "Quoted from the literature, not counted from a circuit"
    kappas = [row.problem.kappa for row in result.rows if row.problem.kappa]
    if kappas and any(row.problem.reformulation for row in result.rows):
        title += f", at kappa {near(min(kappas))}"
    if detail == Detail.SCREEN:
        lines = [
            f"{q.solver}: {up(q.queries)} queries to A ({q.source}; {q.assumptions})."
            for q in result.quoted
        ]
        return [Notes(title, lines)]
    rows = [
        (q.solver, up(q.queries), "quoted bound" if q.proven else "quoted, no guarantee", q.source)
        for q in result.quoted
    ]
    note = " ".join(f"{q.solver.capitalize()}: {q.assumptions}." for q in result.quoted)
    return [Table(title, ("solver", "queries to A", "status", "source"), rows, note, (0, 2, 3))]


def _guarantees(result: Comparison) -> Table:
    rows = [
        (
            row.solver,
            SOLVERS[row.solver].origin if row.solver in SOLVERS else "",
            up_within(row.error.bound, row.error.target),
            down(row.success_probability),
        )
        for row in result.rows
    ]
    header = ("solver", "method", "error at most", "success at least")
    note = "Success is that of one run."
    if ideal := [row.solver for row in result.rows if row.error.exact_angles]:
        note += f" For {', '.join(ideal)}, the error needs more exact angles than Duhamel computes."
    return Table("Methods and guarantees", header, rows, note, (0, 1))
