"""A saved result beside the same work done again."""

from dataclasses import dataclass
from typing import Any

from duhamel.printable import Printable
from duhamel.record import fields_of, record


@dataclass(frozen=True)
class Change:
    """One entry of the JSON that differs. `key` is its dotted path."""

    key: str
    saved: Any
    now: Any


@dataclass(frozen=True, eq=False, repr=False)
class Rerun(Printable):
    """What `duhamel.rerun` returns.

    Attributes:
        changed_files: The input files whose contents are not those of the saved run.
        changes: The entries of the saved result that now have another value.
        result: The new result.
    """

    kind = "rerun"

    saved_version: str
    changed_files: tuple[str, ...]
    changes: tuple[Change, ...]
    assumptions: tuple[str, ...]
    inputs: dict[str, Any]
    result: Any

    def to_dict(self) -> dict[str, Any]:
        return record("rerun", **fields_of(self, "result"), result=self.result.to_dict())
