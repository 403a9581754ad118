"""The way out of deadlock: a blocked robot bears right, and the longest blocked goes first."""

import math
from typing import Final

from leader_selection.theory.vectors import ZERO, Vector, add, dot, norm, scale, subtract

_TURN: Final = 1.5
"""The bearing changes by this many rad/s for each unit by which the share below is missed."""

_BLOCKED: Final = 0.4
"""A robot that is granted less than this share of the speed it wishes for is blocked."""

_FREED, _JAMMED = 0.7, 2.5
"""The share that it must regain once it has been blocked for so many seconds. Less only crawls."""

_MEMORY: Final = 0.3
"""Seconds over which the granted velocity is averaged."""

_FADING: Final = 6.0
"""How much faster urgency fades than it grows."""

_WIDEST = 0.6 * math.pi

_OTHER_SIDE: Final = 30.0
"""Seconds of being blocked after which it tries the other side, since a wall may close this one."""


class Detour:
    """Turns the robot's wish aside for as long as the filter all but stops it."""

    def __init__(self, index: int, size: int, brisk: float) -> None:
        """At the speed `brisk`, in m/s, a robot is getting on, however much more it wishes for."""
        self.urgency = 0.0
        """Seconds for which it has been blocked; it fades as the robot gets on."""
        self._angle = 0.0
        self._brisk = brisk
        self._headway = ZERO
        # No two robots count alike, so that a symmetric jam has a winner.
        self._haste = 1.0 + 0.2 * index / size

    def bend(self, desired: Vector) -> Vector:
        """Return `desired`, turned by the present bearing. Opposite wishes go to opposite sides."""
        if not self._angle:
            return desired
        x, y, z = desired
        side = (y, -x, 0.0) if 2 * math.hypot(x, y) >= abs(z) else (0.0, z, -y)
        length = norm(side)
        if not length:
            return desired
        aside = math.sin(self._angle) * norm(desired) / length
        if int(self.urgency / _OTHER_SIDE) % 2:
            aside = -aside
        return add(scale(desired, math.cos(self._angle)), side, aside)

    def learn(self, desired: Vector, granted: Vector, step: float, *, arrived: bool) -> None:
        """Adjust the bearing, given the bent `desired` and what the filter made of it."""
        if dot(granted, desired) < 0.0:  # Making way for another is no progress.
            granted = ZERO
        # Averaged, so that trembling on the spot does not pass for progress.
        self._headway = add(self._headway, subtract(granted, self._headway), min(step / _MEMORY, 1))
        wanted = min(norm(desired), self._brisk)
        share = 1.0 if arrived or not wanted else min(norm(self._headway) / wanted, 1.0)
        aim = _FREED if self.urgency > _JAMMED else _BLOCKED
        self._angle = max(0.0, min(self._angle + _TURN * step * (aim - share), _WIDEST))
        self.urgency = max(0.0, self.urgency + step * (self._haste if self._angle else -_FADING))
