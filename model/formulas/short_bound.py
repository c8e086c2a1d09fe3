"""A bound on a closed form that is short enough to quote.

It is the leading term, with a constant added to each growing quantity, times the least factor that
puts it above the closed form. docs/derivations/closed-forms.md says why that covers the range.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from duhamel.model.formulas.closed_form import ALPHA, EPS, KAPPA, MIN_KAPPA, XI, Step
from duhamel.model.formulas.inputs import on_arrays
from duhamel.model.planning.request import MAX_KAPPA, MIN_EPS

#: Where a bound holds, for every solution norm. With a larger eps, no short formula is tight.
RANGE = {"kappa": (MIN_KAPPA, MAX_KAPPA), "eps": (MIN_EPS, 1e-3)}
#: The constants that may be added to the power of kappa, to kappa / xi and to log(1 / eps).
_ADDED = (
    (0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200),
    (0, 0.5, 1, 2, 3, 5),
    (-4, -3, -2, -1, 0, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20),
)
#: They minimise the mean overshoot plus the worst one from this kappa and this kappa / xi up.
_LARGE_KAPPA, _LARGE_RATIO = 1e3, 10
#: Grid sizes along kappa, kappa / xi and eps. `_COARSE` chooses the constants. The factor comes
#: from `_POINTS` if the bound has xi, and else from `_CELLS`, whose costs are about 1% apart.
_COARSE, _CELLS, _POINTS = (21, 12, 20), (3000, 1, 300), (41, 61, 200)
#: A bound with xi is checked only at grid points. This factor allows for peaks between them.
_MARGIN = 1.04
_DIGITS = 3
_RATIO, _LOG = sp.symbols("ratio log_eps", positive=True)


class _LeadingTerm(NamedTuple):
    """A leading term, as kappa to a power times a formula in kappa / xi and log(1 / eps)."""

    power: Any
    rest: Any

    @property
    def has_xi(self) -> bool:
        return self.rest.has(_RATIO)

    def on_arrays(self) -> Callable[..., NDArray]:
        power, rest = float(self.power), sp.lambdify((_RATIO, _LOG), self.rest, np)

        def value(kappa: NDArray, xi: NDArray, eps: NDArray, added: Sequence[float]) -> NDArray:
            return (kappa**power + added[0]) * rest(kappa / xi + added[1], added[2] - np.log(eps))

        return value

    def formula(self, factor: float, added: Sequence[float]) -> Any:
        first, second, third = map(_rounded_up, added)
        rest = {_RATIO: KAPPA / (ALPHA * XI) + second, _LOG: sp.log(1 / EPS) + third}
        return sp.Mul(_rounded_up(factor), KAPPA**self.power + first, self.rest.xreplace(rest))


def short_bound(counted: Any, leading: Any, steps: Sequence[Step]) -> Any:
    """A formula that is at least `counted` on all of `RANGE`, where xi is known exactly."""
    shape, closed = _split_leading(leading), on_arrays(counted, steps)
    added = _fitted(shape, closed)
    kappa, xi, eps = _grid(*(_POINTS if shape.has_xi else _CELLS))
    costs, values = closed(kappa, xi, eps), shape.on_arrays()(kappa, xi, eps, added)
    if shape.has_xi:
        return shape.formula(_MARGIN * float((costs / values).max()), added)
    # Compare each cell's costliest corner, whose plan serves the whole cell, with its cheapest.
    return shape.formula(float((costs[1:, :, 1:] / values[:-1, :, :-1]).max()), added)


def _fitted(shape: _LeadingTerm, closed: Callable[..., NDArray]) -> Sequence[float]:
    """The constants with which the shape overshoots least."""
    kappas, ratios, errors = _COARSE
    kappa, xi, eps = _grid(kappas, ratios if shape.has_xi else 1, errors)
    costs, value = closed(kappa, xi, eps), shape.on_arrays()
    large = (kappa >= _LARGE_KAPPA) & (kappa / xi >= (_LARGE_RATIO if shape.has_xi else 0))

    def overshoot(added: Sequence[float]) -> float:
        over = np.log(value(kappa, xi, eps, added) / costs)
        return over[large[:, :, 0]].max() + over.mean() - 2 * over.min()

    choices = itertools.product(_ADDED[0], _ADDED[1] if shape.has_xi else [0], _ADDED[2])
    return min(choices, key=overshoot)


def _split_leading(leading: Any) -> _LeadingTerm:
    named = leading.xreplace({sp.log(1 / EPS): _LOG, XI: KAPPA / (ALPHA * _RATIO)})
    terms = [term.as_independent(_RATIO, _LOG) for term in sp.Add.make_args(sp.expand(named))]
    sizes, powers = zip(*(size.as_coeff_exponent(KAPPA) for size, _ in terms), strict=True)
    weights = (_rounded_up(float(size / min(sizes)), _DIGITS - 1) for size in sizes)
    rest = sum(weight * part for weight, (_, part) in zip(weights, terms, strict=True))
    return _LeadingTerm(max(powers), rest)


def _grid(kappas: int, ratios: int, errors: int) -> tuple[NDArray, NDArray, NDArray]:
    """kappa, xi and eps on three axes, each from the cheapest case to the dearest."""
    kappa = np.geomspace(*RANGE["kappa"], kappas)[:, None, None]
    # Closest together for a ratio near 1, where the rounds of amplification are few.
    ratio = kappa ** (np.linspace(0, 1, ratios)[:, None] ** 3)
    least, most = RANGE["eps"]
    digits = np.geomspace(math.log(1 / most), math.log(1 / least), errors)
    return kappa, kappa / ratio, np.exp(-digits)


def _rounded_up(number: float, digits: int = _DIGITS) -> Any:
    short = Context(digits, ROUND_CEILING).create_decimal(repr(number))
    return sp.Integer(int(short)) if short == int(short) else sp.Float(str(short))
