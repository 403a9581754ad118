"""From a velocity command to the position setpoint that makes a Crazyflie follow it.

In x and y, the firmware's PID and Mellinger controllers both aim at the velocity
2/s · (setpoint − position). Only Mellinger also reads a setpoint's velocity, so none is sent:

    setpoint = m + trim + u · 0.5 s

where m, the integral of u through a lag, is where the drone should be by now. Both controllers
then answer alike. The trim undoes Mellinger's sag and the creep of its integrator.
"""

import math

from leader_selection.theory.vectors import ZERO, Vector, add, clip, subtract

LEASH = 0.2
"""The furthest that m gets from the drone, in m. A stuck drone winds nothing up."""

_LEAD = 0.5
_TRAIL = 0.27
"""By this many seconds the firmware's velocity loop trails a command."""
_TRIM_GAIN = 0.6
_MOST_TRIM = 0.3


class Setpoint:
    """Integrates velocity commands, in the frame of the drone's own estimate."""

    def __init__(self, position: Vector) -> None:
        self._model = position
        self._velocity = ZERO
        self._trim = ZERO
        self._error = ZERO

    def observe(self, position: Vector, age: float) -> None:
        """Take a position that was measured `age` seconds ago."""
        error = subtract(add(self._model, self._velocity, -age), position)
        allowed = clip(error, LEASH)
        self._model = add(self._model, subtract(allowed, error))
        self._error = error if math.hypot(*error) < LEASH else ZERO

    def advance(self, command: Vector, step: float) -> Vector:
        """Return the setpoint for `command`, `step` seconds after the last."""
        self._model = add(self._model, self._velocity, step)
        share = 1.0 - math.exp(-step / _TRAIL)
        self._velocity = add(self._velocity, subtract(command, self._velocity), share)
        self._trim = clip(add(self._trim, self._error, _TRIM_GAIN * step), _MOST_TRIM)
        return add(add(self._model, self._trim), command, _LEAD)

    def lose_sight(self) -> None:
        """Stop trimming, as no pose has come for a while."""
        self._error = ZERO
