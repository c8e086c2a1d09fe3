"""The planner of inversion by QSVT, with the same preconditioner as the paper's solver."""

from duhamel.model.attempts.inversion import Inversion
from duhamel.model.maths.chebyshev import HEADROOM, Window
from duhamel.model.planners.conditioning import Conditioned, conditionings
from duhamel.model.planners.grids import cheapest
from duhamel.model.planning.plan import BoundedAttempt, Plan, algorithm_budget, complete
from duhamel.model.planning.request import Request


def plan_qsvt(request: Request) -> Plan:
    budget = algorithm_budget(request)

    def make(system: Conditioned) -> Plan:
        window = Window.least(system.kappa, budget)
        attempt = Inversion(window, window.inverse_peak(), system.s)
        gain, ripple = HEADROOM / attempt.peak, window.ripple
        amplitude = gain * system.xi_low * (1 - ripple), gain * system.xi_high * (1 + ripple)
        bounded = BoundedAttempt(attempt, amplitude, {"polynomial": ripple}, system.kappa)
        return complete(request, bounded)

    return cheapest(make, conditionings(request))
