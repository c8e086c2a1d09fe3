"""The plans for an evolution in time as formulas, without a source or a shift.

As in `closed_form`, each is one explicit choice of parameters. Its simulation is damped, so that
its lambda is the bound that is given here.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Rational, ceiling, log, pi, sqrt

from duhamel.model.attempts.transport import EdgeDecay, RootTransport, Transport
from duhamel.model.evolution.horizon import HermitianParts, Horizon, Span
from duhamel.model.evolution.kernels import Kernel, PaperKernel, TunedKernel
from duhamel.model.evolution.semidefinite import GaussianKernel
from duhamel.model.formulas.closed_form import (
    BUDGET,
    EPS,
    FACTOR,
    SCALE,
    SLACK,
    Derivation,
    Form,
    SymbolicPlan,
    amplify,
    order_formula,
    qubits,
)

TIME, DECAY, ALPHA_L, ALPHA_H = sp.symbols("T G alpha_L alpha_H", positive=True)
#: The kernel's share of the error, and the parts of which the simulation has one.
_KERNEL_SHARE, _SIMULATION_PARTS = Rational(9, 10), 30
#: Bounds on lambda.
TUNED_NORM, PAPER_NORM, GAUSSIAN_NORM = Rational(13, 5), Rational(11, 5), Rational(101, 100)
#: The tuned kernel's distance from the real axis.
_OFFSET = Rational(1, 20)


@dataclass(frozen=True)
class _FormulaKernel(TunedKernel):
    """A tuned kernel with symbols in it, whose simulation is damped to a known lambda."""

    def norm(self) -> Any:
        return TUNED_NORM


def tuned_kernel_formula(error: Any, reach: Any) -> TunedKernel:
    """One within this error, for an L whose norm is at most `reach`."""
    return _tuned_kernel(log(1 / sp.sympify(error)), reach, lambda _, formula, __: formula)


def _tuned_kernel(digits: Any, reach: Any, named: Callable[[str, Any, str], Any]) -> TunedKernel:
    width = named("B", Rational(7, 10) * digits, "width of the kernel")
    radius = named("R", TunedKernel.radius_for(width, digits, _OFFSET), "highest frequency of q")
    span = named("Q", (digits + 24) / _OFFSET, "half the length of a table in q")
    bits = named("n_t", ceiling(log(2 * span * radius / pi, 2)), "qubits of a table")
    n_q = named("n_q", ceiling(log((reach + 4 * span) * radius / pi, 2)), "qubits of q")
    return _FormulaKernel(radius, bits, n_q, width, digits, _OFFSET)


def _digits(d: Derivation) -> sp.Symbol:
    return d.let("L", log(FACTOR * DECAY / (_KERNEL_SHARE * BUDGET)), "precision of the kernel")


def _horizon(d: Derivation) -> Horizon:
    parts = HermitianParts(ALPHA_L, 0, 1) if d.hermitian else HermitianParts(ALPHA_L, ALPHA_H, 2)
    return Horizon(Span(TIME), parts)


def _simulated(d: Derivation, make: type[Transport], kernel: Kernel, norm: Any) -> SymbolicPlan:
    attempt = make(_horizon(d), kernel, 0, 0, d.doubled, SCALE)
    tau = d.let("tau", attempt.tau, "length of the simulation")
    least = d.let(
        "a", SCALE * (1 - EPS) / (norm * FACTOR * DECAY), "least amplitude of one attempt"
    )
    digits = d.let("D", log(_SIMULATION_PARTS / (EPS * least)), "precision of the simulation")
    order = d.let("K", order_formula(tau, digits), "Jacobi-Anger degree", integer=True)
    return amplify(d, replace(attempt, order=order), least, SLACK)


def _tuned(d: Derivation) -> SymbolicPlan:
    def named(name: str, formula: Any, meaning: str) -> sp.Symbol:
        return d.let(name, formula, meaning, integer=name.startswith("n_"))

    return _simulated(d, Transport, _tuned_kernel(_digits(d), ALPHA_L * TIME, named), TUNED_NORM)


def _paper(d: Derivation) -> SymbolicPlan:
    length = _digits(d)
    radius = d.let("R", 4 * length + 1, "highest frequency of q")
    span = 2 * length + 8 + PaperKernel.BEFORE
    bits = d.count("n_t", log(span * radius / pi, 2), "qubits of a table")
    n_q = qubits(d, "q", (ALPHA_L * TIME + 2 * span) * radius / pi)
    return _simulated(d, Transport, PaperKernel(radius, bits, n_q, length), PAPER_NORM)


def _root(d: Derivation) -> SymbolicPlan:
    digits, extent = _digits(d), ALPHA_L * TIME
    radius = d.let("mu_max", 2 * sqrt(extent * (digits + 2)), "highest frequency of p")
    modes = (radius + 2 * digits + 8) / pi
    n_p = qubits(d, "p", 2 * modes)
    kernel = GaussianKernel(radius, n_p, n_p, extent, 0, 0)
    return _simulated(d, RootTransport, kernel, GAUSSIAN_NORM)


def _qsvt(d: Derivation) -> SymbolicPlan:
    digits = d.let("L", log(8 * FACTOR * DECAY / BUDGET), "precision of the polynomial")
    half = (sqrt(ALPHA_L * TIME * digits) + digits) / 2
    half = d.count("l", half, "half the degree")
    peak = d.let("M", 1 + 1 / (1 + ALPHA_L * TIME), "maximum of the polynomial's even part")
    least = SCALE * (1 - EPS) / (peak * FACTOR * DECAY)
    least = d.let("a", least, "least amplitude of one attempt")
    return amplify(d, EdgeDecay(_horizon(d), 0, 2 * half + 1, SCALE), least, SLACK)


#: By the name of the solver.
FORMS_IN_TIME: dict[str, Form] = {"paper": _paper, "tuned": _tuned}
DEFINITE_FORMS_IN_TIME: dict[str, Form] = {"tuned": _root, "qsvt": _qsvt}


def lemma(hermitian: bool) -> dict[str, Any]:
    """The query complexities in Lemma 4.1 of the paper."""
    steps = (ALPHA_L * TIME + 1) * log(DECAY / EPS) + (0 if hermitian else ALPHA_H * TIME)
    return {"A": DECAY * steps, "b": DECAY}
