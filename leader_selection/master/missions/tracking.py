"""The reference that keeps the group on a point that moves: its velocity, and a correction.

The master knows the leader's rest point, which follows commands at once. The bodies trail it by
their lag, and wheeled ones by their look-ahead too, so it must be that much ahead of the point.
"""

import math
from typing import TYPE_CHECKING

from leader_selection.master.progress import STALL
from leader_selection.protocol.arrival import sway
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.fleet import survey
from leader_selection.scenario.advice.speed import path_limits
from leader_selection.theory.vectors import ZERO, Vector, add, clip, scale, subtract

if TYPE_CHECKING:
    from leader_selection.master.master import Master

_HEADROOM = 1.05
"""Over a path's greatest speed, what the reference may take."""

_UNDER_WAY = 0.05
"""The speed in m/s from which wheeled robots all head one way."""

_OFF, _STRIDE = 0.3, 0.1
"""Metres from the point, and metres moved in `STALL` seconds, by which the group is blocked."""


class Tracking:
    """For the members and the formation as they are when it is built."""

    def __init__(self, master: "Master") -> None:
        formation, swarm = master.formation, master.swarm
        self.basis = (formation.number, formation.seated)
        self.speed, self.acceleration = path_limits(
            master.scenario, formation.nominal, formation.seated
        )
        quickest = min((swarm.robots[i].response for i in formation.seated), key=lambda r: r.total)
        self.lag, self.delay = quickest.lag, quickest.delay + swarm.hop
        """Seconds. The delay is from the master's tick until a body begins to follow."""
        self.gain = 1.0 / (1.0 + survey(swarm).slowness[1])
        self.error = 0.0
        """Metres from the point, at the last `velocity`, beyond those that wander explains."""
        self.ahead = ZERO
        """From wheeled bodies to the points that are steered, as they last drove."""
        self.problem: Cause | None = None
        self._master, self._look_ahead = master, survey(swarm).look_ahead[0]
        self._sway = sway(swarm.robots)
        self._mark, self._marked_at = master.centre, master.clock.uptime

    @property
    def is_current(self) -> bool:
        """Whether the members and the formation are still the same."""
        return self.basis == (self._master.formation.number, self._master.formation.seated)

    def guided(self, centre: Vector) -> Vector:
        """Return where the point that is steered will be, when this tick's reference is obeyed."""
        master = self._master
        if (front := master.formation.navigate().front(centre)) is not centre:
            return front
        age = master.clock.time - master.dispatcher.anchored_at + master.swarm.hop
        return add(centre, master.reference.velocity, min(age, master.swarm.timeout))

    def velocity(self, centre: Vector, place: Vector, velocity: Vector, change: Vector) -> Vector:
        """Return u_r for bodies that are to be at `place`, with that velocity and its `change`."""
        if (level := math.hypot(*velocity[:2])) >= _UNDER_WAY:
            self.ahead = scale((velocity[0], velocity[1], 0.0), self._look_ahead / level)
        here, place = self.guided(centre), add(add(place, velocity, self.lag), self.ahead)
        gap = subtract(self._master.guidance.aim(place, here), here)
        distance = math.hypot(*gap)
        self.error = max(distance - self._sway, 0.0)
        self._watch(centre)
        most = math.sqrt(self.acceleration * distance) if distance else 0.0
        wanted = add(add(velocity, change, self.lag), clip(scale(gap, self.gain), most))
        return clip(self._master.guidance.aim(wanted, (0.0, 0.0, 0.0)), _HEADROOM * self.speed)

    def _watch(self, centre: Vector) -> None:
        now = self._master.clock.uptime
        if self.error < _OFF or self._mark is None or math.dist(centre, self._mark) > _STRIDE:
            self._mark, self._marked_at = centre, now
        blocked = Cause(Code.BLOCKED, (STALL, self.error, Code.OFF_PATH.sentence))
        self.problem = blocked if now - self._marked_at >= STALL else None
