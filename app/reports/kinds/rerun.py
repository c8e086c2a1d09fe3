"""The report of a saved result done again."""

import re
from typing import Any

from duhamel.reports.document import Block, Detail, Document, Facts, Notes, Table, document_of
from duhamel.reports.numbers import near
from duhamel.reports.provenance import provenance
from duhamel.results.rerun import Change, Rerun

_ROWS_ON_SCREEN = 12
_LONGEST_CELL = 28
#: The figures that people quote come first.
_QUOTED = re.compile(
    r"(^|\.)(solver|cheapest|kappa|expected\.A|physical\.(qubits|expected_seconds))$"
)


def document(result: Rerun, detail: Detail) -> Document:
    changes = sorted(result.changes, key=lambda change: not _QUOTED.search(change.key))
    shown = changes[:_ROWS_ON_SCREEN] if detail == Detail.SCREEN else changes
    note = f"The first {len(shown)} of {len(changes):,}. JSON and CSV have them all."
    header = ("entry", "saved", "now", "change")
    table = Table("", header, list(map(_row, shown)), note * (len(shown) < len(changes)))
    blocks: list[Block] = [table] * bool(changes)
    blocks.append(Facts("", [("Now", document_of(result.result, Detail.SCREEN).headline)]))
    blocks += [Notes("Assumptions", result.assumptions), provenance(result, detail)]
    return Document(f"Rerun of {result.inputs['file']}", _headline(result), blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row for each change, or one empty row."""
    run = {key: data[key] for key in ("saved_version", "version", "changed_files", "inputs")}
    return [
        {**change, **run} for change in data["changes"] or [dict.fromkeys(("key", "saved", "now"))]
    ]


def _headline(result: Rerun) -> str:
    count = len(result.changes)
    found = {0: "Nothing differs", 1: "One entry differs"}.get(count, f"{count:,} entries differ")
    lines = [f"The input {name} has CHANGED since the run." for name in result.changed_files]
    return " ".join([*lines, f"{found} from what Duhamel {result.saved_version} saved."])


def _row(change: Change) -> tuple[str, ...]:
    saved, now = change.saved, change.now
    numbers = all(type(value) in (int, float) for value in (saved, now)) and saved
    return change.key, _cell(saved), _cell(now), f"{now / saved - 1:+.2%}" if numbers else ""


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return near(value, 6)
    text = "none" if value is None else str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 3]}..."
