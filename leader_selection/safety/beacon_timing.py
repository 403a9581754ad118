"""`network.send: on-change`: when a beacon is worth sending.

The guarantees do not depend on it, since a robot is given a berth that grows with the age of its
beacon. But that berth must not hinder anyone. So beacons keep their full rate while a robot is
close enough for it to matter, or near the edge of the range, and while this one is blocked,
changes its speed or sees someone walk. Otherwise one goes out per heartbeat.
"""

import math

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import DISTANCE, SPEED, AgentConfig
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import Vector, add
from leader_selection.vehicle.fleet import Fleet

_REPEATS = 2


class BeaconTiming:
    """Picks from the beacons that the robot could send."""

    def __init__(self, config: AgentConfig, fleet: Fleet, tracker: Tracker) -> None:
        self.count = 0
        """The beacons sent so far."""
        self._index = config.index
        self._swarm = config.swarm
        self._fleet = fleet
        self._own = fleet.robots[config.index]
        self._tracker = tracker
        self._sent: Beacon | None = None
        self._waited = fleet.beacon_ticks
        self._standing: tuple[object, ...] = ()
        self._repeats = 0

    def is_open(self) -> bool:
        """Count a tick, and return whether the full rate would allow a beacon on it."""
        self._waited += 1
        return self._waited >= self._fleet.beacon_ticks

    def select(
        self, beacon: Beacon, group_velocity: Vector, heartbeat: int, noise: float
    ) -> Beacon | None:
        """Return `beacon` as it is to be sent, or None.

        `velocity` is the group's velocity, `heartbeat` in ticks, and `noise` that of the poses.
        """
        tracker, sent, timeout = self._tracker, self._sent, self._swarm.timeout
        late = [i for i, b in tracker.live.items() if tracker.time - b.time > timeout / 2]
        asked = any(b.overdue == self._index + 1 for b in tracker.live.values())
        standing = (beacon.held, beacon.layout, beacon.links, not beacon.urgency, not beacon.time)
        if (news := (*standing, beacon.members)) != self._standing:
            self._standing, self._repeats = news, 1 + _REPEATS
        if not (
            sent is None
            or self._repeats
            or asked
            or late
            or beacon.urgency
            or beacon.walkers
            or self._swarm.safety.together
            or self._waited >= heartbeat
            or beacon.time - sent.time > (heartbeat + 0.5) * self._swarm.tick
            or self._has_changed(beacon, sent, noise)
            or self._matters(beacon, group_velocity)
        ):
            return None
        self._repeats, self._waited = max(self._repeats - 1, 0), 0
        self.count += 1
        self._sent = beacon._replace(overdue=1 + late[self.count % len(late)]) if late else beacon
        return self._sent

    def _has_changed(self, beacon: Beacon, sent: Beacon, noise: float) -> bool:
        """Return whether the robot is faster than it said, or is not where it can have got to."""
        distance, way = DISTANCE + 5 * noise, (sent.speed + SPEED) * (beacon.time - sent.time)
        return (
            beacon.speed > sent.speed + SPEED + 20 * noise
            or math.dist(beacon.position, sent.position) > way + distance
            or math.dist(beacon.ahead, sent.ahead) > 2 * distance
            or math.dist(beacon.astray, sent.astray) > distance
        )

    def _matters(self, beacon: Beacon, group_velocity: Vector) -> bool:
        """Return whether another robot's filters would feel a whole heartbeat's silence."""
        swarm, own, tracker, worst = self._swarm, self._own, self._tracker, self._fleet.worst
        berth = own.margin + own.reach(beacon.speed, swarm.quiet + swarm.hop)
        berth += beacon.speed * swarm.quiet + math.hypot(*beacon.ahead) + beacon.spread
        theirs = worst.margin + worst.buffer + 2 * tracker.greatest_reach + tracker.greatest_way
        horizon = berth + theirs + max(swarm.range or 0.0, 2 * worst.radius + worst.downwash)
        for index in tracker.within(beacon.position, horizon):
            seen, other = tracker.live[index], self._fleet.robots[index]
            age = 0.0 if seen.held else tracker.time - seen.time
            (x, y, z), (a, b, c) = add(seen.position, group_velocity, age), beacon.position
            needed = berth + other.margin + max(other.stopping(seen.speed), other.buffer)
            needed += math.hypot(*seen.ahead) + seen.spread
            if swarm.range and abs(math.hypot(x - a, y - b, z - c) - swarm.range) < needed:
                return True
            apart = own.radius + other.radius
            height = max(abs(z - c) - max(max(own.downwash, other.downwash) - apart, 0.0), 0.0)
            if swarm.safety.avoid_collisions and math.hypot(x - a, y - b, height) < apart + needed:
                return True
        return False
