"""The planners of `paper`, `tuned` and `qsvt` for an evolution in time."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

from duhamel.model.attempts.attempt import Attempt
from duhamel.model.attempts.transport import EdgeDecay, RootTransport, Transport
from duhamel.model.errors import InapplicableError
from duhamel.model.evolution.horizon import Horizon
from duhamel.model.evolution.kernels import Kernel, NoKernel, PaperKernel, TunedKernel
from duhamel.model.evolution.semidefinite import GaussianKernel, least_degree, series_error
from duhamel.model.maths.chebyshev import HEADROOM
from duhamel.model.phases.jacobi_anger import jacobi_anger_order, jacobi_anger_tail
from duhamel.model.planners.grids import cheapest, least
from duhamel.model.planning.plan import BoundedAttempt, Plan, algorithm_budget, complete
from duhamel.model.planning.request import Request

#: The width B of the least lambda R is this times the logarithm of one over the error.
BEST_WIDTH = 0.62
#: The multiples of it to try. A wider kernel has a smaller lambda, and suits a large H.
_WIDTHS = (1.0, 0.6, 0.7, 0.85, 1.2, 1.4, 1.7, 2.0, 2.8, 4.0, 5.6, 8.0)
#: Without u(0), a coupling of 2 gives the largest amplitude. With a faint b, a weak one does.
_COUPLINGS = (1.0, 2.0, 1.4, 0.5, 0.25, 0.1)
#: The kernel's share of the error. The series of the simulation is cut for far less.
_KERNEL_SHARE = 0.95
#: The grid in q must have a point between 1/2 and 1.
_LEAST_RADIUS = 7.0


def plan_paper_in_time(request: Request) -> Plan:
    def kernel(error: float, reach: float) -> Kernel:
        return PaperKernel.of(*_paper_shape(error), reach)

    return _transport(request, 1.0, kernel)


def plan_tuned_in_time(request: Request) -> Plan:
    def make(width: float, coupling: float) -> Plan:
        def kernel(error: float, reach: float) -> Kernel:
            return TunedKernel.of(error, width * BEST_WIDTH * math.log(1 / error), reach)

        return _transport(request, coupling, kernel)

    return cheapest(make, _WIDTHS, _COUPLINGS if _horizon(request).span.source else (0.0,))


def plan_root_in_time(request: Request) -> Plan:
    horizon = _horizon(request)
    attempt = RootTransport(horizon, NoKernel(), 0.0, 0, True, 1.0, request.floor)
    error = kernel_error(request, attempt.loss)
    kernel = GaussianKernel.of(error, horizon.dissipation, horizon.span.source)
    return simulated(request, replace(attempt, kernel=kernel))


def plan_qsvt_in_time(request: Request) -> Plan:
    horizon = _horizon(request)
    attempt = EdgeDecay(horizon, request.floor, 0, HEADROOM)
    extent, loss = horizon.dissipation * (1 - request.floor), abs(attempt.restoration(1))
    errors = _of_encoding(request, math.exp(horizon.shift))
    unit = loss * HEADROOM / request.xi_low
    # The series may pass its peak by its error, for which the headroom must leave room.
    degree = least_degree(extent, min((algorithm_budget(request) - sum(errors.values())) / unit, 1))
    ripple = series_error(extent, degree)
    errors["polynomial"] = ripple * unit
    attempt = replace(attempt, degree=degree, scale=HEADROOM / (1 + 2 * ripple))
    loss = abs(attempt.restoration(1))
    return _completed(request, attempt, errors, (1 / loss, 1 / loss))


def _horizon(request: Request) -> Horizon:
    assert request.horizon is not None
    return request.horizon


def _transport(request: Request, coupling: float, kernel: Callable[[float, float], Kernel]) -> Plan:
    """`kernel` takes the error that it may have, and the norm of L T."""
    horizon = _horizon(request)
    attempt = Transport(horizon, NoKernel(), coupling if horizon.span.source else 0.0, 0, True, 1.0)
    if reach := attempt.reach:
        attempt = replace(attempt, kernel=kernel(kernel_error(request, attempt.loss), reach))
    return simulated(request, attempt)


def kernel_error(request: Request, loss: float) -> float:
    """It is rounded down to a power of 2^(1/8), so that plans share their kernels."""
    share = _KERNEL_SHARE / (2 if _horizon(request).dropped else 1)
    error = min(share * algorithm_budget(request) * request.xi_low / loss, 0.2)
    return 2 ** (math.floor(8 * math.log2(error)) / 8)


def simulated(request: Request, attempt: Transport) -> Plan:
    """Cut the series where its error fills the rest of the budget."""
    kernel, unit = attempt.kernel, attempt.loss / request.xi_low
    smallest, largest = kernel.norm_range()
    errors = {name: float(error * unit) for name, error in kernel.errors().items()}
    slope = 1 if request.definite else largest * (kernel.radius + 1)
    errors |= _of_encoding(request, slope * attempt.loss)
    allowed = (algorithm_budget(request) - sum(errors.values())) / (largest * unit)
    order = jacobi_anger_order(attempt.tau, allowed * (1 - 1e-9))
    tail = jacobi_anger_tail(attempt.tau, order)
    errors["simulation"] = tail * largest * unit
    scale, doubled = HEADROOM / (1 + tail), request.simulation == "doubled"
    attempt = replace(attempt, order=order, doubled=doubled, scale=scale)
    gains = scale / (attempt.loss * largest), scale / (attempt.loss * smallest)
    return _completed(request, attempt, errors, gains)


def _of_encoding(request: Request, slope: float) -> dict[str, float]:
    """The error from an inexact encoding, where u(T) moves by `slope` for each unit of A T."""
    horizon = _horizon(request)
    error = slope * horizon.dropped * horizon.span.time / request.xi_low
    if error > algorithm_budget(request) / 2:
        raise InapplicableError(
            f"The encoded matrix is inexact, which can move u(T) by {error:.1e}, over half of eps. "
            "Raise eps, or encode A more precisely."
        )
    return {"encoding": error} if error else {}


def _completed(
    request: Request, attempt: Attempt, errors: dict[str, float], gains: tuple[float, float]
) -> Plan:
    error = sum(errors.values())
    amplitude = gains[0] * request.xi_low * (1 - error), gains[1] * request.xi_high * (1 + error)
    bounded = BoundedAttempt(attempt, amplitude, errors, request.kappa)
    return complete(request, bounded)


@functools.lru_cache(maxsize=1024)
def _paper_shape(error: float) -> tuple[float, float]:
    """L, and then the least R at which all the errors together are within this."""
    # Each point from 1/2 on errs by at most this, wherever the grid puts it.
    length = least(lambda x: math.exp(-x) / math.sqrt(4 * math.pi * x) <= error, 1, 200)

    def enough(radius: float) -> bool:
        return sum(PaperKernel.of(length, radius, 0).errors().values()) <= error

    return length, least(enough, _LEAST_RADIUS, 12 * length)
