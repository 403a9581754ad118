"""The filters that the scenario turns on, working together on one robot's velocity.

Two stages share the job. The barrier QP steers: it finds the velocity nearest to the desired one
that keeps a buffer to every limit. Then `free_path` guards: it bounds the path that the actual
command may commit the robot to. The guarantees rest on the guard alone, so they do not depend on
the robot's being able to follow the QP's answer.
"""

import math
from collections.abc import Sequence

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause
from leader_selection.protocol.config import AgentConfig
from leader_selection.safety import qp
from leader_selection.safety.barrier import Situation
from leader_selection.safety.barriers import barriers_of
from leader_selection.safety.detour import Detour
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import ZERO, Vector, add, norm, subtract
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import lay_out
from leader_selection.vehicle.motion import MotionState

_RESCALING = 0.5
"""The speed, in m/s, of the outermost slot of a formation that shrinks or grows."""


class SafetyFilter:
    """One agent's safety filters, and the formation as far as they reshape it."""

    def __init__(
        self, config: AgentConfig, fleet: Fleet, tracker: Tracker, surroundings: Surroundings | None
    ) -> None:
        swarm, index, own = config.swarm, config.index, fleet.robots[config.index]
        self.barriers = barriers_of(config, fleet, tracker, surroundings)
        self.cruise = math.inf
        """The greatest speed of the group at which no barrier binds in formation."""
        self._scalers = sorted(self.barriers, key=lambda barrier: barrier.overrules)
        self._among_robots = any(barrier.among_robots for barrier in self.barriers)
        self._on_floor = fleet.mixed and not own.flies
        self._shifts: Sequence[Vector] = ()
        self._index, self._tracker = index, tracker
        self._brisk = own.approach(2 * own.buffer)
        self._detour = Detour(index, swarm.size, self._brisk)
        self._offsets: Sequence[Vector] = swarm.offsets
        self._layout, self._factor = lay_out(swarm.offsets, tracker.members.out), 1.0
        self._refit()

    def slot(self, position: Vector, offsets: Sequence[Vector], shifts: Sequence[Vector]) -> Vector:
        """Return the slot to make for now, given the robot's `position`, before its shift."""
        empty = self._tracker.members.out
        if offsets is not self._offsets or empty is not self._layout.empty:
            self._offsets = offsets
            if tuple(offsets) != self._layout.offsets or empty is not self._layout.empty:
                self._layout = lay_out(offsets, empty)
                self._refit()
        if shifts != self._shifts:
            self._shifts = shifts
            for barrier in self.barriers:
                barrier.fit(self._layout, shifts, self._factor)
        for barrier in self.barriers:
            if barrier.update(position, self._layout):
                self._refit()
        return self._layout.shrink(offsets[self._index], self._factor)

    def doubt(self) -> Cause | None:
        """Return why the robot must not move at all, or None."""
        for barrier in self.barriers:
            if doubt := barrier.doubt():
                return doubt
        return None

    def steer(
        self,
        motion: MotionState,
        speed: float,
        desired: Vector,
        group_velocity: Vector,
        step: float,
        *,
        arrived: bool,
        refused: bool,
    ) -> Vector | None:
        """Return the safe velocity nearest to `desired`, or None if the filter has no solution.

        `speed` is the robot's, and `refused` says that the guard cut the last command short.
        """
        self._rescale(step)
        urgency, frame, layout = self._detour.urgency, group_velocity, self._layout
        situation = Situation(motion, speed, desired, group_velocity, urgency, layout)
        for barrier in self.barriers:
            if barrier.look(situation):  # Then it is the travel itself that must bend.
                frame, arrived = ZERO, False
        own = self._detour.bend(subtract(desired, frame))
        straight, desired = desired, add(frame, own)
        situation.desired = desired
        planes: list[qp.Plane] = []
        walls: list[qp.Plane] = []
        for barrier in self.barriers:
            planes += (found := barrier.planes(situation))
            if barrier.encloses:
                walls += found
        if walls and (walled := _refusals(walls, straight)):
            # No detour leads round the box. Bearing right along it would drag the group round the
            # room, and keep a spread formation, which fills the box, spread for ever.
            arrived |= _refusals(planes, straight) == walled
        if self._on_floor:
            planes = _on_floor(planes)
        velocity = qp.nearest(desired, planes)
        # Hemmed in, it cannot restore every buffer, or only by darting out sideways. Then it is
        # enough not to lose any more of one.
        most = max(norm(desired), norm(group_velocity) + 2 * self._brisk)
        if velocity is None and self.breach() is not None:
            return None
        if velocity is None or norm(velocity) > most:
            velocity = qp.nearest(desired, [(normal, max(bound, 0.0)) for normal, bound in planes])
        if velocity is not None and self._among_robots:
            granted = ZERO if refused else subtract(velocity, frame)
            self._detour.learn(own, granted, step, arrived=arrived)
        return velocity

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        return min([barrier.free_path(direction, cone) for barrier in self.barriers])

    def breach(self) -> Cause | None:
        """Return which guarantee did not hold at the last `steer`, or None."""
        for barrier in self.barriers:
            if barrier.breach:
                return barrier.breach
        return None

    def sign(self, beacon: Beacon) -> Beacon:
        """Return `beacon` with what the other agents' filters need to know."""
        for barrier in self.barriers:
            beacon = barrier.sign(beacon)
        urgency = self._detour.urgency
        return beacon._replace(urgency=urgency) if urgency and not beacon.held else beacon

    def _rescale(self, step: float) -> None:
        layout, least, target = self._layout, 0.0, 1.0
        for barrier in self._scalers:
            least, target = barrier.scale(layout, self._detour.urgency, least, target)
        if target != self._factor:
            most = _RESCALING * step / layout.radius if layout.radius else 1.0
            self._factor = max(self._factor - most, min(target, self._factor + most))
            self._refit()

    def _refit(self) -> None:
        self.cruise = min(barrier.cruise(self._layout, self._factor) for barrier in self.barriers)
        for barrier in self.barriers:
            barrier.fit(self._layout, self._shifts, self._factor)


def _refusals(planes: list[qp.Plane], velocity: Vector) -> int:
    """Return how many of the constraints `velocity` breaks."""
    x, y, z = velocity
    return len([bound for (a, b, c), bound in planes if a * x + b * y + c * z > bound])


def _on_floor(planes: list[qp.Plane]) -> list[qp.Plane]:
    """Return the same constraints on a velocity that has no z."""
    lengths = ((math.hypot(x, y), x, y, bound) for (x, y, _), bound in planes)
    return [((x / n, y / n, 0.0), bound / n) for n, x, y, bound in lengths if n > 0.1]
