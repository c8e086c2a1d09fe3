"""A solver's costs as formulas."""

from dataclasses import dataclass
from typing import Any, Self

import sympy as sp
from sympy.printing.latex import LatexPrinter

from duhamel.bloqs.algorithms.solver import Solver
from duhamel.estimators.symbolic.answer_orders import ANSWER_INPUTS, AnswerOrder
from duhamel.estimators.symbolic.complexity import derive_costs
from duhamel.estimators.symbolic.variants import Cost, Variant
from duhamel.model.formulas.closed_form import MAX_EPS, MIN_KAPPA, Step
from duhamel.model.formulas.inputs import inputs_of
from duhamel.printable import Printable
from duhamel.record import record

#: The assumptions that go with the short report. Those after them concern the full one.
SHORT_ASSUMPTIONS = 3
_OF_A_STATE = (
    "The bound assumes that xi is known exactly, that the oracle is exact, and that the plan "
    "minimises queries to A, as an estimate's does unless b is priced.",
    "A sign ~ marks a leading term, for large kappa and small eps. It is no bound.",
)
_OF_AN_ANSWER = (
    "The confidence is fixed, xi is known within a fixed factor, and any observable is encoded "
    "with its own norm. The orders are those of the last measurement. Narrowing the factor before "
    "it does not raise the order of the queries to A.",
    "The constants come from the planner's search. The estimate command gives them.",
)
_OF_THE_STEPS = (
    f"The steps are one valid plan for kappa from {MIN_KAPPA:g}, eps up to {MAX_EPS} and n of 2 or "
    "more, so the closed forms are costs that can be met. An estimate searches among plans, and "
    "needs fewer queries to A.",
    "With c above 1 an estimate may also guess xi or search for it, and can then be far cheaper "
    "than the closed forms.",
    "Leading terms are for c = 1, as log kappa, log(1/eps), n and the oracles' costs grow "
    "together. They ignore terms in log log.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Complexity(Printable):
    """What `duhamel.complexity` returns. `costs`, `steps` and `bloq` are the last variant's.

    Attributes:
        readout: The orders of each way to the read-out, if one was asked for.
    """

    kind = "complexity"

    solver: str
    variants: tuple[Variant, ...]
    assumptions: tuple[str, ...]
    inputs: dict[str, Any]
    readout: tuple[AnswerOrder, ...] = ()

    @classmethod
    def derived(cls, inputs: dict[str, Any], *, gates: bool = True) -> Self:
        """`inputs` are the arguments of `duhamel.complexity`. `gates` is as for `derive_costs`."""
        asked = {name: value for name, value in inputs.items() if name != "full"}
        variants, orders = derive_costs(**asked, gates=gates)
        definite = inputs["reformulate"] == "definite"
        assumptions = _assumptions(inputs["hermitian"], definite, bool(orders))
        if inputs.get("time"):
            assumptions = _assumptions_in_time(inputs["hermitian"], definite)
        return cls(inputs["solver"], variants, assumptions, inputs, orders)

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        return {name: symbol for name, (symbol, _) in self._meanings.items()}

    @property
    def costs(self) -> dict[str, Cost]:
        return self.variants[-1].costs

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.variants[-1].steps

    @property
    def bloq(self) -> Solver:
        return self.variants[-1].bloq

    def to_dict(self) -> dict[str, Any]:
        return record(
            "complexity",
            solver=self.solver,
            symbols=[{"symbol": _printed(s), "meaning": m} for s, m in self._meanings.values()],
            variants=[_variant_dict(variant) for variant in self.variants],
            readout=[_row_dict(order) for order in self.readout],
            assumptions=self.assumptions,
            inputs=self.inputs,
        )

    @property
    def _meanings(self) -> dict[str, tuple[sp.Symbol, str]]:
        inputs = inputs_of(self.steps)
        return inputs | ANSWER_INPUTS if self.readout else inputs


def _assumptions(hermitian: bool, definite: bool, answer: bool) -> tuple[str, ...]:
    system = "Hermitian, with a self-inverse oracle" if hermitian else "not Hermitian"
    if definite:
        system = "positive definite, and a self-inverse oracle encodes I - 2A/alpha"
    state = "are expected for one copy of the state, and leave out finding xi."
    first = [f"A is {system}. Costs {state}"]
    if answer:
        first = [f"A is {system}.", *_OF_AN_ANSWER, f"The other costs {state}"]
    return *first, *_OF_A_STATE, *_OF_THE_STEPS


def _assumptions_in_time(hermitian: bool, definite: bool) -> tuple[str, ...]:
    system = "A is Hermitian and semidefinite, with a self-inverse oracle"
    if definite:
        system = "A is semidefinite, and a self-inverse oracle encodes I - 2A/alpha"
    elif not hermitian:
        system = "The Hermitian part of A is semidefinite. It and the rest each have an oracle"
    return (
        f"{system}. There is no source, and a query to b prepares u(0).",
        "Costs are expected, and leave out finding the decay. Those of a read-out are for a fixed "
        "confidence.",
        "A sign ~ marks a leading term, for a long time and small eps. It is no bound.",
        f"The steps are one valid plan for eps up to {MAX_EPS}. An estimate searches among plans, "
        "and needs fewer queries to A.",
    )


def _variant_dict(variant: Variant) -> dict[str, Any]:
    forms = ("symbol", "counted", "leading", "order", "theorem", "bound")
    costs = [
        {
            "name": cost.name,
            **{form: _printed(getattr(cost, form)) for form in forms},
            "closed_form": _printed(cost.closed_form) if key in ("A", "b") else None,
            "bound_range": cost.bound_range,
        }
        for key, cost in variant.costs.items()
    ]
    return {
        "name": variant.name,
        "preconditioned": variant.preconditioned,
        "steps": [_row_dict(step) for step in variant.steps],
        "costs": costs,
        "parts": [_row_dict(part) for part in variant.parts],
        "outline": [_row_dict(parameter) for parameter in variant.outline],
    }


def _row_dict(row: Any) -> dict[str, Any]:
    return {name: _printed(value) for name, value in row._asdict().items()}


def _printed(value: Any) -> Any:
    """A formula in two notations, and anything else as it is."""
    if not isinstance(value, sp.Basic):
        return value
    return {"text": sp.sstr(value), "latex": _Latex().doprint(value)}


class _Latex(LatexPrinter):
    def _print_Mul(self, product: Any) -> str:
        """Sympy tries kappa = 0 in a factor's exponent, which fails if that has Max(1 / kappa)."""
        held = [x for x in product.args if isinstance(x, sp.exp) and x.has(sp.Max)]
        factors = (sp.UnevaluatedExpr(x) if x in held else x for x in product.args)
        return super()._print_Mul(sp.Mul(*factors, evaluate=False) if held else product)
