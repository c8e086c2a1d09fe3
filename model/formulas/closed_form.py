"""Each solver's plan as formulas: one explicit choice of its parameters.

The planners find cheaper plans by searching. The constants here are round numbers with a margin,
and a test checks their plans against the exact error bounds. Queries are counted from the bloqs,
not here. docs/derivations/closed-forms.md explains the choices.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import sympy as sp
from sympy import LambertW, Rational, ceiling, floor, log, pi, sqrt

from duhamel.model.attempts.attempt import Attempt
from duhamel.model.attempts.evolution import Evolution
from duhamel.model.attempts.inversion import Inversion
from duhamel.model.attempts.reflection import Projection, Reflection
from duhamel.model.maths.amplification import BEST_ANGLE, BEST_FIXED_POINT, Schedule
from duhamel.model.maths.chebyshev import Window
from duhamel.model.maths.paper_profile import TIME_FACTOR, PaperProfile
from duhamel.model.maths.profile import Profile
from duhamel.model.maths.tuned_profile import TunedProfile

KAPPA, XI, ALPHA, EPS, FACTOR = sp.symbols("kappa xi alpha epsilon c", positive=True)
#: The formulas are valid plans from this kappa up, and from this eps down.
MIN_KAPPA, MAX_EPS = 10.0, 0.01
#: The error allowed to the ideal circuit: a little less than eps minus that of gates and angles.
BUDGET = Rational(19, 20) * EPS
#: The factor on an amplitude for the polynomial's headroom, and on a probability for gate errors.
SCALE = Rational(99, 100)
#: The largest ratio of an amplitude to its lower bound, for an exact xi and a small error.
SLACK = Rational(11, 10)
#: Beyond this ratio of the largest amplitude to the least, fixed-point amplification is cheaper.
_GROVER_RATIO = 3
#: The Jacobi-Anger order exceeds tau by this times tau^(1/3) digits^(2/3), and by lower terms.
_AIRY_WIDTH = Rational(21, 20)

# The paper's solver.
#: The kernel's error may take the first share of eps, and with the projection of p the second.
_KERNEL_SHARE, _P_SHARE = Rational(7, 10), Rational(9, 10)
#: Near mu_max = 2 r the kernel's error is under this times exp(-r) r^(-5/2).
_KERNEL_ERROR = Rational(21, 50)
#: The projection's error is under this times exp(-mu_max² / 4 r) / mu_max³.
_PROJECTION_ERROR = Rational(77, 10)
#: Each multiple of π in mu_max adds two nodes, so mu_max is rounded up to one within this many π.
_NODE_ROUND_UP = Rational(3, 10)
#: The half-length of q is the logarithm of this times T / (xi eps).
_Q_MARGIN = 24
#: A bound on the squared norm of the recovery profile chi_q.
_RECOVERY_NORM = Rational(43, 5)
#: The simulation gets one part in this many of eps.
_SIMULATION_PARTS = 60

# The `tuned` attempt.
#: The window's ripple takes this share of the attempt's error.
WINDOW_SHARE = Rational(9, 10)
#: The precision of q is the logarithm of this times W / (xi error).
_TUNED_Q_MARGIN = 8
#: The simulation gets one part in this many of the attempt's error.
_TUNED_SIMULATION_PARTS = 30
#: The longest period of q that the planner uses, and the coupling of the largest amplitude.
_PERIOD, _COUPLING = 6, 2
#: A shift c costs a factor exp(c) and adds about 1 / c to tau. These are for a large kappa.
_TUNED_SHIFT, _FILTERED_SHIFT = Rational(1, 24), Rational(1, 16)
#: The planner's usual choices for `filtered`: the error left to the filter, and the
#: preconditioned solution norm over kappa. That error also widens the range of the amplitude.
_COARSE_ERROR, _COARSE_NORM, _COARSE_SLACK = Rational(1, 4), Rational(5, 4), Rational(9, 5)

#: The peak of the inversion polynomial is under this times kappa sqrt(log(2 / ripple) + 1).
_PEAK = Rational(23, 50)


class Step(NamedTuple):
    symbol: sp.Symbol
    formula: Any
    meaning: str


@dataclass
class Derivation:
    """Steps, each a formula in the inputs and in earlier steps, and the plan made of them."""

    preconditioned: bool
    doubled: bool
    steps: list[Step] = field(default_factory=list)
    hermitian: bool = True
    in_time: bool = False

    def let(self, name: str, formula: Any, meaning: str, *, integer: bool = False) -> sp.Symbol:
        symbol = sp.Symbol(name, positive=True, integer=integer or None)
        self.steps.append(Step(symbol, sp.sympify(formula), meaning))
        return symbol

    def count(self, name: str, least: Any, meaning: str) -> sp.Symbol:
        """A step for the first whole number from `least` up."""
        return self.let(name, ceiling(least), meaning, integer=True)


class SymbolicPlan(NamedTuple):
    """A plan in the symbols of a derivation, with the probabilities of its two stages."""

    attempt: Attempt
    schedule: Schedule
    first_probability: Any
    filter: Projection | None = None
    filter_probability: Any = 1


Form = Callable[[Derivation], SymbolicPlan]


def _system(d: Derivation, u: Any = 1) -> tuple[Any, Any, Any]:
    """The preconditioner's factor s or None, and the resulting system's kappa and least xi."""
    if not d.preconditioned:
        return None, KAPPA, ALPHA * XI / FACTOR
    s = d.let("s", FACTOR * ALPHA * XI / (u * KAPPA), "preconditioner's factor, at most 1")
    return s, sqrt(1 + u**2) * KAPPA, u * KAPPA / FACTOR**2


def qubits(d: Derivation, name: str, modes: Any) -> sp.Symbol:
    return d.count(f"n_{name}", log(modes, 2), f"qubits of {name}")


def order_formula(tau: Any, digits: Any) -> Any:
    """A Jacobi-Anger order whose tail is under exp(-digits): see docs/derivations/phases.md."""
    excess = _AIRY_WIDTH * sp.cbrt(tau) * digits ** Rational(2, 3) + digits / 4
    return ceiling(tau + excess + 2)


def evolution(d: Derivation, profile: Profile, s: Any, tail: Any) -> Evolution:
    tau = d.let("tau", profile.frequencies.tau, "length of the simulation")
    digits = d.let("D", log(1 / tail), "precision of the simulation")
    order = d.let("K", order_formula(tau, digits), "Jacobi-Anger degree", integer=True)
    return Evolution(profile, s, order, d.doubled, SCALE)


def amplify(d: Derivation, attempt: Attempt, least: Any, slack: Any) -> SymbolicPlan:
    """The plan that amplifies an attempt whose amplitude is from `least` to c² `slack` `least`."""
    ratio = FACTOR**2 * slack
    plain = ratio <= _GROVER_RATIO
    # The largest angle over the least amplitude, as y + y³ / 4 is above the arcsine of y.
    spread = ratio + ratio**3 * least**2 / 4
    # The odd number nearest the best, unless the largest amplitude would overshoot with it.
    turns = sp.Min(Rational(f"{BEST_ANGLE:.3f}") / least + 1, pi / least / (1 + spread) + sp.S.Half)
    fixed = Rational(f"{BEST_FIXED_POINT:.3f}") / least + 1
    count = sp.Piecewise((turns, plain), (fixed, True))
    rounds = d.let("k", floor((count - 1) / 2), "rounds of amplification", integer=True)
    low, high = (2 * rounds + 1) * least, (2 * rounds + 1) * least * spread
    grover = sp.Min(sp.sin(low) ** 2, sp.sin(high) ** 2)
    chance = sp.Piecewise((grover, plain), (sp.tanh(low) ** 2, True))
    probability = d.let("P", SCALE * chance, "least probability of success")
    return SymbolicPlan(attempt, Schedule(rounds, least), probability)


def _solve_power_exp(power: Any, target: Any) -> Any:
    """The y at which y^power exp(y) reaches the target."""
    return power * LambertW(target ** (1 / power) / power)


def _paper(d: Derivation) -> SymbolicPlan:
    s, kappa, xi = _system(d)
    smoothing = _solve_power_exp(Rational(5, 2), _KERNEL_ERROR / (_KERNEL_SHARE * EPS))
    real = d.let("r_0", smoothing, "least smoothing that would do")
    r = d.count("r", real, "smoothing of the kernel")
    rest = EPS * (_P_SHARE - _KERNEL_SHARE * sp.exp(real - r))
    rest = d.let("e_p", rest, "error left for the projection")
    # The unknown is mu_max² / 4 r.
    exponent = _solve_power_exp(Rational(3, 2), _PROJECTION_ERROR / (rest * sqrt(4 * r) ** 3))
    needed = d.let("mu_0", 2 * sqrt(r * exponent), "least frequency that would do")
    pairs = floor(needed / pi + _NODE_ROUND_UP)
    nodes = d.let("M_p", 2 * pairs + 1, "nodes in the interval", integer=True)
    mu_max = d.let("mu_max", sp.Max(needed, pi * (nodes - 1) / 2), "highest frequency of p")
    time = d.let("T", TIME_FACTOR * kappa, "evolution time")
    # The period of p is 2 R, and the paper needs R of at least T + 4.
    n_p = qubits(d, "p", 2 * (time + 4) * mu_max / pi)
    node_bits = d.count("n_M", log(nodes + 1, 2), "qubits of their offsets")
    length = d.let("L", log(_Q_MARGIN * time / (xi * EPS)), "half-length of q")
    # The period of q is 2 L + 2, and its frequencies must reach 4 L.
    n_q = qubits(d, "q", 8 * length * (length + 1) / pi)
    nu_max = d.let("nu_max", pi * 2**n_q / (2 * length + 2), "highest frequency of q")
    # The squared norms of zeta, Psi_q and chi_q.
    norms = (2 - 3 / (2 * sqrt(r))) * (1 - 1 / (4 * sqrt(length))) / 2 * _RECOVERY_NORM
    gain = SCALE * (1 - EPS) * sqrt(pi * nodes / (sp.E * mu_max * norms)) / time
    least = d.let("a", gain * xi, "least amplitude of one attempt")
    profile = PaperProfile(r, time, mu_max, n_p, length, n_q, nu_max, nodes, node_bits)
    return amplify(d, evolution(d, profile, s, EPS * least / _SIMULATION_PARTS), least, SLACK)


def _windowed(d: Derivation, error: Any, u: Any, shift: Any, slack: Any) -> SymbolicPlan:
    """A `tuned` attempt whose relative error is at most `error`."""
    s, kappa, xi = _system(d, u)
    shift = d.let("c_q", sp.Max(shift, 1 / sqrt(KAPPA)), "shift of the source")
    steepness = d.let("sigma", log(2 / (WINDOW_SHARE * error)), "steepness of the window")
    n_p = qubits(d, "p", 2 + steepness * (kappa + 1) / pi)
    spacing = d.let("h", 2 * kappa * steepness / (2**n_p - 2), "spacing of the frequencies of p")
    # The mean frequency of a Gaussian window, and a bound on what the true window adds to it.
    mean = sqrt(2 * steepness / pi) * (1 + 1 / (5 * steepness))
    norm = d.let("W", kappa * mean, "1-norm of the weights of p")
    make = partial(TunedProfile, steepness, spacing, n_p)
    attempt, least = tuned_evolution(d, make, s, xi, error, shift, norm)
    return amplify(d, attempt, least, slack)


def tuned_evolution(
    d: Derivation, make: Callable[..., Profile], s: Any, xi: Any, error: Any, shift: Any, norm: Any
) -> tuple[Evolution, sp.Symbol]:
    """A `tuned` attempt and its least amplitude. `make` gives the profile from q's parameters."""
    digits = d.let("L", log(_TUNED_Q_MARGIN * norm / (xi * error)), "precision of q")
    nu_max = d.let("nu_max", 2 * digits / shift, "highest frequency of q")
    n_q = qubits(d, "q", _PERIOD * nu_max / pi)
    gain = SCALE * (1 - error) * 2 * sp.exp(-1 - shift) / norm
    least = d.let("a", gain * xi, "least amplitude of one attempt")
    profile = make(shift, sqrt(digits) / shift, nu_max, n_q, _COUPLING)
    return evolution(d, profile, s, error * least / _TUNED_SIMULATION_PARTS), least


