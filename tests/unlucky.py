"""A simulated machine whose measurements are as bad as a read-out allows."""

import math

from duhamel.model.readouts.overlaps import likely_mean
from duhamel.sim.machines import ModesMachine


class Unlucky(ModesMachine):
    """Every estimation errs by all that it may, up or down.

    Where the errors are limited together, in their mean square, that limit is the one reached.
    """

    def clock(self, step, variant):
        theta = math.asin(min(self.amplitude(step, variant), 1))
        window, scale = step.window, step.window.grid / math.pi
        error = window.error
        if step.joint_risk:
            error *= math.sqrt(likely_mean(step.mean_square, step.variants, step.joint_risk))
        ends = math.ceil((theta - error) * scale), math.floor((theta + error) * scale)
        self._spend(step, step.queries())
        return min(max(int(self._rng.choice(ends)), 0), window.grid // 2)
