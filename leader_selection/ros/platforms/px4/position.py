"""From the autopilot's place on Earth to a pose in the swarm's frame."""

import math

from leader_selection.ros.platforms.px4.wire import Estimate, Vehicle
from leader_selection.theory.vectors import ZERO, add
from leader_selection.vehicle.motion import Pose
from leader_selection.world.geodesy import Origin

_JUMP = 0.4
"""Metres from where its velocity leads, beyond which an estimate may have been reset."""

_OUT_OF_STEP = 0.25
"""Seconds by which the counter of resets may change before or after the jump comes."""


class Positions:
    """The counter and the position come in different messages. This marks the jump itself."""

    def __init__(self, origin: Origin) -> None:
        self.last: Pose | None = None
        self._origin = origin
        origin.to_global(ZERO)  # The first use loads PROJ, which would hold up a tick.
        self._taken: Estimate | None = None
        self._counter, self._counted_at = 0, -math.inf
        self._jumped_at = math.inf

    def take(self, now: float, vehicle: Vehicle) -> Pose | None:
        """Return the new pose, if there is one. A jump waits a moment for the counter."""
        if vehicle.resets != self._counter:
            self._counter, self._counted_at = vehicle.resets, now
        estimate, last = vehicle.estimate, self.last
        if estimate is None or estimate is self._taken or not vehicle.located:
            return None
        position = self._origin.to_local(*estimate.place)
        if not math.isfinite(sum(position) + sum(estimate.velocity) + estimate.heading):
            return None
        resets = last.resets if last else 0
        if last is not None:
            gap = estimate.stamp - last.stamp
            jumped = math.dist(position, add(last.position, estimate.velocity, gap)) > _JUMP
            # Without a position for long, or on the ground, it is placed anew.
            if now - self._counted_at <= _OUT_OF_STEP or (
                jumped and (gap > 1.0 or not vehicle.armed)
            ):
                resets += 1
            elif jumped:
                self._jumped_at = min(self._jumped_at, now)
                if now - self._jumped_at < _OUT_OF_STEP:
                    return None
        self._taken, self._jumped_at = estimate, math.inf
        # PX4 gives the radius, of which each axis has this much.
        spread = vehicle.accuracy / math.sqrt(2) if math.isfinite(vehicle.accuracy) else 0.0
        heading = math.remainder(estimate.heading, math.tau)
        self.last = Pose(estimate.stamp, position, heading, spread, resets)
        return self.last
