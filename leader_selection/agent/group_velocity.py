"""The group's velocity within everyone's limits, and a correction that does not overshoot.

Every agent caps and ramps û alike, by the limits of the weakest robot, so a limit slows the group
and does not bend it. Nothing here feeds back into û, and γ has no memory, so nothing winds up.
"""

import math
from collections.abc import Sequence

from leader_selection.safety.barrier import Barrier
from leader_selection.theory.vectors import (
    ZERO,
    Vector,
    add,
    clip,
    clip_climb,
    norm,
    scale,
    subtract,
)
from leader_selection.vehicle.cruise import CRUISE_SHARE, RAMP_SHARE
from leader_selection.vehicle.fleet import Fleet


class GroupVelocity:
    """Splits the laws' velocity into the group's `velocity` and this robot's own correction."""

    def __init__(self, fleet: Fleet) -> None:
        self.velocity = ZERO
        self._speed = fleet.speed
        self._climb = CRUISE_SHARE * fleet.climb
        self._agility = fleet.agility
        self._acceleration = fleet.acceleration
        self._group = fleet.worst._replace(braking=self._acceleration)
        self._headroom = math.inf
        self._pull = ZERO
        self._mixed = fleet.mixed

    def advance(
        self,
        estimate: Vector,
        step: float,
        cruise: float,
        anchor: Vector,
        barriers: Sequence[Barrier],
    ) -> Vector:
        """Move `velocity` toward û, within the limits, the filters' `cruise` and the walls."""
        top = min(self._speed, cruise)
        if self._mixed:
            estimate = (estimate[0], estimate[1], 0.0)
        target = clip_climb(clip(estimate, CRUISE_SHARE * top), self._climb)
        self._pull = ZERO
        for barrier in barriers:
            target, pull = barrier.confine(anchor, target, self._group)
            self._pull = add(self._pull, pull)
        if self._acceleration < math.inf:
            most = RAMP_SHARE * self._acceleration * step
            target = add(self.velocity, clip(subtract(target, self.velocity), most))
        self.velocity = target
        self._headroom = max(min(top - norm(target), self._agility), 0.0)
        return target

    def correct(self, correction: Vector, distance: float, *, leading: bool) -> Vector:
        """Return what to add to `velocity`, given γ and the `distance` to the neighbours' mean p̃.

        The leader takes only the part of γ that exceeds what its followers have to spare, so it
        waits for them exactly when they cannot keep up. Everyone keeps to ‖γ‖² ≤ a·distance/2, from
        which two robots that close on each other can both still brake.
        """
        if leading:
            size = norm(correction)
            beyond = 1.0 - self._headroom / size if size > self._headroom else 0.0
            x, y, z = scale(correction, beyond)
            correction = (x, y, correction[2] if self._mixed else z)
        if distance:
            correction = clip(correction, math.sqrt(self._acceleration * distance / 2))
        return add(correction, self._pull)
