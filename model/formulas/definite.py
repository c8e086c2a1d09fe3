"""The plans of the two definite solvers as formulas, for the block I - 2A / alpha.

As in `closed_form`, each is one explicit choice of parameters, on the same range. Neither has a
preconditioner, so the derivation must be one without.
"""

from functools import partial

import sympy as sp
from sympy import Rational, log, pi, sqrt

from duhamel.model.attempts.evolution import RootEvolution
from duhamel.model.attempts.inversion import EdgeInversion
from duhamel.model.formulas.closed_form import (
    ALPHA,
    BUDGET,
    EPS,
    FACTOR,
    KAPPA,
    SCALE,
    SLACK,
    WINDOW_SHARE,
    XI,
    Derivation,
    Form,
    SymbolicPlan,
    amplify,
    qubits,
    tuned_evolution,
)
from duhamel.model.maths.edge_polynomial import EdgePolynomial
from duhamel.model.maths.root_profile import RootProfile

_LEAST_XI = ALPHA * XI / FACTOR
#: The weight of the longer residual is this times l / j: the planner's usual flatness.
_FLATNESS = Rational(6, 5)
#: The polynomial's peak is about this times kappa sigma. The other terms cover a small kappa.
_PEAK = Rational(7, 50)
#: The shift for a large kappa. A smaller kappa has a shorter simulation, and gets a larger shift.
_LEAST_SHIFT = Rational(1, 24)


def _qsvt(d: Derivation) -> SymbolicPlan:
    digits = d.let("L", log(2 / BUDGET), "precision of the polynomial")
    # Mixing multiplies the shorter residual's ripple by less than 2 L + 4.
    steepness = d.let("sigma", digits + log(2 * digits + 4), "steepness of the shorter residual")
    short = d.count("l", steepness * sqrt(KAPPA) / 4, "half the shorter residual's degree")
    apart = d.count("j", sqrt(KAPPA) / 4, "half what the longer one adds to it")
    polynomial = EdgePolynomial(
        2 * short, 2 * (short + apart), _FLATNESS * short / apart, 1 / KAPPA
    )
    height = (KAPPA + 3 * sqrt(KAPPA)) * (_PEAK * steepness + Rational(1, 4)) + 2
    peak = d.let("M", height, "maximum of the polynomial")
    least = d.let("a", SCALE * (1 - EPS) * _LEAST_XI / peak, "least amplitude of one attempt")
    return amplify(d, EdgeInversion(polynomial, peak, None), least, SLACK)


def _tuned(d: Derivation) -> SymbolicPlan:
    shift = d.let("c_q", _LEAST_SHIFT + 2 / (2 + sp.root(KAPPA, 4)), "shift of the source")
    steepness = d.let("sigma", log(2 / (WINDOW_SHARE * BUDGET)), "steepness of the window")
    # Each corrected frequency takes a factor of at least exp(1/3) off the error of sampling.
    terms = d.count("m_p", 3 * steepness + 7, "corrected frequencies of p")
    n_p = qubits(d, "p", 2 + 2 * terms + 4 * steepness * sqrt(KAPPA) / pi)
    spacing = 2 * steepness * sqrt(KAPPA) / (2**n_p - 2)
    spacing = d.let("h", spacing, "spacing of the frequencies of p")
    norm = d.let("W", KAPPA * steepness / 2 + terms / 4, "1-norm of the weights of p")
    make = partial(RootProfile, steepness, spacing, n_p, norm=norm)
    attempt, least = tuned_evolution(d, make, None, _LEAST_XI, BUDGET, shift, norm)
    return amplify(d, RootEvolution(**vars(attempt)), least, SLACK)


#: By the name of the solver.
DEFINITE_FORMS: dict[str, Form] = {"tuned": _tuned, "qsvt": _qsvt}
