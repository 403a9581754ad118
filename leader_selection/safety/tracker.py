"""What the beacons say about the other robots."""

import math
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.members import Members, Role
from leader_selection.theory.vectors import ZERO, Vector, add
from leader_selection.vehicle.fleet import Fleet
from leader_selection.world.model import Disc

_TIME, _SPEED, _URGENCY = attrgetter("time"), attrgetter("speed"), attrgetter("urgency")

_SKIN = 1.5
"""How much further than asked `within` looks, so that the robot can move before it looks again."""


class TrackedRobot(NamedTuple):
    """Another robot, seen from this one's centre."""

    distance: float
    """To its last known place."""
    sender: int
    normal: Vector
    """The unit vector toward that place; zero if it is this robot's own."""
    reach: float
    """It stays within this distance of that place."""
    usual_reach: float
    """The same, without the saw tooth of the beacon's age, to steer by."""
    age: float
    beacon: Beacon


class Tracker:
    """The newest beacon of every other robot. None is forgotten until it is taken away.

    `hear` is the one pass over all of them. The filters then ask only about the robots close by.
    """

    def __init__(self, config: AgentConfig, fleet: Fleet) -> None:
        self.live: dict[int, Beacon] = {}
        self.silent: dict[int, Beacon] = {}
        """Those not heard for the network's timeout."""
        self.reckoned: dict[int, Vector] = {}
        """For each robot whose pose is in doubt, the other place where it may be."""
        self.time = 0.0
        self.greatest_way = 0.0
        """A bound on how far any live robot may yet coast."""
        self._ways: dict[int, float] = {}
        self.greatest_reach = 0.0
        """A bound on the `usual_reach` of every live robot."""
        self.greatest_urgency = 0.0
        """The longest that a live robot has been blocked."""
        self.members = config.swarm.members()
        self.abstains = False
        """Whether this robot itself counts in no majority."""
        self._abstaining: set[int] = set()
        self._removed: frozenset[int] = frozenset()
        self._centre, self._radius = ZERO, 0.0
        self._close: set[int] = set()
        """The live robots within that radius of that centre."""
        self._index = config.index
        self.names = config.swarm.names
        self._swarm = config.swarm
        self._robots = fleet.robots
        self._worst = fleet.worst

    def regroup(self, members: Members) -> None:
        """Go by these members from now on."""
        self.members, self._removed = members, members.having(Role.REMOVED)
        for index in self._removed:
            self._forget(index)

    def _forget(self, index: int) -> None:
        if self.silent.pop(index, None):
            self.reckoned.pop(index, None)
            self._ways.pop(index, None)

    def hear(self, time: float, beacons: Sequence[Beacon]) -> None:
        """Move on to the run time `time`, and keep the beacons that are news."""
        live, silent, own = self.live, self.silent, self._index
        close, centre, radius, dist = self._close, self._centre, self._radius, math.dist
        if time and not self.time:  # The start, which it may hear of late. Nobody has moved yet.
            began = min(time, self._swarm.timeout)  # Unless that was long ago.
            live.update({i: beacon._replace(time=began) for i, beacon in live.items()})
        self.time = time
        for beacon in beacons:
            sender = beacon.sender
            last = live.get(sender) or silent.get(sender)
            if sender == own or (last is not None and beacon.time < last.time):
                continue
            # A stamp from the future would shut out the honest ones that follow it.
            live[sender] = beacon if beacon.time <= time else beacon._replace(time=time)
            if dist(centre, beacon.position) <= radius:
                close.add(sender)
            elif sender in close:
                close.remove(sender)
            if beacon.ahead != ZERO or self._ways:
                self._ways[sender] = math.hypot(*beacon.ahead) + beacon.spread
            if beacon.astray != ZERO:
                self.reckoned[sender] = add(beacon.position, beacon.astray)
            elif self.reckoned:
                self.reckoned.pop(sender, None)
            if beacon.abstains:
                self._abstaining.add(sender)
            elif self._abstaining:
                self._abstaining.discard(sender)
            if silent:
                silent.pop(sender, None)
            if beacon.silent != sender:
                self._hearsay(beacon)
        oldest = min(map(_TIME, live.values()), default=time)
        if time - oldest > self._swarm.timeout:
            for index in [i for i, b in live.items() if time - b.time > self._swarm.timeout]:
                silent[index] = live.pop(index)
                close.discard(index)
                if index in self._removed:
                    self._forget(index)
            oldest = min(map(_TIME, live.values()), default=time)
        speed = max(map(_SPEED, live.values()), default=0.0)
        self.greatest_reach = self._worst.reach(speed, max(time - oldest, self._worst.usual_age))
        self.greatest_way = max(self._ways.values(), default=0.0)
        self.greatest_urgency = max(map(_URGENCY, live.values()), default=0.0)

    def distrust(self) -> None:
        """Count no robot in a majority until its next beacon: those that it has may be old."""
        self._abstaining |= self.live.keys()

    def _hearsay(self, beacon: Beacon) -> None:
        index = beacon.silent
        known = index == self._index or index in self.live or index in self.silent
        if not known and index not in self._removed:
            place, speed = beacon.silent_position, beacon.silent_speed
            self.silent[index] = Beacon(beacon.swarm, index, -math.inf, place, speed)

    def unheard(self) -> list[int]:
        """Return the robots that are there, but whose place is not known at all."""
        if len(self.live) + len(self.silent) == self._swarm.size - 1:
            return []
        return sorted(self.members.needed - {self._index, *self.live, *self.silent})

    def doubt(self) -> Cause | None:
        """Return that some robot could be anywhere, if that is so."""
        unheard = self.unheard()
        return Cause(Code.NO_BEACON, (self.names[unheard[0]],)) if unheard else None

    def has_quorum(self) -> bool:
        """Return whether it hears most members. At most one part does; `members` says why."""
        if len(self.live) + 1 == self._swarm.size and not (self._abstaining or self.abstains):
            return True
        heard = self.live.keys() - self._abstaining
        return self.members.has_quorum(heard if self.abstains else heard | {self._index})

    def within(self, position: Vector, distance: float) -> list[int]:
        """Return the live robots whose last place is within `distance` of `position`."""
        live, dist = self.live, math.dist
        if dist(position, self._centre) + distance >= self._radius:
            self._centre, self._radius = position, _SKIN * distance
            self._close = {i for i, b in live.items() if dist(position, b.position) <= self._radius}
        return [i for i in sorted(self._close) if dist(position, live[i].position) <= distance]

    def overlapping(self, position: Vector, radius: float) -> int | None:
        """Return a live robot that is within `radius` of `position`.

        Under `on-change` it may have driven on from its last beacon, though for less than a radius.
        """
        quiet = self._swarm.quiet
        for index in self.within(position, radius * (1 + bool(quiet))):
            beacon = self.live[index]
            unsaid = min(max(self.time - beacon.time - self._robots[index].usual_age, 0.0), quiet)
            if math.dist(position, beacon.position) <= radius + beacon.speed * unsaid:
                return index
        return None

    def discs(self, position: Vector, distance: float, *, held: bool) -> list[Disc]:
        """Return, for each robot near and at this height, a disc that holds its body.

        With `held`, only of those that stand. Otherwise of all, as they were over the last moment.
        """
        found = []
        for index in (*self.within(position, distance), *self.silent):
            beacon, robot = self.live.get(index) or self.silent[index], self._robots[index]
            x, y, z = beacon.position
            if abs(z - position[2]) < 2 * robot.radius and (
                not held or beacon.held or index in self.silent
            ):
                blur = 0.0 if held else robot.buffer + robot.margin + 0.3 * beacon.speed
                found.append((x, y, robot.radius + blur))
        return found

    def sight(self, position: Vector, index: int) -> TrackedRobot:
        """Return how the robot `index` looks from `position`."""
        other = self._robots[index]
        beacon = self.live.get(index)
        if beacon is None:
            # It is taken to have rolled on at its last speed until something stopped it.
            beacon, age = self.silent[index]._replace(held=True, urgency=0.0), math.inf
            rolled = beacon.speed * (self._swarm.timeout + self._swarm.quiet)
            reach = usual = rolled + other.stopping(beacon.speed)
        else:
            age = self.time - beacon.time
            reach = other.reach(beacon.speed, age)
            usual = other.reach(beacon.speed, other.usual_age) if age < other.usual_age else reach
        return _tracked(position, beacon, reach, usual, age)

    def sight_reckoned(self, position: Vector, index: int) -> TrackedRobot:
        """Return how the other place of the robot `index` looks from `position`."""
        place, reach = self.reckoned[index], self._robots[index].buffer / 2
        return _tracked(
            position, Beacon(0, index, self.time, place, held=True), reach, reach, math.inf
        )


def _tracked(
    position: Vector, beacon: Beacon, reach: float, usual: float, age: float
) -> TrackedRobot:
    (x, y, z), (a, b, c) = beacon.position, position
    distance = math.hypot(x - a, y - b, z - c)
    length = distance or 1.0
    normal = ((x - a) / length, (y - b) / length, (z - c) / length)
    return TrackedRobot(distance, beacon.sender, normal, reach, usual, age, beacon)
