"""The parameters of the paper's solver, chosen from what a user knows of the system."""

from collections.abc import Mapping
from typing import Any, Literal

import sympy
from attrs import field, frozen
from qualtran.bloqs.block_encoding import BlockEncoding

from duhamel.bloqs._framework.arguments import Real, has_symbols, positive, real
from duhamel.bloqs.algorithms.oracles import as_encoding
from duhamel.model.attempts.evolution import Evolution
from duhamel.model.checks import one_of
from duhamel.model.errors import DuhamelError, attempted
from duhamel.model.formulas import closed_form as forms
from duhamel.model.maths.amplification import Schedule
from duhamel.model.planning.bounds import Access, Bounds
from duhamel.model.planning.cases import cases_of
from duhamel.model.planning.request import MAX_EPS, MAX_KAPPA, MIN_EPS, PRECONDITION
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.planning import plan_answer

_SOLVER = "paper"
#: A bound may be off by this factor through rounding alone.
_ROUNDING = 1 + 1e-9


@frozen(init=False)
class PaperParameters:
    """Every parameter of the paper's solver, chosen to meet a target error.

    With numbers, the choice is made by the planner of `duhamel.estimate`. If any argument holds a
    symbol, the parameters are symbols too, and `definitions` gives a formula for each.

    Args:
        matrix: The oracle for A. Only its alpha, its epsilon and its symmetry are read.
        inverse_norm: An upper bound on the norm of the inverse of A.
        xi: An estimate of the norm of the solution, for a unit b.
        eps: The target for the error of the solution state. The formulas hold up to 0.01.
        xi_factor: The factor within which `xi` is right.
        precondition: "on", "off", or "auto" for the cheaper. With symbols, "auto" is "on".
        overrides: Values to fix by hand, such as {"N_q": 8}. The target may then be missed.

    Attributes:
        time: The evolution time T, in the units of A.
        mu_max, nu_max: The highest frequencies of p and of q.
        n_p, n_q: The qubits of p and of q.
        s: The factor of the preconditioner, or None if there is none.
        degree: Where the series of the simulation is cut.
        schedule: The amplification to use. It has `rounds` rounds.
        success_probability: A lower bound, after that amplification.
        error_bound: A bound on the error of the state. It is `eps` or less, but for `overrides`.
        definitions: With symbols, the formula of each in the arguments and in those before it.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems",
        Theorems 4.1 and 4.2. docs/derivations/error-bounds.md fixes the constants.
    """

    time: Any
    mu_max: Any
    nu_max: Any
    n_p: Any
    n_q: Any
    s: Any
    degree: Any
    schedule: Schedule
    success_probability: Any
    error_bound: Any
    definitions: dict[sympy.Symbol, Any] = field(repr=False, hash=False)
    evolution: Evolution = field(repr=False)

    def __init__(
        self,
        matrix: BlockEncoding,
        *,
        inverse_norm: Real,
        xi: Real,
        eps: Real,
        xi_factor: Real = 1,
        precondition: Literal["auto", "on", "off"] = "auto",
        overrides: Mapping[str, float] | None = None,
    ) -> None:
        oracle = as_encoding(matrix)
        one_of("precondition", precondition, PRECONDITION)
        inverse_norm, xi = positive("inverse_norm", inverse_norm), positive("xi", xi)
        eps = real("eps", eps, MIN_EPS, MAX_EPS)
        xi_factor = real("xi_factor", xi_factor, 1, MAX_KAPPA)
        known = oracle, inverse_norm, xi, eps, xi_factor, precondition, overrides
        symbolic = has_symbols(oracle.alpha, inverse_norm, xi, eps, xi_factor)
        plan, probability, error, definitions = (_derived if symbolic else _planned)(*known)
        evolution, profile = plan.attempt, plan.attempt.profile
        self.__attrs_init__(
            profile.time if oracle.alpha == 1 else profile.time / oracle.alpha,
            *(profile.mu_max, profile.nu_max, profile.n_p, profile.n_q),
            *(evolution.s, evolution.order, plan.schedule, probability, error),
            *(definitions, evolution),
        )

    @property
    def rounds(self) -> Any:
        return self.schedule.rounds


