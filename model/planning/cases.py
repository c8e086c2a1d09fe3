"""The ranges of xi that plans are made for, and the cases that a worst case is the maximum of.

A plan for one range of xi serves every higher range of the same ratio at the same cost, once it
is lifted: see `Attempt.lifted`. So a solver that is told a range may also use the plans for lower
ranges, which start at the points 2^(k / 16) of a fixed grid. A worst case then only has to price
one plan that each possible estimate may use. docs/derivations/choice.md has the argument.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from duhamel.model.planning.bounds import Access, Bounds
from duhamel.model.planning.request import Request
from duhamel.model.planning.settings import Settings
from duhamel.model.planning.told import five_digits, left_open, solution_shift, told_request

#: Points of the grid for each doubling of xi. Starting at one costs up to 4.4% more queries.
GRID_DENSITY = 16
#: Covers what rounding both ends to five digits adds to the ratio of a range.
_RATIO_MARGIN = 1.0003


class PlannedRange(NamedTuple):
    """A request to plan for, and the factor by which that plan is then lifted.

    Attributes:
        narrows: Whether the plan may narrow the range by measurements before the solver runs.
    """

    request: Request
    lift: float = 1.0
    narrows: bool = True

    def starting_at(self, low: float) -> "PlannedRange":
        """The same request, lifted to start at `low` as far as kappa leaves room."""
        request = self.request
        lift = min(low / request.xi_low, request.kappa / request.xi_high)
        return self._replace(lift=max(lift, 1.0))


class Case(NamedTuple):
    """One thing that the solver may be told, and the ranges whose plans it then chooses from.

    Attributes:
        estimate: The estimate of xi in the units of A, if it was left open.
    """

    ranges: tuple[PlannedRange, ...]
    estimate: float | None = None


def cases_of(bounds: Bounds, settings: Settings, access: Access) -> list[Case]:
    """The cases to price. Whatever was left open, no value of it costs more than the dearest."""
    told, factor = told_request(bounds, settings, access), settings.factor
    low, is_open = told.xi_low, left_open(bounds, settings)
    if settings.overrides or settings.xi == "unknown":
        estimate = low * factor / access.alpha if is_open else None
        return [Case((PlannedRange(told),), estimate)]
    ratio = _ratio(bounds, factor, solution_shift(bounds, access))

    def ranges(indices: list[int], start: float) -> tuple[PlannedRange, ...]:
        """The ranges from these points, and from xi = 1, each lifted to `start`."""
        points = dict.fromkeys([*indices, 0] if start >= 1 else indices)
        starts = (2 ** (index / GRID_DENSITY) for index in points)
        requests = (replace(told, xi_low=x, xi_high=min(x * ratio, told.kappa)) for x in starts)
        return tuple(PlannedRange(request).starting_at(start) for request in requests)

    # The lowest and the highest estimate of one norm are fewer than 2^digits points apart.
    digits = (_index(ratio) + 2).bit_length()
    if is_open == "xi":
        return [Case(ranges([0], 1), factor / access.alpha)]
    if is_open == "estimate":
        assert bounds.xi_range is not None
        highest = max(_index(min(access.alpha * bounds.xi_range[1], told.kappa)), _index(low))
        indices = [i for i in _rounded(_index(low), digits, up=True) if i <= highest]
        starts = [max(2 ** (index / GRID_DENSITY), low) for index in indices]
        return [
            Case(ranges([index], start), start * factor / access.alpha)
            for index, start in zip(indices, starts, strict=True)
        ]
    # A range that is given has its own plan, and those that a worst case may have priced for it.
    may_be_open = factor > 1 or bounds.stated
    if not may_be_open or told.xi_high > low * ratio * (1 + 1e-12):
        return [Case((PlannedRange(told),))]
    indices = _rounded(_index(low), digits, up=False) if factor > 1 else []
    return [Case(tuple(dict.fromkeys([PlannedRange(told), *ranges(indices, low)])))]


def _ratio(bounds: Bounds, factor: float, shift: float) -> float:
    """The ratio of the ends of every range on the grid. It does not depend on the estimate."""
    least, most = bounds.xi_range or (1, 1)
    ratio = factor**2 * most / least * (1 + shift) / (1 - shift)
    return ratio if bounds.stated else five_digits(ratio * _RATIO_MARGIN, math.ceil)


def _index(xi: float) -> int:
    """The index of the last point of the grid that is not above xi."""
    return math.floor(GRID_DENSITY * math.log2(xi))


def _rounded(index: int, digits: int, *, up: bool) -> list[int]:
    """The index rounded to multiples of 1, 2, 4 and so on to 2^digits, without repeats.

    Between two indices under 2^digits apart, the one that is divisible by the highest power of two
    is both the lower rounded up and the higher rounded down.
    """
    sign = -1 if up else 1
    return list(dict.fromkeys(sign * (sign * index >> k << k) for k in range(digits + 1)))