def _window(d: Derivation, name: str, kappa: Any, ripple: Any, meaning: str) -> Window:
    half = d.count(name, kappa * log(2 / ripple) / 2, meaning)
    return Window(2 * half, 1 / kappa)


def _tuned(d: Derivation) -> SymbolicPlan:
    return _windowed(d, BUDGET, 1, _TUNED_SHIFT, SLACK)


def _filtered(d: Derivation) -> SymbolicPlan:
    coarse = _COARSE_ERROR
    plan = _windowed(d, coarse, _COARSE_NORM, _FILTERED_SHIFT, _COARSE_SLACK)
    ripple = BUDGET * sqrt(1 - coarse**2) / coarse
    window = _window(d, "l", KAPPA, ripple, "half the filter's degree")
    passing = d.let("P_f", SCALE * (1 - coarse**2), "least probability that the filter succeeds")
    return plan._replace(filter=Projection(window), filter_probability=passing)


def _qsvt(d: Derivation) -> SymbolicPlan:
    s, kappa, xi = _system(d)
    window = _window(d, "l", kappa, BUDGET, "half of one more than the degree")
    height = _PEAK * kappa * sqrt(log(2 / BUDGET) + 1)
    peak = d.let("M", height, "maximum of the polynomial")
    least = d.let("a", SCALE * (1 - EPS) * xi / peak, "least amplitude of one attempt")
    return amplify(d, Inversion(window, peak, s), least, SLACK)


def enlarged(d: Derivation) -> SymbolicPlan:
    """One reflection about the kernel of the system enlarged with the estimate of xi."""
    window = _window(d, "l", KAPPA, BUDGET / sqrt(1 + FACTOR**2), "half the degree")
    least = SCALE * (1 - 2 * EPS) * 2 * FACTOR / (1 + FACTOR**2)
    probability = d.let("P", least**2, "least probability of success")
    return SymbolicPlan(Reflection(window, ALPHA * XI), Schedule(0), probability)


CLOSED_FORMS: dict[str, Form] = {
    "paper": _paper,
    "tuned": _tuned,
    "filtered": _filtered,
    "qsvt": _qsvt,
    "shortcut": enlarged,
}

_RATIO = KAPPA / (ALPHA * XI)
#: The query complexities in Theorems 4.1 and 4.2 of the paper, by (solver, preconditioned).
THEOREMS: dict[tuple[str, bool], dict[str, Any]] = {
    ("paper", False): {"A": KAPPA * _RATIO * log(_RATIO / EPS), "b": _RATIO},
    ("paper", True): dict.fromkeys("Ab", KAPPA * log(1 / EPS)),
}
