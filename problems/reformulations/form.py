"""What every reformulation takes and gives."""

from typing import NamedTuple

from duhamel.model.errors import InapplicableError
from duhamel.model.planning.settings import Settings
from duhamel.problems.kind import Kind


class Form(NamedTuple):
    """A system to encode, with the settings that give the user's answer from it."""

    kind: Kind
    settings: Settings


def check_invertible(kind: Kind, name: str, why: str) -> None:
    """Refuse the reformulation of this name for a least-squares system that may be singular."""
    if kind.invertible:
        return
    remedy = "Leave --reformulate out"
    if kind.shape[0] == kind.shape[1]:
        remedy += ", or leave --least-squares out if A is invertible"
    raise InapplicableError(
        f"--reformulate {name} needs a square matrix that is known to be invertible, since {why}. "
        f"{remedy}."
    )
