"""The slow error of a simulated GPS receiver."""

import math
from random import Random

from leader_selection.vehicle.robot import Wander


class Receiver:
    """On each axis, a Gauss-Markov process that is stationary from the start, at any step."""

    def __init__(self, wander: Wander, random: Random, *, flies: bool) -> None:
        """Unless the robot `flies`, its height has no error."""
        self._time, self._gauss = wander.time, random.gauss
        self._level, self._upright = wander.size, wander.size * flies
        self.error = (0.0, 0.0, 0.0)
        """From the true position to the measured one."""
        self.advance(math.inf)

    def advance(self, step: float) -> None:
        """Move on by `step` seconds."""
        kept, (x, y, z), gauss = math.exp(-step / self._time), self.error, self._gauss
        new = math.sqrt(1.0 - kept * kept)
        self.error = (
            gauss(kept * x, new * self._level),
            gauss(kept * y, new * self._level),
            gauss(kept * z, new * self._upright),
        )
