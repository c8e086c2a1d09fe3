"""The report of a sweep."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

from duhamel.estimates.axes import AXES, spaced
from duhamel.model.errors import DuhamelError
from duhamel.reports import answers, measures
from duhamel.reports.document import Block, Detail, Document, Notes, Plot, Table
from duhamel.reports.kinds import estimate
from duhamel.reports.numbers import in_full, near, up
from duhamel.reports.problem import form_name
from duhamel.reports.provenance import provenance, shown
from duhamel.results.tables import Sweep


def document(result: Sweep, detail: Detail) -> Document:
    asked = (point.get("solver") or result.inputs["solver"] for point in result.points)
    chosen: dict[str, list[str]] = {}
    if "best" in asked:
        chosen["chosen" if "solver" in result.over else "solver"] = [r.solver for r in result.rows]
    if result.inputs.get("reformulate") == "best":
        chosen["form"] = [form_name(row) for row in result.rows]
    columns = zip(result.points, measures.cells(result.rows), *chosen.values(), strict=True)
    rows = [(*map(label, point.values()), *names, *cells) for point, cells, *names in columns]
    words = [index for index, name in enumerate(result.over) if AXES[name].named]
    header = (*result.over, *chosen, *measures.HEADER)
    wide = detail > Detail.SCREEN
    note = f"{measures.NOTE} {estimate.without_oracles(result.rows[0]) * wide}".strip()
    blocks: list[Block] = [
        Plot("The costs over the sweep", result.plot),
        Table(
            "Costs" * wide,
            header,
            rows,
            note,
            words=(*words, *range(len(result.over), len(result.over) + len(chosen))),
        ),
        *_infeasible(result),
        Notes("Assumptions", result.assumptions),
        provenance(result, detail, _with_ranges(result.inputs)),
    ]
    return Document(f"Sweep over {' and '.join(result.over)}", _headline(result), blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row for each point, which comes first."""
    return [{"point": row["point"], **estimate.records(row)[0]} for row in data["rows"]]


def label(value: float | str) -> str:
    """One value of an axis."""
    if isinstance(value, str):
        return value
    return in_full(value) if isinstance(value, int) else near(value, 6)


def subject(result: Sweep) -> str:
    """What each row costs. With a tolerance that varies, only its kind can be said."""
    subjects = {answers.subject(row) for row in result.rows}
    if len(subjects) == 1:
        return subjects.pop()
    readout = result.rows[0].readout
    name = answers.name(result.inputs["readout"], readout.answers)
    share = "" if readout.kind == "samples" else ", as a share"
    return f"{name}, to each tolerance{share} {answers.scale(readout)},"


def _headline(result: Sweep) -> str:
    queries = [row.queries.expected.A for row in result.rows]
    least, most = up(min(queries)), up(max(queries))
    span = least if least == most else f"from {least} to {most}"
    points = f"{len(queries):,} point{'s' * (len(queries) > 1)}"
    answer = f"Over {points}, {subject(result)} takes {span} queries to A."
    if missed := sum(row.error.bound > row.error.target for row in result.rows):
        answer += f" At {missed:,} of them the error bound exceeds eps."
    if lost := sum(bool(answers.lost_in_the_error(row.readout)) for row in result.rows):
        answer += (
            f" At {lost:,} of them the answer is under the allowed error, so answering 0 would "
            "pass; --relative asks for a share of the answer itself."
        )
    answer += _who_wins(result)
    return f"{answer} {estimate.without_oracles(result.rows[0])}".rstrip()


def physical_axis(result: Sweep) -> str | None:
    """The first axis of a grid, an equation or the time, if both runtimes are known along it.

    Such an axis changes the classical cost too.
    """
    if result.rows[0].left_out or any(row.classical.seconds is None for row in result.rows):
        return None
    physical = (n for n in result.over if AXES[n].part in ("grid", "equation") or n == "time")
    return next(physical, None)


def _who_wins(result: Sweep) -> str:
    """A sentence on where the quantum runtime is under the classical one, after a space."""
    if (name := physical_axis(result)) is None:
        return ""
    wins: dict[float, list[bool]] = {}
    for point, row in zip(result.points, result.rows, strict=True):
        faster = (row.expected_seconds or math.inf) < (row.classical.seconds or 0)
        wins.setdefault(point[name], []).append(faster)
    values = sorted(wins)
    won = [value for value in values if any(wins[value])]
    if not won:
        return " The classical method is faster at every point."
    where = f"at {name} = {', '.join(map(label, won))}"
    if won == values[-len(won) :]:
        where = f"from {name} = {label(won[0])} up"
    some = "" if all(all(wins[value]) for value in won) else ", for some of the other settings"
    state = result.rows[0].readout.kind == "state"
    unlike = ", though it gives only a state where that gives all of x" if state else ""
    return f" The quantum solver is faster than the classical method {where}{some}{unlike}."


def _infeasible(result: Sweep) -> list[Block]:
    pairs = zip(result.points, result.rows, strict=True)
    failed = [(point, row) for point, row in pairs if not row.physical.feasible]
    if not failed:
        return []
    point, row = failed[0]
    where = ", ".join(f"{name} = {label(value)}" for name, value in point.items())
    title = f"Infeasible on this hardware: {len(failed):,} of {len(result.rows):,}"
    return [Notes(title, [f"The first is at {where}. {row.physical.reason}"])]


def _with_ranges(inputs: dict[str, Any]) -> dict[str, Any]:
    machines = {f"hardware {each['name']}": each for each in inputs.get("machines", ())}
    ranges = {name: _range(name, values) for name, values in inputs["over"].items()}
    return {**inputs, "machines": None, **machines, "over": ranges}


def _range(name: str, values: Sequence[float]) -> str:
    """As --over takes it, if that gives these very values."""
    first, last, count = values[0], values[-1], len(values)
    with contextlib.suppress(DuhamelError):  # No range gives names, or passes through zero.
        if first != last and spaced(name, first, last, count) == tuple(values):
            return f"{shown(first)}:{shown(last)}:{count}"
    return shown(list(values))