def _planned(
    oracle: Any,
    inverse_norm: float,
    xi: float,
    eps: float,
    factor: float,
    precondition: str,
    overrides: Mapping[str, float] | None,
) -> tuple[Any, Any, Any, dict]:
    """The planner's choice. It works in units where alpha is 1."""
    alpha = float(oracle.alpha)
    if alpha * inverse_norm * _ROUNDING < 1:
        raise DuhamelError(
            f"inverse_norm = {inverse_norm:g} is below 1 / alpha = {1 / alpha:g}, so it cannot "
            "bound the inverse of this matrix."
        )
    if not 1 / (alpha * factor * _ROUNDING) <= xi <= inverse_norm * factor * _ROUNDING:
        raise DuhamelError(
            f"xi = {xi:g} cannot be the norm of the solution, which lies between 1 / alpha = "
            f"{1 / alpha:g} and inverse_norm = {inverse_norm:g}."
        )
    settings = Settings(
        solver=_SOLVER,
        eps=eps,
        xi=alpha * xi,
        xi_factor=factor,
        precondition=precondition,
        overrides=overrides or {},
    )
    kappa, n = max(alpha * inverse_norm, 1), 1  # No parameter depends on the size of A.
    bounds = Bounds(dimension=2**n, n_qubits=n, hermitian=True, inverse_norm=kappa, stated=True)
    access = Access(1, oracle.self_inverse, float(oracle.epsilon) / alpha, 0)
    (case,) = cases_of(bounds, settings, access)
    answers = attempted(lambda each: plan_answer(bounds, settings, access, each), case.ranges)
    plan = min(answers, key=lambda answer: answer.expected_queries().A).strategy.plan
    return plan, plan.success_probability, plan.error_bound, {}


def _derived(
    oracle: Any,
    inverse_norm: Any,
    xi: Any,
    eps: Any,
    factor: Any,
    precondition: str,
    overrides: Mapping[str, float] | None,
) -> tuple[Any, Any, Any, dict]:
    """The explicit choice that `duhamel complexity` counts."""
    if overrides or (not has_symbols(eps) and eps > forms.MAX_EPS):
        raise DuhamelError(
            f"With symbols, eps must be at most {forms.MAX_EPS:g} and no parameter can be fixed. "
            "Give numbers for every argument."
        )
    if not has_symbols(kappa := oracle.alpha * inverse_norm) and kappa < forms.MIN_KAPPA:
        raise DuhamelError(
            f"With symbols, kappa must be at least {forms.MIN_KAPPA:g}, where the formulas start. "
            "Raise inverse_norm, or give numbers for every argument."
        )
    if oracle.epsilon != 0:
        raise DuhamelError(
            "With symbols, the encoding must be exact, since the formulas leave no room for its "
            "epsilon. Give numbers for every argument, or use MatrixOracle.black_box."
        )
    derivation = forms.Derivation(preconditioned=precondition != "off", doubled=True)
    plan = forms.CLOSED_FORMS[_SOLVER](derivation)
    inputs = {
        forms.KAPPA: kappa,
        forms.ALPHA: oracle.alpha,
        forms.XI: xi,
        forms.EPS: eps,
        forms.FACTOR: 1 if factor == 1 else factor,
    }
    given = {symbol: sympy.sympify(value) for symbol, value in inputs.items()}
    definitions = {step.symbol: step.formula.xreplace(given) for step in derivation.steps}
    taken = {str(symbol) for value in given.values() for symbol in value.free_symbols}
    if clashes := sorted(taken & {str(symbol) for symbol in definitions}):
        raise DuhamelError(f"The symbol {clashes[0]} names a parameter of the solver. Rename it.")
    return plan, plan.first_probability, eps, definitions
