"""`avoid_collisions`: the barrier between this robot and each one near it.

Each command commits a robot to a straight path on which it can stop. The guard accepts a path only
if it stays two radii from the whole ball in which another robot's path can lie, or else moves
away from every point of that ball. Of any two robots, the one that chose its path last did so
against a ball that holds the other's. So their paths stay two radii apart, each on its own.

For robots that lag, the commands steer the rest point, and the body trails along the way to it. So
the same is asked of the whole way of each, which `separation` parts by a plane.

Nothing here asks how a beacon came, or how often. `safety/hub.py` says why a digest will do, and
`tether.py` why a silent robot's ball need not grow for ever.
"""

import math
from typing import Final

from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.fleet import spacing_of, speed_at
from leader_selection.safety.barrier import Barrier, Situation
from leader_selection.safety.qp import Plane
from leader_selection.safety.separation import separate
from leader_selection.safety.tracker import TrackedRobot, Tracker
from leader_selection.theory.vectors import ZERO, Vector, dist, dot, norm, subtract
from leader_selection.vehicle.cruise import closest, least_spacing
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import Layout

_PATIENCE: Final = 2.0
"""Seconds for which a robot must have been blocked before others make way for it."""

_JAM: Final = 4.0
"""The same, before the formation spreads out."""

_WIDE: Final = 4.0
"""The least distance between the slots of a spread formation, over `shuffle_spacing`."""

_WIDENED: Final = 4.0
"""Seconds for which it stays spread after the last robot was blocked."""

_ESCAPE = math.sqrt(0.5)
"""A silent robot's ball never shrinks, so one may always leave it within 45° of straight out."""


class Collisions(Barrier):
    """It also widens a formation whose slots are too close, or that has jammed."""

    among_robots = True

    def __init__(self, index: int, fleet: Fleet, tracker: Tracker) -> None:
        super().__init__(fleet.robots[index])
        self._planes: list[Plane] = []
        self._spacing = math.inf
        self._index = index
        self._fleet = fleet
        self._worst = robot = fleet.worst
        self._least = least_spacing(fleet)
        self._shuffle_spacing = closest(fleet) + 2 * robot.buffer
        """A distance between slots at which robots can still shuffle."""
        self._tracker = tracker
        self._widened_until = 0.0
        self._near: list[tuple[TrackedRobot, Vector, float]] = []

    def doubt(self) -> Cause | None:
        """Return that some robot could be anywhere, if that is so."""
        return self._tracker.doubt()

    def cruise(self, layout: Layout, factor: float) -> float:
        """Return the speed at which a robot can still stop for the one in the next slot."""
        self._spacing = spacing_of(self._fleet, layout) or math.inf
        return speed_at(self._fleet, factor * self._spacing)

    def scale(
        self, layout: Layout, urgency: float, least: float, wanted: float
    ) -> tuple[float, float]:
        """Slots must be far enough apart, and further after a jam, to untie it.

        All hear the same beacons, so all spread out, and close up again, within a beacon's age of
        each other.
        """
        tracker = self._tracker
        widened = tracker.time < self._widened_until
        if max(urgency, tracker.greatest_urgency) > (_PATIENCE if widened else _JAM):
            self._widened_until = tracker.time + _WIDENED
        spacing = _WIDE * self._shuffle_spacing if widened else self._least
        return self._shuffle_spacing / self._spacing, max(spacing / self._spacing, 1.0)

    def planes(self, situation: Situation) -> list[Plane]:
        """Return what `look` has found."""
        return self._planes

    def look(self, situation: Situation) -> bool:
        """Find nᵀ(u − group velocity) ≤ α(gap) for each robot that can matter.

        The gap ends a buffer short of where the guard would refuse, so that robots slide past each
        other. It is taken in the frame of the moving group, unless the other robot stands.
        """
        motion, layout, group_velocity = (
            situation.motion,
            situation.layout,
            situation.group_velocity,
        )
        speed = max(situation.speed, norm(situation.desired))
        own, tracker, largest = self.limits, self._tracker, self._worst
        horizon = own.horizon(speed + norm(group_velocity)) + own.radius + own.margin
        horizon += largest.radius + 2 * own.buffer + largest.margin + tracker.greatest_reach
        horizon += norm(motion.ahead) + motion.spread + tracker.greatest_way
        position, slot = motion.pose.position, layout.offsets[self._index]
        close = (*tracker.within(position, horizon + largest.downwash), *tracker.silent)
        tracked = [tracker.sight(position, index) for index in close]
        self.breach, obstructed, self._near, self._planes = None, False, [], []
        for seen in tracked:
            if seen.distance < own.radius + self._fleet.robots[seen.sender].radius:
                self.breach = Cause(Code.TOO_CLOSE, (tracker.names[seen.sender],))
        for seen in tracked + [
            tracker.sight_reckoned(position, index) for index in tracker.reckoned
        ]:
            other, beacon = self._fleet.robots[seen.sender], seen.beacon
            normal, distance = seen.normal, seen.distance
            apart = own.radius + other.radius
            height = max(own.downwash, other.downwash) if own.flies and other.flies else 0.0
            if height > apart or motion.ahead != ZERO or beacon.ahead != ZERO:
                offset, side = (
                    subtract(beacon.position, position),
                    1.0 if seen.sender > self._index else -1.0,
                )
                normal, distance = separate(
                    offset, motion.ahead, beacon.ahead, apart, height * (height > apart), side
                )
            distance -= motion.spread + beacon.spread
            apart += own.margin + other.margin
            self._near.append((seen, normal, distance - apart - seen.reach))
            apart += seen.usual_reach
            # Slots that are closer than the buffer must still be reached.
            spare = dist(slot, layout.offsets[seen.sender]) - apart
            spare -= 0.0 if beacon.held else max(seen.distance - distance, 0.0)
            slotless = seen.sender in layout.empty or self._index in layout.empty
            apart += own.buffer if slotless else max(0.0, min(own.buffer, spare))
            if beacon.urgency > max(situation.urgency, _PATIENCE):
                apart += own.buffer
            along = dot(normal, group_velocity)
            if beacon.held:
                bound = own.approach(distance - apart)
                obstructed |= along > max(bound, 0.0)
            else:
                bound = own.approach(distance + along * seen.age - apart) + along
            if normal != ZERO:
                self._planes.append((normal, bound))
        return obstructed

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        free_path = math.inf
        for seen, normal, gap in self._near:
            closing = dot(normal, direction) + cone
            if gap > 0.0:
                if closing > 0.0:
                    free_path = min(free_path, gap / closing)
            elif -closing * seen.distance <= seen.reach and (
                seen.age < math.inf or -closing < _ESCAPE
            ):
                return 0.0
        return free_path
