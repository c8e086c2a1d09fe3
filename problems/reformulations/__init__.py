"""Other forms of a system that have the same answer, and may cost less."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from duhamel.model.errors import DuhamelError
from duhamel.model.planning.settings import Settings
from duhamel.problems.problem import Problem
from duhamel.problems.reformulations import definite, scale
from duhamel.problems.reformulations.form import Form

__all__ = ["REFORMULATIONS", "Form", "forms", "promising_forms"]


class Reformulator(NamedTuple):
    """A row of the table.

    Attributes:
        apply: The forms that it makes of one form. It raises an error that says why if none.
        promising: Whether it is quick to apply, and may well halve the cost.
    """

    apply: Callable[[Form], list[Form]]
    promising: Callable[[Form], bool]


#: In the order in which they combine.
REFORMULATIONS = {
    "scale": Reformulator(scale.scaled_forms, scale.promising),
    "definite": Reformulator(definite.definite_forms, definite.promising),
}


def forms(problem: Problem, settings: Settings) -> list[Form]:
    """Each form that `settings.reformulate` asks to have costed. For "best", `none` is first."""
    given, name = Form(problem, settings), settings.reformulate
    # A matrix that is singular as given exists only in its scaled forms.
    found = scale.scaled_forms(given) if scale.is_scaled(problem) else [given]
    if name == "best":
        return _combinations(found, lambda row, form: True)
    if name == "none" or (name == "scale" and scale.is_scaled(problem)):
        return found
    return REFORMULATIONS[name].apply(found[-1])


def promising_forms(problem: Problem, settings: Settings) -> list[Form]:
    """Those forms of "best" that are quick to find and may halve the cost, without `none`."""
    given = Form(problem, replace(settings, reformulate="best"))
    return _combinations([given], lambda row, form: row.promising(form))[1:]


def _combinations(found: list[Form], wanted: Callable[[Reformulator, Form], bool]) -> list[Form]:
    for name, row in REFORMULATIONS.items():
        for form in list(found):
            done = form.problem.reformulation
            if (done is None or name not in done.name.split("+")) and wanted(row, form):
                with contextlib.suppress(DuhamelError):
                    found += row.apply(form)
    return found
