"""The planner of Dalzell's kernel reflection: one fine reflection, or a coarse one and a filter."""

import math

from duhamel.model.attempts.reflection import Reflection
from duhamel.model.maths.chebyshev import Window
from duhamel.model.planners.grids import cheapest
from duhamel.model.planning.plan import BoundedAttempt, Plan, algorithm_budget, complete
from duhamel.model.planning.request import Request

#: The errors that a reflection may leave to a filter. None stands for no filter.
_COARSE_ERRORS = (None, 0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.2, 0.28, 0.4)
#: The guess over the geometric mean of the range. A larger guess lowers the error.
_GUESS_RATIOS = (1.0, 1.05, 1.15, 1.3)


def plan_shortcut(request: Request) -> Plan:
    low, high = request.xi_low, request.xi_high

    def make(coarse: float | None, guess_ratio: float) -> Plan:
        guess = min(math.sqrt(low * high) * guess_ratio, high)
        sine = coarse or algorithm_budget(request)
        ratio = sine / math.sqrt(1 - sine**2) / math.hypot(1, high / guess)
        attempt = Reflection(Window.least(request.kappa, ratio / math.hypot(1, ratio)), guess)
        least = min(attempt.amplitude(low)[0], attempt.amplitude(high)[0])
        # Over the range, sin 2θ peaks nearest the guess and sin θ at the top.
        nearest = attempt.amplitude(min(max(guess, low), high))[1]
        most = nearest if low == high else nearest + 2 * attempt.window.ripple
        errors = {"polynomial": attempt.error(high)}
        bounded = BoundedAttempt(attempt, (least, most), errors, request.kappa)
        return complete(request, bounded, filtered=coarse is not None)

    return cheapest(make, _COARSE_ERRORS, _GUESS_RATIOS)
