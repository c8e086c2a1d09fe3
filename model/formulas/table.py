"""Which formulas describe a solver."""

from duhamel.model.errors import InapplicableError
from duhamel.model.formulas.closed_form import CLOSED_FORMS, Form
from duhamel.model.formulas.definite import DEFINITE_FORMS
from duhamel.model.formulas.time import DEFINITE_FORMS_IN_TIME, FORMS_IN_TIME
from duhamel.model.planners import SOLVERS

#: By whether the system is definite, and whether it evolves in time.
_TABLES: dict[tuple[bool, bool], dict[str, Form]] = {
    (False, False): CLOSED_FORMS,
    (True, False): DEFINITE_FORMS,
    (False, True): FORMS_IN_TIME,
    (True, True): DEFINITE_FORMS_IN_TIME,
}


def has_formulas(solver: str, definite: bool = False, in_time: bool = False) -> bool:
    method = SOLVERS.get(solver)
    return method is not None and method.formulas in _TABLES[definite, in_time]


def form_of(solver: str, definite: bool = False, in_time: bool = False) -> Form:
    """The function that writes down this solver's plan."""
    if not has_formulas(solver, definite, in_time):
        others = " or ".join(name for name in SOLVERS if has_formulas(name, definite, in_time))
        case = " for definite systems" if definite else ""
        case += " with --time" if in_time else ""
        raise InapplicableError(f"The {solver} solver has no formulas{case}. Use {others}.")
    return _TABLES[definite, in_time][str(SOLVERS[solver].formulas)]
