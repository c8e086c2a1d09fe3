"""A solver from outside the package, with its own kind of attempt: a geometric series for 1 / x.

The polynomial (1 - (1 - x²)^terms) / x is that of Childs, Kothari and Somma (arXiv:1511.02306).
It is at most sqrt(terms), and beyond 1 / kappa its relative error is under exp(-terms / kappa²).
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp
from attrs import frozen

from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.qsvt import Transformation
from duhamel.bloqs.algorithms.solver import attempt_circuit
from duhamel.model.attempts.attempt import Attempt
from duhamel.model.formulas import closed_form as forms
from duhamel.model.planners import SOLVERS, Method
from duhamel.model.planning.plan import BoundedAttempt, algorithm_budget, complete
from duhamel.model.queries import QueryPair


@dataclass(frozen=True)
class Series(Attempt):
    terms: Any
    peak: Any

    odd = True

    def __call__(self, x):
        return (1 - (1 - x**2) ** self.terms) / np.where(x == 0, 1, x) / self.peak

    @property
    def steps(self):
        return 2 * self.terms - 1

    def queries(self, self_inverse):
        return QueryPair(self.steps, 1)

    def lifted(self, factor):
        return replace(self, peak=self.peak * factor)

    def branch(self, system, progress):
        return system.of_singular_values(self)

    def restoration(self, xi):
        return self.peak

    def parameters(self):
        return {"terms": self.terms}


@frozen
class SeriesCircuit(Routine):
    polynomial: Transformation
    rhs: Routine

    @property
    def registers(self):
        return self.polynomial.registers

    def program(self, c, system, work):
        c.do(self.rhs, system)
        c.do(self.polynomial, system, work)


@attempt_circuit.register
def _circuit(attempt: Series, matrix, rhs):
    return SeriesCircuit(Transformation(matrix, attempt), rhs)


def plan_series(request):
    error = algorithm_budget(request)
    terms = math.ceil(request.kappa**2 * math.log(1 / error)) + 1
    attempt = Series(terms, math.sqrt(terms))
    amplitude = request.xi_low * (1 - error) / attempt.peak, request.xi_high / attempt.peak
    bounded = BoundedAttempt(attempt, amplitude, {"series": error}, request.kappa)
    return complete(request, bounded)


def series_formulas(d):
    count = sp.ceiling(forms.KAPPA**2 * sp.log(1 / forms.BUDGET))
    terms = d.let("l", count, "terms of the series", integer=True)
    least = d.let("a", forms.SCALE * forms.ALPHA * forms.XI / sp.sqrt(terms), "least amplitude")
    return forms.amplify(d, Series(terms, sp.sqrt(terms)), least, forms.SLACK)


def register(monkeypatch):
    method = Method(plan_series, "a geometric series", "series", preconditions=False)
    monkeypatch.setitem(SOLVERS, "series", method)
    monkeypatch.setitem(forms.CLOSED_FORMS, "series", series_formulas)
