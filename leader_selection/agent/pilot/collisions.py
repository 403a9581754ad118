"""`avoid_collisions`: the barrier between this robot and each one near it.

Each command commits a robot to a straight path on which it can stop. `room` accepts a path only if
it stays two radii from the whole ball in which another robot's path can lie, or else moves away
from every point of that ball. Of any two robots, the one that chose its path last did so against a
ball that holds the other's. So their paths stay two radii apart, and each is always on its own.
"""

import math

from leader_selection.agent.pilot.envelope import fastest
from leader_selection.agent.pilot.fleet import Fleet
from leader_selection.agent.pilot.layout import Layout
from leader_selection.agent.pilot.qp import Plane
from leader_selection.agent.pilot.tracker import Sighting, Tracker
from leader_selection.theory.vectors import Vector, dot

_PATIENCE = 2.0
"""Seconds for which a robot must have been blocked before others make way for it."""

_JAM = 4.0
"""The same, before the formation spreads out."""

_WIDE = 4.0
"""The least distance between the slots of a spread formation, over `roomy`."""

_SPREAD = 4.0
"""Seconds for which it stays spread after the last robot was blocked."""

_ESCAPE = math.sqrt(0.5)
"""A silent robot's ball never shrinks, so one may always leave it within 45° of straight out."""


class Collisions:
    """Call `planes` on each tick, then `room`."""

    def __init__(self, index: int, fleet: Fleet, tracker: Tracker) -> None:
        self.touching: int | None = None
        """A robot that is closer than two radii."""
        self.obstructed = False
        """Whether a robot that stands is in the way of travelling with the group."""
        self._index = index
        self._own = fleet.robots[index]
        self._fleet = fleet
        self._worst = robot = fleet.worst
        self._closest = 2 * (robot.radius + robot.margin) + fleet.reach(0.0)
        self.roomy = self._closest + 2 * robot.cushion
        """A distance between slots at which robots can still shuffle."""
        self._tracker = tracker
        self._spread_until = 0.0
        self._near: list[tuple[Sighting, float]] = []

    def spacing(self, urgency: float) -> float:
        """Return the least distance that slots must have now: more after a jam, to untie it.

        All hear the same beacons, so all spread out, and close up again, within a beacon's age of
        each other.
        """
        tracker = self._tracker
        spread = tracker.time < self._spread_until
        if max(urgency, tracker.greatest_urgency) > (_PATIENCE if spread else _JAM):
            self._spread_until = tracker.time + _SPREAD
        return _WIDE * self.roomy if spread else self._closest + self._worst.cushion / 5

    def cruise(self, spacing: float) -> float:
        """Return the speed at which a robot can still stop for one that is `spacing` ahead."""
        fleet = self._fleet
        room = max(spacing - self._closest, self._worst.cushion) + fleet.reach(0.0)
        return fastest(lambda speed: fleet.stopping(speed) + fleet.reach(speed), room, fleet.speed)

    def planes(
        self, position: Vector, speed: float, drift: Vector, urgency: float, layout: Layout
    ) -> list[Plane]:
        """Return nᵀ(u − drift) ≤ α(gap) for each robot that can matter at `speed`.

        The gap ends a cushion short of where `room` would refuse, so that robots slide past each
        other. It is taken in the frame of the moving group, unless the other robot stands.
        """
        own, tracker, largest = self._own, self._tracker, self._worst
        horizon = own.horizon(speed + math.hypot(*drift)) + own.radius + own.margin
        horizon += largest.radius + 2 * own.cushion + largest.margin + tracker.greatest_reach
        slot = layout.offsets[self._index]
        self.touching, self.obstructed, self._near, planes = None, False, [], []
        for index in (*tracker.within(position, horizon), *tracker.silent):
            seen, other = tracker.sight(position, index), self._fleet.robots[index]
            if seen.distance < own.radius + other.radius:
                self.touching = index
            apart = own.radius + other.radius + own.margin + other.margin
            self._near.append((seen, seen.distance - apart - seen.reach))
            apart += seen.usual_reach
            # Slots that are closer than the cushion must still be reached.
            spare = math.dist(slot, layout.offsets[index]) - apart
            apart += max(0.0, min(own.cushion, spare))
            if seen.beacon.urgency > max(urgency, _PATIENCE):
                apart += own.cushion
            along = dot(seen.normal, drift)
            if seen.beacon.held:
                bound = own.approach(seen.distance - apart)
                self.obstructed |= along > max(bound, 0.0)
            else:
                bound = own.approach(seen.distance + along * seen.age - apart) + along
            if seen.distance:
                planes.append((seen.normal, bound))
        return planes

    def room(self, direction: Vector, spread: float) -> float:
        """Return how long a path may be, within `spread` radians of the unit `direction`."""
        room = math.inf
        for seen, gap in self._near:
            closing = dot(seen.normal, direction) + spread
            if gap > 0.0:
                if closing > 0.0:
                    room = min(room, gap / closing)
            elif -closing * seen.distance <= seen.reach and (
                seen.age < math.inf or -closing < _ESCAPE
            ):
                return 0.0
        return room
