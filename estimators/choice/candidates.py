"""The one list of candidates: every solver, on every form of a system, in every encoding.

The cost of a candidate is that of its dearest case of xi, with the cheapest of that case's plans.
"""

import contextlib
import functools
from collections.abc import Sequence
from dataclasses import replace

from duhamel.bloqs.encodings.sources import EncodingSource, named
from duhamel.estimators.choice.lazy import Lazy, Steps, greatest, least
from duhamel.estimators.choice.lower_bounds import least_bits, least_rank
from duhamel.estimators.choice.measure import Measure, Rank
from duhamel.estimators.choice.pricing import Priced, price
from duhamel.estimators.hardware import Hardware
from duhamel.estimators.setup import EncodedSystem, Setup, encoded_system
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.cases import Case, PlannedRange, cases_of
from duhamel.model.planning.request import KappaError
from duhamel.model.planning.settings import Settings
from duhamel.problems.kind import Kind
from duhamel.problems.reformulations.form import Form
from duhamel.problems.reformulations.scale import scaling_remedy
from duhamel.problems.reformulations.table import forms

#: A planner never needs under this share of the queries that it needs for a smaller kappa. It
#: leaves twice the 5% that tests/estimators/test_choice.py allows.
_STAND_IN_SHARE = 0.9


class Candidates:
    """The ways to one answer. Each is priced only as far as a question about them needs."""

    def __init__(
        self, kind: Kind, settings: Settings, hardware: Hardware, only: Sequence[Form] = ()
    ) -> None:
        """`only` lists the forms to use in place of those that the settings ask for."""
        self.kind, self.settings, self.hardware = kind, settings, hardware
        self.measure = Measure(settings.minimise, hardware.max_qubits, "U_A" in kind.unpriced)
        self._forms = only or forms(kind, settings)
        self._by_solver = {solver: Lazy(self._solver(solver)) for solver in SOLVERS}

    def cheapest(self, solver: str | None = None) -> Priced:
        """The best candidate with this solver, which may be "best". By default the settings'."""
        solver = solver or self.settings.solver
        try:
            return self._best() if solver == "best" else self._by_solver[solver].result()
        except KappaError as error:
            raise KappaError(f"{error}{scaling_remedy(self.kind)}") from None

    def by_solver(self) -> tuple[dict[str, Priced], dict[str, str]]:
        """The best candidate of each solver that has one, and the reason for each that has none."""
        found, omitted = {}, {}
        for solver in SOLVERS:
            try:
                found[solver] = self.cheapest(solver)
            except DuhamelError as reason:
                omitted[solver] = str(reason)
        return found, omitted

    def _best(self) -> Priced:
        if self.settings.overrides:
            raise DuhamelError("Parameters can be set for one solver only. Name the solver.")
        try:
            # Solvers that read an answer from the same circuit tie, and it is the later one's own.
            return Lazy(least([self._by_solver[name] for name in reversed(SOLVERS)])).result()
        except InapplicableError:
            # The solver that suits the most systems has the reason that the others share.
            ablest = max(SOLVERS, key=lambda s: (bool(SOLVERS[s].definite), SOLVERS[s].linear))
            return self._by_solver[ablest].result()

    def _solver(self, solver: str) -> Steps[Priced]:
        asked = self.settings.precondition
        # Among several solvers, the demand for a preconditioner is one on those that have it.
        lacking = solver != self.settings.solver and not SOLVERS[solver].preconditions
        precondition = "auto" if lacking and asked == "on" else asked
        forms = (
            Form(kind, replace(settings, solver=solver, precondition=precondition))
            for kind, settings in self._forms
        )
        return (yield from least([Lazy(self._form(form)) for form in forms]))

    def _form(self, form: Form) -> Steps[Priced]:
        sources = named(form.kind.encodings(), form.settings.encoding)
        return (yield from least([Lazy(self._encoding(form, *item)) for item in sources.items()]))

    def _encoding(self, form: Form, name: str, source: EncodingSource) -> Steps[Priced]:
        kind, settings = form
        if source.stand_in is not None and not settings.overrides:
            stand_in = _stand_in(kind, name)
            ranges = cases_of(kind.bounds, settings, stand_in.access)[0].ranges
            setups = (Setup.planned(stand_in, settings, each) for each in ranges)
            yield min(stand_in_rank(setup, self.hardware, self.measure) for setup in setups)
        system = encoded_system(kind, name)
        cases = cases_of(kind.bounds, settings, system.access)
        return (yield from greatest([Lazy(self._case(system, settings, case)) for case in cases]))

    def _case(self, system: EncodedSystem, settings: Settings, case: Case) -> Steps[Priced]:
        best = yield from least([Lazy(self._plan(system, settings, each)) for each in case.ranges])
        return best._replace(estimate=case.estimate)

    def _plan(self, system: EncodedSystem, settings: Settings, xi: PlannedRange) -> Steps[Priced]:
        """Narrowing the range saves queries but adds qubits, so the plan without it is listed."""
        setups = [Setup.planned(system, settings, xi)]
        if setups[0].answer.may_skip_narrowing:
            with contextlib.suppress(InapplicableError):
                setups.append(Setup.planned(system, settings, xi._replace(narrows=False)))
        return (yield from least([Lazy(price(s, self.hardware, self.measure)) for s in setups]))


def stand_in_rank(setup: Setup, hardware: Hardware, measure: Measure) -> Rank:
    """A lower bound for the real encoding. Its fewer queries might save one bit of an angle."""
    return least_rank(setup, hardware, measure, bits=least_bits(setup) - 1, share=_STAND_IN_SHARE)


@functools.lru_cache(maxsize=32)
def _stand_in(kind: Kind, name: str) -> EncodedSystem:
    """With no weight on b, its plans minimise the queries to A alone."""
    build = kind.encodings()[name].stand_in
    assert build is not None
    system = EncodedSystem.of(kind, build())
    return replace(system, access=replace(system.access, b_weight=0.0))
