"""The report of a simulated read-out: the measured value beside the exact one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from duhamel.reports import answers
from duhamel.reports.document import Block, Detail, Document, Facts, Notes, Table
from duhamel.reports.kinds import estimate
from duhamel.reports.numbers import exact, in_full, near, up, up_within
from duhamel.reports.problem import describe_problem
from duhamel.reports.provenance import provenance
from duhamel.results.estimate import Estimate
from duhamel.results.simulation import Simulation
from duhamel.sim.answers import Measured

_ROWS_ON_SCREEN, _ROWS_ON_PAGE = 8, 32


def document(result: Simulation, detail: Detail) -> Document:
    measured, predicted, wide = result.readout, result.estimate, detail > Detail.SCREEN
    assert measured is not None and predicted is not None
    facts = [*answers.facts(predicted), *describe_problem(predicted)]
    blocks: list[Block] = [
        _measured_and_predicted(result, measured, predicted, wide),
        *_table_of_entries(result, measured, wide),
        Facts("", [*facts, estimate.describe_solver(predicted)]),
    ]
    if wide:
        blocks += [*answers.budget(predicted), estimate.parameters("Plan", result.parameters)]
    blocks += [Notes("Assumptions", result.assumptions), provenance(result, detail)]
    return Document(f"Simulation: {result.name}", _headline(result, measured, predicted), blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row, or one for each entry of x, with the figures of the whole run repeated."""
    apart = ("estimate", "measurements", "readout")
    run = {key: value for key, value in data.items() if key not in apart and value is not None}
    readout, predicted = data["readout"], {"queries": data["estimate"]["queries"]}
    pairs = [(readout["value"], readout["exact"])]
    is_list = readout["kind"] == "samples" or np.ndim(readout["exact"]) == 2
    if readout["kind"] == "samples":
        counts = np.bincount(readout["value"], minlength=len(readout["exact"])).tolist()
        pairs = list(zip(counts, readout["exact"], strict=True))
    elif is_list:
        pairs = list(zip(*pairs[0], strict=True))
    return [
        {
            **({"index": index} if is_list else {}),
            "readout": readout | {"value": _split_complex(value), "exact": _split_complex(true)},
            **run,
            "estimate": predicted,
        }
        for index, (value, true) in enumerate(pairs)
    ]


def entries(vector: np.ndarray) -> list[str]:
    """An imaginary part is shown unless it is far below the digits of the real ones."""
    if abs(vector.imag).max() <= 1e-9 * abs(vector).max():
        return [near(z.real, 6) for z in vector]
    return [
        f"{near(z.real, 6)} {'-' if z.imag < 0 else '+'} {near(abs(z.imag), 6)}i" for z in vector
    ]


def _split_complex(value: Any) -> Any:
    return dict(zip(("re", "im"), value, strict=True)) if isinstance(value, list) else value


def _headline(result: Simulation, measured: Measured, predicted: Estimate) -> str:
    start = f"On the {result.engine} engine, the {predicted.solver} solver"
    readout = predicted.readout
    what = answers.name(result.inputs["readout"], readout.answers)
    if measured.kind == "samples":
        wanted = result.inputs["readout"].partition(":")[2]
        what = f"draws {len(measured.value):,} of {wanted} samples"
    elif np.ndim(measured.exact):
        what = f"measures {what}"
    else:
        value, true = entries(np.array([measured.value, measured.exact]))
        what = f"measures {what} as {value}. The exact value is {true}"
    verdict = "within" if measured.error <= measured.tolerance else "OVER"
    tolerance = f"the tolerance of {answers.fraction(measured.tolerance)} {answers.scale(readout)}"
    error = up_within(measured.error, measured.tolerance)
    if measured.difference is not None and measured.allowed_error and measured.kind != "samples":
        error = up_within(measured.difference, measured.allowed_error)
        tolerance = f"the allowed {up(measured.allowed_error)}, which is {tolerance}"
    subject = "The error" if readout.answers == 1 else "The worst error"
    judged = f"{start} {what}. {subject} is {error}, {verdict} {tolerance}."
    return f"{judged} {answers.lost_in_the_error(readout)}".rstrip()


def _measured_and_predicted(
    result: Simulation, measured: Measured, predicted: Estimate, wide: bool
) -> Table:
    planned, mean = ", planned" if result.engine == "modes" else "", predicted.queries.expected
    error = up_within(measured.error, measured.tolerance)
    counted = result.counted or result.queries
    rows = [
        ("error over its scale", error, "", f"at most {exact(measured.tolerance)}"),
        ("circuits run", in_full(measured.runs), "", near(round(predicted.readout.runs, 2))),
        (f"queries to A{planned}", *map(in_full, (result.queries.A, counted.A, round(mean.A)))),
        (f"queries to b{planned}", *map(in_full, (result.queries.b, counted.b, round(mean.b)))),
        ("qubits", in_full(result.qubits), "", f"{in_full(predicted.logical.qubits)} logical"),
    ]
    note = (
        "How much runs depends on the outcomes. The counts are for the circuits that ran, and "
        "the prediction is the estimate's bound on their mean cost."
    )
    varies = tuple(counted) != (round(mean.A), round(mean.b))
    title = "Measured and predicted" if wide else ""
    return Table(title, ("", "measured", "counted", "predicted"), rows, note if varies else "")


def _table_of_entries(result: Simulation, measured: Measured, wide: bool) -> Iterator[Table]:
    true, names = np.asarray(measured.exact), None
    if true.ndim == 0:
        return
    if measured.kind == "entry":
        names = result.inputs["readout"].partition(":")[2].split(",")
    if measured.kind != "samples":
        columns = {"measured": entries(measured.value), "exact": entries(true)}
    else:
        counts = np.bincount(measured.value, minlength=len(true)).tolist()
        columns = {
            "samples": list(map(in_full, counts)),
            "exact probability": list(map(near, true)),
        }
    yield largest_entries(true, columns, wide, names)


def largest_entries(
    vector: np.ndarray, columns: dict[str, list[str]], wide: bool, names: list[str] | None = None
) -> Table:
    """The rows of these columns in which the vector is largest, as many as there is room for.

    A row is named by its place, unless there are `names`.
    """
    size, most = len(vector), _ROWS_ON_PAGE if wide else _ROWS_ON_SCREEN
    shown = sorted(np.argsort(-abs(vector), kind="stable")[:most].tolist())
    rows = [
        (names[i] if names else str(i), *(column[i] for column in columns.values())) for i in shown
    ]
    note = f"The {most} largest of {size:,} entries. JSON and CSV have them all."
    title, header = "Solution" if wide else "", ("index", *columns)
    return Table(title, header, rows, note if size > most else "", words=())
