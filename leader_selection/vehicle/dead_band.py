"""Speeds that a robot would ignore, sent as pulses that add up to the same way."""

from leader_selection.theory.vectors import ZERO, add, dot, norm, rotate, scale
from leader_selection.vehicle.motion import Command

_OVER = 1.1
"""A pulse's speed over the dead band."""


class Pulses:
    """Keeps the way that is owed to the robot, and pays it once it fills a pulse."""

    def __init__(self, acceleration: float, top: float, *, steers: bool) -> None:
        self.owed = ZERO
        self.loose = 0.0
        """Metres of the last pulse that a robot may or may not make, by how fast it speeds up."""
        self._acceleration = acceleration
        self._top = top
        self._steers = steers
        self._paying = False

    def clear(self) -> None:
        """Forget what is owed."""
        self.owed, self.loose, self._paying = ZERO, 0.0, False

    def shape(self, command: Command, band: float, step: float) -> Command:
        """Return `command`, or else zero or a pulse if its speed is under `band`."""
        wanted, speed = norm(command.velocity), min(_OVER * band, self._top)
        if wanted >= speed or not step:
            self.clear()
            return command
        owed = add(self.owed, command.velocity, step)
        if self._steers:
            along = rotate((1.0, 0.0, 0.0), command.heading)
            owed = scale(along, dot(along, owed))
        way, pulse = norm(owed), speed * step
        # A pulse of one tick would be over before a slow motor reaches its speed.
        slow = speed > self._acceleration * step
        enough = 2 * wanted * speed / self._acceleration if slow and not self._paying else 0.0
        self._paying = way >= max(pulse, enough)
        velocity = scale(owed, speed / way) if self._paying else ZERO
        self.owed, self.loose = add(owed, velocity, -step), pulse * (slow and self._paying)
        return command._replace(velocity=velocity)
