"""The report of the paper's experiments: our figures beside the published ones."""

from collections.abc import Iterator
from typing import Any

from duhamel.reports.document import Block, Detail, Document, Facts, Notes, Plot, Table
from duhamel.reports.numbers import down, near, scientific, up
from duhamel.reports.provenance import provenance
from duhamel.results.reproduction import Reproduction
from duhamel.sim.paper.published import CHECK_CEILING, STEP_RATIO, TableEntry
from duhamel.sim.paper.reproduce import TOLERANCE
from duhamel.sim.paper.willow import WillowReport

#: The paper gives these two in words, not to three digits.
_APPROXIMATE = {STEP_RATIO: f"about {STEP_RATIO:g}", CHECK_CEILING: f"below {CHECK_CEILING:g}"}


def document(result: Reproduction, detail: Detail) -> Document:
    blocks: list[Block] = [
        _table(result),
        _quotes(result),
        Plot("The four panels of section 5", result.plot),
        Plot("The kernel", _kernel_figure),
        Notes("Assumptions", result.assumptions),
        *(_willow(result.willow) if result.willow else ()),
        provenance(result, detail),
    ]
    return Document("Section 5 of Yang, Yu and Zhang, reproduced", _headline(result), blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row for each system of the paper's table."""
    return [{**row, "version": data["version"], "inputs": data["inputs"]} for row in data["rows"]]


def _headline(result: Reproduction) -> str:
    start, limit = f"On the {result.engine} engine,", f"{TOLERANCE:.0%}"
    if result.agrees:
        return f"{start} every figure is within {limit} of the paper's, rounding errors aside."
    rows = sum(row.deviation > TOLERANCE for row in result.rows)
    quotes = sum(not quote.agrees for quote in result.refinement)
    return (
        f"{start} {rows} of the table's {len(result.rows)} rows and {quotes} of the "
        f"{len(result.refinement)} figures in the text DIFFER from the paper's by over {limit}."
    )


def _table(result: Reproduction) -> Table:
    def line(system: str, source: str, entry: TableEntry, digits: int) -> tuple[str, ...]:
        small = (entry.e_vec, entry.e_state, entry.probability)
        gain = f"{entry.gain:.{digits - 1}f}"
        figures = (scientific(value, digits) for value in small)
        return system, source, near(entry.N_p), near(entry.qubits), *figures, gain

    rows = []
    for ours, published in result.rows:
        rows += [line(ours.system, "ours", ours, 4), line("", "published", published, 3)]
    header = ("system", "", "N_p", "qubits", "E_vec", "E_state", "probability", "gain")
    return Table("The table", header, rows, words=(0, 1))


def _quotes(result: Reproduction) -> Table:
    rows = [
        (
            quote.quantity,
            scientific(quote.value, 2 if quote.rounding else 4),
            _APPROXIMATE.get(quote.published) or scientific(quote.published, 3),
            ("yes" if quote.agrees else "NO") + "*" * quote.rounding,
        )
        for quote in result.refinement
    ]
    note = "* Rounding error, which depends on the software: only its smallness is compared."
    return Table("The figures in the text", ("", "ours", "published", "agrees"), rows, note, (0, 3))


def _kernel_figure() -> Any:
    from duhamel.reports.plots.reproduce import kernel_figure

    return kernel_figure()


def _willow(report: WillowReport) -> Iterator[Block]:
    p = report.parameters
    instance = f"r = {p.r}, N_p = {p.n_p}, L = {near(p.length)}, N_q = {p.n_q}, m = {p.steps}"
    noiseless = (
        f"E_vec {near(report.vector_error, 2)}, E_state {near(report.state_error, 2)}, "
        f"success probability {near(report.success_probability, 2)}"
    )
    routed, unrouted = up(report.two_qubit_gates), up(report.unrouted_two_qubit_gates)
    rows = [
        ("Instance", f"{report.system} with {instance}, on {report.qubits} qubits"),
        ("Without noise", noiseless),
        ("Two-qubit gates", f"{routed} CZ on the grid, {unrouted} before routing"),
        ("One-qubit gates", up(report.one_qubit_gates)),
        ("Depth", f"{up(report.depth)} moments"),
        (
            "Fidelity",
            f"{down(report.fidelity, 2)}, by the calibration of {report.calibration_date}",
        ),
    ]
    yield Facts(f"Compiled for {report.processor}", rows)
    yield Notes("Assumptions for Willow", report.assumptions)
