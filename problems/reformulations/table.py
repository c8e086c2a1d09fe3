"""The table of reformulations, and the forms of a system that they give."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from duhamel.model.errors import DuhamelError
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts import decay_search
from duhamel.problems.answers import least_eps
from duhamel.problems.kind import Kind
from duhamel.problems.reformulations import scale
from duhamel.problems.reformulations.form import Form, check_invertible


class Reformulator(NamedTuple):
    """A row of the table.

    Attributes:
        apply: Returns the forms that it makes of one form, or raises an error that says why not.
        worth_trying: Whether to apply it unasked. With True as its second argument, only if it is
            quick and may well halve the cost.
    """

    apply: Callable[[Form], list[Form]]
    worth_trying: Callable[[Form, bool], bool]


@functools.lru_cache(maxsize=8)  # The points of a sweep share one proof.
def _definite(kind: Kind) -> Kind:
    check_invertible(kind, "definite", "no other is definite")
    return kind.as_definite()


#: In the order in which they combine.
REFORMULATIONS = {
    "scale": Reformulator(scale.scaled_forms, scale.worth_trying),
    "definite": Reformulator(
        lambda form: [Form(_definite(form.kind), form.settings)],
        lambda form, quickly: form.kind.may_be_definite(quickly=quickly),
    ),
}


def _balanced(form: Form) -> list[Form]:
    """xi is a norm over those of u(0) and b, and they have been scaled."""
    given, settings = form
    kind = given.balanced
    if isinstance(settings.xi, float):
        settings = replace(settings, xi=settings.xi * given.rhs_norm / kind.rhs_norm)
    return [Form(kind, settings)]


#: The same for an evolution in time. A Hermitian matrix is balanced as it is.
IN_TIME = REFORMULATIONS | {
    "scale": Reformulator(_balanced, lambda form, _: not form.kind.bounds.hermitian)
}


def forms(kind: Kind, settings: Settings) -> list[Form]:
    """Each form that `settings.reformulate` asks to have costed. For "best", `none` is first."""
    given, name = _as_given(kind, settings), settings.reformulate
    # A matrix that is singular as given was scaled when it was read, and has only scaled forms.
    found = [given] if kind.reformulation is None else scale.scaled_forms(given)
    if name == "best":
        return _combinations(found, quickly=False)
    if name == "none" or _has(kind, name):
        return found
    return _table(kind)[name].apply(found[-1])


def quick_forms(kind: Kind, settings: Settings) -> list[Form]:
    """The other forms that are quick to find, and may halve the cost."""
    return _combinations([_as_given(kind, settings)], quickly=True)[1:]


def _as_given(kind: Kind, settings: Settings) -> Form:
    """The system itself, with the settings fitted to it."""
    bounds = kind.bounds
    settings = replace(settings, readout=settings.question.for_system(bounds))
    if settings.xi is None and bounds.search_for_xi:
        settings = replace(settings, xi="unknown", xi_factor=None)
    kind = kind.accurate_to(least_eps(kind, settings))
    if settings.xi == "unknown" and kind.searched is not None:
        return Form(kind.searched, replace(settings, xi=None, xi_factor=decay_search.FACTOR))
    return Form(kind, settings)


def _table(kind: Kind) -> dict[str, Reformulator]:
    return REFORMULATIONS if kind.bounds.evolution is None else IN_TIME


def _combinations(found: list[Form], *, quickly: bool) -> list[Form]:
    for name, row in _table(found[0].kind).items():
        for form in list(found):
            if not _has(form.kind, name) and row.worth_trying(form, quickly):
                with contextlib.suppress(DuhamelError):
                    found += row.apply(form)
    return found


def _has(kind: Kind, name: str) -> bool:
    return kind.reformulation is not None and name in kind.reformulation.name.split("+")
